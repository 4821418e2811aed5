//! Closed forms and published values.

use std::f64::consts::{PI, SQRT_2};

use grainfall::Result;
use grainfall::cell::Deformation;
use grainfall::geometry::Axis::{X, Y, Z};
use grainfall::law::{normal::Linear, tangential::CundallStrack};
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// Spheres of unit size, density and stiffness that cannot turn, with rows of them along x and y,
/// pressed a little along z. The time step is the automatic one.
fn crystal(friction: f64) -> Result<World> {
    let mut world = World::builder()
        .normal(Linear::with_damping_ratio(1.0, 0.25))
        .tangential(CundallStrack::new(1.0))
        .build()?;
    let material = world.add_material(Material::new("unit").density(1.0).friction(friction))?;
    let height = SQRT_2 * (1.0 - 2e-5);
    world.set_cell(
        [0.0; 3],
        &[[3.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 2.0 * height]].map(Vector3::from),
    )?;
    for k in 0..36 {
        let site = Vector3::new(k % 3, k / 3 % 3, k / 9 % 2)
            .map(f64::from)
            .add_scalar(0.5 * f64::from(k / 18));
        world.insert(
            Sphere::new(0.5, material)
                .position([site.x, site.y, site.z * height])
                .locks(Locks::ROTATION),
        )?;
    }
    world.refresh().map(|()| world)
}

/// Thornton (1979).
#[test]
fn a_face_centred_crystal_has_thorntons_strengths_under_strain_and_under_stress() -> Result<()> {
    let (rate, root) = (1e-7, 3f64.sqrt());
    let ratios = |friction, deformation: &dyn Fn(f64) -> Deformation| -> Result<[f64; 3]> {
        let mut world = crystal(friction)?;
        let start = world.cell_stress()?[(0, 0)];
        world.set_deformation(deformation(start).rate(Z, Z, -rate))?;
        world.run_for(6e-5 / rate)?;
        let stress = world.cell_stress()?.diagonal();
        Ok([stress.z / stress.x, stress.y / stress.x, stress.x / start])
    };
    let [strength, ..] = ratios(0.25, &|_| Deformation::new().rate(X, X, rate).rate(Y, Y, rate))?;
    assert_close(strength, 2.0 * 1.25 / 0.75, 5e-3);
    let [strength, _, held] =
        ratios(0.25, &|side| Deformation::new().stress(X, X, side).stress(Y, Y, side))?;
    assert_close(strength, 2.0 * 1.25 / 0.75, 5e-3);
    assert_close(held, 1.0, 1e-3);
    let divisor = root - 2.0 * SQRT_2 * 0.3;
    let plane: [&dyn Fn(f64) -> Deformation; 2] =
        [&|_| Deformation::new().rate(X, X, 2.0 * rate), &|side| {
            Deformation::new().stress(X, X, side)
        }];
    for deformation in plane {
        let [strength, middle, _] = ratios(0.3, deformation)?;
        assert_close(strength, 2.0 * (root + SQRT_2 * 0.3) / divisor, 5e-3);
        assert_close(middle, root / divisor, 5e-3);
    }
    Ok(())
}

/// `T = T₀ / (1 + t/t₀)²`, with Carnahan and Starling's contact value.
#[test]
fn a_cooling_gas_follows_haffs_law() -> Result<()> {
    let (count, share, restitution) = (2000, 0.1, 0.9);
    let mut world = World::<f64>::builder().normal(Linear::new(2e4)).tangential(()).build()?;
    let side = (count as f64 * PI / 6.0 / share).cbrt();
    world.set_cell(
        [0.0; 3],
        &[[side, 0.0, 0.0], [0.4 * side, side, 0.0], [0.0, 0.0, side]].map(Vector3::from),
    )?;
    let material =
        world.add_material(Material::new("unit").density(1.0).restitution(restitution))?;
    let packing = Packing::random(
        Region::cuboid([0.0; 3], [side; 3])?,
        Sizes::fixed(1.0)?,
        material,
        Amount::Count(count),
    );
    let mut random = Pcg64::seed_from_u64(1);
    for &id in world.fill(&packing)?.particles() {
        let nearly_normal = |_, _| (0..12).map(|_| random.random_range(-0.5..0.5)).sum::<f64>();
        world.particle_mut(id)?.set_velocity(Vector3::from_fn(nearly_normal))?;
    }
    let start = world.cell_bulk()?.granular_temperature();
    let contact = (2.0 - share) / (2.0 * (1.0 - share).powi(3));
    let rate = 4.0 / PI.sqrt() * share * contact * (1.0 - restitution * restitution) * start.sqrt();
    for _ in 0..2 {
        world.run_for(0.5 / rate)?;
        assert_close(
            world.cell_bulk()?.granular_temperature(),
            start / (1.0 + rate * world.time()).powi(2),
            0.04,
        );
    }
    Ok(())
}
