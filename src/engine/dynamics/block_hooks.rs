//! Physics of single grains, which runs block by block within the two passes of a step.

use std::ops::Range;

use super::{Dynamics, Extensions, Needs, Stage};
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
    /// Empty if all spheres are free.
    pub groups: &'a [u32],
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
        pass: Pass,
    ) -> Result<()> {
        for extension in self.iter().filter(|each| each.needs().contains(Needs::BLOCK_LOADS)) {
            self.attribute((extension.stage(), pass), block, loads, -F::ONE);
            extension.load_block(scene, (block, slots.clone()), loads)?;
            self.attribute((extension.stage(), pass), block, loads, F::ONE);
        }
        Ok(())
    }

    pub(super) fn finish_block(&self, rows: &mut Rows<'_, F>) {
        for extension in self.iter().filter(|each| each.needs().contains(Needs::FINISH)) {
            self.attribute((extension.stage(), rows.pass), rows.block, rows.loads, -F::ONE);
            extension.finish_block(rows);
            self.attribute((extension.stage(), rows.pass), rows.block, rows.loads, F::ONE);
        }
    }

    fn attribute(&self, (stage, pass): (Stage, Pass), block: usize, loads: &[Load<F>], sign: F) {
        if pass.commit && stage <= Stage::Damping {
            self.iter().for_each(|observer| observer.attribute(stage, block, loads, sign));
        }
    }
}

impl<F: Float> Dynamics<F> {
    /// Calls the extensions that add loads outside the blocks.
    pub(super) fn add_extension_loads(&mut self, pass: Pass) -> Result<()> {
        let is_watched = pass.commit && self.extensions.needs().contains(Needs::SOURCES);
        for index in 0..self.extensions.0.len() {
            let extension = &self.extensions.0[index];
            if extension.needs().contains(Needs::LOADS) {
                let source = is_watched.then_some((extension.stage(), pass));
                source.inspect(|&source| self.attribute_all(source, -F::ONE));
                self.extensions.0[index].add_loads(&mut self.scene, &self.contacts, pass)?;
                source.inspect(|&source| self.attribute_all(source, F::ONE));
            }
        }
        Ok(())
    }

    fn attribute_all(&self, source: (Stage, Pass), sign: F) {
        let (blocks, loads, extensions) =
            (self.contacts.blocks, &self.scene.bodies.loads, &self.extensions);
        let show =
            |block, ()| extensions.attribute(source, block, &loads[blocks.range(block)], sign);
        self.scene.threads.map_reduce(blocks.count, (), show, |(), ()| ());
    }
}
