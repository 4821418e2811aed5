use std::f64::consts::PI;

use approx::assert_relative_eq;
use grainfall::geometry::{Aabb, Axis, Region, Solid, TriMesh};
use grainfall::packing::{Amount, Lattice, Packing, SieveCurve, Sizes};
use grainfall::wall::Shape;
use grainfall::wall::shape::{Cuboid, Cylinder, Plane, Side};
use grainfall::{Dimensions, Float, MaterialId, Sphere, Vector3, Wall, World};

use crate::packing::common::*;

type Method = fn(Region, Sizes, MaterialId, Amount) -> Packing;

fn mixed() -> Sizes {
    Sizes::uniform(0.08, 0.12).unwrap()
}

fn octahedron() -> Region {
    let corner = |k: usize| Vector3::ith(k / 2, [0.9, -0.9][k % 2]);
    let faces = (0..8).map(|k| [k & 1, 2 + (k >> 1 & 1), 4 + (k >> 2)]).collect();
    Region::mesh(Solid::new(TriMesh::new((0..6).map(corner).collect(), faces).unwrap()).unwrap())
}

fn regions() -> [Region; 4] {
    let cylinder = Region::cylinder([0.0; 3], [0.8, 0.6, 0.0], 0.5).unwrap();
    [cube(), cylinder, Region::sphere([3.0, -2.0, 0.1], 0.6).unwrap(), octahedron()]
}

#[test]
fn every_region_is_filled_to_its_solid_fraction() {
    for region in regions() {
        for (method, fraction) in [(Packing::random as Method, 0.25), (Packing::dense, 0.52)] {
            let (mut world, sand) = open();
            let amount = Amount::SolidFraction(fraction);
            let filled = world.fill(&method(region.clone(), mixed(), sand, amount)).unwrap();
            let half_a_grain = PI / 12.0 * 0.12f64.powi(3);
            assert!((volume(&world) - fraction * region.volume()).abs() <= half_a_grain);
            assert_relative_eq!(
                filled.solid_fraction() * region.volume(),
                volume(&world),
                epsilon = 1e-9
            );
            assert!(smallest_gap(&world) >= 0.0);
            assert_inside(&world, &region);
        }
    }
}

#[test]
fn discs_fill_the_section_of_every_region() {
    let prism = Cuboid::new([0.0; 3], [1.0, 1.0, 0.01], Side::Inside).unwrap();
    let prism = Region::mesh(Solid::new(prism.tessellate(&Aabb::EMPTY).unwrap()).unwrap());
    let coin = Region::cylinder([0.0; 3], [0.0, 0.0, 0.01], 0.5).unwrap();
    for region in regions().into_iter().chain([prism, coin]) {
        for (method, fraction) in [(Packing::random as Method, 0.4), (Packing::dense, 0.72)] {
            let (mut world, sand) =
                build(World::<f64>::builder().dimensions(Dimensions::Discs { thickness: 1.0 }));
            let (sizes, amount) =
                (Sizes::uniform(0.04, 0.06).unwrap(), Amount::SolidFraction(fraction));
            world.fill(&method(region.clone(), sizes, sand, amount)).unwrap();
            let area: f64 = balls(&world).iter().map(|ball| PI * ball.1 * ball.1).sum();
            assert_relative_eq!(area, fraction * region.section_area().unwrap(), epsilon = 0.0015);
            assert!(smallest_gap(&world) >= 0.0);
            for (center, radius) in balls(&world) {
                let rim = |k: i32| {
                    center + Vector3::new(f64::from(k).cos(), f64::from(k).sin(), 0.0) * radius
                };
                assert!((0..20).all(|k| region.contains(rim(k))));
            }
        }
    }
}

#[test]
fn counts_masses_velocities_and_clearances_are_met() {
    let (mut world, sand) = open();
    let packing = Packing::random(cube(), mixed(), sand, Amount::Count(100));
    let filled = world.fill(&packing.velocity([1.0, 2.0, 3.0]).clearance(0.01)).unwrap();
    assert_eq!(filled.particles().len(), 100);
    assert!(world.particles().all(|each| each.velocity() == Vector3::new(1.0, 2.0, 3.0)));
    assert!(smallest_gap(&world) >= 0.02);
    let more = world.fill(&Packing::random(cube(), fixed(0.05), sand, Amount::Mass(50.0))).unwrap();
    assert_eq!(
        more.particles().len() as f64,
        (50.0 / (DENSITY * PI / 6.0 * 0.05f64.powi(3))).round()
    );
    assert_relative_eq!(
        filled.mass() + more.mass(),
        DENSITY * volume(&world),
        max_relative = 1e-12
    );
}

