//! A user's program that fills, measures and checkpoints. Only its build is timed.

use grainfall::Checkpoint;
use grainfall::prelude::*;

fn main() -> grainfall::Result<()> {
    let mut world = World::<f64>::builder().gravity([0.0, 0.0, -9.81]).build()?;
    let sand = Material::new("sand").density(2600.0).young_modulus(1e7).poisson_ratio(0.3);
    let sand = world.add_material(sand.restitution(0.5).friction(0.5))?;
    world.add_wall(Wall::new(Cuboid::new([0.0; 3], [0.05; 3], Side::Inside)?))?;
    let region = Region::cuboid([0.0; 3], [0.05; 3])?;
    world.fill(&Packing::random(region.clone(), Sizes::fixed(0.005)?, sand, Amount::Count(300)))?;
    world.start_ledger();
    world.run_for(0.2)?;
    println!("{:?} {:?}", world.bulk(&region)?, world.ledger());
    println!("{} {}", world.coordination_number(), world.kinetic_energy());

    let mut bytes = Vec::new();
    world.write_checkpoint(&mut bytes)?;
    world.restore(Checkpoint::read(&bytes[..])?)
}
