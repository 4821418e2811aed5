//! Periodic cells that deform.

use grainfall::bond::ParallelBond;
use grainfall::cell::Deformation;
use grainfall::distributed::Distributed;
use grainfall::geometry::Axis::{X, Y, Z};
use grainfall::{Result, Vector3};

use crate::agreement::*;
use crate::bodies::{CELLS, add_rods};
use crate::launch::Ranks;
use crate::output::folder;
use crate::scenes::*;

on_ranks!(a_sheared_cell_under_a_servo_agrees);

fn a_sheared_cell_under_a_servo_agrees(ranks: &Ranks) -> Result<()> {
    let (mut whole, material) = with_rubber(space(CELLS).build())?;
    add_rods(&mut whole, material)?;
    whole.add_bonds_where(0.0, |a, _| {
        a.id().index().is_multiple_of(7).then(|| ParallelBond::new(1e6))
    })?;
    whole.refresh()?;
    // It flips on the way.
    let (rate, pressure) = (0.7 / (300.0 * whole.time_step()?), whole.cell_stress()?[(2, 2)]);
    whole.set_deformation(
        Deformation::new().rate(X, Y, rate).rate(Y, Z, 0.2 * rate).stress(Z, Z, pressure),
    )?;
    let (mut world, mut whole) = run_both(whole, ranks, 150)?;
    let path = folder(&world, "cell")?.join("checkpoint");
    world.save_checkpoint(&path)?;
    let mut resumed = Distributed::new(space([0; 3]).build()?, ranks)?;
    resumed.restore(resumed.load_checkpoint(&path)?)?;
    continue_both(&mut resumed, &mut whole, 150)?;
    let columns =
        |stress: grainfall::nalgebra::Matrix3<f64>| -> Vector3<f64> { stress.column_sum() };
    assert_close(columns(resumed.cell_stress()?), columns(whole.cell_stress()?), "the stress");
    assert_crosses(&resumed, &whole, touching(&whole))
}
