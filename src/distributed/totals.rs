use nalgebra::Vector3;

use super::Distributed;
use crate::warning::{findings, warnings};
use crate::{Additive, Float, Result, Value, Warning};

/// # Totals
///
/// Each is over all ranks, and the same on all.
impl<F: Float> Distributed<F> {
    /// The number of spheres.
    pub fn particle_count(&self) -> u64 {
        self.rank.population
    }

    /// The kinetic energy of translation and rotation, in J.
    pub fn kinetic_energy(&self) -> Result<f64> {
        Ok(self.sum([self.world.kinetic_energy()])?[0])
    }

    /// The sum of a value over the grains, as [`World::total`](crate::World::total) gives it.
    pub fn total<T: Additive>(&self, value: Value<T>) -> Result<T> {
        self.sum(self.world.sum_of(&value.spec())?).map(T::from_words)
    }

    /// The stress of the whole periodic cell, in Pa.
    pub fn cell_stress(&self) -> Result<nalgebra::Matrix3<f64>> {
        let part = self.world.part_of_cell_stress()?;
        self.sum::<9>(std::array::from_fn(|k| part[k]))
            .map(|sums| nalgebra::Matrix3::from_column_slice(&sums))
    }

    /// The linear momentum, in kg·m/s.
    pub fn momentum(&self) -> Result<Vector3<f64>> {
        self.sum(self.world.momentum().into()).map(Vector3::from)
    }

    /// The angular momentum about the origin, in kg·m²/s.
    pub fn angular_momentum(&self) -> Result<Vector3<f64>> {
        self.sum(self.world.angular_momentum().into()).map(Vector3::from)
    }

    /// The [warnings](crate::World::warnings) of the whole world. Its contacts are those of the last
    /// step or [`refresh`](Self::refresh).
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        let link = &self.rank.link;
        let parts =
            link.together(("warnings", 0), || link.gather(&findings(&self.world.dynamics)))?;
        Ok(warnings(parts.concat()))
    }

    /// Adds up each of `values` over the ranks, for any other total of the [parts](Self::local).
    pub fn sum<const N: usize>(&self, values: [f64; N]) -> Result<[f64; N]> {
        let link = &self.rank.link;
        link.together(("sum", N as u64), || link.total(values))
    }
}
