//! What a checkpoint holds of each sphere for the ledger.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::page::part;
use super::{Accountant, Books, MECHANISMS, Six, six};
use crate::engine::body::Load;
use crate::engine::body::is_wall_member;
use crate::engine::contact::Contacts;
use crate::engine::parallel::Blocks;
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::float::{narrow, widen};
use crate::sorting::Arrange;
use crate::{Float, ParticleId};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Account {
    pub id: ParticleId,
    pub is_wall: bool,
    /// By mechanism. Nothing reads the last.
    pub loads: [Six; MECHANISMS + 1],
    /// The kinetic and potential energy of the grain that it is the first sphere of.
    pub energy: Option<f64>,
}

impl<F: Float> Accountant<F> {
    /// In the order of the handles.
    pub fn accounts<'a>(&'a self, scene: &'a Scene<F>) -> impl Iterator<Item = Account> + 'a {
        let (bodies, size) = (&scene.bodies, self.blocks.size);
        let mut rows: Vec<usize> = (0..self.ids.len()).collect();
        rows.arrange_by_key(|&row| self.ids[row]);
        rows.into_iter().map(move |row| {
            if let Some(account) = self.restored.get(row) {
                return account.clone();
            }
            let (id, page) = (self.ids[row], self.pages.get(row / size));
            let (slot, mut parts) = (bodies.find(id), [[Vector3::zeros(); 2]; MECHANISMS + 1]);
            let whole = slot.map_or(Load::ZERO, |slot| bodies.loads[slot]);
            for (kind, remainder) in self.laws.remainders.into_iter().enumerate() {
                let mut rest = widen(part(&whole, kind).xyz());
                for (mechanism, columns) in page.columns.iter().enumerate() {
                    if let Some(load) = columns[kind].get(row % size) {
                        parts[mechanism][kind] = widen(load.xyz());
                        rest -= parts[mechanism][kind];
                    }
                }
                parts[remainder][kind] = rest;
            }
            Account {
                id,
                is_wall: slot.is_some_and(|slot| is_wall_member(bodies, slot)),
                loads: parts.map(|[force, torque]| six(force, torque)),
                energy: self.energies.get(row).copied().flatten(),
            }
        })
    }

    /// The reverse of that. No handle may have two accounts.
    pub fn restored(
        scene: &Scene<F>,
        contacts: &Contacts<F>,
        books: Books,
        accounts: Vec<Account>,
    ) -> Self {
        let mut this = Self { books, ..Self::new(scene, contacts) };
        (this.ids, this.energies) = accounts.iter().map(|each| (each.id, each.energy)).unzip();
        let blocks = Blocks::new(accounts.len());
        this.blocks = blocks;
        this.pages.resize(blocks.count);
        for (page, accounts) in this.pages.iter_mut().zip(accounts.chunks(blocks.size)) {
            for (row, account) in accounts.iter().enumerate() {
                for (mechanism, kind) in (0..MECHANISMS).flat_map(|each| [(each, 0), (each, 1)]) {
                    let load = account.loads[mechanism].fixed_rows::<3>(3 * kind).into_owned();
                    if mechanism != this.laws.remainders[kind] && load != Vector3::zeros() {
                        page.column((mechanism, kind), accounts.len())[row] =
                            Quad::join(narrow(load), F::ZERO);
                    }
                }
            }
        }
        Self { restored: accounts, ..this }
    }
}
