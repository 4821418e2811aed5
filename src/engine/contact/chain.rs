//! Five laws that were chosen one by one at run time, as a [`Kernel`].
//!
//! Each has its own loop, so the code grows with the number of laws and not of their combinations.

use std::any::TypeId;
use std::ops::Range;
use std::sync::Arc;

use nalgebra::Vector3;

use super::kernel::{FAMILIES, Families, Kernel, Outcome};
use super::memory::Memos;
use super::stage::{self, ADHESION, BoundStage, NORMAL, ROLLING, Stage, TANGENTIAL, TWISTING};
use super::tile::{MAX_LAW_WORDS, TILE, Tile};
use crate::engine::simd::Simd;
use crate::error::at_most;
use crate::law::{Contact, NormalLoad, Partner, Response, Stiffness, StoredEnergy};
use crate::material::{MaterialPair, MaterialTable, pair_index};
use crate::value::{DemandLog, Demands};
use crate::{Float, MaterialId, Result};

#[derive(Clone)]
pub(crate) struct Chain<F: Float> {
    stages: Arc<[Box<dyn Stage<F>>; 5]>,
    families: Families,
    /// Where each law's state lies.
    words: [Range<usize>; 5],
    /// Whether there is a rolling or a twisting law.
    turns: bool,
    touches: bool,
    links: Vec<Option<Arc<Links<F>>>>,
    memos: Memos,
    demands: Demands,
}

/// The laws of one pair of materials.
struct Links<F: Float> {
    stages: Vec<Box<dyn BoundStage<F>>>,
    /// Laws with no reach are never shown a gap, though a pair that has just parted is in the tile.
    floor: F,
}

impl<F: Float> Chain<F> {
    pub fn of(stages: [Box<dyn Stage<F>>; 5]) -> Result<Arc<dyn Kernel<F>>> {
        let chain = Self::new(stages);
        at_most("the count of numbers in a contact's state", chain.law_words(), MAX_LAW_WORDS)?;
        Ok(Arc::new(chain))
    }

    /// For bodies that pass through each other.
    pub fn without_contact() -> Arc<dyn Kernel<F>> {
        let stages = [
            stage::normal(()),
            stage::tangential(()),
            stage::rolling(()),
            stage::twisting(()),
            stage::adhesion(()),
        ];
        Arc::new(Self { touches: false, ..Self::new(stages) })
    }

    fn new(stages: [Box<dyn Stage<F>>; 5]) -> Self {
        let (families, mut end) = (stages.each_ref().map(|stage| stage.kind()), 0);
        let words = families.map(|(_, count)| {
            end += count;
            end - count..end
        });
        let turns = [ROLLING, TWISTING].iter().any(|&at| families[at].0 != TypeId::of::<()>());
        let (links, memos, demands) = Default::default();
        Self {
            stages: Arc::new(stages),
            families,
            words,
            turns,
            touches: true,
            links,
            memos,
            demands,
        }
    }

    fn links(&self, pair: usize) -> &Links<F> {
        self.links[pair].as_ref().expect("a material is bound before its first body is stored")
    }

    fn run_stages(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize, turns: bool) {
        let Links { stages, floor } = self.links(pair);
        for (family, stage) in stages.iter().enumerate() {
            if turns || family != ROLLING && family != TWISTING {
                stage.run(simd, tile, self.words[family].start, len, *floor);
            }
        }
        if self.turns {
            add_up::<F, true>(simd, tile, len)
        } else {
            add_up::<F, false>(simd, tile, len)
        }
    }
}

fn no_response<F: Float>() -> Response<F> {
    let (zero, none) = (F::ZERO, Vector3::new(F::ZERO, F::ZERO, F::ZERO));
    Response {
        repulsion: zero,
        attraction: zero,
        tangential: none,
        rolling_force: none,
        rolling_torque: none,
        twisting_torque: zero,
        load: NormalLoad {
            force: zero,
            contact_radius: zero,
            stiffness: Stiffness::new(zero, zero),
        },
    }
}

/// Turns the laws' responses into the tile's forces and torques.
fn add_up<F: Float, const TURNS: bool>(simd: Simd, tile: &mut Tile<F>, len: usize) {
    simd.vectorize(
        &(),
        &(),
        tile,
        #[inline(always)]
        move |(), (), tile| {
            for k in 0..len.min(TILE) {
                let (force, torques) = tile.detail.response(k).loads(&tile.contact(k), [TURNS; 2]);
                tile.set_loads(k, force, torques);
            }
        },
    );
}

impl<F: Float> Kernel<F> for Chain<F> {
    fn words(&self) -> usize {
        self.memos.history_words(self.law_words())
    }

