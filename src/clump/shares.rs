//! How a clump's mass, volume and charge are divided among its members.

use nalgebra::{Matrix3, Vector3};

use crate::geometry::Ball;

/// Positive shares that add up to one and have their centroid at the origin, so that a uniform
/// field turns nothing. They start from `r³`, and are tilted by Newton's method. A solution exists
/// because a union of balls has its centre of mass within the hull of their centres.
pub(super) fn balanced(members: &[Ball]) -> Vec<f64> {
    let size = members.iter().map(|ball| ball.center().norm() + ball.radius()).fold(0.0, f64::max);
    let arms: Vec<_> = members.iter().map(|ball| ball.center() / size).collect();
    let mut shares: Vec<_> = members.iter().map(|ball| (ball.radius() / size).powi(3)).collect();
    normalize(&mut shares);
    for _ in 0..30 {
        let mean: Vector3<f64> = arms.iter().zip(&shares).map(|(arm, &share)| arm * share).sum();
        let square =
            |(arm, &share): (&Vector3<f64>, &f64)| (arm - mean) * (arm - mean).transpose() * share;
        // Centres in a line or a plane have no spread across it.
        let spread =
            arms.iter().zip(&shares).map(square).sum::<Matrix3<f64>>() + Matrix3::identity() * 1e-9;
        let Some(tilt) = spread.cholesky().map(|spread| spread.solve(&mean)) else { break };
        let loss = |arm: &Vector3<f64>| (arm - mean).dot(&tilt);
        let largest = arms.iter().map(loss).fold(0.0, f64::max);
        if largest < 1e-15 {
            break;
        }
        for (share, arm) in shares.iter_mut().zip(&arms) {
            *share *= 1.0 - loss(arm) * (0.5 / largest).min(1.0);
        }
        normalize(&mut shares);
    }
    shares
}

fn normalize(shares: &mut [f64]) {
    let sum: f64 = shares.iter().sum();
    shares.iter_mut().for_each(|share| *share /= sum);
}
