//! Bringing the values of a tile's bodies into lanes.

use super::tally::BothSides;
use super::tile::{Lane, TILE};
use super::watcher::Batch;
use crate::Float;
use crate::engine::body::{Bodies, Values, with_data};
use crate::value::{Demands, MAX_ACCESSED, Stored};

/// Fills the lanes of each value in `demands`. One that is not stored yet has its initial amount.
#[inline(never)]
pub(crate) fn fetch_values<F: Float>(
    values: &Values,
    demands: &Demands,
    batch: &Batch<'_>,
    lanes: &mut [BothSides<F>; MAX_ACCESSED],
) {
    for (first, spec) in demands.lanes() {
        let column = values.find(spec.key).filter(|column| column.spec.kind == spec.kind);
        for (component, lanes) in lanes[first..][..spec.kind.width()].iter_mut().enumerate() {
            let Some(column) = column else {
                *lanes = [Lane([F::of(spec.initial[component]); TILE]); 2];
                continue;
            };
            with_data!(&column.data, data => {
                fetch(batch.slots, lanes, |slot| F::of(data[slot].to_words()[component % 3]))
            });
            if let Some(wall) = batch.wall {
                lanes[1] = Lane([F::of(column.of_wall(wall.id)[component]); TILE]);
            }
        }
    }
}

/// Marks with 1 each contact whose first body has the second material of their pair. It leaves
/// `reversed` alone if the two materials are one.
#[inline]
pub(crate) fn fetch_order<F: Float>(bodies: &Bodies<F>, batch: &Batch<'_>, reversed: &mut Lane<F>) {
    let [a, b] = batch.materials(bodies);
    if a != b {
        for (mark, slots) in reversed.0.iter_mut().zip(batch.slots) {
            *mark = if bodies.materials[slots[0] as usize] == b { F::ONE } else { F::ZERO };
        }
    }
}

#[inline(always)]
pub(crate) fn fetch<F: Float>(
    slots: &[[u32; 2]],
    [firsts, seconds]: &mut BothSides<F>,
    read: impl Fn(usize) -> F,
) {
    for ((first, second), &[a, b]) in firsts.0.iter_mut().zip(&mut seconds.0).zip(slots) {
        (*first, *second) = (read(a as usize), read(b as usize));
    }
}
