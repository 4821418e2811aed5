use nalgebra::Vector3;

use crate::law::slider::SpringParams;
use crate::law::slider::{Slider, spring_energy};
use crate::law::{Contact, NormalLoad, Stiffness, TangentialModel};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A linear spring with a Coulomb slider: `F = -k_t s`, where sliding shortens the stretch `s`.
///
/// `k_t` is [`Property::TANGENTIAL_STIFFNESS`], in N/m. Choose it with
/// [`Linear`](crate::law::normal::Linear); `k_t = 2 k / 7` gives both springs one period. Its state
/// is the spring's force and whether the contact slides.
///
/// Source: Cundall and Strack (1979). The force opposes the stretch, not the velocity as it is
/// sometimes printed.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CundallStrack {
    stiffness: f64,
    #[serde(default)]
    damping_ratio: f64,
}

impl CundallStrack {
    /// The spring and the slider, with `k_t` in N/m.
    pub fn new(stiffness: f64) -> Self {
        Self { stiffness, damping_ratio: 0.0 }
    }

    /// Adds a dashpot, for materials without a [`Property::TANGENTIAL_DAMPING_RATIO`].
    #[must_use]
    pub fn damping_ratio(self, damping_ratio: f64) -> Self {
        Self { damping_ratio, ..self }
    }
}

impl<F: Float> TangentialModel<F> for CundallStrack {
    type Params = SpringParams<F>;
    type State = (Vector3<F>, bool);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let spring = pair.get_or(Property::TANGENTIAL_STIFFNESS, self.stiffness)?;
        let ratio = pair.get_or(Property::TANGENTIAL_DAMPING_RATIO, self.damping_ratio)?;
        Ok(SpringParams::new(spring, ratio, Slider::of_friction(pair)?))
    }

    #[inline(always)]
    fn force(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Vector3<F> {
        let (stiffness, slip) = (self.stiffness(params, contact, load), contact.slip_velocity());
        let spring = contact.carry(state.0) - slip * (stiffness.spring * contact.elapsed());
        params.slider.advance(state, spring, slip * -stiffness.dashpot, load.force)
    }

    #[inline(always)]
    fn stiffness(
        &self,
        params: &Self::Params,
        contact: &Contact<F>,
        _: &NormalLoad<F>,
    ) -> Stiffness<F> {
        params.stiffness(F::ONE, contact.effective_mass())
    }

    fn energy(
        &self,
        params: &Self::Params,
        state: &Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> F {
        spring_energy(state.0, self.stiffness(params, contact, load).spring)
    }
}
