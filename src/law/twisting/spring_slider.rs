use nalgebra::Vector3;

use crate::law::slider::SpringParams;
use crate::law::slider::{Slider, spring_energy};
use crate::law::{Contact, NormalLoad, Stiffness, TwistingModel};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A torsion spring and dashpot that slide at `(2/3) a μ F_n`, where `a` is the contact radius.
///
/// `ΔM = -k ω_n Δt`, where `k = 4 G* a³`, and the dashpot is `2 ξ √(I* k)`. These are Mindlin's
/// stiffness and Coulomb's friction spread evenly over the contact area, so the law needs no new
/// property. Choose it when grains must stop spinning. Its state is the spring's torque, and the
/// last stiffness, negated while sliding.
///
/// Source: Marshall (2009). Here the torque falls when `k` does, so no cycle creates energy.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SpringSlider {
    damping_ratio: f64,
}

impl SpringSlider {
    /// The law with `ξ = 0.3`.
    pub fn new() -> Self {
        Self { damping_ratio: 0.3 }
    }

    /// Sets `ξ`, for materials without a [`Property::TWISTING_DAMPING_RATIO`].
    #[must_use]
    pub fn damping_ratio(self, damping_ratio: f64) -> Self {
        Self { damping_ratio }
    }
}

impl Default for SpringSlider {
    fn default() -> Self {
        Self::new()
    }
}

#[inline(always)]
fn on_axis<F: Float>(value: F) -> Vector3<F> {
    Vector3::new(value, F::ZERO, F::ZERO)
}

impl<F: Float> TwistingModel<F> for SpringSlider {
    type Params = SpringParams<F>;
    type State = (F, F);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let ratio = pair.get_or(Property::TWISTING_DAMPING_RATIO, self.damping_ratio)?;
        Ok(SpringParams::new(
            4.0 * pair.effective_shear_modulus()?,
            ratio,
            Slider::of_friction(pair)?,
        ))
    }

    #[inline(always)]
    fn torque(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> F {
        let (stiffness, rate) = (self.stiffness(params, contact, load), contact.twisting_rate());
        let pressing = F::of(2.0 / 3.0) * load.contact_radius * load.force;
        let mut spring = (on_axis(state.0), state.1);
        let torque = params.slider.increment(
            &mut spring,
            stiffness,
            on_axis(rate),
            contact.elapsed(),
            pressing,
        );
        *state = (spring.0.x, spring.1);
        torque.x
    }

    #[inline(always)]
    fn stiffness(
        &self,
        params: &Self::Params,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Stiffness<F> {
        let radius = load.contact_radius;
        params.stiffness(radius * radius * radius, contact.effective_inertia())
    }

    fn energy(
        &self,
        params: &Self::Params,
        state: &Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> F {
        spring_energy(on_axis(state.0), self.stiffness(params, contact, load).spring)
    }
}
