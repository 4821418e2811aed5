//! Contacts whose normal swings, or that turn about it.

use std::f64::consts::PI;

use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::integrator::{Leapfrog, SymplecticEuler};
use grainfall::law::{adhesion::SimplifiedJkr, normal::Hertz, rolling::ElasticPlastic};
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::wall::shape::SphereShape;

use crate::turning::common::*;

const DOWN: [f64; 3] = [0.0, 0.0, -GRAVITY];

fn weight(radius: f64) -> f64 {
    GRAVITY * DENSITY * 4.0 / 3.0 * PI * radius.powi(3)
}

/// Hertz's overlap under `force`, with `bodies` of rubber and the other rigid.
fn sinking(force: f64, effective_radius: f64, bodies: f64) -> f64 {
    (force / (4.0 / 3.0 * 1e7 / (0.9375 * bodies) * effective_radius.sqrt())).powf(2.0 / 3.0)
}

/// What a grain can rest on.
#[derive(Clone, Copy, Debug)]
enum Support {
    Walls,
    RoughWall,
    Clump,
}

impl Support {
    const ALL: [Self; 3] = [Self::Walls, Self::RoughWall, Self::Clump];

    /// Adds spheres of `RADIUS` at `centers`, which turn together about the origin.
    fn add(self, world: &mut World<f64>, material: MaterialId, centers: &[V], spin: V) {
        let motion = || Motion::rotation(V::zeros(), spin);
        match self {
            Self::Walls => {
                for &center in centers {
                    let shape = SphereShape::new(center, RADIUS, Side::Outside).unwrap();
                    world.add_wall(Wall::new(shape).material(material).motion(motion())).unwrap();
                }
            }
            Self::RoughWall => {
                let spheres = centers.iter().map(|&at| Sphere::new(RADIUS, material).position(at));
                world.add_wall(Wall::rough(spheres).motion(motion())).unwrap();
            }
            Self::Clump => {
                // Each sphere has a twin opposite, so that the centre of mass is on the axis.
                let both = centers.iter().flat_map(|&at| [at, -at]);
                let mut balls: Vec<_> = both.map(|at| Ball::new(at, RADIUS)).collect();
                balls.truncate(if spin == V::zeros() { 2 } else { usize::MAX });
                let template = ClumpTemplate::new(&balls).unwrap();
                let clump = Clump::new(&template, material).orientation(template.orientation());
                world.insert_clump(clump.spin(spin).locks(Locks::ALL)).unwrap();
            }
        }
    }
}

/// A bead in the groove between two spheres rolls about the line through its two contacts, so it
/// spins fast about both normals while they swing.
#[test]
fn a_bead_rolls_off_a_saddle_at_the_speed_that_its_fall_gives() {
    let (bead, start) = (RADIUS / 15.0, 0.05f64);
    let (span, centers) = (RADIUS + bead, [V::x() * RADIUS, V::x() * -RADIUS]);
    let groove = (span * span - RADIUS * RADIUS).sqrt();
    let force = 0.5 * weight(bead) * start.cos() * span / groove;
    let seat =
        ((span - sinking(force, RADIUS * bead / span, 2.0)).powi(2) - RADIUS * RADIUS).sqrt();
    for support in Support::ALL {
        let mut world = World::<f64>::builder().gravity(DOWN).build().unwrap();
        let material = world.add_material(rubber()).unwrap();
        support.add(&mut world, material, &centers, V::zeros());
        let place = V::new(0.0, start.sin(), start.cos()) * seat;
        let id = world.insert(Sphere::new(bead, material).position(place)).unwrap();
        let at = |world: &World<f64>| world.particle(id).unwrap().position();
        let angle = |world: &World<f64>| at(world).y.atan2(at(world).z);
        assert!(world.run_until(0.5, |world| angle(world) > 0.8).unwrap(), "{support:?}");
        let inertia = 1.0 + 0.4 * (span / groove).powi(2);
        let speed = (2.0 * GRAVITY * groove * (start.cos() - angle(&world).cos()) / inertia).sqrt();
        assert_close(world.particle(id).unwrap().velocity().norm(), speed, 0.01);

        // Rigid rolling loses its load at this angle. The overlap then takes a moment to spring back.
        let unloaded = (2.0 * start.cos() / (2.0 + inertia)).acos();
        assert!(world.run_until(0.5, |world| at(world).norm() > groove).unwrap(), "{support:?}");
        assert!((unloaded..0.5 * PI).contains(&angle(&world)), "{support:?}: {}", angle(&world));
    }
}

