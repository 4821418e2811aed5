//! Roots, powers and logarithms that keep a law vectorised, and give the same bits everywhere.
//!
//! The methods of `f64` with these names call the platform's maths library, one contact at a time.
//! These use only IEEE arithmetic, with nothing fused and no branch, in either precision.
//!
//! | Function | Relative error, in units of [`Float::EPSILON`], for a result that is not subnormal |
//! |---|---|
//! | [`cbrt`], [`exp`], [`ln`] | at most 2 |
//! | [`powf`] | at most `2 + 2 abs(ln(result))` |
//!
//! ```
//! use grainfall::law::math::{cbrt, powf};
//!
//! assert_eq!(cbrt(-27.0), -3.0);
//! assert!((powf(4e-6f64, 1.5) / 8e-9 - 1.0).abs() < 1e-14);
//! ```

use std::f64::consts::{LN_2, LOG2_E};
use std::hint::select_unpredictable as select;

use crate::Float;

/// `ln 2` in two parts. The first is so short that its product with any exponent is exact.
const LN_2_HIGH: f64 = 355.0 / 512.0;
const LN_2_LOW: f64 = -2.121_944_400_546_905_8e-4;
const _: () = assert!(LN_2_HIGH + LN_2_LOW == LN_2);

/// The cube root.
#[inline(always)]
pub fn cbrt<F: Float>(x: F) -> F {
    let size = select(x < F::ZERO, -x, x);
    let (mantissa, exponent) = split(size);
    let third = nearest_whole(exponent * F::of(1.0 / 3.0));
    let rest = exponent - F::of(3.0) * third;
    let cube = mantissa * F::power_of_two(rest);
    // The inverse root is refined, because that needs no division.
    let guess = series(mantissa - F::ONE, [1.0, -1.0 / 3.0, 2.0 / 9.0, -14.0 / 81.0, 35.0 / 243.0]);
    let guess = guess * series(rest, [1.0, -0.233_110, 0.026_811]);
    let inverse = guess
        * series(F::ONE - cube * guess * guess * guess, [1.0, 1.0 / 3.0, 2.0 / 9.0, 14.0 / 81.0]);
    let root = cube * inverse * inverse;
    let root = root + (cube - root * root * root) * (inverse * inverse * F::of(1.0 / 3.0));
    let root = root * F::power_of_two(third);
    select((size > F::ZERO) & (size < F::INFINITY), select(x < F::ZERO, -root, root), x)
}

/// `e` to the power `x`.
#[inline(always)]
pub fn exp<F: Float>(x: F) -> F {
    // Beyond this the result is zero or infinite.
    let limit = F::of(if is_wide::<F>() { 760.0 } else { 110.0 });
    let x = x.at_least(-limit).at_most(limit);
    let doublings = nearest_whole(x * F::of(LOG2_E));
    let rest = x - doublings * F::of(LN_2_HIGH) - doublings * F::of(LN_2_LOW);
    let tail = if is_wide::<F>() {
        series(rest, const { inverse_factorials::<12>() })
    } else {
        series(rest, const { inverse_factorials::<6>() })
    };
    // In two factors, since near either end of the range the whole power is not a number we have.
    let half = nearest_whole(doublings * F::of(0.5));
    (F::ONE + (rest + rest * rest * tail))
        * F::power_of_two(half)
        * F::power_of_two(doublings - half)
}

/// The natural logarithm: minus infinity at zero, and NaN below it.
#[inline(always)]
pub fn ln<F: Float>(x: F) -> F {
    let (mantissa, exponent) = split(x);
    // ln(1 + f) = 2 atanh(s) with s = f / (2 + f). As 2 s = f - s f, the exact f leads the sum.
    let excess = mantissa - F::ONE;
    let s = excess / (mantissa + F::ONE);
    let tail = if is_wide::<F>() {
        series(s * s, const { atanh_terms::<10>() })
    } else {
        series(s * s, const { atanh_terms::<4>() })
    };
    let small = excess - s * (excess - s * s * tail) + exponent * F::of(LN_2_LOW);
    let unusual = select(x == F::ZERO, -F::INFINITY, select(x < F::ZERO, F::of(f64::NAN), x));
    select((x > F::ZERO) & (x < F::INFINITY), exponent * F::of(LN_2_HIGH) + small, unusual)
}

/// `base` to the power `exponent`. A negative base gives NaN, unless the exponent is zero.
#[inline(always)]
pub fn powf<F: Float>(base: F, exponent: F) -> F {
    select((exponent == F::ZERO) | (base == F::ONE), F::ONE, exp(exponent * ln(base)))
}

/// The arc tangent of a number whose square is finite.
#[inline(always)]
pub(super) fn atan<F: Float>(x: F) -> F {
    // Three halvings of the angle leave a tangent below a fifth.
    let halved = |tangent: F| tangent / (F::ONE + (F::ONE + tangent * tangent).sqrt());
    let t = halved(halved(halved(x)));
    F::of(4.0) * t * (F::of(2.0) - t * t * series(-t * t, const { atanh_terms::<10>() }))
}

#[inline(always)]
const fn is_wide<F>() -> bool {
    size_of::<F>() == size_of::<f64>()
}

/// A positive number as `mantissa × 2^exponent`, with the mantissa from `√½` to `√2`.
#[inline(always)]
fn split<F: Float>(x: F) -> (F, F) {
    let is_subnormal = x < F::TINY;
    let (mantissa, exponent) =
        select(is_subnormal, x * F::of((1u64 << 60) as f64), x).split_normal();
    (mantissa, exponent - select(is_subnormal, F::of(60.0), F::ZERO))
}

/// Rounds by adding a number so large that it has no bits left for a fraction.
#[inline(always)]
fn nearest_whole<F: Float>(x: F) -> F {
    let large = F::of(1.5) / F::EPSILON;
    x + large - large
}

/// The polynomial with these coefficients, the constant first.
#[inline(always)]
fn series<F: Float, const N: usize>(x: F, terms: [f64; N]) -> F {
    let (mut sum, mut place) = (F::of(terms[N - 1]), N - 1);
    while place > 0 {
        place -= 1;
        sum = sum * x + F::of(terms[place]);
    }
    sum
}

/// `1/2!`, `1/3!` and so on.
const fn inverse_factorials<const N: usize>() -> [f64; N] {
    let (mut terms, mut factorial, mut place) = ([0.0; N], 1.0, 0);
    while place < N {
        factorial *= (place + 2) as f64;
        terms[place] = 1.0 / factorial;
        place += 1;
    }
    terms
}

/// `2/3`, `2/5` and so on.
const fn atanh_terms<const N: usize>() -> [f64; N] {
    let (mut terms, mut place) = ([0.0; N], 0);
    while place < N {
        terms[place] = 2.0 / (2 * place + 3) as f64;
        place += 1;
    }
    terms
}
