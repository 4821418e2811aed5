use std::fmt;

use nalgebra::{Isometry3, Vector3};

use super::World;
use crate::engine::dynamics::{Change, Dynamics};
use crate::engine::scene::Stale;
use crate::error::within;
use crate::precompiled::precompiled;
use crate::rough_wall::RoughWalls;
use crate::wall::{Freedom, Motion, Shape, WallBody, WallState, checked_pose};
use crate::{Error, Float, MaterialId, ParticleId, Result, Wall, WallId};

/// # Walls
impl<F: Float> World<F> {
    /// Adds a wall.
    pub fn add_wall(&mut self, wall: Wall) -> Result<WallId> {
        precompiled!(|world: &mut World<F>, wall: Wall| -> Result<WallId> {
            let (wall, motion, spheres) = wall.into_parts()?;
            let wall = wall.with_motion(motion, world.time(), world.dimensions())?;
            check(&world.dynamics, &wall, !spheres.is_empty())?;
            let members = spheres.iter().map(|&sphere| world.to_body(sphere));
            let members = members.collect::<Result<Vec<_>>>()?;
            if members.iter().any(|body| body.velocity.amax() + body.spin.amax() > F::ZERO) {
                let cause =
                    "one of its spheres has a velocity or spin; give the wall a motion instead";
                return Err(Error::invalid_input("a rough wall", cause));
            }
            let dynamics = &mut world.dynamics;
            dynamics.admit(&members)?;
            let id = dynamics.add_wall(wall)?;
            for (body, sphere) in members.iter().zip(&spheres) {
                let member = dynamics.push(body);
                let rough = dynamics.extensions.get_or_insert_with(RoughWalls::default);
                rough.attach(&mut dynamics.scene.bodies, id, member, sphere.center())?;
            }
            place_members(dynamics, id)?;
            Ok(id)
        })(self, wall)
    }

    /// Removes a wall, with its spheres, and ends its contacts.
    pub fn remove_wall(&mut self, id: WallId) -> Result<()> {
        precompiled!(|world: &mut World<F>, id: WallId| -> Result<()> {
            let members: Vec<_> = world.wall(id)?.particles().collect();
            let measures = |wall: &WallBody| wall.drive.servos().any(|servo| servo.measures(id));
            if let Some(user) = world.walls().find(|other| other.id != id && measures(other.wall)) {
                let cause = format!("the servo of {} measures its area from it", user.id);
                return Err(Error::invalid_input(id.to_string(), cause));
            }
            members.into_iter().try_for_each(|member| world.dynamics.remove(member))?;
            if world.dynamics.extensions.get().is_some_and(RoughWalls::is_empty) {
                world.dynamics.extensions.remove::<RoughWalls>();
            }
            world.dynamics.remove_wall(id).map(drop)
        })(self, id)
    }

    /// Reads one wall.
    pub fn wall(&self, id: WallId) -> Result<WallView<'_>> {
        let rough = self.dynamics.extensions.get();
        Ok(WallView { id, wall: self.dynamics.scene.walls.get(id)?, rough })
    }

    /// Edits one wall.
    pub fn wall_mut(&mut self, id: WallId) -> Result<WallMut<'_, F>> {
        self.wall(id)?;
        Ok(WallMut { id, dynamics: &mut self.dynamics })
    }

    /// Every wall, in the order of the handles.
    pub fn walls(&self) -> impl Iterator<Item = WallView<'_>> + Clone {
        let rough = self.dynamics.extensions.get();
        self.dynamics.scene.walls.iter().map(move |(id, wall)| WallView { id, wall, rough })
    }
}

/// Refuses a pose or a motion that does not suit the world, or the wall's spheres.
fn check<F: Float>(dynamics: &Dynamics<F>, wall: &WallBody, is_rough: bool) -> Result<()> {
    let (scene, pose) = (&dynamics.scene, wall.state.pose);
    wall.drive.servos().try_for_each(|servo| servo.target(&scene.walls).map(drop))?;
    if !is_rough {
        return Ok(());
    }
    if wall.drive.is_conveyor() {
        return Err(Error::unsupported(
            "a conveyor made of spheres; translate the wall along a periodic axis instead",
        ));
    }
    crate::engine::body::representable::<F>("a rough wall's position", pose.translation.vector)?;
    scene.dimensions.check_in_plane("a rough wall's position", pose.translation.vector)?;
    scene.dimensions.check_about_normal("a rough wall's rotation", pose.rotation.imag())
}

