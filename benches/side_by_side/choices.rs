//! What it costs on the chute to choose laws at run time, and to draw bridges from films.

use grainfall::choice::{LawDescription, Laws};
use grainfall::law::adhesion::{CapillaryBridge, Dmt, FilmBridge};
use grainfall::law::normal::Hertz;
use grainfall::law::rolling::ElasticPlastic;
use grainfall::law::tangential::TotalMindlin;
use grainfall::law::twisting::SpringSlider;
use grainfall::{Result, World};

use crate::Outcome;
use crate::rows::{TURN, print_cost};
use crate::scenes::{self, Scene};
use crate::timing::{runner, time_ratio};

fn world(scene: &Scene, laws: &Laws, materials: usize) -> Result<World> {
    scene.fill(scene.builder().build_with(laws)?, materials)
}

fn compare(what: &str, variant: World, plain: World) -> Outcome {
    print_cost(what, time_ratio(7, runner(variant, TURN)?, runner(plain, TURN)?)?)
}

fn usual() -> (Hertz, TotalMindlin) {
    (Hertz::with_damping_ratio(scenes::DAMPING_RATIO), TotalMindlin::new())
}

pub fn described() -> Outcome {
    let (scene, (hertz, friction)) = (scenes::load("chute")?, usual());
    let (rolling, twisting, dmt) = (ElasticPlastic::new(), SpringSlider::new(), Dmt::new(1e-3));
    let two = LawDescription::default().normal(hertz).tangential(friction);
    let five = two.rolling(rolling).twisting(twisting).adhesion(dmt);
    for (what, description, compiled) in [
        ("two laws", two, Laws::new((hertz, friction, (), (), ()))?),
        ("five laws", five, Laws::new((hertz, friction, rolling, twisting, dmt))?),
    ] {
        let described = world(&scene, &Laws::described(&description)?, 1)?;
        compare(
            &format!("{what}, described over compiled"),
            described,
            world(&scene, &compiled, 1)?,
        )?;
    }
    Ok(())
}

/// The pair's laws are the usual ones over again, so the two beds flow alike.
pub fn by_pair() -> Outcome {
    let (scene, (hertz, friction)) = (scenes::load("chute")?, usual());
    let laws = Laws::new((hertz, friction, (), (), ()))?;
    let plain = world(&scene, &laws, 2)?;
    let (mut paired, material) =
        (plain.clone(), plain.particles().next().ok_or("no grains")?.material());
    paired.set_pair_laws(material, material, &laws)?;
    compare("a pair of materials with its own laws", paired, plain)
}

/// The films are so thick that nearly every bridge has the largest volume.
pub fn films() -> Outcome {
    let (scene, (hertz, friction)) = (scenes::load("chute")?, usual());
    let (tension, volume) = (1e-3, 1e-5 * scene.grains[0].radius.powi(3));
    let fixed = Laws::new((hertz, friction, (), (), CapillaryBridge::new(tension, volume)))?;
    let drawn = Laws::new((hertz, friction, (), (), FilmBridge::new(tension, volume)))?;
    let mut wet = world(&scene, &drawn, 1)?;
    wet.set_values(FilmBridge::LIQUID, &vec![20.0 * volume; wet.particle_count()])?;
    compare("FilmBridge over CapillaryBridge", wet, world(&scene, &fixed, 1)?)
}
