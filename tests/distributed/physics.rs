//! Heat, wear, and forces that need no contact.

use grainfall::bond::ParallelBond;
use grainfall::force::{Damping, Drag, Electrostatic, Magnetic, Reach};
use grainfall::thermal::{ContactRadius, Heat};
use grainfall::wall::Motion;
use grainfall::wear::Archard;
use grainfall::{Result, Sphere, Vector3, Wall, WallId, World};

use crate::agreement::*;
use crate::bodies::{CELLS, add_rods};
use crate::launch::Ranks;
use crate::scenes::*;
use crate::walls::ground;

on_ranks!(heat_agrees, wear_agrees, fields_and_pair_forces_agree);

/// Rods, spheres and a few bonds on a hot mesh, with every way of making and moving heat.
pub fn hot_bed(interval: u64) -> Result<World> {
    let (mut whole, material) = with_rubber(space([9, 6, 0]).gravity([0.0, 0.0, -30.0]).build())?;
    add_rods(&mut whole, material)?;
    whole.add_bonds_where(0.0, |a, _| {
        a.id().index().is_multiple_of(5).then(|| ParallelBond::new(1e6).strengths(1e4, 1e4))
    })?;
    let floor = whole.add_wall(Wall::new(ground([9, 6])?))?;
    whole.hold_temperature(floor, 600.0)?;
    let ids: Vec<_> = whole.particles().map(|grain| grain.id()).collect();
    for &id in &ids {
        whole.set_temperature(id, 300.0 + (id.index() * 37 % 400) as f64)?;
    }
    ids.iter().step_by(29).try_for_each(|&id| whole.hold_temperature(id, 900.0))?;
    let heat = Heat::new().friction_share(0.8).conduction(ContactRadius::new()).interval(interval);
    whole.set_heat(
        heat.convection(20.0, 280.0).radiation_within(0.9 * RADIUS).radiation_to(250.0),
    )?;
    Ok(whole)
}

fn heat_agrees(ranks: &Ranks) -> Result<()> {
    // The longer thermal step has to be divided, and leaves heat waiting while grains migrate.
    for (interval, steps) in [(1, 30), (70, 300)] {
        let (world, whole) = run_both(hot_bed(interval)?, ranks, steps)?;
        let totals = |world: &World| -> Result<[f64; 5]> {
            let sum = world.heat_balance();
            Ok([world.thermal_energy()?, sum.friction, sum.held, sum.convection, sum.radiation])
        };
        for (found, expected) in world.sum(totals(world.local())?)?.into_iter().zip(totals(&whole)?)
        {
            assert!((found / expected - 1.0).abs() < TOLERANCE, "{found} J and {expected} J");
        }
        if interval > 1 {
            assert!(whole.critical_thermal_step()? < 2.0 * interval as f64 * whole.time_step()?);
            assert_crosses(&world, &whole, touching(&whole))?;
        }
    }
    Ok(())
}

/// A bed that rubs along a mesh, under a rough lid whose spheres wear through.
pub fn abrasive_bed() -> Result<(World, [WallId; 2])> {
    let mut whole = packed(space([8, 8, 0]).gravity([0.0, 0.0, -30.0]).build(), [8, 8, 3])?;
    let material = whole.particles().next().unwrap().material();
    let floor = whole.add_wall(Wall::new(ground([8, 8])?))?;
    let tooth = |site: &Site| {
        Sphere::new(RADIUS, material).position(site.position.xy().push(3.49 * SPACING))
    };
    let lid = Wall::rough(sites([8, 8, 1], WIND).iter().map(tooth));
    let lid = whole.add_wall(lid.motion(Motion::translation(WIND * 0.95)))?;
    whole.set_wear(floor, Archard::new(1e-3, 1e6))?;
    whole.set_wear(lid, Archard::new(1.0, 1e3).worn_through_at(0.1))?;
    Ok((whole, [floor, lid]))
}

fn wear_agrees(ranks: &Ranks) -> Result<()> {
    let (whole, [floor, lid]) = abrasive_bed()?;
    let (mut world, mut whole) = run_both(whole, ranks, 20)?;
    let ids: Vec<_> = whole.particles().map(|grain| grain.id()).step_by(11).take(16).collect();
    let wear = |world: &mut World| {
        ids.iter().filter(|&&id| world.set_wear(id, Archard::new(1e-3, 1e6)).is_ok()).count()
    };
    wear(&mut whole);
    world.edit(|part| Ok(wear(part)))?;
    continue_both(&mut world, &mut whole, 280)?;
    let (part, is_close) = (world.local(), |a: f64, b: f64| (a - b).abs() <= TOLERANCE * b);
    assert!((2..60).contains(&whole.worn_out().len()), "{} wore out", whole.worn_out().len());
    for grain in part.particles() {
        assert!(is_close(part.worn_volume(grain.id())?, whole.worn_volume(grain.id())?));
    }
    if world.rank() == 0 {
        assert!(is_close(part.worn_volume(lid)?, whole.worn_volume(lid)?));
        let (depths, twins) = (part.wear_depths(floor)?, whole.wear_depths(floor)?);
        assert!(twins.iter().filter(|&&depth| depth > 0.0).count() > 50);
        assert!(depths.into_iter().zip(twins).all(|(a, b)| is_close(a, b)));
        let lost = |world: &World| {
            world.worn_out().iter().map(|each| (each.particle, each.time)).collect::<Vec<_>>()
        };
        assert_eq!(lost(part), lost(&whole));
    }
    assert_crosses(&world, &whole, touching(&whole))
}

fn fields_and_pair_forces_agree(ranks: &Ranks) -> Result<()> {
    let (mut whole, material) = with_rubber(space(CELLS).build())?;
    add_rods(&mut whole, material)?;
    let free = whole.particles().filter(|grain| grain.clump().is_none());
    for id in free.map(|grain| grain.id()).collect::<Vec<_>>() {
        whole.particle_mut(id)?.set_charge(if id.index() % 3 == 0 { 2e-7 } else { -1e-7 })?;
    }
    for id in whole.clumps().map(|clump| clump.id()).collect::<Vec<_>>() {
        whole.clump_mut(id)?.set_charge(2e-7)?;
    }
    whole.add_pair_force(Electrostatic::new(), Reach::Within(4.5 * RADIUS))?;
    whole.add_force(Magnetic::new(Vector3::new(0.0, 0.0, 1e5)))?;
    whole.add_force(Drag::stokes(0.01))?;
    whole.set_damping(Damping::new().viscous(1.0, 1.0))?;
    let (world, whole) = run_both(whole, ranks, 400)?;
    assert_crosses(&world, &whole, touching(&whole))
}
