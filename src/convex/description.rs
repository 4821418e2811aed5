use std::f64::consts::PI;
use std::fmt;
use std::sync::{Arc, OnceLock};

use nalgebra::{Matrix3, UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::core::Core;
use super::hull::Hull;
use super::polygon::outline;
use super::recipe::{Made, Outline, Recipe, check_points};
use super::{Body, surface};
use crate::error::{at_most, finite_vector, within};
use crate::geometry::TriMesh;
use crate::{Error, Result};

/// A convex shape of your own, known by its farthest point in each direction. A closure is one.
pub trait Support {
    /// A point of the shape than which none is farther along the unit vector `direction`, in m.
    fn farthest(&self, direction: Vector3<f64>) -> Vector3<f64>;
}

impl<C: Fn(Vector3<f64>) -> Vector3<f64>> Support for C {
    fn farthest(&self, direction: Vector3<f64>) -> Vector3<f64> {
        self(direction)
    }
}

/// The shape of a grain: a convex core with rounded edges. Clones share their data.
///
/// Lengths are in m, and are those of the whole shape. Its least width must be at least a
/// thousandth of its greatest. To use it, make it a [`ClumpTemplate`](crate::clump::ClumpTemplate),
/// which also has its volume and inertia.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "Recipe", into = "Recipe")]
pub struct Convex(pub(crate) Arc<Data>);

pub(crate) struct Data {
    pub recipe: Recipe,
    /// A hash of the recipe, by which grains name their shape on every rank.
    pub key: u64,
    /// About the centre of mass, along the principal axes.
    pub core: Core,
    pub rounding: f64,
    /// The centre of mass in the frame in which the shape was given, and the rotation into that.
    pub center: Vector3<f64>,
    pub frame: UnitQuaternion<f64>,
    /// A polygon's are those of a prism 1 m thick.
    pub volume: f64,
    pub inertia: Vector3<f64>,
    pub bounding_radius: f64,
    pub leverage: Leverage,
    mesh: OnceLock<TriMesh>,
}

/// How readily turning lets a point of the surface give way, as a multiple of `1/m`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Leverage {
    /// To a force in any direction, and to one along the normal.
    pub any: f64,
    pub normal: f64,
    /// For each metre of overlap, by rocking on a flat part.
    pub rocking: f64,
}

impl Convex {
    /// The most vertices that a hull or a polygon may have.
    pub const MAX_VERTICES: usize = 1024;
    /// The most points that a hull may be made from.
    pub const MAX_POINTS: usize = 2_000_000;

    /// A cylinder along z with half a sphere at each end, which `length` includes.
    pub fn capsule(radius: f64, length: f64) -> Result<Self> {
        Self::of(Outline::Capsule { radius, length })
    }

    /// A cylinder along z.
    pub fn cylinder(radius: f64, length: f64) -> Result<Self> {
        Self::of(Outline::Cylinder { radius, length })
    }

    /// A biconvex tablet about z: a cylinder of height `band`, with two spherical caps that bring it
    /// to its whole `thickness`.
    pub fn tablet(radius: f64, band: f64, thickness: f64) -> Result<Self> {
        Self::of(Outline::Tablet { radius, band, thickness })
    }

    /// A box with these whole lengths along x, y and z.
    pub fn cuboid(lengths: impl Into<Vector3<f64>>) -> Result<Self> {
        Self::of(Outline::Cuboid(lengths.into()))
    }

    /// An ellipsoid with these half-axes along x, y and z.
    pub fn ellipsoid(half_axes: impl Into<Vector3<f64>>) -> Result<Self> {
        Self::of(Outline::Ellipsoid(half_axes.into()))
    }

    /// The solid `(|x/a|^m + |y/b|^m)^(n/m) + |z/c|^n ≤ 1`, for `half_axes` `[a, b, c]` and
    /// `exponents` `[n, m]` from 2 to 10. `[8, 2]` is nearly a cylinder, and `[8, 8]` nearly a box.
    pub fn superquadric(half_axes: impl Into<Vector3<f64>>, exponents: [f64; 2]) -> Result<Self> {
        Self::of(Outline::Superquadric(half_axes.into(), exponents))
    }

