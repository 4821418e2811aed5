use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use grainfall::broadphase::{Broadphase, BruteForce, CellGrid, Search};
use grainfall::geometry::{Axis, Ball, Domain};
use grainfall::{Float, Sphere, World};
use proptest::prelude::*;

use crate::engine::scenes::*;

fn agree<F: Float>(balls: &[([f64; 3], f64)], periods: [Option<f64>; 3], margin: f64) -> bool {
    let balls: Vec<_> =
        balls.iter().map(|&(center, radius)| Ball::new(center.map(F::of), F::of(radius))).collect();
    let domain =
        Axis::ALL.into_iter().zip(periods).fold(Domain::open(), |domain, (axis, period)| {
            period.map_or(domain, |length| domain.periodic(axis, -0.3, length - 0.3).unwrap())
        });
    let search = Search::new(&balls, F::of(margin), &domain).unwrap();
    CellGrid::new().pairs(&search) == BruteForce::new().pairs(&search)
}

fn ball() -> impl Strategy<Value = ([f64; 3], f64)> {
    let near = || prop::array::uniform3(-1.0..3.0);
    let center = prop_oneof![20 => near(), 1 => near().prop_map(|x: [f64; 3]| [x[0] + 1e3, x[1], x[2] - 1e3])];
    (center, prop_oneof![10 => 0.05..0.2, 10 => 0.002..0.05, 1 => 0.5..1.5])
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_grid_equals_brute_force(
        balls in prop::collection::vec(ball(), 0..250),
        periods in prop::array::uniform3(prop::option::of(prop_oneof![0.5..6.0, 100.0..200.0])),
        margin in prop_oneof![Just(0.0), 0.0..0.3],
    ) {
        prop_assert!(agree::<f64>(&balls, periods, margin));
        prop_assert!(agree::<f32>(&balls, periods, margin));
    }
}

#[test]
fn astronomical_distances_are_harmless() {
    let mut balls = vec![([0.0; 3], 0.5), ([0.9, 0.0, 0.0], 0.5), ([0.0, 0.5, 0.0], 0.01)];
    balls.extend([
        ([1e300, -1e300, 0.0], 0.5),
        ([1e300, -1e300, 0.5], 0.01),
        ([-1e18, 0.0, 1e30], 0.5),
    ]);
    assert!(agree::<f64>(&balls, [None; 3], 0.1));
}

/// Counts rebuilds.
#[derive(Clone)]
struct Counting(CellGrid<f64>, Arc<AtomicUsize>);

impl Broadphase<f64> for Counting {
    fn prepare(&mut self, search: &Search<f64>) {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.prepare(search);
    }

    fn find(
        &self,
        search: &Search<f64>,
        owners: std::ops::Range<usize>,
        pairs: &mut Vec<[u32; 2]>,
    ) {
        self.0.find(search, owners, pairs);
    }
}

#[test]
fn a_fast_stray_forces_no_rebuild_until_it_comes_back() {
    let rebuilds = Arc::new(AtomicUsize::new(0));
    let builder = World::builder().broadphase(Counting(CellGrid::new(), rebuilds.clone()));
    let (mut world, material) = with_rubber(builder.time_step(1e-5).build());
    let row =
        (0..100).map(|k| Sphere::new(RADIUS, material).position([0.03 * f64::from(k), 0.0, 0.0]));
    let target = world.insert_all(row).unwrap()[0];
    world
        .insert(Sphere::new(RADIUS, material).position([0.0, 0.0, 1e3]).velocity([0.0, 0.0, 2e3]))
        .unwrap();
    world
        .insert(Sphere::new(RADIUS, material).position([0.0, -0.3, 0.0]).velocity([0.0, 10.0, 0.0]))
        .unwrap();
    world.run_steps(2500).unwrap();
    assert_eq!(rebuilds.load(Ordering::Relaxed), 1);
    world.run_steps(1000).unwrap();
    // Equal masses with e = 0.6: the target leaves at (1 + e)/2 of the speed.
    approx::assert_relative_eq!(
        world.particle(target).unwrap().velocity().y,
        8.0,
        max_relative = 0.01
    );
}
