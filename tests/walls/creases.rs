//! Where the parts of a wall meet, the force is the gradient of an energy.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::{Axis, Ball};
use grainfall::law::adhesion::CapillaryBridge;
use grainfall::law::normal::Linear;
use grainfall::nalgebra::Isometry3;
use grainfall::wall::shape::{Cone, Disc, Plane, Side, SphereShape};
use grainfall::{Dimensions, Float, Locks, MaterialId, Sphere, Vector3, Wall, World, WorldBuilder};
use proptest::prelude::*;

use crate::walls::common::*;
use crate::walls::containers::*;
use crate::walls::mesh::fold;

fn elastic<F: Float>(world: grainfall::Result<World<F>>, wall: Wall) -> (World<F>, MaterialId) {
    let mut world = world.unwrap();
    let material = world.add_material(rubber().restitution(1.0).friction(0.0)).unwrap();
    world.add_wall(wall).unwrap();
    (world, material)
}

/// The force on a grain at rest, and the stored energy, at evenly spaced points of a line.
fn scan(
    (mut world, material): (World, MaterialId),
    [from, to]: [Vector3<f64>; 2],
    points: u32,
) -> Vec<(Vector3<f64>, f64)> {
    let grain =
        world.insert(Sphere::new(RADIUS, material).position(from).locks(Locks::ALL)).unwrap();
    let sample = |point: u32| {
        world
            .particle_mut(grain)
            .unwrap()
            .set_position(from.lerp(&to, f64::from(point) / f64::from(points)))
            .unwrap();
        world.refresh().unwrap();
        let (force, listed) = (world.particle(grain).unwrap().force(), world.contacts());
        let sum: Vector3<f64> = listed.iter().map(|contact| contact.force()).sum();
        assert_abs_diff_eq!(sum, force, epsilon = 1e-9);
        assert!(listed.iter().all(|contact| (0.0..=1.0).contains(&contact.weight())));
        (force, world.elastic_energy())
    };
    (0..=points).map(sample).collect()
}

fn scan_hertz(wall: Wall, line: [Vector3<f64>; 2], points: u32) -> Vec<(Vector3<f64>, f64)> {
    scan(elastic(World::builder().build(), wall), line, points)
}

/// The most by which the work along a scan misses the change in energy, over the largest energy.
fn work_error(samples: &[(Vector3<f64>, f64)], [from, to]: [Vector3<f64>; 2]) -> f64 {
    let (stride, mut work, mut worst) = ((to - from) / (samples.len() - 1) as f64, 0.0, 0.0f64);
    for pair in samples.windows(2) {
        work += 0.5 * (pair[0].0 + pair[1].0).dot(&stride);
        worst = worst.max((work + pair[1].1 - samples[0].1).abs());
    }
    worst / samples.iter().map(|sample| sample.1.abs()).fold(0.0, f64::max)
}

/// The largest change of force between neighbours, over the largest force.
fn largest_jump(samples: &[(Vector3<f64>, f64)]) -> f64 {
    let jumps = samples.windows(2).map(|pair| (pair[1].0 - pair[0].0).norm());
    jumps.fold(0.0, f64::max) / samples.iter().map(|sample| sample.0.norm()).fold(0.0, f64::max)
}

/// A level line past the z axis, `height` and `aside` in radii.
fn past_axis(height: f64, aside: f64) -> [Vector3<f64>; 2] {
    [-0.3, 0.3].map(|x| v(x, aside, height) * RADIUS)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn work_on_any_terrain_is_stored_however_it_is_meshed(
        cells in prop::sample::select(vec![4, 12, 30]),
        slope in 0.02..0.4,
        seed in 0..1000u64,
        turn in [-2.0..2.0, -2.0..2.0, -2.0..2.0f64],
    ) {
        let triangles = terrain(cells, slope, seed);
        let height = 0.96 - 2.0 * slope / cells as f64;
        let pose = Isometry3::new(v(0.1, 0.2, -0.3), turn.into());
        let line = [v(-0.4, -0.1, height + 0.02), v(0.4, 0.2, height - 0.06)]
            .map(|point| pose.transform_point(&(point * RADIUS).into()).coords);
        let [neat, bad] = [triangles.clone(), botched(&triangles, seed)]
            .map(|triangles| scan_hertz(Wall::new(sheet(&triangles)).pose(pose), line, 300));
        prop_assert!(work_error(&neat, line) < 2e-3, "{}", work_error(&neat, line));
        let scale = neat.iter().map(|sample| sample.1).fold(0.0, f64::max);
        for (neat, bad) in neat.iter().zip(&bad) {
            prop_assert!((neat.1 - bad.1).abs() < 1e-4 * scale, "{} and {}", neat.1, bad.1);
        }
    }
}