#[test]
fn a_ball_that_spins_on_the_spot_does_not_start_to_shake() {
    let builder = || World::<f64>::builder().gravity(DOWN);
    let worlds = [
        builder().build(),
        builder().integrator(Leapfrog::new()).build(),
        builder().integrator(SymplecticEuler::new()).build(),
        builder().tangential(OwnSpring::Carried).build(),
    ];
    for (mut world, angle) in worlds.map(Result::unwrap).into_iter().zip([0.3, 0.01, -0.05, 0.1]) {
        let material = world.add_material(rubber()).unwrap();
        let floor = world.add_wall(Wall::new(Plane::floor())).unwrap();
        let place = V::z() * (RADIUS - sinking(weight(RADIUS), RADIUS, 1.0));
        let ball = Sphere::new(RADIUS, material).position(place).velocity([1e-6, 0.0, 0.0]);
        let ball = world.insert(ball).unwrap();
        let spin = V::z() * angle / world.time_step().unwrap();
        world.particle_mut(ball).unwrap().set_spin(spin).unwrap();
        let friction = |world: &World<f64>| world.wall(floor).unwrap().force().xy().norm();
        let found = peaks(&mut world, [4, 10_000], friction);
        assert_close(found[3], found[0], 0.01);
    }
}

/// Three contacts hold the bead, so slip that is not real could not be rolled away.
#[test]
fn a_bead_rides_in_a_turning_pocket_under_steady_forces() {
    let (spin, pocket) = (V::z() * 5.0, V::x() * 5.0 * RADIUS);
    let around = |k: f64| V::new((k * 2.0 * PI / 3.0).cos(), (k * 2.0 * PI / 3.0).sin(), 0.0);
    let centers = [0.0, 1.0, 2.0].map(|k| pocket + around(k) * 1.2 * RADIUS);
    for support in Support::ALL {
        let mut world = World::<f64>::builder().gravity(DOWN).build().unwrap();
        let material = rubber().with(Property::TANGENTIAL_DAMPING_RATIO, 0.3);
        let material = world.add_material(material).unwrap();
        support.add(&mut world, material, &centers, spin);
        let place = pocket + V::z() * 1.6 * RADIUS;
        let bead = Sphere::new(RADIUS, material).position(place).velocity(spin.cross(&place));
        world.insert(bead.spin(spin)).unwrap();
        let [early, late] = [0.5, 2.0].map(|time| {
            world.run_for(time).unwrap();
            let contacts = world.contacts();
            let mut forces: Vec<_> = contacts.iter().map(|each| each.force().norm()).collect();
            forces.sort_by(f64::total_cmp);
            V::from_vec(forces)
        });
        assert!((late - early).norm() < 1e-5 * weight(RADIUS), "{support:?}: {early} {late}");
    }
}

#[test]
fn a_tripod_stays_in_its_place_on_a_turntable() {
    let mut world = World::<f64>::builder().gravity(DOWN).build().unwrap();
    let material = world.add_material(rubber().with(Property::TANGENTIAL_DAMPING_RATIO, 0.3));
    let (spin, place) = (V::z() * 5.0, V::new(0.1, 0.0, RADIUS));
    world.add_wall(Wall::new(Plane::floor()).motion(Motion::rotation(V::zeros(), spin))).unwrap();
    let feet = [V::zeros(), V::x(), V::y()].map(|at| Ball::new(at * 4.0 * RADIUS, RADIUS));
    let template = ClumpTemplate::new(&feet).unwrap();
    let tripod = Clump::new(&template, material.unwrap()).orientation(template.orientation());
    let tripod = tripod.position(place).velocity(spin.cross(&place)).spin(spin);
    let id = world.insert_clump(tripod).unwrap();
    let [early, late] = [0.5, 2.0].map(|time| {
        world.run_for(time).unwrap();
        UnitQuaternion::new(spin * -world.time()) * world.clump(id).unwrap().position()
    });
    assert!((late - early).norm() < 1e-6 * RADIUS, "{early} {late}");
}

#[test]
fn a_spinning_agglomerate_gains_no_energy() {
    let (cohesion, spin) = (3e6, V::new(30.0, 50.0, 80.0));
    let builder = World::<f64>::builder().normal(Hertz::elastic());
    let rolling = ElasticPlastic::new().damping_ratio(0.0);
    let mut world =
        builder.rolling(rolling).adhesion(SimplifiedJkr::new(cohesion)).build().unwrap();
    let material = world.add_material(rubber().young_modulus(1e8).rolling_friction(0.3)).unwrap();
    // Hertz's push equals the pull on the area `2 π R* δ`.
    let overlap = (1.5 * PI * cohesion * 1.875 / 1e8).powi(2) * 0.5 * RADIUS;
    for corner in [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]] {
        let place = V::from(corner) * (2.0 * RADIUS - overlap) / 8f64.sqrt();
        let grain = Sphere::new(RADIUS, material).position(place).velocity(spin.cross(&place));
        world.insert(grain.spin(spin * (1.0 + 1e-3 * corner[0]))).unwrap();
    }
    let sheared = |world: &World<f64>| {
        world.contacts().iter().map(|each| each.energy().tangential + each.energy().rolling).sum()
    };
    let stored = peaks(&mut world, [4, 10_000], sheared);
    assert_eq!(world.contacts().iter().count(), 6);
    assert!(stored[3] < 1.1 * stored[0], "{stored:?}");
}
