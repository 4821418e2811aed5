use std::f64::consts::PI;

use grainfall::Result;
use grainfall::choice::Laws;
use grainfall::law::adhesion::FilmBridge;
use grainfall::law::normal::Jkr;
use grainfall::law::tangential::Mindlin;
use grainfall::law::{Contact, NormalModel};
use grainfall::material::MaterialPair;
use grainfall::prelude::*;
use grainfall::testing::assert_close;

use super::common::*;

const STICKY: &str = "normal.jkr.work_of_adhesion = 0.5\nrolling.elastic_plastic = {}";

/// `F = k δ²`.
struct Square(f64);

impl NormalModel<f64> for Square {
    type Params = ();
    type State = ();

    fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), _: &mut (), contact: &Contact<f64>) -> f64 {
        self.0 * contact.overlap() * contact.overlap()
    }
}

#[test]
fn each_pair_obeys_its_own_law() -> Result<()> {
    let mut world: World = World::builder().build()?;
    let [red, blue] = materials(&mut world)?;
    world.set_pair_laws(blue, red, &described("normal.linear.stiffness = 700"))?;
    world.set_pair_laws(blue, MaterialId::RIGID, &Laws::new((Square(3e7), (), (), (), ()))?)?;
    let (overlap, floor) = (1e-4, world.add_wall(Wall::new(Plane::floor()))?);
    let mut row = |k: f64, kind| {
        let place = [k * (2.0 * RADIUS - overlap), 0.0, RADIUS - overlap];
        world.insert(Sphere::new(RADIUS, kind).position(place))
    };
    let [a, b, c] = [row(0.0, red)?, row(1.0, red)?, row(2.0, blue)?];
    world.refresh()?;
    let hertz = 4.0 / 3.0 * 1e6 / 1.875 * (0.5 * RADIUS * overlap).sqrt() * overlap;
    assert_close(world.particle(a)?.force().x, -hertz, 1e-9);
    assert_close(world.particle(c)?.force().x, 700.0 * overlap, 1e-9);
    assert_close(world.particle(c)?.force().z, 3e7 * overlap * overlap, 1e-9);
    let contacts = world.contacts();
    assert!(contacts.get(b, floor).unwrap().tangential_state::<Mindlin>().is_some());
    assert!(contacts.get(c, floor).unwrap().tangential_state::<Mindlin>().is_none());
    assert_eq!(world.pair_laws(MaterialId::RIGID, blue)?.names()[0], "Square");

    world.set_pair(red, blue, Property::NORMAL_STIFFNESS, 900.0)?;
    world.refresh()?;
    assert_close(world.particle(c)?.force().x, 900.0 * overlap, 1e-9);
    world.clear_pair_laws(red, blue)?;
    world.refresh()?;
    assert_close(world.particle(c)?.force().x, hertz, 1e-9);
    Ok(())
}

#[test]
fn a_law_is_asked_only_about_its_own_pairs() -> Result<()> {
    let mut world: World = World::builder().build()?;
    let bare = world.add_material(Material::new("bare").density(1000.0))?;
    let spring = "normal.linear = { stiffness = 1e7, damping = 'none' }\ntangential = 'none'";
    world.set_pair_laws(bare, bare, &described(spring))?;
    let grain = |x: f64| {
        Sphere::new(RADIUS, bare).position([1.01 * x * RADIUS, 0.0, 0.0]).velocity([-x, 0.0, 0.0])
    };
    let (left, _) = (world.insert(grain(-1.0))?, world.insert(grain(1.0))?);
    world.run_for(3e-4)?;
    let mass = 2.0 / 3.0 * PI * RADIUS.powi(3) * 1000.0;
    assert_close(world.critical_time_step()?, 2.0 * (mass / 1e7).sqrt(), 1e-9);
    assert_close(world.particle(left)?.velocity().x, -1.0, 0.02);
    assert_refused(world.clear_pair_laws(bare, bare), &["Young's modulus", "Hertz"]);
    Ok(())
}

#[test]
fn the_usual_laws_over_again_change_no_bit() -> Result<()> {
    let laws = described::<f64>(STICKY);
    let (mut plain, [red, blue]) = heap(&laws, 4)?;
    let mut paired = plain.clone();
    paired.set_pair_laws(red, blue, &laws)?;
    paired.set_pair_laws(red, MaterialId::RIGID, &laws)?;
    for world in [&mut plain, &mut paired] {
        world.start_ledger();
        world.run_steps(100)?;
    }
    assert!(motion(&plain) == motion(&paired) && plain.ledger() == paired.ledger());
    Ok(())
}

#[test]
fn bodies_without_contact_pass_through_each_other() -> Result<()> {
    let mut world: World = falling().build()?;
    let [red, blue] = materials(&mut world)?;
    world.set_pair_laws(blue, red, &Laws::none())?;
    let sieve = world.add_wall(Wall::new(Plane::floor()).material(red))?;
    let at_rest = |kind| Sphere::new(RADIUS, kind).position([0.0, 0.0, RADIUS]);
    let (held, free) = (world.insert(at_rest(red))?, world.insert(at_rest(blue))?);
    world.start_contact_events();
    world.run_for(0.05)?;
    let contacts = world.contacts();
    assert!(contacts.len() == 1 && contacts.get(held, sieve).is_some());
    assert!(world.contact_events().iter().all(|it| it.first == held && it.second == sieve.into()));
    assert_close(
        RADIUS - world.particle(free)?.position().z,
        0.5 * 9.81 * world.time().powi(2),
        1e-9,
    );
    assert!(world.particle(held)?.position().z > 0.95 * RADIUS);

    // The reverse: nothing touches but the pairs that are named.
    world.set_laws(&Laws::none())?;
    let late = materials(&mut world)?[1];
    world.insert_all([at_rest(late), at_rest(late)])?;
    world.step()?;
    assert!(world.contacts().is_empty());
    world.set_pair_laws(red, red, &described(""))?;
    world.step()?;
    assert_eq!(world.contacts().len(), 1);
    Ok(())
}

