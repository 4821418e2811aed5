use approx::{assert_abs_diff_eq, assert_relative_eq};
use grainfall::geometry::Axis;
use grainfall::nalgebra::Isometry3;
use grainfall::wall::Motion;
use grainfall::wall::shape::Plane;
use grainfall::{Locks, Sphere, Vector3, Wall, World};
use proptest::prelude::*;

use crate::walls::common::*;

const SIZE: f64 = 0.08;

/// Grains that slide, roll and bounce from a vertex, an edge, a seam and a corner of the box.
fn rolled_on(floor: Wall, heading: f64) -> World {
    let builder = World::builder().periodic(Axis::X, 0.0, SIZE).periodic(Axis::Y, 0.0, SIZE);
    let (mut world, rubber) = with_rubber(builder.gravity(DOWN).time_step(1e-4).build());
    world.add_wall(floor).unwrap();
    for (x, y, up) in [(0.0, 0.0, 0.0), (0.04, 0.04, 0.0), (0.04, 0.0, 0.1), (0.079, 0.033, -0.2)] {
        let velocity = v(0.5 * heading.cos(), 0.5 * heading.sin(), up);
        world.insert(resting(rubber, x, y).velocity(velocity)).unwrap();
    }
    world.run_steps(1000).unwrap();
    world
}

fn assert_same(mesh: &World, plane: &World) {
    assert!(speed_gap(mesh, plane) < 1e-10, "{:e}", speed_gap(mesh, plane));
    let [a, b] = [mesh, plane].map(|world| world.walls().next().unwrap().force());
    assert_abs_diff_eq!(a, b, epsilon = 1e-9);
    assert_eq!(mesh.contacts().len(), plane.contacts().len());
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_flat_mesh_equals_the_plane(
        cells in prop::sample::select(vec![1, 2, 7, 16, 100]),
        heading in prop_oneof![Just(0.0), Just(std::f64::consts::FRAC_PI_4), 0.0..6.3],
        seed in 0..1000u64,
    ) {
        let mesh = rolled_on(Wall::new(sheet(&grid(SIZE, cells, seed))), heading);
        assert_same(&mesh, &rolled_on(Wall::new(Plane::floor()), heading));
    }

    #[test]
    fn a_tilted_turning_mesh_equals_the_plane(tilt in [-0.3..0.3, -0.3..0.3, -3.0..3.0f64]) {
        let frame = Isometry3::new(v(0.3, -0.2, 0.1), tilt.into());
        let place = |point: Vector3<f64>| frame.translation.vector + frame.rotation * point;
        let (middle, normal) = (place(v(0.1, 0.1, 0.0)), frame.rotation * Vector3::z());
        let triangles: Vec<_> = grid(0.2, 40, 3).into_iter().map(|t| t.map(place)).collect();
        let [mesh, flat] = [Wall::new(sheet(&triangles)), plane(middle, normal)].map(|wall| {
            let (mut world, rubber) = with_rubber(World::builder().gravity(DOWN).build());
            world.add_wall(wall.motion(Motion::rotation(middle, [0.2, 0.0, 6.0]))).unwrap();
            // At first touch a dashpot grows as the overlap's fourth root, which magnifies round-off.
        let grain = Sphere::new(RADIUS, rubber).position(place(v(0.13, 0.1, 0.999 * RADIUS)));
            world.insert(grain).unwrap();
            world.run_for(0.1).unwrap();
            world
        });
        assert_same(&mesh, &flat);
    }
}

#[test]
fn degenerate_and_repeated_triangles_are_harmless() {
    let mut triangles = grid(SIZE, 4, 1);
    triangles.extend(grid(SIZE, 4, 1));
    triangles.extend(grid(SIZE, 3, 2));
    let (a, b) = (v(0.04, 0.04, 0.0), v(0.06, 0.04, 0.0));
    triangles.extend([[a, a, a], [a, b, b], [a, (a + b) / 2.0, b], [a, b, b + v(0.0, 1e-9, 0.0)]]);
    let mesh = rolled_on(Wall::new(sheet(&triangles)), 0.0);
    assert_same(&mesh, &rolled_on(Wall::new(Plane::floor()), 0.0));
}

#[test]
fn a_mesh_that_slides_through_many_periods_equals_a_belt() {
    let slide = Motion::translation([3.0, -1.0, 0.0]);
    let mesh = rolled_on(Wall::new(sheet(&grid(SIZE, 5, 1))).motion(slide), 1.0);
    let belt = Motion::conveyor([3.0, -1.0, 0.0]);
    assert_same(&mesh, &rolled_on(Wall::new(Plane::floor()).motion(belt), 1.0));
}

#[test]
fn a_loaded_spring_passes_from_triangle_to_triangle() {
    let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
    // The shape moves and its surface stays still, so only history can hold the force.
    let floor = world.add_wall(Wall::new(sheet(&grid(SIZE, 20, 1)))).unwrap();
    let grain = world.insert(resting(rubber, 0.041, 0.041).locks(Locks::ALL)).unwrap();
    world.wall_mut(floor).unwrap().set_velocity([0.0, 1e-4, 0.0]).unwrap();
    world.run_steps(100).unwrap();
    let loaded = world.particle(grain).unwrap().force().y;
    assert!(loaded > 0.01 * MASS * G && loaded < 0.45 * MASS * G);
    let glide = Motion::translation([0.5, 0.0, 0.0]).and(Motion::conveyor([-0.5, 0.0, 0.0]));
    world.wall_mut(floor).unwrap().set_motion(glide).unwrap();
    let mut parts = std::collections::BTreeSet::new();
    while world.wall(floor).unwrap().pose().translation.x < 0.03 {
        world.step().unwrap();
        parts.insert(world.contacts().get(grain, floor).unwrap().part());
        assert_relative_eq!(world.particle(grain).unwrap().force().y, loaded, max_relative = 1e-12);
    }
    assert!(parts.len() > 10);
}

/// Two faces that meet along the y axis, each rising by `slope` away from it.
pub fn fold(slope: f64, cells: usize) -> Vec<Triangle> {
    let face = |side: f64| {
        let place = move |p: Vector3<f64>| v(side * p.x, p.y - 0.5 * SIZE, slope * p.x);
        grid(SIZE, cells, 5).into_iter().map(move |triangle| triangle.map(place))
    };
    face(1.0).chain(face(-1.0)).collect()
}

#[test]
fn a_crease_gives_two_contacts_and_a_ridge_one() {
    for (slope, count) in [(0.05, 2), (1.0, 2), (3.0, 2), (-0.05, 1), (-1.0, 1)] {
        for cells in [1, 8, 60] {
            let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
            world.add_wall(Wall::new(sheet(&fold(slope, cells)))).unwrap();
            let secant = f64::max(slope, 0.0).hypot(1.0);
            let center = [0.0, 0.0, (RADIUS - sag(1.0)) * secant];
            let grain = world.insert(Sphere::new(RADIUS, rubber).position(center)).unwrap();
            world.refresh().unwrap();
            assert_eq!(world.contacts().len(), count, "slope {slope}, {cells} cells");
            // Where the grain reaches the line of a crease too, a contact there is subtracted.
            let on_line = (f64::max(RADIUS - center[2], 0.0) / sag(1.0)).powf(1.5);
            let lift = v(0.0, 0.0, count as f64 / secant - (count - 1) as f64 * on_line);
            assert_abs_diff_eq!(world.particle(grain).unwrap().force(), lift, epsilon = 1e-10);
        }
    }
}
