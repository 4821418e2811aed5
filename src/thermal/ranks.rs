//! Heat in a distributed world. In a thermal step a ghost is held at its owner's temperature.

use std::mem::take;

use super::Thermal;
use super::wiring::JOINED_GAP;
use crate::engine::contact::Contacts;
use crate::engine::dynamics::{Border, Travels, decode, encode, handles};
use crate::engine::scene::Scene;
use crate::{Counterpart, Float, Result};

impl<F: Float> Travels<F> for Thermal {
    fn range(&self, scene: &Scene<F>) -> f64 {
        let bodies = &scene.bodies;
        let members =
            (0..bodies.walls.values.len()).filter(|&slot| bodies.walls.get(slot).is_some());
        let joined = members.map(|slot| JOINED_GAP * bodies.balls[slot].radius().as_f64());
        let radiation = self.data.settings.and_then(|settings| settings.radiation_gap);
        joined.chain(radiation).fold(0.0, f64::max)
    }

    fn end_step(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        duration: f64,
        border: &dyn Border,
    ) -> Result<()> {
        self.count_step(scene, contacts, duration, Some(border))
    }

    fn pack(&self, scene: &Scene<F>, slots: &[u32]) -> Result<Vec<u8>> {
        let bodies = handles(scene, slots).into_iter().map(Counterpart::from);
        encode(&bodies.filter(|body| self.data.held.contains(body)).collect::<Vec<_>>())
    }

    fn unpack(&mut self, _: &mut Scene<F>, bytes: &[u8]) -> Result<()> {
        decode::<Vec<Counterpart>>(bytes).map(|held| self.data.held.extend(held))
    }

    fn forget(&mut self, scene: &mut Scene<F>) {
        let has_left = |body: &Counterpart| matches!(*body, Counterpart::Particle(id) if !scene.bodies.owns(id));
        self.data.held.retain(|body| !has_left(body));
    }

    fn take_records(&mut self) -> Result<Vec<u8>> {
        encode(&take(&mut self.data.balance))
    }

    fn add_records(&mut self, bytes: &[u8]) -> Result<()> {
        decode(bytes).map(|balance| self.data.balance.add(&balance, 1.0))
    }

    fn common(&self) -> Result<Vec<u8>> {
        let walls = self.data.held.iter().filter(|body| matches!(body, Counterpart::Wall(_)));
        let model = self.conduction.as_ref().map(|model| model.name());
        encode(&(self.data.settings, model, self.data.waited, walls.collect::<Vec<_>>()))
    }
}
