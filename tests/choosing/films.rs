use std::f64::consts::PI;

use grainfall::choice::{LawDescription, Laws};
use grainfall::law::adhesion::FilmBridge;
use grainfall::law::normal::Hertz;
use grainfall::law::{AdhesionModel, Contact};
use grainfall::material::MaterialPair;
use grainfall::prelude::*;
use grainfall::testing::{Conformance, assert_close};
use grainfall::{Result, Value};
use proptest::prelude::*;

use super::common::*;

const LIQUID: Value = FilmBridge::LIQUID;
const BRIDGED: Value = FilmBridge::BRIDGED;
const TENSION: f64 = 0.07;
const FILM: f64 = 1e-8;

fn wet<F: Float>(largest: f64) -> Result<Laws<F>> {
    Laws::described(&LawDescription::default().adhesion(FilmBridge::new(TENSION, largest)))
}

fn volumes<F: Float>(world: &World<F>) -> Vec<f64> {
    let contacts = world.contacts();
    contacts.iter().map(|it| it.adhesion_state::<FilmBridge>().unwrap().volume().as_f64()).collect()
}

/// A wet grain, and a dry one of half its radius that touches it and is drawn away.
fn parting(largest: f64) -> Result<(World, [ParticleId; 2])> {
    let mut world = World::builder().time_step(1e-5).build_with(&wet(largest)?)?;
    let [red, _] = materials(&mut world)?;
    let big =
        world.insert_with(Sphere::new(RADIUS, red).locks(Locks::all()), &[LIQUID.of(FILM)])?;
    let small = Sphere::new(0.5 * RADIUS, red).position([1.499 * RADIUS, 0.0, 0.0]);
    let small = world.insert(small.velocity([0.1, 0.0, 0.0]).locks(Locks::all()))?;
    world.run_steps(3).map(|()| (world, [big, small]))
}

#[test]
fn a_bridge_takes_the_shaded_film_and_leaves_each_grain_half() -> Result<()> {
    let shaded = 0.5 * (1.0 - (8.0f64 / 9.0).sqrt()) * FILM;
    for (largest, volume) in [(1e-9, shaded), (1e-10, 1e-10)] {
        let (mut world, [big, small]) = parting(largest)?;
        assert_close(volumes(&world)[0], volume, 1e-12);
        assert_close(world.total(BRIDGED)?, volume, 1e-12);

        world.run_steps(200)?;
        let gap = |world: &World| {
            Ok::<_, grainfall::Error>(world.particle(small)?.position().x - 1.5 * RADIUS)
        };
        let radius = 2.0 * RADIUS / 3.0;
        let scaled = gap(&world)? * (radius / volume).sqrt();
        let willett = 2.0 * PI * radius * TENSION / (1.0 + 1.05 * scaled + 2.5 * scaled * scaled);
        assert_close(world.particle(big)?.force().x, willett, 1e-9);

        assert!(world.run_until(0.1, |world| world.total(BRIDGED).unwrap() == 0.0)?);
        assert_close(gap(&world)?, volume.cbrt(), 0.003);
        assert_close(world.value(small, LIQUID)?, 0.5 * volume, 1e-12);
        assert_close(world.value(big, LIQUID)?, FILM - 0.5 * volume, 1e-12);
        assert!(world.contacts().is_empty());
    }
    Ok(())
}

#[test]
fn a_bridge_follows_a_removal_and_evaporation() -> Result<()> {
    let (mut world, [big, small]) = parting(1e-10)?;
    let mut dried = world.clone();
    world.remove(small)?;
    world.step()?;
    assert_close(world.total(LIQUID)?, FILM - 0.5e-10, 1e-12);
    assert_eq!(world.value(big, BRIDGED)?, 0.0);

    dried.set_value(big, LIQUID, 0.1e-10)?;
    dried.run_steps(2)?;
    assert_close(volumes(&dried)[0], 0.6e-10, 1e-9);
    assert_close(dried.total(LIQUID)?, 0.6e-10, 1e-9);
    Ok(())
}

