//! Bonds in a distributed world. Each rank that owns an end holds the bond, and both compute it
//! from the same numbers.

use std::collections::BTreeMap;
use std::mem::take;

use super::link::StoredBond;
use super::model::Code;
use super::{BondBreak, BondModel, Bonds, NewBond};
use crate::engine::contact::Handover;
use crate::engine::dynamics::{Travels, decode, encode, handles};
use crate::engine::handle_table::HandleTable;
use crate::engine::scene::Scene;
use crate::sorting::Arrange;
use crate::{Float, ParticleId, Result};

type Cargo<F> = (Vec<StoredBond<F>>, Vec<([ParticleId; 2], Handover<F>)>);

impl<F: Float> Bonds<F> {
    /// Gives a model its place, which is the same on every rank if all enrol the same models.
    pub(crate) fn enrol<M: BondModel<F>>(&mut self) -> Result<u32> {
        let code = Code::of::<M>()?;
        self.check_name(&code).map(|()| self.place_of_model(code))
    }

    /// Stores a bond, unless it is here.
    pub(crate) fn adopt(&mut self, scene: &mut Scene<F>, link: StoredBond<F>) {
        if self.find(link.ids).is_none() {
            self.link(scene, link);
        }
    }
}

impl<F: Float> NewBond<F> {
    pub(crate) fn into_link(self, model: u32) -> StoredBond<F> {
        StoredBond { model, ..self.0 }
    }
}

impl<F: Float> Travels<F> for Bonds<F> {
    /// Ghosts are kept until the next rebuild, so the present gaps are enough.
    fn range(&self, scene: &Scene<F>) -> f64 {
        let gap = |ids: &[ParticleId; 2]| {
            let [a, b] = ids.map(|id| scene.bodies.find(id).map(|slot| scene.bodies.balls[slot]));
            let distance = scene.domain.separation(a?.center(), b?.center()).norm();
            Some((distance - a?.radius() - b?.radius()).as_f64())
        };
        scene.excluded.iter().filter_map(gap).fold(0.0, f64::max)
    }

    fn pack(&self, scene: &Scene<F>, slots: &[u32]) -> Result<Vec<u8>> {
        let (ids, mut links) = (handles(scene, slots), Vec::new());
        for &id in &ids {
            let Some(row) = self.row(id) else { continue };
            let as_second = row.lower.iter().filter_map(|&lower| self.find([lower, id]));
            links.extend(row.links.iter().chain(as_second).map(|link| StoredBond {
                ids: link.ids,
                model: link.model,
                history: link.history(&self.blocks),
            }));
        }
        let leaves = |(pair, _): &([ParticleId; 2], _)| pair.iter().any(|id| ids.contains(id));
        encode(&(links, self.cuts.iter().filter(leaves).collect::<Vec<_>>()))
    }

    fn unpack(&mut self, scene: &mut Scene<F>, bytes: &[u8]) -> Result<()> {
        let (links, cuts): Cargo<F> = decode(bytes)?;
        links.into_iter().for_each(|link| self.adopt(scene, link));
        for (ids, handover) in cuts {
            scene.excluded.insert(ids);
            self.cuts.insert(ids, handover);
        }
        Ok(())
    }

    /// Also puts the rows that are left in the order of their handles.
    fn forget(&mut self, scene: &mut Scene<F>) {
        let Scene { bodies, excluded, .. } = scene;
        let is_foreign = |ids: &&[ParticleId; 2]| !ids.iter().any(|&id| bodies.owns(id));
        for ids in excluded.iter().filter(is_foreign).copied().collect::<Vec<_>>() {
            excluded.remove(&ids);
            self.unlink(ids);
        }
        let ends = self.links().flat_map(|link| link.ids);
        let places: BTreeMap<_, _> = ends.filter_map(|id| Some((id, self.place(id)?))).collect();
        let (mut rows, mut handle_table) =
            (Vec::with_capacity(places.len()), HandleTable::default());
        handle_table.divide();
        for (id, place) in places {
            handle_table.adopt(id, rows.len() as u32);
            rows.push(take(&mut self.rows[place]));
        }
        (self.rows, self.places) = (rows, handle_table);
    }

    fn unite(&mut self) {
        let (mut rows, places) = (take(&mut self.rows), take(&mut self.places));
        for (id, &place) in places.iter() {
            let row = take(&mut rows[place as usize]);
            if row.links.len() + row.lower.len() > 0 {
                *self.row_mut(id) = row;
            }
        }
        self.ghost_shares.clear();
    }

    fn take_records(&mut self) -> Result<Vec<u8>> {
        encode(&take(&mut self.breaks))
    }

    fn add_records(&mut self, bytes: &[u8]) -> Result<()> {
        let (breaks, new): (_, Vec<BondBreak>) = (&mut self.breaks, decode(bytes)?);
        let earliest = new.first().map_or(f64::INFINITY, |first| first.time);
        let settled = breaks.partition_point(|each| each.time < earliest);
        let ends = |each: &BondBreak| (each.first, each.second);
        breaks.extend(new);
        breaks[settled..].arrange_by(|a, b| a.time.total_cmp(&b.time).then(ends(a).cmp(&ends(b))));
        Ok(())
    }

    fn common(&self) -> Result<Vec<u8>> {
        encode(&self.codes.iter().map(|code| code.name).collect::<Vec<_>>())
    }
}
