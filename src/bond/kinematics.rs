use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::law::Contact;
use crate::{Dimensions, Float};

/// What a bond remembers of its grains' relative motion.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Deformation<F: Float> {
    /// The overlap as made.
    pub rest_overlap: F,
    pub normal: Vector3<F>,
    pub shear: Vector3<F>,
    pub bend: Vector3<F>,
    pub twist: F,
}

impl<F: Float> Deformation<F> {
    pub fn none(contact: &Contact<F>) -> Self {
        let zero = Vector3::zeros();
        Self {
            rest_overlap: contact.overlap,
            normal: contact.normal,
            shear: zero,
            bend: zero,
            twist: F::ZERO,
        }
    }

    /// The swing of the axis is taken from positions, and the spins act about the axis of the
    /// middle of the step. A pair that turns as one body then gathers no shear.
    #[inline]
    pub fn advanced(&self, contact: &Contact<F>) -> Self {
        let (normal, elapsed, arms) = (contact.normal, contact.elapsed, contact.arms);
        let swing = normal - self.normal;
        let chord_squared = swing.dot(&swing);
        // Series in the angle swung: the arc over the chord, and the length of the mean normal.
        let arc = swing * (F::ONE + chord_squared * F::of(1.0 / 24.0));
        let middle = (normal + self.normal) * (F::of(0.5) + chord_squared * F::of(1.0 / 16.0));
        let turns = (contact.spins[0] * arms[0] + contact.spins[1] * arms[1]) * elapsed;
        let slip = arc * (arms[0] + arms[1]) + middle.cross(&turns);
        Self {
            rest_overlap: self.rest_overlap,
            normal,
            shear: contact.carry(self.shear) + (slip - normal * slip.dot(&normal)),
            bend: contact.carry(self.bend) + contact.rolling_rate() * elapsed,
            twist: self.twist + contact.twisting_rate() * elapsed,
        }
    }
}

/// The kinematics of one bond: all that a [`BondModel`](super::BondModel) may read besides its
/// state. Each deformation is zero as made, and is the first grain's motion less the second's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bond<F: Float> {
    pub(super) contact: Contact<F>,
    pub(super) deformation: Deformation<F>,
    pub(super) dimensions: Dimensions,
}

impl<F: Float> Bond<F> {
    /// The pair as a contact law would see it: normal, radii, masses, rates and temperatures.
    #[inline]
    pub fn contact(&self) -> &Contact<F> {
        &self.contact
    }

    /// Whether the grains are spheres or discs.
    #[inline]
    pub fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    /// The distance between the centres as made, in m.
    #[inline]
    pub fn rest_length(&self) -> F {
        self.contact.radii[0] + self.contact.radii[1] - self.deformation.rest_overlap
    }

    /// How much longer it is than as made, in m; negative in compression.
    #[inline]
    pub fn stretch(&self) -> F {
        self.deformation.rest_overlap - self.contact.overlap
    }

    /// The displacement across the bond at its middle, in m.
    #[inline]
    pub fn shear(&self) -> Vector3<F> {
        self.deformation.shear
    }

    /// The rotation vector across the bond, in rad.
    #[inline]
    pub fn bend(&self) -> Vector3<F> {
        self.deformation.bend
    }

    /// The rotation about the normal, in rad.
    #[inline]
    pub fn twist(&self) -> F {
        self.deformation.twist
    }
}
