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
/// Source: type A of Ai et al. (2011). As printed, the torque flips at every step at rest.
/// Here a stopped grain is held, up to the same torque, by a spring and a dashpot scaled to the
/// time step: it neither chatters nor creeps down a slope, and the step needs no shortening. The
/// spring gives way by `256 M Δt² / I*` radians first. With a large `μ_r` that can reach a tenth of
/// a radian, so check such a result at half the step.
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

/// The constant torque against `rate`, or the torque that holds the grain once it has stopped.
#[inline(always)]
pub(super) fn resist<F: Float>(
    slider: &Slider<F>,
    state: &mut (Vector3<F>, bool),
    rate: Vector3<F>,
    contact: &Contact<F>,
    load: &NormalLoad<F>,
) -> Vector3<F> {
    let hold = holding(contact);
    let spring = contact.carry(state.0) - rate * (hold.spring * contact.elapsed());
    slider.advance(state, spring, rate * -hold.dashpot, contact.effective_radius() * load.force)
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
        RollingLoad::torque(resist(slider, state, contact.rolling_rate(), contact, load))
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