fn place_members<F: Float>(dynamics: &mut Dynamics<F>, id: WallId) -> Result<f64> {
    let rough = dynamics.extensions.get::<RoughWalls>();
    rough.map_or(Ok(0.0), |rough| rough.place(&mut dynamics.scene, id))
}

/// One wall of a world.
#[derive(Clone, Copy, Debug)]
pub struct WallView<'w> {
    id: WallId,
    pub(crate) wall: &'w WallBody,
    rough: Option<&'w RoughWalls>,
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

    /// The velocity of the origin of its frame over the last step, in m/s.
    pub fn velocity(&self) -> Vector3<f64> {
        self.wall.state.velocity
    }

    /// Its angular velocity over the last step, in rad/s.
    pub fn spin(&self) -> Vector3<f64> {
        self.wall.state.spin
    }

    /// The spheres that are part of it, in the order of the handles.
    pub fn particles(&self) -> impl Iterator<Item = ParticleId> + Clone + use<'w> {
        let id = self.id;
        self.rough.into_iter().flat_map(move |rough| rough.members(id))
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
    /// Places its frame at once. Grains feel no friction from the jump; for that, use
    /// [`move_to`](Self::move_to). Its motion goes on from there, about the same axes.
    pub fn set_pose(&mut self, pose: Isometry3<f64>) -> Result<()> {
        let scene = &self.dynamics.scene;
        self.replace(scene.walls.get(self.id)?.with_pose(pose, scene.time)?)?;
        self.dynamics.contacts.outdate_wall_lists();
        self.dynamics.scene.stale |= Stale::LOADS;
        Ok(())
    }

    /// Replaces its motion, from where it is now. Its contacts keep their history.
    pub fn set_motion(&mut self, motion: Motion) -> Result<()> {
        let scene = &self.dynamics.scene;
        self.replace(scene.walls.get(self.id)?.with_motion(motion, scene.time, scene.dimensions)?)
    }

    /// Replaces its motion by [`Motion::translation`], in m/s.
    pub fn set_velocity(&mut self, velocity: impl Into<Vector3<f64>>) -> Result<()> {
        self.set_motion(Motion::translation(velocity))
    }

    /// Replaces its motion by a steady move that reaches `pose` after `duration` seconds, and stops
    /// there. A move shorter than a step takes that step, even if the world has run a step past
    /// your clock and `duration` is below zero. A program that moves a wall by hand calls this before it runs each frame.
    pub fn move_to(&mut self, pose: Isometry3<f64>, duration: f64) -> Result<()> {
        let from = self.dynamics.scene.walls.get(self.id)?.state.pose;
        let step = precompiled!(|dynamics: &Dynamics<F>| -> f64 {
            // A scene that has no step is for the next run to refuse.
            dynamics.next_step().unwrap_or(0.0)
        })(self.dynamics);
        let earliest = -2.0 * step.max(self.dynamics.pace.schedule.base);
        let duration =
            within("the duration of a wall's move", duration, earliest, f64::MAX)?.max(step);
        self.set_motion(Motion::glide(&from, &checked_pose(pose)?, duration))
    }

    pub(super) fn replace(&mut self, wall: WallBody) -> Result<()> {
        precompiled!(|this: &mut WallMut<'_, F>, wall: WallBody| -> Result<()> {
            let rough = this.dynamics.extensions.get::<RoughWalls>();
            let is_rough = rough.is_some_and(|rough| rough.members(this.id).next().is_some());
            check(this.dynamics, &wall, is_rough)?;
            let rates = |state: WallState| [state.velocity, state.spin, state.surface_velocity];
            let new = rates(wall.state);
            let holds = |wall: &WallBody| {
                let of = |it: Freedom| (it.rate().is_some(), it.spring());
                wall.free.as_ref().map(|free| (free.mount.mass, free.mount.freedoms.map(of)))
            };
            let (is_free, held) = (wall.free.is_some(), holds(&wall));
            let old = std::mem::replace(this.dynamics.scene.walls.get_mut(this.id)?, wall);
            if holds(&old) != held {
                this.dynamics.note(Change::Locks);
            } else if rates(old.state) != new || is_free {
                this.dynamics.note(Change::Motion);
            }
            let moved = place_members(this.dynamics, this.id)?;
            this.dynamics.contacts.note_closing(2.0 * moved);
            Ok(())
        })(self, wall)
    }
}

impl<F: Float> fmt::Debug for WallMut<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("WallMut").field(&self.id).finish()
    }
}
