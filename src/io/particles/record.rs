use nalgebra::Vector3;

use crate::Result;
use crate::error::{finite_vector, positive};

/// One sphere as a file describes it. Make one with [`new`](Self::new), then set its fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParticleRecord {
    /// The id in the file. A table without ids counts its rows from 1.
    pub id: u64,
    /// The type number, which usually stands for a material. LAMMPS counts types from 1.
    pub type_id: u32,
    /// The radius, in m.
    pub radius: f64,
    /// The density, in kg/m³. A LAMMPS data file always has one; a table may not.
    pub density: Option<f64>,
    /// The center, in m.
    pub position: Vector3<f64>,
    /// The velocity, in m/s.
    pub velocity: Vector3<f64>,
    /// The angular velocity, in rad/s.
    pub spin: Vector3<f64>,
    /// How many box lengths to add to the position along each axis to undo periodic wrapping.
    pub image: [i32; 3],
}

impl ParticleRecord {
    /// A sphere of type 1 at rest, with no density. Whatever takes it checks the numbers.
    pub fn new(id: u64, position: impl Into<Vector3<f64>>, radius: f64) -> Self {
        Self {
            id,
            type_id: 1,
            radius,
            density: None,
            position: position.into(),
            velocity: Vector3::zeros(),
            spin: Vector3::zeros(),
            image: [0; 3],
        }
    }

    pub(in crate::io) fn check(&self) -> Result<()> {
        positive("the radius", self.radius)?;
        positive("the diameter", 2.0 * self.radius)?;
        self.density.map(|density| positive("the density", density)).transpose()?;
        finite_vector("the position", self.position)?;
        finite_vector("the velocity", self.velocity)?;
        finite_vector("the spin", self.spin)?;
        Ok(())
    }
}
