//! The chute with convex grains, beside as many spheres of their volume.

use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::convex::Convex;
use grainfall::geometry::Region;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::{Sphere, Vector3, World};

use crate::Outcome;
use crate::scenes::Scene;
use crate::timing::{runner, time_ratio};

const DIAMETER: f64 = 2e-3;
const SIDE: f64 = 5.0 * DIAMETER;
/// A tile is repeated this many times along x and along y.
const COPIES: u32 = 5;
const TURN: u64 = 40;

fn chute(tiles: u32, threads: usize) -> Outcome<World> {
    let size = Vector3::repeat(SIDE * f64::from(tiles));
    let scene = Scene { grains: Vec::new(), size, floor: true, time_step: 0.0, skin: 0.0 };
    Ok(scene.fill(scene.automatic_builder().threads(threads).build()?, 1)?)
}

/// A tile that has fallen and begun to flow.
fn flowing(shape: Option<&ClumpTemplate>) -> Outcome<World> {
    let mut world = chute(1, 1)?;
    let material = world.walls().next().ok_or("the chute has a floor")?.material();
    let region = Region::cuboid([0.0; 3], [SIDE, SIDE, 3.6 * SIDE])?;
    let sizes = Sizes::uniform(0.9 * DIAMETER, 1.1 * DIAMETER)?;
    let packing = Packing::dense(region, sizes, material, Amount::Count(380));
    world.fill(
        &shape
            .into_iter()
            .fold(packing, |packing, shape| packing.clumps(std::slice::from_ref(shape))),
    )?;
    world.run_for(0.07)?;
    Ok(world)
}

fn tiled(tile: &World, threads: usize) -> Outcome<World> {
    let mut world = chute(COPIES, threads)?;
    for copy in 0..COPIES * COPIES {
        let shift = Vector3::new(copy % COPIES, copy / COPIES, 0).cast::<f64>() * SIDE;
        for grain in tile.particles() {
            let (position, velocity, spin) =
                (grain.position() + shift, grain.velocity(), grain.spin());
            let clump = grain.clump().map(|id| tile.clump(id)).transpose()?;
            if let Some((clump, (shape, scale))) = clump.and_then(|it| Some((it, it.shape()?))) {
                let placed = Clump::new(&shape.clone().into(), grain.material())
                    .scale(scale)
                    .position(position);
                world.insert_clump(
                    placed.orientation(clump.orientation()).velocity(velocity).spin(spin),
                )?;
            } else {
                let placed = Sphere::new(grain.radius(), grain.material()).position(position);
                world.insert(placed.velocity(velocity).spin(spin))?;
            }
        }
    }
    world.run_steps(3 * TURN)?;
    Ok(world)
}

pub fn run() -> Outcome {
    let spheres = tiled(&flowing(None)?, 1)?;
    let corner =
        |k: u8| Vector3::new(2.4, 3.7, 5.9).map(|rate| (rate * f64::from(k)).sin()).normalize();
    let shapes = [
        ("capsules", Convex::capsule(1.0, 4.0)?),
        ("ellipsoids", Convex::ellipsoid([1.25, 1.0, 0.8])?),
        ("rounded cubes", Convex::cuboid([2.0; 3])?.rounded(0.2)?),
        ("tablets", Convex::tablet(5.0, 2.0, 4.6)?),
        ("superquadrics", Convex::superquadric([1.0; 3], [4.0; 2])?),
        ("hulls", Convex::hull(&(1..=20).map(corner).collect::<Vec<_>>())?),
    ];
    for (name, shape) in shapes {
        let tile = flowing(Some(&shape.into()))?;
        let (one, two) = (tiled(&tile, 1)?, tiled(&tile, 2)?);
        let steps = spheres.time_step()? / one.time_step()?;
        let cost = time_ratio(7, runner(one.clone(), TURN)?, runner(spheres.clone(), TURN)?)?;
        let gain = time_ratio(7, runner(one, TURN)?, runner(two, TURN)?)?;
        println!(
            "  {name}: {cost:.1} times the spheres' step, and {steps:.1} times as many steps; two threads give {gain:.2}x"
        );
    }
    Ok(())
}
