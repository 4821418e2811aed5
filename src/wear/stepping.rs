//! What wear does in a step.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::Archard;
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{Extension, Stage};
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::thermal::SlipLog;
use crate::{Counterpart, Float, ParticleId, Result, WallId};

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

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Wear {
    pub laws: BTreeMap<Counterpart, Archard>,
    /// The volume lost by each sphere, and by each wall with its spheres, past and present.
    pub volumes: BTreeMap<Counterpart, f64>,
    /// The volume lost by each part of a wall's surface.
    pub parts: BTreeMap<(WallId, u32), f64>,
    pub worn_out: Vec<WornOut>,
    pub slips: SlipLog,
    /// The spheres that have worn through in the step in progress.
    through: BTreeSet<ParticleId>,
}

/// A body's own law, or else that of the wall that it is part of; and that wall. A ghost has none.
fn law_of<'a, F: Float>(
    laws: &'a BTreeMap<Counterpart, Archard>,
    scene: &Scene<F>,
    body: Counterpart,
) -> Option<(&'a Archard, Option<WallId>)> {
    let wall = match body {
        Counterpart::Particle(id) => scene
            .bodies
            .walls
            .get(scene.bodies.find(id).filter(|&slot| !scene.bodies.is_ghost(slot))?),
        Counterpart::Wall(id) => Some(id),
    };
    Some((laws.get(&body).or_else(|| laws.get(&wall?.into()))?, wall))
}

impl<F: Float> Extension<F> for Wear {
    fn stage(&self) -> Stage {
        Stage::Wear
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn wants_records(&self) -> bool {
        !self.laws.is_empty()
    }

    fn add_loads(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        if !pass.commit {
            return Ok(());
        }
        for record in contacts.records() {
            let bodies = [record.first.into(), record.second];
            let laws = bodies.map(|body| law_of(&self.laws, scene, body));
            if laws.iter().all(Option::is_none) {
                continue;
            }
            let rubbed =
                self.slips.note(record).distance * record.outcome.response.load.force.as_f64();
            for side in (0..2).filter(|_| rubbed > 0.0) {
                let Some((law, wall)) = laws[side] else { continue };
                let volume = rubbed * law.rate(record.contact.temperatures[side].as_f64());
                if let Some(wall) = wall {
                    *self.volumes.entry(wall.into()).or_default() += volume;
                }
                match bodies[side] {
                    Counterpart::Wall(id) => {
                        *self.parts.entry((id, record.part)).or_default() += volume
                    }
                    Counterpart::Particle(id) => {
                        let lost = self.volumes.entry(id.into()).or_default();
                        *lost += volume;
                        let whole = scene.dimensions.volume(record.contact.radii[side].as_f64());
                        self.through.extend((*lost >= law.worn_through_at * whole).then_some(id));
                    }
                }
            }
        }
        self.slips.finish(|_, _| ());
        Ok(())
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
            let position = widen(scene.domain.wrap(scene.bodies.balls[slot].center()));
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
        self.volumes.remove(&id.into());
        self.through.remove(&id);
    }
}
