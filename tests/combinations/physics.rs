//! What each feature must do to the scene, whatever else is on.

use grainfall::bond::BreakMode;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::{Checkpoint, Counterpart, Result};

use crate::combinations::cases::{Case, Scheme, Space, cases};
use crate::combinations::scene::*;
use crate::physics::kinds::{RUBBED, STEPS, add_all};

const DURATION: f64 = 0.15;
const BRAKING: f64 = FRICTION * GRAVITY;

fn wide<F: Float>(vector: Vector3<F>) -> Vector3<f64> {
    vector.map(F::as_f64)
}

/// Returns the energy that friction took from it.
fn check_roller<F: Float>(scene: &Scene<F>, case: &Case) -> Result<f64> {
    let roller = scene.world.particle(scene.roller)?;
    let inertia_factor = if case.space == Space::Discs { 0.5 } else { 0.4 };
    let rolling = case.speed / (1.0 + inertia_factor);
    assert_close(roller.position().y, RADIUS, 1e-2);

    let contact =
        scene.world.contacts().get(scene.roller, scene.floor).expect("it is on the floor");
    assert_eq!(contact.part() > 0, case.mesh);
    // Friction keeps the angular momentum about the contact point.
    let (state, load) = (contact.kinematics(), contact.response().load);
    let turning = inertia_factor * RADIUS * RADIUS * (roller.spin().z / state.arms()[0]).as_f64();
    assert_close(roller.velocity().x.as_f64() - turning, case.speed, 1e-3);
    // Once it sticks, the tangential spring `8 G* a` rings, undamped, from the limit of friction.
    let material = scene.world.material_pair(roller.material(), MaterialId::RIGID)?;
    let spring = 8.0 * material.effective_shear_modulus()? * load.contact_radius.as_f64();
    let ringing =
        FRICTION * load.force.as_f64() / (spring * state.tangential_mass().as_f64()).sqrt();
    let slip = state.slip_velocity().norm().as_f64();
    assert!(slip < 1.1 * ringing, "it slips at {slip} m/s, and ringing explains {ringing}");

    let ahead = (case.speed - rolling).powi(2) / (2.0 * BRAKING);
    let x = ROLLER_START + ahead + rolling * scene.world.time();
    assert_close(roller.position().x, if case.periodic { x - PERIOD } else { x }, 1e-2);

    Ok(0.5 * roller.mass().as_f64() * case.speed * (case.speed - rolling))
}

/// Returns the energy that friction took from it and its rider.
fn check_sled<F: Float>(scene: &Scene<F>, case: &Case) -> Result<f64> {
    let (world, mut mass) = (&scene.world, 0.0);
    let speed = case.speed - BRAKING * world.time();
    for &id in scene.sled.iter().chain(&scene.rider) {
        assert_close(world.particle(id)?.velocity().x, speed, 1e-2);
        mass += world.particle(id)?.mass().as_f64();
    }
    let distance = |a, b| -> Result<f64> {
        let (a, b) = (world.particle(a)?.position(), world.particle(b)?.position());
        Ok(world.domain().separation(wide(a), wide(b)).norm())
    };
    if let [back, front] = scene.sled[..] {
        assert_close(distance(back, front)?, 1.5 * RADIUS, 1e-4);
    }
    if let Some(rider) = scene.rider {
        assert_close(distance(scene.sled[0], rider)?, RIDER_DISTANCE, 1e-2);
        let weight = world.particle(rider)?.mass().as_f64() * GRAVITY;
        let bond = world.bond(scene.sled[0], rider).expect("the strong bond holds");
        assert_close(bond.force().norm(), weight * FRICTION.hypot(1.0), 5e-2);
    }
    let modes: Vec<_> = world.bond_breaks().iter().map(|each| each.mode).collect();
    assert_eq!(modes, Vec::from_iter(case.bonds.then_some(BreakMode::Tension)));

    let on_floor = Counterpart::Wall(scene.floor);
    let supports = world.contacts().iter().filter(|each| each.second() == on_floor).count();
    assert_eq!(supports, 1 + scene.sled.len());
    Ok(0.5 * mass * (case.speed.powi(2) - speed.powi(2)))
}

