use std::hint::select_unpredictable as select;

use crate::law::{AdhesionModel, Contact, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// The reach, in units of `h₀`. The pull there is a ten-thousandth of that in contact.
const REACH: f64 = 100.0;

/// Van der Waals attraction: `F = A R* / (6 h²)` across a gap `h` of up to `100 h₀`.
///
/// `h` counts as at least `h₀`, so the pull is constant in contact. `A` is
/// [`Property::HAMAKER_CONSTANT`], in J, about 10⁻¹⁹ for most solids. `h₀` is
/// [`Property::CLOSEST_APPROACH`], in m: 0.165 to 0.4 nm between smooth surfaces, and more between
/// rough ones. A moving contact applies the mean pull over the distance of one step, so a grain
/// that crosses `h₀` in less than a step still gets the right impulse.
///
/// Choose it for dry grains of a few microns, which attract before they touch. Its slope
/// `A R* / (3 h₀³)` often sets the time step. [`Dmt`](super::Dmt) with `w = A / (12 π h₀²)` pulls as
/// hard in contact, and leaves the step alone.
///
/// Source: Hamaker (1937), for a gap well below the radii.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VanDerWaals {
    hamaker_constant: f64,
    closest_approach: f64,
}

impl VanDerWaals {
    /// The law with `A` in J and `h₀` in m.
    pub fn new(hamaker_constant: f64, closest_approach: f64) -> Self {
        Self { hamaker_constant, closest_approach }
    }
}

/// The constants of [`VanDerWaals`].
#[derive(Clone, Copy, Debug)]
pub struct VanDerWaalsParams<F> {
    /// `A / (6 h₀²)`.
    tension: F,
    closest: F,
}

impl<F: Float> AdhesionModel<F> for VanDerWaals {
    type Params = VanDerWaalsParams<F>;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let hamaker = pair.get_or(Property::HAMAKER_CONSTANT, self.hamaker_constant)?;
        let closest = pair.get_or(Property::CLOSEST_APPROACH, self.closest_approach)?;
        let tension = F::of(hamaker / (6.0 * closest * closest));
        Ok(VanDerWaalsParams { tension, closest: F::of(closest) })
    }

    #[inline(always)]
    fn attraction(&self, params: &Self::Params, _: &mut (), contact: &Contact<F>) -> F {
        let gap = (-contact.overlap() / params.closest).at_least(F::ONE);
        params.tension * contact.effective_radius() / (gap * gap)
    }

    #[inline(always)]
    fn applied_attraction(
        &self,
        params: &Self::Params,
        _: &mut (),
        contact: &Contact<F>,
        _: F,
    ) -> F {
        let gap = -contact.overlap() / params.closest;
        let travel = (contact.overlap_rate() * contact.time_step()).abs() / params.closest;
        let (near, far) = (gap - F::of(0.5) * travel, gap + F::of(0.5) * travel);
        // The mean of `1/h²` between two gaps is one over their product.
        let beyond = F::ONE / (near.at_least(F::ONE) * far.at_least(F::ONE));
        let within = (F::ONE - near).at_least(F::ZERO) / (far - near).at_least(F::TINY);
        let within = select(far > F::ONE, within, F::ONE);
        params.tension * contact.effective_radius() * (within + (F::ONE - within) * beyond)
    }

    #[inline(always)]
    fn reach(&self, params: &Self::Params, _: &Contact<F>) -> F {
        F::of(REACH) * params.closest
    }

    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        let strongest = params.tension * contact.effective_radius();
        Stiffness::new((strongest + strongest) / params.closest, F::ZERO)
    }

    #[inline(always)]
    fn energy(&self, params: &Self::Params, _: &(), contact: &Contact<F>) -> F {
        let gap = -contact.overlap() / params.closest;
        let tail = F::ONE / gap.at_least(F::ONE) - F::of(1.0 / REACH);
        let depth = (F::ONE - gap).at_least(F::ZERO) + tail;
        -params.tension * contact.effective_radius() * params.closest * depth
    }
}
