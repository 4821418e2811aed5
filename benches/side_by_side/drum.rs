//! A rotating drum of triangles, beside LIGGGHTS.

use std::f64::consts::TAU;
use std::fmt::Write;

use grainfall::geometry::{Aabb, TriMesh};
use grainfall::io::{LammpsData, ParticleRecord, load_lammps_data, save_lammps_data};
use grainfall::law::{normal::Hertz, tangential::TotalMindlin};
use grainfall::wall::{Motion, shape::MeshShape};
use grainfall::{Vector3, Wall, World};

use crate::Outcome;
use crate::peers::{Peer, gravity};
use crate::rows::beside_peers;
use crate::scenes::{self, DAMPING_RATIO};

const RADIUS: f64 = 0.05;
const LENGTH: f64 = 0.06;
const SEGMENTS: u32 = 64;
const RINGS: u32 = 15;
const GRAVITY: [f64; 3] = [0.0, 0.0, -9.81];
const TIME_STEP: f64 = 1e-5;

/// A closed drum about the y axis.
fn mesh() -> Outcome<TriMesh> {
    let vertex = |index: u32| {
        let (sin, cos) = (TAU * f64::from(index % SEGMENTS) / f64::from(SEGMENTS)).sin_cos();
        Vector3::new(
            RADIUS * cos,
            LENGTH * f64::from(index / SEGMENTS) / f64::from(RINGS),
            RADIUS * sin,
        )
    };
    let (last_ring, hub) = (RINGS * SEGMENTS, (RINGS + 1) * SEGMENTS);
    let vertices = (0..hub).map(vertex).chain([Vector3::zeros(), Vector3::y() * LENGTH]).collect();
    let mut faces = Vec::new();
    for (a, b) in (0..SEGMENTS).map(|segment| (segment, (segment + 1) % SEGMENTS)) {
        faces.extend([[hub, a, b], [hub + 1, last_ring + b, last_ring + a]]);
        for (a, b) in (0..RINGS).map(|ring| (a + ring * SEGMENTS, b + ring * SEGMENTS)) {
            faces.extend([[a, a + SEGMENTS, b], [b, a + SEGMENTS, b + SEGMENTS]]);
        }
    }
    Ok(TriMesh::new(vertices, faces)?)
}

/// One turn a second.
fn world_of(grains: &[ParticleRecord]) -> Outcome<World> {
    let laws = World::builder()
        .normal(Hertz::with_damping_ratio(DAMPING_RATIO))
        .tangential(TotalMindlin::new());
    let mut world = laws.gravity(GRAVITY).time_step(TIME_STEP).threads(1).build()?;
    let material = world.add_material(scenes::material("grains"))?;
    let turning = Motion::rotation([0.0; 3], Vector3::y() * TAU);
    world.add_wall(Wall::new(MeshShape::new(mesh()?)?).material(material).motion(turning))?;
    world.insert_all(grains.iter().map(|grain| scenes::sphere(grain, material)))?;
    Ok(world)
}

fn settled() -> Outcome<LammpsData> {
    let path = scenes::folder()?.join("drum-settled.data");
    if !path.exists() {
        let mut grains = scenes::make::lattice([46, 27, 22], 2.2e-3, (1e-3, 0.1), 0.1);
        grains.iter_mut().for_each(|grain| grain.position -= Vector3::new(RADIUS, 0.0, RADIUS));
        grains.retain(|grain| grain.position.xz().norm() < RADIUS - 1.3e-3);
        let mut world = world_of(&grains)?;
        // Twelve segments, which brings the drum back to where it began.
        world.run_for(12.0 / f64::from(SEGMENTS))?;
        scenes::copy_motion(&world, &mut grains);
        let bounds =
            Aabb::new(Vector3::new(-0.052, -0.002, -0.052), Vector3::new(0.052, 0.062, 0.052));
        save_lammps_data(&path, &LammpsData::new(bounds, grains))?;
    }
    Ok(load_lammps_data(&path)?)
}

pub fn run() -> Outcome {
    let (data, folder) = (settled()?, scenes::folder()?);
    // LIGGGHTS reads STL as text.
    let mut stl = String::from("solid drum\n");
    for corners in mesh()?.triangles() {
        stl += "facet normal 0 0 0\nouter loop\n";
        corners
            .iter()
            .try_for_each(|at| writeln!(stl, "vertex {:e} {:e} {:e}", at.x, at.y, at.z))?;
        stl += "endloop\nendfacet\n";
    }
    std::fs::write(folder.join("drum.stl"), stl + "endsolid drum\n")?;
    let (peer, (law, wall_law)) = (Peer::Liggghts, Peer::Liggghts.law());
    let deck = format!(
        "{}read_data drum-settled.data\nneighbor 3e-4 bin\n{law}{}timestep {TIME_STEP}\n\
         fix drum all mesh/surface file drum.stl type 1\n\
         fix wall all wall/gran {wall_law} mesh n_meshes 1 meshes drum\n\
         fix turn all move/mesh mesh drum rotate origin 0 0 0 axis 0 1 0 period 1\n\
         fix move all nve/sphere\n",
        peer.preamble("f f f", false),
        gravity(GRAVITY),
    );
    beside_peers(&[(peer, deck)], 1, || world_of(&data.particles))
}
