//! Tablets tumble in a drum. A few are wet, and their bridges spread the liquid to the others.

use grainfall::Result;
use grainfall::convex::Convex;
use grainfall::law::adhesion::FilmBridge;
use grainfall::prelude::*;
use grainfall::testing::assert_close;

const COUNT: usize = 16;
/// In m³.
const DROP: f64 = 4e-9;

#[test]
fn tumbling_wets_every_tablet_and_loses_no_liquid() -> Result<()> {
    let builder = World::<f64>::builder().gravity([0.0, 0.0, -9.81]);
    let mut world = builder.adhesion(FilmBridge::new(0.072, 0.1 * DROP)).build()?;
    let core = Material::new("core").density(1245.0).young_modulus(1e6).poisson_ratio(0.3);
    let core = world.add_material(core.friction(0.5).restitution(0.4))?;
    let drum = Cylinder::capped([0.0; 3], [0.0, 0.025, 0.0], 0.022, Side::Inside)?;
    world.add_wall(Wall::new(drum).motion(Motion::rotation([0.0; 3], [0.0, 12.0, 0.0])))?;

    let inside = Region::cuboid([-0.014, 0.001, -0.014], [0.014, 0.024, 0.014])?;
    let packing = Packing::random(inside, Sizes::fixed(0.007)?, core, Amount::Count(COUNT));
    world.fill(&packing.clumps(&[Convex::tablet(5.0, 2.0, 4.6)?.into()]))?;
    let tablets: Vec<_> = world.clumps().map(|tablet| tablet.members()[0]).collect();
    for &tablet in &tablets[..4] {
        world.set_value(tablet, FilmBridge::LIQUID, DROP)?;
    }
    world.run_for(1.0)?;

    assert_close(world.total(FilmBridge::LIQUID)?, 4.0 * DROP, 1e-12);
    for tablet in tablets {
        let (liquid, at) =
            (world.value(tablet, FilmBridge::LIQUID)?, world.particle(tablet)?.position());
        assert!(0.0 < liquid && liquid < DROP, "{liquid}");
        assert!(at.xz().norm() < 0.021, "it has left the drum: {at}");
    }
    Ok(())
}
