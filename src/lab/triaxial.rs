//! Drained triaxial compression in a box of six walls.

use std::ops::Range;

use nalgebra::Vector3;

use super::loading::{Gauges, Recorder, check_voids, compact};
use super::specimen::wall_material;
use super::{Loading, Specimen, Trials, steps_in};
use crate::error::{non_negative, positive, within};
use crate::geometry::Region;
use crate::packing::Amount;
use crate::precompiled::precompiled;
use crate::wall::shape::Plane;
use crate::wall::{Motion, Servo, Span};
use crate::{Float, MaterialId, Result, Wall, WallId, World};

/// The readings after the first, and the samples of stress that each is the mean of.
const READINGS: u64 = 50;
const SAMPLES: u64 = 10;
/// The share of a side's speed that passes from its servo to its steady motion at each sample.
const LEARNING: f64 = 0.25;

/// A weightless cube of grains between six frictionless walls is compacted under one stress on all
/// sides. Then its ends close at a steady rate, while servos hold that stress on its sides.
///
/// There is one reading after compaction, and 50 at equal steps of strain, each with the mean
/// stresses of its step. Unless the specimen's world has a damping, it gets a non-viscous one of 0.3.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Triaxial {
    amount: Amount,
    confinement: f64,
    strain: f64,
    inertial_number: f64,
    compaction_friction: Option<f64>,
}

impl Triaxial {
    /// A count or a mass of grains under the stress `confinement`, in Pa.
    pub fn new(amount: Amount, confinement: f64) -> Self {
        Self { amount, confinement, strain: 0.2, inertial_number: 1e-3, compaction_friction: None }
    }

    /// Sets the axial strain at the end, from 0.0001 to 0.5. The default is 0.2.
    pub fn strain(self, strain: f64) -> Self {
        Self { strain, ..self }
    }

    /// Sets the rate of strain by `I = rate d √(ρ / confinement)`, at most 0.1, for the diameter
    /// `d` of a grain of mean volume. The default of 0.001 is the usual limit of a slow test.
    pub fn inertial_number(self, number: f64) -> Self {
        Self { inertial_number: number, ..self }
    }

    /// Gives the grains this friction during compaction. Zero makes the densest specimen. The
    /// default is their own, which makes a loose one.
    pub fn compaction_friction(self, friction: f64) -> Self {
        Self { compaction_friction: Some(friction), ..self }
    }

    /// Shears one specimen for each seed.
    pub fn run<F: Float>(
        &self,
        specimen: &Specimen<F>,
        seeds: Range<u64>,
    ) -> Result<Trials<Loading<F>>> {
        precompiled!(|test: &Triaxial,
                      specimen: &Specimen<F>,
                      seeds: Range<u64>|
         -> Result<Trials<Loading<F>>> {
            positive("the confining stress", test.confinement)?;
            within("the axial strain", test.strain, 1e-4, 0.5)?;
            let name = "the inertial number";
            within(name, positive(name, test.inertial_number)?, 0.0, 0.1)?;
            non_negative("the friction of compaction", test.compaction_friction.unwrap_or(0.0))?;
            Trials::run(seeds, |seed| test.run_once(specimen, seed))
        })(self, specimen, seeds)
    }

    fn run_once<F: Float>(&self, specimen: &Specimen<F>, seed: u64) -> Result<Loading<F>> {
        let (mut world, grains) = specimen.bench()?;
        let (diameter, density) = (specimen.diameter()?, specimen.density()?);
        let walls = wall_material(&mut world, grains, Some(0.0))?;
        let cube = |volume: f64| Region::cuboid([0.0; 3], [volume.cbrt(); 3]);
        let side = specimen.place((&mut world, grains), self.amount, seed, cube)?.bounds().max().x;
        let cell = Cell::new(&mut world, walls, side, self.confinement)?;
        let rate = self.inertial_number * (self.confinement / density).sqrt() / diameter;
        steps_in(&world, "the shearing", self.strain / rate)?;

        for axis in 0..3 {
            cell.hold(&mut world, axis, 0.0)?;
        }
        compact((&mut world, grains), self.compaction_friction, |world| {
            check_voids(world, density, cell.size(world)?.product())?;
            Ok((cell.stresses(world)? / self.confinement).add_scalar(-1.0).amax())
        })?;

        let recorder = Recorder { first: cell.gauges(&world)?, density, diameter };
        let mut readings = vec![recorder.read(&world, recorder.first)];
        let (start, duration) = (world.time(), self.strain / rate);
        let (closing, mut widening) = (0.5 * rate * recorder.first.height, Vector3::zeros());
        for (wall, inward) in cell.pair(2) {
            world.wall_mut(wall)?.set_velocity(inward * closing)?;
        }
        for reading in 0..READINGS {
            let mut stresses = [0.0; 2];
            for sample in 1..=SAMPLES {
                let done = (reading * SAMPLES + sample) as f64 / (READINGS * SAMPLES) as f64;
                cell.shear_until(&mut world, start + done * duration, &mut widening)?;
                let now = cell.gauges(&world)?.stresses;
                stresses = [0, 1].map(|k| stresses[k] + now[k] / SAMPLES as f64);
            }
            readings.push(recorder.read(&world, Gauges { stresses, ..cell.gauges(&world)? }));
        }
        Ok(Loading { readings, world })
    }
}

