//! What an extension does for its data to follow the grains from rank to rank.

use std::collections::BTreeSet;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::engine::contact::Contacts;
use crate::engine::scene::Scene;
use crate::{Error, Float, ParticleId, Result};

/// The other ranks of a distributed world, as the end of a step meets them.
pub(crate) trait Border {
    /// The smallest of a value over the ranks.
    fn least(&self, value: f64) -> Result<f64>;
    /// Replaces each value by its sum over the ranks.
    fn sum(&self, values: &mut [f64]) -> Result<()>;
    /// Gives each ghost its owner's value.
    fn spread(&self, by_slot: &mut [f64]) -> Result<()>;
}

/// An extension with data that belongs to grains, and so lives on their ranks.
#[allow(unused_variables)]
pub(crate) trait Travels<F: Float> {
    /// Gives the same rank to slots that cannot be parted.
    fn keep_together(&self, scene: &Scene<F>, ranks: &mut [u32]) {}

    /// The widest gap across which it needs another rank's sphere, in m.
    fn range(&self, scene: &Scene<F>) -> f64 {
        0.0
    }

    /// Ends a step of `duration` together with the other ranks, before `after_step`.
    fn end_step(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        duration: f64,
        border: &dyn Border,
    ) -> Result<()> {
        Ok(())
    }

    /// Writes out what it knows of some slots. Its columns of values go with the rows.
    fn pack(&self, scene: &Scene<F>, slots: &[u32]) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }

    /// Takes in what [`pack`](Self::pack) wrote on another rank. The rows have arrived.
    fn unpack(&mut self, scene: &mut Scene<F>, bytes: &[u8]) -> Result<()> {
        Ok(())
    }

    /// Drops what concerns none of this rank's own grains.
    fn forget(&mut self, scene: &mut Scene<F>) {}

    /// Becomes part of a whole world again, now that all grains are here.
    fn unite(&mut self) {}

    /// Hands over its logs and running totals, which rank 0 keeps.
    fn take_records(&mut self) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn add_records(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(())
    }

    /// What must be the same on all ranks.
    fn common(&self) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }
}

pub(crate) fn handles<F: Float>(scene: &Scene<F>, slots: &[u32]) -> BTreeSet<ParticleId> {
    slots.iter().map(|&slot| scene.bodies.ids[slot as usize]).collect()
}

pub(crate) fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_stdvec(value).map_err(garbled)
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(garbled)
}

fn garbled(error: postcard::Error) -> Error {
    Error::invalid_input("a message between ranks", error.to_string())
}
