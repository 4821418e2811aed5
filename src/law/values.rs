//! The values of two bodies, as a contact carries them to a law.

use std::hint::select_unpredictable;

use crate::Float;
use crate::value::{Access, MAX_ACCESSED, Spec, ValueType, Words};

/// A few numbers, each under the key of its value plus its component. An unused key is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Keyed<F> {
    pub keys: [u32; MAX_ACCESSED],
    pub numbers: [[F; MAX_ACCESSED]; 2],
}

impl<F: Float> Keyed<F> {
    pub const NONE: Self = Self { keys: [0; MAX_ACCESSED], numbers: [[F::ZERO; MAX_ACCESSED]; 2] };

    /// Returns whether there was room.
    pub fn insert(&mut self, spec: &Spec, both: [Words; 2]) -> bool {
        let width = spec.kind.width();
        let lane = self.keys.iter().position(|&key| key == spec.key || key == 0);
        let Some(lane) = lane.filter(|lane| lane + width <= MAX_ACCESSED) else { return false };
        for component in 0..width {
            self.keys[lane + component] = spec.key + component as u32;
            for (numbers, words) in self.numbers.iter_mut().zip(both) {
                numbers[lane + component] = F::of(words[component]);
            }
        }
        true
    }

    /// It selects by key and never indexes, so that the numbers stay in vector registers.
    #[inline(always)]
    pub fn get<T: ValueType>(&self, access: Access<T>, side: usize) -> T::In<F> {
        T::narrow(
            #[inline(always)]
            |component| {
                let key = access.key + component as u32;
                let mut found = F::of(access.initial.to_words()[component]);
                macro_rules! try_lanes {
                    ($($lane:literal)+) => {$(
                        found = select_unpredictable(self.keys[$lane] == key, self.numbers[side][$lane], found);
                    )+};
                }
                const { assert!(MAX_ACCESSED == 8) };
                try_lanes!(0 1 2 3 4 5 6 7);
                found
            },
        )
    }
}
