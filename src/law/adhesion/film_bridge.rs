use std::f64::consts::PI;
use std::hint::select_unpredictable as select;

use serde::{Deserialize, Serialize};

use super::capillary_bridge::{LINEAR, QUADRATIC};
use super::jump::share_on_forming;
use crate::law::math::{atan, cbrt};
use crate::law::{AdhesionModel, Contact, ContactState};
use crate::material::{MaterialPair, Property};
use crate::{Access, Float, Result, Value};

/// A [`CapillaryBridge`](super::CapillaryBridge) whose liquid comes from films on the grains, and
/// goes back to them at rupture.
///
/// Give each grain its [`LIQUID`](Self::LIQUID), in m³. When two touch, grain `i` gives the part of
/// its film that the other shades, `(1 - √(1 - R_j² / (R_i + R_j)²)) / 2`: 6.7% between equals, and
/// half at a wall. Where the parts asked of a grain in one step come to more than its film, they
/// are scaled to fit. No bridge takes more than [`Property::BRIDGE_VOLUME`], which sets the law's
/// reach. The force and the gap at rupture are those of a `CapillaryBridge` of the volume drawn.
///
/// Each grain then owns half of the bridge, so liquid spreads from wet grains to dry ones, and the
/// sum of `LIQUID` never changes. A grain that is removed takes its halves with it, and the others
/// return to its neighbours' films. Walls stay dry: a bridge there is the grain's alone. If a grain
/// is left less liquid than it has in bridges, as by evaporation, they shrink.
///
/// Choose it for coating, spraying and mixing wet with dry. A bridge pulls from the step of the
/// touch, and fills in the next; its state's `volume()` is what it holds, in m³. A world with
/// this law gets the two pieces of [physics](crate::physics) that keep the accounts,
/// `FilmExchange` and `FilmBalance`.
///
/// Source: the shares of Shi and McCarthy (2008).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FilmBridge {
    surface_tension: f64,
    largest_volume: f64,
    #[serde(default)]
    contact_angle: f64,
}

impl FilmBridge {
    /// All of a grain's liquid, in m³: its film, and its part of each bridge.
    pub const LIQUID: Value = Value::new("liquid", 0.0);
    /// How much of that was in bridges at the last step. The rest is its film. It is only to be read.
    pub const BRIDGED: Value = Value::new("liquid in bridges", 0.0);
    /// The sum of the parts of its film that new bridges asked for in the last step.
    pub(crate) const CLAIMED: Value = Value::new("film claimed", 0.0);

    /// A liquid that wets perfectly, with `γ` in N/m, and the volume of the largest bridge in m³.
    pub fn new(surface_tension: f64, largest_volume: f64) -> Self {
        Self { surface_tension, largest_volume, contact_angle: 0.0 }
    }

    /// Sets `θ`, in rad.
    #[must_use]
    pub fn contact_angle(self, contact_angle: f64) -> Self {
        Self { contact_angle, ..self }
    }
}

/// The state of a [`FilmBridge`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FilmState<F> {
    volume: F,
    /// What the first body gained from the second in the last step.
    pub(crate) gain: F,
    phase: F,
}

/// The phases after zero. Only a step makes a claim, since physics sees no other evaluation.
const TOUCHED: f64 = 1.0;
const CLAIMING: f64 = 2.0;
const FILLED: f64 = 3.0;

impl<F: Float> FilmState<F> {
    /// The liquid in the bridge, in m³.
    #[inline(always)]
    pub fn volume(&self) -> F {
        self.volume
    }

    /// The part of each body's film that it has just asked for.
    #[inline(always)]
    pub(crate) fn claims(&self, contact: &Contact<F>) -> [F; 2] {
        let claim = |side| select(self.phase == F::of(CLAIMING), shaded(contact, side), F::ZERO);
        [claim(0), claim(1)]
    }

    /// What each body owns of it.
    #[inline(always)]
    pub(crate) fn halves(&self, contact: &Contact<F>) -> [F; 2] {
        let second = select(is_on_wall(contact), F::ZERO, F::of(0.5) * self.volume);
        [self.volume - second, second]
    }
}

impl<F: Float> ContactState<F> for FilmState<F> {
    const WORDS: usize = 3;

    #[inline(always)]
    fn read(next: &mut impl FnMut() -> F) -> Self {
        Self { volume: next(), gain: next(), phase: next() }
    }

    #[inline(always)]
    fn write(&self, put: &mut impl FnMut(F)) {
        (self.volume, self.gain, self.phase).write(put);
    }
}

#[inline(always)]
fn is_on_wall<F: Float>(contact: &Contact<F>) -> bool {
    contact.radii()[1] == F::INFINITY
}

/// The part of one body's surface that the other shades from its centre. It is zero for a wall.
#[inline(always)]
fn shaded<F: Float>(contact: &Contact<F>, side: usize) -> F {
    let sine = contact.effective_radius() / contact.radii()[side];
    let square = (sine * sine).at_most(F::ONE);
    F::of(0.5) * square / (F::ONE + (F::ONE - square).sqrt())
}

