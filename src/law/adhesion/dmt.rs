use std::f64::consts::PI;

use super::jump::share_near_jump;
use crate::law::{AdhesionModel, Contact};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A constant pull while the bodies touch: `F = 2 π w R*`.
///
/// `w` is [`Property::WORK_OF_ADHESION`], in J/m². With [`Hertz`](crate::law::normal::Hertz) it is
/// the model of Derjaguin, Muller and Toporov. Choose it for small, stiff grains.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dmt {
    work_of_adhesion: f64,
}

impl Dmt {
    /// The law with `w` in J/m².
    pub fn new(work_of_adhesion: f64) -> Self {
        Self { work_of_adhesion }
    }
}

impl<F: Float> AdhesionModel<F> for Dmt {
    /// `2 π w`.
    type Params = F;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok(F::of(2.0 * PI * pair.get_or(Property::WORK_OF_ADHESION, self.work_of_adhesion)?))
    }

    #[inline(always)]
    fn attraction(&self, tension: &F, _: &mut (), contact: &Contact<F>) -> F {
        *tension * contact.effective_radius()
    }

    #[inline(always)]
    fn applied_attraction(&self, tension: &F, _: &mut (), contact: &Contact<F>, repulsion: F) -> F {
        let pull = self.attraction(tension, &mut (), contact);
        pull * share_near_jump(contact, contact.overlap(), pull, repulsion)
    }

    fn energy(&self, tension: &F, _: &(), contact: &Contact<F>) -> F {
        -self.attraction(tension, &mut (), contact) * contact.overlap()
    }
}
