use std::f64::consts::PI;

use approx::assert_relative_eq;
use grainfall::geometry::Region;
use grainfall::packing::{Amount, Packing, SieveCurve, Sizes};
use grainfall::{Dimensions, World};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::packing::common::{assert_refused, build};

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / count).sqrt())
}

fn grading(sizes: &Sizes, count: usize) -> SieveCurve {
    let sample = sizes.sample(count, 1).unwrap();
    SieveCurve::of_sample(sample.into_iter().map(|size| (size, size.powi(3)))).unwrap()
}

#[test]
fn samples_have_the_moments_of_their_distributions() {
    // Cut at one deviation, the variance is 1 - 2 φ(1) / erf(1/√2); cut at the mean, 1 - 2/π.
    let narrowed = (1.0 - 2.0 * (-0.5f64).exp() / (2.0 * PI).sqrt() / 0.682_689_492).sqrt();
    let spread = 0.125f64.exp();
    for (sizes, mean, deviation) in [
        (Sizes::fixed(2.0), 2.0, 0.0),
        (Sizes::uniform(1.0, 3.0), 2.0, 2.0 / 12f64.sqrt()),
        (Sizes::gaussian(5.0, 1.0, 4.0, 6.0), 5.0, narrowed),
        (Sizes::gaussian(5.0, 1.0, 5.0, 99.0), 5.0 + (2.0 / PI).sqrt(), (1.0 - 2.0 / PI).sqrt()),
        (Sizes::log_normal(1.0, 0.5, 1e-3, 1e3), spread, spread * (spread * spread - 1.0).sqrt()),
    ] {
        let found = mean_and_deviation(&sizes.unwrap().sample(100_000, 7).unwrap());
        assert_relative_eq!(found.0, mean, max_relative = 1e-3);
        assert_relative_eq!(found.1, deviation, max_relative = 5e-3);
    }
}

#[test]
fn the_mass_median_of_a_log_normal_is_that_of_hatch_and_choate() {
    let d50 = grading(&Sizes::log_normal(1.0, 0.3, 0.01, 100.0).unwrap(), 50_000).d50().unwrap();
    assert_relative_eq!(d50, (3.0 * 0.09f64).exp(), max_relative = 2e-3);
}

#[test]
fn a_sample_passes_the_sieves_as_its_curve_says() {
    let points = [(1.0, 0.0), (2.0, 0.2), (3.0, 0.2), (5.0, 0.7), (8.0, 1.0)];
    let curve = SieveCurve::new(points).unwrap();
    let sample = grading(&Sizes::sieve(curve.clone()).unwrap(), 50_000);
    for (size, passing) in points.into_iter().chain([(15f64.sqrt(), 0.45)]) {
        assert_relative_eq!(curve.passing(size).unwrap(), passing, epsilon = 1e-12);
        assert_relative_eq!(sample.passing(size).unwrap(), passing, epsilon = 5e-3);
    }
}

#[test]
fn discs_follow_the_curve_by_their_own_mass() {
    let curve = SieveCurve::new([(0.002, 0.0), (0.008, 1.0)]).unwrap();
    let (mut world, sand) =
        build(World::<f64>::builder().dimensions(Dimensions::Discs { thickness: 0.1 }));
    let (region, sizes) = (Region::sphere([0.0; 3], 0.3).unwrap(), Sizes::sieve(curve).unwrap());
    let filled = world.fill(&Packing::random(region, sizes, sand, Amount::Mass(10.0))).unwrap();
    let grains = world.particles().map(|each| (2.0 * each.radius(), each.mass()));
    assert_relative_eq!(
        grains.clone().map(|each| each.1).sum::<f64>(),
        filled.mass(),
        epsilon = 1e-9
    );
    assert_relative_eq!(
        SieveCurve::of_sample(grains).unwrap().d50().unwrap(),
        0.004,
        max_relative = 0.01
    );
}

/// The gravels of Zarattini and Gabrieli, table 1.
#[test]
fn samples_of_three_gravels_have_their_coefficients() {
    for (d50, cu, cc) in [(0.0197, 1.015, 0.99), (0.0124, 1.536, 0.90), (0.0126, 1.478, 0.89)] {
        let sizes = Sizes::sieve(SieveCurve::from_coefficients(d50, cu, cc).unwrap()).unwrap();
        let sample = grading(&sizes, 2000);
        assert_relative_eq!(sample.d50().unwrap(), d50, max_relative = 0.01);
        assert_relative_eq!(sample.uniformity().unwrap(), cu, max_relative = 0.01);
        assert_relative_eq!(sample.curvature().unwrap(), cc, max_relative = 0.01);
    }
}

#[test]
fn the_curve_of_a_sample_is_stepped_and_can_be_drawn_from() {
    let curve = SieveCurve::of_sample([(1.0, 0.2), (2.0, 0.6), (1.0, 0.2)]).unwrap();
    assert_relative_eq!(curve.uniformity().unwrap(), 2.0, epsilon = 1e-12);
    assert_relative_eq!(curve.curvature().unwrap(), 0.5, epsilon = 1e-12);
    let drawn = grading(&Sizes::sieve(curve).unwrap(), 10_000);
    assert_relative_eq!(drawn.passing(1.5).unwrap(), 0.4, epsilon = 2e-3);
}

#[test]
fn mass_beyond_the_sieves_must_be_cut_off_on_purpose() {
    let curve = SieveCurve::new([(1.0, 0.2), (2.0, 0.4), (4.0, 1.0)]).unwrap();
    assert_refused(curve.uniformity(), "from 0.2 to 1.0");
    assert_refused(Sizes::sieve(curve.clone()), "between(1.0, 4.0)");
    assert_relative_eq!(curve.between(1.0, 4.0).unwrap().passing(2.0).unwrap(), 0.25);
}

fn any_number() -> impl Strategy<Value = f64> {
    let odd = [0.0, -1.0, 1.0, f64::NAN, f64::INFINITY, 1e-320, 1e-30, 1e30, 1e300];
    prop_oneof![0.1..10.0, prop::sample::select(odd.to_vec())]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_curve_has_the_coefficients_that_it_was_built_from(cu in 1.01..50.0f64, bend in -0.99..0.99) {
        let curve = SieveCurve::from_coefficients(0.01, cu, cu.powf(bend)).unwrap();
        assert_relative_eq!(curve.d50().unwrap(), 0.01, max_relative = 1e-12);
        assert_relative_eq!(curve.uniformity().unwrap(), cu, max_relative = 1e-12);
        assert_relative_eq!(curve.curvature().unwrap(), cu.powf(bend), max_relative = 1e-12);
    }

    #[test]
    fn sizes_are_refused_or_stay_in_their_range([a, b, min, max] in prop::array::uniform4(any_number())) {
        let sieved = SieveCurve::new([(min, 0.0), (max, 1.0)]).and_then(Sizes::sieve);
        let bells = [Sizes::gaussian(a, b, min, max), Sizes::log_normal(a, b, min, max)];
        for sizes in bells.into_iter().chain([Sizes::uniform(min, max), sieved]).flatten() {
            prop_assert!(sizes.sample(20, 0).unwrap().iter().all(|size| (min..=max).contains(size)));
        }
    }
}
