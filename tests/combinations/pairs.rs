//! Each pair of features keeps its books and resumes exactly, or is refused with a reason.

use grainfall::law::adhesion::FilmBridge;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::{Checkpoint, Result};

use crate::combinations::features::{ALL, FILM, Feature, HEATING, code, edit, scene};
use crate::physics::kinds::DYE;

const DURATION: f64 = 0.025;
const REFUSED: [([Feature; 2], &str); 2] =
    [([Feature::FreeBody, Feature::Cell], "wall"), ([Feature::Fluid, Feature::Cell], "fluid")];

fn bits<F: Float>(world: &World<F>) -> Vec<u64> {
    let mut numbers = vec![world.time(), world.contact_events().len() as f64];
    for grain in world.particles() {
        let motion = [grain.position(), grain.velocity(), grain.spin()];
        numbers.extend(motion.iter().flatten().chain([&grain.temperature()]).map(|it| it.as_f64()));
        numbers.push(world.worn_volume(grain.id()).unwrap());
        numbers.extend([DYE, FilmBridge::LIQUID].map(|value| grain.value(value).unwrap()));
    }
    numbers.into_iter().map(f64::to_bits).collect()
}

fn check<F: Float>(features: &[Feature], seed: u64) -> Result<()> {
    let (has, mut world) = (|feature| features.contains(&feature), scene::<F>(features, seed)?);
    let energy = world.kinetic_energy();
    world.run_for(0.5 * DURATION)?;
    assert!(world.contacts().len() >= 4);
    let (mut bytes, mut resumed) = (Vec::new(), code::<F>(features)?.0);
    world.write_checkpoint(&mut bytes)?;
    resumed.restore(Checkpoint::read(&bytes[..])?)?;
    for world in [&mut world, &mut resumed] {
        if has(Feature::Edits) {
            edit(world)?;
        }
        world.run_for(0.5 * DURATION)?;
    }
    assert!(bits(&world) == bits(&resumed), "the restart differs");

    let ledger = world.ledger().expect("it was started");
    assert!(ledger.imbalance().abs() < 0.01 * energy, "of {energy}: {ledger:?}");
    assert!(ledger.dissipation.total() > 0.05 * energy, "of {energy}: {ledger:?}");
    // A grain that is removed takes its share away.
    let kept = if has(Feature::Edits) { 0.02 } else { 1e-12 };
    if has(Feature::Physics) {
        let on_walls: Result<f64> = world.walls().map(|wall| world.value(wall.id(), DYE)).sum();
        assert_close(world.total(DYE)? + on_walls?, 1.0, kept);
    }
    if has(Feature::Films) {
        assert_close(world.total(FilmBridge::LIQUID)?, 75.0 * FILM, kept);
        assert!(world.total(FilmBridge::BRIDGED)? > 0.0);
    }
    if has(Feature::Heat) {
        assert_close(world.heat_balance().sources, HEATING * world.time(), 1e-5);
    }
    assert_eq!(has(Feature::Bonds), !world.bond_breaks().is_empty());
    assert_eq!(has(Feature::Events), !world.contact_events().is_empty());
    assert_eq!(has(Feature::Inlet), ledger.inserted > 0.0 && world.inlets().count() > 0);
    let is_worn = world.particles().any(|grain| world.worn_volume(grain.id()).unwrap() > 0.0);
    assert_eq!(has(Feature::Wear), is_worn);
    if has(Feature::Fluid) {
        assert!(world.take_fluid_exchange()?.drag_impulses.iter().all(|it| it.norm() > 0.0));
    }
    Ok(())
}

/// Tries every set, so that a failure shows which feature its sets share.
fn check_all(sets: impl Iterator<Item = Vec<Feature>>) {
    let fails = |(seed, set): &(u64, Vec<Feature>)| {
        let check =
            if set.contains(&Feature::SinglePrecision) { check::<f32> } else { check::<f64> };
        let refusal = REFUSED.iter().find(|(pair, _)| pair.iter().all(|it| set.contains(it)));
        let outcome = std::panic::catch_unwind(|| match refusal {
            Some((_, reason)) => {
                let message = check(set, *seed).unwrap_err().to_string();
                assert!(message.contains(reason), "{message}");
            }
            None => check(set, *seed).unwrap(),
        });
        outcome.inspect_err(|_| eprintln!("{set:?}")).is_err()
    };
    assert_eq!((0..).zip(sets).filter(fails).count(), 0);
}

#[test]
fn every_pair_works_or_is_refused() {
    let pairs = (0..ALL.len()).flat_map(|b| (0..b).map(move |a| vec![ALL[a], ALL[b]]));
    check_all(pairs.chain(REFUSED.map(|([a, b], _)| vec![b, a])));
}

#[test]
fn all_that_go_together_work_at_once() {
    let without = |left: &[Feature]| ALL.into_iter().filter(|it| !left.contains(it)).collect();
    let others = [Feature::FreeBody, Feature::Fluid, Feature::SinglePrecision];
    check_all([without(&[Feature::Cell, Feature::Implicit]), without(&others)].into_iter());
}
