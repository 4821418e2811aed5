use std::fs;
use std::path::PathBuf;

use grainfall::distributed::Distributed;
use grainfall::io::{Snapshot, VtkSeries};
use grainfall::{Error, Result};

use crate::launch::Ranks;
use crate::physics::hot_bed;

on_ranks!(each_rank_writes_its_own_vtk_piece);

/// An empty folder that a group of ranks shares.
pub fn folder<F: grainfall::Float>(world: &Distributed<F>, name: &str) -> Result<PathBuf> {
    let [processes] = world.sum([f64::from(std::process::id())])?;
    let name = format!("{name}-{}-{processes}", world.ranks());
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    if world.rank() == 0 {
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder)?;
    }
    world.sum([]).and(Ok(folder))
}

/// The number of cells in each piece of the frames at `time`.
fn cells(folder: &std::path::Path, kind: &str, time: f64) -> Result<Vec<usize>> {
    let index = fs::read_to_string(folder.join(format!("{kind}.pvd")))?;
    let lines = index.lines().filter(|line| line.contains(&format!("timestep=\"{time:?}\"")));
    let count = |line: &str| {
        let piece = fs::read(folder.join(line.split('"').nth(5).unwrap()))?;
        let text = String::from_utf8_lossy(&piece).into_owned();
        let after = text.split_once("NumberOfCells=\"").unwrap().1;
        Ok(after.split('"').next().unwrap().parse().unwrap())
    };
    lines.map(count).collect()
}

fn each_rank_writes_its_own_vtk_piece(ranks: &Ranks) -> Result<()> {
    let mut whole = hot_bed(1)?;
    let mut world = Distributed::new(whole.clone(), ranks)?;
    let folder = folder(&world, "vtk")?;
    // The series begins in one process, and goes on with several.
    if world.rank() == 0 {
        VtkSeries::create(&folder)?.add(&whole)?;
    }
    world.run_steps(5).and(whole.run_steps(5))?;
    let (mut series, rank) = (VtkSeries::resume(&folder, 0.0)?, world.rank() as f64);
    world.add_frame(&mut series, Snapshot::of(world.local()).with("rank", |_| rank))?;
    assert!(matches!(series.add(world.local()), Err(Error::Unsupported { .. })));
    let last = world.ranks() as f64 - 1.0;
    let faulty = Snapshot::of(world.local()).with("faulty", |_| 1.0 / (last - rank));
    assert!(world.add_frame(&mut series, faulty).is_err());

    assert_eq!(cells(&folder, "grains", 0.0)?, [whole.particle_count()]);
    let (grains, contacts) = (whole.particle_count(), whole.contacts().len());
    for (kind, count) in
        [("grains", grains), ("contacts", contacts), ("bonds", whole.bond_count()), ("walls", 108)]
    {
        let pieces = cells(&folder, kind, whole.time())?;
        assert_eq!((pieces.len(), pieces.iter().sum()), (world.ranks(), count), "{kind}");
    }
    assert_eq!(
        cells(&folder, "grains", whole.time())?[world.rank()],
        world.local().particle_count()
    );
    world.sum([])?;
    if world.rank() == 0 {
        fs::remove_dir_all(folder)?;
    }
    Ok(())
}
