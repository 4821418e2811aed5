//! The layouts in which format 1 holds the crate's own types. None of them may ever change.
//!
//! They name each field with its saved type, so reordering a type changes no file, and adding to it
//! or retyping it does not compile.

mod bodies;
mod flow;
mod geometry;
mod heat;
mod measures;
mod settings;
mod walls;

use super::record::{Record, layout, saved_as, variants};
use crate::handle::{Key, Table};
use crate::{ClumpId, Counterpart, MaterialId, ParticleId, WallId};

type Vector = nalgebra::Vector3<f64>;

layout!(Key { index: u32, generation: u32 });
saved_as!(ParticleId => Key, |id| id.0, |key| Some(Self(key)));
saved_as!(WallId => Key, |id| id.0, |key| Some(Self(key)));
saved_as!(ClumpId => Key, |id| id.0, |key| Some(Self(key)));
saved_as!(MaterialId => u8, |id| id.0, |index| Some(Self(index)));
variants!(Counterpart { 0 => Particle(id: ParticleId), 1 => Wall(id: WallId) });

impl<T: Record> Record for Table<T> {
    fn write(&self, out: &mut Vec<u8>) {
        <Vec<(Key, T)>>::write(&self.items, out);
        <Vec<Key>>::write(&self.free, out);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some(Self { items: Record::read(bytes)?, free: Record::read(bytes)? })
    }
}
