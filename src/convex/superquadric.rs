//! The core `(|x/a|^m + |y/b|^m)^(n/m) + |z/c|^n = 1`.

use nalgebra::{Matrix3, Vector3};

use super::core::{CROWN, Reach};
use crate::law::math::powf;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Superquadric {
    pub axes: Vector3<f64>,
    /// `n` and `m`.
    pub exponents: [f64; 2],
}

/// The norm of two positive numbers under `power`, its gradient, and its curvature across that.
#[inline]
fn norm([u, v]: [f64; 2], power: f64) -> (f64, [f64; 2], f64) {
    let larger = u.max(v);
    let lesser = powf(u.min(v) / larger, power);
    let whole = larger * powf(1.0 + lesser, 1.0 / power);
    let shares =
        if u < v { [lesser, 1.0] } else { [1.0, lesser] }.map(|part| part / (1.0 + lesser));
    let slopes = [shares[0] * whole / u, shares[1] * whole / v];
    (whole, slopes, (power - 1.0) * slopes[0] * slopes[1] / (whole * u * v))
}

impl Superquadric {
    /// A norm's reach is its dual norm, which has these powers.
    fn dual_powers(&self) -> [f64; 2] {
        self.exponents.map(|exponent| exponent / (exponent - 1.0))
    }

    #[inline(never)]
    pub(super) fn reach(&self, direction: Vector3<f64>) -> Reach {
        // The middle of a face is perfectly flat, so it needs a crown too.
        let sizes = direction.map(|part| (part * part + CROWN * CROWN).sqrt());
        let rates = direction.component_div(&sizes).component_mul(&self.axes);
        let bends = sizes.zip_map(&self.axes, |size, axis| axis * CROWN * CROWN / size.powi(3));
        let ([x, y, z], [outer, inner]) =
            (sizes.component_mul(&self.axes).into(), self.dual_powers());
        let (across, [by_x, by_y], inner_bend) = norm([x, y], inner);
        let (height, [by_across, by_z], outer_bend) = norm([across, z], outer);
        let slopes = Vector3::new(by_across * by_x, by_across * by_y, by_z);
        let around = Vector3::new(y, -x, 0.0).component_mul(&rates);
        let over = Vector3::new(z * by_x, z * by_y, -across).component_mul(&rates);
        let bend = around * around.transpose() * (by_across * inner_bend)
            + over * over.transpose() * outer_bend
            + Matrix3::from_diagonal(&slopes.component_mul(&bends));
        Reach { height, point: slopes.component_mul(&rates), bend }
    }

    pub(super) fn flatness(&self) -> Vector3<f64> {
        let [outer, inner] = self.dual_powers().map(|power| CROWN.powf(power - 2.0) - 1.0);
        self.axes.component_mul(&Vector3::new(outer.max(inner), outer.max(inner), outer))
    }

    pub(super) fn bounding_radius(&self) -> f64 {
        // The farthest point of a norm's ball of exponent `n` follows from the power `2n / (n - 2)`.
        let farthest = |pair: [f64; 2], exponent: f64| match exponent > 2.0 {
            true => norm(pair, (2.0 * exponent / (exponent - 2.0)).min(200.0)).0,
            false => pair[0].max(pair[1]),
        };
        let across = farthest([self.axes.x, self.axes.y], self.exponents[1]);
        farthest([across, self.axes.z], self.exponents[0]) * (1.0 + CROWN)
    }

    /// The point of the surface that is `toward` from the centre, in units of the half-axes.
    pub(super) fn point_toward(&self, toward: Vector3<f64>) -> Vector3<f64> {
        let norm = |u: f64, v: f64, power: f64| {
            (u.abs().powf(power) + v.abs().powf(power)).powf(1.0 / power)
        };
        let size = norm(norm(toward.x, toward.y, self.exponents[1]), toward.z, self.exponents[0]);
        toward.component_mul(&self.axes) / size
    }
}
