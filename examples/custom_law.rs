//! A normal law with a material property and a state of its own: tested first, then used in a world.

mod support;

use std::f64::consts::PI;
use std::process::ExitCode;

use grainfall::law::{Contact, NormalModel, Stiffness, tangential::Mindlin};
use grainfall::material::{MaterialPair, Mixing};
use grainfall::testing::{Conformance, Rig, relative_error};
use grainfall::wall::shape::Plane;
use grainfall::{Float, Material, Property, Result, Sphere, Wall, World};
use support::{Checks, Outcome};

const CRUSH_STRESS: Property = Property::new("crush stress", Mixing::Min).positive();

/// A spring of stiffness `E* R*` that dents for good when its force reaches `σ π R*²`.
#[derive(Clone, Copy)]
struct Crushable;

impl<F: Float> NormalModel<F> for Crushable {
    /// `E*`, and `π σ / E*`: the spring's largest compression, in radii.
    type Params = (F, F);
    /// The depth of the dent.
    type State = F;

    fn params(&self, pair: &MaterialPair) -> Result<(F, F)> {
        let modulus = pair.effective_young_modulus()?;
        Ok((F::of(modulus), F::of(PI * pair.get(CRUSH_STRESS)? / modulus)))
    }

    #[inline(always)]
    fn force(&self, &(modulus, limit): &(F, F), dent: &mut F, contact: &Contact<F>) -> F {
        let radius = contact.effective_radius();
        *dent = dent.at_least(contact.overlap() - limit * radius);
        modulus * radius * (contact.overlap() - *dent).at_least(F::ZERO)
    }

    #[inline(always)]
    fn stiffness(&self, &(modulus, _): &(F, F), contact: &Contact<F>) -> Stiffness<F> {
        Stiffness::new(modulus * contact.effective_radius(), F::ZERO)
    }

    fn energy(&self, &(modulus, _): &(F, F), dent: &F, contact: &Contact<F>) -> F {
        let compression = (contact.overlap() - *dent).at_least(F::ZERO);
        F::of(0.5) * modulus * contact.effective_radius() * compression * compression
    }
}

const RADIUS: f64 = 1e-3;
const DENSITY: f64 = 1200.0;
const MODULUS: f64 = 1e8;
const STRESS: f64 = 1e5;

fn main() -> ExitCode {
    support::exit(run())
}

fn run() -> Outcome {
    let pellet = Material::new("pellet").density(DENSITY).young_modulus(MODULUS).poisson_ratio(0.0);
    let pellet = pellet.friction(0.4).with(CRUSH_STRESS, STRESS);
    let law = (Crushable, Mindlin::new(), (), (), ());
    let mut checks = Checks::default();

    let conformance = Conformance::new(pellet.clone());
    conformance.check::<f64>(&law)?;
    conformance.check::<f32>(&law)?;
    println!("the law conforms in f64 and f32");

    // Only the energy of the spring at its limit comes back, so no rebound is faster than this.
    let mass = DENSITY * 4.0 / 3.0 * PI * RADIUS.powi(3);
    let fastest = STRESS * PI * RADIUS * RADIUS / (mass * MODULUS * RADIUS).sqrt();
    let rig = Rig::new(pellet.clone()).radius(RADIUS).against_wall(Material::rigid("floor"));
    for speed in [0.2, 1.0, 3.0] {
        let measured = rig.head_on::<f64>(&law, speed)?.restitution;
        let expected = (fastest / speed).min(1.0);
        checks.check(
            relative_error(measured, expected) < 2e-3,
            format_args!("restitution at {speed} m/s is {measured:.4}; theory gives {expected:.4}"),
        );
    }

    let mut world = World::<f64>::builder().normal(Crushable).time_step(1e-7).build()?;
    let pellet = world.add_material(pellet)?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let sphere = Sphere::new(RADIUS, pellet).position([0.0, 0.0, RADIUS]);
    let id = world.insert(sphere.velocity([0.0, 0.0, -2.0]))?;
    world.run_until(1e-3, |world| world.momentum().z > 0.0)?;
    let contacts = world.contacts();
    let dent = contacts.get(id, floor).and_then(|contact| contact.normal_state::<Crushable>());
    let dent = dent.ok_or("the pellet should be touching the floor")?;
    let expected = 0.5 * mass * (4.0 - fastest * fastest) / (STRESS * PI * RADIUS * RADIUS);
    checks.check(
        relative_error(dent, expected) < 2e-3,
        format_args!("in a world the dent is {dent:.4e} m; theory gives {expected:.4e} m"),
    );
    support::print_warnings(&world);
    checks.finish()
}
