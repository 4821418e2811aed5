//! Moving walls, pushing the free ones, and steering servos.

use super::{Change, Dynamics};
use crate::engine::body::is_wall_member;
use crate::engine::contact::WallTravel;
use crate::float::widen;
use crate::{Float, Result, WallId};

impl<F: Float> Dynamics<F> {
    /// Moves the walls through the drift of `duration` that the clock has just made.
    #[inline]
    pub(super) fn move_walls(&mut self, duration: f64) -> Result<WallTravel> {
        let (scene, mut travel, mut outcome) = (&mut self.scene, WallTravel::default(), Ok(()));
        for (_, wall) in scene.walls.iter_mut() {
            if wall.can_move() && duration != 0.0 {
                let before = wall.state.pose;
                outcome = outcome.and(wall.advance(scene.time, duration, scene.dimensions));
                travel.include(&before, &wall.state.pose);
            }
        }
        // The drift ends here, before it has told the lists how far anything went.
        outcome.map(|()| travel).inspect_err(|_| self.note(Change::Place))
    }

    #[inline]
    pub(super) fn kick_walls(&mut self, duration: f64) {
        for (_, wall) in self.scene.walls.iter_mut() {
            wall.state.add_impulse(duration);
            if let Some(free) = &wall.free {
                free.kick(&mut wall.state, duration);
            }
        }
    }

    pub fn has_free_walls(&self) -> bool {
        self.scene.walls.iter().any(|(_, wall)| wall.free.is_some())
    }

    /// Follows the grains' loads on the walls.
    #[inline]
    pub fn load_free_walls(&mut self) {
        for (_, wall) in self.scene.walls.iter_mut() {
            if let Some(free) = &wall.free {
                free.find_load(&mut wall.state, widen(self.scene.gravity));
            }
        }
    }

    /// Sets each servo's velocity for the coming step, from committed forces only. `total` adds
    /// up a number over the ranks that share the world.
    #[inline]
    pub fn steer_walls(&mut self, total: impl Fn(f64) -> Result<f64>) -> Result<()> {
        if self.scene.walls.is_empty() {
            return Ok(());
        }
        let steered =
            self.scene.walls.iter().filter(|(_, wall)| wall.drive.servos().next().is_some());
        let steered: smallvec::SmallVec<[WallId; 8]> = steered.map(|(id, _)| id).collect();
        steered.into_iter().try_for_each(|id| self.steer(id, &total))
    }

    fn steer(&mut self, id: WallId, total: impl Fn(f64) -> Result<f64>) -> Result<()> {
        let (scene, wall) = (&self.scene, self.scene.walls.get(id)?);
        let (mut control, force) = (wall.state.control, wall.state.force);
        let bodies = &scene.bodies;
        let least_drag = || total(self.contacts.least_drag(scene, id, self.time_step)?);
        let grains = (0..bodies.len())
            .filter(|&slot| !is_wall_member(bodies, slot) && !bodies.is_ghost(slot));
        let mass = || total(grains.map(|slot| bodies.mass(slot).as_f64()).sum());
        control.gauge(force, scene.steps, least_drag, mass)?;
        let scales = (self.smallest_radius, self.time_step);
        control.steer(wall.drive.servos(), &scene.walls, force, scales)?;
        self.scene.walls.get_mut(id)?.state.control = control;
        Ok(())
    }
}
