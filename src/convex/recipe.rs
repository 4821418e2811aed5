//! A shape as its user gave it, which is how it is saved, and the core that follows from that.

use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::core::Core;
use super::hull::{Hull, flat};
use super::polygon::{Polygon, outline};
use super::polytope::Polytope;
use super::round::Round;
use super::superquadric::Superquadric;
use super::{Convex, surface};
use crate::error::{at_most, finite_vector, positive, within};
use crate::geometry::{Aabb, Moments, principal_axes};
use crate::{Error, Result};

/// In least half-widths: the default rounding of edges, the least and the greatest.
const ROUNDINGS: [f64; 3] = [0.02, 0.001, 0.95];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Outline {
    Capsule { radius: f64, length: f64 },
    Cylinder { radius: f64, length: f64 },
    Tablet { radius: f64, band: f64, thickness: f64 },
    Cuboid(Vector3<f64>),
    Ellipsoid(Vector3<f64>),
    Superquadric(Vector3<f64>, [f64; 2]),
    Hull(Vec<Vector3<f64>>),
    Polygon(Vec<Vector3<f64>>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recipe {
    pub outline: Outline,
    /// `None` for the default.
    pub rounding: Option<f64>,
}

/// A core about its shape's centre of mass, along its principal axes.
pub(super) struct Made {
    pub core: Core,
    pub rounding: f64,
    /// Where its origin is in the frame in which the shape was given, and the rotation into that.
    pub center: Vector3<f64>,
    pub frame: UnitQuaternion<f64>,
}

fn size(name: &str, value: f64) -> Result<f64> {
    within(name, positive(name, value)?, 1e-30, 1e30)
}

/// The least of a shape's half-widths.
fn least(halves: &[f64]) -> Result<f64> {
    let least = halves.iter().copied().fold(f64::INFINITY, f64::min);
    if halves.iter().all(|half| least >= 1e-3 * half) { Ok(least) } else { Err(flat()) }
}

fn sizes(name: &str, values: Vector3<f64>) -> Result<Vector3<f64>> {
    values.iter().try_for_each(|&value| size(name, value).map(drop))?;
    least(values.as_slice()).and(Ok(values))
}

pub(super) fn check_points(points: &[Vector3<f64>]) -> Result<()> {
    at_most("the number of a shape's points", points.len(), Convex::MAX_POINTS)?;
    points.iter().try_for_each(|&point| finite_vector("a shape's point", point).map(drop))
}

impl Recipe {
    pub(super) fn scaled(&self, factor: f64) -> Self {
        let mut outline = self.outline.clone();
        match &mut outline {
            Outline::Capsule { radius, length } | Outline::Cylinder { radius, length } => {
                [radius, length].into_iter().for_each(|it| *it *= factor)
            }
            Outline::Tablet { radius, band, thickness } => {
                [radius, band, thickness].into_iter().for_each(|it| *it *= factor)
            }
            Outline::Cuboid(sizes)
            | Outline::Ellipsoid(sizes)
            | Outline::Superquadric(sizes, _) => *sizes *= factor,
            Outline::Hull(points) | Outline::Polygon(points) => {
                points.iter_mut().for_each(|it| *it *= factor)
            }
        }
        Self { outline, rounding: self.rounding.map(|radius| radius * factor) }
    }

    fn rounding(&self, halves: &[f64]) -> Result<f64> {
        let least = least(halves)?;
        let [usual, smallest, largest] = ROUNDINGS.map(|share| share * least);
        self.rounding.map_or(Ok(usual), |radius| {
            within("the radius of a shape's edges", radius, smallest * (1.0 - 1e-9), largest)
        })
    }

    fn smooth(&self, core: Core, rounding: f64) -> Result<(Core, f64)> {
        match self.rounding {
            Some(_) => Err(Error::invalid_input("the shape", "it has no edges to round")),
            None => Ok((core, rounding)),
        }
    }

    pub(super) fn make(&self) -> Result<Made> {
        let (core, rounding) = match self.outline {
            Outline::Capsule { radius, length } => {
                least(&[
                    size("a capsule's radius", radius)?,
                    0.5 * size("a capsule's length", length)?,
                ])?;
                within("a capsule's length, ends included,", length, 2.0 * radius, 1e30)?;
                self.smooth(Core::Round(Round::new(0.5 * length - radius, 0.0, None)), radius)?
            }
            Outline::Cylinder { radius, length } => {
                let half = 0.5 * size("a cylinder's length", length)?;
                let rounding = self.rounding(&[size("a cylinder's radius", radius)?, half])?;
                (Core::Round(Round::new(half - rounding, radius - rounding, None)), rounding)
            }
            Outline::Tablet { radius, band, thickness } => self.tablet(radius, band, thickness)?,
            Outline::Cuboid(lengths) => {
                let half = sizes("a cuboid's length", lengths)? * 0.5;
                let rounding = self.rounding(half.as_slice())?;
                (Core::Cuboid(half.add_scalar(-rounding)), rounding)
            }
            Outline::Ellipsoid(axes) => {
                self.smooth(Core::Ellipsoid(sizes("an ellipsoid's half-axis", axes)?), 0.0)?
            }
            Outline::Superquadric(axes, exponents) => {
                let axes = sizes("a superquadric's half-axis", axes)?;
                exponents.iter().try_for_each(|&it| {
                    within("a superquadric's exponent", it, 2.0, 10.0).map(drop)
                })?;
                self.smooth(Core::Superquadric(Superquadric { axes, exponents }), 0.0)?
            }
            Outline::Hull(ref points) => return self.polytope(points),
            Outline::Polygon(ref points) => return self.polygon(points),
        };
        Ok(Made { core, rounding, center: Vector3::zeros(), frame: UnitQuaternion::identity() })
    }

    fn tablet(&self, radius: f64, band: f64, thickness: f64) -> Result<(Core, f64)> {
        let (radius, half) =
            (size("a tablet's radius", radius)?, 0.5 * size("a tablet's thickness", thickness)?);
        let rise = half - 0.5 * size("the height of a tablet's band", band)?;
        within("the height of a tablet's cap", rise, 0.005 * radius, radius)?;
        let (rounding, dome) =
            (self.rounding(&[radius, half])?, (radius * radius + rise * rise) / (2.0 * rise));
        let (inner, inner_dome) = (radius - rounding, dome - rounding);
        let half_band = (inner_dome * inner_dome - inner * inner).max(0.0).sqrt() - (dome - half);
        if half_band < 0.0 {
            return Err(Error::invalid_value(
                "the radius of a tablet's edges",
                rounding,
                "small enough to leave a band",
            ));
        }
        Ok((Core::Round(Round::new(half_band, inner, Some(inner_dome))), rounding))
    }

    /// Shrinks the points along the first `axes`, so that rounding gives back their extents.
    fn shrunk(&self, points: &[Vector3<f64>], axes: usize) -> Result<(Vec<Vector3<f64>>, f64)> {
        let bounds = Aabb::around(points.iter().copied());
        let half = bounds.size() * 0.5;
        size("a shape's size", half.max())?;
        let rounding = self.rounding(&half.as_slice()[..axes])?;
        let kept = half.map(|half| if half > 0.0 { 1.0 - rounding / half } else { 0.0 });
        let shrink =
            |point: &Vector3<f64>| bounds.center() + (point - bounds.center()).component_mul(&kept);
        Ok((points.iter().map(shrink).collect(), rounding))
    }

    fn polytope(&self, points: &[Vector3<f64>]) -> Result<Made> {
        at_most("the number of a hull's vertices", points.len(), Convex::MAX_VERTICES)?;
        check_points(points)?;
        let core = |points: &[Vector3<f64>]| {
            Hull::around(points, usize::MAX)
                .map(|hull| Core::Polytope(Box::new(Polytope::new(hull))))
        };
        // Each step takes the points into the frame of some moments, and keeps track of that.
        let (mut center, mut frame) = (Vector3::zeros(), UnitQuaternion::identity());
        let mut refer =
            |points: &[Vector3<f64>], origin: Vector3<f64>, turn: UnitQuaternion<f64>| {
                (center, frame) = (center + frame * origin, frame * turn);
                points.iter().map(|point| turn.inverse() * (point - origin)).collect::<Vec<_>>()
            };
        let axes = |moments: &Moments| principal_axes(moments.inertia()).1;
        let middle = Aabb::around(points.iter().copied()).center();
        let points = refer(points, middle, UnitQuaternion::identity());
        let sharp = surface::moments(&core(&points)?, 0.0);
        let (points, rounding) = self.shrunk(&refer(&points, sharp.center(), axes(&sharp)), 3)?;
        let rounded = surface::moments(&core(&points)?, rounding);
        let core = core(&refer(&points, rounded.center(), axes(&rounded)))?;
        Ok(Made { core, rounding, center, frame })
    }

    fn polygon(&self, points: &[Vector3<f64>]) -> Result<Made> {
        at_most("the number of a polygon's corners", points.len(), Convex::MAX_VERTICES)?;
        check_points(points)?;
        let middle = Aabb::around(points.iter().copied()).center().xy();
        let corners = outline(
            &points.iter().map(|point| (point.xy() - middle).push(0.0)).collect::<Vec<_>>(),
        );
        let sharp = Polygon::new(corners);
        let area: f64 = sharp.edges().map(|[from, to]| 0.5 * from.cross(&to).z).sum();
        if area <= 2e-3 * sharp.size * sharp.size {
            return Err(flat());
        }
        let (corners, rounding) = self.shrunk(&sharp.corners, 2)?;
        let center =
            surface::moments(&Core::Polygon(Polygon::new(corners.clone())), rounding).center();
        let core =
            Core::Polygon(Polygon::new(corners.iter().map(|corner| corner - center).collect()));
        Ok(Made {
            core,
            rounding,
            center: center + middle.push(0.0),
            frame: UnitQuaternion::identity(),
        })
    }
}
