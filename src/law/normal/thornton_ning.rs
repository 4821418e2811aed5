use std::f64::consts::PI;
use std::hint::select_unpredictable as select;

use super::damping::Damping;
use super::jkr::{Caps, JkrParams};
use crate::law::math::cbrt;
use crate::law::{Contact, NormalModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// With this floor, a contact never yields under more than 5/9 of its strongest pull. Integrating
/// the work along the plastic curve shows that it then always covers the rise in stored energy.
const SOFTEST: f64 = 1.105;

/// Elastic, perfectly plastic spheres, which may be adhesive.
///
/// It is [`Jkr`](super::Jkr), or Hertz's law without adhesion, until the pressure at the centre
/// reaches `p_y`, at the contact radius `a_y`. From there it loads along
/// `F = 4 E* a_y³ / (3 R*) + π p_y (a² - a_y²) - a_y √(8π w E* a)`, with `a` as in `Jkr`. It unloads
/// and reloads as a `Jkr` contact between flatter surfaces, whose radius `R_p` gives the same force
/// at the widest `a`. So the strongest pull grows to `1.5 π w R_p`.
///
/// `p_y` is [`Property::YIELD_PRESSURE`], in Pa, from 1.6 to 2.8 times the yield stress, and `w` is
/// [`Property::WORK_OF_ADHESION`], in J/m². The dashpot and the cap on friction are those of `Jkr`,
/// so the materials' restitution is that of an impact that does not yield.
///
/// Choose it for solid grains of metal, polymer or salt, whose properties you know: restitution
/// falls with speed, with nothing to calibrate. Its state is the deepest overlap, and whether the
/// surfaces are joined.
///
/// Source: Thornton (1997), and Thornton and Ning (1998), whose stiffnesses are integrated here.
/// Their law makes energy if adhesion alone yields a contact that is still in strong tension, so
/// here `p_y` counts as at least `0.82 (w E*² / R*)^(1/3)`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ThorntonNing {
    yield_pressure: f64,
    work_of_adhesion: f64,
    #[serde(default)]
    damping: Damping,
}

impl ThorntonNing {
    /// The law with `p_y` in Pa, and `w` in J/m², which may be zero.
    pub fn new(yield_pressure: f64, work_of_adhesion: f64) -> Self {
        Self { yield_pressure, work_of_adhesion, damping: Damping::Restitution }
    }

    /// Leaves out the dashpot, whatever the materials' restitution.
    #[must_use]
    pub fn undamped(self) -> Self {
        Self { damping: Damping::None, ..self }
    }
}

/// The constants of [`ThorntonNing`].
#[derive(Clone, Copy, Debug)]
pub struct ThorntonNingParams<F> {
    elastic: JkrParams<F>,
    /// `π p_y / (2 E*)`, which is `a_y / R*` without adhesion.
    yield_strain: F,
}

impl<F: Float> ThorntonNingParams<F> {
    /// `a_y` as it would be without adhesion, and as it is. The root `x` of the second solves
    /// `x³ = plain x + pull`.
    #[inline(always)]
    fn yield_radii(&self, spheres: Caps<F>) -> [F; 2] {
        let neck = self.elastic.last_neck(spheres);
        let (pull, root) = (neck + neck, F::of(1.26) * cbrt(neck));
        let plain = (self.yield_strain * spheres.radius).at_least(F::of(SOFTEST) * root * root);
        // This is above the solution by at most 7%, so four Newton steps reach round-off.
        let mut x = (plain + root * root).at_least(F::TINY).sqrt();
        for _ in 0..4 {
            x = (F::of(2.0) * x * x * x + pull) / (F::of(3.0) * x * x - plain);
        }
        [plain, x * x]
    }

    /// The surfaces that an overlap of `deepest` has left.
    #[inline(always)]
    fn dented(&self, deepest: F, contact: &Contact<F>) -> Caps<F> {
        let spheres = Caps { overlap: deepest, ..Caps::of(contact) };
        let ((widest, power), [plain, yielded]) =
            (self.elastic.radius(spheres), self.yield_radii(spheres));
        // `R* / R_p`: the force without the neck's pull, over Hertz's force at the same radius.
        let core = yielded / widest;
        let ring = F::of(1.5) * plain / widest * (F::ONE - core * core);
        let neck = F::of(6.0) * self.elastic.last_neck(spheres) / power * (F::ONE - core);
        let curvature = select(widest > yielded, core * core * core + ring + neck, F::ONE);
        let dent = widest * widest / spheres.radius * (F::ONE - curvature);
        Caps { radius: spheres.radius / curvature, overlap: contact.overlap() - dent }
    }
}

impl<F: Float> NormalModel<F> for ThorntonNing {
    type Params = ThorntonNingParams<F>;
    type State = (F, bool);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let pressure = pair.get_or(Property::YIELD_PRESSURE, self.yield_pressure)?;
        let strain = PI * pressure / (2.0 * pair.effective_young_modulus()?);
        Ok(ThorntonNingParams {
            elastic: JkrParams::new(pair, self.work_of_adhesion, self.damping)?,
            // No contact gets as far as either bound, and within them `f32` holds every product.
            yield_strain: F::of(strain.clamp(1e-12, 1e3)),
        })
    }

    #[inline(always)]
    fn force(&self, params: &Self::Params, state: &mut (F, bool), contact: &Contact<F>) -> F {
        let deepest = state.0.at_least(contact.overlap());
        let caps = params.dented(deepest, contact);
        let touches = (contact.overlap() > state.0) | (caps.overlap > F::ZERO);
        let holds = state.1 & (caps.overlap > -params.elastic.reach(caps));
        *state = (deepest, touches | holds);
        select(state.1, params.elastic.force(caps, contact), F::ZERO)
    }

    #[inline(always)]
    fn reach(&self, params: &Self::Params, contact: &Contact<F>) -> F {
        // A dent is deeper than what it adds to the neck's length.
        params.elastic.reach(Caps::of(contact))
    }

    #[inline(always)]
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        params.elastic.stiffness(contact)
    }

    #[inline(always)]
    fn friction_load(
        &self,
        params: &Self::Params,
        &(deepest, joined): &(F, bool),
        contact: &Contact<F>,
        force: F,
    ) -> F {
        let caps = params.dented(deepest, contact);
        select(joined, params.elastic.friction_load(caps, force), F::ZERO)
    }

    #[inline(always)]
    fn contact_radius(
        &self,
        params: &Self::Params,
        &(deepest, joined): &(F, bool),
        contact: &Contact<F>,
    ) -> F {
        select(joined, params.elastic.radius(params.dented(deepest, contact)).0, F::ZERO)
    }

    #[inline(always)]
    fn energy(
        &self,
        params: &Self::Params,
        &(deepest, joined): &(F, bool),
        contact: &Contact<F>,
    ) -> F {
        if joined { params.elastic.energy(params.dented(deepest, contact)) } else { F::ZERO }
    }
}
