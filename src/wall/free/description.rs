//! How a user describes a free wall.

use nalgebra::{Matrix3, UnitQuaternion, Vector3};
use serde::Serialize;

use super::{Mass, Mount};
use crate::error::{direction, finite, finite_vector, non_negative, within};
use crate::wall::{Shape, WallState};
use crate::{Dimensions, Error, Result};

/// What holds one degree of freedom of a [`FreeBody`]. Units are for a slide, then for a turn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Freedom {
    /// Nothing does.
    Free,
    /// It does not move.
    Locked,
    /// It moves at this rate whatever the load, in m/s or rad/s.
    Driven(f64),
    /// A spring and a dashpot pull it back to where it was when the motion was set.
    Sprung {
        /// In N/m, or N·m/rad.
        stiffness: f64,
        /// In N·s/m, or N·m·s/rad.
        damping: f64,
    },
}

impl Freedom {
    /// The rate that it is held at, if it is held.
    pub(crate) fn rate(self) -> Option<f64> {
        match self {
            Self::Locked => Some(0.0),
            Self::Driven(rate) => Some(rate),
            Self::Free | Self::Sprung { .. } => None,
        }
    }

    /// The stiffness and the damping.
    pub(crate) fn spring(self) -> [f64; 2] {
        if let Self::Sprung { stiffness, damping } = self { [stiffness, damping] } else { [0.0; 2] }
    }

    fn is_sprung(self) -> bool {
        matches!(self, Self::Sprung { .. })
    }
}

/// The mass and the mounting of a wall, to pass to [`Motion::free`](crate::wall::Motion::free).
///
/// Its *pivot* slides along three axes, and it turns about three axes through that pivot. The pivot
/// is fixed in the body, and the axes' directions in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct FreeBody {
    source: Source,
    pivot: Option<Vector3<f64>>,
    axes: Axes,
    freedoms: [Freedom; 6],
    velocity: Option<Vector3<f64>>,
    spin: Option<Vector3<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Density(f64),
    Given(Mass),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Axes {
    Turned(UnitQuaternion<f64>),
    ThirdAlong(Vector3<f64>),
}

impl FreeBody {
    /// The body that the wall's shape encloses, at a uniform `density` in kg/m³. The shape must be
    /// a closed mesh, or a box, sphere, capped cylinder or capped cone with the grains outside.
    pub fn solid(density: f64) -> Self {
        Self::of(Source::Density(density))
    }

    /// A body of any shape, with its `mass` in kg, and its `inertia` about its centre of mass in
    /// kg·m². The centre and the inertia are in the shape's own frame.
    pub fn new(mass: f64, center_of_mass: impl Into<Vector3<f64>>, inertia: Matrix3<f64>) -> Self {
        Self::of(Source::Given(Mass { mass, center: center_of_mass.into(), inertia }))
    }

    fn of(source: Source) -> Self {
        let (axes, freedoms) = (Axes::Turned(UnitQuaternion::identity()), [Freedom::Free; 6]);
        Self { source, pivot: None, axes, freedoms, velocity: None, spin: None }
    }

    /// Sets what holds the pivot along each axis. By default nothing does.
    pub fn slides(mut self, freedoms: [Freedom; 3]) -> Self {
        self.freedoms[..3].copy_from_slice(&freedoms);
        self
    }

    /// Sets what holds the turn about each axis. By default nothing does. If one turn is sprung,
    /// the others must be sprung or locked.
    pub fn turns(mut self, freedoms: [Freedom; 3]) -> Self {
        self.freedoms[3..].copy_from_slice(&freedoms);
        self
    }

    /// Puts the pivot at a point of the world. The default is the centre of mass.
    pub fn pivot(self, point: impl Into<Vector3<f64>>) -> Self {
        Self { pivot: Some(point.into()), ..self }
    }

    /// Turns the axes away from the world's x, y and z.
    pub fn axes(self, rotation: UnitQuaternion<f64>) -> Self {
        Self { axes: Axes::Turned(rotation), ..self }
    }

