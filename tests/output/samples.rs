//! Writes a world with something of everything, and beside it what the world's own methods say.
//! `.ci/check_output.py` opens the files with VTK or OVITO and compares the two.

use std::fmt::Debug;

use grainfall::bond::ParallelBond;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::{Axis, Ball, TriMesh};
use grainfall::io::{Snapshot, VtkSeries, write_lammps_dump};
use grainfall::render::Picture;
use grainfall::wall::shape::{MeshShape, Plane};
use grainfall::wear::Archard;
use grainfall::{Counterpart, Float, Sphere, Vector3, Wall, World};

use crate::output::folder;
use crate::output::scenes::material;
use crate::output::series::array;

const ODD_NAME: &str = "höhe <\"a\" & 'b'>";
const PLATE: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [0.2, 0.0, 0.0], [0.2, 0.1, 0.0], [0.0, 0.1, 0.0]];

fn build<F: Float>() -> grainfall::Result<World<F>> {
    let builder = World::builder().gravity([0.0, 0.0, -9.81]).periodic(Axis::Y, 0.0, 0.2);
    let mut world = builder.track_orientation().build()?;
    let beads = world.add_material(material())?;
    let plate = TriMesh::new(PLATE.map(Vector3::from).to_vec(), vec![[0, 1, 2], [0, 2, 3]])?;
    let plate = world.add_wall(Wall::new(MeshShape::new(plate)?))?;
    world.add_wall(Wall::new(Plane::new([-0.02, 0.0, 0.0], [1.0, 0.0, 0.0])?))?;
    world.add_wall(Wall::rough([Sphere::new(0.01, beads).position([0.18, 0.15, 0.0])]))?;
    world.set_wear(plate, Archard::new(1e-3, 1e8))?;
    world.hold_temperature(plate, 500.0)?;
    // They slide on the first triangle only.
    let row = world.insert_all((0..4).map(f64::from).map(|k| {
        let sphere = Sphere::new(0.01, beads).position([0.1 + 0.0199 * k, 0.02, 0.0099]);
        sphere.velocity([0.3, 0.01 * k, 0.0]).spin([k, -2.0, 3.0]).charge(1e-9 * k)
    }))?;
    world.add_bond(row[0], row[1], &ParallelBond::new(1e7))?;
    world.set_temperature(row[2], 350.0)?;
    let pair = ClumpTemplate::new(&[0.0, 0.01].map(|x| Ball::new([x, 0.0, 0.0], 0.01)))?;
    world.insert_clump(Clump::new(&pair, beads).position([0.05, 0.07, 0.04]))?;
    world.run_steps(2)?;
    Ok(world)
}

pub fn busy_world() -> World {
    build().unwrap()
}

