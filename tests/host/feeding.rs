use std::f64::consts::PI;

use grainfall::convex::Convex;
use grainfall::flow::{Inlet, Rate};
use grainfall::packing::Ingredient;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::wall::shape::Disc;
use grainfall::{Particle, Result};

use super::scenes::*;

fn share(world: &World, test: impl Fn(&Particle<f64>) -> bool) -> f64 {
    world.particles().filter(test).map(|it| it.mass()).sum::<f64>() / world.total_mass()
}

fn cube() -> Result<Region> {
    Region::cuboid([0.0; 3], [0.1; 3])
}

#[test]
fn sizes_materials_and_shapes_mix_by_mass() -> Result<()> {
    let (mut world, sand) = with_sand(World::<f64>::builder())?;
    let steel = world.add_material(
        Material::new("steel")
            .density(7800.0)
            .young_modulus(1e8)
            .poisson_ratio(0.3)
            .friction(0.2)
            .restitution(0.5),
    )?;
    let sizes = Sizes::discrete([(0.004, 70.0), (0.002, 30.0)])?;
    let balls = Ingredient::new(Sizes::uniform(0.002, 0.005)?, steel);
    let pellets =
        Ingredient::new(Sizes::fixed(0.003)?, sand).clumps(&[Convex::capsule(1.0, 4.0)?.into()]);
    world.fill(
        &Packing::random(cube()?, sizes, sand, Amount::Count(4000))
            .mix(0.3, balls)
            .mix(0.2, pellets),
    )?;
    assert_close(share(&world, |it| it.material() == steel), 0.3, 0.02);
    assert_close(share(&world, |it| it.clump().is_some()), 0.2, 0.02);
    assert_close(share(&world, |it| it.radius() == 0.001), 0.15, 0.02);
    assert_close(share(&world, |it| it.radius() == 0.002), 0.35, 0.02);
    Ok(())
}

#[test]
fn a_stream_comes_through_its_face_at_its_rate() -> Result<()> {
    let (mut world, sand) = with_sand(World::<f64>::builder())?;
    let ring = triangles(&Disc::with_hole([0.0; 3], [0.0, 0.0, 1.0], 0.05, 0.02)?);
    let inlet = |velocity| {
        Ok::<_, grainfall::Error>(Inlet::through(
            ring.clone(),
            velocity,
            Sizes::fixed(0.006)?,
            sand,
            Rate::Mass(2.0),
        ))
    };
    assert_says(world.add_inlet(inlet([1.0, 0.0, 0.0])?), "must cross");
    assert_says(world.add_inlet(inlet([0.0; 3])?), "velocity");
    world.add_inlet(inlet([0.0, 0.0, -2.0])?)?;
    world.run_for(0.1)?;
    // It is behind by a batch at most.
    assert_close(world.total_mass(), 0.2, 100.0 * world.time_step()? / 0.1);
    assert_close(
        share(&world, |it| (-0.16..-0.06).contains(&it.position().z)) * world.total_mass(),
        0.1,
        0.05,
    );
    for grain in world.particles() {
        assert!(
            grain.position().z < 0.0 && (0.0229..0.047).contains(&grain.position().xy().norm())
        );
    }
    Ok(())
}

#[test]
fn as_many_as_fit_keep_their_grading() -> Result<()> {
    for (method, lowest) in [(Packing::random as fn(_, _, _, _) -> _, 0.3), (Packing::dense, 0.53)]
    {
        let (mut world, sand) = with_sand(World::<f64>::builder())?;
        let sizes = Sizes::discrete([(0.02, 1.0), (0.013, 1.0)])?;
        let filled = world
            .fill(&method(cube()?, sizes, sand, Amount::SolidFraction(1.0)).or_as_many_as_fit())?;
        assert!(filled.solid_fraction() > lowest, "{}", filled.solid_fraction());
        assert_close(share(&world, |it| it.radius() == 0.01), 0.5, 0.05);
        world.refresh()?;
        assert!(world.contacts().is_empty());
    }
    Ok(())
}

#[test]
fn topping_up_adds_what_is_missing() -> Result<()> {
    let (mut world, sand) = with_sand(World::<f64>::builder())?;
    world.insert(Sphere::new(RADIUS, sand).position([1.0; 3]))?;
    let one = world.total_mass();
    let to = |amount| {
        Ok::<_, grainfall::Error>(
            Packing::random(cube()?, Sizes::fixed(2.0 * RADIUS)?, sand, amount).top_up(),
        )
    };
    let amounts = [
        Amount::Count(50),
        Amount::Count(40),
        Amount::Mass(80.0 * one),
        Amount::Mass(80.2 * one),
        Amount::SolidFraction(0.1 * PI / 6.0),
    ];
    for (amount, added) in amounts.into_iter().zip([50, 0, 30, 0, 20]) {
        assert_eq!(world.fill(&to(amount)?)?.particles().len(), added);
    }
    Ok(())
}

#[test]
fn unions_and_differences_have_their_volumes_and_hold_their_grains() -> Result<()> {
    let ball = Region::sphere([0.1; 3], 0.05)?;
    let (both, bitten) = (cube()?.union(ball.clone())?, cube()?.difference(ball.clone())?);
    assert_close(both.volume(), 1e-3 + ball.volume() * 7.0 / 8.0, 1e-4);
    assert_close(bitten.volume(), 1e-3 - ball.volume() / 8.0, 1e-4);
    assert_close(
        cube()?.difference(Region::sphere([0.0; 3], 0.05)?)?.section_area()?,
        0.01 - PI * 0.025 * 0.025,
        1e-3,
    );
    for region in [both, bitten] {
        let (mut world, sand) = with_sand(World::<f64>::builder())?;
        world.fill(&Packing::dense(
            region.clone(),
            Sizes::fixed(0.014)?,
            sand,
            Amount::SolidFraction(0.4),
        ))?;
        assert!(world.particles().all(|it| region.signed_distance(it.position()) <= -0.007));
        assert_eq!(
            world.particles().any(|it| it.position().min() > 0.1),
            region.contains([0.11; 3])
        );
    }
    assert_says(ball.clone().difference(ball.clone()), "leaves less");
    assert_says((0..64).try_fold(ball.clone(), |all, _| all.union(ball.clone())), "limit");
    Ok(())
}

#[test]
fn grains_are_kept_out_of_a_closed_mesh_when_asked() -> Result<()> {
    let (mut world, sand) = with_sand(World::<f64>::builder())?;
    let rotor = world.add_wall(Wall::new(meshed(&brick([0.02; 3], [0.08; 3])?)?))?;
    let inside = |mut world: World, packing: &Packing| {
        world
            .fill(packing)
            .map(|_| share(&world, |it| (it.position() - Vector3::repeat(0.05)).amax() < 0.03))
    };
    let packing = cloud([0.0; 3], [0.1; 3], sand, 500)?;
    assert!(inside(world.clone(), &packing)? > 0.1);
    assert_eq!(inside(world.clone(), &packing.clone().outside(rotor))?, 0.0);
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    assert_says(world.fill(&packing.clone().outside(floor)), "not a closed mesh");
    let other = || Ingredient::new(Sizes::fixed(0.01).unwrap(), sand);
    assert_says(world.fill(&packing.mix(0.6, other()).mix(0.6, other())), "sum of the ingredients");
    assert_says(Sizes::discrete([]), "sum of the shares");
    assert_says(Sizes::discrete([(0.01, -1.0)]), "share of the mass");
    Ok(())
}
