//! A dense, agitated and periodic gas, and the features that can each be switched on in it.

use grainfall::Result;
use grainfall::bond::ParallelBond;
use grainfall::cell::Deformation;
use grainfall::choice::{LawDescription, Laws};
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::convex::Convex;
use grainfall::flow::{Inlet, Rate};
use grainfall::fluid::Fluid;
use grainfall::force::Damping;
use grainfall::integrator::Trapezoid;
use grainfall::law::adhesion::{FilmBridge, VanDerWaals};
use grainfall::law::normal::Eepa;
use grainfall::law::rolling::ElasticPlastic;
use grainfall::law::tangential::MindlinDeresiewicz;
use grainfall::measure::Grid;
use grainfall::packing::Ingredient;
use grainfall::prelude::*;
use grainfall::thermal::{ContactRadius, Heat};
use grainfall::wall::FreeBody;
use grainfall::wear::{Archard, Finnie};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::combinations::scene::{RADIUS, peanut, rubber};
use crate::physics::kinds::{DYE, add_all};

const SPACING: f64 = 2.1 * RADIUS;
const SIDE: f64 = 5.0 * SPACING;
pub const FILM: f64 = 1e-10;
pub const HEATING: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    SinglePrecision,
    Implicit,
    Physics,
    Powder,
    Films,
    NoContact,
    Clumps,
    Shapes,
    Bonds,
    Heat,
    Wear,
    Damping,
    Events,
    FreeBody,
    Fluid,
    Inlet,
    Cell,
    Edits,
}

use Feature as Is;

#[rustfmt::skip]
pub const ALL: [Feature; 18] = [
    Is::SinglePrecision, Is::Implicit, Is::Physics, Is::Powder, Is::Films, Is::NoContact,
    Is::Clumps, Is::Shapes, Is::Bonds, Is::Heat, Is::Wear, Is::Damping, Is::Events, Is::FreeBody,
    Is::Fluid, Is::Inlet, Is::Cell, Is::Edits,
];

/// What a checkpoint does not hold, and the two materials that its laws name. The files of release
/// 0.2.0 hold samples of these, so none may change.
pub fn code<F: Float>(features: &[Feature]) -> Result<(World<F>, [MaterialId; 2])> {
    let (has, mut builder) = (|feature| features.contains(&feature), World::builder());
    if has(Is::Implicit) {
        builder = builder.integrator(Trapezoid::new().adaptive(1e-6, 10));
    }
    if has(Is::Clumps) {
        builder = builder.share_clump_damping();
    }
    let periodic = builder.periodic(Axis::X, 0.0, SIDE).periodic(Axis::Y, 0.0, SIDE);
    let mut world = periodic.periodic(Axis::Z, 0.0, SIDE).build()?;
    let foam = Material::new("foam").density(800.0).young_modulus(2e6).poisson_ratio(0.2);
    let foam = foam.friction(0.5).restitution(0.6).with(Property::SPECIFIC_HEAT, 1.0);
    let foam = foam.with(Property::THERMAL_CONDUCTIVITY, 2.0).rolling_friction(0.05);
    let materials =
        [world.add_material(rubber().rolling_friction(0.1))?, world.add_material(foam)?];
    if has(Is::Powder) {
        let laws = LawDescription::default().normal(Eepa::new(0.5, 1.0));
        let laws = laws.tangential(MindlinDeresiewicz::new()).rolling(ElasticPlastic::new());
        world.set_laws(&Laws::described(&laws.adhesion(VanDerWaals::new(1e-12, 1e-6)))?)?;
    }
    if has(Is::Films) {
        let wet = LawDescription::default().adhesion(FilmBridge::new(0.07, FILM));
        world.set_pair_laws(materials[0], materials[1], &Laws::described(&wet)?)?;
    }
    if has(Is::NoContact) {
        world.set_pair_laws(materials[1], materials[1], &Laws::none())?;
    }
    if has(Is::Physics) {
        add_all(&mut world)?;
    }
    Ok((world, materials))
}

fn site(x: f64, y: f64, z: f64) -> Vector3<f64> {
    Vector3::new(x + 0.5, y + 0.5, z + 0.5) * SPACING
}

