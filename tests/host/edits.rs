//! A few spheres are patched into and out of the lists. That must be as good as a rebuild.

use grainfall::Result;
use grainfall::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::scenes::*;

#[test]
fn patched_lists_give_what_rebuilt_ones_do_and_resume_exactly() -> Result<()> {
    let (mut world, sand) = with_sand(periodic(falling::<f64>().time_step(2e-5), 0.2))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let site = |k: u32| {
        Vector3::new(k % 21, k / 21 % 21, k / 441).map(|it| (0.5 + f64::from(it)) * 0.2 / 21.0)
    };
    let mut random = Pcg64::seed_from_u64(1);
    let mut grain =
        |k| Sphere::new(0.004_78, sand).position(site(k)).spin([random.random_range(-9.0..9.0); 3]);
    world.insert_all((0..4410).map(&mut grain))?;
    world.run_steps(3)?;
    let mut holes = Vec::new();
    for round in 0..6 {
        let mut rebuilt = world.clone();
        // Any change to a material rebuilds the lists.
        rebuilt.set_pair(sand, sand, Property::FRICTION, 0.5)?;
        let mut edit = |worlds: &mut [&mut World]| -> Result<()> {
            for _ in 0..random.random_range(1..9) {
                let ids = worlds[0].balls().1;
                let last = ids.len() - 1;
                let id = ids[[last, random.random_range(0..last), last / 4, last / 2 + 1]
                    [random.random_range(0..4)]];
                let adds = round > 1 && random.random_bool(0.6);
                if let Some(place) = adds.then(|| holes.pop()).flatten() {
                    let new = Sphere::new(0.004_77, sand).position(place);
                    worlds.iter_mut().try_for_each(|world| world.insert(new).map(drop))?;
                } else {
                    holes.push(worlds[0].particle(id)?.position());
                    worlds.iter_mut().try_for_each(|world| world.remove(id))?;
                }
            }
            Ok(())
        };
        edit(&mut [&mut world, &mut rebuilt])?;
        assert_eq!(world.contacts().len(), rebuilt.contacts().len());
        let mut resumed = reloaded(&world)?;
        edit(&mut [&mut world, &mut rebuilt, &mut resumed])?;
        [&mut world, &mut rebuilt, &mut resumed].into_iter().try_for_each(|it| it.run_steps(4))?;
        assert_eq!(world.contacts().len(), rebuilt.contacts().len());
        for ((own, twin), copy) in
            world.particles().zip(rebuilt.particles()).zip(resumed.particles())
        {
            assert_near(own.force(), twin.force(), 1e-10);
            assert_eq!([own.force(), own.spin()], [copy.force(), copy.spin()]);
        }
    }
    Ok(())
}

#[test]
fn a_new_grain_at_rest_meets_a_stream_that_drifts_as_one() -> Result<()> {
    let (mut world, sand) = with_sand(World::<f64>::builder())?;
    let moving = |y| Sphere::new(RADIUS, sand).position([0.0, y, 0.0]).velocity([1.0, 0.0, 0.0]);
    world.insert_all([moving(0.0), moving(0.1)])?;
    world.run_for(0.1)?;
    let target = world.insert(Sphere::new(RADIUS, sand).position([0.111, 0.0, 0.0]))?;
    world.run_for(0.005)?;
    grainfall::testing::assert_close(world.particle(target)?.velocity().x, 0.75, 0.01);
    Ok(())
}
