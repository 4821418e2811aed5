//! The laws for powders, on spheres and clumps that fall on a folded mesh in a periodic box.

use grainfall::clump::Clump;
use grainfall::geometry::TriMesh;
use grainfall::integrator::{Leapfrog, Trapezoid};
use grainfall::law::adhesion::{Dmt, Lubrication, VanDerWaals};
use grainfall::law::normal::{Eepa, Luding, ThorntonNing};
use grainfall::law::rolling::ElasticPlastic;
use grainfall::law::tangential::{CundallStrack, MindlinDeresiewicz};
use grainfall::prelude::*;
use grainfall::thermal::{ContactRadius, Heat};
use grainfall::wall::shape::MeshShape;
use grainfall::{Checkpoint, Result, WorldBuilder};

use crate::combinations::physics::bits;
use crate::combinations::scene::{GRAVITY, RADIUS, peanut, rubber};

type Sticky<F> = WorldBuilder<F, Eepa, MindlinDeresiewicz, ElasticPlastic, (), Dmt>;

fn eepa_of<F: Float>(law: Eepa) -> Sticky<F> {
    let builder = World::builder().normal(law).tangential(MindlinDeresiewicz::new());
    builder.rolling(ElasticPlastic::new()).adhesion(Dmt::new(0.05))
}

fn eepa() -> Sticky<f64> {
    eepa_of(Eepa::new(0.7, 5.0))
}

fn luding(
    law: Luding,
    fluid: Lubrication,
) -> WorldBuilder<f64, Luding, CundallStrack, (), (), Lubrication> {
    World::builder().normal(law).tangential(CundallStrack::new(1e3)).adhesion(fluid)
}

fn thornton(law: ThorntonNing, surface: VanDerWaals) -> Result<World> {
    World::builder().normal(law).adhesion(surface).build()
}

/// Fills a world that has only its laws.
fn fill<F: Float>(world: &mut World<F>) -> Result<()> {
    let rubber = world.add_material(rubber().rolling_friction(0.1))?;
    world.set_gravity([0.0, 0.0, -GRAVITY])?;
    let corners =
        [-0.06_f64, 0.0, 0.06].map(|x| [-0.1, 0.2].map(|y| Vector3::new(x, y, 0.3 * x.abs())));
    let faces = vec![[0, 2, 1], [1, 2, 3], [2, 4, 3], [3, 4, 5]];
    world.add_wall(Wall::new(MeshShape::new(TriMesh::new(corners.concat(), faces)?)?))?;
    for k in 0..8 {
        let at = [
            0.011 * f64::from(k % 2 * 2 - 1) + 0.001,
            0.03 + 0.004 * f64::from(k),
            0.02 + 0.021 * f64::from(k / 2),
        ];
        let sphere = Sphere::new(RADIUS, rubber).position(at).velocity([0.0, 0.05, -0.2]);
        world.insert(sphere.spin([5.0, 0.0, 3.0]).temperature(290.0 + f64::from(k)))?;
    }
    let clump = Clump::new(&peanut([0.5 * RADIUS, 0.0, 0.0])?, rubber);
    world.insert_clump(clump.position([0.0, 0.05, 0.115]))?;
    world.set_heat(Heat::new().friction_share(1.0).conduction(ContactRadius::new()))
}

/// The pile loses its energy, and a restart in mid-fall changes no bit. Returns that checkpoint.
fn check<F: Float>(empty: &World<F>) -> Result<Vec<u8>> {
    let (mut world, mut resumed, mut bytes) = (empty.clone(), empty.clone(), Vec::new());
    fill(&mut world)?;
    let energy = |world: &World<F>| {
        let heights = world.particles().map(|it| (it.mass() * it.position().z).as_f64());
        world.kinetic_energy() + world.elastic_energy() + GRAVITY * heights.sum::<f64>()
    };
    let start = energy(&world);
    world.run_for(0.12)?;
    world.write_checkpoint(&mut bytes)?;
    resumed.restore(Checkpoint::read(&bytes[..])?)?;
    for _ in 0..10 {
        let before = energy(&world);
        world.run_steps(40)?;
        assert!(energy(&world) < before + 0.005 * start, "from {before} to {}", energy(&world));
    }
    resumed.run_steps(400)?;
    assert!(bits(&world) == bits(&resumed), "the restart differs");
    let (left, contacts) = (energy(&world) / start, world.contacts().len());
    assert!(left < 0.8 && contacts > 4, "{left} of the energy, and {contacts} contacts");
    Ok(bytes)
}

#[track_caller]
fn assert_refused(bytes: &[u8], changed: Result<World>, law: &str) {
    let message =
        changed.unwrap().restore(Checkpoint::read(bytes).unwrap()).unwrap_err().to_string();
    assert!(message.contains(law) && message.contains("other values"), "{message}");
}

#[test]
fn eepa_with_partial_slip() -> Result<()> {
    let law = Eepa::new(0.7, 5.0);
    check(&eepa_of::<f32>(law).periodic(Axis::Y, 0.0, 0.07).build()?)?;
    check(&eepa().integrator(Leapfrog::new()).build()?)?;
    check(&World::<f64>::builder().normal(law).integrator(Trapezoid::new()).build()?)?;
    let bytes = check(&eepa().build()?)?;
    for changed in
        [Eepa::new(0.71, 5.0), Eepa::new(0.7, 5.1), law.tensile_exponent(2.0), law.undamped()]
    {
        assert_refused(&bytes, eepa_of(changed).build(), "Eepa");
    }
    Ok(())
}

#[test]
fn luding_in_a_liquid() -> Result<()> {
    let law = |ratio, depth, adhesion| Luding::new(3e3, ratio, depth).adhesion_ratio(adhesion);
    let (usual, oil) = (law(4.0, 0.02, 0.2), Lubrication::new(0.02, 1e-5));
    let bytes = check(&luding(usual, oil).build()?)?;
    for changed in [law(4.1, 0.02, 0.2), law(4.0, 0.021, 0.2), law(4.0, 0.02, 0.21)] {
        assert_refused(&bytes, luding(changed, oil).build(), "Luding");
    }
    for changed in [Lubrication::new(0.04, 2e-5), oil.range(0.3)] {
        assert_refused(&bytes, luding(usual, changed).build(), "Lubrication");
    }
    Ok(())
}

#[test]
fn thornton_ning_with_van_der_waals() -> Result<()> {
    let (law, surface) = (ThorntonNing::new(5e4, 0.05), VanDerWaals::new(1e-11, 1e-6));
    let bytes = check(&thornton(law, surface)?)?;
    assert_refused(&bytes, thornton(ThorntonNing::new(5.1e4, 0.05), surface), "ThorntonNing");
    assert_refused(&bytes, thornton(law, VanDerWaals::new(4e-11, 2e-6)), "VanDerWaals");
    Ok(())
}
