use grainfall::{Checkpoint, World};

use crate::checkpoint::scenes::*;
use crate::checkpoint::sections::{Section, join, place, split};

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
fn format_1_stays_readable() {
    let mut world: World = code_of_everything(builder());
    world.restore(Checkpoint::load(FIXTURE).unwrap()).unwrap();
    assert_eq!(
        (world.steps(), world.gravity().z, world.walls().count(), world.clumps().count()),
        (59, -9.81, 10, 2)
    );
    assert_eq!(world.bond_count() + world.bond_breaks().len(), 7);
    assert_eq!(world.particles().nth(2).unwrap().charge(), 1e-9);
    // No field may be dropped or misread: all that is not about code is written again as it was.
    let (old, new) = (split(&std::fs::read(FIXTURE).unwrap()), split(&bytes(&world)));
    let may_differ = [b"HEAD", b"SETU", b"SMPL", b"HGRP", b"WGRP"];
    for (tag, payload) in old.iter().filter(|(tag, _)| !may_differ.contains(&tag)) {
        assert!(new[place(&new, tag)].1 == *payload, "{}", tag.escape_ascii());
    }
    // The last friction of the contacts is found again, or their springs would seem to take heat.
    let made = world.heat_balance().friction;
    world.step().unwrap();
    let first = world.heat_balance().friction - made;
    world.step().unwrap();
    grainfall::testing::assert_close(first, world.heat_balance().friction - made - first, 0.2);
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
fn an_optional_section_that_is_of_no_use_is_skipped() {
    let settled = |cells| {
        let mut world = pile(builder::<f64>().build().unwrap(), cells);
        world.run_steps(10).unwrap();
        world
    };
    let mut original = settled([3, 2, 2]);
    let (sections, foreign) = (split(&bytes(&original)), split(&bytes(&settled([2, 2, 2]))));
    original.run_steps(10).unwrap();
    let changed = |tag, change: &dyn Fn(&mut Vec<u8>)| {
        let mut copy = sections.clone();
        change(&mut copy[place(&sections, tag)].1);
        copy
    };
    let mut twice = sections.clone();
    twice.insert(place(&sections, b"schd"), sections[place(&sections, b"schd")].clone());
    for damaged in [
        changed(b"schd", &|payload| payload.push(0)),
        changed(b"schd", &|payload| payload.truncate(20)),
        changed(b"schd", &|payload| payload[..8].copy_from_slice(&f64::NAN.to_le_bytes())),
        changed(b"schd", &|payload| payload.clone_from(&foreign[place(&foreign, b"schd")].1)),
        twice,
    ] {
        let mut world: World = restored(builder().build().unwrap(), &join(&damaged)).unwrap();
        world.run_steps(10).unwrap();
        for (a, b) in original.particles().zip(world.particles()) {
            assert!((a.position() - b.position()).norm() < 1e-12 * RADIUS);
        }
    }
    restored::<f64>(builder().build().unwrap(), &join(&changed(b"revn", &Vec::clear))).unwrap();
}

type SphereRecord = ([u32; 2], u8, u8, [f64; 18]);

#[test]
fn the_forces_of_another_revision_are_found_afresh() {
    let mut original = pile(builder::<f64>().build().unwrap(), [2; 3]);
    original.refresh().unwrap();
    let mut sections = split(&bytes(&original));
    let (spheres, revision) = (place(&sections, b"SPHR"), place(&sections, b"revn"));
    let mut all: Vec<SphereRecord> = postcard::from_bytes(&sections[spheres].1).unwrap();
    all.iter_mut().for_each(|sphere| sphere.3[12..15].fill(77.0));
    sections[spheres].1 = postcard::to_stdvec(&all).unwrap();
    let forces = |sections: &[Section]| {
        let mut world: World = restored(builder().build().unwrap(), &join(sections)).unwrap();
        world.refresh().unwrap();
        world.particles().map(|each| each.force()).collect::<Vec<_>>()
    };
    assert!(forces(&sections).iter().all(|force| force.x == 77.0));
    sections.remove(revision);
    for (force, particle) in forces(&sections).iter().zip(original.particles()) {
        assert!((force - particle.force()).norm() < 1e-12);
    }
}

#[test]
fn pieces_merge_and_count_a_shared_bond_or_contact_once() {
    let mut original = sample();
    let mut sections = without_schedule(&original);
    let (end, spheres) = (sections.pop().unwrap(), place(&sections, b"SPHR"));
    let mut all: Vec<SphereRecord> = postcard::from_bytes(&sections[spheres].1).unwrap();
    let moved = all.split_off(7);
    sections[spheres].1 = postcard::to_stdvec(&moved).unwrap();
    let shared = [b"BOND", b"BRKS", b"PAIR", b"WCON", b"EOPN"]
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
