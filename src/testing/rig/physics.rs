//! Experiments on one contact in a world, for physics and for laws that read values.

use nalgebra::Vector3;

use super::{MOST_STEPS, Rig};
use crate::error::{finite, positive, within};
use crate::precompiled::precompiled;
use crate::wall::shape::Plane;
use crate::{
    Counterpart, Error, Float, Locks, ParticleId, Result, Sphere, Value, ValueType, Wall, World,
};

/// The steps of an experiment whose motion is prescribed.
const STEPS: f64 = 1000.0;

/// A [`Rig`]'s two bodies in a world of yours, from [`Rig::in_world`].
///
/// ```
/// # use grainfall::material::MaterialPair;
/// # use grainfall::physics::{ContactPhysics, Interaction, Sums};
/// use grainfall::testing::{Rig, assert_close};
/// use grainfall::{Access, Material, Result, Value, World};
///
/// const DYE: Value = Value::new("dye", 0.0);
/// # struct Staining(f64);
/// # impl ContactPhysics<f64> for Staining {
/// #     type Params = Access;
/// #     fn params(&self, pair: &MaterialPair<'_>) -> Result<Access> { pair.access(DYE) }
/// #     fn exchange(&self, &dye: &Access, contact: &Interaction<'_, f64>, sums: &mut Sums<'_, f64>) {
/// #         let [first, second] = contact.values(dye);
/// #         sums.transfer(dye, self.0 * (second - first) * contact.elapsed());
/// #     }
/// # }
///
/// let mut world: World = World::builder().build()?;
/// world.add_contact_physics(Staining(5.0))?;
/// let glass = Material::new("glass").density(2500.0).young_modulus(7e10).poisson_ratio(0.25);
/// let rig = Rig::new(glass.restitution(0.8).friction(0.3)).in_world(world)?;
/// let [first, second] = rig.values(DYE, [1.0, 0.0])?.hold(1e-6, 0.1)?.values(DYE)?;
/// assert_close(first - second, (-2.0f64 * 5.0 * 0.1).exp(), 1e-3);
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PhysicsRig<F: Float = f64> {
    world: World<F>,
    bodies: (ParticleId, Counterpart),
    radius: f64,
    time_step: Option<f64>,
}

/// The end of an experiment on a [`PhysicsRig`].
#[derive(Clone, Debug)]
pub struct PhysicsOutcome<F: Float = f64> {
    rig: PhysicsRig<F>,
    energy_lost: f64,
}

impl Rig {
    /// Puts the two bodies in a `world` that has your laws and physics, and nothing else yet. Its
    /// gravity is set to zero.
    pub fn in_world<F: Float>(&self, world: World<F>) -> Result<PhysicsRig<F>> {
        precompiled!(|rig: &Rig, world: World<F>| -> Result<PhysicsRig<F>> {
            let mut world = world;
            if world.particle_count() > 0 || world.walls().next().is_some() {
                return Err(Error::invalid_input(
                    "a rig's world",
                    "it must have no grains or walls",
                ));
            }
            world.set_gravity([0.0; 3])?;
            let own = world.add_material(rig.materials[0].clone())?;
            let is_same = rig.materials[0] == rig.materials[1];
            let other = if is_same { own } else { world.add_material(rig.materials[1].clone())? };
            let first =
                world.insert(Sphere::new(rig.radius, own).position([0.0, 0.0, rig.radius]))?;
            let second = match rig.other_radius {
                Some(radius) => {
                    world.insert(Sphere::new(radius, other).position([0.0, 0.0, -radius]))?.into()
                }
                None => world.add_wall(Wall::new(Plane::floor()).material(other))?.into(),
            };
            Ok(PhysicsRig {
                world,
                bodies: (first, second),
                radius: rig.radius,
                time_step: rig.time_step,
            })
        })(self, world)
    }
}

impl<F: Float> PhysicsRig<F> {
    /// Sets the sphere's amount of a value, and that of what it touches.
    pub fn values<T: ValueType>(
        mut self,
        value: Value<T>,
        [first, second]: [T; 2],
    ) -> Result<Self> {
        self.world.set_value(self.bodies.0, value, first)?;
        self.world.set_value(self.bodies.1, value, second).map(|()| self)
    }

