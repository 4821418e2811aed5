use grainfall::Property;
use grainfall::lab::Calibration;
use grainfall::lab::Verdict;

use crate::lab::common::*;

#[test]
fn a_known_friction_is_recovered_from_the_heaps_of_other_seeds() {
    let (specimen, truth) = (sand(), 0.25);
    let angle = |friction: f64, seeds| {
        let heaps = small_cylinder().run(&specimen.with(Property::FRICTION, friction), seeds)?;
        heaps.measure(|heap| heap.base_angle.to_degrees())
    };
    let measured = angle(truth, 1000..1004).unwrap();
    let search = Calibration::new().parameter("friction", 0.1, 0.7).rounds(2);
    let found = search
        .target("base angle", measured.mean(), 1.0)
        .run(|parameters, seeds| Ok(vec![angle(parameters[0], seeds)?]))
        .unwrap();
    println!("{measured:.1}, {found}");
    assert_eq!(found.verdict(), Verdict::Reached, "{found}");
    // A tenth of the range; its middle is 0.15 away.
    assert!((found.parameters()[0] - truth).abs() < 0.06, "{found}");
}

#[test]
fn frictionless_grains_leave_no_heap() {
    let slippery = sand().with(Property::FRICTION, 0.0).with(Property::ROLLING_FRICTION, 0.0);
    let heaps = small_cylinder().run(&slippery, 0..1).unwrap();
    assert_eq!(heaps.outcomes()[0].base_angle, 0.0);
}

#[test]
fn clumps_heap_without_rolling_resistance_and_the_spilled_ones_are_gone() {
    let soft = spheres().with(Property::YOUNG_MODULUS, 5e5).with(Property::FRICTION, 0.7);
    let heaps = small_cylinder().run(&soft.clumps(&[peanut()]), 0..1).unwrap();
    let heap = &heaps.outcomes()[0];
    assert!(heap.base_angle.to_degrees() > 15.0, "{heap:?}");
    assert!(heap.world.clumps().count() < 250);
    assert!(heap.world.clumps().all(|clump| clump.position().z > 0.0));
    assert_eq!(heap.world.walls().count(), 1);
}
