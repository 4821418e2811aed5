//! Faults that other codes shipped. Those of a single family of laws are tested with that family.

use grainfall::law::{ContactLaw, adhesion::*, normal::*, rolling::*, tangential::*, twisting::*};
use grainfall::material::MaterialPair;
use grainfall::testing::{ContactPath, Leg, assert_close, reference};
use grainfall::wall::shape::Plane;
use grainfall::{Locks, Sphere, Vector3, Wall, World};

use crate::common::*;

/// Draws a sphere away from a wall or a second sphere. Returns the strongest pull and the last gap.
fn pull_apart(mut world: World, on_wall: bool, distance: f64) -> (f64, f64) {
    const STEPS: f64 = 2000.0;
    let material = world.add_material(glass()).unwrap();
    let held = |z: f64| Sphere::new(RADIUS, material).position([0.0, 0.0, z]).locks(Locks::ALL);
    let speed = distance / (STEPS * world.time_step().unwrap());
    let id = world.insert(held(RADIUS - 0.01 * distance).velocity([0.0, 0.0, speed])).unwrap();
    if on_wall {
        world.add_wall(Wall::new(Plane::floor()).material(material)).unwrap();
    } else {
        world.insert(held(-RADIUS)).unwrap();
    }
    let (mut pull, mut gap) = (0.0_f64, 0.0);
    for _ in 0..STEPS as usize {
        world.step().unwrap();
        let sphere = world.particle(id).unwrap();
        if sphere.force().z < 0.0 {
            (pull, gap) = (pull.max(-sphere.force().z), sphere.position().z - RADIUS);
        }
    }
    (pull, gap)
}

#[test]
fn necks_and_bridges_survive_rebuilds_at_any_skin() {
    for (on_wall, radius) in [(true, RADIUS), (false, 0.5 * RADIUS)] {
        let neck = reference::jkr_rupture_gap(0.5, YOUNG, radius);
        for skin in [0.01 * neck, neck, RADIUS] {
            let builder = World::builder().time_step(1e-6).skin(skin);
            let adhesive = builder.clone().normal(Jkr::elastic(0.5)).build().unwrap();
            let (pull, gap) = pull_apart(adhesive, on_wall, 1.2 * neck);
            assert_close(pull, reference::jkr_pull_off(0.5, radius), EXACT);
            assert_close(gap, neck, 1e-3);
            let wet = builder.adhesion(CapillaryBridge::new(0.07, 8e-12)).build().unwrap();
            assert_close(pull_apart(wet, on_wall, 2.4e-4).1, 2e-4, 1e-3);
        }
    }
}

/// Between them, these use every built-in law that gives a torque.
macro_rules! for_laws_with_torque {
    ($check:ident) => {
        let (hertz, linear, slider) = (Hertz::new(), Linear::new(1e4), SpringSlider::new());
        $check((hertz, Mindlin::new(), ConstantTorque::new(), slider, Dmt::new(0.5)));
        $check((Jkr::new(0.5), TotalMindlin::new(), ElasticPlastic::new(), slider, ()));
        $check((linear, CundallStrack::new(3e3), RollingAngle::new(0.1), (), ()));
        $check((WaltonBraun::new(1e4), RegularizedCoulomb::new(1.0), (), (), ()));
        let viscous = (ViscousRolling::new(0.1), ViscousTwisting::new(1e3));
        $check((Viscoelastic::new(1e-6), HaffWerner::new(0.1), viscous.0, viscous.1, ()));
        $check((hertz, StoppingCoulomb::new(), (), (), SimplifiedJkr::new(1e5)));
        $check((hertz, Coulomb::new(), (), (), ()));
    };
}

/// The torques about both centers balance the couple of the force, so no law can change the
/// angular momentum of unequal spheres.
#[test]
fn unequal_spheres_get_torques_that_balance() {
    fn check(law: impl ContactLaw<f64>) {
        let leg = Leg::new().press(DEPTH).slide(DEPTH, -DEPTH).roll(0.01, 0.02).twist(0.03);
        let path = ContactPath::new(RADIUS, MASS).against(3.0 * RADIUS, 27.0 * MASS);
        let pair = [glass(), glass()];
        let path = path.then(leg.turn([0.2, -0.1, 0.3]));
        for sample in path.drive(&law, &MaterialPair::new(&pair[0], &pair[1])).unwrap() {
            let (contact, response) = (&sample.contact, &sample.response);
            let between = contact.normal() * (4.0 * RADIUS - contact.overlap());
            let [first, second] = response.torques(contact);
            let net = first + second + between.cross(&response.force(contact));
            assert!(net.norm() < 1e-12 * second.norm(), "{:?}", law.names());
        }
    }
    for_laws_with_torque!(check);
}

#[test]
fn a_wall_acts_as_a_huge_sphere_of_its_material() {
    fn check(law: impl ContactLaw<f64>) {
        let (soft, hard) = (glass(), glass().young_modulus(1.5e8));
        let leg = Leg::new().press(DEPTH).slide(1e-7, 0.0).roll(1e-4, 0.0).twist(1e-4);
        let on_wall = ContactPath::new(RADIUS, MASS).then(leg);
        let loads = |path: &ContactPath, pair| -> [Vector3<f64>; 2] {
            let last = path.drive(&law, &pair).unwrap()[99];
            [last.response.force(&last.contact), last.response.torques(&last.contact)[0]]
        };
        let wall = loads(&on_wall, MaterialPair::new(&soft, &hard));
        let huge = on_wall.clone().against(1e7 * RADIUS, 1e21 * MASS);
        for (wall, sphere) in wall.iter().zip(loads(&huge, MaterialPair::new(&hard, &soft))) {
            assert!((wall - sphere).norm() < 1e-6 * wall.norm(), "{:?}", law.names());
        }
    }
    for_laws_with_torque!(check);
}
