use grainfall::choice::Laws;
use grainfall::law::normal::Jkr;
use grainfall::law::rolling::ElasticPlastic;
use grainfall::law::tangential::{Mindlin, TotalMindlin};
use grainfall::measure::ContactEventKind;
use grainfall::prelude::*;
use grainfall::{Checkpoint, ContactView, Result};

use super::common::*;

const ROLLING: &str = "rolling.elastic_plastic = {}\n";

/// Something of each contact that overlaps, with grains and with the floor.
fn read<T>(world: &World, of: impl Fn(&ContactView<'_, f64>) -> Option<T>) -> Vec<T> {
    world.contacts().iter().filter(|it| it.overlap() > 0.0).map(|it| of(&it).unwrap()).collect()
}

fn strained() -> Result<(World, [MaterialId; 2])> {
    let (mut world, kinds) = heap(&described(ROLLING), 3)?;
    world.run_steps(20).map(|()| (world, kinds))
}

#[test]
fn each_law_that_stays_keeps_its_history() -> Result<()> {
    let (mut world, _) = strained()?;
    let slip = |world: &World| read(world, |it| it.tangential_state::<Mindlin>());
    let roll = |world: &World| read(world, |it| it.rolling_state::<ElasticPlastic>());
    let before = (slip(&world), roll(&world));
    assert!(
        before.0.iter().any(|it| it.0.norm() > 1e-4)
            && before.1.iter().any(|it| it.0.norm() > 1e-7)
    );

    // The normal law's state comes first, so the others move.
    let sticky = format!("{ROLLING}normal.jkr.work_of_adhesion = 0.5\n");
    world.set_laws(&described(&format!("{sticky}tangential.mindlin.damping_ratio = 0.1")))?;
    assert!((slip(&world), roll(&world)) == before);
    assert!(!read(&world, |it| it.normal_state::<Jkr>()).contains(&true));

    world.set_laws(&described(&format!("{sticky}tangential.total_mindlin = {{}}")))?;
    assert!(
        read(&world, |it| it.tangential_state::<TotalMindlin>())
            .iter()
            .all(|it| it.0.norm() == 0.0)
    );
    assert!(roll(&world) == before.1);
    world.run_steps(5)
}

#[test]
fn a_refused_change_changes_nothing() -> Result<()> {
    let (mut world, [red, _]) = strained()?;
    let (mut twin, bad) = (world.clone(), described("normal.linear.stiffness = nan"));
    assert_refused(world.set_laws(&bad), &["stiffness", "Linear"]);
    assert_refused(world.set_pair_laws(red, red, &bad), &["stiffness", "\"red\" on \"red\""]);
    let foreign = materials(&mut twin.clone())?[0];
    assert_refused(world.set_pair_laws(red, foreign, &Laws::none()), &["not in this world"]);
    world.run_steps(20)?;
    twin.run_steps(20)?;
    assert!(motion(&world) == motion(&twin));
    Ok(())
}

#[test]
fn restoring_under_other_laws_is_the_same_as_changing_them() -> Result<()> {
    type Change = fn(&mut World, [MaterialId; 2]) -> Result<()>;
    let changes: [Change; 6] = [
        |world, _| world.set_laws(&described("normal.jkr.work_of_adhesion = 0.5")),
        |world, _| world.set_laws(&described("normal.jkr.work_of_adhesion = 0.9")),
        |world, [red, blue]| world.set_pair_laws(red, blue, &described(ROLLING)),
        |world, [red, _]| world.set_pair_laws(red, MaterialId::RIGID, &Laws::none()),
        |world, _| {
            world.set_laws(&described(
                "adhesion.film_bridge = { surface_tension = 1, largest_volume = 1e-9 }",
            ))
        },
        |world, [red, blue]| {
            world.clear_pair_laws(red, blue)?;
            world.clear_pair_laws(red, MaterialId::RIGID)?;
            world.set_laws(&described(""))
        },
    ];
    let (mut world, kinds) = strained()?;
    world.set_values(grainfall::law::adhesion::FilmBridge::LIQUID, &[1e-8; 27])?;
    world.start_ledger();
    for change in changes {
        world.run_steps(5)?;
        let file = saved(&world)?;
        change(&mut world, kinds)?;
        let mut resumed = world.clone();
        assert!(resumed.restore(file.clone()).is_err());
        resumed.restore(file.allow_changed_laws())?;
        world.run_steps(5)?;
        resumed.run_steps(5)?;
        assert!(world.particles().zip(resumed.particles()).all(|(a, b)| {
            (a.velocity() - b.velocity()).norm() + RADIUS * (a.spin() - b.spin()).norm() < 1e-11
        }));
    }
    Ok(())
}

#[test]
fn a_file_of_the_first_release_goes_on_under_other_laws() -> Result<()> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/checkpoint/released/files");
    let file = Checkpoint::load(format!("{folder}/jkr.checkpoint"))?;
    let open = |laws: &str, file| -> Result<World> {
        let leapfrog = World::builder().integrator(grainfall::integrator::Leapfrog::new());
        let mut world = leapfrog.build_with(&described(laws))?;
        world.restore(file).map(|()| world)
    };
    let friction = "tangential.total_mindlin.damping_ratio = 0.1\n";
    let others = "normal.jkr.work_of_adhesion = 1.5\nrolling.rolling_angle.angle = 0.2
        adhesion.capillary_bridge = { surface_tension = 0.07, volume = 1e-10, contact_angle = 0.3 }";
    let same = open(&format!("{friction}{others}"), file.clone())?;
    let mut other = open(friction, file.allow_changed_laws())?;
    let springs = |world: &World| read(world, |it| it.tangential_state::<TotalMindlin>());
    assert!(springs(&same) == springs(&other) && springs(&same).iter().any(|it| it.0.norm() > 0.0));
    other.run_steps(10)
}

#[test]
fn the_ledger_and_the_events_follow_a_change() -> Result<()> {
    let mut world: World = falling().time_step(2e-5).build()?;
    let kinds = materials(&mut world)?;
    add_heap(&mut world, kinds, 3)?;
    world.start_ledger();
    world.start_contact_events();
    world.run_steps(200)?;
    let elastic = world.elastic_energy();
    world.set_pair_laws(
        kinds[0],
        kinds[1],
        &described(&format!("{ROLLING}normal.linear.stiffness = 3e3")),
    )?;
    world.refresh()?;
    let made = world.elastic_energy() - elastic;
    world.run_steps(400)?;
    let ledger = world.ledger().unwrap();
    grainfall::testing::assert_close(ledger.edited, made, 0.01);
    assert!(ledger.dissipation.rolling > 0.0, "{ledger:?}");
    assert!(ledger.imbalance().abs() < 0.01 * ledger.dissipation.total(), "{ledger:?}");

    world.clear_pair_laws(kinds[0], kinds[1])?;
    world.set_laws(&Laws::none())?;
    world.step()?;
    let events = world.contact_events();
    let ended = events.iter().filter(|it| it.kind == ContactEventKind::Ended).count();
    assert!(ended > 0 && 2 * ended == events.len());
    Ok(())
}