#[test]
fn the_seed_alone_decides_the_packing() {
    for method in [Packing::random as Method, Packing::dense] {
        let pack = |seed| {
            let (mut world, sand) = open();
            world.fill(&method(cube(), mixed(), sand, Amount::Count(200)).seed(seed)).unwrap();
            balls(&world)
        };
        assert_eq!(pack(1), pack(1));
        assert_ne!(pack(1), pack(2));
    }
}

fn insert_twice<F: Float>() {
    for (method, fraction) in [(Packing::random as Method, 0.15), (Packing::dense, 0.2)] {
        let (mut world, sand) = build(periodic::<F>(3));
        let packing = method(cube(), mixed(), sand, Amount::SolidFraction(fraction));
        world.fill(&packing).unwrap();
        world.fill(&packing).unwrap();
        // This region reaches across three seams.
        let corner = Region::sphere([1.0; 3], 0.3).unwrap();
        world.fill(&method(corner, fixed(0.02), sand, Amount::Count(200))).unwrap();
        assert!(smallest_gap(&world) >= 0.0);
        assert!(
            balls(&world).iter().any(|(center, radius)| *radius > 0.03 && center.min() < *radius)
        );
        world.refresh().unwrap();
        assert_eq!(world.contacts().iter().count(), 0);
    }
}

#[test]
fn inserting_twice_in_a_periodic_box_leaves_no_negative_gap() {
    insert_twice::<f64>();
    insert_twice::<f32>();
}

#[test]
fn walls_their_images_and_their_solid_sides_are_kept_clear() {
    for (method, fraction) in [(Packing::random as Method, 0.12), (Packing::dense, 0.28)] {
        let (mut world, sand) = build(periodic::<f64>(2));
        world.add_wall(Wall::new(Plane::new([0.0, 0.0, 0.3], Vector3::z()).unwrap())).unwrap();
        let post = Cylinder::capped([0.0, 0.0, -1.0], [0.0, 0.0, 2.0], 0.25, Side::Outside);
        world.add_wall(Wall::new(post.unwrap())).unwrap();
        world.fill(&method(cube(), mixed(), sand, Amount::SolidFraction(fraction))).unwrap();
        for (center, radius) in balls(&world) {
            let from_post = world.domain().separation(Vector3::zeros(), center).xy().norm();
            assert!(center.z >= 0.3 + radius && from_post >= 0.25 + radius);
        }
    }
    let (mut world, sand) = open();
    world.add_wall(Wall::new(Cuboid::new([0.0; 3], [0.5; 3], Side::Inside).unwrap())).unwrap();
    world.fill(&Packing::random(cube(), mixed(), sand, Amount::Count(30))).unwrap();
    assert_inside(&world, &Region::cuboid([0.0; 3], [0.5; 3]).unwrap());
}

#[test]
fn a_wide_grading_packs_around_a_boulder() {
    let (mut world, sand) = build(periodic::<f64>(3));
    world.insert(Sphere::new(0.3, sand).position([0.9; 3])).unwrap();
    let curve = SieveCurve::new([(0.02, 0.0), (0.1, 0.15), (0.25, 1.0)]).unwrap();
    let amount = Amount::SolidFraction(0.25);
    world.fill(&Packing::random(cube(), Sizes::sieve(curve).unwrap(), sand, amount)).unwrap();
    assert!(world.particle_count() > 1000 && smallest_gap(&world) >= 0.0);
}

#[test]
fn equal_spheres_are_densified_beyond_six_tenths() {
    let (mut world, sand) = build(periodic::<f64>(3));
    world.fill(&Packing::dense(cube(), fixed(0.1), sand, Amount::SolidFraction(0.62))).unwrap();
    assert_relative_eq!(volume(&world), 0.62, epsilon = 3e-4);
    assert!(smallest_gap(&world) >= 0.0);
}

