use grainfall::clump::Clump;
use grainfall::convex::Convex;
use grainfall::prelude::*;
use grainfall::query::Ray;
use grainfall::testing::assert_close;
use grainfall::wall::shape::{Plate, SphereShape};
use grainfall::{Particle, Result};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::scenes::*;

#[test]
fn searches_agree_with_trying_every_image() -> Result<()> {
    let (mut world, sand) = with_sand(periodic(World::<f64>::builder(), 0.1))?;
    world.fill(&cloud([0.0; 3], [0.1; 3], sand, 200)?)?;
    let (query, mut random, mut hits) = (world.query(), Pcg64::seed_from_u64(1), 0);
    for _ in 0..100 {
        let mut vector = |low, high| Vector3::from_fn(|_, _| random.random_range(low..high));
        let (point, direction) = (vector(-0.05, 0.15), vector(-1.0, 1.0).normalize());
        let offset = |it: &Particle<f64>| world.domain().separation(point, it.position());
        let ids = |test: &dyn Fn(&Particle<f64>) -> bool| -> Vec<_> {
            world.particles().filter(test).map(|it| it.id()).collect()
        };
        assert_eq!(
            query.particles_near(point, 0.02)?,
            ids(&|it| offset(it).norm() <= 0.02 + it.radius())
        );
        assert_eq!(
            query.particles_in(&Region::sphere(point, 0.03)?),
            ids(&|it| offset(it).norm() <= 0.03)
        );

        let images = (0..81).map(|k| Vector3::new(k % 9 - 4, k / 9 - 4, 0).cast::<f64>() * 0.1);
        let entries = images.flat_map(|image| {
            world.particles().map(move |it| {
                let to = it.position() + image - point;
                let along = to.dot(&direction);
                (along - (it.radius().powi(2) + along * along - to.norm_squared()).sqrt(), it.id())
            })
        });
        let first =
            entries.filter(|it| (0.0..0.25).contains(&it.0)).min_by(|a, b| a.0.total_cmp(&b.0));
        let hit = query.cast(Ray::new(point, direction).length(0.25))?;
        assert_eq!(hit.map(|hit| hit.body), first.map(|it| it.1.into()));
        if let Some((hit, first)) = hit.zip(first) {
            assert_close(hit.distance, first.0, 1e-9);
            hits += 1;
        }
    }
    assert!((30..90).contains(&hits), "{hits}");
    Ok(())
}

#[test]
fn rays_meet_walls_and_convex_grains() -> Result<()> {
    let block = brick([-1.0; 3], [1.0; 3])?;
    let sheet = Plate::new([-1.0, -1.0, 1.0], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0])?;
    let (up, round) = (Vector3::z(), Vector3::new(0.6, 0.0, 0.8));
    let cases = [
        (Wall::new(Plane::new(up, up)?), up),
        (Wall::new(block), up),
        (Wall::new(meshed(&block)?), up),
        (Wall::new(sheet), up),
        (Wall::new(Cuboid::new([-1.0; 3], [1.0; 3], Side::Inside)?), up),
        (Wall::new(SphereShape::new([0.0; 3], 1.0, Side::Outside)?), round),
        (Wall::new(Cylinder::open(-Vector3::y(), Vector3::y(), 1.0)?), round),
        (Wall::new(Cylinder::infinite([0.0; 3], Vector3::y(), 1.0, Side::Outside)?), round),
    ];
    let pose = Isometry3::new(Vector3::new(1.0, 2.0, 3.0), Vector3::new(0.3, 0.2, 0.1));
    for (wall, normal) in cases {
        let mut world = World::<f64>::builder().build()?;
        let wall = world.add_wall(wall.pose(pose))?;
        let origin = pose.translation.vector + pose * Vector3::new(0.6, 0.0, 3.0);
        let (query, ray) = (world.query(), Ray::new(origin, pose * -up));
        let hit = query.cast(ray)?.unwrap();
        assert_eq!(hit.body, wall.into());
        assert_close(hit.distance, 3.0 - normal.z, 1e-9);
        assert_near(hit.normal, pose * normal, 1e-6);
        for ray in [ray.length(1.9), ray.through_walls(), Ray::new(origin, pose * up)] {
            assert_eq!(query.cast(ray)?, None);
        }
    }
    let (mut world, sand) = with_sand(World::<f64>::builder())?;
    world.insert_clump(Clump::new(&Convex::cuboid([4.0, 3.0, 1.0])?.into(), sand))?;
    let cast = |x| world.query().cast(Ray::new([x, 0.0, 3.0], -up));
    assert_close(cast(0.3)?.unwrap().distance, 2.5, 1e-2);
    assert_eq!(cast(2.2)?, None);
    assert_says(world.query().cast(Ray::new(up, [0.0; 3])), "direction");
    assert_says(world.query().particles_near(up, -1.0), "distance");
    Ok(())
}

#[test]
fn slices_follow_the_order_of_the_balls() -> Result<()> {
    let (mut world, sand) = with_sand(World::<f32>::builder())?;
    world.fill(&cloud([0.0; 3], [0.3; 3], sand, 300)?)?;
    let loads: Vec<_> =
        world.balls().1.iter().map(|id| Vector3::x() * (1e-6 * id.index() as f32)).collect();
    world.set_applied_forces(&loads)?;
    world.set_applied_torques(&loads)?;
    assert_says(world.set_applied_forces(&loads[1..]), "one for each sphere");
    assert_says(world.set_applied_forces(&[Vector3::repeat(f32::NAN); 300]), "applied force");
    world.run_steps(3)?;
    for (slot, &id) in world.balls().1.iter().enumerate() {
        let (grain, impulse) = (world.particle(id)?, 1e-6 * id.index() as f64 * world.time());
        assert_eq!(
            [world.velocities()[slot].vector(), world.spins()[slot].vector()],
            [grain.velocity(), grain.spin()]
        );
        assert_close(grain.velocity().x * grain.mass(), impulse, 1e-5);
        assert_close(grain.spin().x * grain.inertia(), impulse, 1e-5);
    }
    Ok(())
}
