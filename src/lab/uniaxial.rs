//! The strength of a powder that has been consolidated and set free.

use std::ops::Range;

use super::loading::{Gauges, Recorder, compact};
use super::mould::Mould;
use super::specimen::wall_material;
use super::{Reading, Specimen, Trials, steps_in};
use crate::error::{positive, within};
use crate::packing::Amount;
use crate::precompiled::precompiled;
use crate::{Float, Property, Result, World};

/// The readings while the column is crushed, and the samples of stress that each is the mean of.
const READINGS: u32 = 50;
const SAMPLES: u32 = 20;
/// The lid is lifted by this strain at a time, until it bears this share of its former stress.
const RELEASE: (f64, f64) = (2e-4, 1e-3);
/// The free column stands for as long as it takes to crush it by this strain.
const PAUSE: f64 = 0.01;

/// What would make a built-in law stick to the apparatus.
const STICKING: [Property; 8] = [
    Property::WORK_OF_ADHESION,
    Property::PLASTIC_ADHESION,
    Property::ADHESION_RATIO,
    Property::COHESION_ENERGY_DENSITY,
    Property::ADHESION_COEFFICIENT,
    Property::SURFACE_TENSION,
    Property::HAMAKER_CONSTANT,
    Property::FLUID_VISCOSITY,
];

/// The uniaxial test of a powder: consolidate, release, crush.
///
/// A lid presses weightless grains in a cylinder, as in an [`Oedometer`](super::Oedometer), until
/// they are static. The lid is eased off and the cylinder is taken away. Then the lid crushes the
/// free column at a steady rate. The walls have no friction, and no adhesion under a built-in law.
///
/// Unless the specimen's world has a damping, it gets a non-viscous one of 0.3.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Uniaxial {
    diameter: f64,
    amount: Amount,
    consolidation: f64,
    strain: f64,
    inertial_number: f64,
    on_walls: Vec<(Property, f64)>,
}

/// The record of a [`Uniaxial`] test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Crushing<F: Float = f64> {
    /// The specimen in its cylinder, under the consolidating stress.
    pub consolidated: Reading,
    /// The free column, and then 50 readings at equal steps of strain, each with the mean stress of
    /// its step. Stresses and volumes are reckoned on the cylinder's cross-section.
    pub readings: Vec<Reading>,
    /// The unconfined yield strength, in Pa: the highest axial stress among the readings.
    pub strength: f64,
    /// The crushed specimen, to draw or to measure further.
    pub world: World<F>,
}

impl Uniaxial {
    /// A cylinder of `diameter`, in m and at least two large grains, with a count or a mass of
    /// grains, which are consolidated by this axial stress, in Pa. Aim for a column 1.2 to 2 times
    /// as high as it is wide.
    pub fn new(diameter: f64, amount: Amount, consolidation: f64) -> Self {
        let on_walls = STICKING.map(|property| (property, 0.0)).to_vec();
        Self { diameter, amount, consolidation, strain: 0.1, inertial_number: 5e-4, on_walls }
    }

    /// Sets the axial strain at the end, from 0.0001 to 0.5. The default is 0.1.
    pub fn strain(self, strain: f64) -> Self {
        Self { strain, ..self }
    }

    /// Sets the rate of strain by `I = rate d √(ρ / consolidation)`, at most 0.1, for the diameter
    /// `d` of a grain of mean volume. The default is 0.0005. A faster lid adds its own impact to the strength.
    pub fn inertial_number(self, number: f64) -> Self {
        Self { inertial_number: number, ..self }
    }

    /// Sets a property between the grains and the walls: a friction, say, or a zero that keeps a
    /// law of your own from sticking to them.
    pub fn on_walls(mut self, property: Property, value: f64) -> Self {
        self.on_walls.push((property, value));
        self
    }

