use grainfall::geometry::Axis;
use grainfall::law::normal::Hertz;
use grainfall::{Float, Sphere, UnitQuaternion, Vector3, World};

use crate::engine::scenes::*;

crate::in_both_precisions!(
    momenta_are_conserved,
    unequal_spheres_keep_angular_momentum,
    translation_changes_nothing,
    rotation_changes_nothing,
    insertion_order_changes_nothing,
    a_periodic_seam_changes_nothing,
);

const STEPS: u64 = 150;

/// Rounding a coordinate of about ten radii is an error in an overlap of about a hundredth of one,
/// and a contact passes it on to speeds of 1 m/s, over a few collisions.
fn round_off<F: Float>() -> f64 {
    2e4 * epsilon::<F>()
}

fn momenta_are_conserved<F: Float>() {
    let (mut world, material) = with_rubber(rolling::<F>().build());
    world.insert_all(cloud(5, &[material], 1)).unwrap();
    let before = (world.momentum(), world.angular_momentum(), world.kinetic_energy());
    world.run_steps(300).unwrap();
    let scale = 125.0 * MASS * epsilon::<F>();
    assert!((world.momentum() - before.0).norm() < 10.0 * scale);
    assert!((world.angular_momentum() - before.1).norm() < 10.0 * scale * 0.1);
    assert!(world.kinetic_energy() < 0.8 * before.2, "the grains must have collided");
}

fn unequal_spheres_keep_angular_momentum<F: Float>() {
    let (mut world, material) = with_rubber(rolling::<F>().build());
    let small = Sphere::new(RADIUS, material).position([0.0, 0.02, 0.0]).velocity([1.0, 0.0, 0.0]);
    let small = world.insert(small.spin([20.0, 50.0, -30.0])).unwrap();
    world.insert(Sphere::new(3.0 * RADIUS, material).position([0.036, 0.0, 0.0])).unwrap();
    let before = world.angular_momentum();
    world.run_for(0.01).unwrap();
    assert!(wide(world.particle(small).unwrap().velocity()).x < 0.5);
    assert!((world.angular_momentum() - before).norm() < 100.0 * epsilon::<F>() * before.norm());
}

fn run_cloud<F: Float>(
    spheres: impl FnOnce(grainfall::MaterialId) -> Vec<Sphere>,
) -> Vec<[Vector3<f64>; 3]> {
    let (mut world, material) = with_rubber(World::<F>::builder().time_step(5e-5).build());
    world.insert_all(spheres(material)).unwrap();
    world.run_steps(STEPS).unwrap();
    motion(&world)
}

fn translation_changes_nothing<F: Float>() {
    let shift = Vector3::new(0.05, -0.11, 0.02);
    let moved = run_cloud::<F>(|material| cloud_mapped(3, &[material], 2, |x| x + shift, |v| v));
    let gap = speed_gap(&run_cloud::<F>(|material| cloud(3, &[material], 2)), &moved);
    assert!(gap < round_off::<F>(), "{gap}");
}

fn rotation_changes_nothing<F: Float>() {
    let turn = UnitQuaternion::from_euler_angles(0.3, 1.1, -2.0);
    let turned =
        run_cloud::<F>(|material| cloud_mapped(3, &[material], 2, |x| turn * x, |v| turn * v));
    let turned_back: Vec<_> = turned.iter().map(|row| row.map(|v| turn.inverse() * v)).collect();
    let gap = speed_gap(&run_cloud::<F>(|material| cloud(3, &[material], 2)), &turned_back);
    assert!(gap < round_off::<F>(), "{gap}");
}

fn insertion_order_changes_nothing<F: Float>() {
    let mut reversed =
        run_cloud::<F>(|material| cloud(3, &[material], 2).into_iter().rev().collect());
    reversed.reverse();
    let gap = speed_gap(&run_cloud::<F>(|material| cloud(3, &[material], 2)), &reversed);
    assert!(gap < round_off::<F>(), "{gap}");
}

fn a_periodic_seam_changes_nothing<F: Float>() {
    let collide_at = |center: [f64; 3]| {
        let periodic =
            Axis::ALL.into_iter().fold(World::<F>::builder(), |b, axis| b.periodic(axis, 0.0, 0.1));
        let (mut world, material) = with_rubber(periodic.time_step(5e-5).build());
        let (center, offset) = (Vector3::from(center), Vector3::new(0.007, 0.006, 0.005));
        // Both drift as well, so that they cross the seam while they touch.
        for (side, velocity) in [(1.0, [1.5, 2.0, 2.0]), (-1.0, [3.0, 2.0, 2.3])] {
            let sphere = Sphere::new(RADIUS, material).position(center + offset * side);
            world.insert(sphere.velocity(velocity).spin([0.0, 40.0 * side, 10.0])).unwrap();
        }
        world.run_steps(STEPS).unwrap();
        motion(&world)
    };
    let middle = collide_at([0.05; 3]);
    assert!(middle[0][1].x > 1.8, "the grains must have collided");
    for seam in [[0.1, 0.05, 0.05], [0.0, 0.09, 0.05], [0.092, 0.092, 0.092], [0.0; 3]] {
        let gap = speed_gap(&middle, &collide_at(seam));
        assert!(gap < round_off::<F>(), "{seam:?}: {gap}");
    }
}

#[test]
fn elastic_grains_keep_their_energy() {
    let builder = World::<f64>::builder().normal(Hertz::elastic()).tangential(());
    let periodic =
        Axis::ALL.into_iter().fold(builder, |b, axis| b.periodic(axis, 0.0, 8.0 * RADIUS));
    let (mut world, material) = with_rubber(periodic.time_step(1e-5).build());
    world.insert_all(cloud(4, &[material], 3)).unwrap();
    let energy = |world: &World| {
        world.kinetic_energy() + world.contacts().iter().map(|c| c.energy().total()).sum::<f64>()
    };
    world.refresh().unwrap();
    let before = energy(&world);
    world.run_steps(3000).unwrap();
    // Second order, at about 150 steps a collision.
    approx::assert_relative_eq!(energy(&world), before, max_relative = 1e-4);
}