    /// The convex hull of `points`. It is an error if that has over
    /// [`MAX_VERTICES`](Self::MAX_VERTICES).
    pub fn hull(points: &[Vector3<f64>]) -> Result<Self> {
        check_points(points)?;
        let hull = Hull::around(points, Self::MAX_VERTICES)?;
        if !hull.is_whole {
            let cause = "it has over 1,024 vertices; `Convex::simplified_hull` keeps fewer";
            return Err(Error::invalid_input("the hull", cause));
        }
        Self::of(Outline::Hull(hull.vertices))
    }

    /// The hull of those of `points` that stand out the most, at most as many as `vertices`. For a
    /// scanned stone, pass its mesh's [`vertices`](TriMesh::vertices); 20 to 50 keep its corners.
    pub fn simplified_hull(points: &[Vector3<f64>], vertices: usize) -> Result<Self> {
        within("the number of a hull's vertices", vertices as f64, 4.0, Self::MAX_VERTICES as f64)?;
        check_points(points)?;
        Self::of(Outline::Hull(Hull::around(points, vertices)?.vertices))
    }

    /// A shape of your own. It is sampled once, at up to [`MAX_VERTICES`](Self::MAX_VERTICES) of its
    /// farthest points, so checkpoints and ranks need no code for it. Flat faces are exact. Curved
    /// ones get facets, which on a whole ball lie within 0.5% of its radius.
    pub fn from_support(shape: &impl Support) -> Result<Self> {
        Self::sampled(&|direction| shape.farthest(direction))
    }

    fn sampled(farthest: &dyn Fn(Vector3<f64>) -> Vector3<f64>) -> Result<Self> {
        let checked = |direction| finite_vector("a shape's farthest point", farthest(direction));
        Self::of(Outline::Hull(Hull::grow(&checked, Self::MAX_VERTICES, 1e-4)?.vertices))
    }

    /// The convex hull of points in the plane, for a world of [discs](crate::Dimensions::Discs).
    pub fn polygon(corners: &[[f64; 2]]) -> Result<Self> {
        at_most("the number of a shape's points", corners.len(), Self::MAX_POINTS)?;
        let points: Vec<_> = corners.iter().map(|&[x, y]| Vector3::new(x, y, 0.0)).collect();
        check_points(&points)?;
        Self::of(Outline::Polygon(outline(&points)))
    }

    /// The same shape with edges of this `radius`, from 0.1% to 95% of its least half-width. The
    /// default is 2%. It keeps its overall lengths. A shape without edges refuses this.
    pub fn rounded(&self, radius: f64) -> Result<Self> {
        Recipe { rounding: Some(radius), ..self.0.recipe.clone() }.try_into()
    }

    /// A few hundred triangles that show it, in the frame in which it was given.
    pub fn mesh(&self) -> &TriMesh {
        let Data { core, rounding, center, frame, mesh, .. } = &*self.0;
        mesh.get_or_init(|| {
            let mesh = surface::mesh(core, *rounding, |point| center + frame * point);
            mesh.expect("a shape that was accepted has a finite surface")
        })
    }

    #[inline(always)]
    pub(crate) fn body<'a>(&'a self, scale: f64, axes: &'a Matrix3<f64>) -> Body<'a> {
        Body { core: &self.0.core, scale, rounding: self.0.rounding * scale, axes }
    }

    pub(crate) fn scaled(&self, factor: f64) -> Result<Self> {
        self.0.recipe.scaled(factor).try_into()
    }

    pub(crate) fn is_planar(&self) -> bool {
        matches!(self.0.core, Core::Polygon(_))
    }

    fn of(outline: Outline) -> Result<Self> {
        Recipe { outline, rounding: None }.try_into()
    }
}

