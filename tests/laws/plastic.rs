//! The normal laws that dent, against their closed forms.

use std::f64::consts::PI;

use grainfall::law::adhesion::{Lubrication, VanDerWaals};
use grainfall::law::normal::{Eepa, Jkr, Luding, ThorntonNing};
use grainfall::law::{ContactLaw, Response};
use grainfall::testing::{Leg, Rig, assert_close, reference};
use grainfall::{Float, Material, World};

use crate::common::*;

in_both_precisions!(
    ludings_restitution_is_that_of_liggghts,
    restitution_follows_the_closed_forms_at_any_size,
    a_dashpot_gives_its_restitution_at_any_size,
    luding_yields_in_tension_and_reloads_from_there,
    eepa_sticks_by_its_dent,
    thornton_ning_is_jkr_until_it_yields,
    thornton_ning_follows_the_published_stiffness_and_pull,
);

const RADII: [f64; 4] = [1e-5, 1e-4, 1e-3, 1e-2];
/// `E*` of glass on a rigid wall.
const ON_WALL: f64 = 2.0 * YOUNG;

fn on_wall(material: Material, radius: f64) -> Rig {
    Rig::new(material).radius(radius).against_wall(Material::rigid("wall"))
}

fn luding_restitution([loading, ratio, depth]: [f64; 3], radius: f64, speed: f64) -> f64 {
    let limit = 2.0 * radius * depth * ratio / (ratio - 1.0);
    let reached = speed * (mass_of(radius) / loading).sqrt() / limit;
    if reached < 1.0 {
        (1.0 + (ratio - 1.0) * reached).powf(-0.5)
    } else {
        (1.0 - (1.0 - 1.0 / ratio) / (reached * reached)).sqrt()
    }
}

fn eepa_restitution(plasticity: f64) -> f64 {
    let dent = plasticity.powf(2.0 / 3.0);
    ((1.0 - dent.powf(2.5) - 2.5 * plasticity * (1.0 - dent)) / (1.0 - plasticity)).sqrt()
}

/// Thornton (1997), for a speed of `times` that of first yield.
fn thornton_restitution(times: f64) -> f64 {
    let x = 1.0 / times;
    let last = x / (x + 2.0 * (1.2 - 0.2 * x * x).sqrt());
    (1.2 * 3f64.sqrt() * (1.0 - x * x / 6.0)).sqrt() * last.powf(0.25)
}

fn yield_speed(pressure: f64) -> f64 {
    (PI / (2.0 * ON_WALL)).powi(2) * (8.0 * PI / (15.0 * mass_of(1.0))).sqrt() * pressure.powf(2.5)
}

/// Calls `check` with each law, the speed of an impact on a wall and its restitution.
fn each_impact(
    radius: f64,
    luding: impl Fn(Luding, f64, f64),
    eepa: impl Fn(Eepa, f64, f64),
    thornton: impl Fn(ThorntonNing, f64, f64),
) {
    for constants @ [loading, ratio, depth] in
        [[1e8 * radius, 5.0, 0.01], [1e7 * radius, 20.0, 0.02]]
    {
        for speed in [0.1, 1.0, 3.0] {
            let expected = luding_restitution(constants, radius, speed);
            luding(Luding::new(loading, ratio, depth).undamped(), speed, expected);
        }
    }
    for (plasticity, speed) in [(0.3, 0.1), (0.8, 1.0), (0.8, 10.0), (0.95, 2.0)] {
        eepa(Eepa::new(plasticity, 0.0).undamped(), speed, eepa_restitution(plasticity));
    }
    for (pressure, times) in [(5e6, 2.0), (5e6, 10.0), (3e6, 100.0), (1e7, 5.0)] {
        let law = ThorntonNing::new(pressure, 0.0).undamped();
        thornton(law, times * yield_speed(pressure), thornton_restitution(times));
    }
}

