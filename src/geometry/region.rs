use std::f64::consts::PI;
use std::sync::Arc;

use nalgebra::{Vector2, Vector3};
use serde::{Deserialize, Serialize};

use super::{Aabb, Axis, Combination, Solid};
use crate::error::{at_most, finite_vector, positive, within};
use crate::{Error, Result};

/// A bounded part of space, to fill, to drain or to measure in. Lengths are in m.
///
/// In a two-dimensional world it stands for its section by the plane `z = 0`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Form", into = "Form")]
pub struct Region(pub(crate) Form);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Form {
    Cuboid(Aabb),
    Cylinder { start: Vector3<f64>, end: Vector3<f64>, radius: f64 },
    Sphere { center: Vector3<f64>, radius: f64 },
    Mesh(Solid),
    Combined(Arc<Combination>),
}

impl Region {
    /// The box from its lowest corner to its highest.
    pub fn cuboid(min: impl Into<Vector3<f64>>, max: impl Into<Vector3<f64>>) -> Result<Self> {
        Form::Cuboid(Aabb::new(min, max)).try_into()
    }

    /// The cylinder whose axis runs from `start` to `end`.
    pub fn cylinder(
        start: impl Into<Vector3<f64>>,
        end: impl Into<Vector3<f64>>,
        radius: f64,
    ) -> Result<Self> {
        Form::Cylinder { start: start.into(), end: end.into(), radius }.try_into()
    }

    /// The inside of a sphere.
    pub fn sphere(center: impl Into<Vector3<f64>>, radius: f64) -> Result<Self> {
        Form::Sphere { center: center.into(), radius }.try_into()
    }

    /// The inside of a closed mesh.
    pub fn mesh(solid: Solid) -> Self {
        Self(Form::Mesh(solid))
    }

    /// All that is in either region. One region may be made of up to 64.
    ///
    /// A new grain lies wholly in one of the two, so let them overlap by a grain where they join.
    pub fn union(self, other: Self) -> Result<Self> {
        Form::Combined(Arc::new(Combination::new([self, other], true))).try_into()
    }

    /// What is in this region and not in the `other`, which must leave something of it.
    pub fn difference(self, other: Self) -> Result<Self> {
        Form::Combined(Arc::new(Combination::new([self, other], false))).try_into()
    }

    /// Whether the point is inside or on the surface. On a mesh it may count either way.
    pub fn contains(&self, point: impl Into<Vector3<f64>>) -> bool {
        let point = point.into();
        match &self.0 {
            Form::Cuboid(bounds) => bounds.contains(point),
            Form::Mesh(solid) => solid.contains(point),
            Form::Combined(both) => both.contains(point),
            _ => self.signed_distance(point) <= 0.0,
        }
    }

    /// The distance to the surface: negative inside, infinite if the point is not finite. Near where
    /// the parts of a union or a difference meet, its size may be too small.
    pub fn signed_distance(&self, point: impl Into<Vector3<f64>>) -> f64 {
        let point = point.into();
        if !point.iter().all(|x| x.is_finite()) {
            return f64::INFINITY;
        }
        match &self.0 {
            Form::Cuboid(bounds) => {
                let beyond = (bounds.min() - point).sup(&(point - bounds.max()));
                beyond.sup(&Vector3::zeros()).norm() + beyond.max().min(0.0)
            }
            Form::Cylinder { start, end, radius } => {
                let length = (end - start).norm();
                let (axis, offset) = ((end - start) / length, point - start);
                let along = offset.dot(&axis);
                let across = (offset - axis * along).norm();
                let beyond = Vector2::new(across - radius, (-along).max(along - length));
                beyond.sup(&Vector2::zeros()).norm() + beyond.max().min(0.0)
            }
            Form::Sphere { center, radius } => (point - center).norm() - radius,
            Form::Mesh(solid) => solid.signed_distance(point),
            Form::Combined(both) => both.signed_distance(point),
        }
    }

    /// The volume, in m³. What the parts of a union or a difference share is sampled, to about 0.1%.
    pub fn volume(&self) -> f64 {
        match &self.0 {
            Form::Cuboid(bounds) => bounds.size().product(),
            Form::Cylinder { start, end, radius } => PI * radius * radius * (end - start).norm(),
            Form::Sphere { radius, .. } => 4.0 / 3.0 * PI * radius.powi(3),
            Form::Mesh(solid) => solid.volume(),
            Form::Combined(both) => both.measure(both.parts.each_ref().map(Self::volume), false),
        }
    }