    /// Locks everything but the `turn` about `axis`, through a `point` of the world. That becomes
    /// the third of its axes.
    pub fn hinged(
        self,
        point: impl Into<Vector3<f64>>,
        axis: impl Into<Vector3<f64>>,
        turn: Freedom,
    ) -> Self {
        let hinged = Self { axes: Axes::ThirdAlong(axis.into()), ..self.pivot(point) };
        hinged.slides([Freedom::Locked; 3]).turns([Freedom::Locked, Freedom::Locked, turn])
    }

    /// Sets the pivot's first velocity, in m/s. By default it keeps the one that it has.
    pub fn velocity(self, velocity: impl Into<Vector3<f64>>) -> Self {
        Self { velocity: Some(velocity.into()), ..self }
    }

    /// Sets the first angular velocity, in rad/s. By default it keeps the one that it has.
    pub fn spin(self, spin: impl Into<Vector3<f64>>) -> Self {
        Self { spin: Some(spin.into()), ..self }
    }

    /// Its mounting on a wall that is in `state`, and the pivot's velocity and the spin.
    pub(crate) fn mount(
        &self,
        shape: &dyn Shape,
        state: &WallState,
        dimensions: Dimensions,
    ) -> Result<(Mount, [Vector3<f64>; 2])> {
        let mass = match self.source {
            Source::Density(density) => Mass::enclosed_by(shape, density)?,
            Source::Given(mass) => mass,
        };
        let axes = match self.axes {
            Axes::Turned(rotation) => rotation,
            Axes::ThirdAlong(axis) => {
                let over =
                    UnitQuaternion::from_axis_angle(&Vector3::x_axis(), std::f64::consts::PI);
                let axis = direction("a hinge's axis", axis)?;
                UnitQuaternion::rotation_between(&Vector3::z(), &axis).unwrap_or(over)
            }
        };
        let pivot = self.pivot.map_or(mass.center, |point| state.local_point(point));
        let mount = Mount { mass, pivot, axes, freedoms: self.freedoms, rest: state.pose };
        let linear =
            |name, it| dimensions.check_in_plane(name, finite_vector(name, it)?).and(Ok(it));
        let arm = state.world_direction(pivot);
        let velocity = self.velocity.map(|it| linear("a wall's velocity", it)).transpose()?;
        let spin = finite_vector("a wall's spin", self.spin.unwrap_or(state.spin))?;
        dimensions.check_about_normal("a wall's spin", spin)?;
        let velocity = velocity.unwrap_or(state.velocity + state.spin.cross(&arm));
        Ok((mount.checked(dimensions)?, [velocity, spin]))
    }
}

impl Mount {
    /// A two-dimensional world locks whatever would leave its plane.
    pub fn checked(mut self, dimensions: Dimensions) -> Result<Self> {
        self.mass.check()?;
        finite_vector("a free wall's pivot", self.pivot)?;
        within("the norm of a free wall's axes", self.axes.norm(), 1.0 - 1e-9, 1.0 + 1e-9)?;
        for freedom in self.freedoms {
            finite("the rate of a driven wall", freedom.rate().unwrap_or(0.0))?;
            non_negative("the stiffness of a wall's spring", freedom.spring()[0])?;
            non_negative("the damping of a wall's spring", freedom.spring()[1])?;
        }
        if dimensions != Dimensions::Three {
            let normal = self.axes * Vector3::z();
            within("the tilt of a free wall's third axis from z", normal.xy().norm(), 0.0, 1e-12)?;
            for freedom in &mut self.freedoms[2..5] {
                let rate = Vector3::z() * freedom.rate().unwrap_or(0.0);
                dimensions.check_in_plane("a free wall's motion out of the plane", rate)?;
                *freedom = Freedom::Locked;
            }
        }
        let turns = &self.freedoms[3..];
        if turns.iter().any(|turn| turn.is_sprung())
            && turns.iter().any(|turn| !turn.is_sprung() && turn.rate() != Some(0.0))
        {
            let cause = "beside a sprung turn the others must be sprung or locked, or the spring's angle has no meaning";
            return Err(Error::invalid_input("a free wall's turns", cause));
        }
        Ok(self)
    }
}