/// Spheres fill three layers of five. The fourth is kept for other bodies, and the fifth for an inlet.
pub fn scene<F: Float>(features: &[Feature], seed: u64) -> Result<World<F>> {
    let (mut world, materials) = code(features)?;
    let mut random = Pcg64::seed_from_u64(seed);
    let mut draw = |scale: f64| Vector3::from_fn(|_, _| scale * random.random_range(-1.0..1.0));
    let mut grains = Vec::new();
    for k in 0..75_u32 {
        let at = site((k % 5).into(), (k / 5 % 5).into(), (k / 25).into());
        let sphere = Sphere::new(RADIUS, materials[(k / 2 % 2) as usize]).position(at);
        grains.push(world.insert(sphere.velocity(draw(0.3)).spin(draw(10.0)))?);
    }
    let thrown = |shape: &ClumpTemplate, y| {
        let clump = Clump::new(shape, materials[0]).position(site(2.0, y, 3.0));
        clump.velocity([0.05, 0.0, -0.4]).spin([0.0, 5.0, 0.0])
    };
    let capsule = Convex::capsule(0.9 * RADIUS, 3.0 * RADIUS)?;
    for feature in features {
        match feature {
            Is::Physics => world.set_value(grains[60], DYE, 1.0)?,
            Is::Films => {
                grains.iter().try_for_each(|&id| world.set_value(id, FilmBridge::LIQUID, FILM))?
            }
            Is::Clumps => {
                world.insert_clump(thrown(&peanut([0.5 * RADIUS, 0.0, 0.0])?, 0.0))?;
            }
            Is::Shapes => {
                let block = Convex::cuboid([2.0 * RADIUS, 1.6 * RADIUS, 1.8 * RADIUS])?;
                world.insert_clumps([
                    thrown(&capsule.clone().into(), 1.0),
                    thrown(&block.into(), 2.0),
                ])?;
            }
            Is::Bonds => {
                let cement = ParallelBond::new(2e5).damping_ratio(0.2);
                world.add_bond(grains[60], grains[61], &cement.strengths(1e7, 1e7))?;
                world.add_bond(grains[65], grains[66], &cement.strengths(10.0, 10.0))?;
            }
            Is::Heat => {
                world.set_heat(Heat::new().friction_share(1.0).conduction(ContactRadius::new()))?;
                world.set_heat_source(grains[61], HEATING)?;
            }
            Is::Wear => {
                for &id in &grains[50..] {
                    world.set_wear(id, Archard::new(1e-3, 1e6))?;
                    world.set_erosion(id, Finnie::new(1e-9))?;
                }
            }
            Is::Damping => world.set_damping(Damping::new().non_viscous(0.1, 0.1))?,
            Is::Events => world.start_contact_events(),
            Is::FreeBody => {
                let brick = Cuboid::new(site(1.0, 3.0, 2.52), site(3.0, 4.0, 3.2), Side::Outside)?;
                let body = FreeBody::solid(1000.0).velocity([0.0, 0.0, -0.3]);
                world
                    .add_wall(Wall::new(brick).material(materials[0]).motion(Motion::free(body)))?;
            }
            Is::Fluid => {
                let grid = Grid::new([0.0; 3], [SIDE; 3], [2; 3]);
                world.set_fluid(Fluid::new(1000.0, 0.01, grid).interval(17))?;
            }
            Is::Inlet => {
                let mouth = Region::cuboid(site(0.0, 0.0, 3.5), site(4.0, 4.0, 4.5))?;
                let sizes = Sizes::discrete([(0.8 * RADIUS, 1.0), (RADIUS, 1.0)])?;
                let pellets = Ingredient::new(sizes.clone(), materials[0]);
                let inlet = Inlet::new(mouth, sizes, materials[1], Rate::Count(400.0)).interval(20);
                let inlet = inlet.mix(0.5, pellets).clumps(&[capsule.clone().into()]);
                world.add_inlet(inlet.temperature(300.0).velocity([0.0, 0.0, 0.4]))?;
            }
            Is::Cell => {
                let shear = Deformation::new().rate(Axis::X, Axis::Y, 5.0);
                world.set_deformation(shear.stress(Axis::Z, Axis::Z, 100.0))?;
            }
            Is::SinglePrecision | Is::Implicit | Is::Powder | Is::NoContact | Is::Edits => {}
        }
    }
    world.start_ledger();
    Ok(world)
}

/// Takes a dry grain's place for a new one, and shrinks another.
pub fn edit<F: Float>(world: &mut World<F>) -> Result<()> {
    let mut grains: Vec<_> = world.particles().map(|grain| grain.id()).collect();
    grains.sort();
    let old = world.particle(grains[30])?;
    let new = Sphere::new(0.8 * RADIUS, old.material()).position(old.precise_position());
    world.remove(grains[30])?;
    world.insert(new)?;
    world.particle_mut(grains[31])?.set_radius(0.9 * RADIUS)
}