fn check_heat<F: Float>(scene: &Scene<F>, case: &Case, gained: f64, work: f64) -> Result<()> {
    let temperature = |id| scene.world.particle(id).map(|grain| grain.temperature());
    let sled = temperature(scene.sled[0])?;
    assert_eq!(temperature(scene.sled[scene.sled.len() - 1])?, sled);
    if !case.heat {
        assert_eq!((gained, sled), (0.0, F::of(COLD)));
        return Ok(());
    }
    assert_close(gained, work, 2e-2);
    assert_close(scene.world.heat_balance().friction, work, 2e-2);
    // A user's own physics, which comes with heat, sees the same work.
    let rubbed = scene.world.total(RUBBED)? + scene.world.value(scene.floor, RUBBED)?;
    assert_close(rubbed, scene.world.heat_balance().friction, 1e-6);
    assert_eq!(scene.world.value(scene.roller, STEPS)? as u64, scene.world.steps());
    if let Some(rider) = scene.rider {
        let rider = temperature(rider)?;
        assert!(sled < rider && rider.as_f64() < HOT - 0.5, "the bond did not conduct: {rider} K");
    }
    Ok(())
}

pub fn bits<F: Float>(world: &World<F>) -> Vec<u64> {
    let mut numbers = vec![world.time(), world.elastic_energy(), world.heat_balance().total()];
    for grain in world.particles() {
        let vectors = [grain.position(), grain.velocity(), grain.spin(), grain.force()];
        numbers.extend(vectors.into_iter().flat_map(|vector| <[f64; 3]>::from(wide(vector))));
        numbers.extend([grain.temperature().as_f64(), grain.value(RUBBED).unwrap()]);
    }
    numbers.extend(world.bond_breaks().iter().map(|each| each.time));
    numbers.into_iter().map(f64::to_bits).collect()
}

fn check<F: Float>(case: &Case) -> Result<()> {
    let mut scene = Scene::<F>::new(case)?;
    let heat_before = scene.world.thermal_energy()?;
    scene.world.run_for(case.saved_at * DURATION)?;

    let mut bytes = Vec::new();
    scene.world.write_checkpoint(&mut bytes)?;
    let mut resumed = builder::<F>(case.scheme).build()?;
    add_all(&mut resumed)?;
    resumed.restore(Checkpoint::read(&bytes[..])?)?;
    for world in [&mut scene.world, &mut resumed] {
        world.run_for(DURATION - world.time())?;
    }
    assert!(bits(&scene.world) == bits(&resumed), "the restart differs");

    let work = check_roller(&scene, case)? + check_sled(&scene, case)?;
    check_heat(&scene, case, scene.world.thermal_energy()? - heat_before, work)
}

/// Tries every case, so that a failure shows which features its cases share.
fn check_all(scheme: Scheme) {
    let fails = |case: &Case| {
        let check = if case.single_precision { check::<f32> } else { check::<f64> };
        std::panic::catch_unwind(|| check(case).unwrap())
            .inspect_err(|_| eprintln!("{case:?}"))
            .is_err()
    };
    assert_eq!(cases(scheme).into_iter().filter(fails).count(), 0);
}

#[test]
fn velocity_verlet() {
    check_all(Scheme::VelocityVerlet);
}

#[test]
fn leapfrog() {
    check_all(Scheme::Leapfrog);
}

#[test]
fn symplectic_euler() {
    check_all(Scheme::SymplecticEuler);
}

#[test]
fn trapezoid() {
    check_all(Scheme::Trapezoid);
}

#[test]
fn adaptive_trapezoid() {
    check_all(Scheme::AdaptiveTrapezoid);
}
