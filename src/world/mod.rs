//! The world: building it, editing it, running it and reading it. It has no physics of its own.

mod bonds;
mod builder;
mod cell;
mod clumps;
mod fill;
mod flow;
mod fluid;
mod forces;
mod free_walls;
mod heat;
mod laws;
mod materials;
mod measures;
mod particle;
mod particles;
mod physics;
mod queries;
mod reshape;
mod run;
mod slices;
mod time_step;
mod totals;
mod values;
mod walls;
mod warnings;
mod wear;

use std::fmt;

use nalgebra::Vector3;

pub use builder::WorldBuilder;
pub use particle::{Particle, ParticleMut};
pub use walls::{WallMut, WallView};

use crate::engine::body::representable;
use crate::engine::contact::ContactMap;
use crate::engine::dynamics::Dynamics;
use crate::flow::Flow;
use crate::geometry::Domain;
use crate::integrator::StoredIntegrator;
use crate::precompiled::precompiled;
use crate::{Dimensions, Float, Result};

/// Grains, walls and the laws between them, in `f32` or `f64`.
///
/// It is `Send + Sync`. A clone continues exactly as the original would.
pub struct World<F: Float = f64> {
    pub(crate) dynamics: Dynamics<F>,
    pub(crate) integrator: Box<dyn StoredIntegrator<F>>,
    pub(crate) flow: Flow,
}

impl<F: Float> World<F> {
    /// Starts a world with Hertz–Mindlin contacts, velocity Verlet, no gravity and open axes.
    pub fn builder() -> WorldBuilder<F> {
        WorldBuilder::default()
    }

    /// The simulated time, in s.
    pub fn time(&self) -> f64 {
        self.dynamics.scene.time
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.dynamics.scene.steps
    }

    /// The acceleration of gravity, in m/s².
    pub fn gravity(&self) -> Vector3<F> {
        self.dynamics.scene.gravity
    }

    /// Changes the acceleration of gravity.
    pub fn set_gravity(&mut self, gravity: impl Into<Vector3<f64>>) -> Result<()> {
        let (scene, gravity) = (&mut self.dynamics.scene, gravity.into());
        scene.dimensions.check_in_plane("gravity", gravity)?;
        scene.gravity = representable("gravity", gravity)?;
        self.note_gravity();
        Ok(())
    }

    /// Which axes are periodic.
    pub fn domain(&self) -> &Domain {
        &self.dynamics.scene.domain
    }

    /// Whether the world is three-dimensional or planar.
    pub fn dimensions(&self) -> Dimensions {
        self.dynamics.scene.dimensions
    }

    /// The contacts as of the last step, or of [`refresh`](Self::refresh), with their history.
    pub fn contacts(&self) -> ContactMap<'_, F> {
        precompiled!(|world: &World<F>| -> ContactMap<'_, F> {
            ContactMap::new(
                &world.dynamics.scene,
                &world.dynamics.contacts,
                world.dynamics.time_step,
            )
        })(self)
    }
}

// `Float` implies `Clone`. The bound is spelled as it was released, for the check of the API.
impl<F: Clone + Float> Clone for World<F> {
    fn clone(&self) -> Self {
        precompiled!(|world: &World<F>| -> World<F> {
            let World { dynamics, integrator, flow } = world;
            World { dynamics: dynamics.clone(), integrator: integrator.clone(), flow: flow.clone() }
        })(self)
    }
}

impl<F: Float> fmt::Debug for World<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("World")
            .field("particles", &self.particle_count())
            .field("walls", &self.dynamics.scene.walls.len())
            .field("laws", &self.dynamics.contacts.kernel.names())
            .field("integrator", &self.integrator.name())
            .field("time", &self.time())
            .finish_non_exhaustive()
    }
}
