//! Files that release 0.2.0 wrote, for the sections that it added.

use std::collections::BTreeSet;
use std::fmt::Write;

use grainfall::law::adhesion::FilmBridge;
use grainfall::{Float, Result, World};

use super::setups::Setup;
use super::{FOLDER, Precision, file, loses_nothing, opened, readings, runs_on};
use crate::checkpoint::sections::split;
use crate::combinations::features::Feature::{self, *};
use crate::combinations::features::{code, edit, scene};
use crate::physics::kinds::{DYE, IMPULSE, STEPS};

const CELL: &[Feature] = &[Physics, Powder, Films, NoContact, Shapes, Heat, Wear, Cell];
const HOST: &[Feature] = &[Physics, Clumps, FreeBody, Fluid, Inlet];
const IN_CELL: Setup<f64> = |_| Ok(code(CELL)?.0);
const IN_HOST: Setup<f32> = |_| Ok(code(HOST)?.0);

fn all_readings<F: Float>(world: &mut World<F>) -> Result<String> {
    let (mut text, domain) = (readings::readings(world), *world.domain());
    let mut line = |line: String| writeln!(text, "{line}").unwrap();
    line(format!("cell {:?} {:?}", domain.edges().as_slice(), domain.strain().as_slice()));
    line(format!("{:?} {:?}", world.heat_balance().sources, world.ledger().unwrap().work.cell));
    for grain in world.particles() {
        let numbers = [grain.value(DYE)?, grain.value(FilmBridge::LIQUID)?];
        let (impulse, steps) = (grain.value(IMPULSE)?.x, grain.value(STEPS)?);
        line(format!("values {numbers:?} {impulse:?} {steps} {:?}", grain.precise_position().x));
    }
    for clump in world.clumps() {
        line(format!("shape {:?}", clump.shape().map(|(_, scale)| scale)));
    }
    for id in world.walls().map(|wall| wall.id()).collect::<Vec<_>>() {
        let momentum = world.wall(id)?.free_state().map(|state| state.momentum.z);
        line(format!("free {momentum:?} {:?}", world.wall_mut(id)?.take_impulse()?.linear.z));
    }
    if let Ok(exchange) = world.take_fluid_exchange() {
        line(format!("fluid {:?} {:?}", exchange.duration, exchange.drag_impulses[0].z));
    }
    Ok(text)
}

fn check<F: Precision>(name: &str, setup: Setup<F>) -> Result<()> {
    let stated = String::from_utf8(file(name, "txt")).unwrap();
    assert!(all_readings(&mut opened(name, setup))? == stated, "{name}");
    loses_nothing(name, setup);
    runs_on(name, setup);
    Ok(())
}

#[test]
fn they_read_as_they_did_lose_nothing_and_run_on() -> Result<()> {
    check("0.2-cell", IN_CELL)?;
    check("0.2-host", IN_HOST)
}

#[test]
fn they_hold_every_new_section_that_a_reader_must_know() {
    let sections = ["0.2-cell", "0.2-host"].map(|name| split(&file(name, "checkpoint")));
    let found: BTreeSet<_> = sections.iter().flatten().map(|(tag, _)| &tag[..]).collect();
    let tags = "ISHP CELL CWRK MEMO VALS PHYS IVAL LAWS FREE WIMP FLUI IMIX HSUP SHAR SHPS VAMT \
        HSRC WERO";
    let missing: Vec<_> = tags.split(' ').filter(|tag| !found.contains(tag.as_bytes())).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
#[ignore = "only release 0.2.0 may write these files"]
fn write_fixtures() -> Result<()> {
    fn write<F: Float>(name: &str, features: &[Feature]) -> Result<()> {
        let mut world = scene::<F>(features, 1)?;
        world.run_for(0.01)?;
        edit(&mut world)?;
        world.run_for(0.005)?;
        world.save_checkpoint(format!("{FOLDER}/{name}.checkpoint"))?;
        Ok(std::fs::write(format!("{FOLDER}/{name}.txt"), all_readings(&mut world)?)?)
    }
    assert_eq!(env!("CARGO_PKG_VERSION"), "0.2.0");
    write::<f64>("0.2-cell", CELL)?;
    write::<f32>("0.2-host", HOST)
}
