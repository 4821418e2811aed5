use nalgebra::Vector3;

use super::constant_torque::{holding, resist};
use crate::law::slider::{Slider, spring_energy};
use crate::law::{Contact, NormalLoad, RollingLoad, RollingModel};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// Oquendo's rolling resistance: a couple `R* F_n tan θ_r`, with the force at the contact point
/// that keeps the couple from causing slip.
///
/// `θ_r` is [`Property::ROLLING_ANGLE`], the steepest slope on which a grain rests. On a plane the
/// force is `F_n tan θ_r / (1 + I / (m R²))`, and a sphere slows at `(5/7) g tan θ_r` without
/// loading the tangential law. Choose it for balls on a table. A stopped grain is held as by
/// [`ConstantTorque`](super::ConstantTorque).
///
/// Source: Oquendo and Muñoz (2008), 5 and 6, which cover pure rolling. Here the law also acts
/// during slip, against the rolling that will be left when the slip ends; so it never adds energy.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RollingAngle {
    angle: f64,
}

impl RollingAngle {
    /// The law with `θ_r` in rad.
    pub fn new(angle: f64) -> Self {
        Self { angle }
    }
}

/// The force for each unit of the couple, and the inertia that the two meet together.
#[inline(always)]
fn coupled<F: Float>(contact: &Contact<F>) -> (F, F) {
    let (arms, turning) = (contact.arms(), contact.inverse_inertias());
    let slip_per_couple = arms[0] * turning[0] - arms[1] * turning[1];
    let (coupling, inertia) =
        (contact.tangential_mass() * slip_per_couple, contact.effective_inertia());
    // A solid sphere on a wall has 2/7. One that is held in place has zero, and cannot roll.
    let share = (F::ONE - coupling * slip_per_couple * inertia).at_least(F::of(0.25));
    (coupling, inertia / share)
}

impl<F: Float> RollingModel<F> for RollingAngle {
    type Params = Slider<F>;
    type State = (Vector3<F>, bool);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok(Slider::uniform(pair.get_or(Property::ROLLING_ANGLE, self.angle)?.tan()))
    }

    #[inline(always)]
    fn resistance(
        &self,
        slider: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> RollingLoad<F> {
        let (normal, (coupling, inertia)) = (contact.normal(), coupled(contact));
        let rate = contact.rolling_rate() + normal.cross(&contact.slip_velocity()) * coupling;
        let torque = resist(slider, state, (rate, inertia), contact, load);
        RollingLoad::torque(torque).with_force(torque.cross(&normal) * coupling)
    }

    fn energy(
        &self,
        _: &Self::Params,
        state: &Self::State,
        contact: &Contact<F>,
        _: &NormalLoad<F>,
    ) -> F {
        spring_energy(state.0, holding(contact, coupled(contact).1).spring)
    }
}
