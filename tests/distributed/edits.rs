use grainfall::distributed::Distributed;
use grainfall::geometry::Region;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::{Error, Result, Sphere, Vector3, World};

use crate::agreement::*;
use crate::bodies::{CELLS, add_rods};
use crate::launch::Ranks;
use crate::scenes::*;

on_ranks!(edits_agree, each_rank_makes_its_own_part, runs_end_together);

fn edits_agree(ranks: &Ranks) -> Result<()> {
    let (whole, material) = with_rubber(space([9, 6, 0]).build())?;
    let (mut world, mut whole) = run_both(whole, ranks, 0)?;
    world.edit(|part| add_rods(part, material)).and(add_rods(&mut whole, material))?;
    continue_both(&mut world, &mut whole, 60)?;
    let ids: Vec<_> =
        whole.particles().filter(|grain| grain.clump().is_none()).map(|grain| grain.id()).collect();
    let clump = whole.clumps().nth(20).unwrap().id();
    let stir = |world: &mut World| {
        if let Ok(mut grain) = world.particle_mut(ids[0]) {
            grain.set_position([0.17, 0.11, 0.112])?;
            grain.set_applied_force([0.0, 0.0, -2.0])?;
        }
        if let Ok(mut grain) = world.particle_mut(ids[70]) {
            grain.set_velocity([0.0, 0.0, 1.0])?;
        }
        world.set_gravity([1.0, 0.0, 0.0])
    };
    world.edit(stir).and(stir(&mut whole))?;
    continue_both(&mut world, &mut whole, 60)?;
    let thin_out = |world: &mut World| {
        Ok(f64::from(world.remove(ids[40]).is_ok()) + f64::from(world.remove_clump(clump).is_ok()))
    };
    let removed = world.edit(thin_out)?;
    assert_eq!(world.sum([removed])?, [thin_out(&mut whole)?]);
    let drop_in = |world: &mut World| {
        world.insert(
            Sphere::new(0.5 * RADIUS, material)
                .position([0.05, 0.05, 0.11])
                .velocity([0.0, 0.0, -2.0]),
        )
    };
    world.edit(drop_in)?;
    drop_in(&mut whole)?;
    // Handles that are freed together are reused in another order than those freed one by one.
    let (newest, twin) = (world.local().particles(), whole.particles());
    let is_small = |grain: &grainfall::Particle<'_, f64>| grain.radius() < 0.6 * RADIUS;
    assert_eq!(
        world.sum([newest.filter(is_small).count() as f64])?,
        [twin.filter(is_small).count() as f64]
    );
    continue_both(&mut world, &mut whole, 60)
}

fn each_rank_makes_its_own_part(ranks: &Ranks) -> Result<()> {
    let (empty, material) = with_rubber(space(CELLS).build())?;
    let mut world = Distributed::new(empty.clone(), ranks)?;
    let (rank, count) = (world.rank(), world.ranks());
    // Dealt like cards, the grains take the handles of one process, and nearly all must move.
    let own = sites(CELLS, WIND).into_iter().skip(rank).step_by(count);
    let ids = world.edit_own(|part| part.insert_all(own.map(|site| site.sphere(material))))?;
    assert_eq!(world.local().balls().0.len(), ids.len());
    let mut whole = packed(space(CELLS).build(), CELLS)?;
    continue_both(&mut world, &mut whole, 100)?;

    let mut world = Distributed::new(empty, ranks)?;
    let slab =
        Region::cuboid([0.04 * rank as f64, 0.0, 0.0], [0.04 * (rank + 1) as f64, 0.1, 0.1])?;
    let packing = Packing::random(slab, Sizes::fixed(RADIUS)?, material, Amount::Count(10 + rank));
    world.edit_own(|part| part.fill(&packing))?;
    world.run_steps(1)?;
    assert_eq!(world.particle_count() as usize, (10..10 + count).sum::<usize>());
    assert!(matches!(world.edit_own(|part| part.fill(&packing)), Err(Error::Unsupported { .. })));
    if let Some(mut gathered) = world.gather()? {
        gathered.insert(Sphere::new(RADIUS, material).position([0.0, 0.11, 0.0]))?;
        assert_eq!(gathered.particles().count() as u64, world.particle_count() + 1);
    }
    Ok(())
}

fn runs_end_together(ranks: &Ranks) -> Result<()> {
    let (mut whole, material) =
        with_rubber(space([0; 3]).gravity([0.0, 0.0, -10.0]).time_step(1e-4).build())?;
    let place =
        |k: u32| Sphere::new(RADIUS, material).position(Vector3::new(0.1, 0.0, 0.1) * f64::from(k));
    let lowest = whole.insert_all((0..8).map(place))?[0];
    let mut world = Distributed::new(whole, ranks)?;
    world.run_for(0.002)?;
    assert_eq!(world.local().steps(), 20);
    // Only one rank sees it fall 5 t² = 0.000_124 m, which takes just under 50 steps.
    let has_fallen = |world: &Distributed| {
        Ok(world.local().particle(lowest).is_ok_and(|grain| grain.position().z < -0.000_124))
    };
    assert!(world.run_until(1.0, has_fallen)?);
    assert_eq!(world.local().steps(), 50);
    assert!(!world.run_until(0.001, |world| Ok(world.kinetic_energy()? > 1.0))?);
    assert_eq!(world.local().steps(), 60);
    Ok(())
}
