//! Element tests in a periodic cell, which has no walls to disturb the specimen.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::Matrix3;

use super::element_curve::{ElementCurve, ElementReading};
use super::loading::{check_voids, compact};
use super::{Specimen, Trials, steps_in};
use crate::cell::Deformation;
use crate::error::{non_negative, positive, within};
use crate::geometry::Axis::{X, Y, Z};
use crate::packing::Amount;
use crate::precompiled::precompiled;
use crate::{Float, Result, World};

/// The readings after the first, or in each cycle, and the samples that each is the mean of.
const READINGS: u32 = 48;
const SAMPLES: u32 = 10;
/// The inertial number at which a specimen is brought to a solid fraction.
const SQUEEZING: f64 = 0.01;

/// A weightless, periodic cube of grains is compressed to one stress on all sides, and then follows
/// a path: a triaxial test, cycles of shear, or steady shear.
///
/// There is one reading after compression, and then 48 at equal steps of time, or 48 in each cycle.
/// Unless the specimen's world has a damping, it gets a non-viscous one of 0.3 for all but steady
/// shear, where grains lose energy only in their contacts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct ElementTest {
    amount: Amount,
    pressure: f64,
    path: Path,
    inertial_number: f64,
    compaction_friction: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Path {
    Isotropic,
    Triaxial { strain: f64, is_drained: bool },
    Cyclic { amplitude: f64, cycles: u32 },
    Shear { strain: f64, solid_fraction: Option<f64> },
}

impl ElementTest {
    /// Isotropic compression of a count or a mass of grains to `pressure`, in Pa, and no more.
    pub fn new(amount: Amount, pressure: f64) -> Self {
        Self {
            amount,
            pressure,
            path: Path::Isotropic,
            inertial_number: 1e-3,
            compaction_friction: None,
        }
    }

    /// Then shortens the cell along z by a logarithmic `strain` of up to 1, with that pressure held
    /// on its sides.
    pub fn drained(self, strain: f64) -> Self {
        Self { path: Path::Triaxial { strain, is_drained: true }, ..self }
    }

    /// As [`drained`](Self::drained), with the volume held, as by the water in a sealed specimen.
    pub fn undrained(self, strain: f64) -> Self {
        Self { path: Path::Triaxial { strain, is_drained: false }, ..self }
    }

    /// Then shears it to and fro at constant volume, for up to 10,000 `cycles` whose shear strain has
    /// an `amplitude` of up to 1.
    pub fn cyclic(self, amplitude: f64, cycles: u32) -> Self {
        Self { path: Path::Cyclic { amplitude, cycles }, ..self }
    }

    /// Then shears it steadily by `strain`, with the pressure held. The flow is along x, and its
    /// gradient along y.
    pub fn sheared(self, strain: f64) -> Self {
        Self { path: Path::Shear { strain, solid_fraction: None }, ..self }
    }

    /// As [`sheared`](Self::sheared), at a fixed `solid_fraction`. The pressure then only sets the rate.
    pub fn sheared_at(self, strain: f64, solid_fraction: f64) -> Self {
        Self { path: Path::Shear { strain, solid_fraction: Some(solid_fraction) }, ..self }
    }

    /// Sets the greatest rate of strain by `I = rate d √(ρ / pressure)`, at most 1, for the diameter
    /// `d` of a grain of mean volume. The default of 0.001 is the usual limit of a slow test.
    pub fn inertial_number(self, number: f64) -> Self {
        Self { inertial_number: number, ..self }
    }

    /// Gives the grains this friction during compression. Zero makes the densest specimen. The
    /// default is their own, which makes a loose one.
    pub fn compaction_friction(self, friction: f64) -> Self {
        Self { compaction_friction: Some(friction), ..self }
    }

    /// Tests one specimen for each seed.
    pub fn run<F: Float>(
        &self,
        specimen: &Specimen<F>,
        seeds: Range<u64>,
    ) -> Result<Trials<ElementCurve<F>>> {
        precompiled!(|test: &ElementTest,
                      specimen: &Specimen<F>,
                      seeds: Range<u64>|
         -> Result<Trials<ElementCurve<F>>> {
            test.validate()?;
            Trials::run(seeds, |seed| test.run_once(specimen, seed))
        })(self, specimen, seeds)
    }

