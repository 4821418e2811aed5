use bitflags::bitflags;
use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::Float;
use crate::engine::quad::Quad;

bitflags! {
    /// The components of a grain's motion that forces do not change.
    ///
    /// A locked component keeps the velocity it was given: zero holds the grain still, and any
    /// other value prescribes its motion.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub struct Locks: u8 {
        /// Velocity along x.
        const X = 1;
        /// Velocity along y.
        const Y = 1 << 1;
        /// Velocity along z.
        const Z = 1 << 2;
        /// Spin about x.
        const SPIN_X = 1 << 3;
        /// Spin about y.
        const SPIN_Y = 1 << 4;
        /// Spin about z.
        const SPIN_Z = 1 << 5;
        /// All three components of velocity.
        const TRANSLATION = 0b000_111;
        /// All three components of spin.
        const ROTATION = 0b111_000;
        /// Everything.
        const ALL = 0b111_111;
    }
}

impl Locks {
    /// For translation and for rotation: one along the free axes, and zero along the rest.
    #[inline]
    pub(crate) fn free_axes(self) -> [Vector3<f64>; 2] {
        [self.bits(), self.bits() >> 3].map(|bits| Quad::FREE_LANES[usize::from(bits & 7)].xyz())
    }
}

/// Stored beside a slot's lock bits: the sphere is part of a larger body, which moves it.
/// A member has every lock bit set, and its body's inverse mass.
pub(crate) const MEMBER: u8 = 1 << 6;

/// Stored there too: the sphere is a copy of another rank's, which moves it. A ghost has every lock
/// bit set, and its owner's signs of inverse mass and inertia.
pub(crate) const GHOST: u8 = 1 << 7;

impl<F: Float> Quad<F> {
    /// For each value of three lock bits: one in the free lanes, and zero in the rest.
    pub(crate) const FREE_LANES: [Self; 8] = {
        let mut table = [Self::ZERO; 8];
        let mut entry = 0;
        while entry < 8 * 3 {
            let (bits, axis) = (entry / 3, entry % 3);
            if bits >> axis & 1 == 0 {
                table[bits].lanes[axis] = F::ONE;
            }
            entry += 1;
        }
        table
    };
}

impl crate::Dimensions {
    /// The locks that every grain has.
    pub(crate) fn locks(self) -> Locks {
        if self == Self::Three { Locks::empty() } else { Locks::Z | Locks::SPIN_X | Locks::SPIN_Y }
    }
}