    fn law_words(&self) -> usize {
        self.words[ADHESION].end
    }

    fn memos(&self) -> Memos {
        self.memos
    }

    fn with_memos(&self, memos: Memos) -> Arc<dyn Kernel<F>> {
        Arc::new(Self { memos, ..self.clone() })
    }

    fn demands(&self) -> &Demands {
        &self.demands
    }

    fn names(&self) -> [&str; 5] {
        self.stages.each_ref().map(|stage| stage.name())
    }

    fn families(&self) -> Families {
        self.families
    }

    fn touches(&self) -> bool {
        self.touches
    }

    fn bind(
        &self,
        materials: &MaterialTable,
        pairs: &[[MaterialId; 2]],
        keep: bool,
    ) -> Result<Arc<dyn Kernel<F>>> {
        let mut copy = self.clone();
        if !keep {
            copy.links.clear();
        }
        for &[a, b] in pairs {
            if copy.links.get(pair_index(a, b)).is_none_or(Option::is_none) {
                copy.rebind(pair_index(a, b), &materials.pair(a, b)?)?;
            }
        }
        Ok(Arc::new(copy))
    }

    fn rebind(&mut self, pair: usize, materials: &MaterialPair<'_>) -> Result<()> {
        let (log, mut stages) = (DemandLog::continuing(self.demands.clone()), Vec::new());
        for (stage, family) in self.stages.iter().zip(FAMILIES) {
            let bound = stage.bind(&materials.logged(&log));
            stages.push(bound.map_err(|error| materials.blame(family, stage.name(), error))?);
        }
        let huge = Partner::sphere(F::of(1e6), F::ONE);
        let reaches = [huge, Partner::wall()].into_iter().any(|other| {
            let contact = Contact::new(huge, other, Vector3::z(), F::ZERO, F::ONE);
            stages.iter().any(|stage| stage.reach(&contact) != F::ZERO)
        });
        let floor = if reaches { -F::INFINITY } else { F::of(1e-24) };
        self.links.resize(self.links.len().max(pair + 1), None);
        self.links[pair] = Some(Arc::new(Links { stages, floor }));
        self.demands = log.finish();
        Ok(())
    }

    fn run(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize) {
        self.run_stages(pair, simd, tile, len, self.turns);
    }

    fn run_in_detail(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize) {
        self.run_stages(pair, simd, tile, len, true);
    }

    fn find_energies(&self, pair: usize, _: Simd, tile: &mut Tile<F>, len: usize, all: bool) {
        let last = if all { ADHESION } else { TANGENTIAL };
        for (family, stage) in self.links(pair).stages[..=last].iter().enumerate() {
            stage.find_energies(tile, self.words[family].start, len);
        }
    }

    fn describe(&self, pair: usize, contact: &Contact<F>, words: &[F]) -> Outcome<F> {
        let (stages, mut state) = (&self.links(pair).stages, [F::ZERO; MAX_LAW_WORDS]);
        state.iter_mut().zip(words).for_each(|(to, &from)| *to = from);
        let [loaded, pulled] =
            [NORMAL, ADHESION].map(|at| contact.overlap > -stages[at].reach(contact));
        let (mut response, mut energies) = (no_response(), [F::ZERO; 5]);
        for (family, stage) in stages.iter().enumerate() {
            if if family == ADHESION { pulled } else { loaded } {
                let state = &mut state[self.words[family].clone()];
                stage.respond(state, contact, &mut response);
                energies[family] = stage.energy(state, contact, &response.load);
            }
        }
        let [normal, tangential, rolling, twisting, adhesion] = energies;
        Outcome {
            response,
            energy: StoredEnergy { normal, adhesion, tangential, rolling, twisting },
        }
    }

    fn reach(&self, pair: usize, contact: &Contact<F>) -> F {
        let stages = &self.links(pair).stages;
        stages[NORMAL].reach(contact).at_least(stages[ADHESION].reach(contact))
    }

    fn stiffness(&self, pair: usize, contact: &Contact<F>) -> [Stiffness<F>; 4] {
        let (stages, mut response) = (&self.links(pair).stages, no_response());
        if contact.overlap > -stages[NORMAL].reach(contact) {
            stages[NORMAL].respond(&mut [], contact, &mut response);
        }
        let of = |family: usize| stages[family].stiffness(contact, &response.load);
        let (push, pull) = (response.load.stiffness, of(ADHESION));
        let along =
            Stiffness::new(push.spring + pull.spring.abs(), push.dashpot + pull.dashpot.abs());
        [along, of(TANGENTIAL), of(ROLLING), of(TWISTING)]
    }
}
