use nalgebra::Vector3;

use super::mindlin::MindlinParams;
use crate::law::{Contact, NormalLoad, Stiffness, TangentialModel};
use crate::material::MaterialPair;
use crate::{Float, Result};

/// Mindlin's no-slip spring on the total displacement `s`, with a Coulomb slider.
///
/// `F = -8 G* a s`, where `a` is the contact radius; sliding cuts `s` back to the limit.
///
/// **It can create energy:** pressing a sheared contact stiffens its spring at no cost. Choose it
/// only to reproduce a code that uses this form, and [`Mindlin`](super::Mindlin) otherwise. Its
/// state is `s` and whether the contact slides.
///
/// Source: Campello (2016), whose 2.86 misprints `G*`. His 2.80 resets the spring to the static
/// limit; here it is reset to the kinetic one, so that steady sliding gives a steady force.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TotalMindlin {
    damping_ratio: f64,
}

impl TotalMindlin {
    /// The spring and the slider, without a dashpot.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a dashpot, for materials without a
    /// [`TANGENTIAL_DAMPING_RATIO`](crate::Property::TANGENTIAL_DAMPING_RATIO).
    #[must_use]
    pub fn damping_ratio(self, damping_ratio: f64) -> Self {
        Self { damping_ratio }
    }
}

impl<F: Float> TangentialModel<F> for TotalMindlin {
    type Params = MindlinParams<F>;
    type State = (Vector3<F>, bool);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        MindlinParams::new(pair, self.damping_ratio)
    }

    #[inline(always)]
    fn force(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Vector3<F> {
        let (stiffness, slip) = (params.stiffness(contact, load), contact.slip_velocity());
        let stretch = contact.carry(state.0) + slip * contact.elapsed();
        let (spring, dashpot) = (stretch * -stiffness.spring, slip * -stiffness.dashpot);
        let passed = params.slider.transmit(spring, dashpot, load.force, state.1);
        *state = (stretch * passed.kept, passed.sliding);
        passed.load
    }

    fn stiffness(
        &self,
        params: &Self::Params,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Stiffness<F> {
        params.stiffness(contact, load)
    }

    fn energy(
        &self,
        params: &Self::Params,
        state: &Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> F {
        F::of(0.5) * params.stiffness(contact, load).spring * state.0.dot(&state.0)
    }
}