#[test]
fn the_force_is_continuous_across_folds_apexes_and_holes() {
    let (origin, up) = (Vector3::zeros(), Vector3::z());
    let rim = v(0.0, 0.0, 0.5 * RADIUS);
    let crossed = [1.0, -1.0].map(|side| {
        [v(-1.0, -1.0, -0.04 * side), v(1.0, -1.0, 0.04 * side), v(0.0, 1.0, 0.0)]
            .map(|corner| corner * 0.05)
    });
    let walls = [
        ("fold", Wall::new(sheet(&fold(0.04, 1)))),
        ("fine fold", Wall::new(sheet(&fold(0.1, 90)))),
        ("botched fold", Wall::new(sheet(&botched(&fold(0.04, 20), 1)))),
        ("crossing triangles", Wall::new(sheet(&crossed))),
        ("solid cone", Wall::new(Cone::infinite(origin, up, 1.5, Side::Inside).unwrap())),
        ("thin cone", Wall::new(Cone::open(origin, 0.0, rim, 10.0 * RADIUS).unwrap())),
        (
            "thin cone with a hole",
            Wall::new(Cone::open(origin, 0.05 * RADIUS, rim, 10.0 * RADIUS).unwrap()),
        ),
        (
            "dish",
            Wall::new(
                Cone::capped(origin, 0.1 * RADIUS, 8.0 * rim, 50.0 * RADIUS, Side::Inside).unwrap(),
            ),
        ),
        ("small hole", Wall::new(Disc::with_hole(origin, up, 1.0, 0.06 * RADIUS).unwrap())),
        ("wide hole", Wall::new(Disc::with_hole(origin, up, 1.0, 0.2 * RADIUS).unwrap())),
    ];
    for (name, wall) in walls {
        for line in [past_axis(0.97, 0.0), past_axis(0.97, 0.02)] {
            let samples = scan_hertz(wall.clone(), line, 600);
            assert!(largest_jump(&samples) < 0.012, "{name}: {}", largest_jump(&samples));
            assert!(work_error(&samples, line) < 1e-4, "{name}: {}", work_error(&samples, line));
        }
    }
}

#[test]
fn work_is_stored_in_meshed_funnels_holes_and_slits() {
    let beside =
        |x: f64| grid(0.04, 8, 1).into_iter().map(move |t| t.map(|p| p + v(x, -0.02, 0.0)));
    let cases = [
        (lathe(&[(0.0, 0.0), (0.05, 0.05)], 64), 1.39),
        (lathe(&[(0.0, 0.0), (0.05, 0.004)], 5), 0.97),
        (lathe(&[(0.1 * RADIUS, 0.0), (0.05, 0.0)], 12), 0.97),
        (lathe(&[(0.6 * RADIUS, 0.0), (0.05, 0.0)], 40), 0.77),
        (beside(-0.0402).chain(beside(0.0002)).collect(), 0.97),
    ];
    for (case, (triangles, height)) in cases.into_iter().enumerate() {
        for line in [past_axis(height, 0.0), past_axis(height, 0.01)] {
            // In a closed ring the force can change direction at once, which the sum resolves to
            // first order only. A jump in the energy would not shrink at all.
            let [coarse, fine] = [150, 1200].map(|points| {
                work_error(&scan_hertz(Wall::new(sheet(&triangles)), line, points), line)
            });
            assert!(fine < 2e-3 && fine < coarse / 4.0, "case {case}: {coarse} and {fine}");
        }
    }
}

