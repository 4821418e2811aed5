use nalgebra::Vector3;

/// What the grains are and have done on a fluid's grid. Each list has an item for every cell, with
/// x running fastest and then y.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exchange {
    /// The time that the impulses cover, in s.
    pub duration: f64,
    /// The share of each cell's open part that the grains leave to the fluid, now. It is not
    /// clamped, so the grains' volume is kept.
    pub void_fractions: Vec<f64>,
    /// The grains' mean velocity by volume, now, in m/s; zero where there are none.
    pub grain_velocities: Vec<Vector3<f64>>,
    /// The momentum that drag has given the fluid since the last exchange, in N·s.
    pub drag_impulses: Vec<Vector3<f64>>,
    /// The opposite of what the pressure gradient has given the grains in that time, in N·s. A
    /// solver whose pressure term is `-ε ∇p` has counted it already.
    pub pressure_impulses: Vec<Vector3<f64>>,
    /// The sum of the grains' drag over their slip at the last step, in kg/s, for a solver that
    /// treats drag implicitly.
    pub resistances: Vec<f64>,
}
