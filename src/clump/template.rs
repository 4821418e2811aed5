use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::{shares, union};
use crate::convex::Convex;
use crate::error::{at_most, finite_vector, positive, within};
use crate::geometry::{Aabb, Ball, principal_axes};
use crate::{Error, Result};

/// The shape of a rigid grain made of spheres, which may overlap, or of a [`Convex`] one. Clones share
/// their data.
///
/// Volume and inertia are those of the union, so overlap counts once. They are within 0.1%.
///
/// ```
/// use grainfall::{clump::ClumpTemplate, geometry::Ball};
///
/// let pair = ClumpTemplate::new(&[Ball::new([0.0; 3], 1.0), Ball::new([1.0, 0.0, 0.0], 1.0)])?;
/// assert!((pair.volume() - 2.25 * std::f64::consts::PI).abs() < 1e-3);
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Data", into = "Data")]
pub struct ClumpTemplate(Arc<Data>, Arc<OnceLock<Vec<f64>>>);

impl PartialEq for ClumpTemplate {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Data {
    pub members: Vec<Ball>,
    pub volume: f64,
    pub principal_inertia: Vector3<f64>,
    pub center_of_mass: Vector3<f64>,
    pub orientation: UnitQuaternion<f64>,
    #[serde(default)]
    pub shape: Option<Convex>,
}

impl ClumpTemplate {
    /// The most spheres a clump may have.
    pub const MAX_MEMBERS: usize = 1000;

    /// The union of `balls`, given in any frame. No radius may be below a millionth of its size.
    pub fn new(balls: &[Ball]) -> Result<Self> {
        check_members(balls)?;
        let origin = Aabb::around(balls.iter().map(Ball::center)).center();
        let centered: Vec<_> =
            balls.iter().map(|ball| Ball::new(ball.center() - origin, ball.radius())).collect();
        let moments = union::moments(&centered);
        let (principal_inertia, orientation) = principal_axes(moments.inertia());
        let center = moments.center();
        let in_principal_frame = |ball: &Ball| {
            Ball::new(orientation.inverse() * (ball.center() - center), ball.radius())
        };
        Self::try_from(Data {
            members: centered.iter().map(in_principal_frame).collect(),
            volume: moments.measure,
            principal_inertia,
            center_of_mass: origin + center,
            orientation,
            shape: None,
        })
    }

    /// The spheres in their input order, in the principal frame about the centre of mass.
    pub fn members(&self) -> &[Ball] {
        &self.0.members
    }

    /// The convex shape that it was made from. Its one member is then the sphere around that.
    pub fn shape(&self) -> Option<&Convex> {
        self.0.shape.as_ref()
    }

    /// Each member's share of the mass, worked out when first needed.
    pub(super) fn shares(&self) -> &[f64] {
        self.1.get_or_init(|| shares::balanced(self.members()))
    }

    /// The volume, in m³.
    pub fn volume(&self) -> f64 {
        self.0.volume
    }

    /// The moments of inertia about the principal x, y and z at unit density, in m⁵, ascending.
    pub fn principal_inertia(&self) -> Vector3<f64> {
        self.0.principal_inertia
    }

    /// The centre of mass, in the frame of the input.
    pub fn center_of_mass(&self) -> Vector3<f64> {
        self.0.center_of_mass
    }

    /// The rotation from the principal frame to that of the input, where a member was at
    /// `center_of_mass() + orientation() * member.center()`.
    pub fn orientation(&self) -> UnitQuaternion<f64> {
        self.0.orientation
    }

    /// The distance from the centre of mass to the farthest point, in m.
    pub fn bounding_radius(&self) -> f64 {
        self.members().iter().map(|ball| ball.center().norm() + ball.radius()).fold(0.0, f64::max)
    }

    /// The diameter of the sphere of equal volume, in m.
    pub fn equivalent_diameter(&self) -> f64 {
        (6.0 / PI * self.volume()).cbrt()
    }

    /// The template of the input with every length multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Result<Self> {
        positive("a clump's scale factor", factor)?;
        if let Some(shape) = self.shape() {
            return shape.scaled(factor).map(Self::from);
        }
        let scale = |ball: &Ball| Ball::new(ball.center() * factor, ball.radius() * factor);
        Self::try_from(Data {
            members: self.members().iter().map(scale).collect(),
            volume: self.volume() * factor.powi(3),
            principal_inertia: self.principal_inertia() * factor.powi(5),
            center_of_mass: self.center_of_mass() * factor,
            orientation: self.orientation(),
            shape: None,
        })
    }
}

fn check_members(balls: &[Ball]) -> Result<()> {
    at_most("the number of spheres in a clump", balls.len(), ClumpTemplate::MAX_MEMBERS)?;
    if balls.is_empty() {
        return Err(Error::invalid_input("clump", "it has no spheres"));
    }
    for ball in balls {
        finite_vector("the center of a clump's sphere", ball.center())?;
        positive("the radius of a clump's sphere", ball.radius())?;
        within("the radius of a clump's sphere", ball.radius(), 1e-30, 1e30)?;
    }
    let size = Aabb::around(balls.iter().map(Ball::center)).size().max();
    match balls.iter().find(|ball| ball.radius() < 1e-6 * size) {
        Some(speck) => Err(Error::invalid_value(
            "the radius of a clump's sphere",
            speck.radius(),
            format!("at least a millionth of the clump's size, {size:?}"),
        )),
        None => Ok(()),
    }
}

impl TryFrom<Data> for ClumpTemplate {
    type Error = Error;

    fn try_from(data: Data) -> Result<Self> {
        if let Some(shape) = data.shape {
            return Ok(shape.into());
        }
        check_members(&data.members)?;
        positive("a clump's volume", data.volume)?;
        for &moment in &data.principal_inertia {
            positive("a clump's moment of inertia", moment)?;
        }
        finite_vector("a clump's center of mass", data.center_of_mass)?;
        within("the norm of a clump's orientation", data.orientation.norm(), 0.999999, 1.000001)?;
        Ok(Self(Arc::new(data), Arc::default()))
    }
}

/// A polygon's volume and inertia are those of a prism 1 m thick.
impl From<Convex> for ClumpTemplate {
    fn from(shape: Convex) -> Self {
        let data = &*shape.0;
        let (principal_inertia, axes) = match shape.is_planar() {
            true => (data.inertia, UnitQuaternion::identity()),
            false => principal_axes(nalgebra::Matrix3::from_diagonal(&data.inertia)),
        };
        let data = Data {
            members: vec![Ball::new([0.0; 3], data.bounding_radius)],
            volume: data.volume,
            principal_inertia,
            center_of_mass: data.center,
            orientation: data.frame * axes,
            shape: Some(shape),
        };
        Self(Arc::new(data), Arc::default())
    }
}

impl From<ClumpTemplate> for Data {
    fn from(template: ClumpTemplate) -> Self {
        Arc::unwrap_or_clone(template.0)
    }
}
