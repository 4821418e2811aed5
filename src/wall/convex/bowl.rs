//! One part of a container: a plane, or the inside of a cylinder, a cone or a sphere.
//!
//! The solid is all that lies behind any of its tangent planes. Taking the tangent plane at the
//! grain's deepest point, again and again, never lessens the depth, and so climbs to a hollow.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;
use smallvec::SmallVec;

use super::{BISECTIONS, Hollow, Meetings, Visitor};
use crate::convex::{Meeting, perpendicular, spread};

const MOST_CLIMBS: usize = 40;

/// Each unit vector `u` across the axis has the tangent plane `n · (x - origin) + clearance = 0`,
/// where `n = lean u + rise axis`. A sphere has no axis, and a plane no lean.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bowl {
    pub origin: Vector3<f64>,
    pub axis: Vector3<f64>,
    pub lean: f64,
    pub rise: f64,
    pub clearance: f64,
}

impl Bowl {
    pub(super) fn flat(origin: Vector3<f64>, normal: Vector3<f64>) -> Self {
        Self { origin, axis: normal, lean: 0.0, rise: 1.0, clearance: 0.0 }
    }

    pub(super) fn sphere(origin: Vector3<f64>, radius: f64) -> Self {
        Self { origin, axis: Vector3::zeros(), lean: -1.0, rise: 0.0, clearance: radius }
    }

    fn across(&self, vector: Vector3<f64>) -> Vector3<f64> {
        vector - self.axis * vector.dot(&self.axis)
    }

    /// `offset` leads from the origin to the grain's centre.
    fn against(&self, grain: &Visitor<'_>, offset: Vector3<f64>, outward: Vector3<f64>) -> Meeting {
        let normal = outward * self.lean + self.axis * self.rise;
        grain.body.against(normal, normal.dot(&offset) + self.clearance)
    }

    pub(super) fn meet(
        &self,
        grain: &Visitor<'_>,
        (center, known): (Vector3<f64>, &[Vector3<f64>]),
        (part, shift): (u32, Vector3<f64>),
        found: &mut Meetings,
    ) {
        let (offset, first) = (center - self.origin, found.hollows.len());
        let off_axis = self.across(offset).norm();
        let distance = self.lean * off_axis + self.rise * offset.dot(&self.axis) + self.clearance;
        if distance >= grain.bounding_radius + grain.reach {
            return;
        }
        let hollow = |meeting: Meeting| Hollow {
            meeting,
            spread: spread(&grain.body, None, meeting.normal),
            part,
            shift,
        };
        if self.lean == 0.0 {
            let meeting = self.against(grain, offset, Vector3::zeros());
            return found.hollows.extend((meeting.overlap > -grain.reach).then(|| hollow(meeting)));
        }
        let width = if off_axis > grain.bounding_radius {
            (grain.bounding_radius / off_axis).asin()
        } else {
            0.8 * PI
        };
        let known = known.iter().filter_map(|&normal| self.across(-normal).try_normalize(1e-6));
        let mut outwards = SmallVec::<[Vector3<f64>; 8]>::new();
        for seed in known.chain(self.seeds(offset, width)) {
            let (outward, meeting) = self.climb(grain, offset, seed);
            if meeting.overlap > -grain.reach
                && outwards.iter().all(|other| (other - outward).norm() > 1e-3 * width)
            {
                outwards.push(outward);
                found.hollows.push(hollow(meeting));
            }
        }
        for (second, &to) in outwards.iter().enumerate() {
            for (place, &from) in outwards[..second].iter().enumerate() {
                let is_between = |other: &Vector3<f64>| (from - other).dot(&(to - other)) < 0.0;
                if from.dot(&to) > 0.0 && !outwards.iter().any(is_between) {
                    let saddle = self.saddle(grain, offset, [from, to]);
                    found.saddles.extend(
                        (saddle.overlap > -grain.reach)
                            .then_some(([first + place, first + second], saddle)),
                    );
                }
            }
        }
    }

    /// Directions across the angle that the grain fills, which is `width` to either side.
    fn seeds(&self, offset: Vector3<f64>, width: f64) -> impl Iterator<Item = Vector3<f64>> {
        let is_sphere = self.axis == Vector3::zeros();
        let any = || if is_sphere { Vector3::z() } else { perpendicular(self.axis) };
        let middle = self.across(offset).try_normalize(1e-9 * offset.norm()).unwrap_or_else(any);
        let aside = if is_sphere { perpendicular(middle) } else { self.axis.cross(&middle) };
        // None is in the very middle, where a face that lies flat has its saddle.
        let shares: &[f64] = if is_sphere {
            &[1.0, 0.3, 1.0, 1.0, 0.35, 1.0, 1.0, 0.4, 1.0]
        } else {
            &[1.0, -1.0, 0.3, -0.35]
        };
        (0..).zip(shares).map(move |(k, share): (u8, _)| {
            let (across, along) =
                if is_sphere { (TAU * (f64::from(k) + 0.3) / 9.0).sin_cos() } else { (0.0, 1.0) };
            let (sin, cos) = (share * width).sin_cos();
            middle * cos + (aside * along + middle.cross(&aside) * across) * sin
        })
    }

    fn climb(
        &self,
        grain: &Visitor<'_>,
        offset: Vector3<f64>,
        mut outward: Vector3<f64>,
    ) -> (Vector3<f64>, Meeting) {
        let mut meeting = self.against(grain, offset, outward);
        for _ in 0..MOST_CLIMBS {
            // From the core's point, a ball or a rounded corner is there at once.
            let deepest = offset
                + meeting.arm
                + meeting.normal * (grain.body.rounding - 0.5 * meeting.overlap);
            let next = self.across(deepest).try_normalize(1e-9 * grain.size).unwrap_or(outward);
            if (next - outward).norm_squared() < 1e-16 {
                break;
            }
            (outward, meeting) = (next, self.against(grain, offset, next));
        }
        (outward, meeting)
    }

    /// The least depth on the way from one hollow to the next.
    fn saddle(
        &self,
        grain: &Visitor<'_>,
        offset: Vector3<f64>,
        [mut from, mut to]: [Vector3<f64>; 2],
    ) -> Meeting {
        let (way, mut meeting) = (to - from, Meeting::default());
        for _ in 0..BISECTIONS {
            let middle = (from + to).normalize();
            meeting = self.against(grain, offset, middle);
            let drawn = self.across(offset + meeting.arm);
            *(if (drawn - middle * drawn.dot(&middle)).dot(&way) < 0.0 {
                &mut from
            } else {
                &mut to
            }) = middle;
        }
        meeting
    }
}
