//! One scene in which the features meet. Bodies are launched along `x` on the floor `y = 0`:
//!
//! - a *roller*, which slides until it rolls;
//! - a *sled*, which cannot roll: a clump, or a sphere whose spin is locked;
//! - with bonds, a hot *rider* held above the sled, and a weakly bonded pair that flies apart.
//!
//! With a period, the roller crosses the seam and the sled ends astride it.

use grainfall::bond::ParallelBond;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::{Ball, TriMesh};
use grainfall::integrator::{Leapfrog, SymplecticEuler, Trapezoid, VelocityVerlet};
use grainfall::prelude::*;
use grainfall::thermal::{ContactRadius, Heat};
use grainfall::wall::shape::MeshShape;
use grainfall::{Result, WorldBuilder};

use crate::combinations::cases::{Case, Scheme, Space};
use crate::physics::kinds::add_all;

pub const RADIUS: f64 = 0.01;
pub const GRAVITY: f64 = 9.81;
pub const FRICTION: f64 = 0.3;
pub const PERIOD: f64 = 0.2;
pub const ROLLER_START: f64 = 0.15;
pub const RIDER_DISTANCE: f64 = 2.5 * RADIUS;
pub const COLD: f64 = 293.15;
pub const HOT: f64 = 300.0;

pub struct Scene<F: Float> {
    pub world: World<F>,
    pub floor: WallId,
    pub roller: ParticleId,
    /// From back to front.
    pub sled: Vec<ParticleId>,
    pub rider: Option<ParticleId>,
}

/// The code of a world, which is all that a restart needs.
pub fn builder<F: Float>(scheme: Scheme) -> WorldBuilder<F> {
    let builder = World::builder();
    match scheme {
        Scheme::VelocityVerlet => builder.integrator(VelocityVerlet::new()),
        Scheme::Leapfrog => builder.integrator(Leapfrog::new()),
        Scheme::SymplecticEuler => builder.integrator(SymplecticEuler::new()),
        Scheme::Trapezoid => builder.integrator(Trapezoid::new()),
        Scheme::AdaptiveTrapezoid => builder.integrator(Trapezoid::new().adaptive(1e-6, 5)),
    }
}

pub fn rubber() -> Material {
    let rubber = Material::new("rubber").density(1000.0).young_modulus(1e6).poisson_ratio(0.25);
    let rubber = rubber.friction(FRICTION).restitution(0.3);
    rubber.with(Property::SPECIFIC_HEAT, 1.0).with(Property::THERMAL_CONDUCTIVITY, 1.0)
}

pub fn peanut(half_axis: [f64; 3]) -> Result<ClumpTemplate> {
    let half_axis = Vector3::from(half_axis);
    ClumpTemplate::new(&[Ball::new(-half_axis, RADIUS), Ball::new(half_axis, RADIUS)])
}

/// A strip of triangles, so that every body crosses several edges.
pub fn strip(length: f64, cells: u32) -> Result<MeshShape> {
    let corner = |k: u32| {
        let z = if k.is_multiple_of(2) { -0.02 } else { 0.03 };
        Vector3::new(length * f64::from(k / 2) / f64::from(cells), 0.0, z)
    };
    let faces = (0..2 * cells).map(|k| [k, k + 1, k + 2]);
    MeshShape::new(TriMesh::new((0..2 * cells + 2).map(corner).collect(), faces.collect())?)
}

impl<F: Float> Scene<F> {
    pub fn new(case: &Case) -> Result<Self> {
        let mut builder = builder(case.scheme).gravity([0.0, -GRAVITY, 0.0]);
        builder = builder.dimensions(match case.space {
            Space::Three => Dimensions::Three,
            Space::PlanarSpheres => Dimensions::PlanarSpheres,
            Space::Discs => Dimensions::Discs { thickness: RADIUS },
        });
        if case.shared_damping {
            builder = builder.share_clump_damping();
        }
        if case.periodic {
            builder = builder.periodic(Axis::X, 0.0, PERIOD);
        }
        let mut world = builder.build()?;
        let rubber = world.add_material(rubber())?;
        let floor = world.add_wall(match (case.mesh, case.periodic) {
            (true, true) => Wall::new(strip(PERIOD, 8)?),
            (true, false) => Wall::new(strip(2.0 * PERIOD, 16)?),
            (false, _) => Wall::new(Plane::new([0.0; 3], [0.0, 1.0, 0.0])?),
        })?;

        let launch = [case.speed, 0.0, 0.0];
        let sphere = |x, y| Sphere::new(RADIUS, rubber).position([x, y, 0.0]).velocity(launch);
        let roller = world.insert(sphere(ROLLER_START, RADIUS))?;
        let (back, half_length) = (0.085, 0.75 * RADIUS);
        let sled = if case.clumps {
            let clump = Clump::new(&peanut([half_length, 0.0, 0.0])?, rubber).velocity(launch);
            let id = world.insert_clump(clump.position([back + half_length, RADIUS, 0.0]))?;
            world.clump(id)?.members().to_vec()
        } else {
            vec![world.insert(sphere(back, RADIUS).locks(Locks::ROTATION))?]
        };

        let mut rider = None;
        if case.bonds {
            let cement = ParallelBond::new(2e5).damping_ratio(0.3);
            let id = world.insert(sphere(back, RADIUS + RIDER_DISTANCE).temperature(HOT))?;
            world.add_bond(sled[0], id, &cement.strengths(1e6, 1e6))?;
            rider = Some(id);
            let slow = world.insert(sphere(0.1, 0.3).velocity([0.5 * case.speed, 0.0, 0.0]))?;
            let fast = world.insert(sphere(0.1 + 2.0 * RADIUS, 0.3))?;
            world.add_bond(slow, fast, &cement.strengths(500.0, 1e6))?;
        }
        if case.heat {
            let heat = Heat::new().friction_share(1.0).conduction(ContactRadius::new());
            world.set_heat(heat.interval(3))?;
        }
        if case.heat {
            add_all(&mut world)?;
        }
        Ok(Self { world, floor, roller, sled, rider })
    }
}
