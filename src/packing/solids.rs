//! The true shapes of new grains, which pack far closer than the spheres around them.

use nalgebra::{Matrix3, Vector3};

use super::{Candidate, Space};
use crate::convex::{Approach, Body, Convex, Meeting};
use crate::geometry::Ball;

/// One of a grain's spheres with its padding, and the shape that it stands for, if any.
#[derive(Clone, Copy)]
pub(super) struct Solid<'a> {
    pub ball: Ball,
    /// With its scale and its axes.
    shape: Option<(&'a Convex, f64, Matrix3<f64>)>,
}

impl Solid<'_> {
    /// A shape gets the padding that its sphere has.
    fn body(&self) -> Body<'_> {
        let Some((shape, scale, axes)) = &self.shape else { return Body::ball(self.ball.radius()) };
        let (body, padding) =
            (shape.body(*scale, axes), self.ball.radius() - shape.0.bounding_radius * scale);
        Body { rounding: body.rounding + padding, ..body }
    }
}

impl Space<'_> {
    pub(super) fn solid(&self, grain: &Candidate, ball: Ball) -> Solid<'_> {
        let axes =
            |shape: &Convex| (grain.orientation * shape.0.frame).to_rotation_matrix().into_inner();
        let shape =
            self.supply.convex(grain).map(|shape| (shape, self.supply.scale(grain), axes(shape)));
        Solid { ball, shape }
    }

    /// Where two solids overlap. `normal` is zero, or what the last call for them left there.
    pub(super) fn meeting(
        &self,
        [a, b]: [&Solid<'_>; 2],
        normal: &mut Vector3<f64>,
    ) -> Option<Meeting> {
        let offset = self.domain.separation(b.ball.center(), a.ball.center());
        if offset.norm() >= a.ball.radius() + b.ball.radius() {
            return None;
        }
        let size = a.ball.radius().min(b.ball.radius());
        let approach = Approach { bodies: [a.body(), b.body()], offset, reach: 0.0, size };
        let found = match *normal == Vector3::zeros() {
            true => approach.find(self.supply.axes() == 2),
            false => approach.descend(*normal),
        };
        *normal = found.map_or_else(|parting| parting.0, |meeting| meeting.normal);
        found.ok()
    }
}
