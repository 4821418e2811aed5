//! Heat from friction, and laws that read temperature.

use grainfall::integrator::Trapezoid;
use grainfall::law::{Contact, NormalModel};
use grainfall::material::MaterialPair;
use grainfall::thermal::Heat;
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Locks, Sphere, Wall, World};

use crate::rock::scenes::*;

pub const DENT: f64 = 1e-5;
pub const LOAD: f64 = STIFFNESS * DENT;

/// A plane that a grain at the origin dents by `DENT`.
pub fn ground() -> Wall {
    Wall::new(Plane::new([0.0, DENT - RADIUS, 0.0], [0.0, 1.0, 0.0]).unwrap())
}

#[test]
fn steady_sliding_makes_the_set_share_of_the_work() {
    for (dimensions, held, interval) in [(Dimensions::Three, true, 1), (DISCS, false, 40)] {
        let (mut world, stone) = with_stone(springs::<f64>(dimensions).time_step(1e-5).build());
        let wall = world.add_wall(ground()).unwrap();
        let grain = world
            .insert(Sphere::new(RADIUS, stone).velocity([2.0, 0.0, 0.0]).locks(Locks::ALL))
            .unwrap();
        world.set_heat(Heat::new().friction_share(0.8).interval(interval)).unwrap();
        if held {
            world.hold_temperature(wall, 293.15).unwrap();
        }
        world.run_steps(40).unwrap();
        let before = (world.heat_balance().friction, temperature(&world, grain));
        world.run_steps(1000).unwrap();
        let heat = 0.8 * FRICTION * LOAD * 2.0 * 0.01;
        close(world.heat_balance().friction - before.0, heat, 1e-9);
        let kept = (temperature(&world, grain) - before.1) * mass(dimensions) * SPECIFIC_HEAT;
        close(kept, if held { 0.5 * heat } else { heat }, 1e-8);
    }
}

#[test]
fn a_glancing_collision_turns_its_lost_energy_into_heat_in_halves() {
    for (dimensions, implicit) in
        [(Dimensions::Three, false), (DISCS, false), (Dimensions::Three, true)]
    {
        let builder = springs::<f64>(dimensions).time_step(1e-6);
        let builder = if implicit { builder.integrator(Trapezoid::new()) } else { builder };
        let (mut world, stone) = with_stone(builder.build());
        let small = world.insert(Sphere::new(RADIUS, stone).velocity([1.0, 3.0, 0.0])).unwrap();
        let large = world
            .insert(Sphere::new(2.0 * RADIUS, stone).position([3.001 * RADIUS, 0.0, 0.0]))
            .unwrap();
        world.set_heat(Heat::new().friction_share(0.6)).unwrap();
        let before = world.kinetic_energy();
        world.run_steps(800).unwrap();
        let lost = before - world.kinetic_energy();
        assert!(world.contacts().is_empty() && lost > 0.1 * before);
        for id in [small, large] {
            let capacity = world.particle(id).unwrap().mass() * SPECIFIC_HEAT;
            // The implicit scheme's laws see the velocity at the end of the step: first order.
            close(
                (temperature(&world, id) - 293.15) * capacity,
                0.3 * lost,
                if implicit { 1e-2 } else { 1e-3 },
            );
        }
    }
}

#[test]
fn a_contact_that_sticks_makes_no_heat() {
    let (mut world, stone) = with_stone(springs::<f64>(DISCS).build());
    world.add_wall(ground()).unwrap();
    world.insert(Sphere::new(RADIUS, stone).velocity([0.01, 0.0, 0.0]).locks(Locks::Y)).unwrap();
    world.set_heat(Heat::new().friction_share(1.0)).unwrap();
    let before = world.kinetic_energy();
    world.run_steps(1000).unwrap();
    assert!(
        world.kinetic_energy() != before && world.heat_balance().friction.abs() < 1e-10 * before
    );
}

/// A spring whose stiffness goes as one over the mean temperature.
struct Softening;

impl NormalModel<f64> for Softening {
    type Params = ();
    type State = ();

    fn params(&self, _: &MaterialPair<'_>) -> grainfall::Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), _: &mut (), contact: &Contact<f64>) -> f64 {
        let [first, second] = contact.temperatures();
        STIFFNESS * 600.0 / (first + second) * contact.overlap()
    }
}

#[test]
fn a_law_reads_the_temperatures_of_grains_and_walls() {
    let (mut world, stone) =
        with_stone(World::<f64>::builder().normal(Softening).tangential(()).build());
    let [a, b] = row(&mut world, stone, 2.0 * RADIUS - DENT, Locks::ALL);
    let wall = world.add_wall(ground()).unwrap();
    world.hold_temperature(wall, 900.0).unwrap();
    world.hold_temperature(a, 300.0).unwrap();
    world.set_heat(Heat::new().convection(1e9, 1500.0)).unwrap();
    world.run_for(1e-3).unwrap();
    let force = world.particle(b).unwrap().force();
    close(force.x, LOAD / 3.0, 1e-6);
    close(force.y, LOAD / 4.0, 1e-6);
}
