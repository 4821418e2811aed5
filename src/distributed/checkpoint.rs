//! One file with a piece from each rank. Piece `k` is read by rank `k` modulo the number of ranks.

use std::path::Path;

use super::Distributed;
use super::edit::Additions;
use super::link::Link;
use super::physics::{self, travellers};
use super::rank::Rank;
use crate::atomic_file::write_atomically;
use crate::checkpoint::Readers;
use crate::engine::dynamics::Dynamics;
use crate::engine::scene::Stale;
use crate::error::saved;
use crate::thermal::Thermal;
use crate::wear::Wear;
use crate::{Checkpoint, Counterpart, Float, ParticleId, Result, World};

/// # Checkpoints
impl<F: Float> Distributed<F> {
    /// Writes one checkpoint file, atomically, for any number of ranks or for one process.
    ///
    /// Rank 0 writes it, and takes the other ranks' pieces one at a time. Edits that no run has
    /// checked yet are checked first.
    pub fn save_checkpoint(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.collectively(("save_checkpoint", 0), |world, rank| {
            physics::check(&world.dynamics.extensions)?;
            rank.prepare_ghosts(&mut world.dynamics, None)?;
            let (link, Dynamics { scene, extensions, .. }) = (&rank.link, &mut world.dynamics);
            let range = -link.least(-physics::range(scene, extensions))?;
            if link.rank > 0 {
                let mut piece = Some(world.piece_as_bytes()?);
                return (1..link.ranks).try_for_each(|turn| {
                    let parcel = piece.take_if(|_| turn == link.rank).map(|piece| (0, piece));
                    link.exchange(parcel).map(drop)
                });
            }
            let next =
                |_| Ok(link.exchange(None)?.pop().map(|(_, piece)| piece).unwrap_or_default());
            write_atomically(path.as_ref(), |file| {
                world.write_with_pieces(file, range, (1..link.ranks).map(next))
            })
        })
    }

    /// Reads what this rank needs of a checkpoint file, for [`restore`](Self::restore). Every
    /// rank must see the file.
    pub fn load_checkpoint(&self, path: impl AsRef<Path>) -> Result<Checkpoint<F>> {
        let link = &self.rank.link;
        link.together(("load_checkpoint", 0), || {
            Checkpoint::load_share(path.as_ref(), (link.rank, link.ranks))
        })
    }

    /// As [`World::restore`], for a checkpoint of any number of ranks or of one process. It also
    /// revives a world that an error has stopped.
    pub fn restore(&mut self, checkpoint: Checkpoint<F>) -> Result<()> {
        let (link, mut rank) = (self.rank.link.clone(), Rank::new(self.rank.link.clone()));
        self.world = link.together(("restore", 0), || {
            let (mut world, range) = checkpoint.into_part(&self.world, &*link)?;
            share_walls_physics(&link, &mut world.dynamics)?;
            rank.take_over(&mut world, Additions::Own, range)?;
            let Dynamics { scene, extensions, .. } = &mut world.dynamics;
            travellers(extensions).for_each(|each| each.forget(scene));
            let mut ends = scene.excluded.iter().flatten();
            saved(ends.all(|&id| scene.bodies.find(id).is_some()), "a bond has lost an end")?;
            Ok(world)
        })?;
        self.rank = rank;
        Ok(())
    }
}

/// Pieces say which walls are held and which wear, and a rank may have been given no piece.
fn share_walls_physics<F: Float>(link: &Link, dynamics: &mut Dynamics<F>) -> Result<()> {
    let (extensions, is_wall) =
        (&mut dynamics.extensions, |body: &Counterpart| matches!(body, Counterpart::Wall(_)));
    let held = extensions.get::<Thermal>().into_iter().flat_map(|heat| &heat.data.held);
    let laws = extensions.get::<Wear>().into_iter().flat_map(|wear| wear.laws.clone());
    let own: (Vec<_>, Vec<_>) =
        (held.copied().filter(is_wall).collect(), laws.filter(|law| is_wall(&law.0)).collect());
    for (held, laws) in link.gather(&Some(own).filter(|_| link.rank == 0))?.into_iter().flatten() {
        if let Some(heat) = extensions.get_mut::<Thermal>() {
            heat.data.held.extend(held);
        }
        if !laws.is_empty() {
            extensions.get_or_insert_with(Wear::default).laws.extend(laws);
        }
    }
    Ok(())
}

impl<F: Float> Readers<F> for Link {
    fn place(&self) -> (usize, usize) {
        (self.rank, self.ranks)
    }

    fn any(&self, holds: bool) -> Result<bool> {
        Link::any(self, holds)
    }

    fn lend(&self, world: &mut World<F>, ids: &[ParticleId]) -> Result<()> {
        let bodies = &mut world.dynamics.scene.bodies;
        let mut slots: Vec<u32> =
            ids.iter().filter_map(|&id| bodies.find(id)).map(|slot| slot as u32).collect();
        slots.sort_unstable();
        slots.dedup();
        for (rank, rows) in self.gather(&bodies.select(&slots))?.iter().enumerate() {
            if rank != self.rank {
                bodies.adopt(rows, true);
            }
        }
        world.dynamics.scene.stale |= Stale::LISTS;
        world.dynamics.readmit()
    }
}
