//! A deforming cell with every other feature.

use grainfall::bond::ParallelBond;
use grainfall::cell::Deformation;
use grainfall::clump::Clump;
use grainfall::force::{Electrostatic, Reach};
use grainfall::geometry::Axis::{X, Y, Z};
use grainfall::integrator::Trapezoid;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::thermal::{ContactRadius, Heat};
use grainfall::{Checkpoint, Result, WorldBuilder};

use super::scenes::*;
use crate::combinations::scene::peanut;
use crate::physics::kinds::{DYE, add_all};

const PRESSURE: f64 = 500.0;

/// Spheres, clumps and bonds that break, with heat and a user's physics.
fn mixture<F: Float>(builder: WorldBuilder<F>, side: usize) -> Result<World<F>> {
    let mut world = plain(builder, side)?;
    let grains: Vec<_> = world
        .particles()
        .map(|it| (it.id(), it.position().map(F::as_f64), it.material()))
        .collect();
    for (row, grains) in grains.chunks(side).enumerate() {
        let [(first, start, material), (second, ..)] = [grains[0], grains[side - 1]];
        if row % 3 == 0 {
            // Astride a face.
            [first, second].into_iter().try_for_each(|id| world.remove(id))?;
            let clump =
                Clump::new(&peanut([0.75 * RADIUS, 0.0, 0.0])?, material).velocity([0.1, 0.1, 0.0]);
            world.insert_clump(clump.position(start - Vector3::x() * RADIUS))?;
        } else {
            let strength = if row % 3 == 1 { 1e7 } else { 2e3 };
            world.add_bond(
                first,
                second,
                &ParallelBond::new(2e5).damping_ratio(0.2).strengths(strength, strength),
            )?;
            world.set_value(first, DYE, 1.0)?;
        }
    }
    world.set_heat(Heat::new().friction_share(1.0).conduction(ContactRadius::new()))?;
    add_all(&mut world)?;
    world.set_deformation(
        Deformation::new().rate(X, Y, 8.0).oscillate(Z, X, 0.02, 0.05).pressure(PRESSURE),
    )?;
    world.start_ledger();
    Ok(world)
}

#[test]
fn the_cells_work_is_its_stress_times_its_strain_and_closes_the_ledger() -> Result<()> {
    let mut world = mixture(World::<f64>::builder(), 5)?;
    let (dye, mut work, mut pressures) = (world.total(DYE)?, 0.0, Vec::new());
    while world.time() < 0.5 {
        let (before, volume) = (world.domain().strain(), world.domain().edges().determinant());
        let stress = world.cell_stress()?;
        world.run_steps(4)?;
        work -=
            0.5 * (stress + world.cell_stress()?).dot(&(world.domain().strain() - before)) * volume;
        pressures.push(stress.trace() / 3.0);
    }
    let ledger = world.ledger().expect("it was started");
    assert!(!world.bond_breaks().is_empty() && world.bond_count() > 0);
    assert!(ledger.imbalance().abs() < 2e-3 * ledger.work.cell, "{ledger:?}");
    assert_close(ledger.work.cell, work, 0.02);
    assert_close(world.heat_balance().friction, ledger.dissipation.tangential, 0.01);
    assert!(ledger.dissipation.bonds > 0.0 && ledger.work.walls == 0.0);
    assert_close(world.total(DYE)?, dye, 1e-12);
    let late = &pressures[pressures.len() / 2..];
    assert_close(late.iter().sum::<f64>() / late.len() as f64, PRESSURE, 0.1);
    assert_alike(world.cell_stress()?, world.cell_bulk()?.stress(), 1e-2);
    Ok(())
}

fn bits<F: Float>(world: &World<F>) -> Vec<u64> {
    let motion = world
        .particles()
        .flat_map(|it| [it.position().x, it.velocity().y, it.temperature()])
        .map(F::as_f64);
    let totals = [world.domain().edges().sum(), world.ledger().map_or(0.0, |it| it.work.cell)];
    motion.chain(totals).map(f64::to_bits).collect()
}

