//! Grains with a convex shape. To the lists, such a grain is the sphere that holds it.

use nalgebra::{Matrix3, UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::Bodies;
use crate::Float;
use crate::convex::{Body, Convex, Leverage};

/// A grain's shape, at its size and as it is turned.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Posed {
    /// Names the shape in the [`Library`].
    pub key: u64,
    pub scale: f64,
    /// The core's axes in the world, as columns.
    pub axes: Matrix3<f64>,
    /// Of the sphere, or the disc, of equal volume.
    pub radius: f64,
    /// The mass over the moment of inertia, about each of those axes.
    pub ease: Vector3<f64>,
    /// From the core's frame to that of the rigid body.
    frame: UnitQuaternion<f64>,
    pub leverage: Leverage,
}

impl Posed {
    /// `frame` leads from the frame in which the shape was given to that of its rigid body, and
    /// `orientation` from there to the world's.
    pub fn new(
        shape: &Convex,
        [scale, radius, inertia_scale]: [f64; 3],
        [frame, orientation]: [UnitQuaternion<f64>; 2],
    ) -> Self {
        let (data, Leverage { any, normal, rocking }) = (&*shape.0, shape.0.leverage);
        let [any, normal, rocking] = [any, normal, rocking / scale].map(|it| it / inertia_scale);
        let mut posed = Self {
            key: data.key,
            scale,
            axes: Matrix3::zeros(),
            radius,
            ease: data.inertia.map(|moment| data.volume / (moment * scale * scale * inertia_scale)),
            frame: frame * data.frame,
            leverage: Leverage { any, normal, rocking },
        };
        posed.turn_to(&orientation);
        posed
    }

    /// From the frame in which its `shape` was given to the world's, with the scale.
    pub fn given_frame(&self, shape: &Convex) -> Matrix3<f64> {
        self.axes * shape.0.frame.inverse().to_rotation_matrix().matrix() * self.scale
    }

    #[inline(always)]
    pub fn turn_to(&mut self, orientation: &UnitQuaternion<f64>) {
        self.axes = (orientation * self.frame).to_rotation_matrix().into_inner();
    }
}

/// The shapes that grains have had, in the order of their keys.
#[derive(Clone, Debug, Default)]
pub(crate) struct Library(Vec<Convex>);

impl Library {
    pub fn iter(&self) -> impl Iterator<Item = &Convex> {
        self.0.iter()
    }

    pub fn add(&mut self, shape: &Convex) {
        if let Err(place) = self.0.binary_search_by_key(&shape.0.key, |each| each.0.key) {
            self.0.insert(place, shape.clone());
        }
    }

    #[inline]
    pub fn get(&self, key: u64) -> &Convex {
        &self.0[self.0.partition_point(|each| each.0.key < key)]
    }
}

impl<F: Float> Bodies<F> {
    pub fn give_shape(&mut self, slot: usize, shape: &Convex, posed: Posed) {
        self.library.add(shape);
        self.shapes.enable(self.balls.len())[slot] = Some(posed);
    }

    #[inline(always)]
    pub fn posed(&self, slot: usize) -> Option<&Posed> {
        self.shapes.values.get(slot)?.as_ref()
    }

    #[inline(always)]
    pub fn is_shaped(&self, slot: usize) -> bool {
        self.posed(slot).is_some()
    }

    pub fn has_shapes(&self) -> bool {
        self.shapes.values.iter().any(Option::is_some)
    }

    /// The radius that laws see: the sphere's own, or that of a shape's volume.
    #[inline]
    pub fn law_radius(&self, slot: usize) -> F {
        self.posed(slot).map_or(self.balls[slot].radius(), |posed| F::of(posed.radius))
    }

    /// The slot's shape, or its sphere as one.
    #[inline(always)]
    pub fn solid(&self, slot: usize) -> Body<'_> {
        match self.posed(slot) {
            Some(Posed { key, scale, axes, .. }) => self.library.get(*key).body(*scale, axes),
            None => Body::ball(self.balls[slot].radius().as_f64()),
        }
    }
}