impl Support for Convex {
    /// In the frame in which it was given.
    fn farthest(&self, direction: Vector3<f64>) -> Vector3<f64> {
        let Data { core, rounding, center, frame, .. } = &*self.0;
        center + frame * surface_point(core, *rounding, frame.inverse() * direction)
    }
}

fn surface_point(core: &Core, rounding: f64, direction: Vector3<f64>) -> Vector3<f64> {
    let reach = core.reach(direction);
    reach.point + direction * (rounding + reach.height - reach.point.dot(&direction))
}

impl Leverage {
    /// `ease` is `m / I` about each axis.
    fn of(core: &Core, rounding: f64, ease: Vector3<f64>) -> Self {
        let [x, y, z] = core.flatness().into();
        let rocking = ease.component_mul(&Vector3::new(y.max(z), z.max(x), x.max(y))).max();
        let mut found = Self { rocking, ..Self::default() };
        // Directions just off the axes reach the corners of faces that lie along them.
        let parts = [-1.0, -0.5, -0.01, 0.01, 0.5, 1.0];
        let depth = if matches!(core, Core::Polygon(_)) { 0.0 } else { 1.0 };
        for k in 0..parts.len().pow(3) {
            let normal =
                Vector3::new(parts[k % 6], parts[k / 6 % 6], depth * parts[k / 36]).normalize();
            let arm = surface_point(core, rounding, normal);
            let (squares, lever) = (arm.component_mul(&arm), arm.cross(&normal));
            // The two eigenvalues of the point's mobility that are not zero have this sum and product.
            let sum = ease.dot(&(-squares).add_scalar(squares.sum()));
            let product = squares.sum() * squares.dot(&ease.yzx().component_mul(&ease.zxy()));
            let split = Some(0.25 * sum * sum - product).filter(|&split| split > 1e-12 * product);
            found.any = found.any.max(0.5 * sum + split.map_or(0.0, f64::sqrt));
            found.normal = found.normal.max(ease.dot(&lever.component_mul(&lever)));
        }
        found
    }
}

impl TryFrom<Recipe> for Convex {
    type Error = Error;

    fn try_from(recipe: Recipe) -> Result<Self> {
        let Made { core, rounding, center, frame } = recipe.make()?;
        let (volume, mut inertia) = if let Core::Ellipsoid(axes) = core {
            let (volume, squares) = (4.0 / 3.0 * PI * axes.product(), axes.component_mul(&axes));
            (volume, (squares.yzx() + squares.zxy()) * (0.2 * volume))
        } else {
            let moments = surface::moments(&core, rounding);
            (moments.measure, moments.inertia().diagonal())
        };
        let mut ease = inertia.map(|moment| volume / moment);
        if let Core::Polygon(_) = core {
            (inertia, ease) = (Vector3::repeat(inertia.z), Vector3::z() * ease.z);
        }
        let bytes = postcard::to_stdvec(&recipe).unwrap_or_default();
        let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Ok(Self(Arc::new(Data {
            key: bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix),
            bounding_radius: core.bounding_radius() + rounding,
            leverage: Leverage::of(&core, rounding, ease),
            mesh: OnceLock::new(),
            recipe,
            core,
            rounding,
            center,
            frame,
            volume,
            inertia,
        })))
    }
}

impl From<Convex> for Recipe {
    fn from(shape: Convex) -> Self {
        shape.0.recipe.clone()
    }
}

impl PartialEq for Convex {
    fn eq(&self, other: &Self) -> bool {
        self.0.recipe == other.0.recipe
    }
}

impl fmt::Debug for Convex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Convex");
        match &self.0.recipe.outline {
            Outline::Hull(points) | Outline::Polygon(points) => {
                fields.field("vertices", &points.len())
            }
            outline => fields.field("outline", outline),
        };
        fields.field("rounding", &self.0.rounding).finish()
    }
}