fn resumes<F: Float>(builder: impl Fn() -> WorldBuilder<F>, side: usize, steps: u64) -> Result<()> {
    let (mut whole, mut first) =
        (mixture(builder().threads(1), side)?, mixture(builder().threads(2).portable(), side)?);
    whole.run_steps(2 * steps)?;
    first.run_steps(steps)?;
    let (mut bytes, mut resumed) = (Vec::new(), builder().threads(3).build()?);
    first.write_checkpoint(&mut bytes)?;
    add_all(&mut resumed)?;
    resumed.restore(Checkpoint::read(&bytes[..])?)?;
    (0..steps).try_for_each(|_| resumed.step())?;
    assert!(bits(&resumed) == bits(&whole));
    assert_eq!(resumed.deformation(), whole.deformation());
    Ok(())
}

#[test]
fn threads_instructions_and_a_restart_change_no_bit() -> Result<()> {
    resumes(World::<f64>::builder, 13, 70)?;
    resumes(World::<f32>::builder, 5, 450)?;
    resumes(|| World::<f64>::builder().integrator(Trapezoid::new().adaptive(1e-6, 5)), 5, 40)
}

#[test]
fn single_precision_and_an_implicit_scheme_follow_the_same_slow_strain() -> Result<()> {
    fn stress<F: Float>(
        builder: WorldBuilder<F>,
        rate: f64,
    ) -> Result<grainfall::nalgebra::Matrix3<f64>> {
        let mut world = builder.time_step(5e-5).build()?;
        world.set_cell([1.0; 3], &cube(5.94 * RADIUS))?;
        let rubber = world.add_material(rubber())?;
        let site = |k| {
            Vector3::new(k % 3, k / 3 % 3, k / 9)
                .map(|i| 1.0 + 1.98 * RADIUS * (f64::from(i) + 0.5))
        };
        world.insert_all(
            (0..27).map(|k| Sphere::new(RADIUS, rubber).position(site(k)).locks(Locks::ROTATION)),
        )?;
        world.refresh()?;
        let before = world.cell_stress()?;
        world.set_deformation(Deformation::new().rate(X, Y, rate).rate(Z, Z, -rate))?;
        world.run_steps(400)?;
        Ok(world.cell_stress()? - before)
    }
    // A step moves a grain by a fifth of what `f32` can show.
    let expected = stress(World::<f64>::builder(), 0.02)?;
    assert_alike(stress(World::<f32>::builder(), 0.02)?, expected, 0.02);
    assert_alike(
        stress(World::<f64>::builder().integrator(Trapezoid::new()), 0.02)?,
        expected,
        1e-3,
    );
    Ok(())
}

#[test]
fn a_force_at_a_distance_reaches_across_the_moving_faces() -> Result<()> {
    let mut world = World::<f64>::builder().time_step(1e-3).allow_unstable_time_step().build()?;
    world.set_cell([-0.5; 3], &cube(1.0))?;
    let rubber = world.add_material(rubber())?;
    let pinned =
        |x, y| Sphere::new(RADIUS, rubber).position([x, y, 0.0]).charge(1e-6).locks(Locks::ALL);
    let (first, _) = (world.insert(pinned(0.0, 0.45))?, world.insert(pinned(0.5, -0.45))?);
    world.add_pair_force(Electrostatic::new(), Reach::Within(0.2))?;
    world.set_deformation(Deformation::new().rate(X, Y, 5.0))?;
    world.refresh()?;
    assert_eq!(world.particle(first)?.force(), Vector3::zeros());
    // Its image is 0.1 m above, and comes half a period nearer in a strain of five.
    world.run_steps(1000)?;
    assert_close(world.particle(first)?.force().y, -8.987_551_8e-3 / 0.01, 1e-6);
    Ok(())
}
