use std::any::Any;

use super::World;
use crate::engine::dynamics::Change;
use crate::precompiled::precompiled;
use crate::wall::shape::MeshShape;
use crate::wear::{Archard, Finnie, Wear, WornOut};
use crate::{Counterpart, Error, Float, Result, WallId};

/// # Wear
impl<F: Float> World<F> {
    /// Makes a wall with its spheres, or one sphere, wear by `law` from now on. A sphere's own law
    /// comes before its wall's. A member of a clump is refused, since a clump cannot lose one.
    pub fn set_wear(&mut self, body: impl Into<Counterpart>, law: Archard) -> Result<()> {
        let body = body.into();
        law.validate()?;
        self.start_wear(body)?.laws.insert(body, law);
        Ok(())
    }

    /// As [`set_wear`](Self::set_wear), for erosion by impacts. A body may have both laws.
    pub fn set_erosion(&mut self, body: impl Into<Counterpart>, law: Finnie) -> Result<()> {
        let body = body.into();
        law.validate()?;
        self.start_wear(body)?.erosion.insert(body, law);
        Ok(())
    }

    fn start_wear(&mut self, body: Counterpart) -> Result<&mut Wear> {
        precompiled!(|world: &mut World<F>, body: Counterpart| -> Result<&mut Wear> {
            world.worn_volume(body)?;
            if let Counterpart::Particle(id) = body
                && world.particle(id)?.clump().is_some()
            {
                return Err(Error::unsupported(
                    "wear of a clump, which cannot lose members; make the tool a rough wall or bond its grains",
                ));
            }
            world.dynamics.note(Change::Physics);
            Ok(world.dynamics.extensions.get_or_insert_with(Wear::default))
        })(self, body)
    }

    /// The volume worn off a sphere, or off a wall and every sphere that it has had, in m³.
    pub fn worn_volume(&self, body: impl Into<Counterpart>) -> Result<f64> {
        let body = body.into();
        match body {
            Counterpart::Particle(id) => self.particle(id).map(drop)?,
            Counterpart::Wall(id) => self.wall(id).map(drop)?,
        }
        Ok(self.wear().and_then(|wear| wear.volumes.get(&body)).copied().unwrap_or(0.0))
    }

    /// Each part of a wall's surface that has worn, such as a mesh's triangle or a box's face, in
    /// order, with the volume that it has lost, in m³.
    pub fn worn_parts(&self, wall: WallId) -> Result<impl Iterator<Item = (u32, f64)> + Clone> {
        self.wall(wall)?;
        let parts = self
            .wear()
            .into_iter()
            .flat_map(move |wear| wear.parts.range((wall, 0)..=(wall, u32::MAX)));
        Ok(parts.map(|(&(_, part), &volume)| (part, volume)))
    }

    /// The mean depth of wear on each triangle of a mesh wall, in m. The mesh keeps its shape.
    pub fn wear_depths(&self, wall: WallId) -> Result<Vec<f64>> {
        let Some(shape) = (self.wall(wall)?.shape() as &dyn Any).downcast_ref::<MeshShape>() else {
            return Err(Error::invalid_input(
                wall.to_string(),
                "it is not a mesh; read its `worn_parts`",
            ));
        };
        let mut depths = vec![0.0; shape.mesh().faces().len()];
        for (face, volume) in self.worn_parts(wall)? {
            let [a, b, c] = shape.mesh().triangle(face);
            depths[face as usize] = 2.0 * volume / (b - a).cross(&(c - a)).norm();
        }
        Ok(depths)
    }

    /// Every sphere that has worn through, in the order of time and then of the handles.
    pub fn worn_out(&self) -> &[WornOut] {
        self.wear().map_or(&[], |wear| &wear.worn_out)
    }

    fn wear(&self) -> Option<&Wear> {
        self.dynamics.extensions.get()
    }
}
