//! Grains on the wrong side of a sheet.

use grainfall::wall::shape::{Disc, Plane};
use grainfall::{Sphere, Wall, WarningKind, World};

use crate::walls::common::*;
use crate::walls::containers::lathe;
use crate::walls::mesh::fold;

fn warning(world: &World, kind: WarningKind) -> Option<String> {
    world.warnings().iter().find(|warning| warning.kind() == kind).map(ToString::to_string)
}

#[test]
fn a_centre_that_goes_through_a_sheet_is_reported() {
    let disc = Wall::new(Disc::new([0.0; 3], [0.0, 0.0, 1.0], 1.0).unwrap());
    let walls = [
        (disc, true),
        (Wall::new(sheet(&fold(0.05, 4))), true),
        (Wall::new(Plane::floor()), false),
    ];
    for (wall, is_sheet) in walls {
        for (speed, is_too_fast) in [(10.0, false), (150.0, true)] {
            let (mut world, rubber) = with_rubber::<f64>(World::builder().time_step(5e-6).build());
            let wall = world.add_wall(wall.clone()).unwrap();
            let grain = Sphere::new(RADIUS, rubber).position([0.0, 0.0, 1.1 * RADIUS]);
            let grain = world.insert(grain.velocity([0.0, 0.0, -speed])).unwrap();
            world.run_for(3e-3).unwrap();
            let has_crossed = world.particle(grain).unwrap().position().z < 0.0;
            assert_eq!(has_crossed, is_sheet && is_too_fast);
            let start = format!("the centre of {grain} went through {wall};");
            let found = warning(&world, WarningKind::CrossedSheet);
            assert_eq!(found.map(|text| text.starts_with(&start)), has_crossed.then_some(true));
        }
    }
}

#[test]
fn grains_on_both_sides_of_a_closed_mesh_are_reported() {
    let can = [(0.0, -0.03), (0.03, -0.03), (0.03, 0.03), (0.0, 0.03)];
    for (profile, is_closed) in [(&can[..], true), (&can[..3], false)] {
        let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
        world
            .add_wall(Wall::new(sheet(&lathe(profile, 12))).pose(shifted(v(1.0, 0.0, 0.0))))
            .unwrap();
        world.insert(Sphere::new(RADIUS, rubber).position([1.0, 0.0, 0.0])).unwrap();
        assert_eq!(warning(&world, WarningKind::InsideClosedMesh), None);
        world.insert(Sphere::new(RADIUS, rubber)).unwrap();
        let found = warning(&world, WarningKind::InsideClosedMesh);
        assert_eq!(
            found.map(|text| text.contains("1 of the 2 spheres")),
            is_closed.then_some(true)
        );
    }
}
