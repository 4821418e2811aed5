//! What the laws for powders cost on the chute, beside Hertz and Mindlin.

use grainfall::law::adhesion::{Lubrication, VanDerWaals};
use grainfall::law::normal::{Eepa, Jkr, Luding, ThorntonNing};
use grainfall::law::tangential::MindlinDeresiewicz;
use grainfall::testing::reference::hertz_restitution;
use grainfall::wall::shape::Plane;
use grainfall::{Wall, World};

use crate::Outcome;
use crate::rows::{TURN, print_cost};
use crate::scenes::{self, Scene};
use crate::timing::{runner, time_ratio};

/// The laws dent and stick only slightly, so that the bed keeps its flow and its contacts.
pub fn run() -> Outcome {
    let scene = scenes::load("chute")?;
    let base = || scene.builder::<f64>();
    let worlds = [
        ("Eepa", base().normal(Eepa::new(0.3, 0.01)).build()?),
        ("Luding", base().normal(Luding::new(1e3, 1.5, 0.01).adhesion_ratio(0.01)).build()?),
        ("Jkr", base().normal(Jkr::new(1e-3)).build()?),
        ("ThorntonNing", base().normal(ThorntonNing::new(3e5, 1e-3)).build()?),
        ("MindlinDeresiewicz", base().tangential(MindlinDeresiewicz::new()).build()?),
        ("VanDerWaals", base().adhesion(VanDerWaals::new(1e-19, 4e-9)).build()?),
        ("Lubrication", base().adhesion(Lubrication::new(1e-3, 1e-6)).build()?),
    ];
    worlds.into_iter().try_for_each(|(name, world)| print_cost(name, cost(&scene, world)?))
}

fn cost(scene: &Scene, empty: World) -> Outcome<f64> {
    // Under the peers' damping ratio, a collision measures this restitution.
    let grains = scenes::material("grains").restitution(hertz_restitution(scenes::DAMPING_RATIO));
    let mut world = empty;
    let grains = world.add_material(grains)?;
    world.add_wall(Wall::new(Plane::floor()).material(grains))?;
    for grain in &scene.grains {
        world.insert(scenes::sphere(grain, grains))?;
    }
    time_ratio(7, runner(world, TURN)?, runner(scene.world::<f64>()?, TURN)?)
}
