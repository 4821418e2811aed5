//! The rigs give a world's numbers, and refuse what they cannot run.

use grainfall::law::normal::{Hertz, Linear};
use grainfall::law::tangential::Mindlin;
use grainfall::law::{Contact, NormalModel, Stiffness};
use grainfall::material::MaterialPair;
use grainfall::testing::approx::assert_relative_eq;
use grainfall::testing::{Rig, RigSample, assert_close};
use grainfall::wall::shape::Plane;
use grainfall::{Material, Result, Sphere, Wall, World};

use crate::common::*;

const STEP: f64 = 2e-7;

fn usual() -> (Hertz, Mindlin, (), (), ()) {
    (Hertz::new(), Mindlin::new(), (), (), ())
}

fn assert_a_world_agrees(trace: &[RigSample<f64>], other: Option<f64>, gravity: [f64; 3]) {
    let mut world = World::<f64>::builder().time_step(STEP).gravity(gravity).build().unwrap();
    let material = world.add_material(glass()).unwrap();
    let (start, end) = (trace[0], trace[trace.len() - 1]);
    let sphere = Sphere::new(RADIUS, material).position([0.0, 0.0, RADIUS + start.position.z]);
    let id = world.insert(sphere.velocity(start.velocity).spin(start.spin)).unwrap();
    if let Some(radius) = other {
        world.insert(Sphere::new(radius, material).position([0.0, 0.0, -radius])).unwrap();
    } else {
        world.add_wall(Wall::new(Plane::floor()).material(material)).unwrap();
    }
    world.run_steps(trace.len() as u64 - 1).unwrap();
    let sphere = world.particle(id).unwrap();
    assert_relative_eq!(sphere.velocity(), end.velocity, max_relative = 1e-6, epsilon = 1e-12);
    assert_relative_eq!(sphere.spin(), end.spin, max_relative = 1e-6);
    assert_close(world.kinetic_energy(), end.kinetic_energy, 1e-6);
}

#[test]
fn a_rig_moves_as_a_world_does() {
    let on_wall = rig().time_step(STEP);
    let on_sphere = on_wall.clone().against_sphere(3.0 * RADIUS, glass());
    for (rig, other) in [(&on_wall, None), (&on_sphere, Some(3.0 * RADIUS))] {
        let impact = rig.oblique(&usual(), 1.0, 0.7, -300.0).unwrap();
        assert_a_world_agrees(&impact.trace, other, [0.0; 3]);
    }
    let travel = on_wall.incline(&usual(), 0.4).unwrap();
    let (sin, cos) = 0.4_f64.sin_cos();
    assert_a_world_agrees(&travel.trace, None, [GRAVITY * sin, 0.0, -GRAVITY * cos]);
}

#[test]
fn stiff_soft_large_and_small_spheres_take_few_steps() {
    for (young, radius) in [(1e6, 1e-2), (2e11, 1e-5), (2e11, 1.0)] {
        let rig = Rig::new(glass().young_modulus(young)).radius(radius);
        let rig = rig.against_wall(Material::rigid("wall"));
        let impact = rig.head_on::<f64>(&usual(), 0.5).unwrap();
        assert_close(impact.restitution, 0.7, 2e-3);
        let travel = rig.slide_to_roll::<f64>(&usual()).unwrap();
        // 5/7, but for the soft sphere's shorter lever arm.
        let arm = travel.trace[0].contact.arms()[0] / radius;
        assert_close(travel.end.velocity, travel.start.velocity / (1.0 + 0.4 / (arm * arm)), 1e-3);
        assert!(impact.trace.len().max(travel.trace.len()) < 5000);
    }
}

/// A spring that gives NaN once the bodies move apart.
struct FailsOnRebound;

impl NormalModel<f64> for FailsOnRebound {
    type Params = ();
    type State = ();

    fn params(&self, _: &MaterialPair) -> Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), _: &mut (), contact: &Contact<f64>) -> f64 {
        1e4 * contact.overlap() + 1e-9 * contact.overlap_rate().sqrt()
    }

    fn stiffness(&self, _: &(), _: &Contact<f64>) -> Stiffness<f64> {
        Stiffness::new(1e4, 0.0)
    }
}

#[test]
fn a_rig_names_what_it_cannot_run() {
    fn refused<T>(result: Result<T>, cause: &str) {
        let error = result.err().expect(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
    let law = usual();
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        refused(rig().head_on::<f64>(&law, bad), "speed");
        refused(rig().radius(bad).head_on::<f64>(&law, 1.0), "radius");
        refused(rig().against_sphere(bad, glass()).pull_off::<f64>(&law), "radius");
        refused(rig().time_step(bad).slide_to_roll::<f64>(&law), "time step");
        refused(rig().incline::<f64>(&law, bad), "slope");
        refused(rig().launch::<f64>(&law, 0.0, 1.0, 0.0, bad), "duration");
    }
    refused(rig().oblique::<f64>(&law, 1.0, 0.0, f64::NAN), "spin");
    refused(rig().launch::<f64>(&law, 0.0, 1.0, 0.0, 1e9), "above the limit");
    refused(rig().against_sphere(RADIUS, glass()).incline::<f64>(&law, 0.1), "needs a wall");
    refused(Rig::new(glass().friction(0.0)).slide_to_roll::<f64>(&law), "friction");
    refused(Rig::new(Material::new("bare")).head_on::<f64>(&law, 1.0), "has no");
    refused(rig().head_on::<f64>(&alone(Linear::new(1.0)), 1.0), "too soft");
    refused(rig().head_on(&alone(FailsOnRebound), 1.0), "no longer finite");
}
