//! A free body in a fluid, fed with a mixture, under every integrator and in both precisions.

use grainfall::Result;
use grainfall::convex::Convex;
use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::fluid::Fluid;
use grainfall::measure::Grid;
use grainfall::packing::Ingredient;
use grainfall::prelude::*;
use grainfall::wall::FreeBody;
use grainfall::wall::Freedom::{Driven, Free, Locked, Sprung};

use super::scenes::*;
use crate::combinations::cases::Scheme;
use crate::combinations::scene::builder;

fn mixer<F: Float>(scheme: Scheme, has_shapes: bool) -> Result<World<F>> {
    let (mut world, sand) =
        with_sand(periodic(builder::<F>(scheme).gravity([0.0, 0.0, -G]), 0.06))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let spring = Sprung { stiffness: 50.0, damping: 0.1 };
    let body =
        FreeBody::solid(2000.0).slides([Free, spring, Free]).turns([Locked, Free, Driven(20.0)]);
    let paddle =
        world.add_wall(free(meshed(&brick([0.01, 0.025, 0.02], [0.05, 0.035, 0.03])?)?, body))?;
    world.fill(&cloud([0.0; 3], [0.06, 0.06, 0.03], sand, 110)?.outside(paddle))?;
    let hole = Region::sphere([0.03, 0.03, 0.05], 0.01)?;
    let mouth = Region::cuboid([0.0, 0.0, 0.03], [0.06, 0.06, 0.06])?.difference(hole)?;
    let inlet =
        Inlet::new(mouth, Sizes::discrete([(0.008, 1.0), (0.009, 1.0)])?, sand, Rate::Count(600.0));
    let mut other = Ingredient::new(Sizes::fixed(0.008)?, sand);
    if has_shapes {
        other = other.clumps(&[Convex::capsule(1.0, 3.0)?.into()]);
    }
    world
        .add_inlet(inlet.mix(0.5, other).outside(paddle).velocity([0.0, 0.0, -0.5]).interval(30))?;
    world.add_outlet(Outlet::inside(Region::cuboid([0.0; 3], [0.015; 3])?))?;
    world.set_fluid(
        Fluid::new(1000.0, 0.05, Grid::new([0.0; 3], [0.06, 0.06, 0.09], [2, 2, 3])).interval(17),
    )?;
    world.set_fluid_flow(&[Vector3::new(0.1, 0.0, 0.0); 12], &[Vector3::z() * -1000.0 * G; 12])?;
    world.start_ledger();
    Ok(world)
}

fn check<F: Float>(scheme: Scheme, has_shapes: bool) -> Result<()> {
    let mut world = mixer::<F>(scheme, has_shapes)?;
    let mut undivided = world.clone();
    world.run_steps(333)?;
    let mut resumed = reloaded(&world)?;
    let finish = |world: &mut World<F>| -> Result<_> {
        world.run_steps(400 - world.steps())?;
        let first = world.particles().next().unwrap().id();
        world.remove(first)?;
        world.run_steps(200)?;
        let paddle = world.walls().last().unwrap().id();
        let places: Vec<_> = world.particles().map(|it| [it.position(), it.spin()]).collect();
        Ok((
            places,
            state(world, paddle),
            world.wall_mut(paddle)?.take_impulse()?,
            world.take_fluid_exchange()?,
        ))
    };
    let (end, ledger) = (finish(&mut world)?, world.ledger().unwrap());
    assert!(end == finish(&mut resumed)?, "{scheme:?}: the restart differs");
    assert!(end == finish(&mut undivided)?, "{scheme:?}: the pause shows");
    assert!(
        end.2.linear.norm() > 0.0 && ledger.inserted > 0.0 && ledger.removed > 0.0,
        "{ledger:?}"
    );
    let turnover = ledger.work.walls.abs() + ledger.work.fields.abs();
    assert!(ledger.imbalance().abs() < 0.02 * turnover, "{scheme:?}: {ledger:?}");
    Ok(())
}

#[test]
fn it_keeps_its_books_and_resumes_exactly() -> Result<()> {
    check::<f64>(Scheme::VelocityVerlet, false)?;
    check::<f32>(Scheme::VelocityVerlet, true)?;
    check::<f32>(Scheme::Leapfrog, false)?;
    check::<f64>(Scheme::SymplecticEuler, true)?;
    check::<f64>(Scheme::Trapezoid, false)?;
    check::<f64>(Scheme::AdaptiveTrapezoid, false)
}

#[test]
fn the_thread_count_changes_no_bit() -> Result<()> {
    let run = |threads| -> Result<_> {
        let (mut world, sand) = with_sand(periodic(falling::<f64>().threads(threads), 0.2))?;
        world.fill(&cloud([0.0; 3], [0.2, 0.2, 0.06], sand, 2500)?)?;
        let lid = Plane::new([0.0, 0.0, 0.06], [0.0, 0.0, -1.0])?;
        let inertia = grainfall::nalgebra::Matrix3::identity();
        let body =
            FreeBody::new(0.5, [0.0; 3], inertia).turns([Locked; 3]).velocity([0.0, 0.0, -1.0]);
        let lid = world.add_wall(free(lid, body))?;
        world.set_fluid(
            Fluid::new(1000.0, 0.05, Grid::new([0.0; 3], [0.2, 0.2, 0.06], [6, 6, 2])).interval(17),
        )?;
        world.run_steps(80)?;
        Ok((state(&world, lid), world.take_fluid_exchange()?))
    };
    assert!(run(1)? == run(3)?);
    Ok(())
}

#[test]
fn a_planar_world_holds_a_free_body_in_its_plane() -> Result<()> {
    let builder =
        World::<f64>::builder().dimensions(Dimensions::PlanarSpheres).gravity([0.0, -G, 0.0]);
    let (mut world, sand) = with_sand(builder)?;
    let post = |x| Sphere::new(RADIUS, sand).position([x, 0.0, 0.0]).locks(Locks::ALL);
    world.insert_all([post(-0.02), post(0.02)])?;
    // Its centre of mass is off the plane, so in space it would tip over.
    let beam = world.add_wall(free(
        brick([-0.03, 0.006, -0.01], [0.03, 0.01, 0.05])?,
        FreeBody::solid(1000.0),
    ))?;
    world.run_for(0.3)?;
    assert_near(state(&world, beam).center_of_mass, Vector3::new(0.0, 0.007, 0.02), 5e-5);
    assert_says(world.wall_mut(beam)?.set_freedoms([Driven(1.0); 3], [Free; 3]), "two-dimensional");
    Ok(())
}
