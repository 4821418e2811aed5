//! Rough walls in a distributed world. A rank knows only the members that it owns.

use nalgebra::Vector3;

use super::RoughWalls;
use crate::engine::dynamics::{Travels, decode, encode};
use crate::engine::scene::Scene;
use crate::{Float, ParticleId, Result, WallId};

type Member = (WallId, ParticleId, Vector3<f64>);

impl<F: Float> Travels<F> for RoughWalls {
    fn pack(&self, scene: &Scene<F>, slots: &[u32]) -> Result<Vec<u8>> {
        let mut found: Vec<Member> = Vec::new();
        for id in slots.iter().map(|&slot| scene.bodies.ids[slot as usize]) {
            let mut walls = self.walls.iter();
            found.extend(walls.find_map(|(&wall, members)| Some((wall, id, *members.get(&id)?))));
        }
        encode(&found)
    }

    fn unpack(&mut self, _: &mut Scene<F>, bytes: &[u8]) -> Result<()> {
        for (wall, id, offset) in decode::<Vec<Member>>(bytes)? {
            self.walls.entry(wall).or_default().insert(id, offset);
        }
        Ok(())
    }

    fn forget(&mut self, scene: &mut Scene<F>) {
        self.walls.retain(|_, members| {
            members.retain(|&id, _| scene.bodies.owns(id));
            !members.is_empty()
        });
    }
}
