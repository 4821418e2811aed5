//! The angle of repose of a heap left by a lifted cylinder.

use std::ops::Range;

use super::specimen::{column, wall_material, wide_enough};
use super::{Specimen, Trials, steps_in};
use crate::error::positive;
use crate::force::Damping;
use crate::geometry::Region;
use crate::packing::Amount;
use crate::precompiled::precompiled;
use crate::wall::shape::{Cylinder, Disc};
use crate::{Error, Float, Result, Wall, World};

const GRAVITY: f64 = 9.81;
/// The default speed of the lift, in `√(g d)`.
const LIFT_SPEED: f64 = 0.2;
/// The mean square speeds, in `g d`, below which the column and the heap are at rest.
const COLUMN_REST: f64 = 1e-3;
const HEAP_REST: f64 = 1e-4;
/// The longest wait for rest, in `√(d / g)`.
const PATIENCE: usize = 2000;
/// Quiets the column as it is poured, however well its grains bounce.
const POURING_DAMPING: f64 = 0.3;

/// A bottomless cylinder full of grains stands on a round plate, and is lifted. What spills over
/// the plate's edge is lost, and the rest forms a heap.
///
/// Gravity is 9.81 m/s². The grains are placed just apart and settle under extra damping, which is
/// off from the start of the lift. The heap is measured when the root mean square of its grains'
/// speeds is below `0.01 √(g d)`, for the diameter `d` of a grain of mean volume.
///
/// Source: Zarattini and Gabrieli, 3.1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct LiftedCylinder {
    diameter: f64,
    plate_diameter: f64,
    amount: Amount,
    lift_speed: Option<f64>,
    wall_friction: Option<f64>,
}

/// What a [`LiftedCylinder`] leaves. The angles are in rad, as
/// [`ReposeAngles`](crate::measure::ReposeAngles) defines them. They are zero if the grains ran off
/// and left only a scatter, one grain deep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Heap<F: Float = f64> {
    /// The slope of the middle of the flanks.
    pub mean_slope: f64,
    /// Zarattini and Gabrieli's `α₁`.
    pub steepest_slope: f64,
    /// Their `α₂`, from the height and the radius. It is the least noisy of the three.
    pub base_angle: f64,
    /// The plate and the grains on it, to draw or to measure further.
    pub world: World<F>,
}

impl LiftedCylinder {
    /// A cylinder of inner `diameter` on a plate of `plate_diameter`, in m, with a count or a mass
    /// of grains. The cylinder must be two large grains wide, and the plate six and no narrower.
    pub fn new(diameter: f64, plate_diameter: f64, amount: Amount) -> Self {
        Self { diameter, plate_diameter, amount, lift_speed: None, wall_friction: None }
    }

    /// Sets the speed of the lift, in m/s. The default is `0.2 √(g d)`.
    pub fn lift_speed(self, speed: f64) -> Self {
        Self { lift_speed: Some(speed), ..self }
    }

    /// Sets the friction of the plate and the cylinder. The default is that between grains.
    pub fn wall_friction(self, friction: f64) -> Self {
        Self { wall_friction: Some(friction), ..self }
    }

    /// Makes one heap for each seed.
    pub fn run<F: Float>(
        &self,
        specimen: &Specimen<F>,
        seeds: Range<u64>,
    ) -> Result<Trials<Heap<F>>> {
        precompiled!(|test: &LiftedCylinder,
                      specimen: &Specimen<F>,
                      seeds: Range<u64>|
         -> Result<Trials<Heap<F>>> {
            Trials::run(seeds, |seed| test.run_once(specimen, seed))
        })(self, specimen, seeds)
    }

