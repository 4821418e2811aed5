use std::fmt;
use std::sync::Arc;

use nalgebra::Vector3;

use super::tile::{Grains, Parts};
use crate::Result;
use crate::error::finite_vector;

/// A vector at each place and time: an electric or magnetic field, or the velocity of a fluid.
///
/// A vector or an array is a uniform field, and a closure of position and time is any other.
pub trait Field: Send + Sync + 'static {
    /// The value at `position`, in m, which is inside the periodic box, and `time`, in s.
    fn at(&self, position: Vector3<f64>, time: f64) -> Vector3<f64>;

    /// Refuses bad parameters, when the force that holds the field is handed to a world.
    fn validate(&self) -> Result<()> {
        Ok(())
    }
}

impl<C: Fn(Vector3<f64>, f64) -> Vector3<f64> + Send + Sync + 'static> Field for C {
    #[inline(always)]
    fn at(&self, position: Vector3<f64>, time: f64) -> Vector3<f64> {
        self(position, time)
    }
}

impl Field for Vector3<f64> {
    #[inline(always)]
    fn at(&self, _: Vector3<f64>, _: f64) -> Vector3<f64> {
        *self
    }

    fn validate(&self) -> Result<()> {
        finite_vector("a uniform field", *self).map(drop)
    }
}

impl Field for [f64; 3] {
    #[inline(always)]
    fn at(&self, _: Vector3<f64>, _: f64) -> Vector3<f64> {
        (*self).into()
    }

    fn validate(&self) -> Result<()> {
        Vector3::from(*self).validate()
    }
}

/// A field with its type erased: one dynamic call for a tile of grains.
trait StoredField: Field {
    fn sample(&self, grains: &Grains<'_>, parts: &mut Parts);
}

impl<C: Field> StoredField for C {
    fn sample(&self, grains: &Grains<'_>, parts: &mut Parts) {
        grains.sample(
            self,
            parts,
            #[inline(always)]
            |field, grain| field.at(grain.position(), grain.time()),
        );
    }
}

/// A field of any type, so that the forces that hold one need no type parameter.
#[derive(Clone)]
pub(super) struct AnyField(Arc<dyn StoredField>);

impl AnyField {
    pub fn new(field: impl Field) -> Self {
        Self(Arc::new(field))
    }

    pub fn zero() -> Self {
        Self::new([0.0; 3])
    }

    #[inline]
    pub fn around(&self, grain: &super::Grain) -> Vector3<f64> {
        self.0.at(grain.position(), grain.time())
    }

    pub fn sample(&self, grains: &Grains<'_>, parts: &mut Parts) {
        self.0.sample(grains, parts);
    }

    pub fn validate(&self) -> Result<()> {
        self.0.validate()
    }
}

impl fmt::Debug for AnyField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field").finish_non_exhaustive()
    }
}
