use std::sync::{Arc, OnceLock};

use nalgebra::{Isometry3, Vector3};

use super::drive::{Drive, INSTANT};
use super::motion::Path;
use super::no_surface::NoSurface;
use super::shape::MeshShape;
use super::state::checked_pose;
use super::{Flight, Free, Motion, Shape, WallState};
use crate::handle::Arena;
use crate::law::ROOM_TEMPERATURE;
use crate::rotation::mean_spin;
use crate::{Dimensions, MaterialId, Result, Sphere, WallId};

/// The description of a wall, to pass to [`World::add_wall`](crate::World::add_wall).
#[derive(Clone, Debug)]
pub struct Wall {
    /// `None` for a wall that is only spheres.
    shape: Option<Arc<dyn Shape>>,
    material: MaterialId,
    pose: Isometry3<f64>,
    motion: Motion,
    spheres: Vec<Sphere>,
}

impl Wall {
    /// A rigid wall at rest, which takes friction and the like from the grain that touches it.
    pub fn new(shape: impl Shape) -> Self {
        Self { shape: Some(Arc::new(shape)), ..Self::rough([]) }
    }

    /// A wall made only of spheres, such as a rough floor or a cutting tool.
    ///
    /// Their positions are in the wall's frame, and they may overlap. Each keeps its own material
    /// and becomes a particle of the world, which moves with the wall and touches no other wall.
    pub fn rough(spheres: impl IntoIterator<Item = Sphere>) -> Self {
        Self {
            shape: None,
            material: MaterialId::RIGID,
            pose: Isometry3::identity(),
            motion: Motion::rest(),
            spheres: spheres.into_iter().collect(),
        }
    }

    /// Adds spheres to the wall, as in [`rough`](Self::rough). The shape stops grains that pass
    /// between them.
    #[must_use]
    pub fn lined_with(mut self, spheres: impl IntoIterator<Item = Sphere>) -> Self {
        self.spheres.extend(spheres);
        self
    }

    /// Makes the shape of a material, which mixes with a grain's as another grain's would.
    #[must_use]
    pub fn material(self, material: MaterialId) -> Self {
        Self { material, ..self }
    }

    /// Places the shape's frame in the world.
    #[must_use]
    pub fn pose(self, pose: Isometry3<f64>) -> Self {
        Self { pose, ..self }
    }

    /// Sets the motion, which starts when the wall is added.
    #[must_use]
    pub fn motion(self, motion: Motion) -> Self {
        Self { motion, ..self }
    }

    /// The wall at rest, and the motion and spheres that it is to be given.
    pub(crate) fn into_parts(self) -> Result<(WallBody, Motion, Vec<Sphere>)> {
        let Self { shape, material, pose, motion, spheres } = self;
        if shape.is_none() && spheres.is_empty() {
            return Err(crate::Error::invalid_input("a rough wall", "it has no spheres"));
        }
        if shape.is_none() && material != MaterialId::RIGID {
            let cause = "it has no surface to make of a material; give its spheres the material";
            return Err(crate::Error::invalid_input("a rough wall", cause));
        }
        let body = WallBody {
            shape: shape.unwrap_or_else(|| Arc::new(NoSurface)),
            material,
            state: WallState { pose: checked_pose(pose)?, ..WallState::default() },
            drive: Drive::default(),
            free: None,
            paths: Vec::new(),
            temperature: ROOM_TEMPERATURE,
            last_stride: None,
            facets: Arc::default(),
        };
        Ok((body, motion, spheres))
    }
}

pub(crate) type Walls = Arena<WallId, WallBody>;

/// A wall in a world.
#[derive(Clone, Debug)]
pub(crate) struct WallBody {
    pub shape: Arc<dyn Shape>,
    pub material: MaterialId,
    pub state: WallState,
    pub drive: Drive,
    /// With it, the drive has nothing but conveyors.
    pub free: Option<Box<Free>>,
    /// The user's functions that the drive calls, in order.
    pub paths: Vec<Path>,
    /// What laws read as the second body's temperature, in K.
    pub temperature: f64,
    /// Of the last drift. It is read only within that step, so it is not saved.
    pub last_stride: Option<Stride>,
    /// The triangles that stand for the shape where convex grains meet it, made when first needed.
    pub facets: Arc<OnceLock<Option<MeshShape>>>,
}