/// What each array should hold, as a JSON object.
fn expected<F: Float>(world: &World<F>) -> String {
    fn list<T: Debug>(name: &str, values: impl Iterator<Item = T>) -> String {
        format!("{name:?}: {:?}", values.collect::<Vec<_>>())
    }
    let wide = |vector: Vector3<F>| <[F; 3]>::from(vector).map(Float::as_f64);
    let center = |id| wide(world.particle(id).unwrap().position());
    let (grains, map) = (|| world.particles(), world.contacts());
    let turn = |grain: grainfall::Particle<F>| grain.orientation().unwrap().coords;
    let wall_of = |other| if let Counterpart::Wall(id) = other { id.index() as i64 } else { -1 };
    let plate = world.walls().next().unwrap().id();
    let entries = [
        list("time", [world.time()].into_iter()),
        list("steps", [world.steps()].into_iter()),
        list("grains/id", grains().map(|grain| grain.id().index())),
        list("grains/material", grains().map(|grain| grain.material().index())),
        list("grains/position", grains().map(|grain| wide(grain.position()))),
        list("grains/radius", grains().map(|grain| grain.radius().as_f64())),
        list("grains/mass", grains().map(|grain| grain.mass().as_f64())),
        list("grains/velocity", grains().map(|grain| wide(grain.velocity()))),
        list("grains/spin", grains().map(|grain| wide(grain.spin()))),
        list("grains/force", grains().map(|grain| wide(grain.force()))),
        list("grains/torque", grains().map(|grain| wide(grain.torque()))),
        list("grains/orientation", grains().map(turn).map(|q| [q.w, q.x, q.y, q.z].map(F::as_f64))),
        list("grains/temperature", grains().map(|grain| grain.temperature().as_f64())),
        list("grains/charge", grains().map(|grain| grain.charge())),
        list("grains/clump", [-1, -1, -1, -1, -1, 0, 0].into_iter()),
        list("grains/wall", [2, -1, -1, -1, -1, -1, -1].into_iter()),
        list(&format!("grains/{ODD_NAME}"), grains().map(|grain| grain.position().z.as_f64())),
        list("contacts/first", map.iter().map(|contact| contact.first().index())),
        list("contacts/wall", map.iter().map(|contact| wall_of(contact.second()))),
        list("contacts/point", map.iter().map(|contact| wide(contact.point()))),
        list("contacts/overlap", map.iter().map(|contact| contact.overlap().as_f64())),
        list("contacts/force", map.iter().map(|contact| wide(contact.force()))),
        list(
            "bonds/position",
            world.bonds().flat_map(|bond| [bond.first(), bond.second()]).map(center),
        ),
        list("bonds/force", world.bonds().map(|bond| wide(bond.force()))),
        list("bonds/tension", world.bonds().map(|bond| bond.load().tension.as_f64())),
        // The plate comes first among the walls.
        list("walls/position", PLATE.into_iter()),
        list("walls/temperature", [500.0; 2].into_iter()),
        list("walls/wear_depth", world.wear_depths(plate).unwrap().into_iter()),
    ];
    format!("{{{}}}", entries.join(",\n"))
}

fn write_sample<F: Float>(name: &str) -> std::path::PathBuf {
    let (folder, mut world) = (folder(name), build::<F>().unwrap());
    let mut unwatched = world.clone();
    let (mut series, mut dump) = (VtkSeries::create(&folder).unwrap(), Vec::new());
    let mut frames = Vec::new();
    for _ in 0..2 {
        world.run_steps(2).unwrap();
        let snapshot = Snapshot::of(&world).with(ODD_NAME, |grain| grain.position().z.as_f64());
        series.add(snapshot.clone()).unwrap();
        write_lammps_dump(&mut dump, snapshot).unwrap();
        Picture::of(&world)
            .size(320, 240)
            .force_chains()
            .bonds()
            .save_png(folder.join("rods.png"))
            .unwrap();
        frames.push(expected(&world));
    }
    Picture::of(&world).save_png(folder.join("plain.png")).unwrap();
    std::fs::write(folder.join("grains.dump"), dump).unwrap();
    std::fs::write(folder.join("expected.json"), format!("[{}]", frames.join(",\n"))).unwrap();
    unwatched.run_steps(4).unwrap();
    assert_eq!(expected(&unwatched), expected(&world), "writing changed the run");
    folder
}

#[test]
fn double_precision_with_wear_and_temperatures() {
    let folder = write_sample::<f64>("sample-f64");
    let walls = folder.join("walls_000001.vtu");
    let (depths, volume) = (array(&walls, "wear_depth"), array(&walls, "wall_worn_volume")[0]);
    assert!(volume > 0.0 && depths[1..].iter().all(|&depth| depth == 0.0));
    approx::assert_relative_eq!(
        depths[0] * 0.2 * 0.1 / 2.0,
        volume,
        epsilon = 0.0,
        max_relative = 1e-12
    );
    assert_eq!(array(&walls, "temperature")[..3], [500.0, 500.0, 293.15]);
    assert_eq!(array(&folder.join("grains_000001.vtu"), "temperature")[2..4], [293.15, 350.0]);
}

#[test]
fn single_precision_is_written_as_such() {
    let text = std::fs::read_to_string(write_sample::<f32>("sample-f32").join("grains_000000.vtu"));
    assert!(text.unwrap().contains(r#"type="Float32" Name="velocity""#));
}
