//! Files that release 0.1.0 wrote. They open for ever, and neither they nor their readings change.

mod own_code;
mod readings;
mod second;
mod setups;

use std::collections::BTreeSet;

use grainfall::{Checkpoint, Error, Float, Result, World};

use crate::checkpoint::scenes::bytes;
use crate::checkpoint::sections::{place, split};
use own_code::Fading;
use setups::{Dials, IN_F32, IN_F64, Setup};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/checkpoint/released/files");

fn file(name: &str, extension: &str) -> Vec<u8> {
    std::fs::read(format!("{FOLDER}/{name}.{extension}")).unwrap()
}

fn all_files() -> impl Iterator<Item = Vec<u8>> {
    let names = IN_F64.iter().map(|case| case.0).chain(IN_F32.iter().map(|case| case.0));
    names.map(|name| file(name, "checkpoint"))
}

/// A precision, with the bond models of the user's own that exist in it.
trait Precision: Float {
    fn read(saved: &[u8]) -> Result<Checkpoint<Self>>;
}

impl Precision for f32 {
    fn read(saved: &[u8]) -> Result<Checkpoint<f32>> {
        Checkpoint::read(saved)
    }
}

impl Precision for f64 {
    fn read(saved: &[u8]) -> Result<Checkpoint> {
        Ok(Checkpoint::read(saved)?.bond_model::<Fading>())
    }
}

fn open<F: Precision>(name: &str, setup: Setup<F>, dials: &Dials) -> Result<World<F>> {
    let mut world = setup(dials)?;
    world.restore(F::read(&file(name, "checkpoint"))?).map(|()| world)
}

fn opened<F: Precision>(name: &str, setup: Setup<F>) -> World<F> {
    open(name, setup, &Dials::default()).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// Makes a test of a function of a file's name and set-up.
macro_rules! for_each_file {
    ($($test:ident),+) => {
        mod each {$(
            #[test]
            fn $test() {
                super::IN_F64.into_iter().for_each(|(name, setup)| super::$test(name, setup));
                super::IN_F32.into_iter().for_each(|(name, setup)| super::$test(name, setup));
            }
        )+}
    };
}

for_each_file!(reads_as_it_did, loses_nothing, runs_on, refuses_a_changed_parameter);

fn reads_as_it_did<F: Precision>(name: &str, setup: Setup<F>) {
    let stated = String::from_utf8(file(name, "txt")).unwrap();
    let found = readings::readings(&opened(name, setup));
    for (stated, found) in stated.lines().zip(found.lines()) {
        assert_eq!(stated, found, "{name}");
    }
    assert_eq!(stated.lines().count(), found.lines().count(), "{name}");
}

/// What cannot be read through the API shows when it is written again.
fn loses_nothing<F: Precision>(name: &str, setup: Setup<F>) {
    let (old, new) = (split(&file(name, "checkpoint")), split(&bytes(&opened(name, setup))));
    let is_one_piece = old.iter().filter(|section| section.0 == *b"PIEC").count() == 1;
    let compared = old.iter().take_while(|section| is_one_piece || section.0 != *b"PIEC");
    for (tag, payload) in compared {
        // Three tell of the writer. Samples may differ by round-off, and opening has checked them.
        let may_differ = [b"HEAD", b"SETU", b"schd", b"SMPL", b"FORC", b"PFOR"].contains(&tag)
            // The first evaluation finds each contact's last friction again.
            || [b"HGRP", b"WGRP"].contains(&tag)
            || !is_one_piece && [b"HNDL", b"rnge"].contains(&tag);
        if !may_differ {
            assert!(new[place(&new, tag)].1 == *payload, "{name}: {}", tag.escape_ascii());
        }
    }
}

fn runs_on<F: Precision>(name: &str, setup: Setup<F>) {
    let mut world = opened(name, setup);
    world.refresh().unwrap();
    assert!(world.contacts().len() >= 4, "{name}");
    let (time, steps) = (world.time(), world.steps());
    world.run_steps(50).unwrap();
    assert!(world.time() > time && world.steps() == steps + 50, "{name}");
    // No grain was saved at more than the 5 m/s of an inlet.
    assert!(world.particles().all(|each| each.velocity().norm().as_f64() < 6.0), "{name}");
}

fn refuses_a_changed_parameter<F: Precision>(name: &str, setup: Setup<F>) {
    let unchanged = Dials::default();
    setup(&unchanged).unwrap();
    let is_missed = |&dial: &usize| {
        let outcome = open(name, setup, &Dials { changed: Some(dial), ..Dials::default() });
        !matches!(outcome, Err(Error::Mismatch { .. }))
    };
    let missed: Vec<_> = (0..unchanged.count.get()).filter(is_missed).collect();
    assert!(missed.is_empty(), "{name}: parameters {missed:?}");
}

#[test]
fn the_files_hold_every_section() {
    let tags = "HEAD SETU MATL CODE SMPL FORC PFOR DAMP HNDL WALL HEAT INLT OUTL METR rnge LEDG ELOG \
        PIEC SPHR ORNT TEMP CHRG APPL CLMP WSPH PAIR WCON BOND BRKS EASE HELD WLAW WOUT HGRP WGRP \
        HPND WORN WPRT ACCT EVNT EOPN schd END";
    let found: BTreeSet<_> = all_files()
        .flat_map(|file| split(&file))
        .map(|(tag, _)| tag.trim_ascii().escape_ascii().to_string())
        .collect();
    assert_eq!(found, tags.split_whitespace().map(String::from).collect());
    let ranks = split(&file("ranks", "checkpoint"));
    assert_eq!(ranks.iter().filter(|section| section.0 == *b"SPHR").count(), 3);
}

#[test]
fn the_files_name_all_built_in_code() {
    let names = "Hertz Jkr Linear PowerLaw Viscoelastic WaltonBraun Coulomb CundallStrack HaffWerner \
        Mindlin RegularizedCoulomb StoppingCoulomb TotalMindlin ConstantTorque ElasticPlastic \
        RollingAngle ViscousRolling SpringSlider ViscousTwisting CapillaryBridge Dmt SimplifiedJkr \
        StrainAdhesion Buoyancy Drag Electric Magnetic Magnus Electrostatic InversePower PointBond \
        ParallelBond VelocityVerlet Leapfrog SymplecticEuler Trapezoid";
    let all: Vec<u8> = all_files().flatten().collect();
    for name in names.split_whitespace() {
        let saved = [&[name.len() as u8], name.as_bytes()].concat();
        assert!(all.windows(saved.len()).any(|window| window == saved), "{name}");
    }
}
