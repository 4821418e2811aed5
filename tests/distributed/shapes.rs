//! Grains with convex shapes.

use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::convex::Convex;
use grainfall::distributed::Distributed;
use grainfall::{Result, UnitQuaternion};

use crate::agreement::*;
use crate::bodies::CELLS;
use crate::launch::Ranks;
use crate::output::folder;
use crate::scenes::*;

on_ranks!(shapes_cross_borders_and_restart);

/// The cubes are few and lie together, so that some ranks first meet them as ghosts.
fn shapes_cross_borders_and_restart(ranks: &Ranks) -> Result<()> {
    let (mut whole, material) = with_rubber(space(CELLS).build())?;
    let egg = ClumpTemplate::from(Convex::ellipsoid([1.1, 1.0, 0.9])?);
    let cube = ClumpTemplate::from(Convex::cuboid([1.9; 3])?.rounded(0.5)?);
    for site in sites(CELLS, WIND) {
        let shape = match site.cell {
            [0, 0, _] => &cube,
            [x, y, z] if (x + y + z) % 2 == 0 => &egg,
            _ => {
                whole.insert(site.sphere(material))?;
                continue;
            }
        };
        let turn = UnitQuaternion::from_scaled_axis(site.velocity - WIND);
        let clump =
            Clump::new(shape, material).scale(RADIUS).position(site.position).orientation(turn);
        whole.insert_clump(clump.velocity(site.velocity).spin(site.spin))?;
    }
    let (mut world, mut whole) = run_both(whole, ranks, 400)?;
    let path = folder(&world, "shapes")?.join("checkpoint");
    world.save_checkpoint(&path)?;
    let mut resumed = Distributed::new(space([0; 3]).build()?, ranks)?;
    resumed.restore(resumed.load_checkpoint(&path)?)?;
    continue_both(&mut resumed, &mut whole, 400)?;
    if let Some(gathered) = resumed.gather()? {
        assert!(gathered.clumps().zip(whole.clumps()).all(|(a, b)| a.shape() == b.shape()));
    }
    assert_crosses(&resumed, &whole, touching(&whole))
}
