//! What an element test records.

use nalgebra::Matrix3;

use crate::{Float, Result, World};

/// One state of a specimen in an [`ElementTest`](super::ElementTest).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ElementReading {
    /// Since the end of compression, in s.
    pub time: f64,
    /// Since then, as [`Domain::strain`](crate::geometry::Domain::strain): negative in compression.
    pub strain: Matrix3<f64>,
    /// The mean since the last reading, with the kinetic part, in Pa. Compression is positive.
    pub stress: Matrix3<f64>,
    /// The share of the cell that is solid.
    pub solid_fraction: f64,
    /// The mean number of contacts of the grains that have two or more.
    pub coordination_number: f64,
}

impl ElementReading {
    pub(super) fn of<F: Float>(
        world: &World<F>,
        (time, strain): (f64, Matrix3<f64>),
        stress: Matrix3<f64>,
    ) -> Result<Self> {
        let bulk = world.cell_bulk()?;
        Ok(Self {
            time: world.time() - time,
            strain: world.domain().strain() - strain,
            stress,
            solid_fraction: bulk.solid_fraction(),
            coordination_number: bulk.mechanical_coordination_number(),
        })
    }

    /// The mean normal stress `p`, in Pa.
    pub fn pressure(&self) -> f64 {
        self.stress.trace() / 3.0
    }

    /// The stress along z less the mean of the other two, `q`, in Pa.
    pub fn deviator(&self) -> f64 {
        self.stress[(2, 2)] - 0.5 * (self.stress[(0, 0)] + self.stress[(1, 1)])
    }

    /// The stress `τ` that resists shear along x, in Pa.
    pub fn shear_stress(&self) -> f64 {
        -self.stress[(0, 1)]
    }

    /// The volume of the voids over that of the grains.
    pub fn void_ratio(&self) -> f64 {
        1.0 / self.solid_fraction - 1.0
    }
}

/// The outcome of an [`ElementTest`](super::ElementTest) on one specimen.
#[derive(Clone, Debug)]
pub struct ElementCurve<F: Float = f64> {
    pub(super) readings: Vec<ElementReading>,
    pub(super) world: World<F>,
}

impl<F: Float> ElementCurve<F> {
    /// In the order of time. The first is the state after compression.
    pub fn readings(&self) -> &[ElementReading] {
        &self.readings
    }

    /// The mean of a quantity over the last third of the readings.
    pub fn steady(&self, quantity: impl Fn(&ElementReading) -> f64) -> f64 {
        let last = &self.readings[2 * self.readings.len() / 3..];
        last.iter().map(quantity).sum::<f64>() / last.len() as f64
    }

    /// The greatest value of a quantity.
    pub fn peak(&self, quantity: impl Fn(&ElementReading) -> f64) -> f64 {
        self.readings.iter().map(quantity).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The specimen at the end, to look at or to load further.
    pub fn world(&self) -> &World<F> {
        &self.world
    }
}