#[test]
fn a_fold_on_a_periodic_seam_is_a_fold() {
    let ridge = |p: Vector3<f64>| v(p.x, p.y - 0.04, 0.04 * (0.04 - (p.x - 0.04).abs()));
    let roof: Vec<_> = grid(0.08, 2, 1).into_iter().map(|triangle| triangle.map(ridge)).collect();
    let (periodic, line) = (World::builder().periodic(Axis::X, 0.0, 0.08), past_axis(0.97, 0.3));
    let on_seam = scan(elastic(periodic.build(), Wall::new(sheet(&roof))), line, 60);
    for (a, b) in on_seam.iter().zip(scan_hertz(Wall::new(sheet(&fold(0.04, 1))), line, 60)) {
        assert_abs_diff_eq!(a.0, b.0, epsilon = 1e-9);
    }
}

#[test]
fn a_linear_spring_and_a_bridge_with_reach_store_their_work_in_a_fold() {
    let laws =
        World::builder().normal(Linear::elastic(1e3)).adhesion(CapillaryBridge::new(0.5, 1e-9));
    // The bridge forms in the fold, and is drawn out along one face.
    let line = [v(0.05, 0.0, 0.98) * RADIUS, v(-0.3, 0.0, 1.06) * RADIUS];
    let samples = scan(elastic(laws.build(), Wall::new(sheet(&fold(0.04, 10)))), line, 600);
    assert!(samples[600].0.z < 0.0);
    assert!(work_error(&samples, line) < 1e-3, "{}", work_error(&samples, line));
}

#[test]
fn a_ring_of_many_facets_tends_to_one_contact_along_the_axis() {
    let overlap = 0.05 * RADIUS;
    let center = v(0.0, 0.0, (RADIUS - overlap) * 2f64.sqrt());
    let one = (overlap / sag(1.0)).powf(1.5) / 2f64.sqrt();
    for sectors in [50, 200] {
        // The facets are tangent to the cone.
        let angle = std::f64::consts::PI / f64::from(sectors);
        let funnel = Wall::new(sheet(&lathe(&[(0.0, 0.0), (0.05 / angle.cos(), 0.05)], sectors)));
        let force = scan_hertz(funnel, [center; 2], 1)[0].0;
        assert!(force.xy().norm() < 1e-9 * one);
        // Each edge is `R angle² / 4` farther than its facets, and that much of each is left.
        let excess = 1.5 * f64::from(sectors) * RADIUS * angle * angle / (4.0 * overlap);
        assert!(force.z > one && force.z < one * (1.0 + excess), "{}", force.z / one);
    }
}

/// The worst change in energy over impacts that land along `span` of the x axis.
fn worst_impact<F: Float>(builder: impl Fn() -> WorldBuilder<F>, wall: Wall, span: f64) -> f64 {
    let impact = |place: u32| {
        let (mut world, rubber) = elastic(builder().build(), wall.clone());
        let x = span * (f64::from(place) / 29.0 - 0.5) - 0.1 * RADIUS;
        let grain = Sphere::new(RADIUS, rubber).position([
            x,
            0.0,
            (1.1 + 1e-3 * f64::from(place)) * RADIUS,
        ]);
        world.insert(grain.velocity([0.4, 0.0, -0.4])).unwrap();
        let before = world.kinetic_energy();
        world.run_for(0.012).unwrap();
        assert!(world.contacts().is_empty() && world.momentum().z > 0.0);
        (world.kinetic_energy() / before - 1.0).abs()
    };
    (0..30).map(impact).fold(0.0, f64::max)
}

#[test]
fn an_impact_at_the_automatic_step_keeps_its_energy_as_on_a_plane() {
    let on_plane = worst_impact(World::<f64>::builder, Wall::new(Plane::floor()), 0.0);
    let meshes = [fold(0.02, 1), fold(0.1, 30)];
    for (case, triangles) in meshes.iter().enumerate() {
        let wall = Wall::new(sheet(triangles));
        let wide = worst_impact(World::<f64>::builder, wall.clone(), 0.4 * RADIUS);
        let narrow = worst_impact(World::<f32>::builder, wall, 0.4 * RADIUS);
        // A contact's error goes as its stiffness, and a grain here can feel up to three.
        assert!(
            wide.max(narrow) < 3.0 * on_plane,
            "case {case}: {wide} and {narrow}, not {on_plane}"
        );
    }
}