fn ludings_restitution_is_that_of_liggghts<F: Float>() {
    let law = alone(Luding::new(1e5, 5.0, 0.01).undamped());
    let rig = rig().against_sphere(RADIUS, glass());
    for (speed, expected) in [(0.1, 0.901101), (0.5, 0.680767), (1.0, 0.549192), (3.0, 0.857171)] {
        assert_close(rig.head_on::<F>(&law, speed).unwrap().restitution, expected, 1e-3);
    }
}

fn restitution_follows_the_closed_forms_at_any_size<F: Float>() {
    fn check<F: Float>(rig: &Rig, law: &impl ContactLaw<F>, speed: f64, expected: f64) {
        assert_close(rig.head_on(law, speed).unwrap().restitution, expected, 1e-3);
    }
    assert_close(eepa_restitution(0.8), 0.41309, 2e-5);
    assert_close(thornton_restitution(10.0), 0.658558, 2e-6);
    for radius in RADII {
        let rig = on_wall(glass(), radius);
        each_impact(
            radius,
            |law, speed, expected| check::<F>(&rig, &alone(law), speed, expected),
            |law, speed, expected| check::<F>(&rig, &alone(law), speed, expected),
            |law, speed, expected| check::<F>(&rig, &alone(law), speed, expected),
        );
    }
}

#[test]
fn restitution_is_within_three_percent_at_the_default_step() {
    let (dry, inert) = (Lubrication::new(0.0, 1e-6).range(1e-3), VanDerWaals::new(0.0, 1e-12));
    for radius in RADII {
        let check = |world: World, speed: f64, expected| {
            for [after, _] in rebounds(&world, &glass(), [radius, 0.0], [0.0, 0.0, -speed]) {
                assert_close(after.z / speed, expected, 0.03);
            }
        };
        each_impact(
            radius,
            |law, speed, expected| check(luding_world(law, dry), speed, expected),
            |law, speed, expected| check(eepa_world(law), speed, expected),
            |law, speed, expected| check(thornton_world(law, inert), speed, expected),
        );
    }
}

fn a_dashpot_gives_its_restitution_at_any_size<F: Float>() {
    for radius in RADII {
        let rig = on_wall(glass().restitution(0.5), radius);
        for impact in [
            rig.head_on::<F>(&alone(Luding::new(1e8 * radius, 1.0, 0.01)), 1.0),
            rig.head_on::<F>(&alone(Eepa::new(0.0, 0.0)), 1.0),
            rig.head_on::<F>(&alone(ThorntonNing::new(1e9, 0.0)), 1.0),
        ] {
            assert_close(impact.unwrap().restitution, 0.5, 2e-3);
        }
    }
}

/// The response after pressing to `DEPTH`, and then moving to each of these shares of it.
fn moved_to<F: Float>(law: &impl ContactLaw<F>, shares: &[f64]) -> Response<F> {
    let starts = [1.0].iter().chain(shares);
    let legs = starts.zip(shares).map(|(from, to)| Leg::new().press((to - from) * DEPTH));
    after(law, &legs.collect::<Vec<_>>())
}

fn luding_yields_in_tension_and_reloads_from_there<F: Float>() {
    // `δ*` is 2.5 depths, so `k₂` is 2.6 `k₁`.
    let law = alone(Luding::new(1e5, 5.0, 0.01).adhesion_ratio(0.5).undamped());
    assert_close(moved_to::<F>(&law, &[0.9]).repulsion, 1.0 - 0.26, EXACT);
    let torn = moved_to::<F>(&law, &[0.3]);
    assert_close(torn.repulsion, -0.15, EXACT);
    assert!(torn.load.force.as_f64() < EXACT);
    // The line through that point meets `k₁ δ` at `x`, where `1.6 x (x - 0.3) = 0.45`.
    let slope = 1.0 + 1.6 * (0.15 + (0.0225_f64 + 0.45 / 1.6).sqrt());
    assert_close(moved_to::<F>(&law, &[0.3, 0.5]).repulsion, 0.2 * slope - 0.15, EXACT);
    assert_close(moved_to::<F>(&law, &[0.3, 0.8]).repulsion, 0.8, EXACT);
}

