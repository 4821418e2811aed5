use std::f64::consts::PI;
use std::hint::select_unpredictable as select;

use crate::error::within;
use crate::law::math::ln;
use crate::law::{AdhesionModel, Contact, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// The fluid that is squeezed out of a gap `h`, or drawn into it: `F = 6 π η R*² v / h`.
///
/// It opposes the speed `v` of approach or of parting. `η` is [`Property::FLUID_VISCOSITY`], in
/// Pa·s. `h` counts as at least `h₀`, which is [`Property::ROUGHNESS`], in m. The law acts from a
/// gap of `0.2 R*` until the bodies touch, so softening the grains does not change it. A contact
/// applies the mean over the gaps that its last step crossed, so the impulse is right at any step.
///
/// Choose it for grains under a liquid. They rebound only above a Stokes number. It has no
/// resistance to shear, and no drag or buoyancy: add those as [forces](crate::force). Its dashpot
/// `6 π η R*² / h₀` may set the time step.
///
/// Source: Reynolds's lubrication, as in Davis, Serayssol and Hinch (1986), for rigid surfaces.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lubrication {
    viscosity: f64,
    roughness: f64,
    #[serde(default = "usual_range")]
    range: f64,
}

fn usual_range() -> f64 {
    0.2
}

impl Lubrication {
    /// The law with `η` in Pa·s and `h₀` in m.
    pub fn new(viscosity: f64, roughness: f64) -> Self {
        Self { viscosity, roughness, range: usual_range() }
    }

    /// Sets the widest gap, in units of `R*`, from 0.001 to 2.
    #[must_use]
    pub fn range(self, range: f64) -> Self {
        Self { range, ..self }
    }
}

/// The constants of [`Lubrication`].
#[derive(Clone, Copy, Debug)]
pub struct LubricationParams<F> {
    /// `6 π η`.
    drag: F,
    roughness: F,
    range: F,
}

impl<F: Float> LubricationParams<F> {
    /// The dashpot times the gap.
    #[inline(always)]
    fn resistance(&self, contact: &Contact<F>) -> F {
        self.drag * contact.effective_radius() * contact.effective_radius()
    }
}

impl<F: Float> AdhesionModel<F> for Lubrication {
    type Params = LubricationParams<F>;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok(LubricationParams {
            drag: F::of(6.0 * PI * pair.get_or(Property::FLUID_VISCOSITY, self.viscosity)?),
            roughness: F::of(pair.get_or(Property::ROUGHNESS, self.roughness)?),
            range: F::of(within("the range of lubrication", self.range, 1e-3, 2.0)?),
        })
    }

    #[inline(always)]
    fn attraction(&self, params: &Self::Params, _: &mut (), contact: &Contact<F>) -> F {
        let gap = -contact.overlap();
        let dashpot = params.resistance(contact) / gap.at_least(params.roughness);
        select(gap > F::ZERO, -dashpot * contact.overlap_rate(), F::ZERO)
    }

    #[inline(always)]
    fn applied_attraction(
        &self,
        params: &Self::Params,
        _: &mut (),
        contact: &Contact<F>,
        _: F,
    ) -> F {
        let (rough, reach) = (params.roughness, self.reach(params, contact));
        let (gap, travel) = (-contact.overlap(), contact.overlap_rate() * contact.time_step());
        let (now, before) =
            (gap.at_least(F::ZERO), (gap + travel).at_least(F::ZERO).at_most(reach));
        // The impulse depends only on the two gaps: it is the integral of `1/h` between them.
        let integral = (now.at_most(rough) - before.at_most(rough)) / rough
            + ln(now.at_least(rough) / before.at_least(rough));
        let mean = params.resistance(contact) * integral / contact.time_step();
        // Over a short way, rounding would swamp that difference.
        let is_short = travel.abs() < F::of(1e-3) * gap.abs().at_least(rough);
        select(is_short, self.attraction(params, &mut (), contact), mean)
    }

    #[inline(always)]
    fn reach(&self, params: &Self::Params, contact: &Contact<F>) -> F {
        params.range * contact.effective_radius()
    }

    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        Stiffness::new(F::ZERO, params.resistance(contact) / params.roughness)
    }
}