    /// Holds the bodies still at an `overlap`, in m, for `duration` seconds, in 1,000 steps unless
    /// the rig has a time step. A negative overlap is a gap.
    pub fn hold(&self, overlap: f64, duration: f64) -> Result<PhysicsOutcome<F>> {
        self.rub(overlap, 0.0, duration)
    }

    /// As [`hold`](Self::hold), while the sphere spins in place so that the surfaces slip at
    /// `speed`, in m/s.
    pub fn rub(&self, overlap: f64, speed: f64, duration: f64) -> Result<PhysicsOutcome<F>> {
        precompiled!(|rig: &PhysicsRig<F>,
                      overlap: f64,
                      speed: f64,
                      duration: f64|
         -> Result<PhysicsOutcome<F>> {
            let (mut rig, duration) = (rig.clone(), positive("a rig's duration", duration)?);
            within("a rig's overlap", overlap, -1e3 * rig.radius, 0.5 * rig.radius)?;
            let spin = finite("a rig's speed", speed)? / (rig.radius - 0.5 * overlap);
            let (height, time_step) =
                (rig.radius - overlap, rig.time_step.unwrap_or(duration / STEPS));
            within("the number of steps in a rig", duration / time_step, 0.0, MOST_STEPS as f64)?;
            rig.fix_step(Some(time_step))?;
            let mut sphere = rig.world.particle_mut(rig.bodies.0)?;
            sphere.set_position(Vector3::z() * F::of(height))?;
            sphere.set_spin(Vector3::y() * F::of(spin))?;
            sphere.set_locks(Locks::ALL);
            if let Counterpart::Particle(second) = rig.bodies.1 {
                rig.world.particle_mut(second)?.set_locks(Locks::ALL);
            }
            rig.world.run_for(duration).map(|()| PhysicsOutcome { rig, energy_lost: 0.0 })
        })(self, overlap, speed, duration)
    }

    /// Throws the sphere at `speed`, in m/s, and at an `angle` from the normal, in rad, and runs
    /// until the bodies have parted. The step is the world's own, unless the rig has one.
    pub fn impact(&self, speed: f64, angle: f64) -> Result<PhysicsOutcome<F>> {
        precompiled!(|rig: &PhysicsRig<F>, speed: f64, angle: f64| -> Result<PhysicsOutcome<F>> {
            let (mut rig, speed) = (rig.clone(), positive("a rig's speed", speed)?);
            within("the angle of an impact", angle, 0.0, 1.57)?;
            rig.fix_step(rig.time_step)?;
            let velocity = Vector3::new(angle.sin(), 0.0, -angle.cos()) * speed;
            rig.world.particle_mut(rig.bodies.0)?.set_velocity(velocity.map(F::of))?;
            let (before, mut has_touched) = (rig.world.kinetic_energy(), false);
            for _ in 0..MOST_STEPS {
                rig.world.step()?;
                let touches = !rig.world.contacts().is_empty();
                if has_touched && !touches {
                    let energy_lost = before - rig.world.kinetic_energy();
                    return Ok(PhysicsOutcome { rig, energy_lost });
                }
                has_touched |= touches;
            }
            Err(Error::invalid_input(
                "an impact",
                "the bodies have not parted after a million steps",
            ))
        })(self, speed, angle)
    }

    fn fix_step(&mut self, time_step: Option<f64>) -> Result<()> {
        if let Some(time_step) = time_step {
            let choice = &mut self.world.dynamics.step_choice;
            (choice.fixed, choice.allow_unstable) =
                (Some(positive("a rig's time step", time_step)?), true);
            self.world.dynamics.note(crate::engine::dynamics::Change::Physics);
        }
        Ok(())
    }
}

impl<F: Float> PhysicsOutcome<F> {
    /// The sphere's amount of a value, and that of what it touched.
    pub fn values<T: ValueType>(&self, value: Value<T>) -> Result<[T; 2]> {
        let (world, (first, second)) = (self.world(), self.bodies());
        Ok([world.value(first, value)?, world.value(second, value)?])
    }

    /// The kinetic energy that the bodies lost, in J; zero if their motion was prescribed.
    pub fn energy_lost(&self) -> f64 {
        self.energy_lost
    }

    /// The world, in which to read anything else.
    pub fn world(&self) -> &World<F> {
        &self.rig.world
    }

    /// The sphere, and what it touched.
    pub fn bodies(&self) -> (ParticleId, Counterpart) {
        self.rig.bodies
    }
}
