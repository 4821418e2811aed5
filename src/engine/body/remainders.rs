//! What rounding to `f32` leaves out of each grain's motion.
//!
//! A step changes a position by far less than the position: by 0.05 µm, say, where `f32` has steps
//! of 0.12 µm. Rounded alone, that change is lost every time. So what was not added is kept, and
//! offered again with the next change. Contacts are measured between the whole positions, which
//! have 48 bits, so an overlap is as good far from the origin as near it. In `f64` the
//! columns stay empty, and the code that reads them is compiled away.

use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::{Bodies, Optional};
use crate::Float;
use crate::engine::parallel::{Blocks, Chunks, Divisible};
use crate::engine::quad::Quad;
use crate::engine::simd::Isa;
use crate::float::{narrow, widen};
use crate::geometry::{Ball, Domain};

pub(crate) const fn carries_remainders<F: Float>() -> bool {
    size_of::<F>() < size_of::<f64>()
}

/// A quantity's true value is that in [`Bodies`] plus that here.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Remainders<F: Float> {
    pub positions: Optional<Quad<F>>,
    pub velocities: Optional<Quad<F>>,
    pub spins: Optional<Quad<F>>,
    /// Of the four numbers of a quaternion.
    pub orientations: Optional<Quad<F>>,
}

impl<F: Float> Remainders<F> {
    pub(super) fn from_columns(columns: [Optional<Quad<F>>; 4]) -> Self {
        let [positions, velocities, spins, orientations] = columns;
        Self { positions, velocities, spins, orientations }
    }

    pub fn columns(&self) -> [&Optional<Quad<F>>; 4] {
        [&self.positions, &self.velocities, &self.spins, &self.orientations]
    }

    pub fn columns_mut(&mut self) -> [&mut Optional<Quad<F>>; 4] {
        [&mut self.positions, &mut self.velocities, &mut self.spins, &mut self.orientations]
    }

    pub fn column_mut(&mut self, place: usize) -> &mut Optional<Quad<F>> {
        self.columns_mut().into_iter().nth(place).expect("there are four")
    }

    /// The columns for a pass over the blocks. The first pass starts them.
    #[inline]
    pub fn per_slot(
        &mut self,
        blocks: &Blocks,
        slots: usize,
        with_orientations: bool,
    ) -> RemainderRows<'_, F> {
        if !carries_remainders::<F>() {
            return RemainderRows(None);
        }
        for column in self.columns_mut().into_iter().take(3 + usize::from(with_orientations)) {
            column.enable(slots);
        }
        RemainderRows(Some(self.columns_mut().map(|column| blocks.per_slot(&mut column.values))))
    }
}

/// The remainders of some blocks.
pub(crate) struct RemainderRows<'a, F: Float>(Option<[Chunks<'a, Quad<F>>; 4]>);

impl<'a, F: Float> RemainderRows<'a, F> {
    /// In the order of [`Remainders::columns`]. One that is not kept is empty.
    #[inline(always)]
    pub fn into_slices(self) -> [&'a mut [Quad<F>]; 4] {
        match self.0 {
            Some([a, b, c, d]) if carries_remainders::<F>() => [a.items, b.items, c.items, d.items],
            _ => Default::default(),
        }
    }
}

impl<F: Float> Divisible for RemainderRows<'_, F> {
    #[inline]
    fn divide(self, blocks: usize) -> (Self, Self) {
        let Some(columns) = self.0.filter(|_| carries_remainders::<F>()) else {
            return (Self(None), Self(None));
        };
        let [a, b, c, d] = columns.map(|column| column.divide(blocks));
        (Self(Some([a.0, b.0, c.0, d.0])), Self(Some([a.1, b.1, c.1, d.1])))
    }
}

/// `value + change`, with the remainder of an earlier sum added and that of this one kept.
///
/// This is Knuth's two-sum, which is exact whichever term is larger. Adding zero then changes
/// neither part, so it does not matter whether a grain without a load is kicked or skipped.
#[inline(always)]
pub(crate) fn add_carrying<F: Float, I: Isa>(
    isa: I,
    value: Quad<F>,
    change: Quad<F>,
    remainder: Option<&mut Quad<F>>,
) -> Quad<F> {
    let Some(remainder) = remainder else { return isa.add(value, change) };
    let change = isa.add(change, *remainder);
    let sum = isa.add(value, change);
    let added = isa.sub(sum, value);
    *remainder = isa.add(isa.sub(value, isa.sub(sum, added)), isa.sub(change, added));
    sum
}

