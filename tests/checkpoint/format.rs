use grainfall::{Checkpoint, World};

use crate::scenes::*;
use crate::sections::{Section, join, place, split};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/checkpoint/format-1.checkpoint");

fn without_schedule(world: &World) -> Vec<Section> {
    split(&bytes(world)).into_iter().filter(|section| section.0 != *b"schd").collect()
}

fn sample() -> World {
    let mut world = everything(builder());
    world.run_steps(59).unwrap();
    world
}

#[test]
#[ignore = "writes the fixture of a new format; that of a released one must never change"]
fn write_fixture() {
    use std::io::Write;
    std::fs::File::create_new(FIXTURE)
        .unwrap()
        .write_all(&join(&without_schedule(&sample())))
        .unwrap();
}

#[test]
fn format_1_stays_readable() {
    let mut world: World = code_of_everything(builder());
    world.restore(Checkpoint::load(FIXTURE).unwrap().allow_changed_code()).unwrap();
    assert_eq!(
        (world.steps(), world.gravity().z, world.walls().count(), world.clumps().count()),
        (59, -9.81, 10, 2)
    );
    assert_eq!(world.bond_count() + world.bond_breaks().len(), 7);
    assert_eq!(world.particles().nth(2).unwrap().charge(), 1e-9);
    // No field may be dropped or misread: all that is not about code is written again as it was.
    let (old, new) = (split(&std::fs::read(FIXTURE).unwrap()), split(&bytes(&world)));
    for (tag, payload) in old.iter().filter(|(tag, _)| ![b"HEAD", b"SETU", b"SMPL"].contains(&tag))
    {
        assert!(new[place(&new, tag)].1 == *payload, "{}", tag.escape_ascii());
    }
    world.run_steps(100).unwrap();
}

#[test]
fn only_a_section_marked_optional_may_be_unknown() {
    for (tag, loads) in [(*b"note", true), (*b"NOTE", false)] {
        let mut sections = split(&bytes(&builder::<f64>().build().unwrap()));
        sections.insert(1, (tag, vec![1, 2, 3]));
        assert_eq!(restored::<f64>(builder().build().unwrap(), &join(&sections)).is_ok(), loads);
    }
}

#[test]
fn pieces_merge_and_count_a_shared_bond_or_contact_once() {
    type SphereRecord = ([u32; 2], u8, u8, [f64; 18]);
    let mut original = sample();
    let mut sections = without_schedule(&original);
    let (end, spheres) = (sections.pop().unwrap(), place(&sections, b"SPHR"));
    let mut all: Vec<SphereRecord> = postcard::from_bytes(&sections[spheres].1).unwrap();
    let moved = all.split_off(7);
    sections[spheres].1 = postcard::to_stdvec(&moved).unwrap();
    let shared = [b"BOND", b"BRKS", b"PAIR", b"WCON", b"HGRP", b"EOPN"]
        .map(|tag| sections[place(&sections, tag)].clone());
    sections.extend([(*b"PIEC", Vec::new()), (*b"SPHR", postcard::to_stdvec(&all).unwrap())]);
    sections.extend(shared.into_iter().chain([end]));
    let mut merged = restored(code_of_everything(builder()), &join(&sections)).unwrap();
    assert_same(&original, &merged);

    for world in [&mut original, &mut merged] {
        world.run_steps(20).unwrap();
    }
    for (a, b) in original.particles().zip(merged.particles()) {
        assert!((a.position() - b.position()).norm() < 1e-12 * RADIUS);
    }

    let second = sections.iter().rposition(|section| section.0 == *b"SPHR").unwrap();
    sections[second].1 = sections[spheres].1.clone();
    assert!(restored::<f64>(code_of_everything(builder()), &join(&sections)).is_err());
}
