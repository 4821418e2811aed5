//! One Hertz–Mindlin collision without gravity, as in the tests of Chung and Ooi.

use std::f64::consts::PI;

use grainfall::law::tangential::Mindlin;
use grainfall::wall::shape::Plane;
use grainfall::{Material, Result, Sphere, Vector3, Wall, World};

use super::Step;

const STEPS_IN_CONTACT: f64 = 2000.0;

/// A name, Young's modulus in GPa, Poisson's ratio and density.
#[derive(Clone, Copy)]
pub struct Solid(pub &'static str, pub f64, pub f64, pub f64);

pub const ALUMINA: Solid = Solid("alumina", 380.0, 0.23, 4000.0);

#[derive(Clone, Copy)]
pub enum Target {
    RigidPlane,
    /// An equal sphere with the opposite velocity and spin.
    Twin,
    /// A sphere at rest, five times as large and a thousand times as dense.
    LargeSphere,
}

#[derive(Clone, Copy)]
pub struct Collision {
    pub solid: Solid,
    pub radius: f64,
    pub friction: f64,
    pub restitution: f64,
    pub target: Target,
}

pub struct Rebound {
    pub velocity: Vector3<f64>,
    /// About `y`; it is `velocity.x / radius` in pure rolling.
    pub spin: f64,
    pub duration: f64,
    /// Time, overlap and normal force at every step.
    pub history: Vec<[f64; 3]>,
}

impl Collision {
    /// Strikes downwards at `normal_speed`, with `velocity` along `x`.
    pub fn run(&self, step: Step, normal_speed: f64, velocity: f64, spin: f64) -> Result<Rebound> {
        // The usual damped Hertz–Mindlin has this tangential dashpot. Without one, the normal
        // dashpot raises Coulomb's limit faster than the spring loads, and sliding starts late.
        let decrement = self.restitution.ln().abs();
        let ratio = (5.0_f64 / 6.0).sqrt() * decrement / decrement.hypot(PI);
        let world = World::builder().tangential(Mindlin::new().damping_ratio(ratio)).build()?;
        self.run_in(world, step, [normal_speed, velocity, spin])
    }

    /// The same in an empty `world`, which gives the laws.
    pub fn run_in(
        &self,
        mut world: World,
        step: Step,
        [normal_speed, velocity, spin]: [f64; 3],
    ) -> Result<Rebound> {
        let (Solid(name, young, poisson, density), radius) = (self.solid, self.radius);
        let solid = Material::new(name).density(density).young_modulus(young * 1e9);
        let solid = solid.poisson_ratio(poisson).friction(self.friction);
        let material = world.add_material(solid.restitution(self.restitution))?;
        let sphere = |side: f64| {
            Sphere::new(radius, material)
                .position([0.0, 0.0, side * radius])
                .velocity([side * velocity, 0.0, -side * normal_speed])
                .spin([0.0, side * spin, 0.0])
        };
        let id = world.insert(sphere(1.0))?;
        let large = Sphere::new(5.0 * radius, material).position([0.0, 0.0, -5.0 * radius]);
        match self.target {
            Target::RigidPlane => world.add_wall(Wall::new(Plane::floor())).map(drop)?,
            Target::Twin => world.insert(sphere(-1.0)).map(drop)?,
            Target::LargeSphere => world.insert(large.density(1000.0 * density)).map(drop)?,
        }
        if step == Step::Fine {
            let fine = world.hertz_duration(normal_speed)? / STEPS_IN_CONTACT;
            world.set_time_step(fine)?;
        }
        let delay = step.delay(world.time_step()?);
        let starts: Vec<_> = (world.particles())
            .map(|each| (each.id(), each.position() - each.velocity() * delay))
            .collect();
        for (id, start) in starts {
            world.particle_mut(id)?.set_position(start)?;
        }

        let (mut history, mut duration) = (vec![[0.0; 3]], f64::INFINITY);
        for _ in 0..10 * STEPS_IN_CONTACT as usize {
            world.step()?;
            let contacts = world.contacts();
            let Some(contact) = contacts.iter().next() else { break };
            let time = world.time() - delay;
            history.push([time, contact.overlap(), contact.response().normal_force()]);
            duration = time - contact.overlap() / contact.kinematics().overlap_rate();
        }
        let sphere = world.particle(id)?;
        Ok(Rebound { velocity: sphere.velocity(), spin: sphere.spin().y, duration, history })
    }
}
