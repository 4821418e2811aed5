use grainfall::bond::{Bond, BondLoad, BondModel};
use grainfall::force::Grain;
use grainfall::integrator::Leapfrog;
use grainfall::law::normal::Hertz;
use grainfall::law::{Contact, NormalLoad, Stiffness, TangentialModel};
use grainfall::material::MaterialPair;
use grainfall::nalgebra::Isometry3;
use grainfall::thermal::{ConductionModel, Heat, ThermalContact};
use grainfall::wall::shape::Plane;
use grainfall::wall::{Motion, Shape, Touch};
use grainfall::{Checkpoint, Error, Result, Vector3, Wall, World};

use crate::scenes::*;

/// Friction that grows with the age of the contact.
#[derive(Clone)]
struct Ageing;

impl TangentialModel<f64> for Ageing {
    type Params = ();
    type State = f64;

    fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
        Ok(())
    }

    fn force(
        &self,
        _: &(),
        age: &mut f64,
        contact: &Contact<f64>,
        _: &NormalLoad<f64>,
    ) -> Vector3<f64> {
        *age += contact.elapsed();
        contact.slip_velocity() * (-100.0 * *age)
    }
}

#[derive(Debug)]
struct Ledge(f64);

impl Shape for Ledge {
    fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        found.extend(
            (center.z - self.0 < range).then(|| Touch::new(Vector3::z(), center.z - self.0)),
        );
    }
}

struct Thread;

impl BondModel<f64> for Thread {
    type State = f64;

    fn make(&self, _: &Bond<f64>) -> Result<f64> {
        Ok(0.1)
    }

    fn respond(tension: &mut f64, _: &Bond<f64>) -> BondLoad<f64> {
        *tension *= 0.99;
        BondLoad::new(*tension, Vector3::zeros(), 0.0)
    }

    fn stiffness(_: &f64, _: &Bond<f64>) -> [Stiffness<f64>; 4] {
        Default::default()
    }
}

#[derive(Debug)]
struct Wire(f64);

impl ConductionModel for Wire {
    fn conductance(&self, _: &ThermalContact) -> f64 {
        self.0
    }
}

/// The mismatch that `target` reports, which must leave it as it was.
#[track_caller]
fn refusal(mut target: World, saved: &[u8]) -> String {
    let before = bytes(&target);
    let error = target.restore(Checkpoint::read(saved).unwrap()).unwrap_err();
    assert!(matches!(error, Error::Mismatch { .. }) && bytes(&target) == before, "{error}");
    error.to_string()
}

#[test]
fn another_law_integrator_or_precision_is_named() {
    let saved = bytes(&pile(builder::<f64>().build().unwrap(), [2; 3]));
    assert_eq!(
        refusal(builder().tangential(Ageing).build().unwrap(), &saved),
        "the checkpoint's tangential law is Mindlin, but this world's is Ageing"
    );
    assert!(
        refusal(builder().integrator(Leapfrog::new()).build().unwrap(), &saved)
            .contains("Leapfrog")
    );
    let error = Checkpoint::<f32>::read(&saved[..]).unwrap_err().to_string();
    assert_eq!(error, "the checkpoint's precision is f64, but this world's is f32");
    let mut undamped = builder::<f64>().normal(Hertz::elastic()).build().unwrap();
    assert!(refusal(undamped.clone(), &saved).contains("normal law is Hertz"));
    undamped.restore(Checkpoint::read(&saved[..]).unwrap().allow_changed_code()).unwrap();
    assert_eq!(undamped.particle_count(), 8);
}

/// The user's own code: a shape, a path, a force and conduction, each with a parameter or absent.
fn with_own_code([ledge, path, force, wire]: [Option<f64>; 4]) -> World {
    let mut world = builder().tangential(Ageing).build().unwrap();
    if let Some(height) = ledge {
        world.add_wall(Wall::new(Ledge(height * 1e-4))).unwrap();
    }
    if let Some(speed) = path {
        let motion = Motion::path(move |time| Isometry3::translation(speed * time, 0.0, 0.0));
        world.add_wall(Wall::new(Plane::floor()).motion(motion)).unwrap();
    }
    if let Some(rate) = force {
        world.add_force(move |grain: &Grain| grain.velocity() * (-0.01 * rate)).unwrap();
    }
    if let Some(conductance) = wire {
        world.set_heat(Heat::new().friction_share(1.0).conduction(Wire(conductance))).unwrap();
    }
    world
}

#[test]
fn own_code_comes_from_the_target_and_is_checked() {
    let all = [Some(1.0); 4];
    let mut original = pile(with_own_code(all), [3; 3]);
    let ids: Vec<_> = original.particles().map(|each| each.id()).collect();
    original.add_bond(ids[0], ids[1], &Thread).unwrap();
    original.run_steps(20).unwrap();
    let saved = bytes(&original);
    let checkpoint = Checkpoint::read(&saved[..]).unwrap().bond_model::<Thread>();
    assert!(refusal(with_own_code(all), &saved).contains("bond model is Thread"));
    for (place, name) in [
        "shape of wall 0 is Ledge",
        "path of wall 1",
        "force 0 is closure",
        "conduction model is Wire",
    ]
    .into_iter()
    .enumerate()
    {
        for (value, fault) in [(None, "missing"), (Some(2.0), "other values")] {
            let mut code = all;
            code[place] = value;
            let error = with_own_code(code).restore(checkpoint.clone()).unwrap_err().to_string();
            assert!(error.contains(name) && error.contains(fault), "{error}");
        }
    }
    let mut resumed = with_own_code(all);
    resumed.restore(checkpoint).unwrap();
    // A world that has a bond of the model needs no more.
    let mut resumed = restored(resumed, &saved).unwrap();
    for world in [&mut original, &mut resumed] {
        world.run_steps(20).unwrap();
    }
    assert_same(&original, &resumed);
}