/// Equal spheres saturate random addition at 0.384, and jam at 0.64.
#[test]
fn a_target_out_of_reach_reports_a_little_under_the_known_limit() {
    let (mut world, sand) = build(periodic::<f64>(3));
    for (method, range) in [(Packing::random as Method, 0.33..0.39), (Packing::dense, 0.58..0.645)]
    {
        let packing = method(cube(), fixed(0.125), sand, Amount::SolidFraction(0.7));
        let fraction = reached(world.fill(&packing));
        assert!(range.contains(&fraction), "{fraction}");
        assert_eq!(world.particle_count(), 0);
    }
}

#[test]
fn lattices_have_their_neighbours_and_solid_fractions() {
    let (root2, root3) = (2f64.sqrt(), 3f64.sqrt());
    for (lattice, cell, neighbours, fraction) in [
        (Lattice::Cubic, vec![1.0; 3], 6, PI / 6.0),
        (Lattice::BodyCentered, vec![2.0 / root3; 3], 8, PI * root3 / 8.0),
        (Lattice::FaceCentered, vec![root2; 3], 12, PI / 18f64.sqrt()),
        (Lattice::Hexagonal, vec![1.0, root3, (8.0f64 / 3.0).sqrt()], 12, PI / 18f64.sqrt()),
        (Lattice::Square, vec![1.0; 2], 4, PI / 4.0),
        (Lattice::Triangular, vec![1.0, root3], 6, PI / 12f64.sqrt()),
    ] {
        let (mut builder, mut corner) = (World::<f64>::builder(), [1.0; 3]);
        for (k, edge) in cell.iter().enumerate() {
            corner[k] = 0.3 * edge;
            builder = builder.periodic(Axis::ALL[k], 0.0, corner[k]);
        }
        if cell.len() == 2 {
            builder = builder.dimensions(Dimensions::PlanarSpheres);
        }
        let ((mut world, sand), region) =
            (build(builder), Region::cuboid([0.0; 3], corner).unwrap());
        let filled = world.fill(&Packing::lattice(region, fixed(0.1), sand, lattice)).unwrap();
        assert_relative_eq!(filled.solid_fraction(), fraction, epsilon = 1e-12);
        let touching = gaps(&world).into_iter().filter(|gap| gap.abs() < 1e-12).count();
        assert_eq!(2 * touching, neighbours * world.particle_count(), "{lattice:?}");
    }
}

#[test]
fn a_lattice_fills_a_box_exactly_and_skips_sites_that_are_taken() {
    let (mut world, sand) = open();
    world.insert(Sphere::new(0.04, sand).position([0.5; 3])).unwrap();
    let filled = world.fill(&Packing::lattice(cube(), fixed(0.1), sand, Lattice::Cubic)).unwrap();
    assert_eq!(filled.particles().len(), 1000 - 8);
    let (mut world, sand) = build(periodic::<f64>(3));
    world.fill(&Packing::lattice(cube(), fixed(0.13), sand, Lattice::FaceCentered)).unwrap();
    assert!(smallest_gap(&world) > -1e-12);
}

/// Frictional spheres settle between random loose packing, 0.55, and random close packing, 0.64.
#[test]
fn layers_settle_into_a_bed_at_rest() {
    let builder = World::<f64>::builder().gravity([0.0, 0.0, -9.81]);
    let (mut world, sand) = build(builder.periodic(Axis::X, 0.0, 0.3).periodic(Axis::Y, 0.0, 0.3));
    let shaft = Region::cuboid([0.0; 3], [0.3, 0.3, 5.0]).unwrap();
    let packing =
        Packing::layered(shaft, Sizes::uniform(0.05, 0.07).unwrap(), sand, Amount::Count(250));
    assert_refused(world.fill(&packing), "fell out");
    assert_eq!((world.particle_count(), world.time()), (0, 0.0));
    let floor = world.add_wall(Wall::new(Plane::floor())).unwrap();
    let filled = world.fill(&packing).unwrap();
    assert_eq!(world.particle_count(), 250);
    assert_relative_eq!(
        -world.wall(floor).unwrap().force().z,
        9.81 * filled.mass(),
        max_relative = 0.05
    );
    let below = |height: f64, (center, r): (Vector3<f64>, f64)| {
        let cap = (height - center.z + r).clamp(0.0, 2.0 * r);
        PI * cap * cap * (r - cap / 3.0)
    };
    let solid: f64 =
        balls(&world).into_iter().map(|ball| below(0.4, ball) - below(0.1, ball)).sum();
    assert!((0.55..0.64).contains(&(solid / 0.027)), "{}", solid / 0.027);
}
