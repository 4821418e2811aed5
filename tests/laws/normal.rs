use grainfall::law::NormalModel;
use grainfall::law::normal::{Hertz, Jkr, Linear, PowerLaw, Viscoelastic, WaltonBraun};
use grainfall::material::MaterialPair;
use grainfall::testing::{ContactPath, Leg, Rig, assert_close, reference};
use grainfall::{Float, Material, Property};

use crate::common::*;

in_both_precisions!(
    elastic_impacts_follow_their_closed_forms,
    restitution_is_measured_at_any_size_and_speed,
    damping_ratios_give_the_tabulated_restitution,
    forces_follow_their_formulas,
    walton_braun_reloads_along_its_unloading_line,
    viscoelastic_loss_grows_as_the_fifth_root_of_speed,
);

fn restitution<F: Float>(law: impl NormalModel<F>, speed: f64) -> f64 {
    rig().head_on(&alone(law), speed).unwrap().restitution
}

fn elastic_impacts_follow_their_closed_forms<F: Float>() {
    fn check<F: Float>(law: impl NormalModel<F>, expected: reference::ElasticImpact) {
        let impact = rig().head_on(&alone(law), 1.0).unwrap();
        assert_close(impact.restitution, 1.0, EXACT);
        assert_close(impact.peak_overlap, expected.peak_overlap, EXACT);
        assert_close(impact.peak_force, expected.peak_force, EXACT);
        assert_close(impact.duration, expected.duration, 1e-3);
    }
    check::<F>(Hertz::elastic(), reference::hertz_impact(YOUNG, RADIUS, MASS, 1.0));
    check::<F>(Linear::elastic(1e4), reference::linear_impact(1e4, MASS, 1.0));
}

#[test]
fn hertz_reference_gives_chung_and_oois_first_test() {
    let mass = 2800.0 * 4.0 / 3.0 * std::f64::consts::PI * 1e-6;
    let impact = reference::hertz_impact(48e9 / (2.0 * 0.96), 0.005, mass / 2.0, 20.0);
    assert_close(impact.peak_overlap, 274.11e-6, 1e-4);
    assert_close(impact.peak_force, 10697.0, 1e-4);
    assert_close(impact.duration, 40.34e-6, 2e-4);
}

fn restitution_is_measured_at_any_size_and_speed<F: Float>() {
    fn check<F: Float>(law: impl NormalModel<F>) {
        let law = alone(law);
        for asked in [0.05, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0] {
            let material = glass().restitution(asked);
            let on_wall = Rig::new(material.clone());
            let on_sphere =
                |ratio| on_wall.clone().against_sphere(ratio * RADIUS, material.clone());
            for rig in [on_sphere(1.0), on_sphere(10.0), on_wall.clone()] {
                for speed in [0.1, 10.0] {
                    let impact = rig.head_on(&law, speed).unwrap();
                    assert_close(impact.restitution, asked, 2e-3);
                    assert!(impact.trace.iter().all(|sample| sample.response.repulsion >= F::ZERO));
                    assert!(impact.trace.len() < 10_000, "{} steps", impact.trace.len());
                }
            }
        }
    }
    check::<F>(Hertz::new());
    check::<F>(Jkr::new(0.0));
    check::<F>(Linear::new(1e4));
    check::<F>(WaltonBraun::new(1e4));
    check::<F>(PowerLaw::new(1e9, 2.0));
}

#[allow(clippy::approx_constant, reason = "0.5235 is a restitution, not π/6")]
fn damping_ratios_give_the_tabulated_restitution<F: Float>() {
    for (nominal, at_beta, at_five_sixths) in
        [(0.9_f64, 0.8934, 0.9020), (0.5, 0.5235, 0.5503), (0.1, 0.2293, 0.2527)]
    {
        let beta = -nominal.ln() / nominal.ln().hypot(std::f64::consts::PI);
        assert_close(reference::hertz_restitution(beta), at_beta, 3e-4);
        assert_close(reference::linear_restitution(beta), at_five_sixths, 3e-4);
        assert_close(restitution::<F>(Hertz::with_damping_ratio(beta), 1.0), at_beta, 1e-3);
        let dashpot = 2.0 * beta * (MASS * 1e4).sqrt();
        for law in [Linear::with_damping_ratio(1e4, beta), Linear::with_dashpot(1e4, dashpot)] {
            assert_close(restitution::<F>(law, 1.0), at_five_sixths, 1e-3);
        }
    }
}

fn forces_follow_their_formulas<F: Float>() {
    assert_close(after::<F>(&alone(Hertz::elastic()), &[]).repulsion, LOAD, EXACT);
    // The overlap grows at 0.1 m/s, so A δ' is δ/10.
    assert_close(after::<F>(&alone(Viscoelastic::new(1e-5)), &[]).repulsion, 1.1 * LOAD, EXACT);
    assert_close(after::<F>(&alone(PowerLaw::elastic(3e9, 2.0)), &[]).repulsion, 0.3, EXACT);
    let strained = alone(PowerLaw::elastic(3.0, 2.0).of_strain());
    assert_close(after::<F>(&strained, &[]).repulsion, 3e-4, EXACT);
    let path = ContactPath::new(RADIUS, MASS).against(4.0 * RADIUS, MASS);
    let trace = path
        .then(Leg::new().press(DEPTH))
        .drive::<F>(&strained, &MaterialPair::new(&glass(), &glass()));
    assert_close(trace.unwrap()[99].response.repulsion, 3e-4 / 25.0, EXACT);
}

fn walton_braun_reloads_along_its_unloading_line<F: Float>() {
    let law = alone(WaltonBraun::new(1e4));
    let legs = [-0.2, 0.1, 0.3].map(|share| Leg::new().press(share * DEPTH));
    let trace = pressed::<F>(&law, &glass().restitution(0.5), &legs);
    for (end, force) in [(99, 0.1), (199, 0.02), (299, 0.06), (399, 0.12)] {
        assert_close(trace[end].response.repulsion, force, EXACT);
    }
}

/// To first order the loss is the dashpot's work along the elastic path, which gives
/// `1 - e = (2/5) B(3/5, 3/2) (5/2) A v / δ_max`.
fn viscoelastic_loss_grows_as_the_fifth_root_of_speed<F: Float>() {
    const BETA: f64 = 1.489_192 * 0.886_227 / 1.046_486;
    for speed in [0.1, 3.2] {
        let impact = reference::hertz_impact(YOUNG, RADIUS, MASS, speed);
        let loss = 1.0 - restitution::<F>(Viscoelastic::new(1e-7), speed);
        assert_close(loss, BETA * 1e-7 * speed / impact.peak_overlap, 5e-3);
    }
}

#[test]
fn materials_take_precedence_over_a_laws_constant() {
    let stiff = Material::new("stiff").with(Property::NORMAL_STIFFNESS, 3e4);
    let path = ContactPath::new(RADIUS, MASS).then(Leg::new().press(DEPTH));
    for (other, stiffness) in [(Material::new("plain"), 1.5e4), (Material::rigid("wall"), 3e4)] {
        let trace =
            path.drive::<f64>(&alone(Linear::elastic(1e4)), &MaterialPair::new(&stiff, &other));
        assert_close(trace.unwrap()[99].response.repulsion, stiffness * DEPTH, 1e-12);
    }
}
