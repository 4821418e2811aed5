//! The continuum's view of the grains in a part of space.

use nalgebra::{Matrix3, Vector3};

use super::grains::depth;
use super::network::{Arm, Network};
use super::share::{Samples, check_fits};
use crate::engine::dynamics::Observed;
use crate::geometry::Region;
use crate::{Dimensions, Error, Float, Result};

/// Averages over a region or over one cell of a [`Profile`](super::Profile).
///
/// Each grain counts with the weight `w`, the share of it that is inside. A mean over no grains is
/// zero. In two dimensions the volume `V` is the area times the discs' thickness, or times 1 m for
/// planar spheres, and a grain's volume is its section's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bulk {
    volume: f64,
    axes: f64,
    count: f64,
    solid: f64,
    mass: f64,
    velocity: Vector3<f64>,
    /// `Σ w m v' ⊗ v'`.
    agitation: Matrix3<f64>,
    moment: Matrix3<f64>,
    normals: Matrix3<f64>,
    neighbors: f64,
    /// The count and the neighbours of the grains that have two or more.
    supported: [f64; 2],
}

impl Bulk {
    pub(super) fn empty(volume: f64, dimensions: Dimensions) -> Self {
        Self {
            volume,
            axes: if dimensions == Dimensions::Three { 3.0 } else { 2.0 },
            count: 0.0,
            solid: 0.0,
            mass: 0.0,
            velocity: Vector3::zeros(),
            agitation: Matrix3::zeros(),
            moment: Matrix3::zeros(),
            normals: Matrix3::zeros(),
            neighbors: 0.0,
            supported: [0.0; 2],
        }
    }

    pub(crate) fn of_region<F: Float>(world: Observed<'_, F>, region: &Region) -> Result<Self> {
        let (scene, dimensions) = (world.scene, world.scene.dimensions);
        check_fits(&scene.domain, "the region", &region.bounds())?;
        let volume = match depth(dimensions) {
            Some(depth) => region.section_area()? * depth,
            None => region.volume(),
        };
        if volume <= 0.0 {
            return Err(Error::invalid_input("the region", "it misses the world's plane, z = 0"));
        }
        let (network, samples) = (Network::with_sections(world), Samples::new(dimensions));
        let shares: Vec<f64> =
            network.grains.iter().map(|grain| samples.share(scene, grain, region)).collect();
        let mut bulk = Self::empty(volume, dimensions);
        for (grain, &share) in shares.iter().enumerate() {
            bulk.add_grain(&network, grain, share);
        }
        network.arms.iter().for_each(|arm| bulk.add_arm(arm, shares[arm.grain]));
        Ok(bulk)
    }

    pub(crate) fn of_cell<F: Float>(world: Observed<'_, F>) -> Result<Self> {
        let mut bulk =
            Self::empty(super::cell::checked_volume(world.scene)?, world.scene.dimensions);
        let network = Network::with_sections(world);
        (0..network.grains.len()).for_each(|grain| bulk.add_grain(&network, grain, 1.0));
        network.arms.iter().for_each(|arm| bulk.add_arm(arm, 1.0));
        Ok(bulk)
    }

    pub(super) fn add_grain(&mut self, network: &Network, index: usize, weight: f64) {
        let (grain, neighbors) = (&network.grains[index], f64::from(network.neighbors[index]));
        let mass = weight * grain.state.mass;
        if mass <= 0.0 {
            return;
        }
        // A running mean, so that a fast flow does not swamp its own fluctuations.
        let (surprise, fraction) =
            (grain.state.velocity - self.velocity, mass / (self.mass + mass));
        self.agitation += surprise * surprise.transpose() * (self.mass * fraction);
        self.velocity += surprise * fraction;
        self.mass += mass;
        self.count += weight;
        self.solid += weight * grain.volume;
        self.neighbors += weight * neighbors;
        if neighbors >= 2.0 {
            self.supported = [self.supported[0] + weight, self.supported[1] + weight * neighbors];
        }
    }

    pub(super) fn add_arm(&mut self, arm: &Arm, weight: f64) {
        self.moment -= arm.force * arm.lever.transpose() * weight;
        self.normals += arm.normal * arm.normal.transpose() * weight;
    }

    /// `V`, in m³.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// The number of grains, `Σ w`.
    pub fn grain_count(&self) -> f64 {
        self.count
    }

    /// `φ = Σ w V_grain / V`. Grains keep their whole volume where they overlap.
    pub fn solid_fraction(&self) -> f64 {
        self.solid / self.volume
    }

    /// `(1 - φ) / φ`; infinite without grains.
    pub fn void_ratio(&self) -> f64 {
        (self.volume - self.solid) / self.solid
    }

    /// `Σ w m / V`, in kg/m³.
    pub fn density(&self) -> f64 {
        self.mass / self.volume
    }

    /// The mean velocity `u`, weighted by mass, in m/s.
    pub fn velocity(&self) -> Vector3<f64> {
        self.velocity
    }

    /// `Σ w m |v - u|² / (D Σ w m)` in `D` dimensions, in m²/s². Shear within the region counts
    /// too, so keep it thin across a gradient.
    pub fn granular_temperature(&self) -> f64 {
        mean(self.agitation.trace(), self.axes * self.mass)
    }

    /// The mean number of grains and walls that a grain touches or is bonded to.
    pub fn coordination_number(&self) -> f64 {
        mean(self.neighbors, self.count)
    }

    /// The same mean without rattlers, the grains that have fewer than two.
    pub fn mechanical_coordination_number(&self) -> f64 {
        mean(self.supported[1], self.supported[0])
    }

    /// The sum of the contact and kinetic stresses, in Pa. Compression is positive.
    pub fn stress(&self) -> Matrix3<f64> {
        self.contact_stress() + self.kinetic_stress()
    }

    /// Love and Weber's `σ_ij = -Σ w f_i l_j / V`, in Pa, over each force `f` of a contact or a
    /// bond on a grain, at `l` from its centre of mass.
    pub fn contact_stress(&self) -> Matrix3<f64> {
        self.moment / self.volume
    }

    /// `Σ w m (v - u) ⊗ (v - u) / V`, in Pa.
    pub fn kinetic_stress(&self) -> Matrix3<f64> {
        self.agitation / self.volume
    }

    /// The mean normal stress, in Pa.
    pub fn pressure(&self) -> f64 {
        self.stress().trace() / self.axes
    }

    /// The mean of `n ⊗ n` over the normals of the grains' contacts and bonds. Its trace is one.
    pub fn fabric(&self) -> Matrix3<f64> {
        self.normals.map(|sum| mean(sum, self.normals.trace()))
    }
}

fn mean(sum: f64, weight: f64) -> f64 {
    if weight > 0.0 { sum / weight } else { 0.0 }
}
