use nalgebra::Vector3;

use crate::law::slider::{Slider, spring_energy};
use crate::law::{Contact, NormalLoad, RollingLoad, RollingModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A torque of constant size against rolling: `M = -μ_r R* F_n ω_r / |ω_r|`.
///
/// `μ_r` is [`Property::ROLLING_FRICTION`]. Choose it to stand in for the shape of angular grains
/// with a single parameter.
///
/// Source: Campello (2016). As printed, the torque flips at every step once the grain has stopped.
/// Here a stopped grain is held, up to the same torque, by a spring and a dashpot scaled to the
/// time step: it neither chatters nor creeps down a slope, and the step needs no shortening.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ConstantTorque;

impl ConstantTorque {
    /// The law. Its coefficient comes from the materials.
    pub fn new() -> Self {
        Self
    }
}

/// The spring and dashpot that hold a stopped grain. One contact is critically damped, and a dozen
/// take up half of velocity Verlet's range of stability, `k Δt² + 2 c Δt < 4 I`.
#[inline(always)]
pub(super) fn holding<F: Float>(contact: &Contact<F>) -> Stiffness<F> {
    let (inertia, rate) = (contact.effective_inertia(), F::of(1.0 / 16.0) / contact.time_step());
    Stiffness::new(inertia * rate * rate, F::of(2.0) * inertia * rate)
}

impl<F: Float> RollingModel<F> for ConstantTorque {
    type Params = Slider<F>;
    type State = (Vector3<F>, bool);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok(Slider::uniform(pair.get(Property::ROLLING_FRICTION)?))
    }

    #[inline(always)]
    fn resistance(
        &self,
        slider: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> RollingLoad<F> {
        let (hold, rate) = (holding(contact), contact.rolling_rate());
        let spring = contact.carry(state.0) - rate * (hold.spring * contact.elapsed());
        let pressing = contact.effective_radius() * load.force;
        RollingLoad::torque(slider.advance(state, spring, rate * -hold.dashpot, pressing))
    }

    fn energy(
        &self,
        _: &Self::Params,
        state: &Self::State,
        contact: &Contact<F>,
        _: &NormalLoad<F>,
    ) -> F {
        spring_energy(state.0, holding(contact).spring)
    }
}
