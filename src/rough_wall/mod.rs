//! Spheres that are part of a wall. They are ordinary slots with every lock set, so they meet
//! grains through the pair loop; the wall places them and collects their loads.

#[cfg(feature = "mpi")]
mod ranks;

use std::collections::BTreeMap;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::engine::body::{Bodies, Locks, MEMBER, WALL_GROUP};
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{Extension, Stage};
use crate::engine::scene::Scene;
use crate::float::{narrow, widen};
use crate::rotation::earlier_velocity;
use crate::{Float, ParticleId, Result, WallId};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct RoughWalls {
    /// Each member's centre in its wall's frame.
    walls: BTreeMap<WallId, BTreeMap<ParticleId, Vector3<f64>>>,
}

impl RoughWalls {
    pub fn is_empty(&self) -> bool {
        self.walls.is_empty()
    }

    /// In the order of the handles.
    pub fn members(&self, wall: WallId) -> impl Iterator<Item = ParticleId> + Clone {
        self.walls.get(&wall).into_iter().flat_map(|members| members.keys().copied())
    }

    /// Every member, with its wall and its centre in that wall's frame.
    pub fn offsets(&self) -> impl Iterator<Item = (ParticleId, WallId, Vector3<f64>)> {
        self.walls.iter().flat_map(|(&wall, members)| {
            members.iter().map(move |(&id, &offset)| (id, wall, offset))
        })
    }

    /// Makes a stored sphere part of `wall`, at `offset` in its frame.
    pub fn attach<F: Float>(
        &mut self,
        bodies: &mut Bodies<F>,
        wall: WallId,
        id: ParticleId,
        offset: Vector3<f64>,
    ) -> Result<()> {
        let (slot, count) = (bodies.slot(id)?, bodies.len());
        bodies.set_locks(slot, Locks::ALL);
        bodies.flags[slot] |= MEMBER;
        bodies.groups.enable(count)[slot] = WALL_GROUP;
        bodies.walls.enable(count)[slot] = Some(wall);
        self.walls.entry(wall).or_default().insert(id, offset);
        Ok(())
    }

    /// Gives a wall's members its pose and velocity. Returns the farthest that one was moved.
    pub fn place<F: Float>(&self, scene: &mut Scene<F>, id: WallId) -> Result<f64> {
        self.place_lagging(scene, id, 0.0)
    }

    /// As [`place`](Self::place), with the velocities of `lag` ago, as free grains have in a step.
    fn place_lagging<F: Float>(&self, scene: &mut Scene<F>, id: WallId, lag: f64) -> Result<f64> {
        let (wall, bodies) = (scene.walls.get(id)?, &mut scene.bodies);
        let (state, stride) = (&wall.state, wall.stride());
        let (velocity, spin) =
            if lag == 0.0 { (state.velocity, state.spin) } else { (stride.velocity, stride.spin) };
        let (rotation, mut farthest) = (state.pose.rotation.to_rotation_matrix(), 0.0f64);
        for (&member, offset) in self.walls.get(&id).into_iter().flatten() {
            let (slot, arm) = (bodies.slot(member)?, rotation * offset);
            let (present, wanted) = (bodies.center(slot), state.origin() + arm);
            // The lists expect a member to stay in the periodic image that it is in.
            let wrap = scene.domain.separation(present, wanted) - (wanted - present);
            bodies.set_center(slot, wanted + wrap);
            bodies.velocities[slot].set_xyz(narrow(velocity + earlier_velocity(spin, arm, lag)));
            bodies.spins[slot].set_xyz(narrow(spin));
            farthest = farthest.max((bodies.center(slot) - present).norm_squared());
        }
        Ok(farthest.sqrt())
    }
}

impl<F: Float> Extension<F> for RoughWalls {
    fn stage(&self) -> Stage {
        Stage::Aggregates
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn add_loads(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, _: Pass) -> Result<()> {
        for (&id, members) in &self.walls {
            let state = &mut scene.walls.get_mut(id)?.state;
            let rotation = state.pose.rotation.to_rotation_matrix();
            for (&member, offset) in members {
                let load = &scene.bodies.loads[scene.bodies.slot(member)?];
                let force = widen(load.force.xyz());
                state.force += force;
                state.torque += widen(load.torque.xyz()) + (rotation * offset).cross(&force);
            }
        }
        Ok(())
    }

    fn drift(&mut self, scene: &mut Scene<F>, _duration: f64, lag: f64) -> Result<f64> {
        let mut farthest = 0.0f64;
        for &id in self.walls.keys() {
            if scene.walls.get(id)?.can_move() {
                farthest = farthest.max(self.place_lagging(scene, id, lag)?);
            }
        }
        Ok(farthest)
    }

    /// Between steps, members show the velocity of the place where they are.
    fn after_step(
        &mut self,
        scene: &mut Scene<F>,
        _: &Contacts<F>,
        _: f64,
    ) -> Result<Vec<ParticleId>> {
        for &id in self.walls.keys() {
            let wall = scene.walls.get(id)?;
            if wall.state.spin != Vector3::zeros() || wall.free.is_some() {
                self.place(scene, id)?;
            }
        }
        Ok(Vec::new())
    }

    fn removing(&mut self, _scene: &mut Scene<F>, id: ParticleId) {
        self.walls.retain(|_, members| members.remove(&id).is_none() || !members.is_empty());
    }
}
