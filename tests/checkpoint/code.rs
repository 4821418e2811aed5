use approx::assert_relative_eq;
use grainfall::bond::{Bond, BondLoad, BondModel};
use grainfall::force::Grain;
use grainfall::integrator::Leapfrog;
use grainfall::law::normal::{Hertz, Jkr};
use grainfall::law::{Contact, NormalLoad, NormalModel, Stiffness, TangentialModel};
use grainfall::law::{adhesion::CapillaryBridge, rolling::RollingAngle, tangential::TotalMindlin};
use grainfall::material::MaterialPair;
use grainfall::nalgebra::Isometry3;
use grainfall::thermal::{ConductionModel, Heat, ThermalContact};
use grainfall::wall::shape::Plane;
use grainfall::wall::{Motion, Shape, Touch};
use grainfall::{Checkpoint, Error, Result, Sphere, Vector3, Wall, World};

use crate::checkpoint::scenes::*;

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
    let undamped = builder::<f64>().normal(Hertz::elastic()).build().unwrap();
    assert!(refusal(undamped, &saved).contains("normal law is Hertz"));
}

/// A spring that declares any stiffness it likes, and keeps a `mark` in each contact.
struct Spring {
    stiffness: f64,
    declared: f64,
    mark: f64,
}

impl NormalModel<f64> for Spring {
    type Params = ();
    type State = f64;

    fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), mark: &mut f64, contact: &Contact<f64>) -> f64 {
        *mark = self.mark;
        self.stiffness * contact.overlap()
    }

    fn stiffness(&self, _: &(), _: &Contact<f64>) -> Stiffness<f64> {
        Stiffness::new(self.declared, 0.0)
    }
}

/// A ball that is pressed 10 µm into a floor.
fn pressed_ball(stiffness: f64, declared: f64, mark: f64) -> World {
    let laws = World::builder().normal(Spring { stiffness, declared, mark });
    let mut world = laws.tangential(()).build().unwrap();
    let rubber = world.add_material(rubber()).unwrap();
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    world.insert(Sphere::new(RADIUS, rubber).position([0.0, 0.0, RADIUS - 1e-5])).unwrap();
    world.refresh().unwrap();
    world
}

#[test]
fn changed_code_that_is_allowed_gets_its_own_forces_and_step() {
    let saved = bytes(&pressed_ball(1e3, 1e3, 0.0));
    assert!(refusal(pressed_ball(1e6, 1e6, 0.0), &saved).contains("normal law is Spring"));
    // The second changes nothing that a sample shows.
    for stiffness in [1e6, 1e3] {
        let mut world = pressed_ball(stiffness, 1e6, 0.0);
        let step = world.time_step().unwrap();
        world.restore(Checkpoint::read(&saved[..]).unwrap().allow_changed_code()).unwrap();
        assert_eq!(world.time_step().unwrap(), step);
        world.refresh().unwrap();
        let ball = world.particles().next().unwrap();
        let speed = 1e-5 * (stiffness / ball.mass()).sqrt();
        assert_relative_eq!(ball.force().z, stiffness * 1e-5, max_relative = 1e-9);
        world.run_for(0.01).unwrap();
        let ball = world.particles().next().unwrap();
        assert_relative_eq!(ball.velocity().z, speed, max_relative = 0.03);
    }
}

#[test]
fn a_changed_shape_that_is_allowed_is_felt_at_once() {
    let on_ledge = |height| {
        let mut world = pressed_ball(1e3, 1e3, 0.0);
        world.add_wall(Wall::new(Ledge(height))).unwrap();
        world.refresh().unwrap();
        world
    };
    let (saved, mut world) = (bytes(&on_ledge(-0.5)), on_ledge(2e-5));
    world.restore(Checkpoint::read(&saved[..]).unwrap().allow_changed_code()).unwrap();
    world.refresh().unwrap();
    let force = world.particles().next().unwrap().force().z;
    assert_relative_eq!(force, 1e3 * (1e-5 + 3e-5), max_relative = 1e-9);
}

#[test]
fn a_law_may_keep_any_number_in_its_state() {
    for mark in [f64::INFINITY, f64::NEG_INFINITY, f64::NAN] {
        let mut original = pressed_ball(1e3, 1e3, mark);
        let neighbor = original.particles().map(|each| Sphere::new(RADIUS, each.material())).last();
        original.insert(neighbor.unwrap().position([0.0199, 0.0, RADIUS])).unwrap();
        original.step().unwrap();
        let saved = bytes(&original);
        assert!(bytes(&restored(pressed_ball(1e3, 1e3, mark), &saved).unwrap()) == saved);
    }
}

#[test]
fn a_parameter_that_no_load_shows_is_checked_too() {
    let wet = |volume| {
        let laws = World::builder().normal(Jkr::new(1.0)).tangential(TotalMindlin::new());
        let laws = laws.rolling(RollingAngle::new(0.1));
        laws.adhesion(CapillaryBridge::new(0.07, volume)).build().unwrap()
    };
    let saved = bytes(&pile(wet(1e-10), [2, 1, 1]));
    restored(wet(1e-10), &saved).unwrap();
    assert!(refusal(wet(1.01e-10), &saved).contains("adhesion law is CapillaryBridge"));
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
