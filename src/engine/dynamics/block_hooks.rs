//! Physics of single grains, which runs block by block within the two passes of a step.

use std::ops::Range;

use super::{Extensions, Needs};
use crate::engine::body::Load;
use crate::engine::contact::{Contacts, LoadMask, Pass};
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::engine::simd::Simd;
use crate::{Float, Result};

/// One block's grains in the sweep, with the velocities at which their loads were evaluated.
pub(crate) struct Rows<'a, F: Float> {
    pub block: usize,
    /// The slot of the first row.
    pub start: usize,
    /// That evaluation.
    pub pass: Pass,
    pub simd: Simd,
    pub gravity: Quad<F>,
    pub contacts: &'a Contacts<F>,
    pub flags: &'a [u8],
    /// Empty if the user applies no forces.
    pub applied: &'a [Load<F>],
    pub velocities: &'a [Quad<F>],
    pub spins: &'a [Quad<F>],
    pub loads: &'a mut [Load<F>],
    /// Whoever adds a load marks it here.
    pub loaded: &'a mut LoadMask,
}

impl<F: Float> Extensions<F> {
    pub(super) fn load_block(
        &self,
        scene: &Scene<F>,
        (block, slots): (usize, Range<usize>),
        loads: &mut [Load<F>],
        _pass: Pass,
    ) -> Result<()> {
        for extension in self.iter().filter(|each| each.needs().contains(Needs::BLOCK_LOADS)) {
            extension.load_block(scene, (block, slots.clone()), loads)?;
        }
        Ok(())
    }

    pub(super) fn finish_block(&self, rows: &mut Rows<'_, F>) {
        for extension in self.iter().filter(|each| each.needs().contains(Needs::FINISH)) {
            extension.finish_block(rows);
        }
    }
}
