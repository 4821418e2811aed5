use grainfall::geometry::{Axis, Region};
use grainfall::integrator::{Integrator, Trapezoid, VelocityVerlet};
use grainfall::law::normal::Hertz;
use grainfall::measure::{ContactEventKind, FlowMeter, Grid};
use grainfall::{Dimensions, Sphere, World};

use crate::measure::scenes::*;

#[test]
fn events_bracket_a_hertz_collision() {
    let (mut world, rubber) =
        with_rubber(World::<f64>::builder().normal(Hertz::elastic()).time_step(1e-6).build());
    let grain = |side: f64| {
        Sphere::new(RADIUS, rubber)
            .position([side * 1.1 * RADIUS, 0.0, 0.0])
            .velocity([-side, 0.0, 0.0])
    };
    let ids = world.insert_all([-1.0, 1.0].map(grain)).unwrap();
    world.start_contact_events();
    world.run_for(5e-3).unwrap();
    let [began, ended] = world.take_contact_events()[..] else {
        panic!("there must be two events")
    };
    assert_eq!(
        (began.kind, began.first, began.second),
        (ContactEventKind::Began, ids[0], ids[1].into())
    );
    assert_eq!(ended.kind, ContactEventKind::Ended);
    assert_close(began.time, 1e-3, 2e-3);
    let modulus = 1e7 / (2.0 * 0.91);
    assert_close(
        ended.time - began.time,
        2.868 * ((0.5 * MASS / modulus).powi(2) / RADIUS).powf(0.2),
        2e-3,
    );
    assert_close(began.approach_speed, 2.0, 1e-3);
    assert_close(ended.approach_speed, -2.0, 1e-3);
    assert!(began.point.norm() < 1e-12 && world.contact_events().is_empty());
}

#[test]
fn removing_a_grain_ends_its_contacts() {
    let mut world = lattice(Dimensions::PlanarSpheres, 1.99 * RADIUS, |_| [0.0; 3]);
    world.start_contact_events();
    world.step().unwrap();
    assert!(world.contact_events().is_empty());
    let id = world.particles().next().unwrap().id();
    world.remove(id).unwrap();
    world.step().unwrap();
    let events = world.contact_events();
    assert!(
        events.len() == 4
            && events
                .iter()
                .all(|event| event.kind == ContactEventKind::Ended && event.first == id)
    );
}

#[test]
fn a_drifting_lattice_flows_at_density_times_velocity() {
    let (spacing, side) = (3.0 * RADIUS, 12.0 * RADIUS);
    for (dimensions, grains) in [(Dimensions::Three, 64), (Dimensions::PlanarSpheres, 16)] {
        for sign in [1.0, -1.0] {
            let mut world = lattice(dimensions, spacing, |_| [sign * side, side, 0.0]);
            let plane = |x: f64| FlowMeter::plane([x, 0.0, 0.0], [sign, 0.0, 0.0]);
            let whole = [0.0, 0.4 * side, side].map(|x| world.add_flow_meter(plane(x)).unwrap());
            let window =
                Region::cuboid([0.0, -0.25 * side, -side], [side, 0.25 * side, side]).unwrap();
            let half = world.add_flow_meter(plane(0.4 * side).within(window)).unwrap();
            let against =
                world.add_flow_meter(FlowMeter::plane([0.0; 3], [0.0, -2.0, 0.0])).unwrap();
            world.run_for(2.0).unwrap();
            for count in whole.map(|id| world.flow_meter(id).unwrap()) {
                assert_eq!((count.forward, count.backward), (2 * grains, 0));
                assert_close(count.net_mass, 2.0 * world.total_mass(), 1e-12);
            }
            assert_eq!(world.flow_meter(half).unwrap().forward, grains);
            assert_close(
                world.flow_meter(against).unwrap().net_mass,
                -2.0 * world.total_mass(),
                1e-12,
            );
            world.remove_flow_meter(half).unwrap();
            assert!(world.flow_meter(half).is_err() && world.flow_meters().count() == 4);
            assert!(world.add_flow_meter(FlowMeter::plane([0.0; 3], [0.0; 3])).is_err());
        }
    }
}

fn run(
    integrator: impl Integrator<f64> + Clone,
    cells: [usize; 3],
    watched: bool,
) -> Vec<[u64; 9]> {
    let builder = World::builder().integrator(integrator).gravity([0.0, 0.0, -GRAVITY]);
    let (mut world, rubber) =
        with_rubber(builder.periodic(Axis::X, 0.0, 2.0 * RADIUS * cells[0] as f64).build());
    world.add_wall(floor()).unwrap();
    world.insert_all(cloud(cells, 0.0, rubber, 3)).unwrap();
    world.run_steps(40).unwrap();
    if watched {
        world.start_ledger();
        world.start_contact_events();
        world.add_flow_meter(FlowMeter::plane([0.0; 3], [1.0, 0.0, 0.0])).unwrap();
    }
    for _ in 0..4 {
        world.run_steps(30).unwrap();
        if watched {
            world.profile(&Grid::new([0.0; 3], [0.05; 3], [2; 3])).unwrap();
        }
    }
    assert_eq!(world.contact_events().is_empty(), !watched);
    let bits = |grain: grainfall::Particle<'_, f64>| {
        let vectors = [grain.position(), grain.velocity(), grain.spin()];
        std::array::from_fn(|k| vectors[k / 3][k % 3].to_bits())
    };
    world.particles().map(bits).collect()
}

#[test]
fn watching_changes_no_bit() {
    assert!(
        run(VelocityVerlet::new(), [14, 14, 12], true)
            == run(VelocityVerlet::new(), [14, 14, 12], false)
    );
    assert!(run(Trapezoid::new(), [4; 3], true) == run(Trapezoid::new(), [4; 3], false));
}
