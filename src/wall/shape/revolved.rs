//! What cylinders, cones and discs share: straight lines swept about an axis.

use std::any::Any;
use std::f64::consts::FRAC_PI_2;

use nalgebra::{Vector2, Vector3};
use serde::{Deserialize, Serialize};

use super::drawing::{SECTORS, lathe, perpendicular};
use super::{Cone, Cylinder, Disc, Shape, Side, Touch};
use crate::error::{direction, finite_vector, non_negative, positive};
use crate::geometry::{Aabb, TriMesh};
use crate::wall::convex::{Bowl, Relief};
use crate::{Error, Result};

/// A surface as its user gave it, which is how it is saved.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Outline {
    InfiniteCylinder {
        point: Vector3<f64>,
        axis: Vector3<f64>,
        radius: f64,
        side: Side,
    },
    InfiniteCone {
        apex: Vector3<f64>,
        axis: Vector3<f64>,
        half_angle: f64,
        side: Side,
    },
    /// Capped if it has a side.
    Frustum {
        ends: [(Vector3<f64>, f64); 2],
        side: Option<Side>,
    },
    Disc {
        center: Vector3<f64>,
        normal: Vector3<f64>,
        hole_radius: f64,
        radius: f64,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Outline", into = "Outline")]
pub(crate) struct Revolved {
    outline: Outline,
    origin: Vector3<f64>,
    axis: Vector3<f64>,
    /// End to end, with the outside on the right.
    profile: Vec<Line>,
    /// `None` for a sheet.
    side: Option<Side>,
}

/// A piece of a line in the plane of (radius, height).
#[derive(Clone, Copy, Debug, PartialEq)]
struct Line {
    through: Vector2<f64>,
    along: Vector2<f64>,
    span: [f64; 2],
}

/// A normal in the plane of (radius, height), and a distance along it.
type Push = (Vector2<f64>, f64);

impl Line {
    fn between(from: Vector2<f64>, to: Vector2<f64>) -> Self {
        let length = (to.x - from.x).hypot(to.y - from.y);
        Self { through: from, along: (to - from) / length, span: [0.0, length] }
    }

    fn at(&self, distance: f64) -> Vector2<f64> {
        self.through + self.along * distance
    }

    /// The outward normal, and the signed distance from the whole line.
    fn outward(&self, point: Vector2<f64>) -> Push {
        let normal = Vector2::new(self.along.y, -self.along.x);
        (normal, (point - self.through).dot(&normal))
    }

    fn inward(&self, point: Vector2<f64>) -> Push {
        let (normal, distance) = self.outward(point);
        (-normal, -distance)
    }

    /// From the nearest point of the piece, on either side.
    fn nearest(&self, point: Vector2<f64>) -> Push {
        let (normal, height) = self.outward(point);
        let along = (point - self.through).dot(&self.along);
        let beyond = along - along.max(self.span[0]).min(self.span[1]);
        if beyond == 0.0 {
            return (if height < 0.0 { -normal } else { normal }, height.abs());
        }
        let distance = height.hypot(beyond);
        (normal * (height / distance) + self.along * (beyond / distance), distance)
    }
}

impl TryFrom<Outline> for Revolved {
    type Error = Error;

    fn try_from(outline: Outline) -> Result<Self> {
        let (origin, axis, profile, side) = match outline {
            Outline::InfiniteCylinder { point, axis, radius, side } => {
                let through = Vector2::x() * positive("a cylinder's radius", radius)?;
                let span = [f64::NEG_INFINITY, f64::INFINITY];
                (point, axis, vec![Line { through, along: Vector2::y(), span }], Some(side))
            }
            Outline::InfiniteCone { apex, axis, half_angle, side } => {
                let name = "a cone's half angle";
                if positive(name, half_angle)? >= FRAC_PI_2 {
                    return Err(Error::invalid_value(name, half_angle, "below π/2, in radians"));
                }
                let along = Vector2::new(half_angle.sin(), half_angle.cos());
                let line = Line { through: Vector2::zeros(), along, span: [0.0, f64::INFINITY] };
                (apex, axis, vec![line], Some(side))
            }
            Outline::Frustum { ends: [(start, first), (end, last)], side } => {
                non_negative("a cone's radius", first)?;
                non_negative("a cone's radius", last)?;
                positive("a cone's larger radius", first.max(last))?;
                let height = positive("the distance between a shape's ends", (end - start).norm())?;
                let mut corners = vec![Vector2::new(first, 0.0), Vector2::new(last, height)];
                if side.is_some() {
                    corners.insert(0, Vector2::zeros());
                    corners.push(Vector2::y() * height);
                    corners.dedup();
                }
                let lines = corners.windows(2).map(|ends| Line::between(ends[0], ends[1]));
                (start, end - start, lines.collect(), side)
            }
            Outline::Disc { center, normal, hole_radius, radius } => {
                positive("a disc's radius", radius)?;
                let name = "the radius of a disc's hole";
                if non_negative(name, hole_radius)? >= radius {
                    let requirement = format!("below the disc's radius, {radius:?}");
                    return Err(Error::invalid_value(name, hole_radius, requirement));
                }
                let line = Line::between(Vector2::x() * radius, Vector2::x() * hole_radius);
                (center, normal, vec![line], None)
            }
        };
        let origin = finite_vector("a shape's position", origin)?;
        Ok(Self { outline, origin, axis: direction("a shape's axis", axis)?, profile, side })
    }
}

impl From<Revolved> for Outline {
    fn from(surface: Revolved) -> Self {
        surface.outline
    }
}

impl Revolved {
    /// The surface inside a cylinder, a cone or a disc.
    pub fn of(shape: &dyn Shape) -> Option<&Self> {
        let shape = shape as &dyn Any;
        (shape.downcast_ref().map(|Cylinder(surface)| surface))
            .or_else(|| shape.downcast_ref().map(|Cone(surface)| surface))
            .or_else(|| shape.downcast_ref().map(|Disc(surface)| surface))
    }

    /// The axis, if the surface is a cylinder with ends.
    pub fn cylinder_axis(&self) -> Option<Vector3<f64>> {
        matches!(self.outline, Outline::Frustum { ends: [(_, a), (_, b)], .. } if a == b)
            .then_some(self.axis)
    }

    /// The distance from `center` at which two touched parts join, after its gradient.
    pub fn crease(
        &self,
        center: Vector3<f64>,
        near: &Touch,
        far: &Touch,
    ) -> Option<(Vector3<f64>, f64)> {
        if self.side.is_none() {
            let ends =
                self.profile[0].span.map(|end| self.way_round(center, self.profile[0].at(end)));
            return ends.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        }
        // Faces at a right angle or less are two whole contacts, as in a box.
        let cosine = near.normal.dot(&far.normal);
        if cosine < 1e-9 {
            return None;
        }
        let rise = near.distance - cosine * far.distance;
        let across = near.normal - far.normal * cosine;
        if rise <= 0.0 || across.norm_squared() < 1e-24 {
            return Some((far.normal, far.distance));
        }
        let offset = far.normal * far.distance + across * (rise / across.norm_squared());
        Some((offset.normalize(), offset.norm()))
    }

    /// As [`crease`](Self::crease), for the two sides of a sheet, which join round its `rim`.
    ///
    /// Outside the rim it is the distance of the rim's far side. Within, it is rounded off so as
    /// to be smooth on the axis. A small hole then fades into a whole sheet, or into an apex.
    fn way_round(&self, center: Vector3<f64>, rim: Vector2<f64>) -> (Vector3<f64>, f64) {
        let offset = center - self.origin;
        let (height, aside) =
            (offset.dot(&self.axis) - rim.y, self.axis.cross(&offset).cross(&self.axis));
        let (radius, off_axis) = (rim.x.max(0.0), aside.norm());
        let width = if off_axis < radius {
            1.5 * radius + 0.5 * off_axis * off_axis / radius
        } else {
            radius + off_axis
        };
        let distance = (width * width + height * height).sqrt().max(1e-150);
        let outward = aside * (width / off_axis.max(radius).max(1e-150));
        ((outward + self.axis * height) / distance, distance)
    }

    /// Line `k` is part `2k` on the grain's side of the axis, and part `2k + 1` across it.
    pub fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        let offset = center - self.origin;
        let height = offset.dot(&self.axis);
        // Unlike a subtraction, this stays at right angles to the axis when it is all round-off.
        let aside = self.axis.cross(&offset).cross(&self.axis);
        let point = Vector2::new(aside.norm(), height);
        let mut report = |part: usize, (normal, distance): Push| {
            if distance < range {
                let radial =
                    if point.x > 1e-150 { aside / point.x } else { perpendicular(self.axis) };
                let normal = radial * normal.x + self.axis * normal.y;
                found.push(Touch::new(normal, distance).on_part(part as u32));
            }
        };
        let push = match self.side {
            Some(Side::Outside) => {
                let (index, push) = self.nearest_of_solid(point);
                return report(2 * index, push);
            }
            Some(Side::Inside) => Line::inward,
            None => Line::nearest,
        };
        for (index, line) in self.profile.iter().enumerate() {
            let near = push(line, point);
            report(2 * index, near);
            // A grain seated in a throat touches a whole ring. A second contact, opposite the
            // first, lets it rest there; with one it would be thrown from side to side.
            if near.0.x < 0.0 && near.1 < range {
                let (normal, distance) = push(line, Vector2::new(-point.x, point.y));
                report(2 * index + 1, (Vector2::new(-normal.x, normal.y), distance));
            }
        }
    }

    fn nearest_of_solid(&self, point: Vector2<f64>) -> (usize, Push) {
        let lines = || self.profile.iter().enumerate();
        let by_distance = |a: &(usize, Push), b: &(usize, Push)| a.1.1.total_cmp(&b.1.1);
        let shallowest = lines().map(|(k, line)| (k, line.outward(point))).max_by(by_distance);
        let (index, (normal, height)) = shallowest.expect("a profile has a line");
        if height <= 0.0 {
            return (index, (normal, height));
        }
        let facing = lines().filter(|(_, line)| line.outward(point).1 > 0.0);
        let nearest = facing.map(|(k, line)| (k, line.nearest(point))).min_by(by_distance);
        nearest.unwrap_or((index, (normal, height)))
    }

    pub fn bounds(&self) -> Aabb {
        let spread = Vector3::from_fn(|k, _| self.axis[(k + 1) % 3].hypot(self.axis[(k + 2) % 3]));
        let reach = match self.outline {
            Outline::InfiniteCone { .. } => return Aabb::EVERYWHERE,
            Outline::InfiniteCylinder { radius, .. } => {
                self.axis.map(|component| if component == 0.0 { radius } else { f64::INFINITY })
            }
            Outline::Frustum { .. } | Outline::Disc { .. } => {
                let rings = self.profile.iter().flat_map(|line| line.span.map(|end| line.at(end)));
                return Aabb::around(rings.flat_map(|ring| {
                    [-ring.x, ring.x].map(|r| self.origin + self.axis * ring.y + spread * r)
                }));
            }
        };
        Aabb::new(self.origin - reach, self.origin + reach)
    }

    /// The surface as convex grains meet it, unless that takes a [`fine_mesh`](Self::fine_mesh).
    pub fn relief(&self) -> Option<Relief<'static>> {
        let (origin, axis) = (self.origin, self.axis);
        let bowl = |(line, index): (&Line, u32)| {
            let (normal, clearance) = line.inward(Vector2::zeros());
            (2 * index, Bowl { origin, axis, lean: normal.x, rise: normal.y, clearance })
        };
        let post = |length: f64, radius| Relief::Post {
            center: if length.is_finite() { origin + axis * (0.5 * length) } else { origin },
            axis,
            half_length: 0.5 * length,
            radius,
        };
        match (self.side?, self.outline) {
            (Side::Inside, _) => {
                Some(Relief::Bowls(self.profile.iter().zip(0..).map(bowl).collect()))
            }
            (_, Outline::InfiniteCylinder { radius, .. }) => Some(post(f64::INFINITY, radius)),
            (_, Outline::Frustum { ends: [(start, a), (end, b)], .. }) if a == b => {
                Some(post((end - start).norm(), a))
            }
            _ => None,
        }
    }

    /// Facets within 0.014% of the radius. An endless cone is cut 100 m from its apex.
    pub fn fine_mesh(&self) -> Option<TriMesh> {
        self.facets(&Aabb::new(self.origin, self.origin).grown(100.0), 4 * SECTORS)
    }

    pub fn tessellate(&self, view: &Aabb) -> Option<TriMesh> {
        self.facets(view, SECTORS)
    }

    fn facets(&self, view: &Aabb, sectors: u32) -> Option<TriMesh> {
        let first = self.profile[0];
        let mut corners = vec![first.through];
        if first.span[1].is_finite() {
            corners.extend(self.profile.iter().map(|line| line.at(line.span[1])));
            let widest = corners.iter().map(|corner| corner.x).fold(0.0, f64::max);
            // An apex must close exactly.
            corners.iter_mut().filter(|corner| corner.x < 1e-12 * widest).for_each(|c| c.x = 0.0);
        } else {
            let offsets = view.is_bounded().then(|| view.corners().map(|c| c - self.origin))?;
            let along = offsets.map(|offset| offset.dot(&self.axis) / first.along.y);
            let farthest = offsets.iter().map(Vector3::norm).fold(0.0, f64::max);
            let low = along.into_iter().fold(f64::INFINITY, f64::min).max(first.span[0]);
            let high = along.into_iter().fold(f64::NEG_INFINITY, f64::max).min(farthest);
            corners = (low < high).then(|| vec![first.at(low), first.at(high)])?;
        }
        lathe(self.origin, self.axis, &corners, sectors)
    }
}

/// Implements `Shape` for a wrapper of [`Revolved`].
macro_rules! revolved_shape {
    ($name:ident) => {
        impl $crate::wall::Shape for $name {
            fn touches(
                &self,
                center: Vector3<f64>,
                range: f64,
                found: &mut Vec<$crate::wall::Touch>,
            ) {
                self.0.touches(center, range, found);
            }

            fn bounds(&self) -> $crate::geometry::Aabb {
                self.0.bounds()
            }

            fn tessellate(
                &self,
                view: &$crate::geometry::Aabb,
            ) -> Option<$crate::geometry::TriMesh> {
                self.0.tessellate(view)
            }
        }
    };
}

pub(super) use revolved_shape;
