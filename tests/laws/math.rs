//! The vectorised functions against the platform's maths library, and against exact cases.

use grainfall::Float;
use grainfall::law::math::{cbrt, exp, ln, powf};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

in_both_precisions!(errors_are_within_the_stated_bounds, the_ends_of_the_range_are_those_of_ieee);

/// In units of the precision's epsilon. The reference is `f64` in both precisions.
fn error<F: Float>(found: F, expected: f64) -> f64 {
    let is_normal = (F::TINY.as_f64()..1.0 / F::TINY.as_f64()).contains(&expected.abs());
    if is_normal { (found.as_f64() / expected - 1.0).abs() / F::EPSILON.as_f64() } else { 0.0 }
}

/// The platform's cube root can itself be off by more than the bound. A step of Newton's method
/// with an exact residual mends that.
fn true_cbrt(x: f64) -> f64 {
    if x > 0.0 && x < 1e-200 {
        return true_cbrt(x * 2f64.powi(600)) / 2f64.powi(200);
    }
    let (root, square) = (x.cbrt(), x.cbrt() * x.cbrt());
    root - (square.mul_add(root, -x) + root.mul_add(root, -square) * root) / (3.0 * square)
}

fn errors_are_within_the_stated_bounds<F: Float>() {
    let (mut random, widest) = (Pcg64::seed_from_u64(15), -(F::TINY * F::EPSILON).as_f64().ln());
    for case in 0..60_000 {
        // The whole range with its subnormal numbers, everyday sizes, and those close to one.
        let span = [widest, 3.0, 1e-3][case % 3];
        let power = F::of(random.random_range(-span..span.min(-F::TINY.as_f64().ln())));
        let (x, exponent) = (F::of(power.as_f64().exp()), F::of(random.random_range(-4.0..4.0)));
        assert!(error(exp(power), power.as_f64().exp()) <= 2.0, "exp({power})");
        assert!(error(ln(x), x.as_f64().ln()) <= 2.0, "ln({x})");
        assert!(error(cbrt(-x), -true_cbrt(x.as_f64())) <= 2.0, "cbrt(-{x})");
        let expected = x.as_f64().powf(exponent.as_f64());
        let bound = 2.0 + 2.0 * expected.ln().abs();
        assert!(error(powf(x, exponent), expected) <= bound, "powf({x}, {exponent})");
    }
}

fn the_ends_of_the_range_are_those_of_ieee<F: Float>() {
    let ends = [0.0, -0.0, 1.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let is_same = |found: F, expected: f64| {
        let found = found.as_f64();
        found.to_bits() == expected.to_bits() || found.is_nan() && expected.is_nan()
    };
    for x in ends {
        assert!(is_same(cbrt(F::of(x)), x.cbrt()) && is_same(ln(F::of(x)), x.ln()), "{x}");
    }
    for x in [0.0, 1e4, -1e4, 1e30, -1e30, f64::INFINITY, f64::NEG_INFINITY, f64::NAN] {
        assert!(is_same(exp(F::of(x)), x.exp()), "exp({x})");
    }
    for base in [0.0, 1.0, f64::INFINITY, f64::NAN] {
        for exponent in ends.into_iter().chain([-1.5, 0.5]) {
            let found = powf(F::of(base), F::of(exponent));
            assert!(is_same(found, base.powf(exponent)), "powf({base}, {exponent})");
        }
    }
    assert!(is_same(ln(-F::ONE), f64::NAN) && is_same(powf(-F::ONE, F::of(0.5)), f64::NAN));
}

/// The hash shows only that the bits are the same on every platform.
#[test]
fn the_bits_are_pinned() {
    let values = (1..1000).map(|k| f64::from(k) / 37.0).flat_map(|x| {
        let narrow = x as f32;
        [cbrt(x), exp(-x), ln(x), powf(x, 1.5), cbrt(narrow).into(), powf(narrow, 1.5).into()]
    });
    let hash = values.fold(0u64, |hash, value| hash.rotate_left(7) ^ value.to_bits());
    assert_eq!(hash, 11510727971367682715);
}
