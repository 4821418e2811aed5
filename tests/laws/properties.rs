use grainfall::law::normal::{Hertz, Jkr};
use grainfall::law::rolling::{ConstantTorque, ElasticPlastic, RollingAngle};
use grainfall::law::tangential::Mindlin;
use grainfall::law::twisting::SpringSlider;
use grainfall::law::{Contact, ContactLaw, ContactState};
use grainfall::material::MaterialPair;
use grainfall::testing::strategy;
use grainfall::{Float, Material};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A new contact's friction opposes its motion and keeps Coulomb's limit.
fn resists<F: Float>(law: &impl ContactLaw<F>, material: &Material, contact: &Contact<F>) -> bool {
    let pair = MaterialPair::new(material, material);
    let response = law.respond(&law.params(&pair).unwrap(), &mut ContactState::fresh(), contact);
    let slip = contact.slip_velocity();
    let limit = F::of(1.0001 * pair.friction().unwrap().0) * response.load.force;
    response.repulsion.is_finite()
        && response.tangential.norm() <= limit
        && response.tangential.dot(&slip) <= F::ZERO
        && response.rolling_torque.dot(&contact.rolling_rate()) + response.rolling_force.dot(&slip)
            <= F::ZERO
        && response.twisting_torque * contact.twisting_rate() <= F::ZERO
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn friction_resists(
        material in strategy::material(),
        double in strategy::contact::<f64>(),
        single in strategy::contact::<f32>(),
    ) {
        let (mindlin, twisting) = (Mindlin::new().damping_ratio(0.2), SpringSlider::new());
        let usual = (Hertz::new(), mindlin, ConstantTorque::new(), twisting, ());
        prop_assert!(resists(&usual, &material, &double) && resists(&usual, &material, &single));
        let sticky = (Jkr::new(0.1), mindlin, ElasticPlastic::new(), twisting, ());
        prop_assert!(resists(&sticky, &material, &double) && resists(&sticky, &material, &single));
        let billiard = (Hertz::new(), (), RollingAngle::new(0.1), (), ());
        prop_assert!(resists(&billiard, &material, &double));
    }
}
