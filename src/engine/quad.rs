//! Four aligned floats: the record that grains are stored in, and the unit of SIMD work.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::Float;

/// A vector and a scalar (`x, y, z, w`), or one quantity of four contacts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound = "", transparent)]
#[repr(C)]
pub(crate) struct Quad<F: Float> {
    pub lanes: [F; 4],
    #[serde(skip)]
    align: [F::QuadAlign; 0],
}

impl<F: Float> Quad<F> {
    pub const ZERO: Self = Self::splat(F::ZERO);

    #[inline(always)]
    pub const fn new(lanes: [F; 4]) -> Self {
        Self { lanes, align: [] }
    }

    #[inline(always)]
    pub const fn splat(value: F) -> Self {
        Self::new([value; 4])
    }

    #[inline(always)]
    pub fn join(vector: Vector3<F>, w: F) -> Self {
        Self::new([vector.x, vector.y, vector.z, w])
    }

    #[inline(always)]
    pub fn xyz(&self) -> Vector3<F> {
        Vector3::new(self.lanes[0], self.lanes[1], self.lanes[2])
    }

    #[inline(always)]
    pub fn w(&self) -> F {
        self.lanes[3]
    }

    #[inline(always)]
    pub fn set_xyz(&mut self, vector: Vector3<F>) {
        *self = Self::join(vector, self.w());
    }

    #[inline(always)]
    pub fn add_xyz(&mut self, vector: Vector3<F>) {
        self.set_xyz(self.xyz() + vector);
    }

    #[inline(always)]
    pub fn zip(self, other: Self, f: impl Fn(F, F) -> F) -> Self {
        let (a, b) = (self.lanes, other.lanes);
        Self::new([f(a[0], b[0]), f(a[1], b[1]), f(a[2], b[2]), f(a[3], b[3])])
    }

    /// In another precision.
    #[inline(always)]
    pub fn cast<G: Float>(self) -> Quad<G> {
        let [a, b, c, d] = self.lanes;
        Quad::new([G::of(a.as_f64()), G::of(b.as_f64()), G::of(c.as_f64()), G::of(d.as_f64())])
    }

    #[inline(always)]
    pub fn is_finite(&self) -> bool {
        self.lanes.iter().all(|lane| lane.is_finite())
    }
}

/// A vector as a world stores it: `x, y, z` and a fourth float that means nothing to you. A slice of
/// them can go to a graphics card as it is.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct PaddedVector<F: Float = f64>(Quad<F>);

impl<F: Float> PaddedVector<F> {
    /// The vector.
    #[inline(always)]
    pub fn vector(&self) -> Vector3<F> {
        self.0.xyz()
    }
}

impl<F: Float> std::fmt::Debug for PaddedVector<F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.lanes[..3].fmt(f)
    }
}