#[test]
fn a_grain_gives_no_more_than_it_has() -> Result<()> {
    let mut world: World = World::builder().build_with(&wet(1e-7)?)?;
    let [red, _] = materials(&mut world)?;
    // Each wall of the corner asks for half of the film, and the dry neighbour for 6.7%.
    let mut walls = Vec::new();
    for axis in [Vector3::x(), Vector3::y(), Vector3::z()] {
        walls.push(world.add_wall(Wall::new(Plane::new([0.0; 3], axis)?))?);
    }
    let at = |place| {
        Sphere::new(RADIUS, red).position(Vector3::repeat(place * RADIUS)).locks(Locks::all())
    };
    let grain = world.insert_with(at(0.999), &[LIQUID.of(FILM)])?;
    let dry = world.insert(at(0.999 + 1.999 / 3f64.sqrt()))?;
    world.run_steps(5)?;
    let shaded = 0.5 * (1.0 - 0.75f64.sqrt());
    assert_eq!(volumes(&world).len(), 4);
    assert_close(volumes(&world).iter().sum::<f64>(), FILM, 1e-12);
    assert_close(world.value(dry, LIQUID)?, 0.5 * FILM * shaded / (1.5 + shaded), 1e-12);
    assert_close(world.value(grain, BRIDGED)?, world.value(grain, LIQUID)?, 1e-12);
    assert_eq!(world.value(walls[0], LIQUID)?, 0.0);
    Ok(())
}

#[test]
fn dry_grains_do_not_pull() -> Result<()> {
    let ((mut dry, _), (mut plain, _)) = (heap::<f64>(&wet(1e-9)?, 2)?, heap(&described(""), 2)?);
    dry.run_steps(50)?;
    plain.run_steps(50)?;
    assert!(
        dry.particles()
            .zip(plain.particles())
            .all(|(a, b)| (a.velocity() - b.velocity()).norm() < 1e-10)
    );
    Ok(())
}

fn check_heap<F: Float>(films: &[f64], largest: f64) -> Result<()> {
    let (mut world, _) = heap::<F>(&wet(largest)?, 3)?;
    world.set_values(LIQUID, films)?;
    world.start_ledger();
    let slack = 100.0 * F::EPSILON.as_f64();
    for _ in 0..40 {
        world.run_steps(7)?;
        assert_close(world.total(LIQUID)?, films.iter().sum(), 1e-13);
        assert_close(world.total(BRIDGED)?, volumes(&world).iter().sum(), slack);
        let (all, bridged) = (world.values(LIQUID)?, world.values(BRIDGED)?);
        assert!(
            all.iter()
                .zip(bridged.iter())
                .all(|(all, bridged)| (0.0..=all * (1.0 + slack)).contains(bridged))
        );
    }
    assert!(world.ledger().unwrap().dissipation.adhesion > 0.0);
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6,
        rng_seed: proptest::test_runner::RngSeed::Fixed(16),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_heap_keeps_its_liquid(
        films in prop::collection::vec(prop_oneof![Just(0.0), 0.0..1e-7], 27),
        largest in 1e-10..1e-8,
    ) {
        check_heap::<f64>(&films, largest).unwrap();
        check_heap::<f32>(&films, largest).unwrap();
    }
}

/// The checks know of no values, so this shows the law two films that never run out.
struct Soaked(FilmBridge);

type Params = <FilmBridge as AdhesionModel<f64>>::Params;
type State = <FilmBridge as AdhesionModel<f64>>::State;

impl AdhesionModel<f64> for Soaked {
    type Params = Params;
    type State = State;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Params> {
        AdhesionModel::<f64>::params(&self.0, pair)
    }

    fn attraction(&self, params: &Params, state: &mut State, contact: &Contact<f64>) -> f64 {
        self.0.attraction(params, state, &contact.with_values(LIQUID, [5e-12; 2]).unwrap())
    }

    fn reach(&self, params: &Params, contact: &Contact<f64>) -> f64 {
        self.0.reach(params, contact)
    }

    fn energy(&self, params: &Params, state: &State, contact: &Contact<f64>) -> f64 {
        self.0.energy(params, state, contact)
    }
}

#[test]
fn the_law_conforms() {
    let laws = (Hertz::new(), (), (), (), Soaked(FilmBridge::new(TENSION, 1e-12)));
    Conformance::default().check::<f64>(&laws).unwrap();
}