    /// The area of its section by the plane `z = 0`, in m². A cylinder must lie along z or at
    /// right angles to it.
    pub fn section_area(&self) -> Result<f64> {
        let spans = |low: f64, high: f64| f64::from(low.min(high) <= 0.0 && 0.0 <= low.max(high));
        let squared_half_chord = |radius: f64, z: f64| (radius * radius - z * z).max(0.0);
        match &self.0 {
            Form::Cuboid(bounds) => {
                Ok(bounds.size().xy().product() * spans(bounds.min().z, bounds.max().z))
            }
            Form::Cylinder { start, end, radius } if start.xy() == end.xy() => {
                Ok(PI * radius * radius * spans(start.z, end.z))
            }
            Form::Cylinder { start, end, radius } if start.z == end.z => {
                Ok(2.0 * squared_half_chord(*radius, start.z).sqrt() * (end - start).norm())
            }
            Form::Cylinder { .. } => {
                Err(Error::unsupported("a region that is a tilted cylinder, in two dimensions"))
            }
            Form::Sphere { center, radius } => Ok(PI * squared_half_chord(*radius, center.z)),
            Form::Mesh(solid) => Ok(section_area(solid)),
            Form::Combined(both) => {
                Ok(both
                    .measure([both.parts[0].section_area()?, both.parts[1].section_area()?], true))
            }
        }
    }

    /// The smallest box that holds it.
    pub fn bounds(&self) -> Aabb {
        match &self.0 {
            Form::Cuboid(bounds) => *bounds,
            Form::Cylinder { start, end, radius } => {
                let axis = (end - start).normalize();
                let rim = axis.map(|cosine| radius * (1.0 - cosine * cosine).max(0.0).sqrt());
                Aabb::new(start.inf(end) - rim, start.sup(end) + rim)
            }
            Form::Sphere { center, radius } => Aabb::new(*center, *center).grown(*radius),
            Form::Mesh(solid) => solid.bounds(),
            Form::Combined(both) => both.bounds(),
        }
    }
}

/// The shoelace formula over the segments in which the plane cuts the outward-wound triangles.
fn section_area(solid: &Solid) -> f64 {
    let origin = solid.bounds().center().xy();
    // A solid that stands on the plane has its base for a section.
    let rests_on_plane = solid.bounds().min().z == 0.0;
    let is_above = |corner: Vector3<f64>| corner.z > 0.0 || corner.z == 0.0 && !rests_on_plane;
    let mut area = 0.0;
    for [a, b, c] in solid.mesh().triangles() {
        let mut ends = [Vector2::zeros(); 2];
        for (from, to) in [(a, b), (b, c), (c, a)] {
            if is_above(from) != is_above(to) {
                let cut = from + (to - from) * (from.z / (from.z - to.z));
                ends[usize::from(is_above(to))] = cut.xy() - origin;
            }
        }
        area += 0.5 * ends[0].perp(&ends[1]);
    }
    area.abs()
}

impl TryFrom<Form> for Region {
    type Error = Error;

    fn try_from(form: Form) -> Result<Self> {
        let length = |name: &str, value| within(name, positive(name, value)?, 1e-30, 1e30);
        match &form {
            Form::Cuboid(bounds) => {
                for axis in Axis::ALL {
                    let name = format!("a region's length along {axis}");
                    length(&name, bounds.size()[axis.index()])?;
                }
            }
            Form::Cylinder { start, end, radius } => {
                length("a region's length", (end - start).norm())?;
                length("a region's radius", *radius)?;
            }
            Form::Sphere { center, radius } => {
                finite_vector("a region's center", *center)?;
                length("a region's radius", *radius)?;
            }
            Form::Mesh(_) => {}
            Form::Combined(both) => {
                at_most(
                    "the number of parts of a region",
                    both.part_count(),
                    Combination::MAX_PARTS,
                )?;
                let volumes = both.parts.each_ref().map(Self::volume);
                let is_taken = !both.is_union && both.measure(volumes, false) < 1e-3 * volumes[0];
                if is_taken {
                    return Err(Error::invalid_input(
                        "a difference of regions",
                        "it leaves less than a thousandth",
                    ));
                }
            }
        }
        Ok(Self(form))
    }
}

impl From<Region> for Form {
    fn from(region: Region) -> Self {
        region.0
    }
}
