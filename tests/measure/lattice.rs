use std::f64::consts::PI;

use grainfall::geometry::{Axis, Region};
use grainfall::measure::Grid;
use grainfall::nalgebra::Matrix3;
use grainfall::{Dimensions, Locks, Sphere, Vector3, World};
use proptest::prelude::*;

use crate::measure::scenes::*;

const OVERLAP: f64 = 1e-4;
const SPACING: f64 = 2.0 * RADIUS - OVERLAP;
const SIDE: f64 = 4.0 * SPACING;

fn whole_box() -> Region {
    Region::cuboid([0.0; 3], [SIDE; 3]).unwrap()
}

#[test]
fn a_compressed_cubic_lattice() {
    let world = lattice(Dimensions::Three, SPACING, |_| [0.0; 3]);
    let (bulk, force) = (world.bulk(&whole_box()).unwrap(), hertz(OVERLAP));
    let fraction = VOLUME / SPACING.powi(3);
    assert_close(bulk.grain_count(), 64.0, 1e-12);
    assert_close(bulk.solid_fraction(), fraction, 1e-12);
    assert_close(bulk.void_ratio(), 1.0 / fraction - 1.0, 1e-12);
    assert_close(bulk.density(), DENSITY * fraction, 1e-12);
    assert_close(bulk.coordination_number(), 6.0, 1e-12);
    assert_eq!(world.coordination_number(), 6.0);
    let pressure = force / SPACING.powi(2);
    assert!((bulk.stress() / pressure - Matrix3::identity()).amax() < 1e-10);
    assert!((bulk.fabric() - Matrix3::identity() / 3.0).amax() < 1e-12);
    assert!(world.unbalanced_force_ratio() < 1e-10);
    assert_close(world.elastic_energy(), 3.0 * 64.0 * 0.4 * force * OVERLAP, 1e-10);
    assert_close(world.total_mass(), 64.0 * MASS, 1e-12);
}

#[test]
fn a_compressed_square_lattice() {
    for (dimensions, depth) in
        [(Dimensions::PlanarSpheres, 1.0), (Dimensions::Discs { thickness: 0.03 }, 0.03)]
    {
        let world = lattice(dimensions, SPACING, |_| [0.0; 3]);
        let profile = world
            .profile(&Grid::new([0.0; 3], [SIDE, SIDE, 0.0], [2, 4, 1]).smoothing(RADIUS))
            .unwrap();
        for bulk in [&world.bulk(&whole_box()).unwrap(), profile.cell([1, 3, 0]).unwrap()] {
            assert_close(bulk.solid_fraction(), PI * (RADIUS / SPACING).powi(2), 1e-12);
            assert_close(bulk.coordination_number(), 4.0, 1e-12);
            assert_close(bulk.pressure(), hertz(OVERLAP) / (SPACING * depth), 1e-10);
            assert_close(bulk.fabric()[(1, 1)], 0.5, 1e-12);
        }
    }
}

#[test]
fn a_region_takes_the_part_of_a_grain_that_it_holds() {
    for dimensions in [Dimensions::Three, Dimensions::PlanarSpheres] {
        let (mut world, rubber) =
            with_rubber(World::<f64>::builder().dimensions(dimensions).build());
        world.insert(Sphere::new(1.0, rubber)).unwrap();
        for (cut, axis) in (-9..10).flat_map(|k| [0, 1].map(|axis| (0.1 * f64::from(k), axis))) {
            let mut min = [-2.0; 3];
            min[axis] = cut;
            let share = world.bulk(&Region::cuboid(min, [2.0; 3]).unwrap()).unwrap().grain_count();
            let cap = match dimensions {
                Dimensions::Three => (1.0 - cut).powi(2) * (2.0 + cut) / 4.0,
                _ => (cut.acos() - cut * (1.0 - cut * cut).sqrt()) / PI,
            };
            assert!((share - cap).abs() < 0.005, "{share} for {cap}");
        }
        let core = world.bulk(&Region::sphere([0.0; 3], 0.8).unwrap()).unwrap();
        assert_close(core.solid_fraction(), 1.0, 0.005);
    }
}

