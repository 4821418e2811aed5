//! Wear in a distributed world. A sphere's goes with it, and that of walls collects on rank 0.

use std::collections::BTreeMap;
use std::mem::take;

use super::{Archard, Finnie, Wear, WornOut};
use crate::engine::dynamics::{Travels, decode, encode, handles};
use crate::engine::scene::Scene;
use crate::sorting::Arrange;
use crate::{Counterpart, Float, Result, WallId};

type Cargo = (Vec<(Counterpart, Archard)>, Vec<(Counterpart, f64)>, Vec<(Counterpart, Finnie)>);
type Records = (Vec<(Counterpart, f64)>, BTreeMap<(WallId, u32), f64>, Vec<WornOut>);

fn is_wall(body: &Counterpart) -> bool {
    matches!(body, Counterpart::Wall(_))
}

impl<F: Float> Travels<F> for Wear {
    fn pack(&self, scene: &Scene<F>, slots: &[u32]) -> Result<Vec<u8>> {
        let ids = handles(scene, slots);
        let bodies = || ids.iter().map(|&id| Counterpart::Particle(id));
        let laws: Vec<_> = bodies().filter_map(|body| self.laws.get_key_value(&body)).collect();
        let volumes: Vec<_> =
            bodies().filter_map(|body| self.volumes.get_key_value(&body)).collect();
        let erosion: Vec<_> =
            bodies().filter_map(|body| self.erosion.get_key_value(&body)).collect();
        encode(&(laws, volumes, erosion))
    }

    fn unpack(&mut self, _: &mut Scene<F>, bytes: &[u8]) -> Result<()> {
        let (laws, volumes, erosion): Cargo = decode(bytes)?;
        self.laws.extend(laws);
        self.volumes.extend(volumes);
        self.erosion.extend(erosion);
        Ok(())
    }

    fn forget(&mut self, scene: &mut Scene<F>) {
        let stays = |body: &Counterpart| !matches!(*body, Counterpart::Particle(id) if !scene.bodies.owns(id));
        self.laws.retain(|body, _| stays(body));
        self.volumes.retain(|body, _| stays(body));
        self.erosion.retain(|body, _| stays(body));
    }

    fn take_records(&mut self) -> Result<Vec<u8>> {
        let walls = self.volumes.iter().rev().take_while(|(body, _)| is_wall(body));
        let walls: Vec<_> = walls.map(|(&wall, &volume)| (wall, volume)).collect();
        for (wall, _) in &walls {
            self.volumes.remove(wall);
        }
        encode(&(walls, take(&mut self.parts), take(&mut self.worn_out)))
    }

    fn add_records(&mut self, bytes: &[u8]) -> Result<()> {
        let (walls, parts, worn_out): Records = decode(bytes)?;
        walls.into_iter().for_each(|(wall, lost)| *self.volumes.entry(wall).or_default() += lost);
        parts.into_iter().for_each(|(part, lost)| *self.parts.entry(part).or_default() += lost);
        if !worn_out.is_empty() {
            self.worn_out.extend(worn_out);
            self.worn_out
                .arrange_by(|a, b| a.time.total_cmp(&b.time).then(a.particle.cmp(&b.particle)));
        }
        Ok(())
    }

    fn common(&self) -> Result<Vec<u8>> {
        let laws: Vec<_> = self.laws.iter().filter(|(body, _)| is_wall(body)).collect();
        encode(&(laws, self.erosion.iter().filter(|(body, _)| is_wall(body)).collect::<Vec<_>>()))
    }
}