#[test]
fn the_error_of_an_impact_on_a_vertex_vanishes_with_the_step() {
    for triangles in [
        bowl(0.1, 10),
        bowl(0.1, 80),
        terrain(20, 0.05, 1),
        lathe(&[(0.1 * RADIUS, 0.0), (0.05, 0.0)], 12),
    ] {
        let [long, short] = [8e-5, 1e-5].map(|step| {
            let builder = || World::<f64>::builder().time_step(step);
            worst_impact(builder, Wall::new(sheet(&triangles)), 0.4 * RADIUS)
        });
        // It is of first order, since a ring of contact has kinks.
        assert!(long < 0.01 && short < long / 4.0, "{long} and {short}");
    }
}

#[test]
fn an_elastic_gas_in_a_faceted_drum_keeps_its_energy() {
    let drum = lathe(&[(0.0, -0.025), (0.05, -0.025), (0.05, 0.025), (0.0, 0.025)], 48);
    for dimensions in [Dimensions::Three, Dimensions::PlanarSpheres] {
        let builder = World::builder().dimensions(dimensions);
        let (mut world, rubber) = elastic(builder.build(), Wall::new(sheet(&drum)));
        let balls = [-0.5, 0.5].map(|x| Ball::new([x * RADIUS, 0.0, 0.0], RADIUS));
        let pair = Clump::new(&ClumpTemplate::new(&balls).unwrap(), rubber);
        world.insert_clump(pair.velocity([0.3, 0.1, 0.0]).spin([0.0, 0.0, 20.0])).unwrap();
        for k in 0..5 {
            let (sin, cos) = (1.2 * f64::from(k)).sin_cos();
            let rise = if dimensions == Dimensions::Three { 0.2 * cos } else { 0.0 };
            let grain = Sphere::new(RADIUS, rubber).position([0.03 * cos, 0.03 * sin, 0.0]);
            world.insert(grain.velocity([-0.5 * sin, 0.5 * cos, rise])).unwrap();
        }
        let before = energy(&world);
        world.run_for(3.0).unwrap();
        assert_relative_eq!(energy(&world), before, max_relative = 0.02);
    }
}

#[test]
fn a_ball_settles_in_a_funnel_and_in_a_hole() {
    let funnel = |sectors| (lathe(&[(0.0, 0.0), (0.05, 0.05)], sectors), 2f64.sqrt());
    let hole = (lathe(&[(0.6 * RADIUS, 0.0), (0.05, 0.0)], 32), 0.8);
    for (triangles, seat) in [funnel(12), funnel(96), hole] {
        let (mut world, rubber) = with_rubber::<f64>(World::builder().gravity(DOWN).build());
        world.add_wall(Wall::new(sheet(&triangles))).unwrap();
        let start = v(0.01, 0.004, seat + 0.3) * RADIUS;
        let ball = world.insert(Sphere::new(RADIUS, rubber).position(start)).unwrap();
        let before = energy(&world);
        while world.time() < 0.4 {
            world.run_steps(5).unwrap();
            assert!(energy(&world) < before + 1e-3 * MASS * G * RADIUS);
        }
        let ball = world.particle(ball).unwrap();
        assert_relative_eq!(ball.position().z, seat * RADIUS, max_relative = 0.02);
        assert!(ball.velocity().norm() < 2e-3, "{}", ball.velocity().norm());
    }
}

#[test]
fn rolling_in_a_finer_bowl_is_nearer_to_rolling_in_the_sphere() {
    const BOWL: f64 = 0.05;
    let path_on = |wall: Wall| {
        let (mut world, rubber) = with_rubber::<f64>(World::builder().gravity(DOWN).build());
        world.add_wall(wall).unwrap();
        let start = v(0.0, 0.0, BOWL) + v(0.3, 0.1, -1.0).normalize() * (BOWL - RADIUS);
        let grain = Sphere::new(RADIUS, rubber).position(start).velocity([0.0, 0.05, 0.005]);
        let ball = world.insert(grain).unwrap();
        world.run_for(0.3).unwrap();
        world.particle(ball).unwrap().position()
    };
    let smooth =
        path_on(Wall::new(SphereShape::new([0.0, 0.0, BOWL], BOWL, Side::Inside).unwrap()));
    let gaps =
        [10, 40, 160].map(|cells| (path_on(Wall::new(sheet(&bowl(BOWL, cells)))) - smooth).norm());
    assert!(gaps[1] < gaps[0] / 4.0 && gaps[2] < gaps[1] / 4.0, "{gaps:?}");
}
