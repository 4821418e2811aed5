//! The chute with clumps of three spheres, beside LAMMPS's `fix rigid/small`.

use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::io::{ParticleRecord, save_lammps_data};
use grainfall::{UnitQuaternion, Vector3, World};

use crate::Outcome;
use crate::peers::Peer;
use crate::rows::{TURN, beside_peers, print_cost};
use crate::scenes::{self, DENSITY, Scene};
use crate::timing::{runner, time_ratio};

const RADIUS: f64 = 1e-3;
const SPACING: f64 = 3.3e-3;
const ACROSS: u32 = 7;
const LAYERS: u32 = 27;

/// Position, orientation, velocity and spin.
type State = (Vector3<f64>, UnitQuaternion<f64>, Vector3<f64>, Vector3<f64>);

fn world_of(scene: &Scene, states: &[State], shares_damping: bool) -> Outcome<World> {
    let corner = |turn: f64| {
        let (sin, cos) = (turn * std::f64::consts::TAU / 3.0).sin_cos();
        Ball::new(Vector3::new(cos, sin, 0.0) * 0.6 * RADIUS, RADIUS)
    };
    let template = ClumpTemplate::new(&[0.0, 1.0, 2.0].map(corner))?;
    let builder = scene.builder().threads(1);
    let builder = if shares_damping { builder.share_clump_damping() } else { builder };
    let mut world = scene.fill(builder.build()?, 1)?;
    let material = world.walls().next().ok_or("the chute has a floor")?.material();
    world.insert_clumps(states.iter().map(|&(position, orientation, velocity, spin)| {
        let placed = Clump::new(&template, material).position(position).orientation(orientation);
        placed.velocity(velocity).spin(spin)
    }))?;
    Ok(world)
}

fn empty_chute(along_x: f64, along_y: f64) -> Scene {
    let size = Vector3::new(along_x, along_y, 8.0) * SPACING * f64::from(ACROSS);
    Scene { grains: Vec::new(), size, floor: true, time_step: 1e-5, skin: 3e-4 }
}

/// A tile that has fallen and begun to flow, repeated four by two.
fn flowing() -> Outcome<Vec<State>> {
    let at_rest = |index: u32| {
        let cell = Vector3::new(index % ACROSS, index / ACROSS % ACROSS, index / (ACROSS * ACROSS));
        let turn = f64::from(index);
        let orientation = UnitQuaternion::from_euler_angles(turn, 2.3 * turn, 4.1 * turn);
        (
            cell.cast::<f64>().add_scalar(0.5) * SPACING,
            orientation,
            Vector3::zeros(),
            Vector3::zeros(),
        )
    };
    let (tile, start): (_, Vec<State>) =
        (empty_chute(1.0, 1.0), (0..ACROSS * ACROSS * LAYERS).map(at_rest).collect());
    let mut world = world_of(&tile, &start, false)?;
    world.run_steps(20_000)?;
    let copy = |index: u32| {
        let shift = Vector3::new(index % 4, index / 4, 0).cast::<f64>().component_mul(&tile.size);
        world.clumps().map(move |clump| {
            (clump.position() + shift, clump.orientation(), clump.velocity(), clump.spin())
        })
    };
    Ok((0..8).flat_map(copy).collect())
}

pub fn shared_damping() -> Outcome {
    let (scene, states) = (empty_chute(4.0, 2.0), flowing()?);
    let [shared, plain] =
        [true, false].map(|shares| runner(world_of(&scene, &states, shares)?, TURN));
    print_cost("clumps that share their damping", time_ratio(7, shared?, plain?)?)
}

pub fn run() -> Outcome {
    let (scene, states) = (empty_chute(4.0, 2.0), flowing()?);
    let (world, mut spheres) = (world_of(&scene, &states, false)?, scene.clone());
    for clump in world.clumps() {
        for &id in clump.members() {
            let member = world.particle(id)?;
            // Beside its clump, even across a seam: LAMMPS takes its image flags from that.
            let position =
                clump.position() + world.domain().separation(clump.position(), member.position());
            let mut record = ParticleRecord::new(spheres.grains.len() as u64 + 1, position, RADIUS);
            (record.velocity, record.spin) = (member.velocity(), member.spin());
            record.density =
                Some(DENSITY * clump.volume() / (4.0 * std::f64::consts::PI * RADIUS.powi(3)));
            spheres.grains.push(record);
        }
    }
    let path = scenes::folder()?.join("peer.data");
    save_lammps_data(&path, &spheres.data())?;
    let rigid = "fix bodies all property/atom mol ghost yes\nvariable body atom floor((id+2)/3)\n\
        set atom * mol v_body\nneigh_modify exclude molecule/intra all\n\
        fix move all rigid/small molecule\nthermo_style custom step atoms\n";
    let deck = Peer::Lammps.deck(&spheres, &path, rigid);
    beside_peers(&[(Peer::Lammps, deck)], 1, || world_of(&scene, &states, false))
}
