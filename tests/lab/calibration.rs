//! The search, on responses whose answer is known.

use std::ops::Range;
use std::sync::Mutex;

use approx::assert_relative_eq;
use grainfall::Result;
use grainfall::lab::{Calibration, Measurement, Verdict};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// Each of `means` with a uniform noise of this standard deviation.
fn noisy(means: &[f64], deviation: f64, seeds: Range<u64>) -> Result<Vec<Measurement>> {
    let noise = |seed| {
        let unit = Pcg64Mcg::seed_from_u64(seed).next_u64() as f64 / u64::MAX as f64;
        deviation * 12f64.sqrt() * (unit - 0.5)
    };
    let measure = |(k, mean): (u64, &f64)| {
        Measurement::new(seeds.clone().map(|seed| mean + noise(2 * seed + k)))
    };
    (0..).zip(means).map(measure).collect()
}

/// It saturates, as an angle of repose does.
fn angle(friction: f64) -> f64 {
    40.0 * (1.0 - (-3.0 * friction).exp())
}

fn friction_for(target: f64) -> Calibration {
    Calibration::new().parameter("friction", 0.0, 1.0).target("angle", target, 0.5)
}

#[test]
fn without_noise_it_converges_on_two_coupled_parameters() {
    let model = |p: &[f64]| [angle(p[0]) * (1.0 + p[1]), p[0] * p[0] - p[1].sqrt()];
    let [first, second] = model(&[0.3, 0.6]);
    let search = Calibration::new().parameter("a", 0.0, 1.0).parameter("b", 0.1, 2.0).rounds(7);
    let search = search.target("first", first, 0.05).target("second", second, 0.002);
    let found = search.run(|p, seeds| noisy(&model(p), 0.0, seeds)).unwrap();
    assert_eq!(found.verdict(), Verdict::Reached, "{found}");
    assert_relative_eq!(found.parameters(), [0.3, 0.6].as_slice(), epsilon = 1e-3);
}

#[test]
fn it_averages_out_noise_of_four_tolerances() {
    let (mut squares, mut reached) = (0.0, 0);
    for repeat in 0..40 {
        let search = friction_for(angle(0.3)).first_seed(1000 * repeat);
        let found = search.run(|p, seeds| noisy(&[angle(p[0])], 2.0, seeds)).unwrap();
        squares += (angle(found.parameters()[0]) - angle(0.3)).powi(2);
        reached += usize::from(found.verdict() == Verdict::Reached);
        assert_ne!(found.verdict(), Verdict::OutOfReach);
    }
    // One point of two seeds is off by 1.4.
    let error = (squares / 40.0).sqrt();
    println!("error {error:.2}, reached {reached}");
    assert!(error < 0.7 && reached >= 36, "{error}, {reached}");
}

#[test]
fn a_target_beyond_the_bounds_is_out_of_reach() {
    let experiment = |p: &[f64], seeds| noisy(&[angle(p[0])], 0.05, seeds);
    let found = friction_for(45.0).run(experiment).unwrap();
    assert_eq!(found.verdict(), Verdict::OutOfReach);
    assert_relative_eq!(found.misfit(), (45.0 - angle(1.0)) / 0.5, epsilon = 0.3);
    let report = found.to_string();
    assert!(report.contains("out of reach") && report.contains("upper bound"), "{report}");
}

#[test]
fn conflicting_targets_are_out_of_reach_and_weighed_by_their_tolerances() {
    let search = Calibration::new().parameter("x", 0.0, 10.0);
    let search = search.target("one", 2.0, 0.1).target("other", 7.0, 0.2);
    let found = search.run(|p, seeds| noisy(&[p[0], p[0]], 0.0, seeds)).unwrap();
    assert_eq!(found.verdict(), Verdict::OutOfReach);
    assert_relative_eq!(found.parameters()[0], 3.0, epsilon = 1e-4);
}

#[test]
fn a_search_cut_short_is_unsettled() {
    let search = Calibration::new().parameter("x", 0.0, 1.0).target("y", angle(0.3), 0.01);
    let found = search.rounds(1).run(|p, seeds| noisy(&[angle(p[0])], 0.0, seeds)).unwrap();
    assert_eq!(found.verdict(), Verdict::Unsettled);
}

#[test]
fn progress_counts_every_run_and_no_seed_is_used_twice() {
    let (used, mut reports) = (Mutex::new(Vec::new()), Vec::new());
    let experiment = |p: &[f64], seeds: Range<u64>| {
        used.lock().unwrap().extend(seeds.clone());
        noisy(&[angle(p[0])], 1.0, seeds)
    };
    let search = friction_for(20.0).rounds(3).first_seed(7);
    let found = search.run_observed(experiment, |at| reports.push((at.done, at.total, at.misfit)));
    let mut used = used.into_inner().unwrap();
    used.sort_unstable();
    assert_eq!(used, (7..7 + 34).collect::<Vec<_>>());
    assert!(reports.is_sorted_by_key(|report| report.0));
    assert_eq!(reports.last(), Some(&(34, 34, found.unwrap().misfit())));
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| friction_for(20.0).run(|p, seeds| noisy(&[angle(p[0])], 1.0, seeds)))
    });
    assert_eq!(one.unwrap(), three.unwrap());
}
