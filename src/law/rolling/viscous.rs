use crate::law::{Contact, NormalLoad, RollingLoad, RollingModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A torque in proportion to the rolling speed and the load: `M = -η R*² F_n ω_r`.
///
/// `η` is [`Property::ROLLING_VISCOSITY`], in s/m. It slows a grain but cannot hold one on a slope.
/// Choose it for viscoelastic spheres in motion.
///
/// Source: type B of Ai et al. (2011).
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ViscousRolling {
    viscosity: f64,
}

impl ViscousRolling {
    /// The law with `η` in s/m.
    pub fn new(viscosity: f64) -> Self {
        Self { viscosity }
    }
}

impl<F: Float> RollingModel<F> for ViscousRolling {
    /// `η`.
    type Params = F;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok(F::of(pair.get_or(Property::ROLLING_VISCOSITY, self.viscosity)?))
    }

    #[inline(always)]
    fn resistance(
        &self,
        viscosity: &F,
        _: &mut (),
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> RollingLoad<F> {
        RollingLoad::torque(
            contact.rolling_rate() * -self.stiffness(viscosity, contact, load).dashpot,
        )
    }

    #[inline(always)]
    fn stiffness(&self, viscosity: &F, contact: &Contact<F>, load: &NormalLoad<F>) -> Stiffness<F> {
        let radius = contact.effective_radius();
        Stiffness::new(F::ZERO, *viscosity * radius * radius * load.force)
    }
}
