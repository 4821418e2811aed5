use std::f64::consts::PI;

use grainfall::bond::PointBond;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::thermal::{Bar, ConductionModel, ContactRadius, Heat, ThermalContact};
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Float, Locks, MaterialId, Property, Sphere, Vector3, Wall, World};

use crate::rock::scenes::*;

const OVERLAP: f64 = 0.02 * RADIUS;
const SPACING: f64 = 2.0 * RADIUS - OVERLAP;

/// A world for grains that are all fixed, whose step can be as long as heat allows.
pub fn frozen<F: Float>(dimensions: Dimensions, step: f64) -> (World<F>, MaterialId) {
    with_stone(springs(dimensions).time_step(step).allow_unstable_time_step().build())
}

fn check_relaxation<F: Float>(
    dimensions: Dimensions,
    model: impl ConductionModel,
    conductance: f64,
) {
    let capacity = mass(dimensions) * SPECIFIC_HEAT;
    let time = capacity / (2.0 * conductance);
    let (mut world, stone) = frozen::<F>(dimensions, time / 1000.0);
    let [a, b] = row(&mut world, stone, SPACING, Locks::ALL);
    world.set_temperature(a, 400.0).unwrap();
    world.set_temperature(b, 300.0).unwrap();
    world.set_heat(Heat::new().conduction(model)).unwrap();
    world.run_steps(1000).unwrap();
    // Forward Euler's error is 1/2000.
    close(temperature(&world, a) - 350.0, 50.0 * (-1.0f64).exp(), 6e-4);
    close(350.0 - temperature(&world, b), 50.0 * (-1.0f64).exp(), 6e-4);
    close(world.critical_thermal_step().unwrap(), capacity / conductance, 1e-4);
}

#[derive(Debug)]
pub struct Constant(pub f64);

impl ConductionModel for Constant {
    fn conductance(&self, _: &ThermalContact) -> f64 {
        self.0
    }
}

#[test]
fn two_grains_relax_by_the_closed_form() {
    let (round, spot) = (PI * RADIUS * RADIUS, (0.5 * RADIUS * OVERLAP).sqrt());
    check_relaxation::<f64>(Dimensions::Three, Bar::new(), CONDUCTIVITY * round / SPACING);
    check_relaxation::<f32>(
        Dimensions::PlanarSpheres,
        Bar::new().area_ratio(0.5),
        0.5 * CONDUCTIVITY * round / SPACING,
    );
    check_relaxation::<f64>(DISCS, Bar::new(), CONDUCTIVITY * 2.0 * RADIUS * THICKNESS / SPACING);
    check_relaxation::<f64>(Dimensions::Three, ContactRadius::new(), 2.0 * CONDUCTIVITY * spot);
    let strip = PI * CONDUCTIVITY * THICKNESS / (2.0 * (4.0 * RADIUS / spot).ln());
    check_relaxation::<f64>(DISCS, ContactRadius::new(), strip);
    check_relaxation::<f64>(Dimensions::Three, Constant(7.0), 7.0);
}

#[test]
fn unlike_bodies_conduct_in_series() {
    let contact = ThermalContact::new([1.0, 3.0], 4.0, Some(0.1), [2.0, 12.0]);
    close(Bar::new().conductance(&contact), PI / (1.0 / 2.0 + 3.0 / 12.0), 1e-14);
    close(ContactRadius::new().conductance(&contact), 1.0 / (1.0 / 0.8 + 1.0 / 4.8), 1e-14);
}

#[test]
fn a_bond_conducts_across_a_gap_until_it_is_cut() {
    let (mut world, stone) = frozen::<f64>(Dimensions::Three, 0.1);
    let [a, b] = row(&mut world, stone, 2.5 * RADIUS, Locks::ALL);
    world.add_bond(a, b, &PointBond::new(1e6, 1e6)).unwrap();
    world.set_heat(Heat::new().conduction(ContactRadius::new().bond_radius_ratio(0.5))).unwrap();
    world.hold_temperature(a, 393.15).unwrap();
    world.step().unwrap();
    close(world.heat_balance().held, CONDUCTIVITY * RADIUS * 100.0 * 0.1, 1e-12);
    world.remove_bond(a, b).unwrap();
    let before = temperature(&world, b);
    world.run_steps(5).unwrap();
    assert_eq!(temperature(&world, b), before);
}

