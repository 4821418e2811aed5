use nalgebra::Vector3;

use crate::law::slider::{Slider, spring_energy};
use crate::law::{Contact, NormalLoad, RollingLoad, RollingModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A torque of constant size against rolling: `M = -μ_r R* F_n ω_r / |ω_r|`.
///
/// `μ_r` is [`Property::ROLLING_FRICTION`]. Choose it to stand in for the shape of angular grains
/// with a single parameter.
///
/// Source: type A of Ai et al. (2011). As printed, the torque flips at every step at rest.
/// Here a stopped grain is held, up to the same torque, by a spring and a dashpot scaled to the
/// time step: it neither chatters nor creeps down a slope, and the step needs no shortening. The
/// spring gives way by `8 M Δt² / I*` radians first. While an impact builds up, the dashpot is strong
/// enough to take three quarters of the rolling in each step.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(from = "crate::law::NoSettings", into = "crate::law::NoSettings")]
#[non_exhaustive]
pub struct ConstantTorque;

impl ConstantTorque {
    /// The law. Its coefficient comes from the materials.
    pub fn new() -> Self {
        Self
    }
}

/// The holding spring and dashpot, in `I / Δt²` and `I / Δt`. A dozen contacts on one axis take up
/// three quarters of velocity Verlet's range of stability, `k Δt² + 2 c Δt < 4 I`.
///
/// Being scaled to the step, they are not declared as a stiffness: no step would be short enough.
const HOLDING: (f64, f64) = (1.0 / 8.0, 1.0 / 16.0);
/// The dashpot of an impact, which is too brief for the spring to load. Two on one axis are stable,
/// as when a grain lands in a groove or a corner.
const IMPACT_DASHPOT: f64 = 0.75;
/// A contact is in an impact if its overlap would double in this many steps.
const IMPACT_STEPS: f64 = 32.0;
/// What a checkpoint's samples are taken with.
const FIRST_HOLDING: (f64, f64) = (1.0 / 256.0, 1.0 / 8.0);

/// The spring and dashpot that hold a stopped grain, whose rolling has this `inertia`.
#[inline(always)]
pub(super) fn holding<F: Float>(contact: &Contact<F>, inertia: F) -> Stiffness<F> {
    let growth = contact.overlap_rate().at_least(F::ZERO) * contact.time_step();
    let impact =
        (F::of(IMPACT_STEPS) * growth / contact.overlap().abs().at_least(F::TINY)).at_most(F::ONE);
    // The square leaves out the small vibrations of a bed.
    let dashpot = F::of(HOLDING.1) + F::of(IMPACT_DASHPOT - HOLDING.1) * impact * impact;
    let (spring, dashpot, inertia) = if contact.is_sample {
        (F::of(FIRST_HOLDING.0), F::of(FIRST_HOLDING.1), contact.effective_inertia())
    } else {
        (F::of(HOLDING.0), dashpot, inertia)
    };
    let rate = F::ONE / contact.time_step();
    Stiffness::new(spring * inertia * rate * rate, dashpot * inertia * rate)
}

/// The constant torque against `rate`, or the torque that holds the grain once it has stopped.
#[inline(always)]
pub(super) fn resist<F: Float>(
    slider: &Slider<F>,
    state: &mut (Vector3<F>, bool),
    (rate, inertia): (Vector3<F>, F),
    contact: &Contact<F>,
    load: &NormalLoad<F>,
) -> Vector3<F> {
    let hold = holding(contact, inertia);
    let spring = contact.carry(state.0) - rate * (hold.spring * contact.elapsed());
    slider.advance(state, spring, rate * -hold.dashpot, contact.effective_radius() * load.force)
}

impl<F: Float> RollingModel<F> for ConstantTorque {
    type Params = Slider<F>;
    type State = (Vector3<F>, bool);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok(Slider::uniform(pair.get(Property::ROLLING_FRICTION)?))
    }

    #[inline(always)]
    fn resistance(
        &self,
        slider: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> RollingLoad<F> {
        let rolling = (contact.rolling_rate(), contact.effective_inertia());
        RollingLoad::torque(resist(slider, state, rolling, contact, load))
    }

    fn energy(
        &self,
        _: &Self::Params,
        state: &Self::State,
        contact: &Contact<F>,
        _: &NormalLoad<F>,
    ) -> F {
        spring_energy(state.0, holding(contact, contact.effective_inertia()).spring)
    }
}
