use nalgebra::Vector3;

use crate::engine::scene::Scene;
use crate::float::widen;
use crate::law::short_name;
use crate::{Dimensions, Float, MaterialId, ParticleId, Result};

/// A load on each grain that depends on that grain alone. A closure from `&Grain` to a force is one.
///
/// ```
/// use grainfall::{World, force::Grain};
///
/// let mut world: World = World::builder().build()?;
/// world.add_force(|grain: &Grain| grain.position() * (-4.0 * grain.mass()))?;
/// # Ok::<(), grainfall::Error>(())
/// ```
#[allow(unused_variables)]
pub trait BodyForce: Send + Sync + 'static {
    /// The force at the centre, in N.
    fn force(&self, grain: &Grain) -> Vector3<f64>;

    /// The torque, in N·m.
    #[inline(always)]
    fn torque(&self, grain: &Grain) -> Vector3<f64> {
        Vector3::zeros()
    }

    /// The vector `b`, in kg/s, of a further force `v × b`. The world solves for this force and
    /// the velocity together, so it does no work. Returned by [`force`](Self::force), it would
    /// see the velocity of half a step ago, and add energy at every step.
    #[inline(always)]
    fn deflection(&self, grain: &Grain) -> Vector3<f64> {
        Vector3::zeros()
    }

    /// How steeply the force falls with the velocity, in N·s/m. It limits the time step, and is
    /// asked after each edit of the world, and now and then during a run.
    fn damping(&self, grain: &Grain) -> f64 {
        0.0
    }

    /// Refuses bad parameters, when the force is handed to a world.
    fn validate(&self, dimensions: Dimensions) -> Result<()> {
        Ok(())
    }

    /// The name in errors and listings.
    fn name(&self) -> &str {
        short_name(std::any::type_name::<Self>())
    }
}

impl<C: Fn(&Grain) -> Vector3<f64> + Send + Sync + 'static> BodyForce for C {
    #[inline(always)]
    fn force(&self, grain: &Grain) -> Vector3<f64> {
        self(grain)
    }

    fn name(&self) -> &str {
        "closure"
    }
}

/// A grain as a [`BodyForce`] sees it, in SI units.
///
/// A clump is shown once for each member: with its whole mass, volume and charge, at that member's
/// position and velocity. The member then takes its share of the result.
#[derive(Clone, Copy, Debug)]
pub struct Grain {
    pub(super) id: ParticleId,
    pub(super) material: MaterialId,
    pub(super) position: Vector3<f64>,
    pub(super) velocity: Vector3<f64>,
    pub(super) spin: Vector3<f64>,
    pub(super) radius: f64,
    pub(super) mass: f64,
    pub(super) volume: f64,
    pub(super) charge: f64,
    pub(super) gravity: Vector3<f64>,
    pub(super) time: f64,
}

impl Grain {
    #[inline]
    pub(crate) fn new<F: Float>(scene: &Scene<F>, slot: usize) -> Self {
        let (bodies, radius) = (&scene.bodies, scene.bodies.body_radius(slot).as_f64());
        Self {
            id: bodies.ids[slot],
            material: bodies.materials[slot],
            position: scene.domain.wrap(bodies.center(slot)),
            velocity: widen(bodies.velocities[slot].xyz()),
            spin: widen(bodies.spins[slot].xyz()),
            radius,
            mass: 1.0 / bodies.velocities[slot].w().as_f64().abs(),
            volume: scene.dimensions.volume(radius),
            charge: bodies.charges.get(slot) / bodies.mass_shares.get(slot).as_f64(),
            gravity: widen(scene.gravity),
            time: scene.time,
        }
    }

    /// The handle of the sphere.
    #[inline(always)]
    pub fn id(&self) -> ParticleId {
        self.id
    }

    /// Its material.
    #[inline(always)]
    pub fn material(&self) -> MaterialId {
        self.material
    }

    /// Its centre, inside the box along periodic axes.
    #[inline(always)]
    pub fn position(&self) -> Vector3<f64> {
        self.position
    }

    /// Its velocity. Under an explicit integrator this is the velocity of the last drift.
    #[inline(always)]
    pub fn velocity(&self) -> Vector3<f64> {
        self.velocity
    }

    /// Its angular velocity.
    #[inline(always)]
    pub fn spin(&self) -> Vector3<f64> {
        self.spin
    }

    /// Its radius; for a clump, that of the sphere or disc of equal volume.
    #[inline(always)]
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// Its mass.
    #[inline(always)]
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// Its volume.
    #[inline(always)]
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// Its electric charge.
    #[inline(always)]
    pub fn charge(&self) -> f64 {
        self.charge
    }

    /// The world's acceleration of gravity.
    #[inline(always)]
    pub fn gravity(&self) -> Vector3<f64> {
        self.gravity
    }

    /// The simulated time.
    #[inline(always)]
    pub fn time(&self) -> f64 {
        self.time
    }
}
