use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::Float;
use crate::engine::quad::Quad;

/// A centre and a radius: four floats, laid out as `x, y, z, radius`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound = "")]
#[repr(transparent)]
pub struct Ball<F: Float = f64>(pub(crate) Quad<F>);

impl<F: Float> Ball<F> {
    /// A ball. Whatever takes it checks the numbers.
    #[inline(always)]
    pub fn new(center: impl Into<Vector3<F>>, radius: F) -> Self {
        Self(Quad::join(center.into(), radius))
    }

    /// The centre, in m.
    #[inline(always)]
    pub fn center(&self) -> Vector3<F> {
        self.0.xyz()
    }

    /// The radius, in m.
    #[inline(always)]
    pub fn radius(&self) -> F {
        self.0.w()
    }

    /// The volume, in m³.
    pub fn volume(&self) -> F {
        F::of(4.0 / 3.0) * F::pi() * self.radius().powi(3)
    }
}
