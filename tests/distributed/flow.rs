use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::geometry::Region;
use grainfall::packing::Sizes;
use grainfall::wall::shape::Plane;
use grainfall::{Result, Vector3, Wall};

use crate::agreement::*;
use crate::launch::Ranks;
use crate::scenes::*;

on_ranks!(inlets_and_outlets_agree);

/// A crowded inlet fills an empty world, whose handles the outlet frees for reuse.
fn inlets_and_outlets_agree(ranks: &Ranks) -> Result<()> {
    let builder = space([0, 5, 0]).skin(0.4 * RADIUS).gravity([0.0, 0.0, -9.81]).time_step(1e-4);
    let (mut whole, material) = with_rubber(builder.build())?;
    whole.add_wall(Wall::new(Plane::floor()))?;
    let (mouth, sizes) =
        (Region::cuboid([0.0; 3], [0.08, 0.1, 0.08])?, Sizes::uniform(0.015, 0.02)?);
    let inlet = Inlet::new(mouth, sizes, material, Rate::Count(8000.0)).velocity([4.0, 1.0, -0.5]);
    let inlet = whole.add_inlet(inlet.interval(20))?;
    let outlet =
        whole.add_outlet(Outlet::beyond([0.14, 0.0, 0.0], [1.0, 0.0, 0.0]).interval(30))?;
    let (world, whole) = run_both(whole, ranks, 500)?;
    let (part, fed, drained) = (world.local(), whole.inlet(inlet)?, whole.outlet(outlet)?);
    assert!(fed.backlog() > 0.0 && drained.count() > 50 && !whole.contacts().is_empty());
    assert_eq!((part.inlet(inlet)?.count(), part.inlet(inlet)?.mass()), (fed.count(), fed.mass()));
    assert_eq!(part.outlet(outlet)?.count(), drained.count());
    assert_close(
        Vector3::repeat(part.outlet(outlet)?.mass()),
        Vector3::repeat(drained.mass()),
        "mass",
    );
    assert_eq!(world.particle_count(), fed.count() - drained.count());
    Ok(())
}
