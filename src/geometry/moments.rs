//! Moments of volume, from which a body's centre and inertia follow.

use std::ops::AddAssign;

use nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector3};

/// The integrals of `1`, `x` and `x xᵀ` over a region.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    pub measure: f64,
    pub first: Vector3<f64>,
    pub second: Matrix3<f64>,
}

impl Moments {
    /// Of the triangle or tetrahedron between the origin and `corners`, given its signed measure.
    pub fn simplex<const N: usize>(corners: [Vector3<f64>; N], measure: f64) -> Self {
        let sum: Vector3<f64> = corners.iter().sum();
        let squares: Matrix3<f64> = corners.iter().map(|p| p * p.transpose()).sum();
        Self {
            measure,
            first: sum * (measure / (N + 1) as f64),
            second: (squares + sum * sum.transpose()) * (measure / ((N + 1) * (N + 2)) as f64),
        }
    }

    /// Of the same region, moved by `offset`.
    pub fn shifted(self, offset: Vector3<f64>) -> Self {
        let first = self.first + offset * self.measure;
        let second = self.second + first * offset.transpose() + offset * self.first.transpose();
        Self { first, second, ..self }
    }

    pub fn weighted(self, weight: f64) -> Self {
        Self {
            measure: self.measure * weight,
            first: self.first * weight,
            second: self.second * weight,
        }
    }

    pub fn center(&self) -> Vector3<f64> {
        self.first / self.measure
    }

    /// The inertia tensor about the centre, at unit density.
    pub fn inertia(&self) -> Matrix3<f64> {
        let second = self.shifted(-self.center()).second;
        Matrix3::identity() * second.trace() - (second + second.transpose()) * 0.5
    }
}

impl AddAssign for Moments {
    fn add_assign(&mut self, other: Self) {
        self.measure += other.measure;
        self.first += other.first;
        self.second += other.second;
    }
}

/// The ascending eigenvalues of a symmetric tensor, and the rotation whose columns are its axes.
///
/// Jacobi rotations keep the axes accurate when eigenvalues nearly coincide, as symmetry makes them.
pub(crate) fn principal_axes(mut tensor: Matrix3<f64>) -> (Vector3<f64>, UnitQuaternion<f64>) {
    let negligible = tensor.amax() * 1e-14;
    let mut axes = Matrix3::identity();
    for (p, q) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(36) {
        if tensor[(p, q)].abs() <= negligible {
            continue;
        }
        let angle = 0.5 * (2.0 * tensor[(p, q)] / (tensor[(p, p)] - tensor[(q, q)])).atan();
        let (sin, cos) = angle.sin_cos();
        let mut turn = Matrix3::identity();
        (turn[(p, p)], turn[(p, q)], turn[(q, p)], turn[(q, q)]) = (cos, -sin, sin, cos);
        tensor = turn.transpose() * tensor * turn;
        axes *= turn;
    }
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| tensor[(a, a)].total_cmp(&tensor[(b, b)]));
    let [x, y, _] = order.map(|k| axes.column(k).into_owned());
    let rotation = Rotation3::from_basis_unchecked(&[x, y, x.cross(&y)]);
    (order.map(|k| tensor[(k, k)]).into(), rotation.into())
}
