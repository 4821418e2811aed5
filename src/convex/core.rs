//! The core of a shape, which is known by how far it reaches in each direction.
//!
//! On a flat face the farthest point would jump from rim to rim as the face tilts, and the torque
//! with it. So faces and straight edges are *crowned*: the point crosses from the middle to the rim
//! while the direction tilts by [`CROWN`]. The depth of a contact is then a smooth function of the
//! two poses, and the load is its gradient.

use nalgebra::{Matrix3, Vector3};

use super::polygon::Polygon;
use super::polytope::Polytope;
use super::round::Round;
use super::superquadric::Superquadric;

/// In rad. A smaller one needs a shorter time step, and a larger one lets lower stacks lean over.
pub(super) const CROWN: f64 = 0.002;

#[derive(Clone, Debug)]
pub(crate) enum Core {
    Point,
    Round(Round),
    /// Its half-lengths.
    Cuboid(Vector3<f64>),
    /// Its half-axes.
    Ellipsoid(Vector3<f64>),
    Superquadric(Superquadric),
    Polytope(Box<Polytope>),
    Polygon(Polygon),
}

/// How far a core reaches in one direction, and the first two derivatives of that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    pub height: f64,
    /// The farthest point.
    pub point: Vector3<f64>,
    /// How that moves as the direction turns: the radii of curvature there.
    pub bend: Matrix3<f64>,
}

impl Reach {
    #[inline(always)]
    pub fn corner(height: f64, point: Vector3<f64>) -> Self {
        Self { height, point, bend: Matrix3::zeros() }
    }
}

/// The height, the place and the bend of a crowned line of half-length one, for a direction whose
/// part along it is `along`. Its end is exactly at one.
#[inline(always)]
pub(super) fn crowned(along: f64, crown: f64) -> [f64; 3] {
    let (gain, steepness) = (1.0 / (1.0 - 0.5 * crown), 1.0 / crown);
    let place = (along * steepness).clamp(-1.0, 1.0);
    let bend = if along.abs() < crown { gain * steepness } else { 0.0 };
    [gain * place * (along - 0.5 * crown * place), gain * place, bend]
}

/// The variance of a flat stretch of half-length one, as far as it is even about `place`.
#[inline]
pub(super) fn evenness(place: f64) -> f64 {
    (1.0 - place * place).max(0.0) / 3.0
}

impl Core {
    /// `direction` is a unit vector.
    #[inline(always)]
    pub(super) fn reach(&self, direction: Vector3<f64>) -> Reach {
        match self {
            Self::Point => Reach::corner(0.0, Vector3::zeros()),
            Self::Round(round) => round.reach(direction),
            Self::Cuboid(half) => {
                let x = crowned(direction.x, CROWN);
                let y = crowned(direction.y, CROWN);
                let z = crowned(direction.z, CROWN);
                let part = |k: usize| Vector3::new(half.x * x[k], half.y * y[k], half.z * z[k]);
                Reach {
                    height: part(0).sum(),
                    point: part(1),
                    bend: Matrix3::from_diagonal(&part(2)),
                }
            }
            Self::Ellipsoid(axes) => {
                let squares = axes.component_mul(axes);
                let stretched = squares.component_mul(&direction);
                let height = stretched.dot(&direction).sqrt();
                let (inverse, whole) = (1.0 / height, Matrix3::from_diagonal(&squares));
                let point = stretched * inverse;
                Reach { height, point, bend: (whole - point * point.transpose()) * inverse }
            }
            Self::Superquadric(shape) => shape.reach(direction),
            Self::Polytope(shape) => shape.reach(direction),
            Self::Polygon(shape) => shape.reach(direction),
        }
    }

    /// No less than the height of [`reach`](Self::reach), and quicker.
    #[inline(always)]
    pub(super) fn height_bound(&self, direction: Vector3<f64>) -> f64 {
        match self {
            Self::Polytope(shape) => shape.height_bound(direction),
            Self::Ellipsoid(axes) => {
                let stretched = axes.component_mul(&direction);
                stretched.dot(&stretched).sqrt()
            }
            _ => match self.straight_halves() {
                // A crown stands no higher than this.
                Some(half) => {
                    half.dot(&direction.map(|part| part.abs().max(0.5 * CROWN))) * (1.0 + CROWN)
                }
                None => self.curved_height(direction),
            },
        }
    }

