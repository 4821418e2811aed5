//! What it means for a distributed world to agree with one process.

use grainfall::distributed::Distributed;
use grainfall::{Counterpart, Float, ParticleId, Result, Vector3, World};

use crate::launch::Ranks;
use crate::scenes::RADIUS;

/// Of positions in radii, of speeds (spin times radius too) in m/s, and of the rest relatively.
pub const TOLERANCE: f64 = 1e-9;

fn wide<F: Float>(vector: Vector3<F>) -> Vector3<f64> {
    vector.map(F::as_f64)
}

/// The largest difference of any sphere in `part` from the one with its handle in `whole`.
pub fn gap<F: Float>(part: &World<F>, whole: &World<F>) -> Result<f64> {
    let mut largest = 0.0f64;
    for grain in part.particles() {
        let twin = whole.particle(grain.id())?;
        let gap = wide(whole.domain().separation(grain.position(), twin.position())).norm()
            / RADIUS
            + wide(grain.velocity() - twin.velocity()).norm()
            + (grain.temperature() / twin.temperature() - F::ONE).as_f64().abs()
            + wide(grain.spin() - twin.spin()).norm() * RADIUS;
        assert!(gap.is_finite());
        largest = largest.max(gap);
    }
    Ok(largest)
}

/// Whether the ranks hold each of `ids` once, and nothing else.
pub fn assert_holds_once<F: Float>(
    world: &Distributed<F>,
    ids: impl Iterator<Item = ParticleId>,
) -> Result<()> {
    let mut count = 0;
    for chunk in ids.collect::<Vec<_>>().chunks(512) {
        let holds = |k| chunk.get(k).is_some_and(|&id| world.local().particle(id).is_ok());
        let holders = world.sum::<512>(std::array::from_fn(|k| f64::from(holds(k))))?;
        assert!(holders[..chunk.len()].iter().all(|&holders| holders == 1.0), "{holders:?}");
        count += chunk.len();
    }
    assert_eq!(world.sum([world.local().particles().count() as f64])?, [count as f64]);
    assert_eq!(world.particle_count(), count as u64);
    Ok(())
}

pub fn assert_close(found: Vector3<f64>, expected: Vector3<f64>, what: &str) {
    let gap = (found - expected).norm();
    assert!(gap <= TOLERANCE * expected.norm().max(1e-3), "{what}: {found:?} and {expected:?}");
}

pub fn assert_agrees(world: &Distributed, whole: &World) -> Result<()> {
    let part = world.local();
    assert_holds_once(world, whole.particles().map(|grain| grain.id()))?;
    assert_eq!((part.steps(), part.time()), (whole.steps(), whole.time()));
    let gap = gap(part, whole)?;
    assert!(gap <= TOLERANCE, "the grains differ by {gap:e}");
    if world.rank() == 0 {
        eprintln!("{} ranks, step {}: the first differs by {gap:.1e}", world.ranks(), part.steps());
    }
    let energies = [world.kinetic_energy()?, whole.kinetic_energy()].map(Vector3::repeat);
    assert_close(energies[0], energies[1], "kinetic energy");
    assert_close(world.momentum()?, whole.momentum(), "momentum");
    assert_close(world.angular_momentum()?, whole.angular_momentum(), "angular momentum");
    for (wall, twin) in part.walls().zip(whole.walls()) {
        assert_close(wall.force(), twin.force(), "a wall's force");
        assert_close(wall.torque(), twin.torque(), "a wall's torque");
        assert_close(
            wall.pose().translation.vector,
            twin.pose().translation.vector,
            "a wall's place",
        );
    }
    let counts = |world: &World| {
        let (contacts, clumps) = (world.contacts().len(), world.clumps().count());
        [contacts, clumps, world.bond_count(), world.bond_breaks().len()].map(|count| count as f64)
    };
    assert_eq!(world.sum(counts(part))?, counts(whole), "contacts, clumps, bonds and breaks");
    Ok(())
}

/// Runs a world both ways, and compares them.
pub fn run_both(mut whole: World, ranks: &Ranks, steps: u64) -> Result<(Distributed, World)> {
    let mut world = Distributed::new(whole.clone(), ranks)?;
    continue_both(&mut world, &mut whole, steps)?;
    Ok((world, whole))
}

pub fn continue_both(world: &mut Distributed, whole: &mut World, steps: u64) -> Result<()> {
    world.run_steps(steps)?;
    whole.run_steps(steps)?;
    assert_agrees(world, whole)
}

/// Shows that a scene tests something: some `pairs` join two ranks, and some cross a periodic seam.
pub fn assert_crosses(
    world: &Distributed,
    whole: &World,
    pairs: impl Iterator<Item = [ParticleId; 2]>,
) -> Result<()> {
    let (mut on_border, mut on_seam) = (0.0, 0.0);
    for [a, b] in pairs {
        let (from, to) = (whole.particle(a)?.position(), whole.particle(b)?.position());
        on_border +=
            f64::from(world.local().particle(a).is_ok() != world.local().particle(b).is_ok());
        on_seam += f64::from((whole.domain().separation(from, to) - (to - from)).norm() > RADIUS);
    }
    let [on_border, migrations] = world.sum([on_border, world.traffic().migrations as f64])?;
    assert!(on_seam >= 4.0, "{on_seam} pairs are on a seam");
    if world.ranks() > 1 {
        assert!(
            on_border >= 8.0 && migrations >= 8.0,
            "{on_border} on a border, {migrations} migrated"
        );
    }
    Ok(())
}

pub fn touching(world: &World) -> std::vec::IntoIter<[ParticleId; 2]> {
    let pair = |contact: grainfall::ContactView<'_, f64>| match contact.second() {
        Counterpart::Particle(second) => Some([contact.first(), second]),
        _ => None,
    };
    world.contacts().iter().filter_map(pair).collect::<Vec<_>>().into_iter()
}
