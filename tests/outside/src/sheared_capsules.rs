//! Capsules that soften as they swell, in a periodic cell that is sheared at constant volume.

use grainfall::cell::Deformation;
use grainfall::convex::Convex;
use grainfall::law::{Contact, NormalModel, Stiffness};
use grainfall::material::MaterialPair;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::{Access, Result, Value};

/// The share of its stiffness that a grain has lost.
const SWELLING: Value = Value::new("swelling", 0.0);

/// A spring of stiffness `E* R*`, less the two grains' mean swelling.
struct Softening;

impl NormalModel<f64> for Softening {
    type Params = (f64, Access);
    type State = ();

    fn params(&self, pair: &MaterialPair) -> Result<Self::Params> {
        Ok((pair.effective_young_modulus()?, pair.access(SWELLING)?))
    }

    #[inline(always)]
    fn force(
        &self,
        &(modulus, swelling): &Self::Params,
        _: &mut (),
        contact: &Contact<f64>,
    ) -> f64 {
        let [first, second] = contact.values(swelling);
        (1.0 - 0.5 * (first + second)) * modulus * contact.effective_radius() * contact.overlap()
    }

    #[inline(always)]
    fn stiffness(&self, &(modulus, _): &Self::Params, contact: &Contact<f64>) -> Stiffness<f64> {
        Stiffness::new(modulus * contact.effective_radius(), 0.0)
    }
}

#[test]
fn the_cell_resists_shear_and_its_pressure_follows_the_grains_value() -> Result<()> {
    let mut world = World::<f64>::builder().normal(Softening).build()?;
    let gel = Material::new("gel").density(1000.0).young_modulus(1e5).poisson_ratio(0.3);
    let gel = world.add_material(gel.friction(0.4).restitution(0.5))?;
    world
        .set_cell([0.0; 3], &[Vector3::x(), Vector3::y(), Vector3::z()].map(|edge| edge * 0.045))?;
    let all = Region::cuboid([0.0; 3], [0.045; 3])?;
    let packing = Packing::dense(all, Sizes::fixed(0.01)?, gel, Amount::SolidFraction(0.5));
    world.fill(&packing.clumps(&[Convex::capsule(1.0, 3.5)?.into()]))?;
    world.set_deformation(Deformation::new().pressure(300.0).max_rate(2.0))?;
    world.run_for(0.15)?;

    world.set_deformation(Deformation::new().rate(Axis::X, Axis::Y, 2.0))?;
    world.start_ledger();
    world.run_for(0.2)?;
    let (stress, ledger) = (world.cell_stress()?, world.ledger().expect("it was started"));
    assert!(stress[(0, 1)] < 0.0 && ledger.work.cell > 0.0, "{stress}");

    // Nothing moves here, so the normal forces alone change, and all by the same factor.
    let loads = |world: &World| -> f64 {
        world.contacts().iter().map(|contact| contact.response().load.force).sum()
    };
    let dry = loads(&world);
    world.set_values(SWELLING, &vec![0.25; world.particle_count()])?;
    world.refresh()?;
    assert_close(loads(&world), 0.75 * dry, 1e-9);
    Ok(())
}
