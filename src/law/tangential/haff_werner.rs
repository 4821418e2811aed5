use nalgebra::Vector3;

use crate::law::slider::share_within;
use crate::law::{Contact, NormalLoad, Stiffness, TangentialModel};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// Viscous friction up to Coulomb's limit: `F = -min(γ |v_t|, μ F_n) v_t / |v_t|`.
///
/// `γ` is [`Property::TANGENTIAL_DASHPOT`], in N·s/m, and `μ` the kinetic coefficient. It has no
/// state and holds no static load, so a heap creeps. Choose it for rapid flows.
///
/// Source: Haff and Werner's law.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HaffWerner {
    dashpot: f64,
}

impl HaffWerner {
    /// The law with `γ` in N·s/m.
    pub fn new(dashpot: f64) -> Self {
        Self { dashpot }
    }
}

impl<F: Float> TangentialModel<F> for HaffWerner {
    /// `γ` and `μ`.
    type Params = [F; 2];
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok([pair.get_or(Property::TANGENTIAL_DASHPOT, self.dashpot)?, pair.friction()?.1]
            .map(F::of))
    }

    #[inline(always)]
    fn force(
        &self,
        &[dashpot, friction]: &[F; 2],
        _: &mut (),
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Vector3<F> {
        let viscous = contact.slip_velocity() * -dashpot;
        viscous * share_within(viscous, friction * load.force)
    }

    fn stiffness(&self, &[dashpot, _]: &[F; 2], _: &Contact<F>, _: &NormalLoad<F>) -> Stiffness<F> {
        Stiffness::new(F::ZERO, dashpot)
    }
}