#[test]
fn counter_moving_layers_have_a_temperature() {
    let (drift, speed, spacing) = (1e4, 0.3, 3.0 * RADIUS);
    for (dimensions, axes) in [(Dimensions::Three, 3.0), (Dimensions::PlanarSpheres, 2.0)] {
        let world = lattice(dimensions, spacing, |place| {
            [drift + if place.y < 2.0 { speed } else { -speed }, 0.0, 0.0]
        });
        let bulk = world.bulk(&Region::cuboid([0.0; 3], [4.0 * spacing; 3]).unwrap()).unwrap();
        assert_close(bulk.velocity().x, drift, 1e-12);
        assert_close(bulk.granular_temperature(), speed * speed / axes, 1e-9);
        assert_close(bulk.stress()[(0, 0)], bulk.density() * speed * speed, 1e-9);
    }
}

#[test]
fn a_profile_follows_a_shear() {
    let world = lattice(Dimensions::Three, SPACING, |place| [place.z, 0.0, 0.0]);
    let profile = world.profile(&Grid::new([0.0; 3], [SIDE; 3], [1, 1, 4])).unwrap();
    for (layer, (center, bulk)) in profile.cells().enumerate() {
        assert_close(center.z, (layer as f64 + 0.5) * SPACING, 1e-12);
        assert!(
            (bulk.velocity().x - layer as f64).abs() < 1e-12 && bulk.granular_temperature() < 1e-20
        );
    }
    assert!(profile.cell([0, 0, 4]).is_none());
}

#[test]
fn the_stress_in_a_column_is_the_weight_above() {
    let (mut world, rubber) =
        with_rubber(World::<f64>::builder().gravity([0.0, 0.0, -GRAVITY]).build());
    world.add_wall(floor()).unwrap();
    let at = |z: f64| Sphere::new(RADIUS, rubber).position([0.0, 0.0, z * RADIUS]);
    world.insert_all([1.0, 3.0, 5.0, 7.0].map(at)).unwrap();
    world.insert(at(20.0).locks(Locks::ALL)).unwrap();
    world.refresh().unwrap();
    assert!(world.unbalanced_force_ratio() > 1e6);
    world.run_for(4.0).unwrap();
    assert!(world.unbalanced_force_ratio() < 1e-6);
    let profile =
        world.profile(&Grid::new([-0.5, -0.5, 0.0], [0.5, 0.5, 8.0 * RADIUS], [1, 1, 4])).unwrap();
    for (layer, (_, bulk)) in profile.cells().enumerate() {
        assert_close(bulk.stress()[(2, 2)], (3.5 - layer as f64) * MASS * GRAVITY, 0.01);
    }
    let bulk = world.bulk(&Region::sphere([0.0; 3], 1.0).unwrap()).unwrap();
    assert_eq!((bulk.coordination_number(), bulk.mechanical_coordination_number()), (1.4, 2.0));
    assert_close(world.potential_energy(), 36.0 * RADIUS * MASS * GRAVITY, 0.002);
}

#[test]
fn one_pressed_pair_is_wholly_unbalanced() {
    let (mut world, rubber) = with_rubber(World::<f32>::builder().build());
    world
        .insert_all(
            [0.0, SPACING, 1.0, 2.0].map(|x| Sphere::new(RADIUS, rubber).position([x, 0.0, 0.0])),
        )
        .unwrap();
    world.refresh().unwrap();
    assert_close(world.unbalanced_force_ratio(), 0.5, 1e-6);
}

