//! A dense periodic cell in steady simple shear, beside LAMMPS's `fix deform`.

use grainfall::cell::Deformation;
use grainfall::geometry::Axis::{X, Y};
use grainfall::io::save_lammps_data;
use grainfall::{Vector3, World};

use crate::Outcome;
use crate::peers::Peer;
use crate::rows::{TURN, TURNS, beside_peers, print_cost};
use crate::scenes::{self, Scene, make};
use crate::timing::{runner, time_ratio};

/// In 1/s, for an inertial number of about 0.1.
const RATE: f64 = 50.0;
const SIDE: u32 = 16;
const SOLID_FRACTION: f64 = 0.58;

fn sheared(scene: &Scene, cores: usize, deformation: Deformation) -> Outcome<World> {
    let mut world = scene.fill(scene.builder().threads(cores).build()?, 1)?;
    world.set_deformation(deformation)?;
    Ok(world)
}

fn shear() -> Deformation {
    Deformation::new().rate(X, Y, RATE)
}

/// A loose lattice that is squeezed and sheared until the cell is upright again, then repeated
/// along each axis.
fn flowing() -> Outcome<Scene> {
    let (spacing, radius) = (2.25e-3, 1e-3);
    let grains = make::lattice([SIDE; 3], spacing, (radius, 0.1), 0.5);
    let size = Vector3::repeat(f64::from(SIDE) * spacing);
    let mut scene = Scene { grains, size, floor: false, time_step: 1e-5, skin: 3e-4 };
    let loose = 4.0 / 3.0 * std::f64::consts::PI * 1.01 * (radius / spacing).powi(3);
    let squeeze =
        grainfall::nalgebra::Matrix3::identity() * ((loose / SOLID_FRACTION).ln() / (3.0 * 0.02));
    let mut world = sheared(&scene, 1, Deformation::gradient(squeeze))?;
    world.run_steps(2000)?;
    world.set_deformation(shear())?;
    world.run_steps(6000)?;
    scenes::copy_motion(&world, &mut scene.grains);
    scene.size = world.domain().edges().diagonal();
    let corner = (size - scene.size) * 0.5;
    let mut grains = Vec::new();
    for copy in 0..8 {
        let shift = Vector3::new(copy & 1, copy >> 1 & 1, copy >> 2).cast::<f64>();
        for mut grain in scene.grains.iter().copied() {
            grain.position += shift.component_mul(&scene.size) - corner;
            grain.id = grains.len() as u64 + 1;
            grains.push(grain);
        }
    }
    Ok(Scene { grains, size: scene.size * 2.0, ..scene })
}

pub fn beside_lammps() -> Outcome {
    let (scene, path) = (flowing()?, scenes::folder()?.join("peer.data"));
    // LAMMPS keeps whole velocities, and its box shears about its lower face.
    let mut data = scene.data();
    data.particles.iter_mut().for_each(|grain| grain.velocity.x += RATE * grain.position.y);
    save_lammps_data(&path, &data)?;
    let fixes =
        format!("fix move all nve/sphere\nfix shear all deform 1 xy erate {RATE} remap v\n");
    let deck = Peer::Lammps.deck(&scene, &path, &fixes);
    let decks =
        [(Peer::Lammps, deck.replace("\nneighbor ", "\nchange_box all triclinic\nneighbor "))];
    [1, 2]
        .into_iter()
        .try_for_each(|cores| beside_peers(&decks, cores, || sheared(&scene, cores, shear())))
}

pub fn servo() -> Outcome {
    let scene = flowing()?;
    let mut fixed = sheared(&scene, 1, shear())?;
    fixed.run_steps(TURN)?;
    let mut held = fixed.clone();
    held.set_deformation(shear().pressure(fixed.cell_stress()?.trace() / 3.0))?;
    let ratio = time_ratio(TURNS, runner(held, TURN)?, runner(fixed, TURN)?)?;
    print_cost("shear at a fixed pressure, over that at a fixed volume", ratio)
}
