use grainfall::Result;
use grainfall::geometry::TriMesh;
use grainfall::prelude::*;
use grainfall::render::{Picture, WallStyle};
use grainfall::wall::shape::MeshShape;

use crate::output::assert_refused;
use crate::output::pictures::{Pixel, is_warm, pixels, small};
use crate::output::scenes::empty;

/// A square blade in a box, with a grain behind it as seen from -y.
fn mixer() -> Result<(World, WallId)> {
    let (mut world, beads) = empty(Dimensions::Three);
    world.insert(Sphere::new(0.3, beads).position([0.0, 0.5, 0.0]))?;
    world.add_wall(Wall::new(Cuboid::new([-1.0; 3], [1.0; 3], Side::Inside)?))?;
    let corners =
        [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]].map(|[x, z]| Vector3::new(x, 0.0, z));
    let blade = MeshShape::new(TriMesh::new(corners.to_vec(), vec![[0, 1, 2], [0, 2, 3]])?)?;
    let blade = world.add_wall(Wall::new(blade))?;
    Ok((world, blade))
}

fn count(picture: Picture<'_>, test: impl Fn(Pixel) -> bool) -> usize {
    pixels(picture.look_from([0.0, -1.0, 0.0])).into_iter().filter(|&pixel| test(pixel)).count()
}

fn is_green([red, green, _]: Pixel) -> bool {
    green > red.saturating_add(60)
}

#[test]
fn a_wall_inside_another_is_drawn_and_hides_no_grain() -> Result<()> {
    let (world, blade) = mixer()?;
    let is_steel = |[red, _, blue]: Pixel| blue > red.saturating_add(20) && red < 170;
    let hidden = || small(&world).wall(blade, WallStyle::hidden());
    let (shown, grain) = (count(small(&world), is_steel), count(hidden(), is_warm));
    // The blade's area is 1, and the grain's 0.28.
    assert!(shown > count(hidden(), is_steel) + 2 * grain, "{shown} and {grain}");
    assert!(count(small(&world), is_warm) > grain / 2);
    Ok(())
}

#[test]
fn walls_take_colours_opacities_and_cuts() -> Result<()> {
    let (world, blade) = mixer()?;
    let green =
        |opacity| small(&world).wall(blade, WallStyle::new().color([0, 255, 0]).opacity(opacity));
    let whole = count(green(1.0), is_green);
    assert!(whole > 2000 && count(green(1.0), is_warm) == 0);
    assert!(count(green(0.1), is_warm) > 500 && count(green(0.1), is_green) < whole / 5);
    let half = count(
        green(1.0)
            .cut_away([0.0, 0.0, 0.0], [1.0, 0.0, 0.0])
            .region(grainfall::geometry::Aabb::new([-1.0; 3], [1.0; 3])),
        is_green,
    );
    grainfall::testing::assert_close(half as f64, 0.5 * whole as f64, 0.1);
    assert_eq!(count(small(&world).cut_away([0.0, 0.2, 0.0], [0.0, 1.0, 0.0]), is_warm), 0);

    let is_dark = |[red, green, _]: Pixel| red > green.saturating_add(40) && red < 130;
    let painted = count(small(&world).color_wall_by(blade, "wear", vec![0.0, 1.0]), is_dark);
    assert!(painted > whole / 4 && painted < whole * 3 / 4, "{painted} of {whole}");

    assert_refused(green(1.5).write_png(Vec::new()), "opacity");
    assert_refused(
        small(&world).cut_away([0.0; 3], [0.0; 3]).write_png(Vec::new()),
        "normal of a cut",
    );
    assert_refused(
        small(&world).color_wall_by(blade, "", vec![0.0]).write_png(Vec::new()),
        "each triangle",
    );
    let housing = world.walls().next().unwrap().id();
    assert_refused(
        small(&world).color_wall_by_pressure(housing).write_png(Vec::new()),
        "not a mesh",
    );
    Ok(())
}
