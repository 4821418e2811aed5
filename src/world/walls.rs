use std::fmt;

use nalgebra::{Isometry3, Vector3};

use super::World;
use crate::dynamics::Dynamics;
use crate::error::finite_vector;
use crate::scene::Stale;
use crate::wall::{Shape, WallBody};
use crate::{Float, MaterialId, Result, Wall, WallId};

/// # Walls
impl<F: Float> World<F> {
    /// Adds a wall.
    pub fn add_wall(&mut self, wall: Wall) -> Result<WallId> {
        self.dynamics.add_wall(wall.into_body()?)
    }

    /// Removes a wall and ends its contacts.
    pub fn remove_wall(&mut self, id: WallId) -> Result<()> {
        self.dynamics.remove_wall(id).map(drop)
    }

    /// Reads one wall.
    pub fn wall(&self, id: WallId) -> Result<WallView<'_>> {
        Ok(WallView { id, wall: self.dynamics.scene.walls.get(id)? })
    }

    /// Edits one wall.
    pub fn wall_mut(&mut self, id: WallId) -> Result<WallMut<'_, F>> {
        self.wall(id)?;
        Ok(WallMut { id, dynamics: &mut self.dynamics })
    }

    /// Every wall, in the order of the handles.
    pub fn walls(&self) -> impl Iterator<Item = WallView<'_>> + Clone {
        self.dynamics.scene.walls.iter().map(|(id, wall)| WallView { id, wall })
    }
}

/// One wall of a world.
#[derive(Clone, Copy, Debug)]
pub struct WallView<'w> {
    id: WallId,
    pub(crate) wall: &'w WallBody,
}

impl<'w> WallView<'w> {
    /// Its handle.
    pub fn id(&self) -> WallId {
        self.id
    }

    /// Its shape, in its own frame.
    pub fn shape(&self) -> &'w dyn Shape {
        &*self.wall.shape
    }

    /// Its material.
    pub fn material(&self) -> MaterialId {
        self.wall.material
    }

    /// Where its frame is.
    pub fn pose(&self) -> Isometry3<f64> {
        self.wall.state.pose
    }

    /// The force of the grains on it as of the last step, in N.
    pub fn force(&self) -> Vector3<f64> {
        self.wall.state.force
    }

    /// The torque of the grains about the origin of its frame, in N·m.
    pub fn torque(&self) -> Vector3<f64> {
        self.wall.state.torque
    }
}

/// Edits one wall of a world.
pub struct WallMut<'w, F: Float> {
    pub(crate) id: WallId,
    pub(crate) dynamics: &'w mut Dynamics<F>,
}

impl<F: Float> WallMut<'_, F> {
    /// Places its frame at once, with no velocity.
    pub fn set_pose(&mut self, pose: Isometry3<f64>) -> Result<()> {
        self.dynamics.scene.walls.get_mut(self.id)?.set_pose(pose)?;
        self.dynamics.contacts.outdate_wall_lists();
        self.dynamics.scene.stale |= Stale::LOADS;
        Ok(())
    }

    /// Moves it at a constant velocity from now on, in m/s.
    pub fn set_velocity(&mut self, velocity: impl Into<Vector3<f64>>) -> Result<()> {
        let velocity = finite_vector("a wall's velocity", velocity.into())?;
        self.dynamics.scene.walls.get_mut(self.id)?.state.velocity = velocity;
        Ok(())
    }
}

impl<F: Float> fmt::Debug for WallMut<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("WallMut").field(&self.id).finish()
    }
}
