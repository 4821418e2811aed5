use nalgebra::Vector3;

/// What the grains do to one triangle of a wall, over its area.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Traction {
    /// In Pa: positive where they push, on either side, and negative where they pull.
    pub pressure: f64,
    /// In Pa, in the triangle's plane and the world's frame: the way that they drag it.
    pub shear: Vector3<f64>,
}