    fn validate(&self) -> Result<()> {
        let up_to = |name, value, most| within(name, positive(name, value)?, 0.0, most).map(drop);
        positive("the pressure", self.pressure)?;
        up_to("the inertial number", self.inertial_number, 1.0)?;
        non_negative("the friction of compaction", self.compaction_friction.unwrap_or(0.0))?;
        match self.path {
            Path::Isotropic => Ok(()),
            Path::Triaxial { strain, .. } => up_to("the axial strain", strain, 1.0),
            Path::Cyclic { amplitude, cycles } => {
                up_to("the amplitude of the strain", amplitude, 1.0)?;
                up_to("the number of cycles", cycles.into(), 1e4)
            }
            Path::Shear { strain, solid_fraction } => {
                solid_fraction
                    .map(|share| within("the solid fraction", share, 0.01, 0.8))
                    .transpose()?;
                up_to("the shear strain", strain, 1e6)
            }
        }
    }

    fn run_once<F: Float>(&self, specimen: &Specimen<F>, seed: u64) -> Result<ElementCurve<F>> {
        let (mut world, grains) = specimen.bench()?;
        let (density, own_damping) = (specimen.density()?, world.damping());
        let quickness = (self.pressure / density).sqrt() / specimen.diameter()?;
        specimen.place_in_cell((&mut world, grains), self.amount, seed)?;
        let (pressure, rate) = (self.pressure, self.inertial_number * quickness);
        let confined = Deformation::new().stress(X, X, pressure).stress(Y, Y, pressure);
        if let Path::Shear { solid_fraction: Some(share), .. } = self.path {
            let volume = world.total_mass() / (density * share);
            resize(&mut world, volume, SQUEEZING * quickness)?;
        } else {
            world.set_deformation(confined.stress(Z, Z, pressure))?;
            compact((&mut world, grains), self.compaction_friction, |world| {
                check_voids(world, density, world.domain().edges().determinant())?;
                Ok((world.cell_stress()?.diagonal() / pressure).add_scalar(-1.0).amax())
            })?;
        }
        let (deformation, duration, readings) = match self.path {
            Path::Isotropic => (world.deformation(), 0.0, 0),
            Path::Triaxial { strain, is_drained } => {
                let sides =
                    if is_drained { confined } else { Deformation::new().constant_volume() };
                (sides.rate(Z, Z, -rate), strain / rate, READINGS)
            }
            Path::Cyclic { amplitude, cycles } => {
                let period = TAU * amplitude / rate;
                (
                    Deformation::new().oscillate(X, Y, amplitude, period),
                    period * f64::from(cycles),
                    READINGS * cycles,
                )
            }
            Path::Shear { strain, solid_fraction } => {
                world.set_damping(own_damping)?;
                let shear = Deformation::new().rate(X, Y, rate);
                (
                    if solid_fraction.is_some() { shear } else { shear.pressure(pressure) },
                    strain / rate,
                    READINGS,
                )
            }
        };
        steps_in(&world, "the loading", duration)?;
        let start = (world.time(), world.domain().strain());
        let mut curve = vec![ElementReading::of(&world, start, world.cell_stress()?)?];
        world.set_deformation(deformation)?;
        for reading in 0..readings {
            let mut stress = Matrix3::zeros();
            for sample in 1..=SAMPLES {
                let done = f64::from(reading * SAMPLES + sample) / f64::from(readings * SAMPLES);
                world.run_for((start.0 + done * duration - world.time()).max(0.0))?;
                stress += world.cell_stress()? / f64::from(SAMPLES);
            }
            curve.push(ElementReading::of(&world, start, stress)?);
        }
        Ok(ElementCurve { readings: curve, world })
    }
}

/// Brings the cell to `volume`, with its edges changing at up to `rate`.
fn resize<F: Float>(world: &mut World<F>, volume: f64, rate: f64) -> Result<()> {
    let strain_left = |world: &World<F>| (volume / world.domain().edges().determinant()).ln() / 3.0;
    steps_in(world, "the compression", strain_left(world).abs() / rate)?;
    world.refresh()?;
    while strain_left(world).abs() > 1e-9 {
        let rate = (strain_left(world) / world.time_step()?).clamp(-rate, rate);
        world.set_deformation(Deformation::gradient(Matrix3::identity() * rate))?;
        world.step()?;
    }
    Ok(())
}