/// The constants of [`FilmBridge`].
#[derive(Clone, Copy, Debug)]
pub struct FilmParams<F> {
    /// `4 π γ cos θ`.
    tension: F,
    largest: F,
    /// `1 + θ/2`.
    stretch: F,
    reach: F,
    liquid: Access,
    bridged: Access,
    claimed: Access,
}

/// The gap at which `ŝ` is one.
#[inline(always)]
fn decay_length<F: Float>(volume: F, contact: &Contact<F>) -> F {
    (F::of(0.5) * volume / contact.effective_radius()).sqrt().at_least(F::TINY)
}

impl<F: Float> AdhesionModel<F> for FilmBridge {
    type Params = FilmParams<F>;
    type State = FilmState<F>;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let tension = pair.get_or(Property::SURFACE_TENSION, self.surface_tension)?;
        let largest = pair.get_or(Property::BRIDGE_VOLUME, self.largest_volume)?;
        let angle = pair.get_or(Property::CONTACT_ANGLE, self.contact_angle)?;
        Ok(FilmParams {
            tension: F::of(if largest > 0.0 { 4.0 * PI * tension * angle.cos() } else { 0.0 }),
            largest: F::of(largest),
            stretch: F::of(1.0 + 0.5 * angle),
            reach: F::of((1.0 + 0.5 * angle) * largest.cbrt()),
            liquid: pair.access(Self::LIQUID)?,
            bridged: pair.access(Self::BRIDGED)?,
            claimed: pair.access(Self::CLAIMED)?,
        })
    }

    #[inline(always)]
    fn attraction(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
    ) -> F {
        let (liquid, bridged) = (contact.values(params.liquid), contact.values(params.bridged));
        let (claimed, advances) = (contact.values(params.claimed), contact.elapsed() > F::ZERO);
        // What rounding leaves of a film that is used up is no film.
        let whole = F::ONE - F::of(64.0) * F::EPSILON;
        let films = [
            (liquid[0] * whole - bridged[0]).at_least(F::ZERO),
            select(is_on_wall(contact), F::ZERO, liquid[1] * whole - bridged[1]).at_least(F::ZERO),
        ];
        let (halves, claims) = (state.halves(contact), state.claims(contact));
        let mut parts = halves;
        for side in 0..2 {
            let kept = (liquid[side] / bridged[side].at_least(F::TINY)).at_most(F::ONE);
            let drawn = films[side] * claims[side] / claimed[side].at_least(F::ONE);
            parts[side] =
                select(advances, halves[side] * kept.at_least(F::ZERO) + drawn, halves[side]);
        }
        let offered = parts[0] + parts[1];
        let volume = offered.at_most(params.largest);
        let gain = F::of(0.5) * (parts[1] - parts[0]) * (volume / offered.at_least(F::TINY));

        let gap = (-contact.overlap()).at_least(F::ZERO);
        let span = gap / params.stretch;
        let is_filled = span * span * span < volume;
        let is_wetted = (contact.overlap() > F::ZERO) & (films[0] + films[1] > F::ZERO);
        let waits = select(state.phase == F::of(CLAIMING), state.phase, F::of(TOUCHED));
        // A claim that is on the books stays good until the step that draws it.
        let is_waiting = is_wetted | (!advances & (state.phase == F::of(CLAIMING)));
        let empty = select(is_waiting, select(advances, F::of(CLAIMING), waits), F::ZERO);
        *state = FilmState {
            volume: select(is_filled, volume, F::ZERO),
            gain: select(is_filled & !is_on_wall(contact), gain, F::ZERO),
            phase: select(is_filled, F::of(FILLED), empty),
        };

        let gap = gap / decay_length(volume, contact);
        let falloff = F::ONE + gap * (F::of(LINEAR) + F::of(QUADRATIC) * gap);
        select(
            is_filled | is_wetted,
            params.tension * contact.effective_radius() / falloff,
            F::ZERO,
        )
    }

    #[inline(always)]
    fn applied_attraction(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        repulsion: F,
    ) -> F {
        let was_dry = state.phase == F::ZERO;
        let pull = self.attraction(params, state, contact);
        pull * share_on_forming(contact, was_dry & (state.phase > F::ZERO), pull, repulsion)
    }

    #[inline(always)]
    fn reach(&self, params: &Self::Params, _: &Contact<F>) -> F {
        params.reach
    }

    #[inline(always)]
    fn energy(&self, params: &Self::Params, state: &Self::State, contact: &Contact<F>) -> F {
        let length = decay_length(state.volume, contact);
        let root = F::of((4.0 * QUADRATIC - LINEAR * LINEAR).sqrt());
        let far = params.stretch * cbrt(state.volume);
        let near = (-contact.overlap()).at_least(F::ZERO).at_most(far);
        let tangent = |gap: F| (F::of(2.0 * QUADRATIC) * (gap / length) + F::of(LINEAR)) / root;
        let angle = atan(tangent(far)) - atan(tangent(near));
        let travel = (angle + angle) * length / root + contact.overlap().at_least(F::ZERO);
        select(
            state.phase > F::ZERO,
            -params.tension * contact.effective_radius() * travel,
            F::ZERO,
        )
    }
}
