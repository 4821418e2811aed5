use std::f64::consts::PI;

use grainfall::geometry::TriMesh;
use grainfall::integrator::Trapezoid;
use grainfall::wall::shape::MeshShape;
use grainfall::wear::Archard;
use grainfall::{Dimensions, Locks, Sphere, Vector3, Wall};

use crate::rock::friction::{DENT, LOAD, ground};
use crate::rock::scenes::*;

#[test]
fn steady_sliding_wears_at_archards_rate() {
    let curve = Archard::with_hardness_curve(1e-3, [(300.0, 4e9), (700.0, 2e9)]);
    for (dimensions, heat, hardness) in [
        (Dimensions::Three, 200.0, 4e9),
        (DISCS, 600.0, 2.5e9),
        (Dimensions::PlanarSpheres, 900.0, 2e9),
    ] {
        let builder = springs::<f64>(dimensions).time_step(1e-5);
        let builder =
            if dimensions == DISCS { builder.integrator(Trapezoid::new()) } else { builder };
        let (mut world, stone) = with_stone(builder.build());
        let wall = world.add_wall(ground()).unwrap();
        let pin = world
            .insert(Sphere::new(RADIUS, stone).velocity([2.0, 0.0, 0.0]).locks(Locks::ALL))
            .unwrap();
        world.set_wear(wall, curve.clone()).unwrap();
        world.set_wear(pin, Archard::new(2e-3, 1e9)).unwrap();
        world.hold_temperature(wall, heat).unwrap();
        world.run_steps(10).unwrap();
        let before = (world.worn_volume(wall).unwrap(), world.worn_volume(pin).unwrap());
        world.run_steps(500).unwrap();
        close(world.worn_volume(wall).unwrap() - before.0, 1e-3 * LOAD * 0.01 / hardness, 1e-9);
        close(world.worn_volume(pin).unwrap() - before.1, 2e-3 * LOAD * 0.01 / 1e9, 1e-9);
    }
}

#[test]
fn rolling_and_sticking_wear_nothing() {
    let (mut world, stone) = with_stone(springs::<f64>(DISCS).build());
    let wall = world.add_wall(ground()).unwrap();
    let wheel =
        Sphere::new(RADIUS, stone).velocity([1.0, 0.0, 0.0]).spin([0.0, 0.0, -0.99 / RADIUS]);
    world.insert(wheel.locks(Locks::Y)).unwrap();
    world.set_wear(wall, Archard::new(1.0, 1.0)).unwrap();
    world.run_steps(1000).unwrap();
    assert!(world.worn_volume(wall).unwrap() < 1e-10 * LOAD * world.time());
}

#[test]
fn a_mesh_gathers_wear_on_the_triangles_that_are_rubbed() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).time_step(1e-5).build());
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [2.0, 0.0]];
    let corners = corners.map(|[x, y]| Vector3::new(x, y, DENT - RADIUS));
    let mesh = TriMesh::new(corners.to_vec(), vec![[0, 1, 2], [0, 2, 3], [1, 4, 2]]).unwrap();
    let wall = world.add_wall(Wall::new(MeshShape::new(mesh).unwrap())).unwrap();
    world.set_wear(wall, Archard::new(1e-3, 1e9)).unwrap();
    let pin = Sphere::new(RADIUS, stone).position([0.4, 0.5, 0.0]).velocity([10.0, 0.0, 0.0]);
    world.insert(pin.locks(Locks::ALL)).unwrap();
    world.run_steps(4000).unwrap();
    // The diagonal is crossed after 0.1 m of 0.4 m, to within one step of 0.1 mm.
    let (depths, per_metre) = (world.wear_depths(wall).unwrap(), 1e-3 * LOAD / 1e9 / 0.5);
    close(depths[0], 0.3 * per_metre, 2e-3);
    close(depths[1], 0.1 * per_metre, 2e-3);
    assert_eq!((depths[2], world.worn_parts(wall).unwrap().count()), (0.0, 2));
}

#[test]
fn a_tool_loses_the_sphere_that_wears_through() {
    for dimensions in SPACES {
        let (mut world, stone) = with_stone(springs::<f64>(dimensions).time_step(1e-5).build());
        let teeth =
            [2.0, 4.0].map(|y| Sphere::new(RADIUS, stone).position([0.0, y * RADIUS - DENT, 0.0]));
        let tool = world.add_wall(Wall::rough(teeth)).unwrap();
        let [tip, shank] = world.wall(tool).unwrap().particles().collect::<Vec<_>>()[..] else {
            panic!("two spheres")
        };
        world
            .insert(Sphere::new(RADIUS, stone).spin([0.0, 0.0, 100.0 * PI]).locks(Locks::ALL))
            .unwrap();
        world.set_wear(tool, Archard::new(1.0, 1e5).worn_through_at(0.5)).unwrap();
        assert!(world.run_until(0.1, |world| !world.worn_out().is_empty()).unwrap());
        let (event, volume) = (world.worn_out()[0], 0.5 * mass(dimensions) / DENSITY);
        assert_eq!((event.particle, event.wall), (tip, Some(tool)));
        close(event.time, volume * 1e5 / (LOAD * 100.0 * PI * RADIUS), 3e-3);
        world.step().unwrap();
        close(world.worn_volume(tool).unwrap(), volume, 3e-3);
        assert!(world.wall(tool).unwrap().particles().eq([shank]) && world.particle(tip).is_err());
        assert_eq!(world.wall(tool).unwrap().force().norm(), 0.0);
    }
}