#[test]
fn a_row_between_held_walls_reaches_a_straight_profile() {
    for dimensions in SPACES {
        // Each step is far above the stability limit, and is divided.
        let (mut world, stone) = frozen::<f64>(dimensions, 500.0);
        let ids: [_; 4] = row(&mut world, stone, SPACING, Locks::ALL);
        let ends = [(-0.5 * SPACING, 1.0), (3.5 * SPACING, -1.0)];
        let walls = ends.map(|(x, sense)| {
            world
                .add_wall(Wall::new(Plane::new([x, 0.0, 0.0], [sense, 0.0, 0.0]).unwrap()))
                .unwrap()
        });
        world.set_heat(Heat::new().conduction(Bar::new()).interval(10)).unwrap();
        let before = world.thermal_energy().unwrap();
        world.hold_temperature(walls[0], 300.0).unwrap();
        world.hold_temperature(walls[1], 700.0).unwrap();
        world.run_steps(9).unwrap();
        assert_eq!(temperature(&world, ids[3]), 293.15);
        assert!(world.critical_thermal_step().unwrap() < 500.0);
        world.run_steps(41).unwrap();
        for (id, expected) in ids.into_iter().zip([350.0, 450.0, 550.0, 650.0]) {
            close(temperature(&world, id), expected, 1e-6);
        }
        close(world.thermal_energy().unwrap() - before, world.heat_balance().held, 1e-12);
        walls.into_iter().for_each(|wall| world.release_temperature(wall).unwrap());
        world.run_steps(100).unwrap();
        close(temperature(&world, ids[0]), 500.0, 1e-6);
    }
}

#[test]
fn an_insulated_system_keeps_its_heat_to_round_off() {
    fn check<F: Float>(dimensions: Dimensions, depth: usize) {
        let (mut world, _) = with_stone(springs::<F>(dimensions).build());
        let quick = world.add_material(stone().with(Property::THERMAL_CONDUCTIVITY, 1e5)).unwrap();
        let ids = world.insert_all(block([4, 4, depth], quick, 1.0, 6)).unwrap();
        world
            .add_wall(Wall::new(Plane::new([-RADIUS, 0.0, 0.0], [1.0, 0.0, 0.0]).unwrap()))
            .unwrap();
        world.add_bond(ids[0], ids[1], &PointBond::new(1e6, 1e6)).unwrap();
        for (place, &id) in ids.iter().enumerate() {
            world.set_temperature(id, 300.0 + 97.0 * (place % 7) as f64).unwrap();
        }
        world
            .set_heat(Heat::new().conduction(Bar::new()).radiation_within(RADIUS).interval(3))
            .unwrap();
        let before = world.thermal_energy().unwrap();
        world.run_steps(400).unwrap();
        assert!(temperature(&world, ids[0]) > 305.0);
        close(world.thermal_energy().unwrap(), before, 1e-14);
    }
    check::<f64>(Dimensions::Three, 3);
    check::<f32>(Dimensions::Three, 3);
    check::<f64>(DISCS, 1);
}

#[test]
fn a_clump_has_one_temperature() {
    let (mut world, stone) = frozen::<f64>(Dimensions::Three, 1e4);
    let balls = [0.5, -0.5].map(|x| Ball::new(Vector3::new(x * RADIUS, 0.0, 0.0), RADIUS));
    let clump = Clump::new(&ClumpTemplate::new(&balls).unwrap(), stone).locks(Locks::ALL);
    let clump = world.insert_clump(clump).unwrap();
    let grain = Sphere::new(RADIUS, stone).position([0.5 * RADIUS + SPACING, 0.0, 0.0]);
    let grain = world.insert(grain.locks(Locks::ALL).temperature(600.0)).unwrap();
    let members = world.clump(clump).unwrap().members().to_vec();
    world.set_temperature(members[1], 300.0).unwrap();
    world.set_heat(Heat::new().conduction(Bar::new())).unwrap();
    world.step().unwrap();
    let masses = [world.clump(clump).unwrap().mass(), mass(Dimensions::Three)];
    for id in [members[0], members[1], grain] {
        close(
            temperature(&world, id),
            (300.0 * masses[0] + 600.0 * masses[1]) / (masses[0] + masses[1]),
            1e-9,
        );
    }
}

#[test]
fn heat_spreads_through_a_wall_of_spheres_and_not_into_another() {
    let (mut world, stone) = frozen::<f64>(DISCS, 1e4);
    let sphere = |k: f64| Sphere::new(RADIUS, stone).position([2.0 * k * RADIUS, 0.0, 0.0]);
    let tool = world
        .add_wall(Wall::rough([sphere(0.0).temperature(500.0), sphere(1.0).temperature(300.0)]))
        .unwrap();
    let other = world.add_wall(Wall::rough([sphere(2.0)])).unwrap();
    world.hold_temperature(other, 1000.0).unwrap();
    world.set_heat(Heat::new().conduction(Bar::new())).unwrap();
    world.step().unwrap();
    world
        .wall(tool)
        .unwrap()
        .particles()
        .for_each(|id| close(temperature(&world, id), 400.0, 1e-9));
    assert!(world.wall(other).unwrap().particles().all(|id| temperature(&world, id) == 1000.0));
}
