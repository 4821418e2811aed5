//! Van der Waals attraction and lubrication.

use std::f64::consts::PI;

use grainfall::law::adhesion::{Lubrication, VanDerWaals};
use grainfall::law::normal::{Hertz, Luding, ThorntonNing};
use grainfall::law::{Contact, ContactLaw, ContactState, Partner};
use grainfall::material::MaterialPair;
use grainfall::prelude::*;
use grainfall::testing::assert_close;

use crate::common::*;

in_both_precisions!(the_forces_are_the_closed_forms);

const HAMAKER: f64 = 1e-19;
const CLOSEST: f64 = 4e-10;
const FINE: f64 = 5e-6;

/// The pull on a sphere that approaches a wall across `gap`.
fn pull<F: Float, L: ContactLaw<F>>(law: &L, gap: f64, speed: f64) -> F {
    let params = law.params(&MaterialPair::new(&glass(), &glass())).unwrap();
    let sphere =
        Partner::sphere(F::of(RADIUS), F::of(MASS)).velocity([0.0, 0.0, -speed].map(F::of));
    let contact = Contact::new(sphere, Partner::wall(), Vector3::z(), F::of(-gap), F::of(1e-9));
    law.respond(&params, &mut L::State::fresh(), &contact).attraction
}

fn the_forces_are_the_closed_forms<F: Float>() {
    let law = (Hertz::new(), (), (), (), VanDerWaals::new(HAMAKER, CLOSEST));
    for gap in [-DEPTH, 0.0, 0.5 * CLOSEST, 3.0 * CLOSEST, 99.0 * CLOSEST] {
        let expected = HAMAKER * RADIUS / (6.0 * gap.max(CLOSEST).powi(2));
        assert_close(pull::<F, _>(&law, gap, 1e-4), expected, EXACT);
    }
    assert_eq!(pull::<F, _>(&law, 101.0 * CLOSEST, 0.0), F::ZERO);

    let law = (Hertz::new(), (), (), (), Lubrication::new(0.1, 1e-6));
    for (gap, speed) in [(1e-7, 0.1), (1e-5, -0.1), (1.9e-4, 1.0), (2e-6, 3.0)] {
        let expected = -6.0 * PI * 0.1 * RADIUS * RADIUS * speed / f64::max(gap, 1e-6);
        assert_close(pull::<F, _>(&law, gap, speed), expected, 1e-3);
    }
    assert_eq!([-DEPTH, 2.1e-4].map(|gap| pull::<F, _>(&law, gap, 1.0)), [F::ZERO; 2]);
}

fn attracting() -> World {
    thornton_world(ThorntonNing::new(1e12, 0.0).undamped(), VanDerWaals::new(HAMAKER, CLOSEST))
}

#[test]
fn van_der_waals_keeps_the_energy_at_any_phase() {
    // The squared speed that a grain gains in falling to touch.
    let well = 2.0 * HAMAKER * FINE / (3.0 * CLOSEST * mass_of(FINE));
    for speed in [0.003, 0.03, 0.1, 0.3, 3.0] {
        let sizes = [FINE, 100.0 * CLOSEST];
        for [after, _] in rebounds(&attracting(), &glass(), sizes, [0.0, 0.0, -speed]) {
            assert_close(after.z.powi(2) + well, speed * speed + well, 2e-3);
        }
    }
}

#[test]
fn the_automatic_step_follows_the_stiffness_that_an_adhesion_declares() {
    let critical = |mut world: World| {
        let glass = world.add_material(glass()).unwrap();
        world.add_wall(Wall::new(Plane::floor())).unwrap();
        world.insert(Sphere::new(FINE, glass).position([0.0, 0.0, 1.0])).unwrap();
        world.time_step().unwrap()
    };
    // The quickest contact is with a twin, which has half the radius and half the mass.
    let hertz = 2.0 * YOUNG * (0.5 * FINE * 0.01 * FINE).sqrt();
    let slope = HAMAKER * 0.5 * FINE / (3.0 * CLOSEST.powi(3));
    let with_wall = 4.0 * YOUNG * 0.1 * FINE + 2.0 * slope;
    let quickest = f64::max(2.0 * (hertz + slope), with_wall) / mass_of(FINE);
    assert!(slope > 10.0 * hertz);
    assert_close(critical(attracting()), 0.3 / quickest.sqrt(), 1e-9);
}

/// Each crossing of the gap takes the same speed, whatever that was.
#[test]
fn lubrication_takes_its_impulse_at_the_default_step() {
    let spring = Luding::new(1e5, 1.0, 0.01).undamped();
    for (viscosity, roughness) in [(0.01, 1e-6), (0.03, 1e-7), (0.03, 1e-5)] {
        let world = luding_world(spring, Lubrication::new(viscosity, roughness));
        let gaps = 1.0 + f64::ln(0.2 * RADIUS / roughness);
        let loss = 6.0 * PI * viscosity * RADIUS * RADIUS / MASS * gaps;
        for speed in [3.0 * loss, 10.0 * loss] {
            for [after, _] in rebounds(&world, &glass(), [RADIUS, 0.2 * RADIUS], [0.0, 0.0, -speed])
            {
                assert!(
                    (after.z - (speed - 2.0 * loss)).abs() < 0.005 * speed,
                    "{after} of {speed}"
                );
            }
        }
    }
}
