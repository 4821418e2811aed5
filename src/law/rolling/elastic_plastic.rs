use nalgebra::Vector3;

use crate::law::slider::SpringParams;
use crate::law::slider::{Slider, spring_energy};
use crate::law::{Contact, NormalLoad, RollingLoad, RollingModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A rolling spring and dashpot that yield at `μ_r R* F_n`.
///
/// `ΔM = -k_r ω_r Δt`, where `k_r = 2.25 μ_r² k_n R*²`, `μ_r` is [`Property::ROLLING_FRICTION`] and
/// `k_n` the normal law's stiffness. Until the spring yields, a dashpot `2 ξ √(I_r k_r)` acts too.
/// `I_r = 3.5 I*` is the inertia of spheres about their contact point.
///
/// Choose it for heaps and slow shear: what it stores does not depend on the time step. Its state
/// is the spring's torque, and the last stiffness, negated while yielding.
///
/// Source: type C of Ai et al. (2011), after Iwashita and Oda (1998). Here the limit covers the
/// dashpot too, and the torque falls when `k_r` does, so that no cycle creates energy.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ElasticPlastic {
    stiffness_ratio: Option<f64>,
    damping_ratio: f64,
}

impl ElasticPlastic {
    /// Ai's stiffness, and `ξ = 0.3`.
    pub fn new() -> Self {
        Self { stiffness_ratio: None, damping_ratio: 0.3 }
    }

    /// Sets `k_r / (k_n R*²)`, for materials without a [`Property::ROLLING_STIFFNESS_RATIO`].
    /// Iwashita and Oda take `k_t / k_n`.
    #[must_use]
    pub fn stiffness_ratio(self, ratio: f64) -> Self {
        Self { stiffness_ratio: Some(ratio), ..self }
    }

    /// Sets `ξ`, for materials without a [`Property::ROLLING_DAMPING_RATIO`].
    #[must_use]
    pub fn damping_ratio(self, damping_ratio: f64) -> Self {
        Self { damping_ratio, ..self }
    }
}

impl Default for ElasticPlastic {
    fn default() -> Self {
        Self::new()
    }
}

impl<F: Float> RollingModel<F> for ElasticPlastic {
    type Params = SpringParams<F>;
    type State = (Vector3<F>, F);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let friction = pair.get(Property::ROLLING_FRICTION)?;
        let usual = self.stiffness_ratio.unwrap_or(2.25 * friction * friction);
        Ok(SpringParams::new(
            pair.get_or(Property::ROLLING_STIFFNESS_RATIO, usual)?,
            pair.get_or(Property::ROLLING_DAMPING_RATIO, self.damping_ratio)?,
            Slider::uniform(friction),
        ))
    }

    #[inline(always)]
    fn resistance(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> RollingLoad<F> {
        let (stiffness, rate) = (self.stiffness(params, contact, load), contact.rolling_rate());
        let pressing = contact.effective_radius() * load.force;
        state.0 = contact.carry(state.0);
        RollingLoad::torque(params.slider.increment(
            state,
            stiffness,
            rate,
            contact.elapsed(),
            pressing,
        ))
    }

    #[inline(always)]
    fn stiffness(
        &self,
        params: &Self::Params,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Stiffness<F> {
        let radius = contact.effective_radius();
        params.stiffness(
            load.stiffness.spring * radius * radius,
            F::of(3.5) * contact.effective_inertia(),
        )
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
