//! Compression in a rigid cylinder.

use std::f64::consts::PI;
use std::ops::Range;

use super::loading::{Gauges, Recorder, check_voids, compact, equilibrate};
use super::specimen::{column, wall_material, wide_enough};
use super::{Loading, Specimen, Trials};
use crate::error::{non_negative, positive};
use crate::packing::Amount;
use crate::precompiled::precompiled;
use crate::wall::shape::{Cylinder, Plane, Side};
use crate::wall::{Motion, Servo};
use crate::{Counterpart, Error, Float, Result, Wall, WallId, World};

const DOWN: [f64; 3] = [0.0, 0.0, -1.0];

/// A lid presses weightless grains in a rigid cylinder with one stress after another. A reading is
/// taken at each, when the stress is within 0.1% and the unbalanced force ratio below 0.001.
///
/// Unless the specimen's world has a damping, it gets a non-viscous one of 0.3.
///
/// Source: the void-ratio curve of Oquendo and Muñoz (2008).
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Oedometer {
    diameter: f64,
    amount: Amount,
    stresses: Vec<f64>,
    wall_friction: f64,
    compaction_friction: Option<f64>,
}

impl Oedometer {
    /// A cylinder of `diameter`, in m and at least two large grains, with a count or a mass of
    /// grains, under these axial `stresses` in Pa. They may fall as well as rise.
    pub fn new(diameter: f64, amount: Amount, stresses: &[f64]) -> Self {
        let stresses = stresses.to_vec();
        Self { diameter, amount, stresses, wall_friction: 0.0, compaction_friction: None }
    }

    /// Sets the friction of the walls. The default is none.
    pub fn wall_friction(self, friction: f64) -> Self {
        Self { wall_friction: friction, ..self }
    }

    /// Gives the grains this friction until they bear the first stress. Zero makes the densest
    /// specimen. The default is their own, which makes a loose one.
    pub fn compaction_friction(self, friction: f64) -> Self {
        Self { compaction_friction: Some(friction), ..self }
    }

    /// Loads one specimen for each seed.
    pub fn run<F: Float>(
        &self,
        specimen: &Specimen<F>,
        seeds: Range<u64>,
    ) -> Result<Trials<Loading<F>>> {
        precompiled!(|test: &Oedometer,
                      specimen: &Specimen<F>,
                      seeds: Range<u64>|
         -> Result<Trials<Loading<F>>> {
            if test.stresses.is_empty() {
                return Err(Error::invalid_input(
                    "the oedometer's list of stresses",
                    "it is empty",
                ));
            }
            for &stress in &test.stresses {
                positive("an oedometer's stress", stress)?;
            }
            non_negative("the friction of compaction", test.compaction_friction.unwrap_or(0.0))?;
            Trials::run(seeds, |seed| test.run_once(specimen, seed))
        })(self, specimen, seeds)
    }

    fn run_once<F: Float>(&self, specimen: &Specimen<F>, seed: u64) -> Result<Loading<F>> {
        let (mut world, grains) = specimen.bench()?;
        let (length, density) = (specimen.length()?, specimen.density()?);
        let radius = 0.5 * wide_enough("the oedometer's diameter", self.diameter, 2.0, length)?;
        let walls = wall_material(&mut world, grains, Some(self.wall_friction))?;
        let vessel = |volume| column(radius, volume, length);
        let top = specimen.place((&mut world, grains), self.amount, seed, vessel)?.bounds().max().z;
        let ring = Cylinder::infinite([0.0; 3], DOWN, radius, Side::Inside)?;
        let cell = Cell {
            floor: world.add_wall(Wall::new(Plane::floor()).material(walls))?,
            lid: world.add_wall(Wall::new(Plane::new([0.0, 0.0, top], DOWN)?).material(walls))?,
            ring: world.add_wall(Wall::new(ring).material(walls))?,
            area: PI * radius * radius,
            radius,
            top,
        };

        let (mut readings, mut first) = (Vec::new(), None);
        for &stress in &self.stresses {
            let servo = Servo::stress(DOWN, stress, cell.area);
            world.wall_mut(cell.lid)?.set_motion(Motion::servo(servo))?;
            let error = |world: &World<F>| {
                check_voids(world, density, cell.area * cell.height(world)?)?;
                Ok((world.wall(cell.lid)?.force().z / (stress * cell.area) - 1.0).abs())
            };
            match first {
                None => compact((&mut world, grains), self.compaction_friction, error)?,
                Some(_) => equilibrate(&mut world, error)?,
            }
            let now = cell.gauges(&world)?;
            let first = *first.get_or_insert(now);
            let recorder = Recorder { first, density, diameter: specimen.diameter()? };
            readings.push(recorder.read(&world, now));
        }
        Ok(Loading { readings, world })
    }
}

struct Cell {
    floor: WallId,
    lid: WallId,
    ring: WallId,
    area: f64,
    radius: f64,
    /// Where the lid began.
    top: f64,
}

impl Cell {
    fn height<F: Float>(&self, world: &World<F>) -> Result<f64> {
        Ok(self.top + world.wall(self.lid)?.pose().translation.z)
    }

    fn gauges<F: Float>(&self, world: &World<F>) -> Result<Gauges> {
        let (height, contacts) = (self.height(world)?, world.contacts());
        let ends = world.wall(self.lid)?.force().z - world.wall(self.floor)?.force().z;
        let on_ring = contacts.iter().filter(|it| it.second() == Counterpart::Wall(self.ring));
        let outward: f64 = on_ring.map(|it| it.response().normal_force().as_f64()).sum();
        let stresses = [0.5 * ends / self.area, outward / (2.0 * PI * self.radius * height)];
        Ok(Gauges { height, volume: self.area * height, stresses })
    }
}