/// The steady motion that leads from one pose of a wall to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stride {
    /// Of the pose's origin.
    pub velocity: Vector3<f64>,
    pub spin: Vector3<f64>,
}

impl WallBody {
    /// How the wall moved in the drift that has just ended.
    #[inline]
    pub fn stride(&self) -> Stride {
        let WallState { velocity, spin, .. } = self.state;
        self.last_stride.filter(|_| spin != Vector3::zeros()).unwrap_or(Stride { velocity, spin })
    }

    #[inline]
    pub fn can_move(&self) -> bool {
        !self.drive.is_at_rest() || self.free.is_some()
    }

    /// One over the mass that a push along `normal` meets at `point`.
    #[inline(always)]
    pub fn inverse_mass(&self, point: Vector3<f64>, normal: Vector3<f64>) -> f64 {
        self.free.as_ref().map_or(0.0, |free| free.inverse_mass(&self.state, point, normal))
    }

    pub fn has_surface(&self) -> bool {
        !(&*self.shape as &dyn std::any::Any).is::<NoSurface>()
    }

    /// A copy that has jumped to `pose` at `time`, and whose motion goes on from there.
    pub fn with_pose(&self, pose: Isometry3<f64>, time: f64) -> Result<Self> {
        let mut state = WallState { pose: checked_pose(pose)?, ..self.state };
        if let Some(mut free) = self.free.clone() {
            free.launch(&mut state, free.mount.motion_of(&self.state));
            state.surface_velocity = self.belt_at(&state);
            return Ok(Self { state, free: Some(free), ..self.clone() });
        }
        let drive = self.drive.resumed(&self.paths, &state, time)?;
        drive.place(&self.paths, &mut state, time, -INSTANT)?;
        Ok(Self { state, drive, ..self.clone() })
    }

    /// A copy that starts `motion` at `time`.
    pub fn with_motion(&self, motion: Motion, time: f64, dimensions: Dimensions) -> Result<Self> {
        let bodies = motion.bodies.clone();
        let (drive, paths) = Drive::new(motion, time, self.state.pose, dimensions)?;
        let mut state = self.state;
        (state.control.shift, state.control.velocity) = (Vector3::zeros(), Vector3::zeros());
        drive.place(&paths, &mut state, time, -INSTANT)?;
        state.pose = self.state.pose;
        state.flight = Flight::default();
        let free = match bodies[..] {
            [] => None,
            [body] if drive.suits_free_wall() => {
                let (mount, motion) = body.mount(&*self.shape, &self.state, dimensions)?;
                let applied = self.free.as_ref().map(|free| free.applied).unwrap_or_default();
                let mut free = Free::new(mount, applied, &state.pose);
                free.launch(&mut state, motion);
                Some(Box::new(free))
            }
            _ => {
                let cause = "it combines only with a conveyor; drive one of its freedoms instead";
                return Err(crate::Error::invalid_input("a wall's free motion", cause));
            }
        };
        Ok(Self { state, drive, paths, free, ..self.clone() })
    }

    fn belt_at(&self, state: &WallState) -> Vector3<f64> {
        self.drive.belt(state.pose.rotation * self.drive.start_pose.rotation.inverse())
    }

    /// Moves the wall through `duration`, which ends at `time`.
    pub fn advance(&mut self, time: f64, duration: f64, dimensions: Dimensions) -> Result<()> {
        let mut state = self.state;
        state.control.shift += state.control.velocity * duration;
        if let Some(free) = &mut self.free {
            free.drift(&mut state, duration)?;
            state.surface_velocity = self.belt_at(&state);
        } else {
            self.drive.place(&self.paths, &mut state, time, duration)?;
        }
        if !self.paths.is_empty() {
            dimensions.check_in_plane("the velocity of a wall's path", state.velocity)?;
            dimensions.check_about_normal("the spin of a wall's path", state.spin)?;
        }
        let velocity = (state.origin() - self.state.origin()) / duration;
        let spin = mean_spin([self.state.pose.rotation, state.pose.rotation], duration);
        self.last_stride = spin.map(|spin| Stride { velocity, spin });
        self.state = state;
        Ok(())
    }
}
