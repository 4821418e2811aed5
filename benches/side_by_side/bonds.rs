//! The chute with its touching grains cemented, and after all that cement has broken.

use grainfall::bond::ParallelBond;
use grainfall::{Result, World};

use crate::Outcome;
use crate::rows::{cost_of, print_cost};
use crate::scenes::Scene;

fn cemented(scene: &Scene, strength: f64) -> Result<World> {
    let mut world = scene.world()?;
    world.add_bonds_within(0.0, &ParallelBond::new(1e6).strengths(strength, strength))?;
    Ok(world)
}

pub fn intact() -> Outcome {
    print_cost("a bond in place of each contact", cost_of(|scene| cemented(scene, f64::INFINITY))?)
}

pub fn broken() -> Outcome {
    let shattered = |scene: &Scene| {
        let mut world = cemented(scene, 1e-6)?;
        world.run_steps(20)?;
        assert_eq!(world.bond_count(), 0);
        Ok(world)
    };
    print_cost("a bed whose bonds have all broken", cost_of(shattered)?)
}