#[test]
fn a_grain_that_changes_its_material_keeps_what_the_new_laws_can_read() -> Result<()> {
    let (mut world, [red, blue]) = heap::<f64>(&described(""), 3)?;
    world.set_pair_laws(red, red, &described(STICKY))?;
    world.set_pair_laws(red, MaterialId::RIGID, &described(STICKY))?;
    world.run_steps(20)?;
    let springs = |world: &World| -> Vec<_> {
        let contacts = world.contacts();
        let touching = contacts.iter().filter(|it| it.overlap() > 0.0);
        touching.map(|it| it.tangential_state::<Mindlin>().unwrap().0).collect()
    };
    let is_sticky =
        |world: &World| world.contacts().iter().any(|it| it.normal_state::<Jkr>() == Some(true));
    let (before, mut whole) = (springs(&world), world.clone());
    assert!(is_sticky(&world) && before.iter().any(|spring| spring.norm() > 1e-4));
    for id in world.particles().map(|it| it.id()).collect::<Vec<_>>() {
        world.particle_mut(id)?.set_material(blue)?;
    }
    assert!(springs(&world) == before && !is_sticky(&world));

    // The two materials are alike, so this is the same change.
    whole.clear_pair_laws(red, red)?;
    whole.clear_pair_laws(red, MaterialId::RIGID)?;
    let mut resumed = world.clone();
    resumed.restore(saved(&world)?)?;
    for world in [&mut world, &mut whole, &mut resumed] {
        world.run_steps(10)?;
    }
    assert!(motion(&world) == motion(&resumed));
    assert!(
        world.particles().zip(whole.particles()).all(|(a, b)| (a.spin() - b.spin()).norm() < 1e-9)
    );
    Ok(())
}

fn mixed(world: &mut World, adhesion: f64, tension: f64) -> Result<[MaterialId; 2]> {
    let [red, blue] = materials(world)?;
    let wet =
        format!("adhesion.film_bridge = {{ surface_tension = {tension}, largest_volume = 1e-9 }}");
    world.set_laws(&described(&wet))?;
    world.set_pair_laws(
        red,
        red,
        &described(&format!("normal.jkr.work_of_adhesion = {adhesion}")),
    )?;
    world.set_pair_laws(blue, MaterialId::RIGID, &Laws::none()).map(|()| [red, blue])
}

#[test]
fn threads_and_the_portable_code_change_no_bit() -> Result<()> {
    let run = |builder: grainfall::WorldBuilder| -> Result<_> {
        let mut world = builder.build()?;
        let kinds = mixed(&mut world, 0.5, 0.07)?;
        add_heap(&mut world, kinds, 14)?;
        let liquid: Vec<_> = (0..world.particle_count()).map(|k| 1e-9 * (k % 5) as f64).collect();
        world.set_values(FilmBridge::LIQUID, &liquid)?;
        world.run_steps(8)?;
        let count = world.contacts().len();
        world.set_pair_laws(kinds[0], kinds[0], &described(STICKY))?;
        assert_eq!(world.contacts().len(), count);
        world.run_steps(8)?;
        assert_close(world.total(FilmBridge::LIQUID)?, liquid.iter().sum(), 1e-13);
        Ok((motion(&world), world.values(FilmBridge::LIQUID)?.to_vec()))
    };
    assert!(run(falling().threads(1))? == run(falling().threads(3).portable())?);
    Ok(())
}

#[test]
fn a_checkpoint_needs_each_pairs_laws() -> Result<()> {
    let code = |adhesion, tension| -> Result<_> {
        let mut world = falling().build()?;
        mixed(&mut world, adhesion, tension).map(|kinds| (world, kinds))
    };
    let ((mut world, [red, blue]), (mut resumed, _)) = (code(0.5, 0.07)?, code(0.5, 0.07)?);
    add_heap(&mut world, [red, blue], 3)?;
    world.set_values(FilmBridge::LIQUID, &[1e-8; 27])?;
    // The first bridges have been claimed, and not yet filled.
    world.step()?;
    let file = saved(&world)?;
    assert_refused(
        code(0.6, 0.07)?.0.restore(file.clone()),
        &["normal law for \"red\" on \"red\"", "other values"],
    );
    assert_refused(code(0.5, 0.08)?.0.restore(file.clone()), &["FilmBridge", "other values"]);
    let changed = |change: &dyn Fn(&mut World) -> Result<()>| {
        let mut other = resumed.clone();
        change(&mut other).and_then(|()| other.restore(file.clone()))
    };
    assert_refused(changed(&|it| it.clear_pair_laws(red, red)), &["\"red\" on \"red\" is its own"]);
    assert_refused(
        changed(&|it| it.set_pair_laws(red, blue, &it.laws())),
        &["\"red\" on \"blue\""],
    );
    assert_refused(changed(&|it| it.set_pair_laws(red, red, &Laws::none())), &["no contact"]);
    assert_refused(changed(&|it| it.set_pair_laws(red, red, &described(""))), &["Jkr", "Hertz"]);
    resumed.restore(file)?;
    for world in [&mut world, &mut resumed] {
        world.run_steps(60)?;
    }
    assert!(motion(&world) == motion(&resumed));
    assert_eq!(world.values(FilmBridge::BRIDGED)?, resumed.values(FilmBridge::BRIDGED)?);
    Ok(())
}
