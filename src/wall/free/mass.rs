//! The mass and the inertia of a wall.

use std::any::Any;
use std::f64::consts::PI;

use nalgebra::{Matrix3, Vector3};
use serde::Serialize;

use crate::error::{finite_vector, within};
use crate::geometry::{Moments, principal_axes};
use crate::wall::Shape;
use crate::wall::shape::{Cuboid, MeshShape, Outline, Revolved, Side, SphereShape};
use crate::{Error, Result};

/// In the shape's frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Mass {
    pub mass: f64,
    pub center: Vector3<f64>,
    /// About that centre.
    pub inertia: Matrix3<f64>,
}

impl Mass {
    pub fn enclosed_by(shape: &dyn Shape, density: f64) -> Result<Self> {
        within("a free wall's density", density, 1e-30, 1e30)?;
        let Some(Self { mass, center, inertia }) = Self::at_unit_density(shape) else {
            let cause = "its shape encloses no solid with the grains outside; close the mesh, or give the mass with `FreeBody::new`";
            return Err(Error::invalid_input("a free wall", cause));
        };
        Ok(Self { mass: mass * density, center, inertia: inertia * density })
    }

    fn at_unit_density(shape: &dyn Shape) -> Option<Self> {
        let any: &dyn Any = shape;
        if let Some(mesh) = any.downcast_ref::<MeshShape>() {
            let solid = mesh.solid()?;
            let (mass, center) = (solid.volume(), solid.center_of_mass());
            return Some(Self { mass, center, inertia: solid.inertia() });
        }
        if let Some(Cuboid { bounds, side: Side::Outside }) = any.downcast_ref() {
            let (mass, squares) = (bounds.size().product(), bounds.size().map(|it| it * it));
            let moments = squares.map(|own| mass * (squares.sum() - own) / 12.0);
            let inertia = Matrix3::from_diagonal(&moments);
            return Some(Self { mass, center: bounds.center(), inertia });
        }
        if let Some(&SphereShape { center, radius, side: Side::Outside }) = any.downcast_ref() {
            let mass = 4.0 / 3.0 * PI * radius.powi(3);
            let inertia = Matrix3::identity() * (0.4 * mass * radius * radius);
            return Some(Self { mass, center, inertia });
        }
        match Revolved::of(shape)?.clone().into() {
            Outline::Frustum { ends, side: Some(Side::Outside) } => Some(Self::of_frustum(ends)),
            _ => None,
        }
    }

    /// Three slices at Gauss's points are exact, since no moment is above the fourth degree.
    fn of_frustum([(start, first), (end, last)]: [(Vector3<f64>, f64); 2]) -> Self {
        let (axis, offset) = ((end - start).normalize(), 0.15f64.sqrt());
        let mut whole = Moments::default();
        for (along, weight) in [(0.5 - offset, 5.0), (0.5, 8.0), (0.5 + offset, 5.0)] {
            let square = (first + (last - first) * along).powi(2);
            let measure = PI * square * (end - start).norm() * weight / 18.0;
            let second = (Matrix3::identity() - axis * axis.transpose()) * (measure * square / 4.0);
            let slice = Moments { measure, first: Vector3::zeros(), second };
            whole += slice.shifted((end - start) * along);
        }
        Self { mass: whole.measure, center: start + whole.center(), inertia: whole.inertia() }
    }

    pub fn check(&self) -> Result<()> {
        within("a free wall's mass", self.mass, 1e-30, 1e30)?;
        finite_vector("a free wall's centre of mass", self.center)?;
        let size = self.inertia.abs().sum();
        within("the size of a free wall's inertia", size, 1e-60, 1e60)?;
        if (self.inertia - self.inertia.transpose()).amax() > 1e-9 * size {
            return Err(Error::invalid_input("a free wall's inertia", "it is not symmetric"));
        }
        let least = principal_axes(self.inertia).0[0];
        within("a free wall's least moment of inertia", least, 1e-12 * size, 1e60).map(drop)
    }
}