    fn run_once<F: Float>(&self, specimen: &Specimen<F>, seed: u64) -> Result<Heap<F>> {
        let (mut world, grains) = specimen.bench()?;
        let scale = Scale { diameter: specimen.diameter()?, length: specimen.length()? };
        let (radius, plate_radius) = self.radii(scale.length)?;
        let speed = self.lift_speed.unwrap_or(LIFT_SPEED * (GRAVITY * scale.diameter).sqrt());
        positive("the speed of the lift", speed)?;
        let walls = wall_material(&mut world, grains, self.wall_friction)?;
        let vessel = |volume| column(radius, volume, scale.length);
        let top = specimen.place((&mut world, grains), self.amount, seed, vessel)?.bounds().max().z;
        let plate = Disc::new([0.0; 3], [0.0, 0.0, 1.0], plate_radius)?;
        world.add_wall(Wall::new(plate).material(walls))?;
        let tube = Cylinder::open([0.0; 3], [0.0, 0.0, top], radius)?;
        let tube = world.add_wall(Wall::new(tube).material(walls))?;
        world.set_gravity([0.0, 0.0, -GRAVITY])?;
        steps_in(&world, "the lift", top / speed)?;

        let own_damping = world.damping();
        world.set_damping(Damping::new().non_viscous(POURING_DAMPING, POURING_DAMPING))?;
        scale.settle(&mut world, COLUMN_REST)?;
        world.set_damping(own_damping)?;

        world.wall_mut(tube)?.set_velocity([0.0, 0.0, speed])?;
        while world.wall(tube)?.pose().translation.z < summit(&world).min(top) {
            scale.advance(&mut world)?;
        }
        world.remove_wall(tube)?;
        scale.settle(&mut world, HEAP_REST)?;

        let above_plate = Region::cylinder([0.0; 3], [0.0, 0.0, 2.0 * top], plate_radius)?;
        let [mean_slope, steepest_slope, base_angle] = match world.angle_of_repose(&above_plate) {
            Ok(angles) => [angles.mean_slope, angles.steepest_slope, angles.base_angle],
            Err(_) if summit(&world) < 1.05 * scale.length => [0.0; 3],
            Err(error) => return Err(error),
        };
        Ok(Heap { mean_slope, steepest_slope, base_angle, world })
    }

    fn radii(&self, length: f64) -> Result<(f64, f64)> {
        let tube = wide_enough("the cylinder's diameter", self.diameter, 2.0, length)?;
        let plate = wide_enough("the plate's diameter", self.plate_diameter, 6.0, length)?;
        if plate < tube {
            let requirement = format!("at least the cylinder's {tube:?} m");
            return Err(Error::invalid_value("the plate's diameter", plate, requirement));
        }
        Ok((0.5 * tube, 0.5 * plate))
    }
}

/// The size of a mean grain, and the length of a large one.
struct Scale {
    diameter: f64,
    length: f64,
}

impl Scale {
    /// Runs while a grain falls half its diameter, and drops the grains that are below the plate.
    fn advance<F: Float>(&self, world: &mut World<F>) -> Result<()> {
        world.run_steps(steps_in(world, "a grain's fall", (self.diameter / GRAVITY).sqrt())?)?;
        let floor = F::of(-self.length);
        let lost = world.clumps().filter(|clump| clump.position().z < floor);
        for clump in lost.map(|clump| clump.id()).collect::<Vec<_>>() {
            world.remove_clump(clump)?;
        }
        let lost = world.particles().filter(|it| it.clump().is_none() && it.position().z < floor);
        for sphere in lost.map(|sphere| sphere.id()).collect::<Vec<_>>() {
            world.remove(sphere)?;
        }
        world.refresh()
    }

    /// Runs until the mean square speed is below `rest g d`. Spin is left out, since a sphere may
    /// turn on the spot for ever.
    fn settle<F: Float>(&self, world: &mut World<F>, rest: f64) -> Result<()> {
        let limit = rest * GRAVITY * self.diameter;
        for _ in 0..PATIENCE {
            self.advance(world)?;
            let excess = world
                .particles()
                .map(|it| it.mass().as_f64() * (it.velocity().norm_squared().as_f64() - limit));
            if excess.sum::<f64>() <= 0.0 {
                return Ok(());
            }
        }
        let cause = format!(
            "they still move after {:.1} s; their laws may lose no energy or hold no static load",
            world.time()
        );
        Err(Error::invalid_input("the grains of a lifted cylinder", cause))
    }
}

/// The height of the highest grain's top.
fn summit<F: Float>(world: &World<F>) -> f64 {
    let tops = world.balls().0.iter().map(|ball| (ball.center().z + ball.radius()).as_f64());
    tops.fold(0.0, f64::max)
}
