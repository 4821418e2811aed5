use grainfall::geometry::Axis;
use grainfall::integrator::{Integrator, Leapfrog, System, Trapezoid};
use grainfall::{Checkpoint, Dimensions, Float, Sphere, World};

use crate::checkpoint::scenes::*;

/// Saves after each stretch, and goes on in a fresh world.
fn check<F: Float>(start: World<F>, fresh: impl Fn() -> World<F>, stretches: &[u64]) -> World<F> {
    let (mut straight, mut resumed) = (start.clone(), start);
    straight.run_steps(stretches.iter().sum()).unwrap();
    for &steps in stretches {
        let saved = bytes(&resumed);
        resumed = restored(fresh(), &saved).unwrap();
        assert!(bytes(&resumed) == saved);
        resumed.run_steps(steps).unwrap();
    }
    assert_same(&straight, &resumed);
    straight
}

#[test]
fn a_pile_on_a_moving_wall_continues_on_any_number_of_threads() {
    let start = pile(
        builder::<f64>().periodic(Axis::X, 0.0, 0.3).threads(1).build().unwrap(),
        [15, 15, 10],
    );
    let end = check(start, || builder().threads(3).build().unwrap(), &[110, 110]);
    assert!(end.contacts().len() > 500);
}

fn all_physics<F: Float>() {
    let world = check(
        everything(builder::<F>()),
        || code_of_everything(builder()),
        &[1, 29, 45, 100, 33, 200],
    );
    let (inlet, outlet) = (world.inlets().next().unwrap(), world.outlets().next().unwrap());
    assert!(inlet.count() > 1 && outlet.count() > 0 && world.heat_balance().friction > 0.0);
    assert!(!world.bond_breaks().is_empty() && !world.worn_out().is_empty());
}

#[test]
fn all_physics_continues_in_both_precisions() {
    all_physics::<f64>();
    all_physics::<f32>();
}

#[test]
fn an_integrator_keeps_its_state() {
    fn with(integrator: impl Integrator<f64> + Clone) {
        let fresh = || builder().integrator(integrator.clone()).build().unwrap();
        check(pile(fresh(), [3; 3]), fresh, &[20, 20, 20]);
    }
    with(Leapfrog::new());
    with(Trapezoid::new().adaptive(1e-9, 3));
}

#[test]
fn a_planar_world_stays_planar() {
    let mut world =
        builder::<f64>().dimensions(Dimensions::Discs { thickness: 0.01 }).build().unwrap();
    let rubber = world.add_material(rubber()).unwrap();
    let disc = |k: f64| {
        Sphere::new(RADIUS, rubber).position([0.0199 * k, 0.001 * k, 0.0]).spin([0.0, 0.0, 9.0])
    };
    world.insert_all([0.0, 1.0, 2.0].map(disc)).unwrap();
    check(world, || builder().build().unwrap(), &[5, 5]);
}

#[test]
fn edits_before_and_after_a_restart_give_the_same_handles_and_bits() {
    let mut original = pile(builder::<f64>().build().unwrap(), [7; 3]);
    original.run_steps(30).unwrap();
    let (gone, material) =
        original.particles().nth(5).map(|each| (each.id(), each.material())).unwrap();
    original.remove(gone).unwrap();
    // The target's own grains, walls and lists must leave no trace.
    let mut used = pile(builder().build().unwrap(), [2; 3]);
    used.run_steps(10).unwrap();
    let mut resumed = restored(used, &bytes(&original)).unwrap();
    let added = [&mut original, &mut resumed].map(|world| {
        let id = world.insert(Sphere::new(RADIUS, material).position([0.0, 0.0, 1.0])).unwrap();
        world.run_steps(30).unwrap();
        id
    });
    assert!(added[0] == added[1] && resumed.particle(gone).is_err());
    assert_same(&original, &resumed);
}

#[test]
fn checkpoints_can_follow_each_other_in_a_stream() {
    let mut world = pile(builder::<f64>().build().unwrap(), [2; 3]);
    let first = bytes(&world);
    world.run_steps(3).unwrap();
    let stream = [first, bytes(&world)].concat();
    let mut reader = &stream[..];
    for steps in [0, 3] {
        world.restore(Checkpoint::read(&mut reader).unwrap()).unwrap();
        assert_eq!(world.steps(), steps);
    }
}

/// Blows a world up.
#[derive(Clone)]
struct Overflow;

impl Integrator<f64> for Overflow {
    fn step(&mut self, system: &mut System<'_, f64>, time_step: f64) -> grainfall::Result<()> {
        system.kick(f64::MAX)?;
        system.drift(time_step)
    }
}

#[test]
fn a_failed_save_leaves_the_previous_file() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("previous.checkpoint");
    let mut world = pile(builder().integrator(Overflow).build().unwrap(), [2; 3]);
    world.save_checkpoint(&path).unwrap();
    let before = world.clone();
    assert!(world.write_checkpoint(&mut [0; 100][..]).is_err());
    assert!(world.step().is_err() && world.save_checkpoint(&path).is_err());
    world.restore(Checkpoint::load(&path).unwrap()).unwrap();
    assert_same(&world, &before);
}
