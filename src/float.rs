//! The two precisions a world can run in.

use std::fmt::LowerExp;
use std::iter::Sum;

use nalgebra::{RealField, Vector3};
use num_traits::AsPrimitive;
use serde::{Serialize, de::DeserializeOwned};

mod sealed {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    #[repr(align(16))]
    pub struct Align16;

    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    #[repr(align(32))]
    pub struct Align32;

    pub trait Sealed: Sized {
        /// Aligned as four of the float, so that no record straddles a cache line.
        type QuadAlign: Copy + Default + PartialEq + std::fmt::Debug + Send + Sync + Unpin;

        /// A positive normal number as `mantissa × 2^exponent`, with the mantissa from √½ to √2.
        fn split_normal(self) -> (Self, Self);

        /// For a whole `exponent` whose power is a normal number.
        fn power_of_two(exponent: Self) -> Self;
    }

    /// Both methods keep to shifts, masks and additions, which AVX2 has for either width. The low
    /// bits of `1/ε + k` are the whole number `k`, which spares a conversion that it lacks.
    macro_rules! impl_sealed {
        ($type:ident, $bits:ty, $align:ty) => {
            impl Sealed for $type {
                type QuadAlign = $align;

                #[inline(always)]
                fn split_normal(self) -> (Self, Self) {
                    const SHIFT: u32 = $type::MANTISSA_DIGITS - 1;
                    const LOWEST: $bits = std::$type::consts::FRAC_1_SQRT_2.to_bits();
                    let bits = self.to_bits().wrapping_add(Self::to_bits(1.0) - LOWEST);
                    let mantissa =
                        Self::from_bits((bits & ((1 << SHIFT) - 1)).wrapping_add(LOWEST));
                    let (large, bias) = (1.0 / Self::EPSILON, (Self::MAX_EXP - 1) as Self);
                    (mantissa, Self::from_bits(large.to_bits() | bits >> SHIFT) - (large + bias))
                }

                #[inline(always)]
                fn power_of_two(exponent: Self) -> Self {
                    let biased = exponent + (1.0 / Self::EPSILON + (Self::MAX_EXP - 1) as Self);
                    Self::from_bits(biased.to_bits() << (Self::MANTISSA_DIGITS - 1))
                }
            }
        };
    }

    impl_sealed!(f32, u32, Align16);
    impl_sealed!(f64, u64, Align32);
}

/// `f32` or `f64`. The trait is sealed.
///
/// Descriptions (materials, laws, shapes, new grains) and time are always `f64`. The state of
/// grains and contacts has the world's precision. `sqrt`, `abs`, `max` and the like come from
/// nalgebra's [`RealField`].
pub trait Float:
    sealed::Sealed
    + RealField
    + AsPrimitive<f64>
    + Copy
    + Default
    + LowerExp
    + Sum
    + Serialize
    + DeserializeOwned
{
    /// Zero.
    const ZERO: Self;
    /// One.
    const ONE: Self;
    /// The gap between one and the next larger value.
    const EPSILON: Self;
    /// The smallest positive normal value: a floor for a divisor that may be zero.
    const TINY: Self;
    /// Positive infinity.
    const INFINITY: Self;

    /// The nearest value to `value`, as in `F::of(0.5)`.
    fn of(value: f64) -> Self;

    /// The same value as an `f64`.
    #[inline(always)]
    fn as_f64(self) -> f64 {
        self.as_()
    }

    /// `self` or `floor`, whichever is larger. One instruction, and unlike `max` it keeps a NaN in
    /// `self`, so that a fault is reported and not hidden.
    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        if self < floor { floor } else { self }
    }

    /// `self` or `ceiling`, whichever is smaller. It keeps a NaN in `self`.
    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        if self > ceiling { ceiling } else { self }
    }
}

macro_rules! impl_float {
    ($type:ty) => {
        impl Float for $type {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: Self = <$type>::EPSILON;
            const TINY: Self = <$type>::MIN_POSITIVE;
            const INFINITY: Self = <$type>::INFINITY;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value.as_()
            }
        }
    };
}

impl_float!(f32);
impl_float!(f64);

#[inline(always)]
pub(crate) fn narrow<F: Float>(vector: Vector3<f64>) -> Vector3<F> {
    Vector3::new(F::of(vector.x), F::of(vector.y), F::of(vector.z))
}

#[inline(always)]
pub(crate) fn widen<F: Float>(vector: Vector3<F>) -> Vector3<f64> {
    Vector3::new(vector.x.as_f64(), vector.y.as_f64(), vector.z.as_f64())
}
