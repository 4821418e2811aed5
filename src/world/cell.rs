use nalgebra::{Matrix3, Vector3};

use super::World;
use crate::cell::Deformation;
use crate::measure::Bulk;
use crate::precompiled::precompiled;
use crate::{Dimensions, Error, Float, Result};

/// # Periodic cells
///
/// See [`cell`](crate::cell). A cell that is tilted or deforms fills all of space, and has no walls.
impl<F: Float> World<F> {
    /// Makes space a periodic cell of any shape, from its `corner` and its right-handed `edges`, in
    /// m: three, or two in a two-dimensional world. No grain moves.
    pub fn set_cell(
        &mut self,
        corner: impl Into<Vector3<f64>>,
        edges: &[Vector3<f64>],
    ) -> Result<()> {
        precompiled!(|world: &mut World<F>,
                      corner: Vector3<f64>,
                      edges: &[Vector3<f64>]|
         -> Result<()> {
            let edges = match (world.dimensions() == Dimensions::Three, edges) {
                (true, &[a, b, c]) => [a, b, c],
                (false, &[a, b]) => [a, b, Vector3::z()],
                _ => {
                    let requirement = "three, or two in a two-dimensional world";
                    return Err(Error::invalid_value(
                        "the number of a cell's edges",
                        edges.len() as f64,
                        requirement,
                    ));
                }
            };
            world.dynamics.set_cell(corner, Matrix3::from_columns(&edges))
        })(self, corner.into(), edges)
    }

    /// Deforms the cell in this way from now on. Every axis must be periodic.
    ///
    /// Velocities are relative to the [mean flow](crate::geometry::Domain::mean_flow), so all grains
    /// take up a new flow at once. A step that would strain the cell by over 1%, or leave it too
    /// thin for its grains, is an error, and is not taken.
    pub fn set_deformation(&mut self, deformation: Deformation) -> Result<()> {
        precompiled!(|world: &mut World<F>, deformation: Deformation| -> Result<()> {
            world.dynamics.set_deformation(deformation)
        })(self, deformation)
    }

    /// How the cell deforms.
    pub fn deformation(&self) -> Deformation {
        self.dynamics.cell.as_ref().map(|drive| drive.deformation).unwrap_or_default()
    }

    /// As [`bulk`](Self::bulk), over the whole of a cell that is periodic along every axis.
    pub fn cell_bulk(&self) -> Result<Bulk> {
        precompiled!(|world: &World<F>| -> Result<Bulk> {
            world.dynamics.scene.check_whole("measuring")?;
            Bulk::of_cell(world.dynamics.observed())
        })(self)
    }

    /// The stress of the whole cell, in Pa, as [`Bulk::stress`] gives it, but quicker.
    pub fn cell_stress(&self) -> Result<Matrix3<f64>> {
        self.dynamics.scene.check_whole("measuring")?;
        self.part_of_cell_stress()
    }

    /// What this rank's grains add to that.
    pub(crate) fn part_of_cell_stress(&self) -> Result<Matrix3<f64>> {
        precompiled!(|world: &World<F>| -> Result<Matrix3<f64>> {
            crate::measure::cell_stress(world.dynamics.observed())
        })(self)
    }
}
