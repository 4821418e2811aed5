//! Images, lists and history in cells that deform.

use std::collections::BTreeSet;

use grainfall::broadphase::BruteForce;
use grainfall::cell::Deformation;
use grainfall::geometry::Axis::{X, Y, Z};
use grainfall::nalgebra::{Matrix3, Rotation3};
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::{Counterpart, Result};

use super::scenes::*;

#[test]
fn a_lone_grain_flies_straight_through_the_faces_of_a_sheared_cell() -> Result<()> {
    let mut world = World::<f64>::builder().time_step(1e-3).allow_unstable_time_step().build()?;
    world.set_cell([-0.5; 3], &cube(1.0))?;
    let (rubber, velocity) = (world.add_material(rubber())?, Vector3::new(0.3, 0.7, -0.2));
    let id = world.insert(Sphere::new(RADIUS, rubber).velocity(velocity))?;
    world.set_deformation(Deformation::new().rate(X, Y, 2.0))?;
    world.run_steps(10_250)?;
    let (grain, domain, straight) = (world.particle(id)?, world.domain(), velocity * 10.25);
    assert!(
        domain.separation(straight, grain.position()).norm() < 1e-9
            && grain.position().amax() <= 0.5
    );
    assert!((grain.velocity() + domain.mean_flow(straight) - velocity).norm() < 1e-9);
    assert_close(domain.strain()[(0, 1)], 20.5, 1e-12);
    assert!(domain.edges().amax() < 1.0 + 1e-9);
    assert_close(domain.edges().determinant(), 1.0, 1e-12);
    Ok(())
}

/// By trying every image.
fn touching<F: Float>(world: &World<F>) -> BTreeSet<(ParticleId, Counterpart)> {
    let (grains, edges): (Vec<_>, _) = (world.particles().collect(), world.domain().edges());
    let shifts: Vec<_> = (0..125)
        .map(|k| edges * Vector3::new(k % 5, k / 5 % 5, k / 25).map(|n| f64::from(n - 2)))
        .collect();
    let mut found = BTreeSet::new();
    for (k, a) in grains.iter().enumerate() {
        for b in &grains[k + 1..] {
            let (offset, range) =
                ((a.position() - b.position()).map(F::as_f64), (a.radius() + b.radius()).as_f64());
            if shifts.iter().any(|shift| (offset + shift).norm_squared() < range * range) {
                found.insert((a.id(), b.id().into()));
            }
        }
    }
    found
}

#[test]
fn no_contact_is_missed_under_any_gradient_in_space_or_in_a_plane() -> Result<()> {
    let gradients = [
        Matrix3::new(0.0, 20.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0),
        Matrix3::new(0.0, 0.0, 0.0, -20.0, 0.0, 0.0, 0.0, 0.0, 0.0),
        Matrix3::new(0.5, 14.0, 0.0, -9.0, -0.7, 0.0, 0.0, 0.0, 0.0),
        Matrix3::new(0.2, 15.0, -11.0, 0.0, 0.3, 9.0, 0.0, 0.0, -0.7),
    ];
    for (case, gradient) in gradients.into_iter().enumerate() {
        let plane = World::<f64>::builder().dimensions(Dimensions::Discs { thickness: RADIUS });
        let mut worlds = vec![plain(World::builder(), 5)?];
        worlds.extend(
            (case < 3).then(|| plain(plane.broadphase(BruteForce::default()), 8)).transpose()?,
        );
        for mut world in worlds {
            world.set_deformation(Deformation::gradient(gradient))?;
            for _ in 0..6 {
                world.run_for(0.03)?;
                let listed: BTreeSet<_> =
                    world.contacts().iter().map(|it| (it.first(), it.second())).collect();
                assert!(
                    listed.len() > 5 && listed == touching(&world),
                    "case {case} at {} s",
                    world.time()
                );
            }
            assert_alike(world.domain().strain(), gradient * world.time(), 1e-12);
        }
    }
    Ok(())
}

