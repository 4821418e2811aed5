//! Described laws, a pair's own laws and film bridges, taken up in mid-run by the scene of all features.

use grainfall::choice::{LawDescription, Laws};
use grainfall::law::adhesion::FilmBridge;
use grainfall::law::twisting::SpringSlider;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::{Checkpoint, Result};

use crate::combinations::cases::{Case, Scheme, cases};
use crate::combinations::physics::bits;
use crate::combinations::scene::{FRICTION, GRAVITY, RADIUS, Scene};

const FILM: f64 = 1e-10;
const TENSION: f64 = 0.07;
const DURATION: f64 = 0.04;

fn check<F: Float>(case: &Case) -> Result<()> {
    let Scene { mut world, roller, sled, floor, .. } = Scene::<F>::new(case)?;
    world.run_for(0.1 * DURATION)?;
    let wet = LawDescription::default().adhesion(FilmBridge::new(TENSION, FILM));
    world.set_laws(&Laws::described(&LawDescription::default().twisting(SpringSlider::new()))?)?;
    world.set_pair_laws(
        world.particle(roller)?.material(),
        MaterialId::RIGID,
        &Laws::described(&wet)?,
    )?;
    [roller, sled[0]]
        .into_iter()
        .try_for_each(|id| world.set_value(id, FilmBridge::LIQUID, FILM))?;
    let (mut resumed, mut bytes) = (world.clone(), Vec::new());
    world.run_for(case.saved_at * DURATION)?;
    world.write_checkpoint(&mut bytes)?;
    resumed.restore(Checkpoint::read(&bytes[..])?)?;
    for world in [&mut world, &mut resumed] {
        world.run_for(1.1 * DURATION - world.time())?;
    }
    assert!(bits(&world) == bits(&resumed), "the restart differs");

    assert_close(world.total(FilmBridge::LIQUID)?, 2.0 * FILM, 1e-12);
    assert_close(world.value(roller, FilmBridge::BRIDGED)?, 0.5 * FILM, 1e-4);
    let pull = 4.0 * std::f64::consts::PI * RADIUS * TENSION;
    assert_close(world.contacts().get(roller, floor).unwrap().response().attraction, pull, 1e-4);
    // The roller still slides, and the bridge adds to its weight.
    let (grain, time) = (world.particle(roller)?, world.time());
    let lost = FRICTION * (GRAVITY * time + pull / grain.mass().as_f64() * DURATION);
    assert_close(case.speed - grain.velocity().x.as_f64(), lost, 0.05);
    Ok(())
}

#[test]
fn laws_change_amid_all_features() {
    for scheme in [Scheme::VelocityVerlet, Scheme::Leapfrog, Scheme::Trapezoid] {
        for case in cases(scheme) {
            let check = if case.single_precision { check::<f32> } else { check::<f64> };
            assert!(std::panic::catch_unwind(|| check(&case).unwrap()).is_ok(), "{case:?}");
        }
    }
}
