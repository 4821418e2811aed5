//! The damping ratio that gives a restitution.

use crate::Result;
use crate::material::{MaterialPair, Property};

/// Where a law takes the ratio `ξ` of its dashpot `2 ξ √(m* k)` from.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Damping {
    #[default]
    Restitution,
    Ratio(f64),
    None,
}

impl Damping {
    /// The ratio for a spring `K δ^exponent` of tangent stiffness `k`.
    ///
    /// With `δ^((exponent + 1)/2)` as the coordinate, the collision follows the phase curve of a
    /// linear one of ratio `ξ √(2 exponent / (exponent + 1))`, so one inversion serves all.
    pub fn ratio(self, pair: &MaterialPair<'_>, exponent: f64) -> Result<f64> {
        match self {
            Self::Restitution => {
                let linear = linear_ratio(pair.get(Property::RESTITUTION)?);
                Ok(linear * ((exponent + 1.0) / (2.0 * exponent)).sqrt())
            }
            Self::Ratio(ratio) => pair.get_or(Property::DAMPING_RATIO, ratio),
            Self::None => Ok(0.0),
        }
    }
}

/// The restitution of a linear spring and dashpot that let go when their force reaches zero.
pub(crate) fn linear_restitution(ratio: f64) -> f64 {
    let root = ((1.0 - ratio) * (1.0 + ratio)).abs().sqrt();
    let half_duration = if ratio < 1.0 {
        ratio.acos() / root
    } else if ratio > 1.0 {
        root.asinh() / root
    } else {
        1.0
    };
    (-2.0 * ratio * half_duration).exp()
}

/// Inverts [`linear_restitution`], which falls steadily and stays below `1/ratio²`.
fn linear_ratio(restitution: f64) -> f64 {
    if restitution >= 1.0 {
        return 0.0;
    }
    let (mut low, mut high) = (0.0, restitution.sqrt().recip());
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if linear_restitution(middle) > restitution { low = middle } else { high = middle }
    }
    low
}