fn eepa_sticks_by_its_dent<F: Float>() {
    let (plasticity, energy) = (0.75_f64, 50.0);
    let law = alone(Eepa::new(plasticity, energy).tensile_exponent(4.0).undamped());
    let unloading = LOAD / (1.0 - plasticity);
    for deepest in [1.0_f64, 4.0] {
        let dent = plasticity.powf(2.0 / 3.0) * deepest;
        let strongest = 1.5 * PI * energy * (2.0 * RADIUS * dent * DEPTH).sqrt();
        let at = (dent.powf(1.5) - strongest / unloading).powf(2.0 / 3.0);
        assert_close(moved_to::<F>(&law, &[deepest, at]).repulsion, -strongest, 5.0 * EXACT);
        let torn = moved_to::<F>(&law, &[deepest, 0.5 * at]).repulsion;
        assert_close(torn, -strongest / 16.0, 5.0 * EXACT);
        let rise = unloading * at.powf(1.5) * (0.55_f64.powf(1.5) - 0.5_f64.powf(1.5));
        let reloaded = moved_to::<F>(&law, &[deepest, 0.5 * at, 0.55 * at]);
        assert_close(reloaded.repulsion, rise - strongest / 16.0, 5.0 * EXACT);
    }
}

fn thornton_ning_is_jkr_until_it_yields<F: Float>() {
    let (law, jkr) = (alone(ThorntonNing::new(1e9, 0.5)), alone(Jkr::new(0.5)));
    let [ours, theirs] = [rig().head_on::<F>(&law, 0.2), rig().head_on::<F>(&jkr, 0.2)];
    assert_close(ours.unwrap().restitution, theirs.unwrap().restitution, EXACT);
    let pull = rig().pull_off::<F>(&law).unwrap();
    assert_close(pull.force, reference::jkr_pull_off(0.5, RADIUS), 1e-3);
    assert_close(pull.gap, reference::jkr_rupture_gap(0.5, YOUNG, RADIUS), 2e-3);
}

/// Integrates the plastic stiffness as Thornton and Ning print it, over the contact radius.
fn thornton_ning_follows_the_published_stiffness_and_pull<F: Float>() {
    let (pressure, work) = (1e6, 0.5);
    let hertz = |a: f64| 4.0 * YOUNG * a.powi(3) / (3.0 * RADIUS);
    let neck = |a: f64| (8.0 * PI * work * YOUNG * a.powi(3)).sqrt();
    let overlap = |a: f64| a * a / RADIUS - (2.0 * PI * work * a / YOUNG).sqrt();
    let central = |a: f64| 2.0 * YOUNG * a / (PI * RADIUS) - (2.0 * work * YOUNG / (PI * a)).sqrt();
    let (step, pull) = (1e-9, reference::jkr_pull_off(work, RADIUS));
    let yielded = (1..).map(|k| f64::from(k) * step).find(|&a| central(a) > pressure).unwrap();
    let (mut a, mut force) = (yielded, hertz(yielded) - neck(yielded));
    while overlap(a) < DEPTH {
        let (first, critical) = (hertz(a).sqrt(), pull.sqrt());
        let rise = 3.0 * PI * RADIUS * pressure * first - 2.0 * YOUNG * yielded * critical;
        force += rise / (3.0 * first - critical) * (overlap(a + step) - overlap(a));
        a += step;
    }
    let law = alone(ThorntonNing::new(pressure, work).undamped());
    assert_close(moved_to::<F>(&law, &[]).repulsion, force, 1e-3);
    let flattening = hertz(a) / (force + neck(a));
    assert!(flattening > 1.5);
    assert_close(rig().pull_off::<F>(&law).unwrap().force, pull * flattening, 5e-3);
}
