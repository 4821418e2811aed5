//! An application that owns the loop, moves a blade by hand, and reads the grains in place.

use grainfall::Result;
use grainfall::prelude::*;

const FRAME: f64 = 1.0 / 60.0;

pub struct Sandbox {
    world: World<f32>,
    blade: WallId,
    clock: f64,
}

impl Sandbox {
    pub fn new() -> Result<Self> {
        let mut world = World::builder().gravity([0.0, 0.0, -9.81]).build()?;
        let sand = Material::new("sand").density(2600.0).young_modulus(1e6).poisson_ratio(0.3);
        let sand = world.add_material(sand.friction(0.5).restitution(0.3))?;
        world.add_wall(Wall::new(Cuboid::new(
            [-0.1, 0.0, 0.0],
            [0.3, 0.06, 0.3],
            Side::Inside,
        )?))?;
        let blade = world.add_wall(Wall::new(Plane::new([0.0; 3], [1.0, 0.0, 0.0])?))?;
        let heap = Region::cuboid([0.0; 3], [0.06; 3])?;
        world.fill(&Packing::random(
            heap,
            Sizes::uniform(0.01, 0.014)?,
            sand,
            Amount::Count(40),
        ))?;
        Ok(Self { world, blade, clock: 0.0 })
    }

    /// One frame, at whose end the blade is at `x`.
    pub fn frame(&mut self, x: f64) -> Result<()> {
        self.clock += FRAME;
        let duration = self.clock - self.world.time();
        self.world.wall_mut(self.blade)?.move_to(Isometry3::translation(x, 0.0, 0.0), duration)?;
        self.world.run_for(duration)
    }

    /// Where the grains begin and end along `x`.
    pub fn extent(&self) -> (f32, f32) {
        let (balls, _ids) = self.world.balls();
        balls.iter().fold((f32::MAX, f32::MIN), |(low, high), ball| {
            (low.min(ball.center().x - ball.radius()), high.max(ball.center().x + ball.radius()))
        })
    }
}

#[test]
fn the_blade_pushes_the_heap_in_step_with_the_host() -> Result<()> {
    let mut sandbox = Sandbox::new()?;
    for frame in 1..=30 {
        let x = 0.002 * f64::from(frame);
        sandbox.frame(x)?;
        let world = &sandbox.world;
        assert!((world.wall(sandbox.blade)?.pose().translation.x - x).abs() < 1e-6);
        assert!((world.time() - sandbox.clock).abs() < world.time_step()?);
        assert!(f64::from(sandbox.extent().0) > x - 1e-3, "a grain is behind the blade");
    }
    assert_eq!(sandbox.world.particle_count(), 40);
    Ok(())
}
