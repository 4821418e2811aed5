use grainfall::distributed::Distributed;
use grainfall::{Result, Sphere, WarningKind};

use crate::launch::Ranks;
use crate::scenes::*;

on_ranks!(every_rank_gets_the_warnings_of_one_process);

/// A row whose contacts deepen along it, so that the worst is on one rank only.
fn every_rank_gets_the_warnings_of_one_process(ranks: &Ranks) -> Result<()> {
    let (mut whole, material) = with_rubber(space::<f64>([0; 3]).build())?;
    let place = |k: f64| [k * (SPACING - 0.0021 * k * RADIUS), 0.0, 0.0];
    whole.insert_all((0..60).map(|k| Sphere::new(RADIUS, material).position(place(k.into()))))?;
    let expected = whole.warnings();
    for kind in [WarningKind::UnreadProperty, WarningKind::DeepOverlap] {
        assert!(expected.iter().any(|warning| warning.kind() == kind));
    }
    let mut world = Distributed::new(whole, ranks)?;
    world.refresh()?;
    assert_eq!(world.warnings()?, expected);
    Ok(())
}
