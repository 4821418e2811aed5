use grainfall::geometry::TriMesh;
use grainfall::wall::shape::{Cuboid, MeshShape, Plane, Side};
use grainfall::wall::{FreeBody, Motion, Servo};
use grainfall::{Result, Sphere, Vector3, Wall};

use crate::agreement::*;
use crate::launch::Ranks;
use crate::scenes::*;

on_ranks!(a_shaken_mesh_and_a_servo_agree, rough_walls_agree, a_free_wall_and_impulses_agree);

const CELLS: [usize; 3] = [8, 8, 4];

/// Gently rolling ground under the lattice.
pub fn ground([columns, rows]: [u32; 2]) -> Result<MeshShape> {
    let width = columns + 1;
    let vertex = |k: u32| {
        let (x, y) = (k % width, k / width);
        let height = 1e-4 * f64::from((x % columns + y % rows) % 2);
        Vector3::new(f64::from(x) * SPACING, f64::from(y) * SPACING, height)
    };
    let corners = (0..rows).flat_map(|row| (0..columns).map(move |column| width * row + column));
    let faces = corners.flat_map(|k| [[k, k + 1, k + width + 1], [k, k + width + 1, k + width]]);
    MeshShape::new(TriMesh::new((0..width * (rows + 1)).map(vertex).collect(), faces.collect())?)
}

fn a_shaken_mesh_and_a_servo_agree(ranks: &Ranks) -> Result<()> {
    let mut whole = packed(space([8, 8, 0]).gravity([0.0, 0.0, -9.81]).build(), CELLS)?;
    let shake = Motion::vibration([0.0, 0.0, 1e-4], 50.0, 0.0);
    let floor = whole.add_wall(Wall::new(ground([8, 8])?).motion(shake))?;
    let lid = Wall::new(Plane::new([0.0, 0.0, 4.0 * SPACING], [0.0, 0.0, -1.0])?);
    let lid = whole.add_wall(lid.motion(Motion::servo(Servo::force([0.0, 0.0, -1.0], 150.0))))?;
    let (mut world, mut whole) = run_both(whole, ranks, 0)?;
    let (mut drag, mut push) = (0.0f64, 0.0f64);
    for _ in 0..6 {
        continue_both(&mut world, &mut whole, 50)?;
        drag = drag.max(whole.wall(floor)?.force().xy().norm());
        push = push.max(whole.wall(lid)?.force().z);
    }
    assert!(drag > 10.0 && push > 50.0, "{drag} N and {push} N");
    assert!(whole.wall(lid)?.pose().translation.vector.norm() > 1e-5);
    assert_crosses(&world, &whole, touching(&whole))
}

fn rough_walls_agree(ranks: &Ranks) -> Result<()> {
    let mut whole = packed(space([8, 8, 0]).build(), CELLS)?;
    let material = whole.particles().next().unwrap().material();
    let layer = |z: f64| {
        let sphere =
            |site: &Site| Sphere::new(RADIUS, material).position(site.position.xy().push(z));
        Wall::rough(sites([8, 8, 1], WIND).iter().map(sphere))
    };
    let floor = whole.add_wall(layer(-RADIUS).motion(Motion::translation(WIND * 0.9)))?;
    let press = Motion::translation(WIND).and(Motion::servo(Servo::force([0.0, 0.0, -1.0], 150.0)));
    let lid = whole.add_wall(layer(4.5 * SPACING).motion(press))?;
    let (mut world, mut whole) = run_both(whole, ranks, 300)?;
    assert!(whole.wall(floor)?.force().z < -10.0 && whole.wall(lid)?.force().z > 10.0);
    let members: Vec<_> =
        whole.wall(floor)?.particles().chain(whole.wall(lid)?.particles()).collect();
    assert!(touching(&whole).filter(|pair| members.contains(&pair[1])).count() > 30);
    assert_crosses(&world, &whole, touching(&whole))?;
    world.edit(|part| part.remove_wall(lid)).and(whole.remove_wall(lid))?;
    continue_both(&mut world, &mut whole, 50)
}

fn a_free_wall_and_impulses_agree(ranks: &Ranks) -> Result<()> {
    for is_free in [true, false] {
        let mut whole = packed(space([8, 8, 0]).build(), CELLS)?;
        let (low, high) = (Vector3::new(1.0, 1.0, 4.0), Vector3::new(7.0, 6.0, 6.0));
        let lid = Wall::new(Cuboid::new(low * SPACING, high * SPACING, Side::Outside)?);
        let velocity = WIND - Vector3::z();
        let body = FreeBody::solid(8000.0).velocity(velocity);
        let motion = if is_free { Motion::free(body) } else { Motion::translation(velocity) };
        let lid = whole.add_wall(lid.motion(motion))?;
        let (mut world, mut whole) = run_both(whole, ranks, 100)?;
        continue_both(&mut world, &mut whole, 100)?;
        let expected = whole.wall_mut(lid)?.take_impulse()?;
        let found = world.edit(|part| part.wall_mut(lid)?.take_impulse())?;
        assert!(expected.linear.z > 1e-3, "{expected:?}");
        assert_close(found.linear, expected.linear, "the impulse");
        assert_close(found.angular, expected.angular, "the angular impulse");
        let grid = grainfall::measure::Grid::new([0.0; 3], [SPACING; 3], [1; 3]);
        let water = grainfall::fluid::Fluid::new(1000.0, 1e-3, grid);
        assert!(
            world.edit(|part| part.set_fluid(water)).unwrap_err().to_string().contains("a fluid")
        );
    }
    Ok(())
}
