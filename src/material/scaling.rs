//! Cheaper grains that collide and stick as the real ones do.

use super::{Material, Property};
use crate::Result;
use crate::error::positive;

/// Each property, with its power of the softening and its power of the size.
///
/// Softened by `s`, Hertzian grains go through the same collision with overlaps of `s^-0.4` and
/// forces of `s^0.4` times the real ones; linear springs have 0.5 for 0.4. Grains `l` times as large
/// have overlaps of `l` and forces of `l²` times. Each power makes its law's force follow suit.
const POWERS: [(Property, f64, f64); 17] = [
    (Property::YOUNG_MODULUS, 1.0, 0.0),
    (Property::YIELD_PRESSURE, 0.8, 0.0),
    (Property::DISSIPATIVE_TIME, -0.4, 1.0),
    (Property::WORK_OF_ADHESION, 0.4, 1.0),
    (Property::PLASTIC_ADHESION, 0.6, 1.0),
    (Property::COHESION_ENERGY_DENSITY, 0.8, 0.0),
    (Property::CRITICAL_STRAIN, -0.4, 0.0),
    (Property::HAMAKER_CONSTANT, -0.4, 3.0),
    (Property::CLOSEST_APPROACH, -0.4, 1.0),
    (Property::NORMAL_STIFFNESS, 1.0, 1.0),
    (Property::TANGENTIAL_STIFFNESS, 1.0, 1.0),
    (Property::NORMAL_DASHPOT, 0.5, 2.0),
    (Property::PLASTIC_DEPTH, -0.5, 0.0),
    // These act across a gap, which softening leaves alone.
    (Property::SURFACE_TENSION, 0.0, 1.0),
    (Property::BRIDGE_VOLUME, 0.0, 3.0),
    (Property::FLUID_VISCOSITY, 0.0, 1.0),
    (Property::ROUGHNESS, 0.0, 1.0),
];

impl Material {
    /// The material with its stiffness multiplied by `factor`, for a longer time step, and with its
    /// adhesion and yield scaled so that an impact at any speed sticks or rebounds as before.
    ///
    /// The work of adhesion goes as `factor^0.4`. The strongest pull falls with it, so a bed at
    /// rest gets weaker beside its weight: this suits flows, not the strength of a heap.
    ///
    /// Only what the material holds is scaled, **not a constant given to a law** or a pair's
    /// override. Adhesion laws are scaled to suit a Hertzian spring. Liquids are left as they are.
    ///
    /// ```
    /// use grainfall::{Material, Property, testing::assert_close};
    ///
    /// let real = Material::new("flour").young_modulus(1e10).with(Property::WORK_OF_ADHESION, 0.1);
    /// let soft = real.softened(1e-5)?;
    /// assert_close(soft.require(Property::WORK_OF_ADHESION)?, 1e-3, 1e-12);
    /// # Ok::<(), grainfall::Error>(())
    /// ```
    pub fn softened(&self, factor: f64) -> Result<Self> {
        if self.get(Property::NORMAL_STIFFNESS).is_none() && !self.is_rigid() {
            self.require(Property::YOUNG_MODULUS)?;
        }
        self.scaled(positive("the factor of softening", factor)?, 1.0)
    }

    /// The material for grains `ratio` times as large, so that fewer fill a volume, with its
    /// adhesion scaled so that they stick at the same speed and a bed bears the same stress.
    ///
    /// Density, moduli, friction and restitution stay. The work of adhesion, surface tension and
    /// linear stiffnesses go as `ratio`. As with [`softened`](Self::softened), only what the
    /// material holds is scaled. Enlarge the grains yourself.
    ///
    /// Source: Bierwisch et al. (2009).
    pub fn coarse_grained(&self, ratio: f64) -> Result<Self> {
        self.scaled(1.0, positive("the ratio of coarse-graining", ratio)?)
    }

    fn scaled(&self, softening: f64, size: f64) -> Result<Self> {
        self.validate()?;
        let mut powers = POWERS.to_vec();
        // Half of such a pair, scaled alone, would be silently wrong.
        if self.get(Property::HAMAKER_CONSTANT).is_some() {
            self.require(Property::CLOSEST_APPROACH)?;
        }
        if self.get(Property::ADHESION_COEFFICIENT).is_some() {
            let exponent = self.require(Property::ADHESION_EXPONENT)?;
            powers.push((Property::ADHESION_COEFFICIENT, 0.4 * (1.0 + exponent), 2.0));
        }
        let mut scaled = self.clone();
        for (property, of_softening, of_size) in powers {
            if let Some(value) = self.get(property) {
                let factor = softening.powf(of_softening) * size.powf(of_size);
                scaled = scaled.with(property, value * factor);
            }
        }
        scaled.validate().and(Ok(scaled))
    }
}
