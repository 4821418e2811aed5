use std::sync::LazyLock;

use grainfall::{Checkpoint, World};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::checkpoint::scenes::*;
use crate::checkpoint::sections::{join, place, split};

static SAVED: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut world = everything(builder::<f64>());
    world.run_steps(59).unwrap();
    bytes(&world)
});

fn load(file: &[u8]) -> grainfall::Result<World> {
    restored(code_of_everything(builder()), file)
}

#[test]
fn every_cut_and_every_flipped_byte_is_an_error() {
    let mut file = bytes(&pile(builder::<f64>().build().unwrap(), [2, 1, 1]));
    for at in 0..file.len() {
        assert!(Checkpoint::<f64>::read(&file[..at]).is_err());
        file[at] ^= 1 << (at % 8);
        assert!(Checkpoint::<f64>::read(&file[..]).is_err());
        file[at] ^= 1 << (at % 8);
    }
}

#[test]
fn a_vast_count_or_handle_is_refused_at_once() {
    let vast = [0xff, 0xff, 0xff, 0xff, 0x0e];
    // The first byte of the spheres is their count, and the second is the first one's index.
    for (at, cause) in [(0, "malformed"), (1, "far beyond")] {
        let mut sections = split(&SAVED);
        let spheres = place(&sections, b"SPHR");
        sections[spheres].1.splice(at..=at, vast);
        let error = load(&join(&sections)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// What loads must be safe to read, run and save, though any of those may be refused.
fn exercise(mut world: World) {
    readings(&world);
    world.walls().for_each(|wall| drop(world.wear_depths(wall.id())));
    let _ = world.run_steps(2);
    let _ = world.write_checkpoint(std::io::sink());
}

fn replacement() -> impl Strategy<Value = Vec<u8>> {
    let float =
        proptest::sample::select(&[f64::NAN, f64::INFINITY, f64::MAX, 1e30, 0.0, -1.0, 1e-300][..]);
    prop_oneof![
        any::<u8>().prop_map(|byte| vec![byte]),
        (0..40u8).prop_map(|byte| vec![byte]),
        float.prop_map(|value| value.to_le_bytes().into())
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: ProptestConfig::default().cases.max(1500), rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default() })]

    #[test]
    fn wrong_content_under_a_right_checksum_never_panics(section: Index, at: Index, new in replacement(), drop_it in prop::bool::weighted(0.03)) {
        let mut sections = split(&SAVED);
        let section = section.index(sections.len());
        if drop_it || sections[section].1.is_empty() {
            sections.remove(section);
        } else {
            let payload = &mut sections[section].1;
            let at = at.index(payload.len());
            payload[at..].iter_mut().zip(new).for_each(|(old, new)| *old = new);
        }
        if let Ok(world) = load(&join(&sections)) {
            exercise(world);
        }
    }
}