struct Cell {
    /// The low and the high wall of each axis.
    walls: Vec<[WallId; 2]>,
    /// The distance between them at the start.
    side: f64,
    confinement: f64,
}

impl Cell {
    fn new<F: Float>(
        world: &mut World<F>,
        material: MaterialId,
        side: f64,
        confinement: f64,
    ) -> Result<Self> {
        let mut add = |point: Vector3<f64>, normal: Vector3<f64>| {
            world.add_wall(Wall::new(Plane::new(point, normal)?).material(material))
        };
        let mut walls = Vec::new();
        for along in [Vector3::x(), Vector3::y(), Vector3::z()] {
            walls.push([add(Vector3::zeros(), along)?, add(along * side, -along)?]);
        }
        Ok(Self { walls, side, confinement })
    }

    /// The walls of an axis, each with its inward normal.
    fn pair(&self, axis: usize) -> [(WallId, Vector3<f64>); 2] {
        let ([low, high], along) = (self.walls[axis], Vector3::ith(axis, 1.0));
        [(low, along), (high, -along)]
    }

    /// Holds the confining stress along an axis, on walls that also part at the speed `widening`.
    fn hold<F: Float>(&self, world: &mut World<F>, axis: usize, widening: f64) -> Result<()> {
        let across = [1, 2].map(|turn| self.walls[(axis + turn) % 3]);
        let spans = across.map(|[low, high]| Span::Between(low, high));
        self.pair(axis).into_iter().try_for_each(|(wall, inward)| {
            let servo = Motion::servo(Servo::stress_over(inward, self.confinement, spans));
            let steady = Motion::translation(inward * (-0.5 * widening));
            world.wall_mut(wall)?.set_motion(servo.and(steady))
        })
    }

    /// A servo is off its stress in proportion to its speed. So the sides learn their speed of
    /// `widening`, and leave the servos only the changes.
    fn shear_until<F: Float>(
        &self,
        world: &mut World<F>,
        time: f64,
        widening: &mut Vector3<f64>,
    ) -> Result<()> {
        let (start, size) = (world.time(), self.size(world)?);
        world.run_for((time - start).max(0.0))?;
        if world.time() > start {
            let speeds = (self.size(world)? - size) / (world.time() - start);
            *widening += (speeds - *widening) * LEARNING;
        }
        (0..2).try_for_each(|axis| self.hold(world, axis, widening[axis]))
    }

    fn size<F: Float>(&self, world: &World<F>) -> Result<Vector3<f64>> {
        let mut size = Vector3::repeat(self.side);
        for (axis, &[low, high]) in self.walls.iter().enumerate() {
            let shift = |wall| world.wall(wall).map(|wall| wall.pose().translation.vector[axis]);
            size[axis] += shift(high)? - shift(low)?;
        }
        Ok(size)
    }

    fn stresses<F: Float>(&self, world: &World<F>) -> Result<Vector3<f64>> {
        let (size, mut stresses) = (self.size(world)?, Vector3::zeros());
        for (axis, &[low, high]) in self.walls.iter().enumerate() {
            let force = 0.5 * (world.wall(high)?.force() - world.wall(low)?.force())[axis];
            stresses[axis] = force * size[axis] / size.product();
        }
        Ok(stresses)
    }

    fn gauges<F: Float>(&self, world: &World<F>) -> Result<Gauges> {
        let (size, on) = (self.size(world)?, self.stresses(world)?);
        Ok(Gauges { height: size.z, volume: size.product(), stresses: [on.z, 0.5 * (on.x + on.y)] })
    }
}
