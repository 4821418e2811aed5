use std::sync::Arc;

use nalgebra::Isometry3;

use super::{Shape, WallState};
use crate::error::{finite_vector, within};
use crate::handle::Arena;
use crate::law::ROOM_TEMPERATURE;
use crate::{MaterialId, Result, WallId};

/// The description of a wall, to pass to [`World::add_wall`](crate::World::add_wall).
#[derive(Clone, Debug)]
pub struct Wall {
    shape: Arc<dyn Shape>,
    material: MaterialId,
    pose: Isometry3<f64>,
}

impl Wall {
    /// A rigid wall at rest, which takes friction and the like from the grain that touches it.
    pub fn new(shape: impl Shape) -> Self {
        Self { shape: Arc::new(shape), material: MaterialId::RIGID, pose: Isometry3::identity() }
    }

    /// Makes the wall of a material, which mixes with a grain's as another grain's would.
    #[must_use]
    pub fn material(self, material: MaterialId) -> Self {
        Self { material, ..self }
    }

    /// Places the shape's frame in the world.
    #[must_use]
    pub fn pose(self, pose: Isometry3<f64>) -> Self {
        Self { pose, ..self }
    }

    pub(crate) fn into_body(self) -> Result<WallBody> {
        let Self { shape, material, pose } = self;
        let mut body = WallBody {
            shape,
            material,
            state: WallState::default(),
            temperature: ROOM_TEMPERATURE,
        };
        body.set_pose(pose)?;
        Ok(body)
    }
}

pub(crate) type Walls = Arena<WallId, WallBody>;

/// A wall in a world.
#[derive(Clone, Debug)]
pub(crate) struct WallBody {
    pub shape: Arc<dyn Shape>,
    pub material: MaterialId,
    pub state: WallState,
    /// What laws read as the second body's temperature, in K.
    pub temperature: f64,
}

impl WallBody {
    pub fn set_pose(&mut self, pose: Isometry3<f64>) -> Result<()> {
        finite_vector("a wall's position", pose.translation.vector)?;
        within("the norm of a wall's rotation", pose.rotation.quaternion().norm(), 0.999, 1.001)?;
        self.state.pose = pose;
        Ok(())
    }

    /// Moves the wall through `duration`, which ends at `_time`.
    #[inline]
    pub fn advance(&mut self, _time: f64, duration: f64) -> Result<()> {
        self.state.pose.translation.vector += self.state.velocity * duration;
        Ok(())
    }
}
