use serde::{Deserialize, Serialize};

use crate::Result;
use crate::error::non_negative;

/// Finnie's erosion of a ductile surface: a grain that strikes it cuts off the volume `k m v² f(α)`.
///
/// `v` is the speed of the grain's centre relative to the surface as they meet, and `α` the angle
/// of its path to the surface. `m` is the contact's effective mass: against a wall, the grain's.
///
/// | `tan α` | `f(α)` |
/// |---|---|
/// | up to 1/3 | `sin 2α - 3 sin² α` |
/// | above | `cos² α / 3` |
///
/// `k` is in m³/J. In Finnie's terms it is `c / (4 p)`, for a flow stress `p` in Pa and the share
/// `c` of grains that cut, about a half. Choose it for jets and bends, where grains strike and
/// leave. It is greatest near 17°, gives nothing head-on, and ignores sliding: add
/// [`Archard`](super::Archard) for that.
///
/// Source: Finnie (1960), with `K = ψ = 2`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finnie {
    pub(crate) coefficient: f64,
}

impl Finnie {
    /// The law with the `coefficient` `k`.
    pub fn new(coefficient: f64) -> Self {
        Self { coefficient }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        non_negative("the coefficient of erosion", self.coefficient).map(drop)
    }
}

/// `v² f(α)`, from the speeds toward the surface and along it.
pub(super) fn cutting(toward: f64, along: f64) -> f64 {
    match toward {
        ..=0.0 => 0.0,
        _ if 3.0 * toward <= along => toward * (2.0 * along - 3.0 * toward),
        _ => along * along / 3.0,
    }
}
