use grainfall::law::normal::Linear;
use grainfall::material::MaterialPair;
use grainfall::testing::{Conformance, ContactPath, Leg, Rig, assert_close};
use grainfall::{Error, Material, Property, Result};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{AGING_TIME, Aging};

fn law() -> (Linear, Aging, (), (), ()) {
    (Linear::new(1e4), Aging(3e3), (), (), ())
}

fn ageless() -> Material {
    let rock = Material::new("rock").density(2600.0).restitution(0.5);
    rock.friction(0.6).with(Property::KINETIC_FRICTION, 0.4)
}

fn rock() -> Material {
    ageless().with(AGING_TIME, 1e-3)
}

#[test]
fn it_conforms_in_both_precisions() {
    Conformance::new(rock()).check::<f64>(&law()).unwrap();
    Conformance::new(rock()).check::<f32>(&law()).unwrap();
}

#[test]
fn a_sliding_sphere_ends_rolling_at_five_sevenths_of_its_speed() -> Result<()> {
    let travel = Rig::new(rock()).slide_to_roll::<f64>(&law())?;
    assert_close(travel.end.velocity / travel.start.velocity, 5.0 / 7.0, 1e-2);
    Ok(())
}

#[test]
fn a_missing_or_bad_aging_time_is_named() {
    let fault = |material| Rig::new(material).head_on::<f64>(&law(), 1.0).unwrap_err();
    assert!(matches!(fault(ageless()), Error::MissingProperty { .. }));
    assert!(fault(ageless().with(AGING_TIME, -1.0)).to_string().contains("aging time"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    /// Slide, hold, slide: the second slide starts with a peak that grows with the hold.
    #[test]
    fn the_peak_follows_the_hold(holds in 1..20usize) {
        let path = ContactPath::new(1e-3, 1e-5).steps_per_leg(500).time_step(1e-6);
        let path = path.then(Leg::new().press(1e-5)).then(Leg::new().slide(2e-5, 0.0));
        let path = (0..holds).fold(path, |path, _| path.then(Leg::new()));
        let rock = rock();
        let trace = path.then(Leg::new().slide(1e-5, 0.0)).drive::<f64>(&law(), &MaterialPair::new(&rock, &rock))?;

        let friction = |k: usize| trace[k].response.tangential.norm() / trace[k].response.load.force;
        let peak = (1000..trace.len()).max_by(|&a, &b| friction(a).total_cmp(&friction(b))).unwrap();
        let age = trace[peak].time - 1e-3;
        prop_assert!(trace[peak].leg == holds + 2);
        assert_close(friction(peak), 0.4 + 0.2 * age / (age + 1e-3), 2e-3);
    }
}
