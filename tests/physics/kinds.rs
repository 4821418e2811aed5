//! Physics whose results have closed forms.

use grainfall::material::MaterialPair;
use grainfall::physics::*;
use grainfall::prelude::*;
use grainfall::{Access, Result, Value};

pub const DYE: Value = Value::new("dye", 0.0);
pub const LOST: Value = Value::new("lost", 0.0);
pub const RUBBED: Value = Value::new("rubbed", 0.0);
pub const IMPULSE: Value<Vector3<f64>> = Value::new("impulse", Vector3::new(0.0, 0.0, 0.0));
pub const AGE: Value = Value::new("age", 0.0);
pub const STEPS: Value<i32> = Value::new("steps", 0);

/// Dye passes at this rate in 1/s, times the difference.
pub struct Staining(pub f64);

impl<F: Float> ContactPhysics<F> for Staining {
    type Params = Access;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Access> {
        pair.access(DYE)
    }

    #[inline]
    fn exchange(&self, &dye: &Access, contact: &Interaction<'_, F>, sums: &mut Sums<'_, F>) {
        let [first, second] = contact.values(dye);
        sums.transfer(dye, F::of(self.0) * (second - first) * contact.elapsed());
    }
}

/// Gives each body half of the work, and the impulse of the force on it.
pub struct Bookkeeper;

impl<F: Float> ContactPhysics<F> for Bookkeeper {
    type Params = (WorkAccess, Access, Access, Access<Vector3<f64>>);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok((pair.access_work(), pair.access(LOST)?, pair.access(RUBBED)?, pair.access(IMPULSE)?))
    }

    #[inline]
    fn exchange(
        &self,
        params: &Self::Params,
        contact: &Interaction<'_, F>,
        sums: &mut Sums<'_, F>,
    ) {
        let &(work, lost, rubbed, impulse) = params;
        sums.add(lost, [contact.dissipated_work(work) * F::of(0.5); 2]);
        sums.add(rubbed, [contact.friction_work(work) * F::of(0.5); 2]);
        sums.transfer(impulse, contact.force() * contact.elapsed());
    }
}

/// Counts the steps, and adds up the time times the material's density.
pub struct Aging;

impl GrainUpdate for Aging {
    type Params = (Access, Access<i32>, f64);

    fn params(&self, kind: &GrainKind<'_>) -> Result<Self::Params> {
        Ok((kind.access(AGE)?, kind.access(STEPS)?, kind.material().require(Property::DENSITY)?))
    }

    #[inline]
    fn update(&self, &(age, steps, density): &Self::Params, grain: &mut GrainRow<'_>) {
        grain.set(age, grain.get(age) + density * grain.elapsed());
        grain.set(steps, grain.get(steps) + 1);
    }
}

pub fn add_all<F: Float>(world: &mut World<F>) -> Result<()> {
    world.add_contact_physics(Staining(50.0))?;
    world.add_contact_physics(Bookkeeper)?;
    world.add_grain_update(Aging).map(drop)
}

pub fn rubber() -> Material {
    let rubber = Material::new("rubber").density(1000.0).young_modulus(1e7).poisson_ratio(0.25);
    rubber.friction(0.4).restitution(0.6).rolling_friction(0.05)
}