/// Applies `turn` to an orientation in `f64`, with its remainder if it has one.
#[inline]
pub(crate) fn turn_carrying<F: Float>(
    orientation: &mut UnitQuaternion<F>,
    remainder: Option<&mut Quad<F>>,
    turn: impl FnOnce(UnitQuaternion<f64>) -> UnitQuaternion<f64>,
) {
    let remainder = remainder.filter(|_| carries_remainders::<F>());
    let mut whole = orientation.coords.map(F::as_f64);
    if let Some(remainder) = &remainder {
        whole += nalgebra::Vector4::from(remainder.lanes.map(F::as_f64));
    }
    let whole = turn(UnitQuaternion::new_unchecked(whole.into())).coords;
    *orientation = UnitQuaternion::new_unchecked(whole.map(F::of).into());
    if let Some(remainder) = remainder {
        *remainder = Quad::new((whole - orientation.coords.map(F::as_f64)).map(F::of).into());
    }
}

/// Brings centres into the periodic box. Just below its near face they are finer than at the far
/// one, where they land, so a slow grain would never get across without its remainder.
pub(crate) fn wrap_carrying<F: Float>(
    domain: &Domain,
    balls: &mut [Ball<F>],
    remainders: &mut [Quad<F>],
) {
    domain.wrap_all(balls, |place, before, after| {
        let Some(remainder) = remainders.get_mut(place) else { return };
        if let Some(lattice) = domain.tilted() {
            let jump = widen(before) - widen(after);
            return remainder.add_xyz(narrow(jump - lattice.nearest_shift(jump)));
        }
        let lost =
            (widen(before) - widen(after)).zip_map(&domain.lengths().into(), |jump, length| {
                if jump == 0.0 { 0.0 } else { jump - length * (jump / length).round() }
            });
        remainder.add_xyz(narrow(lost));
    });
}

/// A centre with its remainder.
#[inline(always)]
pub(crate) fn whole_center<F: Float>(ball: &Ball<F>, remainder: Option<&Quad<F>>) -> Vector3<f64> {
    match remainder {
        Some(left) if carries_remainders::<F>() => widen(ball.center()) + widen(left.xyz()),
        _ => widen(ball.center()),
    }
}

#[inline(always)]
pub(crate) fn place_center<F: Float>(
    ball: &mut Ball<F>,
    remainder: Option<&mut Quad<F>>,
    center: Vector3<f64>,
) {
    ball.0.set_xyz(narrow(center));
    if let Some(remainder) = remainder.filter(|_| carries_remainders::<F>()) {
        remainder.set_xyz(narrow(center - widen(ball.center())));
    }
}

impl<F: Float> Bodies<F> {
    #[inline(always)]
    pub fn center(&self, slot: usize) -> Vector3<f64> {
        whole_center(&self.balls[slot], self.remainders.positions.values.get(slot))
    }

    #[inline(always)]
    pub fn set_center(&mut self, slot: usize, center: Vector3<f64>) {
        place_center(&mut self.balls[slot], self.remainders.positions.values.get_mut(slot), center);
    }
}

/// Each setter returns whether the value differs from the one before.
impl<F: Float> Bodies<F> {
    pub fn set_position(&mut self, slot: usize, position: Vector3<F>) -> bool {
        overwrite(&mut self.balls[slot].0, self.remainders.positions.values.get_mut(slot), position)
    }

    pub fn set_velocity(&mut self, slot: usize, velocity: Vector3<F>) -> bool {
        let remainder = self.remainders.velocities.values.get_mut(slot);
        overwrite(&mut self.velocities[slot], remainder, velocity)
    }

    pub fn set_spin(&mut self, slot: usize, spin: Vector3<F>) -> bool {
        overwrite(&mut self.spins[slot], self.remainders.spins.values.get_mut(slot), spin)
    }
}

/// A component that is written back as it was read keeps its remainder, and so its slow motion.
fn overwrite<F: Float>(
    value: &mut Quad<F>,
    remainder: Option<&mut Quad<F>>,
    new: Vector3<F>,
) -> bool {
    let old = value.xyz();
    if let Some(remainder) = remainder {
        (0..3)
            .filter(|&axis| old[axis] != new[axis])
            .for_each(|axis| remainder.lanes[axis] = F::ZERO);
    }
    value.set_xyz(new);
    old != new
}