/// The faces cut the moved scene elsewhere, and the turned one is wrapped and searched in another way.
#[test]
fn a_scene_that_is_moved_or_turned_has_the_same_stress_after_its_cell_flips() -> Result<()> {
    let gradient = Matrix3::new(0.0, 30.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0);
    let stress = |shift: [f64; 3], turn: Matrix3<f64>| -> Result<Matrix3<f64>> {
        let mut world = jumble(World::<f64>::builder().time_step(5e-5), 5, shift.into(), turn)?;
        world.set_deformation(Deformation::gradient(turn * gradient * turn.transpose()))?;
        world.run_steps(400)?;
        assert_alike(world.cell_stress()?, world.cell_bulk()?.stress(), 1e-3);
        Ok(turn.transpose() * world.cell_stress()? * turn)
    };
    let (upright, turned) =
        (Matrix3::identity(), Rotation3::from_euler_angles(0.3, 1.1, -0.7).into_inner());
    let expected = stress([0.0; 3], upright)?;
    assert!(-expected[(0, 1)] > 0.1 * expected[(1, 1)]);
    assert_alike(stress([0.033, 0.047, -0.21], upright)?, expected, 1e-7);
    assert_alike(stress([0.0; 3], turned)?, expected, 1e-7);
    Ok(())
}

#[test]
fn waves_and_a_constant_volume_give_the_strains_asked_for() -> Result<()> {
    let mut world = plain(World::<f64>::builder(), 5)?;
    let volume = world.domain().edges().determinant();
    world.set_deformation(
        Deformation::new().oscillate(Z, Z, 0.05, 0.02).rate(X, X, 1.0).constant_volume(),
    )?;
    world.run_for(0.045)?;
    let (time, strain) = (world.time(), world.domain().strain());
    assert_close(strain[(2, 2)], 0.05 * (std::f64::consts::TAU * time / 0.02).sin(), 1e-10);
    assert_close(strain[(1, 1)], -time - strain[(2, 2)], 1e-10);
    assert_close(world.domain().edges().determinant(), volume, 1e-12);
    Ok(())
}

#[test]
fn a_tilted_cell_is_filled_without_overlaps_and_measured_once() -> Result<()> {
    let mut world = World::<f64>::builder().build()?;
    let edges = [[0.2, 0.0, 0.0], [0.07, 0.15, 0.0], [-0.05, 0.04, 0.12]].map(Vector3::from);
    world.set_cell([0.0; 3], &edges)?;
    let (rubber, brick) =
        (world.add_material(rubber())?, Region::cuboid([0.0; 3], [0.2, 0.15, 0.12])?);
    world.fill(&Packing::dense(
        brick.clone(),
        Sizes::fixed(3.0 * RADIUS)?,
        rubber,
        Amount::SolidFraction(0.5),
    ))?;
    assert!(touching(&world).is_empty());
    assert_close(world.cell_bulk()?.solid_fraction(), 0.5, 0.01);
    assert_close(world.bulk(&brick)?.solid_fraction(), world.cell_bulk()?.solid_fraction(), 1e-9);
    Ok(())
}

#[test]
fn a_pressure_that_takes_over_from_unequal_stresses_stretches_all_axes_alike() -> Result<()> {
    let mut world = plain::<f64>(World::builder(), 4)?;
    world.set_deformation(Deformation::new().stress(X, X, 3e3).stress(Y, Y, 10.0))?;
    world.run_steps(300)?;
    let before = world.domain().velocity_gradient();
    assert_ne!(before[(0, 0)], before[(2, 2)]);
    world.set_deformation(Deformation::new().pressure(1e3))?;
    world.run_steps(300)?;
    let rates = world.domain().velocity_gradient().diagonal();
    assert!(rates.x != 0.0 && rates.min() == rates.max(), "{rates}");
    Ok(())
}
