//! The orthographic projection, and the choice of where to look from and at.

use nalgebra::{Matrix3, Vector3};

use super::frame::{DrawnGrain, Frame};
use crate::geometry::Aabb;

/// Maps the world to samples: x to the right, y down, z towards the eye.
#[derive(Clone, Copy, Debug)]
pub(super) struct Camera {
    pub rotation: Matrix3<f64>,
    /// Samples per m.
    pub scale: f64,
    /// The turned point that lands on `middle`.
    target: Vector3<f64>,
    middle: Vector3<f64>,
}

impl Camera {
    /// Fits `turned`, a box in the axes of `rotation`, into the rectangle from `low` to `high`.
    pub fn fit(rotation: Matrix3<f64>, turned: Aabb, low: [f64; 2], high: [f64; 2]) -> Self {
        let size = turned.size().map(|length| length.max(1e-3 * turned.size().max()));
        let scale = ((high[0] - low[0]) / size.x).min((high[1] - low[1]) / size.y);
        let middle = Vector3::new(low[0] + high[0], low[1] + high[1], 0.0) / 2.0;
        Self { rotation, scale, target: turned.center(), middle }
    }

    pub fn project(&self, point: Vector3<f64>) -> [f64; 3] {
        ((self.rotation * point - self.target) * self.scale + self.middle).into()
    }
}

/// The rows are the world's directions of right, down and towards the eye.
pub(super) fn rotation(frame: &Frame, scene: &Aabb, eye: Option<Vector3<f64>>) -> Matrix3<f64> {
    if frame.planar {
        return looking_from(Vector3::z(), Vector3::y());
    }
    let vertical = if frame.gravity == Vector3::zeros() { 2 } else { frame.gravity.iamax() };
    let up = Vector3::ith(vertical, if frame.gravity[vertical] > 0.0 { -1.0 } else { 1.0 });
    let [first, second] = [[1, 2], [0, 2], [0, 1]][vertical];
    let size = scene.size();
    let right = Vector3::ith(if size[second] > 1.5 * size[first] { second } else { first }, 1.0);
    let front = right.cross(&up);
    let eye = eye.unwrap_or((front + right * 0.42 + up * 0.42).normalize());
    looking_from(eye, if eye.cross(&up).norm() < 1e-6 { -front } else { up })
}

pub(super) fn looking_from(eye: Vector3<f64>, up: Vector3<f64>) -> Matrix3<f64> {
    let right = up.cross(&eye).normalize();
    Matrix3::from_rows(&[right, right.cross(&eye), eye].map(|row| row.transpose()))
}

/// The box around the grains of all frames, less the few that strayed far from the rest.
pub(super) fn crowd(frames: &[Frame]) -> Aabb {
    let grains = || frames.iter().flat_map(|frame| &frame.grains);
    let count: usize = frames.iter().map(|frame| frame.grains.len()).sum();
    let mut near = Aabb::EVERYWHERE;
    if count >= 100 * frames.len() {
        let ends = [0, 1, 2].map(|axis| {
            let mut values: Vec<f64> = grains().map(|grain| grain.center[axis]).collect();
            [count / 100, count - 1 - count / 100]
                .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
        });
        let core = Aabb::new(ends.map(|end| end[0]), ends.map(|end| end[1]));
        near = core.grown(0.5 * core.size().norm());
    }
    let is_near = |grain: &&DrawnGrain| near.grown(4.0 * grain.radius).contains(grain.center);
    around(grains().filter(is_near).map(|grain| (grain.center, grain.radius)))
}

pub(super) fn around(balls: impl Iterator<Item = (Vector3<f64>, f64)>) -> Aabb {
    balls.fold(Aabb::EMPTY, |all, (center, radius)| {
        all.union(&Aabb::new(center, center).grown(radius))
    })
}
