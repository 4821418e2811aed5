use grainfall::bond::{ParallelBond, PointBond};
use grainfall::distributed::Distributed;
use grainfall::{Error, Particle, ParticleId, Result, World};

use crate::agreement::*;
use crate::bodies::{CELLS, add_rods};
use crate::launch::Ranks;
use crate::scenes::*;

on_ranks!(bonds_hold_and_break_across_borders_and_seams, bonds_are_made_and_cut_across_ranks);

fn bonded(world: &World) -> impl Iterator<Item = [ParticleId; 2]> {
    world.bonds().map(|bond| [bond.first(), bond.second()])
}

pub fn brittle_rock() -> Result<World> {
    let (mut whole, material) = with_rubber(space(CELLS).build())?;
    add_rods(&mut whole, material)?;
    whole.add_bonds_within(0.05 * RADIUS, &ParallelBond::new(1e6).strengths(4e3, 4e3))?;
    Ok(whole)
}

fn bonds_hold_and_break_across_borders_and_seams(ranks: &Ranks) -> Result<()> {
    let (mut world, mut whole) = run_both(brittle_rock()?, ranks, 400)?;
    assert_crosses(&world, &whole, bonded(&whole))?;
    assert_crosses(
        &world,
        &whole,
        whole.bond_breaks().iter().map(|each| [each.first, each.second]),
    )?;
    for bond in world.local().bonds() {
        let twin = whole.bond(bond.first(), bond.second()).unwrap();
        assert_close(bond.force(), twin.force(), "a bond's force");
    }

    let gathered = world.gather()?;
    assert_eq!(gathered.is_some(), world.rank() == 0);
    continue_both(&mut world, &mut whole, 50)?;
    if let Some(mut gathered) = gathered {
        gathered.run_steps(50)?;
        assert!(gap(&whole, &gathered)? < TOLERANCE);
        assert_eq!(gathered.fragments(), whole.fragments());
        let ends = |world: &World| -> Vec<_> {
            world.bond_breaks().iter().map(|each| (each.first, each.second, each.mode)).collect()
        };
        assert_eq!(ends(&gathered), ends(&whole));
    }
    Ok(())
}

fn bonds_are_made_and_cut_across_ranks(ranks: &Ranks) -> Result<()> {
    let (mut world, mut whole) = run_both(packed(space(CELLS).build(), CELLS)?, ranks, 10)?;
    // The gap takes in the lattice's diagonals, far beyond the skin.
    let cement = |a: Particle<'_, f64>, b: Particle<'_, f64>| {
        (a.id().index() + b.id().index()).is_multiple_of(3).then(|| ParallelBond::new(2e7))
    };
    assert_eq!(world.add_bonds_where(RADIUS, cement)?, whole.add_bonds_where(RADIUS, cement)?);
    let ids: Vec<_> = whole.particles().map(|grain| grain.id()).collect();
    let (spring, tether) = (PointBond::new(1e3, 1e3), [ids[1], ids[4 + 2 * 9 + 2 * 54]]);
    world
        .add_bond(tether[1], tether[0], &spring)
        .and(whole.add_bond(tether[1], tether[0], &spring))?;
    assert!(world.add_bond(tether[0], tether[1], &spring).is_err());
    continue_both(&mut world, &mut whole, 400)?;
    assert_eq!(world.local().time_step()?, whole.time_step()?);

    for [a, b] in bonded(&whole).step_by(60).collect::<Vec<_>>() {
        world.remove_bond(a, b).and(whole.remove_bond(a, b))?;
        assert!(matches!(world.remove_bond(a, b), Err(Error::StaleHandle { .. })));
    }
    let thin_out =
        |world: &mut World| ids.iter().step_by(7).filter(|&&id| world.remove(id).is_ok()).count();
    thin_out(&mut whole);
    world.edit(|part| Ok(thin_out(part)))?;
    assert!(matches!(world.add_bond(ids[0], ids[1], &spring), Err(Error::StaleHandle { .. })));
    continue_both(&mut world, &mut whole, 60)?;
    // The cemented block drifts as one and needs no rebuild, so its grains migrate at the edits.
    assert_crosses(&world, &whole, bonded(&whole))?;
    let refused = Distributed::edit(&mut world, |part| part.add_bonds_within(0.0, &spring));
    assert!(matches!(refused, Err(Error::Unsupported { .. })));
    Ok(())
}
