//! Which of a block's grains carry a load. In a gas few do, and the rest need not be read.

use crate::Float;
use crate::engine::body::Load;
use crate::engine::parallel::LARGEST_BLOCK;
use crate::engine::simd::set_bits;

const WORDS: usize = LARGEST_BLOCK / 64;

/// A grain that is not marked has no force or torque.
#[derive(Clone, Debug)]
pub(crate) struct LoadMask {
    words: [u64; WORDS],
    all: bool,
}

impl LoadMask {
    pub const ALL: Self = Self { words: [0; WORDS], all: true };

    #[inline]
    pub fn is_all(&self) -> bool {
        self.all
    }

    #[inline]
    pub fn mark_all(&mut self) {
        self.all = true;
    }

    #[inline(always)]
    pub fn mark(&mut self, place: usize) {
        self.words[place / 64 % WORDS] |= 1 << (place % 64);
    }

    /// The marks of the 64 grains from `64 * index`.
    #[inline(always)]
    pub fn word(&self, index: usize) -> u64 {
        if self.all { u64::MAX } else { self.words[index % WORDS] }
    }

    /// Zeroes the loads. With `sparse`, the caller will mark each grain that it loads.
    #[inline(always)]
    pub fn reset<F: Float>(&mut self, loads: &mut [Load<F>], sparse: bool) {
        if self.all {
            loads.fill(Load::ZERO);
            if sparse {
                self.words.fill(0);
            }
        } else {
            for (word, loads) in self.words.iter_mut().zip(loads.chunks_mut(64)) {
                set_bits(std::mem::take(word)).for_each(|bit| loads[bit] = Load::ZERO);
            }
        }
        self.all = !sparse;
    }
}
