//! What wear does in a step.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::tile::{CUTTING, RUBBING};
use super::{Archard, Finnie};
use crate::engine::contact::{Contacts, Memos, Pass, Tallies, Watcher};
use crate::engine::dynamics::{Extension, Needs, Stage};
use crate::engine::scene::Scene;
use crate::{Counterpart, Float, MaterialId, ParticleId, Result, WallId};

/// A sphere that wore through and was removed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WornOut {
    /// The handle that it had.
    pub particle: ParticleId,
    /// The wall that it was part of.
    pub wall: Option<WallId>,
    /// When, in s.
    pub time: f64,
    /// Where its centre was, in m.
    pub position: Vector3<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Wear {
    pub laws: BTreeMap<Counterpart, Archard>,
    pub erosion: BTreeMap<Counterpart, Finnie>,
    /// The volume lost by each sphere, and by each wall with its spheres, past and present.
    pub volumes: BTreeMap<Counterpart, f64>,
    /// The volume lost by each part of a wall's surface.
    pub parts: BTreeMap<(WallId, u32), f64>,
    pub worn_out: Vec<WornOut>,
    /// By slot, whether a sphere's contacts are watched. Empty if none's are.
    pub(super) watched: Vec<bool>,
    /// The grains' layout when that was found.
    layout: Option<u64>,
    /// The spheres that have worn through in the step in progress.
    through: BTreeSet<ParticleId>,
}

/// A sphere's own law, or else that of the wall that it is part of.
fn law_of<'a, F: Float, L>(
    laws: &'a BTreeMap<Counterpart, L>,
    scene: &Scene<F>,
    slot: usize,
) -> Option<&'a L> {
    laws.get(&scene.bodies.ids[slot].into())
        .or_else(|| laws.get(&scene.bodies.walls.get(slot)?.into()))
}

/// What one of a body's sums wears off it, by whichever of its laws there is for that.
fn volume(
    laws: (Option<&Archard>, Option<&Finnie>),
    temperature: f64,
    word: usize,
    amount: f64,
) -> f64 {
    let rate = match word {
        RUBBING => laws.0.map(|law| law.rate(temperature)),
        _ => laws.1.map(|law| law.coefficient),
    };
    rate.map_or(0.0, |rate| rate * amount)
}

impl Wear {
    pub(super) fn has_law(&self, body: Counterpart) -> bool {
        self.laws.contains_key(&body) || self.erosion.contains_key(&body)
    }

    fn wear_sphere<F: Float>(&mut self, scene: &Scene<F>, slot: usize, word: usize, amount: f64) {
        let bodies = &scene.bodies;
        let laws = (law_of(&self.laws, scene, slot), law_of(&self.erosion, scene, slot));
        let volume = volume(laws, bodies.temperatures.get(slot).as_f64(), word, amount);
        if volume > 0.0 {
            let (id, whole) =
                (bodies.ids[slot], scene.dimensions.volume(bodies.law_radius(slot).as_f64()));
            let lost = self.volumes.entry(id.into()).or_default();
            *lost += volume;
            let is_through = *lost >= laws.0.map_or(1.0, |law| law.worn_through_at) * whole;
            self.through.extend(is_through.then_some(id));
            if let Some(wall) = bodies.walls.get(slot) {
                *self.volumes.entry(wall.into()).or_default() += volume;
            }
        }
    }

    fn wear_walls<F: Float>(&mut self, scene: &Scene<F>, tallies: Tallies<'_, F>) -> Result<()> {
        for sum in tallies.walls() {
            let laws = (self.laws.get(&sum.wall.into()), self.erosion.get(&sum.wall.into()));
            let volume = volume(laws, scene.walls.get(sum.wall)?.temperature, sum.word, sum.amount);
            if volume > 0.0 {
                *self.volumes.entry(sum.wall.into()).or_default() += volume;
                *self.parts.entry((sum.wall, sum.part)).or_default() += volume;
            }
        }
        Ok(())
    }
}

impl<F: Float> Extension<F> for Wear {
    fn stage(&self) -> Stage {
        Stage::Removals
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn needs(&self) -> Needs {
        Needs::empty()
    }

    fn memos(&self) -> Memos {
        if self.laws.is_empty() { Memos::empty() } else { Memos::FRICTION }
    }

    fn follow_edit(&mut self, _: &mut Scene<F>, _: &[[MaterialId; 2]]) -> Result<()> {
        self.layout = None;
        Ok(())
    }

    fn before_commit(&mut self, scene: &mut Scene<F>) -> Result<()> {
        let bodies = &scene.bodies;
        if self.layout.replace(bodies.layout) != Some(bodies.layout) {
            // A ghost may have a law on its own rank, and may bring its contacts' history here.
            let is_watched = |slot| {
                let wall = bodies.walls.get(slot).is_some_and(|wall| self.has_law(wall.into()));
                wall || bodies.is_ghost(slot) || self.has_law(bodies.ids[slot].into())
            };
            let is_any = (0..bodies.len()).any(is_watched);
            self.watched = (0..if is_any { bodies.len() } else { 0 }).map(is_watched).collect();
        }
        Ok(())
    }

    fn watcher(&self) -> Option<&dyn Watcher<F>> {
        Some(self)
    }

    fn after_commit(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        let Some(tallies) = contacts.tallies::<Self>().filter(|_| pass.elapsed > 0.0) else {
            return Ok(());
        };
        let blocks = tallies.blocks();
        for block in 0..if self.watched.is_empty() { 0 } else { blocks.count } {
            for word in [RUBBING, CUTTING].into_iter().take(Watcher::<F>::sums(self)) {
                tallies.collect(block, word, |place, amount| {
                    let slot = blocks.range(block).start + place;
                    if amount > 0.0 && self.watched[slot] && !scene.bodies.is_ghost(slot) {
                        self.wear_sphere(scene, slot, word, amount);
                    }
                });
            }
        }
        self.wear_walls(scene, tallies)
    }

    fn after_step(
        &mut self,
        scene: &mut Scene<F>,
        _: &Contacts<F>,
        _: f64,
    ) -> Result<Vec<ParticleId>> {
        let through: Vec<_> = std::mem::take(&mut self.through).into_iter().collect();
        for &particle in &through {
            let slot = scene.bodies.slot(particle)?;
            let position = scene.domain.wrap(scene.bodies.center(slot));
            self.worn_out.push(WornOut {
                particle,
                wall: scene.bodies.walls.get(slot),
                time: scene.time,
                position,
            });
        }
        Ok(through)
    }

    fn removing(&mut self, _: &mut Scene<F>, id: ParticleId) {
        self.laws.remove(&id.into());
        self.erosion.remove(&id.into());
        self.volumes.remove(&id.into());
        self.through.remove(&id);
    }
}
