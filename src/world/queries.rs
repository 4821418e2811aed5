//! Finding grains by place, and the stress on each triangle of a wall.

use std::any::Any;

use nalgebra::Vector3;

use super::World;
use crate::float::widen;
use crate::measure::Traction;
use crate::precompiled::precompiled;
use crate::query::Query;
use crate::wall::shape::MeshShape;
use crate::{Error, Float, Result, WallId};

/// # Queries
impl<F: Float> World<F> {
    /// Sorts the spheres by place, for ray casts and searches. That takes a few steps' time, so
    /// keep the result for as many questions as you have.
    pub fn query(&self) -> Query<'_, F> {
        precompiled!(|world: &World<F>| -> Query<'_, F> { Query::new(&world.dynamics.scene) })(self)
    }

    /// The pressure and the shear on each triangle of a mesh wall, from the
    /// [`contacts`](Self::contacts) of the last step. Average them over time where a triangle has
    /// few contacts.
    pub fn wall_tractions(&self, wall: WallId) -> Result<Vec<Traction>> {
        precompiled!(|world: &World<F>, id: WallId| -> Result<Vec<Traction>> {
            let wall = world.wall(id)?;
            let Some(shape) = (wall.shape() as &dyn Any).downcast_ref::<MeshShape>() else {
                return Err(Error::invalid_input(
                    id.to_string(),
                    "it is not a mesh; read its `force`",
                ));
            };
            let mut tractions = vec![Traction::default(); shape.mesh().faces().len()];
            for contact in world.contacts().iter().filter(|it| it.second() == id.into()) {
                let [a, b, c] = shape.mesh().triangle(contact.part());
                let area: Vector3<f64> = wall.pose().rotation * (b - a).cross(&(c - a)) * 0.5;
                let side = area.dot(&widen(contact.kinematics().normal())).signum();
                let (normal, stress) =
                    (area.normalize() * side, widen(contact.force()) / area.norm());
                let traction = &mut tractions[contact.part() as usize];
                traction.pressure += stress.dot(&normal);
                traction.shear -= stress - normal * stress.dot(&normal);
            }
            Ok(tractions)
        })(self, wall)
    }
}