    /// Tests one specimen for each seed.
    pub fn run<F: Float>(
        &self,
        specimen: &Specimen<F>,
        seeds: Range<u64>,
    ) -> Result<Trials<Crushing<F>>> {
        precompiled!(|test: &Uniaxial,
                      specimen: &Specimen<F>,
                      seeds: Range<u64>|
         -> Result<Trials<Crushing<F>>> {
            let rate = test.rate(specimen)?;
            Trials::run(seeds, |seed| test.run_once(specimen, rate, seed))
        })(self, specimen, seeds)
    }

    /// The rate of strain, in 1/s, if the settings are valid.
    fn rate<F: Float>(&self, specimen: &Specimen<F>) -> Result<f64> {
        within("the axial strain", self.strain, 1e-4, 0.5)?;
        let stress = positive("the consolidating stress", self.consolidation)?;
        let number = positive("the inertial number", self.inertial_number)?;
        let speed = within("the inertial number", number, 0.0, 0.1)?
            * (stress / specimen.density()?).sqrt();
        Ok(speed / specimen.diameter()?)
    }

    fn run_once<F: Float>(
        &self,
        specimen: &Specimen<F>,
        rate: f64,
        seed: u64,
    ) -> Result<Crushing<F>> {
        let (mut world, grains) = specimen.bench()?;
        let walls = wall_material(&mut world, grains, Some(0.0))?;
        for &(property, value) in &self.on_walls {
            world.set_pair(grains, walls, property, value)?;
        }
        let width = ("the uniaxial test's diameter", self.diameter);
        let mould = Mould::filled(&mut world, [grains, walls], specimen, width, self.amount, seed)?;
        steps_in(&world, "the crushing", (self.strain + PAUSE) / rate)?;
        let (density, diameter) = (specimen.density()?, specimen.diameter()?);
        let start_here = |world: &World<F>| -> Result<_> {
            let recorder = Recorder { first: mould.gauges(world)?, density, diameter };
            Ok((recorder.read(world, recorder.first), recorder))
        };

        mould.press(&mut world, self.consolidation)?;
        compact((&mut world, grains), None, |world| {
            mould.error(world, self.consolidation, density)
        })?;
        let (consolidated, _) = start_here(&world)?;
        self.ease_off(&mut world, &mould, rate)?;
        world.remove_wall(mould.ring)?;
        world.run_for(PAUSE / rate)?;
        // The column may have risen against the lid as it relaxed.
        self.ease_off(&mut world, &mould, rate)?;

        let (free, recorder) = start_here(&world)?;
        let (mut readings, start) = (vec![free], world.time());
        world.wall_mut(mould.lid)?.set_velocity([0.0, 0.0, -rate * recorder.first.height])?;
        let interval = self.strain / (rate * f64::from(READINGS * SAMPLES));
        for reading in 0..READINGS {
            let mut sum = 0.0;
            for sample in reading * SAMPLES..(reading + 1) * SAMPLES {
                let due = start + f64::from(sample + 1) * interval;
                world.run_for((due - world.time()).max(0.0))?;
                sum += mould.axial_stress(&world)?;
            }
            let stresses = [sum / f64::from(SAMPLES), 0.0];
            readings.push(recorder.read(&world, Gauges { stresses, ..mould.gauges(&world)? }));
        }
        let strength = readings.iter().map(|reading| reading.axial_stress).fold(0.0, f64::max);
        Ok(Crushing { consolidated, readings, strength, world })
    }

    /// Lifts the lid until it bears next to nothing.
    fn ease_off<F: Float>(&self, world: &mut World<F>, mould: &Mould, rate: f64) -> Result<()> {
        let height = mould.height(world)?;
        world.wall_mut(mould.lid)?.set_velocity([0.0, 0.0, rate * height])?;
        // No bed swells to twice its height.
        while mould.axial_stress(world)? > RELEASE.1 * self.consolidation
            && mould.height(world)? < 2.0 * height
        {
            world.run_steps(steps_in(world, "the release", RELEASE.0 / rate)?.max(1))?;
        }
        world.wall_mut(mould.lid)?.set_velocity([0.0; 3])
    }
}
