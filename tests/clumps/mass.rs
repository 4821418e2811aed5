use std::f64::consts::PI;

use approx::assert_relative_eq;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::nalgebra::Matrix3;
use grainfall::{Dimensions, World};
use proptest::prelude::*;

use crate::clumps::common::*;

#[test]
fn overlap_counts_once() {
    let mut world: World = World::builder().build().unwrap();
    let material = world.add_material(rubber().density(1.0)).unwrap();
    let pair = template(&[[0.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0]]);
    let id = world.insert_clump(Clump::new(&pair, material).scale(1.0 / R)).unwrap();
    let clump = world.clump(id).unwrap();
    assert_relative_eq!(clump.mass(), 2.25 * PI, max_relative = 1e-3);
    let inertia = Matrix3::from_diagonal(&V::new(1.659375, 0.95625, 1.659375)) * PI;
    assert_relative_eq!(clump.inertia(), inertia, epsilon = 3e-3);
    let shares: f64 = world.particles().map(|member| member.mass()).sum();
    assert_relative_eq!(shares, clump.mass(), max_relative = 1e-12);
}

#[test]
fn discs_have_the_mass_centre_and_inertia_of_their_area() {
    let discs = World::builder().dimensions(Dimensions::Discs { thickness: 0.5 });
    let mut world: World = discs.build().unwrap();
    let material = world.add_material(rubber().density(2.0)).unwrap();
    let apart = template(&[[0.0, 0.0, 0.0, 2.0], [5.0, 0.0, 0.0, 1.0]]);
    let lens = template(&[[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 1.0]]);
    let clumps = [apart, lens].map(|shape| Clump::new(&shape, material).scale(1.0 / R));
    let ids = world.insert_clumps(clumps).unwrap();
    let (apart, lens) = (world.clump(ids[0]).unwrap(), world.clump(ids[1]).unwrap());
    assert_relative_eq!(apart.mass(), 5.0 * PI, max_relative = 1e-9);
    assert_relative_eq!(apart.inertia().m33, (8.0 + 4.0 + 0.5 + 16.0) * PI, max_relative = 1e-9);
    let large = world.particle(apart.members()[0]).unwrap();
    assert_relative_eq!(large.position(), -V::x(), epsilon = 1e-9);
    assert_relative_eq!(large.mass(), 4.0 * PI, max_relative = 1e-9);
    assert_relative_eq!(lens.mass(), 4.0 * PI / 3.0 + 0.75f64.sqrt(), max_relative = 1e-9);
}

fn balls() -> impl Strategy<Value = Vec<Ball>> {
    let ball = (prop::array::uniform3(-1.0..1.0), 0.2..1.5);
    prop::collection::vec(ball.prop_map(|(center, radius)| Ball::new(center, radius)), 1..6)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn members_stay_in_place_and_the_tensor_is_the_inputs(balls in balls()) {
        let apart = |(ball, k): (&Ball, u8)| {
            Ball::new(ball.center() + V::new(6.0, f64::from(k), 0.0) * f64::from(k), ball.radius())
        };
        let balls: Vec<_> = balls.iter().zip(0..).map(apart).collect();
        let shape = ClumpTemplate::new(&balls).unwrap();
        let mut world: World = World::builder().build().unwrap();
        let material = world.add_material(rubber().density(1.0)).unwrap();
        let center = shape.center_of_mass();
        let id = world.insert_clump(Clump::new(&shape, material).position(center)).unwrap();
        let mut inertia = Matrix3::zeros();
        for (member, ball) in world.particles().zip(&balls) {
            assert_relative_eq!(member.position(), ball.center(), epsilon = 1e-12);
            let arm = ball.center() - center;
            let trace = 0.4 * ball.radius().powi(2) + arm.norm_squared();
            inertia += (Matrix3::identity() * trace - arm * arm.transpose()) * ball.volume();
        }
        prop_assert!((world.clump(id).unwrap().inertia() - inertia).norm() < 1e-6 * inertia.norm());
    }

    #[test]
    fn the_members_masses_balance_about_the_centre(balls in balls()) {
        let mut world: World = World::builder().build().unwrap();
        let material = world.add_material(rubber()).unwrap();
        let clump = Clump::new(&ClumpTemplate::new(&balls).unwrap(), material);
        let id = world.insert_clump(clump.orientation(tilt())).unwrap();
        prop_assert!(world.particles().all(|member| member.mass() > 0.0));
        let moment: V = world.particles().map(|member| member.position() * member.mass()).sum();
        let offset = moment.norm() / world.clump(id).unwrap().mass();
        prop_assert!(offset < 1e-5, "{offset}");
    }
}
