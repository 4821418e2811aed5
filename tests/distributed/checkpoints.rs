use std::fs;

use grainfall::bond::PointBond;
use grainfall::distributed::Distributed;
use grainfall::force::Drag;
use grainfall::mpi::topology::Color;
use grainfall::mpi::traits::Communicator;
use grainfall::{Checkpoint, Error, Particle, Result, World};

use crate::agreement::*;
use crate::launch::Ranks;
use crate::output::folder;
use crate::physics::{abrasive_bed, hot_bed};
use crate::scenes::*;

on_ranks!(a_checkpoint_moves_between_any_numbers_of_ranks, a_bad_checkpoint_fails_on_all_ranks);

/// The code of the saved worlds, and none of their contents.
fn blank(viscosity: f64) -> Result<World> {
    let mut world = space([0; 3]).build()?;
    world.add_force(Drag::stokes(viscosity))?;
    Ok(world)
}

fn restored(ranks: &Ranks, path: &std::path::Path) -> Result<Distributed> {
    let mut world = Distributed::new(blank(0.01)?, ranks)?;
    world.restore(world.load_checkpoint(path)?)?;
    Ok(world)
}

fn a_checkpoint_moves_between_any_numbers_of_ranks(ranks: &Ranks) -> Result<()> {
    // Of four ranks this makes groups of one and three; of three, one and two.
    let fewer = ranks.split_by_color(Color::with_value(ranks.rank().min(1))).unwrap();
    for mut whole in [hot_bed(7)?, abrasive_bed()?.0] {
        whole.add_force(Drag::stokes(0.01))?;
        // These reach far beyond the skin, which no piece shows alone.
        let tether = |a: Particle<'_, f64>, b: Particle<'_, f64>| {
            let is_far = (a.position() - b.position()).norm() > 3.5 * RADIUS;
            (is_far && (a.id().index() + b.id().index()).is_multiple_of(37))
                .then(|| PointBond::new(100.0, 100.0))
        };
        assert!(whole.add_bonds_where(2.2 * RADIUS, tether)? > 10);
        let (mut world, mut whole) = run_both(whole, ranks, 60)?;
        let folder = folder(&world, "checkpoint")?;
        let (first, second) = (folder.join("first"), folder.join("second"));
        world.save_checkpoint(&first)?;

        let mut single = blank(0.01)?;
        single.restore(Checkpoint::load(&first)?)?;
        single.run_steps(20)?;
        let mut few = restored(&fewer, &first)?;
        continue_both(&mut few, &mut whole, 20)?;
        assert!(gap(&whole, &single)? < TOLERANCE);

        let is_writer = (world.rank() > 0) == (world.ranks() > 1);
        few.save_checkpoint(if is_writer { second.clone() } else { folder.join("unused") })?;
        world.sum([])?;
        world.restore(world.load_checkpoint(&second)?)?;
        continue_both(&mut world, &mut whole, 20)?;
        let [heat] = world.sum([world.local().heat_balance().total()])?;
        assert!((heat - whole.heat_balance().total()).abs() <= TOLERANCE * heat.abs());
        assert_eq!(
            world.sum([world.local().worn_out().len() as f64])?,
            [whole.worn_out().len() as f64]
        );

        let mut bytes = Vec::new();
        whole.write_checkpoint(&mut bytes)?;
        world.restore(Checkpoint::read(&bytes[..])?)?;
        continue_both(&mut world, &mut whole, 10)?;
        if world.rank() == 0 {
            fs::remove_dir_all(folder)?;
        }
    }
    Ok(())
}

fn a_bad_checkpoint_fails_on_all_ranks(ranks: &Ranks) -> Result<()> {
    let mut whole = packed(space([6; 3]).build(), [6; 3])?;
    whole.add_force(Drag::stokes(0.01))?;
    let (mut world, mut whole) = run_both(whole, ranks, 5)?;
    let folder = folder(&world, "damage")?;
    let (good, bad) = (folder.join("good"), folder.join("bad"));
    assert!(world.save_checkpoint(folder.join("missing/file")).is_err());
    world.save_checkpoint(&good)?;
    if world.rank() == 0 {
        // In the last piece, which only one rank reads.
        let mut bytes = fs::read(&good)?;
        *bytes.iter_mut().nth_back(100).unwrap() ^= 1;
        fs::write(&bad, bytes)?;
    }
    world.sum([])?;
    assert!(world.load_checkpoint(&bad).unwrap_err().to_string().contains("checksum"));
    assert!(blank(0.01)?.restore(world.load_checkpoint(&good)?).is_err());
    let mut other = Distributed::new(blank(0.02)?, ranks)?;
    let refusal = other.restore(other.load_checkpoint(&good)?);
    assert!(matches!(refusal, Err(Error::Mismatch { .. })));
    assert_eq!((other.particle_count(), other.local().steps()), (0, 0));
    continue_both(&mut world, &mut whole, 5)?;
    if world.rank() == 0 {
        fs::remove_dir_all(folder)?;
    }
    Ok(())
}
