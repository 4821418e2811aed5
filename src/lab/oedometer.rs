//! Compression in a rigid cylinder.

use std::ops::Range;

use super::loading::{Recorder, compact, equilibrate};
use super::mould::Mould;
use super::specimen::wall_material;
use super::{Loading, Specimen, Trials};
use crate::error::{non_negative, positive};
use crate::packing::Amount;
use crate::precompiled::precompiled;
use crate::{Error, Float, Result, World};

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
        let (density, width) = (specimen.density()?, ("the oedometer's diameter", self.diameter));
        let walls = wall_material(&mut world, grains, Some(self.wall_friction))?;
        let mould = Mould::filled(&mut world, [grains, walls], specimen, width, self.amount, seed)?;

        let (mut readings, mut first) = (Vec::new(), None);
        for &stress in &self.stresses {
            mould.press(&mut world, stress)?;
            let error = |world: &World<F>| mould.error(world, stress, density);
            match first {
                None => compact((&mut world, grains), self.compaction_friction, error)?,
                Some(_) => equilibrate(&mut world, error)?,
            }
            let now = mould.gauges(&world)?;
            let first = *first.get_or_insert(now);
            let recorder = Recorder { first, density, diameter: specimen.diameter()? };
            readings.push(recorder.read(&world, now));
        }
        Ok(Loading { readings, world })
    }
}
