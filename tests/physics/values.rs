use grainfall::flow::{Inlet, Rate};
use grainfall::prelude::*;
use grainfall::{Checkpoint, Result, Value};

use super::kinds::*;

#[test]
fn values_follow_their_grains_through_removals_and_sorting() -> Result<()> {
    let mut world = World::<f64>::builder().build()?;
    let rubber = world.add_material(rubber())?;
    let sphere = |k: usize| Sphere::new(0.01, rubber).position([(k * 37 % 400) as f64, 0.0, 0.0]);
    let ids = world.insert_all((0..400).map(sphere))?;
    assert_eq!(*world.values(STEPS)?, [0; 400]);
    assert_eq!(world.value_names().count(), 0);
    let places: Vec<_> = world.balls().0.iter().map(|ball| ball.center()).collect();
    world.set_values(IMPULSE, &places)?;
    ids.iter().try_for_each(|&id| world.set_value(id, STEPS, id.index() as i32))?;
    ids.iter().step_by(9).try_for_each(|&id| world.remove(id))?;
    let order = world.balls().1.to_vec();
    world.step()?;
    assert!(world.balls().1 != order, "the slots were not sorted");
    for ((ball, id), place) in
        world.balls().0.iter().zip(world.balls().1).zip(&*world.values(IMPULSE)?)
    {
        assert_eq!((ball.center(), world.value(*id, STEPS)?), (*place, id.index() as i32));
    }
    let new = world.insert(sphere(0))?;
    assert_eq!(world.value(new, IMPULSE)?, Vector3::zeros());
    assert!(world.value_names().eq(["impulse", "steps"]));
    Ok(())
}

#[test]
fn an_inlet_gives_values_and_a_temperature_before_and_after_a_restart() -> Result<()> {
    let mut world = World::<f64>::builder().gravity([0.0, 0.0, -9.81]).build()?;
    let (rubber, spout) = (world.add_material(rubber())?, Region::cuboid([0.0; 3], [1.0; 3])?);
    let inlet = Inlet::new(spout, Sizes::fixed(0.02)?, rubber, Rate::Count(1000.0)).interval(5);
    assert!(world.add_inlet(inlet.clone().temperature(-1.0)).is_err());
    assert!(world.add_inlet(inlet.clone().value(DYE, f64::NAN)).is_err());
    world.add_inlet(inlet.temperature(400.0).value(DYE, 0.25).value(STEPS, 7))?;
    world.run_for(0.01)?;
    let (mut bytes, count) = (Vec::new(), world.particle_count());
    world.write_checkpoint(&mut bytes)?;
    let mut resumed = World::<f64>::builder().build()?;
    resumed.restore(Checkpoint::read(&bytes[..])?)?;
    resumed.run_for(0.01)?;
    assert!(resumed.particle_count() > count && count > 5);
    for grain in resumed.particles() {
        assert_eq!((grain.temperature(), grain.value(DYE)?, grain.value(STEPS)?), (400.0, 0.25, 7));
    }
    Ok(())
}

#[test]
#[cfg(all(feature = "io", feature = "render"))]
fn values_are_written_unasked_whatever_their_names() -> Result<()> {
    use grainfall::render::Picture;

    let mut world = World::<f64>::builder().build()?;
    let rubber = world.add_material(rubber())?;
    let awkward = [Value::new("=1+1", 2.0).of(3.0), Value::new("Radius", 0.0).of(4.0)];
    let id = world.insert_with(Sphere::new(0.01, rubber), &awkward)?;
    world.insert(Sphere::new(0.01, rubber).position([0.03, 0.0, 0.0]))?;
    world.set_value(id, STEPS, -5)?;
    world.set_value(id, IMPULSE, Vector3::new(6.0, 7.0, 8.0))?;
    let mut csv = Vec::new();
    grainfall::io::write_particles_csv(&mut csv, &world)?;
    let csv = String::from_utf8(csv).unwrap();
    let lines: Vec<_> = csv.lines().collect();
    assert!(
        lines[0].ends_with(",value_=1+1,value_Radius,impulse_x,impulse_y,impulse_z,steps"),
        "{csv}"
    );
    assert!(
        lines[1].ends_with(",3.0,4.0,6.0,7.0,8.0,-5")
            && lines[2].ends_with(",2.0,0.0,0.0,0.0,0.0,0"),
        "{csv}"
    );

    let png = |picture: Picture<'_>| {
        let mut bytes = Vec::new();
        picture.size(200, 150).write_png(&mut bytes).map(|()| bytes)
    };
    let by_hand =
        Picture::of(&world).color_by("impulse", |grain| grain.value(IMPULSE).unwrap().norm());
    assert!(png(Picture::of(&world).color_by_value(IMPULSE))? == png(by_hand)?);
    Ok(())
}
