//! A user's unit test, which times itself.

#[test]
fn a_hundred_grains_come_to_rest_in_a_box() -> grainfall::Result<()> {
    use grainfall::prelude::*;

    let start = std::time::Instant::now();
    let mut world = World::<f64>::builder().gravity([0.0, 0.0, -9.81]).build()?;
    let sand = Material::new("sand").density(2600.0).young_modulus(1e7).poisson_ratio(0.3);
    let sand = world.add_material(sand.restitution(0.5).friction(0.5))?;
    world.add_wall(Wall::new(Cuboid::new([0.0; 3], [0.025, 0.025, 0.05], Side::Inside)?))?;
    let region = Region::cuboid([0.0; 3], [0.025, 0.025, 0.05])?;
    world.fill(&Packing::random(region, Sizes::fixed(0.005)?, sand, Amount::Count(100)))?;
    let released = world.potential_energy();
    world.run_for(0.3)?;
    assert!(world.kinetic_energy() < 0.01 * released && world.contacts().len() > 100);
    println!("seconds: {}", start.elapsed().as_secs_f64());
    Ok(())
}