    #[inline(never)]
    fn curved_height(&self, direction: Vector3<f64>) -> f64 {
        self.reach(direction).height
    }

    /// The covariance of the face or the edge that lies flat across `direction`, if one does. It
    /// shrinks to nothing as that tilts away.
    #[inline(always)]
    pub(super) fn spread(&self, direction: Vector3<f64>) -> Option<Matrix3<f64>> {
        match self {
            Self::Round(round) => round.spread(direction),
            Self::Cuboid(half) => (direction.amin() < CROWN).then(|| {
                let along = |half: f64, part: f64| half * half * evenness(part / CROWN);
                Matrix3::from_diagonal(&half.zip_map(&direction, along))
            }),
            Self::Polytope(shape) => shape.spread(direction),
            Self::Polygon(shape) => shape.spread(direction),
            Self::Point | Self::Ellipsoid(_) | Self::Superquadric(_) => None,
        }
    }

    /// The half-lengths of a core that is a box or a line. Its reach is a sum over its axes.
    #[inline(always)]
    pub(super) fn straight_halves(&self) -> Option<Vector3<f64>> {
        match *self {
            Self::Point => Some(Vector3::zeros()),
            Self::Cuboid(half) => Some(half),
            Self::Round(Round { half_length, radius: 0.0, crown: CROWN, .. }) => {
                Some(Vector3::new(0.0, 0.0, half_length))
            }
            _ => None,
        }
    }

    /// Whether [`is_alike`](Self::is_alike) can ever hold.
    #[inline(always)]
    pub(super) fn is_simple(&self) -> bool {
        self.is_smooth() || self.straight_halves().is_some()
    }

    /// Whether the derivatives of its reach along one direction hold at another that is near.
    #[inline(always)]
    pub(super) fn is_alike(&self, from: Vector3<f64>, to: Vector3<f64>) -> bool {
        let Some(half) = self.straight_halves() else { return self.is_smooth() };
        let side = |part: f64| [part > CROWN, part < -CROWN];
        (0..3).fold(true, |all, axis| {
            all & ((half[axis] == 0.0) | (side(from[axis]) == side(to[axis])))
        })
    }

    /// Whether its bend changes only slowly with the direction.
    #[inline(always)]
    pub(super) fn is_smooth(&self) -> bool {
        matches!(self, Self::Point | Self::Ellipsoid(_))
    }

    /// The greatest radius of curvature of a flat part, in the direction of each axis.
    pub(super) fn flatness(&self) -> Vector3<f64> {
        match self {
            Self::Point | Self::Ellipsoid(_) => Vector3::zeros(),
            Self::Round(round) => round.flat_half_lengths() / CROWN,
            Self::Cuboid(half) => half / CROWN,
            Self::Superquadric(shape) => shape.flatness(),
            Self::Polytope(shape) => shape.half_lengths / CROWN,
            Self::Polygon(shape) => Vector3::new(1.0, 1.0, 0.0) * (shape.size / CROWN),
        }
    }

    /// No point of it is farther from the origin.
    pub(super) fn bounding_radius(&self) -> f64 {
        let farthest =
            |points: &[Vector3<f64>]| points.iter().map(Vector3::norm).fold(0.0, f64::max);
        match self {
            Self::Point => 0.0,
            Self::Ellipsoid(axes) => axes.max(),
            Self::Round(round) => round.bounding_radius(),
            Self::Cuboid(half) => half.norm(),
            Self::Superquadric(shape) => shape.bounding_radius(),
            Self::Polytope(shape) => farthest(&shape.hull.vertices) * (1.0 + CROWN),
            Self::Polygon(shape) => farthest(&shape.corners) * (1.0 + CROWN),
        }
    }
}
