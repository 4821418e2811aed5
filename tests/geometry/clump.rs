use std::f64::consts::PI;

use approx::assert_relative_eq;
use grainfall::clump::ClumpTemplate;
use grainfall::geometry::Ball;
use grainfall::nalgebra::Matrix3;
use proptest::prelude::*;

use crate::geometry::common::*;

proptest! {
    #![proptest_config(config(32))]

    #[test]
    fn overlap_counts_once_in_any_pose(turn in rotation(), shift in point(100.0), copies in 1..30_usize) {
        let pair = [-0.5, 0.5].map(|x| Ball::new(shift + turn * V::x() * x, 1.0));
        let clump = ClumpTemplate::new(&pair.repeat(copies))?;
        let inertia = V::new(0.95625, 1.659375, 1.659375) * PI;
        assert_relative_eq!(clump.volume(), 2.25 * PI, max_relative = 1e-4);
        assert_relative_eq!(clump.principal_inertia(), inertia, max_relative = 1e-4);
        assert_relative_eq!(clump.center_of_mass(), shift, epsilon = 1e-4);
    }

    #[test]
    fn principal_axes_rebuild_the_tensor_and_the_members(
        parts in prop::collection::vec((point(1.0), 0.1..1.0), 1..7), turn in rotation(),
    ) {
        let apart = |(k, &(jitter, radius)): (usize, &(V, f64))| {
            Ball::new(turn * (jitter + V::new((k % 3) as f64, (k / 3) as f64, 0.0) * 4.0), radius)
        };
        let balls: Vec<Ball> = parts.iter().enumerate().map(apart).collect();
        let clump = ClumpTemplate::new(&balls)?;
        let mut expected = Matrix3::zeros();
        for (ball, member) in balls.iter().zip(clump.members()) {
            let arm = ball.center() - clump.center_of_mass();
            let diagonal = 0.4 * ball.radius().powi(2) + arm.norm_squared();
            expected += (Matrix3::identity() * diagonal - arm * arm.transpose()) * ball.volume();
            assert_relative_eq!(clump.orientation() * member.center(), arm, epsilon = 1e-12);
        }
        let rebuilt = tensor(clump.principal_inertia(), clump.orientation());
        assert_relative_eq!(rebuilt, expected, epsilon = 1e-9);
        prop_assert!(clump.principal_inertia().as_slice().is_sorted());
    }

    #[test]
    fn a_crowded_clump_is_the_same_however_it_is_sliced(
        parts in prop::collection::vec((point(1.0), 0.1..1.0), 2..50), turn in rotation(),
    ) {
        let [upright, turned] = [Default::default(), turn].map(|turn| {
            let balls: Vec<Ball> = parts.iter().map(|&(at, r)| Ball::new(turn * at, r)).collect();
            ClumpTemplate::new(&balls).unwrap()
        });
        assert_relative_eq!(upright.volume(), turned.volume(), max_relative = 2e-4);
        assert_relative_eq!(upright.principal_inertia(), turned.principal_inertia(), max_relative = 2e-4);
    }
}

#[test]
fn a_chain_loses_one_lens_per_joint_along_every_axis() {
    let lens = PI * (4.0 + 1.5) * (2.0_f64 - 1.5).powi(2) / 12.0;
    for axis in [V::x(), V::y(), V::z()] {
        let chain: Vec<Ball> = (0..60).map(|k| Ball::new(axis * 1.5 * k as f64, 1.0)).collect();
        let volume = ClumpTemplate::new(&chain).unwrap().volume();
        assert_relative_eq!(volume, 80.0 * PI - 59.0 * lens, max_relative = 1e-3);
    }
}

#[test]
fn a_swallowed_sphere_adds_nothing_and_scaling_keeps_the_shape() {
    let balls = [Ball::new([0.5, 0.0, 0.0], 0.5), Ball::new([0.0; 3], 1.0)];
    let clump = ClumpTemplate::new(&balls).unwrap().scaled(1e-3).unwrap();
    assert_relative_eq!(clump.equivalent_diameter(), 2e-3, max_relative = 1e-12);
    assert_relative_eq!(clump.bounding_radius(), 1e-3, max_relative = 1e-12);
    assert_relative_eq!(
        clump.principal_inertia() * 1e15,
        V::repeat(8.0 * PI / 15.0),
        epsilon = 1e-12
    );
    assert_eq!(reload::<ClumpTemplate>(&clump).unwrap(), clump);
    for factor in [0.0, -1.0, f64::NAN, 1e300, 1e-300] {
        assert!(clump.scaled(factor).is_err());
    }
}

#[test]
fn bad_spheres_are_refused() {
    let unit = Ball::new([0.0; 3], 1.0);
    assert!(ClumpTemplate::new(&[]).is_err());
    assert!(ClumpTemplate::new(&vec![unit; ClumpTemplate::MAX_MEMBERS + 1]).is_err());
    for (x, radius) in
        [(0.0, 0.0), (0.0, f64::NAN), (f64::INFINITY, 1.0), (1e20, 1.0), (0.0, 1e200)]
    {
        assert!(ClumpTemplate::new(&[unit, Ball::new([x, 0.0, 0.0], radius)]).is_err());
    }
}
