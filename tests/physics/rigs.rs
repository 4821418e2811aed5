use grainfall::law::{rolling::ElasticPlastic, twisting::SpringSlider};
use grainfall::prelude::*;
use grainfall::testing::{PhysicsRig, Rig, assert_close};
use grainfall::{Error, Result};

use super::kinds::*;

fn rigs<F: Float>(mut world: World<F>) -> Result<[PhysicsRig<F>; 2]> {
    add_all(&mut world)?;
    let rig = Rig::new(rubber());
    Ok([rig.in_world(world.clone())?, rig.against_sphere(2e-3, rubber()).in_world(world)?])
}

fn dye_evens_out<F: Float>() -> Result<()> {
    for rig in rigs(World::<F>::builder().build()?)? {
        let rig = rig.values(DYE, [3.0, 1.0])?;
        let [first, second] = rig.hold(1e-5, 0.01)?.values(DYE)?;
        assert_close(first - second, 2.0 * (-1.0f64).exp(), 1e-3);
        assert_close(first + second, 4.0, 1e-14);
        assert_eq!(rig.hold(-1e-5, 0.01)?.values(DYE)?, [3.0, 1.0]);
    }
    Ok(())
}

#[test]
fn a_transfer_decays_as_it_should_and_keeps_the_total_in_either_precision() -> Result<()> {
    dye_evens_out::<f64>().and(dye_evens_out::<f32>())
}

#[test]
fn the_dissipated_work_of_an_impact_is_the_energy_lost_at_the_automatic_step() -> Result<()> {
    let resisted =
        World::<f64>::builder().rolling(ElasticPlastic::new()).twisting(SpringSlider::new());
    for rig in rigs(World::builder().build()?)?.into_iter().chain(rigs(resisted.build()?)?) {
        for angle in [0.0, 0.5, 1.3] {
            let impact = rig.impact(1.0, angle)?;
            assert_close(impact.values(LOST)?.iter().sum::<f64>(), impact.energy_lost(), 2e-3);
            let sphere = impact.world().particle(impact.bodies().0)?;
            let gained =
                (sphere.velocity() - Vector3::new(angle.sin(), 0.0, -angle.cos())) * sphere.mass();
            let [own, other] = impact.values(IMPULSE)?;
            assert!((own - gained).norm() < 1e-9 * gained.norm() && own == -other);
            assert_eq!(impact.values(RUBBED)?[0].abs() > 1e-12 * impact.energy_lost(), angle > 0.0);
        }
    }
    Ok(())
}

#[test]
fn rubbing_dissipates_the_friction_times_the_distance() -> Result<()> {
    for rig in rigs(World::<f64>::builder().build()?)? {
        let rub = rig.rub(1e-5, 0.5, 0.1)?;
        let load = rub.world().contacts().iter().next().expect("they touch").response().repulsion;
        assert_close(2.0 * rub.values(RUBBED)?[0], 0.4 * load * 0.5 * 0.1, 2e-3);
        assert_eq!((rub.values(STEPS)?[0], rub.energy_lost()), (1000, 0.0));
    }
    Ok(())
}

#[test]
fn a_rig_refuses_what_it_cannot_run() -> Result<()> {
    let [rig, _] = rigs(World::<f64>::builder().build()?)?;
    for refused in
        [rig.hold(1.0, 1.0), rig.hold(0.0, 0.0), rig.rub(0.0, f64::NAN, 1.0), rig.impact(1.0, 2.0)]
    {
        assert!(matches!(refused, Err(Error::InvalidValue { .. })));
    }
    assert!(Rig::new(rubber()).in_world(rig.hold(0.0, 1.0)?.world().clone()).is_err());
    Ok(())
}
