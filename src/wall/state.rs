use nalgebra::{Isometry3, Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use super::Flight;
use super::servo::Control;
use crate::Result;
use crate::error::{finite_vector, within};

/// Everything about a wall that a step changes, and that a rejected step must undo.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct WallState {
    /// From the shape's frame to the world's.
    pub pose: Isometry3<f64>,
    /// Of the pose's origin.
    pub velocity: Vector3<f64>,
    pub spin: Vector3<f64>,
    /// Of the surface over the shape, as on a conveyor, in the world's frame.
    pub surface_velocity: Vector3<f64>,
    /// What the grains put on the wall at the last evaluation.
    pub force: Vector3<f64>,
    /// About the pose's origin.
    pub torque: Vector3<f64>,
    pub control: Control,
    pub flight: Flight,
    /// Of `force` and its torque about the world's origin, since the user last took them.
    pub impulse: [Vector3<f64>; 2],
    /// While `force` is that of one rank's grains, their impulse waits here for the others'.
    pub unsummed: Option<[Vector3<f64>; 2]>,
}

/// What the grains have given a wall over some time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Impulse {
    /// In N·s.
    pub linear: Vector3<f64>,
    /// About the present origin of the wall's frame, in N·m·s.
    pub angular: Vector3<f64>,
}

/// The pose, if it is finite and a rotation.
pub(crate) fn checked_pose(mut pose: Isometry3<f64>) -> Result<Isometry3<f64>> {
    finite_vector("a wall's position", pose.translation.vector)?;
    let norm = pose.rotation.quaternion().norm();
    if (within("the norm of a wall's rotation", norm, 0.999, 1.001)? - 1.0).abs() > 1e-14 {
        pose.rotation.renormalize();
    }
    Ok(pose)
}

impl WallState {
    #[inline]
    pub fn add_impulse(&mut self, duration: f64) {
        let torque = self.torque + self.origin().cross(&self.force);
        let [linear, angular] = self.unsummed.as_mut().unwrap_or(&mut self.impulse);
        *linear += self.force * duration;
        *angular += torque * duration;
    }

    #[inline]
    pub fn origin(&self) -> Vector3<f64> {
        self.pose.translation.vector
    }

    /// As [`Frame::local_point`], for one point.
    #[inline]
    pub fn local_point(&self, point: Vector3<f64>) -> Vector3<f64> {
        Frame::of(self).local_point(point)
    }

    /// As [`Frame::world_direction`], for one direction.
    #[inline]
    pub fn world_direction(&self, direction: Vector3<f64>) -> Vector3<f64> {
        Frame::of(self).world_direction(direction)
    }

    /// The velocity of the surface at `point`, where its normal is `normal`.
    #[inline]
    pub fn velocity_at(&self, point: Vector3<f64>, normal: Vector3<f64>) -> Vector3<f64> {
        let along_surface = self.surface_velocity - normal * self.surface_velocity.dot(&normal);
        self.velocity + self.spin.cross(&(point - self.origin())) + along_surface
    }
}

/// A wall's pose, prepared for many points.
pub(crate) struct Frame {
    pub origin: Vector3<f64>,
    /// `None` while the wall is not turned.
    rotation: Option<Matrix3<f64>>,
}

impl Frame {
    #[inline]
    pub fn of(state: &WallState) -> Self {
        let rotation = state.pose.rotation;
        let is_turned = rotation.imag() != Vector3::zeros();
        Self {
            origin: state.origin(),
            rotation: is_turned.then(|| rotation.to_rotation_matrix().into_inner()),
        }
    }

    /// A point of the world in the shape's frame.
    #[inline(always)]
    pub fn local_point(&self, point: Vector3<f64>) -> Vector3<f64> {
        self.local_direction(point - self.origin)
    }

    /// A direction of the world in the shape's frame.
    #[inline(always)]
    pub fn local_direction(&self, offset: Vector3<f64>) -> Vector3<f64> {
        let Some(matrix) = &self.rotation else { return offset };
        let along = |[x, y, z]: [f64; 3]| x * offset.x + y * offset.y + z * offset.z;
        let [x, y, z] = matrix.data.0;
        Vector3::new(along(x), along(y), along(z))
    }

    /// A direction of the shape's frame in the world.
    #[inline(always)]
    pub fn world_direction(&self, direction: Vector3<f64>) -> Vector3<f64> {
        let Some(matrix) = &self.rotation else { return direction };
        let [x, y, z] = matrix.data.0.map(Vector3::from);
        x * direction.x + y * direction.y + z * direction.z
    }
}
