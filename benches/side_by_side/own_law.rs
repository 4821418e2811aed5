//! The built-in damped Hertz law and Mindlin spring, written again as a user would.

use grainfall::law::{Contact, NormalLoad, NormalModel, TangentialModel};
use grainfall::material::MaterialPair;
use grainfall::{Result, Vector3};

use crate::scenes::DAMPING_RATIO;

pub struct OwnHertz;

impl NormalModel<f64> for OwnHertz {
    type Params = (f64, f64);
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<(f64, f64)> {
        let young = pair.effective_young_modulus()?;
        Ok((4.0 / 3.0 * young, 2.0 * DAMPING_RATIO * (2.0 * young).sqrt()))
    }

    #[inline(always)]
    fn force(&self, &(modulus, damping): &(f64, f64), _: &mut (), contact: &Contact<f64>) -> f64 {
        let radius = (contact.effective_radius() * contact.overlap()).sqrt();
        let dashpot = damping * (contact.effective_mass() * radius).sqrt();
        (modulus * radius * contact.overlap() + dashpot * contact.overlap_rate()).max(0.0)
    }
}

pub struct OwnMindlin;

impl TangentialModel<f64> for OwnMindlin {
    type Params = (f64, f64);
    type State = Vector3<f64>;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<(f64, f64)> {
        Ok((8.0 * pair.effective_shear_modulus()?, pair.friction()?.0))
    }

    #[inline(always)]
    fn force(
        &self,
        &(modulus, friction): &(f64, f64),
        stretch: &mut Vector3<f64>,
        contact: &Contact<f64>,
        load: &NormalLoad<f64>,
    ) -> Vector3<f64> {
        let stiffness = modulus * load.contact_radius;
        *stretch = contact.carry(*stretch) + contact.slip_velocity() * contact.elapsed();
        let (force, limit) = (stiffness * stretch.dot(stretch).sqrt(), friction * load.force);
        if force > limit {
            *stretch *= limit / force;
        }
        *stretch * -stiffness
    }
}
