//! Bonds of one model, stored as the loops over a tile read them.

use super::kinematics::Deformation;
use super::link::History;
use crate::Float;
use crate::engine::contact::{Lane, TILE};

/// The loops run over a multiple of this many bonds, and so have no scalar ends.
const WIDEST_VECTOR: usize = 8;

/// The grains of the bonds in one tile.
#[derive(Clone, Debug)]
pub(super) struct Ends {
    len: usize,
    /// Slots, the one with the lower handle first.
    pairs: [[u32; 2]; TILE],
}

impl Ends {
    #[inline]
    pub fn pairs(&self) -> &[[u32; 2]] {
        &self.pairs[..self.len]
    }

    /// With the last repeated to fill a vector. Its history is repeated too, so that a model is
    /// never shown a bond that does not exist.
    #[inline]
    pub fn padded(&self) -> &[[u32; 2]] {
        &self.pairs[..self.len.next_multiple_of(WIDEST_VECTOR)]
    }
}

/// A break closes the gap within its tile and keeps the order, which is that of the sums.
#[derive(Clone, Debug)]
pub(super) struct Group<F> {
    pub model: u32,
    /// Whether the second grains are other blocks'.
    pub is_border: bool,
    pub tiles: Vec<Ends>,
    /// For each tile, the deformation and then the model's state.
    lanes: Vec<Lane<F>>,
    lanes_per_tile: usize,
    len: usize,
}

impl<F: Float> Group<F> {
    /// `bonds` have a state of `words` numbers.
    pub fn new(
        (model, is_border): (u32, bool),
        words: usize,
        bonds: impl ExactSizeIterator<Item = ([u32; 2], History<F>)>,
    ) -> Self {
        let (len, lanes_per_tile) = (bonds.len(), Deformation::<F>::LANES + words);
        let tiles = vec![Ends { len: 0, pairs: [[0; 2]; TILE] }; len.div_ceil(TILE)];
        let lanes = vec![Lane::ZERO; tiles.len() * lanes_per_tile];
        let mut group = Self { model, is_border, tiles, lanes, lanes_per_tile, len };
        for (index, (pair, history)) in bonds.enumerate() {
            let ((ends, lanes), k) = (group.tile_mut(index / TILE), index % TILE);
            (ends.pairs[k], ends.len) = (pair, k + 1);
            let (deformation, state) = Deformation::split_mut(lanes);
            history.deformation.write(deformation, k);
            state.iter_mut().zip(history.words).for_each(|(lane, word)| lane.0[k] = word);
        }
        if len > 0 {
            group.pad(len.div_ceil(TILE) - 1);
        }
        group
    }

    #[inline]
    pub fn tile_mut(&mut self, tile: usize) -> (&mut Ends, &mut [Lane<F>]) {
        let count = self.lanes_per_tile;
        (&mut self.tiles[tile], &mut self.lanes[tile * count..][..count])
    }

    /// Where in a tile the bond of `pair` is.
    #[inline]
    pub fn position(&self, tile: usize, pair: [u32; 2]) -> usize {
        let found = self.tiles[tile].pairs().iter().position(|other| *other == pair);
        found.expect("a bond stays in its tile")
    }

    #[inline]
    pub fn history(&self, tile: usize, k: usize) -> History<F> {
        let lanes = &self.lanes[tile * self.lanes_per_tile..][..self.lanes_per_tile];
        let (deformation, state) = Deformation::split(lanes);
        let words = std::array::from_fn(|word| state.get(word).map_or(F::ZERO, |lane| lane.0[k]));
        History { deformation: Deformation::read(deformation, k), words }
    }

    pub fn remove(&mut self, tile: usize, pair: [u32; 2]) {
        let k = self.position(tile, pair);
        let (ends, lanes) = self.tile_mut(tile);
        ends.pairs.copy_within(k + 1..ends.len, k);
        lanes.iter_mut().for_each(|lane| lane.0.copy_within(k + 1..ends.len, k));
        ends.len -= 1;
        self.len -= 1;
        self.pad(tile);
    }

    /// Whether a quarter of the tiles could be spared.
    #[inline]
    pub fn is_sparse(&self) -> bool {
        4 * self.len.div_ceil(TILE) <= 3 * self.tiles.len()
    }

    fn pad(&mut self, tile: usize) {
        let (ends, lanes) = self.tile_mut(tile);
        let Some(last) = ends.len.checked_sub(1) else { return };
        let (padding, pair) = (ends.len..ends.padded().len(), ends.pairs[last]);
        ends.pairs[padding.clone()].fill(pair);
        for lane in lanes {
            let value = lane.0[last];
            lane.0[padding.clone()].fill(value);
        }
    }
}
