use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::engine::contact::{Lane, set_vector, vector};
use crate::law::{Contact, RateFrame};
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

/// The deformations of a tile of bonds.
pub(super) type DeformationLanes<F> = [Lane<F>; LANES];

const LANES: usize = 11;

impl<F: Float> Deformation<F> {
    pub const LANES: usize = LANES;

    /// A stored tile's deformations, and its states.
    #[inline(always)]
    pub fn split(lanes: &[Lane<F>]) -> (&DeformationLanes<F>, &[Lane<F>]) {
        lanes.split_first_chunk().expect("a tile begins with its deformations")
    }

    #[inline(always)]
    pub fn split_mut(lanes: &mut [Lane<F>]) -> (&mut DeformationLanes<F>, &mut [Lane<F>]) {
        lanes.split_first_chunk_mut().expect("a tile begins with its deformations")
    }

    #[inline(always)]
    pub fn read([rest_overlap, twist, vectors @ ..]: &DeformationLanes<F>, k: usize) -> Self {
        let vectors = vectors.as_chunks().0;
        Self {
            rest_overlap: rest_overlap.0[k],
            normal: vector(&vectors[0], k),
            shear: vector(&vectors[1], k),
            bend: vector(&vectors[2], k),
            twist: twist.0[k],
        }
    }

    #[inline(always)]
    pub fn write(&self, [rest_overlap, twist, vectors @ ..]: &mut DeformationLanes<F>, k: usize) {
        let vectors = vectors.as_chunks_mut().0;
        (rest_overlap.0[k], twist.0[k]) = (self.rest_overlap, self.twist);
        set_vector(&mut vectors[0], k, self.normal);
        set_vector(&mut vectors[1], k, self.shear);
        set_vector(&mut vectors[2], k, self.bend);
    }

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

    /// The swing of the axis is taken from positions, and every increment in the frame of the
    /// middle of the step, whatever the integrator. A pair that turns as one body gathers none.
    #[inline(always)]
    pub fn advanced(&self, contact: &Contact<F>) -> Self {
        let (normal, elapsed, half) = (contact.normal, contact.elapsed, F::of(0.5));
        let frame = RateFrame::new(elapsed * half, (normal + self.normal) * half, normal);
        let ([first, second], lag) = (contact.spins, frame.lag);
        // The tangent of half the turn about the axis. Unlike a contact, a bond knows its last
        // normal, so half a turn on either side of the increment keeps lengths with no rescaling.
        let tangent = (first + second).dot(&frame.axis) * (lag * half);
        let shrink = F::ONE / (F::ONE + tangent * tangent);
        let turn = Turn { from: self.normal, to: normal, frame, tangent, shrink };
        let stretched = frame.along(contact.center_velocity) * (lag * half);
        let arms = [contact.arms[0] - stretched, contact.arms[1] - stretched];
        let turns = (first * arms[0] + second * arms[1]) * elapsed;
        let slip = (normal - self.normal) * (arms[0] + arms[1]) + frame.axis.cross(&turns);
        let rotation = (first - second) * elapsed;
        Self {
            rest_overlap: self.rest_overlap,
            normal,
            shear: turn.add(self.shear, slip),
            bend: turn.add(self.bend, rotation),
            twist: self.twist + frame.along(rotation),
        }
    }
}

/// How a bond has turned in a step.
struct Turn<F> {
    from: Vector3<F>,
    to: Vector3<F>,
    frame: RateFrame<F>,
    tangent: F,
    shrink: F,
}

impl<F: Float> Turn<F> {
    /// Turns a vector across the bond, and adds an increment half way.
    #[inline(always)]
    fn add(&self, stored: Vector3<F>, increment: Vector3<F>) -> Vector3<F> {
        let halfway = stored + self.from.cross(&stored) * self.tangent + increment;
        let flat = self.frame.flatten(halfway, self.to);
        (flat + self.to.cross(&flat) * self.tangent) * self.shrink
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
    /// A bond as it is made, free of stress.
    pub(crate) fn unstressed(contact: Contact<F>, dimensions: Dimensions) -> Self {
        Self { contact, deformation: Deformation::none(&contact), dimensions }
    }

    /// The same bond, after its grains have moved to `contact`.
    pub(crate) fn moved_to(&self, contact: Contact<F>) -> Self {
        Self { contact, deformation: self.deformation.advanced(&contact), ..*self }
    }

    /// The pair as a contact law would see it: normal, radii, masses, rates and temperatures.
    #[inline(always)]
    pub fn contact(&self) -> &Contact<F> {
        &self.contact
    }

    /// Whether the grains are spheres or discs.
    #[inline(always)]
    pub fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    /// The distance between the centres as made, in m.
    #[inline(always)]
    pub fn rest_length(&self) -> F {
        self.contact.radii[0] + self.contact.radii[1] - self.deformation.rest_overlap
    }

    /// How much longer it is than as made, in m; negative in compression.
    #[inline(always)]
    pub fn stretch(&self) -> F {
        self.deformation.rest_overlap - self.contact.overlap
    }

    /// The displacement across the bond at its middle, in m.
    #[inline(always)]
    pub fn shear(&self) -> Vector3<F> {
        self.deformation.shear
    }

    /// The rotation vector across the bond, in rad.
    #[inline(always)]
    pub fn bend(&self) -> Vector3<F> {
        self.deformation.bend
    }

    /// The rotation about the normal, in rad.
    #[inline(always)]
    pub fn twist(&self) -> F {
        self.deformation.twist
    }
}
