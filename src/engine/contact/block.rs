//! The contacts of one block of slots: the unit of work for a thread.

use super::kernel::Kernel;
use super::pair_list::PairList;
use super::pair_search::PairSearch;
use super::record::Counterpart;
use super::shape_walls::ShapeRoom;
use super::tally::Tally;
use super::tile::Tile;
use super::wall_list::WallList;
use super::watcher::Watcher;
use crate::Float;
use crate::engine::scene::Scene;
use crate::value::Demands;

/// One evaluation of the forces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pass {
    /// The time since history was last committed.
    pub elapsed: f64,
    pub time_step: f64,
    /// How long before the positions the velocities held: half of `elapsed` after a plain drift.
    pub lag: f64,
    /// Whether history advances. A trial leaves no trace.
    pub commit: bool,
    /// Whether the integrator iterates, so that the velocities do not lag the positions.
    pub implicit: bool,
}

/// The blocks that one call evaluates. A rank takes the inner ones while its ghosts are under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "mpi"), allow(dead_code))]
pub(crate) enum Portion {
    All,
    Inner,
    Outer,
}

#[derive(Clone, Debug)]
pub(super) struct Block<F: Float> {
    pub pairs: PairList<F>,
    pub search: PairSearch<F>,
    pub walls: WallList<F>,
    pub tile: Box<Tile<F>>,
    /// Once the block has met a convex grain.
    pub shapes: Option<Box<ShapeRoom<F>>>,
    /// For each watcher of the last commit.
    pub tallies: Vec<Tally<F>>,
    /// On a rank, whether it has no ghost and lists no pair with one.
    pub is_inner: bool,
}

impl<F: Float> Block<F> {
    pub fn new() -> Self {
        Self {
            pairs: PairList::default(),
            search: PairSearch::default(),
            walls: WallList::default(),
            tile: Tile::boxed(),
            shapes: None,
            tallies: Vec::new(),
            is_inner: false,
        }
    }

    #[inline]
    pub fn is_in(&self, portion: Portion) -> bool {
        portion == Portion::All || self.is_inner == (portion == Portion::Inner)
    }
}

/// What every block's evaluation reads.
pub(super) struct Shared<'a, F: Float> {
    pub scene: &'a Scene<F>,
    pub kernel: &'a dyn Kernel<F>,
    /// The kernel's.
    pub law_words: usize,
    pub shape_word: usize,
    pub hidden_word: Option<usize>,
    pub demands: &'a Demands,
    /// None in a trial.
    pub watchers: &'a [&'a dyn Watcher<F>],
    /// By pair of materials.
    pub reaches: &'a [F],
    pub commit: bool,
    /// Whether a block with few contacts may track which grains are loaded.
    pub sparse: bool,
}

/// A contact whose force was not finite: the first body's slot, and the second body.
pub(super) type Fault = Option<(usize, Counterpart)>;
