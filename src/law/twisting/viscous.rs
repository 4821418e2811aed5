use std::f64::consts::PI;

use crate::law::{Contact, NormalLoad, Stiffness, TwistingModel};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// Viscous drag over the contact area: `M = -4 π γ m* a² ω_n`, where Hertz has `a² = R* δ`.
///
/// `γ` is [`Property::TWISTING_VISCOSITY`], in 1/s. Choose it to let a spinning ball wind down.
///
/// Source: Oquendo and Muñoz (2008), 2. They reuse the constant of their normal dashpot, whose
/// units differ by a root of length; here it is a constant of its own.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ViscousTwisting {
    viscosity: f64,
}

impl ViscousTwisting {
    /// The law with `γ` in 1/s.
    pub fn new(viscosity: f64) -> Self {
        Self { viscosity }
    }
}

impl<F: Float> TwistingModel<F> for ViscousTwisting {
    /// `4 π γ`.
    type Params = F;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok(F::of(4.0 * PI * pair.get_or(Property::TWISTING_VISCOSITY, self.viscosity)?))
    }

    #[inline(always)]
    fn torque(&self, rate: &F, _: &mut (), contact: &Contact<F>, load: &NormalLoad<F>) -> F {
        -self.stiffness(rate, contact, load).dashpot * contact.twisting_rate()
    }

    #[inline(always)]
    fn stiffness(&self, rate: &F, contact: &Contact<F>, load: &NormalLoad<F>) -> Stiffness<F> {
        let radius = load.contact_radius;
        Stiffness::new(F::ZERO, *rate * contact.effective_mass() * radius * radius)
    }
}
