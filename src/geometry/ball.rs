use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::Float;

/// A centre and a radius: four floats, laid out as `x, y, z, radius`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Ball<F = f64>(pub(crate) [F; 4]);

impl<F: Float> Ball<F> {
    /// A ball. Whatever takes it checks the numbers.
    #[inline(always)]
    pub fn new(center: impl Into<Vector3<F>>, radius: F) -> Self {
        let center = center.into();
        Self([center.x, center.y, center.z, radius])
    }

    /// The centre, in m.
    #[inline(always)]
    pub fn center(&self) -> Vector3<F> {
        Vector3::new(self.0[0], self.0[1], self.0[2])
    }

    /// The radius, in m.
    #[inline(always)]
    pub fn radius(&self) -> F {
        self.0[3]
    }

    /// The volume, in m³.
    pub fn volume(&self) -> F {
        F::of(4.0 / 3.0) * F::pi() * self.radius().powi(3)
    }
}
