//! The physics beyond contacts: what may be distributed, and how its data follows the grains.

use std::any::Any;

use crate::bond::Bonds;
use crate::clump::Clumps;
use crate::dynamics::{Extension, Extensions, Stage};
use crate::scene::Scene;
use crate::wall::RoughWalls;
use crate::{Error, Float, Result};

/// An extension with data that belongs to grains, and so lives on their ranks.
#[allow(unused_variables)]
pub(crate) trait Travels<F: Float> {
    /// Gives the same rank to slots that cannot be parted.
    fn keep_together(&self, scene: &Scene<F>, ranks: &mut [u32]) {}

    /// The widest gap across which it needs another rank's sphere until the next rebuild, in m.
    fn range(&self, scene: &Scene<F>, skin: f64) -> f64 {
        0.0
    }

    /// Writes out what it knows of some slots.
    fn pack(&self, scene: &Scene<F>, slots: &[u32]) -> Result<Vec<u8>>;

    /// Takes in what [`pack`](Self::pack) wrote on another rank. The rows have arrived.
    fn unpack(&mut self, scene: &mut Scene<F>, bytes: &[u8]) -> Result<()>;

    /// Drops what concerns none of this rank's own grains.
    fn forget(&mut self, scene: &mut Scene<F>);
}

/// The kinds that travel, in the order of their messages.
pub(super) fn travellers<F: Float>(
    extensions: &mut Extensions<F>,
) -> impl Iterator<Item = &mut dyn Travels<F>> {
    let mut found: [Option<&mut dyn Travels<F>>; 3] = Default::default();
    for extension in extensions.iter_mut() {
        let any: &mut dyn Any = extension;
        if any.is::<Clumps>() {
            found[0] = any.downcast_mut::<Clumps>().map(|each| each as _);
        } else if any.is::<RoughWalls>() {
            found[1] = any.downcast_mut::<RoughWalls>().map(|each| each as _);
        } else if any.is::<Bonds<F>>() {
            found[2] = any.downcast_mut::<Bonds<F>>().map(|each| each as _);
        }
    }
    found.into_iter().flatten()
}

/// Empties the records of the past, of which one rank's copy is enough.
pub(super) fn drop_logs<F: Float>(extensions: &mut Extensions<F>) {
    if let Some(bonds) = extensions.get_mut::<Bonds<F>>() {
        bonds.data.breaks.clear();
    }
}

/// Refuses whatever is not known to give one process's results.
pub(super) fn check<F: Float>(extensions: &Extensions<F>) -> Result<()> {
    extensions.iter().find_map(obstacle).map_or(Ok(()), |what| Err(Error::unsupported(what)))
}

fn obstacle<F: Float>(extension: &dyn Extension<F>) -> Option<String> {
    let any: &dyn Any = extension;
    if any.is::<Clumps>() || any.is::<RoughWalls>() || any.is::<Bonds<F>>() {
        return None;
    }
    let stage: Stage = extension.stage();
    Some(format!("{stage:?} in a distributed world"))
}