#[test]
fn mixing_runs_from_segregated_to_ordered() {
    let world = lattice(Dimensions::Three, SPACING, |_| [0.0; 3]);
    let grid = Grid::new([0.0; 3], [SIDE; 3], [2; 3]);
    assert_eq!(world.mixing_index(&grid, |grain| grain.position().x < 0.5 * SIDE).unwrap(), 0.0);
    let alternating = world.mixing_index(&grid, |grain| grain.id().index() % 2 == 0).unwrap();
    assert_close(alternating, 63.0 / 56.0, 1e-12);
    // Over all ways to mark two grains, the mean is that of a random mixture.
    let pairs = (0..64).flat_map(|a| (0..a).map(move |b| [a, b]));
    let sum: f64 = pairs
        .map(|pair| world.mixing_index(&grid, |grain| pair.contains(&grain.id().index())).unwrap())
        .sum();
    assert_close(sum / 2016.0, 1.0, 1e-12);
    assert!(world.mixing_index(&grid, |_| true).is_err());
}

#[test]
fn neighbors_come_in_shells_across_the_seams() {
    let world = lattice(Dimensions::Three, SPACING, |_| [0.0; 3]);
    let corner = world.particles().next().unwrap();
    for (shell, count) in [(0.6, 1), (1.1, 7), (1.5, 19), (1.8, 27)] {
        let near = world.neighbors(corner.position(), shell * SPACING - RADIUS).unwrap();
        assert_eq!((near.len(), near[0]), (count, corner.id()));
    }
}

#[test]
fn bad_requests_are_refused() {
    let world = lattice(Dimensions::PlanarSpheres, SPACING, |_| [0.0; 3]);
    let grid = |cells| Grid::new([0.0; 3], [SIDE; 3], cells);
    for grid in [
        grid([0, 1, 1]),
        grid([1, 1, 2]),
        grid([usize::MAX, 2, 1]),
        grid([1; 3]).smoothing(f64::NAN),
        grid([1; 3]).smoothing(1e9),
        Grid::new([0.0; 3], [2.0 * SIDE; 3], [1; 3]),
        Grid::new([0.0; 3], [f64::NAN; 3], [1; 3]),
        Grid::new([SIDE; 3], [0.0; 3], [1; 3]),
    ] {
        assert!(world.profile(&grid).is_err(), "{grid:?}");
    }
    assert!(world.bulk(&Region::sphere([0.0, 0.0, 1.0], RADIUS).unwrap()).is_err());
    assert!(world.bulk(&Region::sphere([0.0; 3], SIDE).unwrap()).is_err());
    assert!(world.neighbors([f64::NAN; 3], 1.0).is_err());
    assert!(world.angle_of_repose(&whole_box()).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn cells_add_up_to_the_box_wherever_it_starts(seed: u64, start in -1.0..1.0, smoothing in 0.0..0.05, cells in [1..5usize, 1..5, 1..5]) {
        let side = 6.0 * RADIUS;
        let builder = Axis::ALL.into_iter().fold(World::<f64>::builder(), |b, axis| b.periodic(axis, 0.0, side));
        let (mut world, rubber) = with_rubber(builder.build());
        world.insert_all(cloud([3; 3], 0.0, rubber, seed)).unwrap();
        world.run_steps(100).unwrap();
        let (min, max) = (Vector3::repeat(start), Vector3::repeat(start + side));
        let whole = world.bulk(&Region::cuboid(min, max).unwrap()).unwrap();
        let profile = world.profile(&Grid::new(min, max, cells).smoothing(smoothing)).unwrap();
        let mass: f64 = profile.cells().map(|(_, cell)| cell.density() * cell.volume()).sum();
        let moment: Matrix3<f64> = profile.cells().map(|(_, cell)| cell.contact_stress() * cell.volume()).sum();
        assert_close(mass, world.total_mass(), 1e-10);
        assert_close(whole.density() * whole.volume(), world.total_mass(), 1e-10);
        prop_assert!((moment - whole.contact_stress() * whole.volume()).amax() <= 1e-10 * moment.amax());
    }
}
