use nalgebra::Vector3;

use crate::law::slider::SpringParams;
use crate::law::slider::{Slider, spring_energy};
use crate::law::{Contact, NormalLoad, Stiffness, TangentialModel};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// Coulomb friction by an elastic predictor, `ΔF = -k_t v_t Δt`, and a return to the limit.
///
/// `k_t` is [`Property::TANGENTIAL_STIFFNESS_RATIO`] times the normal law's present stiffness, so
/// it suits any normal law, your own included. When `k_t` falls, the force falls with it. With a
/// constant `k_t` the return mapping is [`CundallStrack`](super::CundallStrack). Its state is that
/// of [`Mindlin`](super::Mindlin).
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegularizedCoulomb {
    stiffness_ratio: f64,
    #[serde(default)]
    damping_ratio: f64,
}

impl RegularizedCoulomb {
    /// The law with `k_t / k_n` given; 2/7 and 1 are usual.
    pub fn new(stiffness_ratio: f64) -> Self {
        Self { stiffness_ratio, damping_ratio: 0.0 }
    }

    /// Adds a dashpot, for materials without a [`Property::TANGENTIAL_DAMPING_RATIO`].
    #[must_use]
    pub fn damping_ratio(self, damping_ratio: f64) -> Self {
        Self { damping_ratio, ..self }
    }
}

impl<F: Float> TangentialModel<F> for RegularizedCoulomb {
    type Params = SpringParams<F>;
    type State = (Vector3<F>, F);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let spring = pair.get_or(Property::TANGENTIAL_STIFFNESS_RATIO, self.stiffness_ratio)?;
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
        state.0 = contact.carry(state.0);
        params.slider.increment(state, stiffness, slip, contact.elapsed(), load.force)
    }

    #[inline(always)]
    fn stiffness(
        &self,
        params: &Self::Params,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Stiffness<F> {
        params.stiffness(load.stiffness.spring, contact.effective_mass())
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
