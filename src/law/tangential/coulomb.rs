use nalgebra::Vector3;

use crate::law::{Contact, NormalLoad, TangentialModel};
use crate::material::MaterialPair;
use crate::{Float, Result};

/// Plain Coulomb friction: `F = -μ F_n v_t / |v_t|`, with the kinetic coefficient.
///
/// It has no sticking state, so its force flips at every step once slip has stopped, and no time
/// step resolves it. It is here to compare the other laws with.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(from = "crate::law::NoSettings", into = "crate::law::NoSettings")]
#[non_exhaustive]
pub struct Coulomb;

impl Coulomb {
    /// The law. Its coefficient comes from the materials.
    pub fn new() -> Self {
        Self
    }
}

impl<F: Float> TangentialModel<F> for Coulomb {
    /// `μ`.
    type Params = F;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok(F::of(pair.friction()?.1))
    }

    #[inline(always)]
    fn force(
        &self,
        friction: &F,
        _: &mut (),
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Vector3<F> {
        let slip = contact.slip_velocity();
        slip * (-*friction * load.force / slip.dot(&slip).at_least(F::TINY).sqrt())
    }
}
