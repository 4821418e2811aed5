//! Spheres, clumps and bonds.

use nalgebra::{UnitQuaternion, Vector3};

use super::container::{Sections, Tag, Writer};
use super::record::{Record, record};
use super::{Checkpoint, Readers, mismatch};
use crate::bond::{BondBreak, BondRecord, Bonds, Code, ParallelBond, PointBond};
use crate::clump::{ClumpRecord, Clumps};
use crate::engine::body::{Bodies, Load, NewBody, Optional, carries_remainders};
use crate::engine::handle_table::HandleTable;
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::error::{at_most, saved};
use crate::float::widen;
use crate::geometry::Ball;
use crate::handle::Key;
use crate::{Error, Float, Locks, MaterialId, ParticleId, Result, World};

const HANDLES: Tag = *b"HNDL";
const SPHERES: Tag = *b"SPHR";
const ORIENTATIONS: Tag = *b"ORNT";
const TEMPERATURES: Tag = *b"TEMP";
const CHARGES: Tag = *b"CHRG";
const APPLIED: Tag = *b"APPL";
/// What `f32` has rounded off positions, velocities, spins and orientations.
const REMAINDERS: [Tag; 4] = [*b"rpos", *b"rvel", *b"rspn", *b"rorn"];
const CLUMPS: Tag = *b"CLMP";
const BONDS: Tag = *b"BOND";
const BREAKS: Tag = *b"BRKS";

record! {
    struct Handles {
        /// What new spheres and clumps will get, last first.
        free_spheres: Vec<Key>,
        free_clumps: Vec<Key>,
        /// Orientations are tracked even while there are no grains.
        tracks_orientation: bool,
    }
}

record! {
    struct SphereRecord<F> {
        id: ParticleId,
        material: MaterialId,
        locks: u8,
        radius: F,
        inverse_mass: F,
        inverse_inertia: F,
        position: Vector3<F>,
        velocity: Vector3<F>,
        spin: Vector3<F>,
        force: Vector3<F>,
        torque: Vector3<F>,
    }
}

/// A checkpoint that cannot be loaded must not replace one that can.
pub(super) fn check_finite<F: Float>(scene: &Scene<F>) -> Result<()> {
    let bodies = &scene.bodies;
    for (slot, load) in bodies.loads.iter().enumerate() {
        let quads = [
            bodies.balls[slot].0,
            bodies.velocities[slot],
            bodies.spins[slot],
            load.force,
            load.torque,
        ];
        if !quads.iter().all(Quad::is_finite) {
            let cause = "its motion or load is not finite, so no run can continue from it";
            return Err(Error::invalid_input(bodies.ids[slot].to_string(), cause));
        }
        if !is_temperature(bodies.temperatures.get(slot)) {
            let cause = "its temperature is negative or not finite, so no run can continue from it";
            return Err(Error::invalid_input(bodies.ids[slot].to_string(), cause));
        }
    }
    Ok(())
}

fn is_temperature<F: Float>(kelvin: F) -> bool {
    kelvin.is_finite() && kelvin >= F::ZERO
}

pub(super) fn save_global<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let (bodies, clumps) =
        (&world.dynamics.scene.bodies, world.dynamics.extensions.get::<Clumps>());
    let handles = Handles {
        free_spheres: bodies.slots.free_keys(),
        free_clumps: clumps.map(|clumps| clumps.store.free_handles()).unwrap_or_default(),
        tracks_orientation: bodies.orientations.is_enabled(),
    };
    out.put(HANDLES, &handles)
}

pub(super) fn save_piece<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let (bodies, extensions) = (&world.dynamics.scene.bodies, &world.dynamics.extensions);
    let sphere = |slot: usize| SphereRecord {
        id: bodies.ids[slot],
        material: bodies.materials[slot],
        locks: bodies.locks(slot).bits(),
        radius: bodies.balls[slot].radius(),
        inverse_mass: bodies.velocities[slot].w().abs(),
        inverse_inertia: bodies.spins[slot].w().abs(),
        position: bodies.balls[slot].center(),
        velocity: bodies.velocities[slot].xyz(),
        spin: bodies.spins[slot].xyz(),
        force: bodies.loads[slot].force.xyz(),
        torque: bodies.loads[slot].torque.xyz(),
    };
    out.list(SPHERES, bodies.own_slots().map(sphere))?;
    out.list(ORIENTATIONS, by_handle(bodies, bodies.orientations.values.iter().copied()))?;
    out.list(TEMPERATURES, by_handle(bodies, bodies.temperatures.values.iter().copied()))?;
    out.list(CHARGES, by_handle(bodies, bodies.charges.values.iter().copied()))?;
    let applied = bodies.applied.values.iter().map(|load| [load.force.xyz(), load.torque.xyz()]);
    out.list(APPLIED, by_handle(bodies, applied))?;
    for (tag, column) in REMAINDERS.into_iter().zip(bodies.remainders.columns()) {
        out.list(tag, by_handle(bodies, column.values.iter().map(|quad| quad.lanes)))?;
    }
    out.list(CLUMPS, extensions.get::<Clumps>().iter().flat_map(|clumps| clumps.store.records()))?;
    let bonds = extensions.get::<Bonds<F>>();
    out.list(BONDS, bonds.iter().flat_map(|bonds| bonds.records()))?;
    out.list(BREAKS, bonds.iter().flat_map(|bonds| &bonds.breaks).cloned())
}

/// A column's values with their handles, less those of ghosts.
pub(super) fn by_handle<F: Float, T>(
    bodies: &Bodies<F>,
    column: impl IntoIterator<Item = T>,
) -> impl Iterator<Item = (ParticleId, T)> {
    let own = column.into_iter().enumerate().filter(|&(slot, _)| !bodies.is_ghost(slot));
    own.map(|(slot, value)| (bodies.ids[slot], value))
}

/// With `divided`, the pieces are one rank's share.
pub(super) fn load<F: Float>(
    world: &mut World<F>,
    sections: &mut Sections,
    divided: bool,
) -> Result<()> {
    let (handles, scene): (Handles, _) = (sections.required(HANDLES)?, &mut world.dynamics.scene);
    let spheres: Vec<SphereRecord<F>> = sections.list(SPHERES)?;
    at_most("the number of spheres", spheres.len(), Bodies::<F>::MAX)?;
    let keys: Vec<_> = spheres.iter().map(|sphere| sphere.id.0).collect();
    scene.bodies.slots = HandleTable::about_to_issue(&keys, &handles.free_spheres, divided)?;
    if handles.tracks_orientation {
        scene.bodies.orientations.enable(0);
    }
    spheres.into_iter().try_for_each(|sphere| sphere.push(scene))?;
    check_finite(scene)?;
    let bodies = &mut scene.bodies;
    let is_unit = |turn: &UnitQuaternion<F>| (turn.coords.norm().as_f64() - 1.0).abs() < 0.1;
    load_column(
        bodies,
        sections,
        ORIENTATIONS,
        |all| &mut all.orientations,
        |turn| Some(turn).filter(is_unit),
    )?;
    let warm = |kelvin: F| is_temperature(kelvin).then_some(kelvin);
    load_column(bodies, sections, TEMPERATURES, |all| &mut all.temperatures, warm)?;
    load_column(
        bodies,
        sections,
        CHARGES,
        |all| &mut all.charges,
        |charge: f64| charge.is_finite().then_some(charge),
    )?;
    let applied = |load: [Vector3<F>; 2]| {
        let [force, torque] = load.map(|vector| Quad::join(vector, F::ZERO));
        (force.is_finite() && torque.is_finite()).then_some(Load { force, torque })
    };
    load_column(bodies, sections, APPLIED, |all| &mut all.applied, applied)?;
    for (place, tag) in REMAINDERS.into_iter().enumerate().filter(|_| carries_remainders::<F>()) {
        // But for a quaternion, the fourth lane lies beside a radius or a mass.
        let is_sound = |quad: &Quad<F>| quad.is_finite() && (place == 3 || quad.w() == F::ZERO);
        let checked = |lanes| Some(Quad::new(lanes)).filter(is_sound);
        load_column(bodies, sections, tag, |all| all.remainders.column_mut(place), checked)?;
    }
    let clumps: Vec<ClumpRecord> = sections.list(CLUMPS)?;
    if !(clumps.is_empty() && handles.free_clumps.is_empty()) {
        let store = &mut world.dynamics.extensions.get_or_insert_with(Clumps::default).store;
        store.load(scene, clumps, &handles.free_clumps)?;
    }
    Ok(())
}

impl<F: Float> SphereRecord<F> {
    fn push(self, scene: &mut Scene<F>) -> Result<()> {
        let (locks, dimensions) = (Locks::from_bits_truncate(self.locks), scene.dimensions);
        saved(!scene.materials.get(self.material)?.is_rigid(), "a sphere is of a rigid material")?;
        let sizes = [self.radius, self.inverse_mass, self.inverse_inertia];
        saved(sizes.iter().all(|&size| size >= F::TINY), "a sphere has no radius or mass")?;
        saved(
            locks.bits() == self.locks && locks.contains(dimensions.locks()),
            "a sphere has wrong locks",
        )?;
        dimensions.check_in_plane("a grain's position", widen(self.position))?;
        dimensions.check_in_plane("a grain's velocity", widen(self.velocity))?;
        let slot = scene.bodies.len();
        scene.bodies.push(&NewBody {
            remainder: Vector3::zeros(),
            ball: Ball::new(self.position, self.radius),
            velocity: self.velocity,
            spin: self.spin,
            inverse_mass: self.inverse_mass,
            inverse_inertia: self.inverse_inertia,
            material: self.material,
            locks,
            orientation: None,
            charge: 0.0,
            temperature: None,
        });
        scene.bodies.loads[slot].force.set_xyz(self.force);
        scene.bodies.loads[slot].torque.set_xyz(self.torque);
        Ok(())
    }
}

fn load_column<F: Float, R: Record, T: Copy>(
    bodies: &mut Bodies<F>,
    sections: &mut Sections,
    tag: Tag,
    column: impl Fn(&mut Bodies<F>) -> &mut Optional<T>,
    checked: impl Fn(R) -> Option<T>,
) -> Result<()> {
    for (id, value) in sections.list::<(ParticleId, R)>(tag)? {
        let (slot, count) = (bodies.slot(id)?, bodies.len());
        let refuse = || {
            Error::invalid_input(
                "the checkpoint",
                format!("{id} has a wrong value in {}", tag.escape_ascii()),
            )
        };
        column(bodies).enable(count)[slot] = checked(value).ok_or_else(refuse)?;
    }
    Ok(())
}

pub(super) fn load_bonds<F: Float>(
    world: &mut World<F>,
    source: &World<F>,
    checkpoint: &mut Checkpoint<F>,
    readers: Option<&dyn Readers<F>>,
) -> Result<()> {
    let records: Vec<BondRecord<F>> =
        checkpoint.sections.distinct(BONDS, |bond: &BondRecord<F>| bond.ids)?;
    let key = |each: &BondBreak| (each.first, each.second, each.time.to_bits());
    let mut breaks = checkpoint.sections.distinct(BREAKS, key)?;
    let is_bonded = !(records.is_empty() && breaks.is_empty());
    if !readers.map_or(Ok(is_bonded), |readers| readers.any(is_bonded))? {
        return Ok(());
    }
    let mut codes = checkpoint.bond_models.iter().map(|code| code()).collect::<Result<Vec<_>>>()?;
    codes
        .extend(source.dynamics.extensions.get::<Bonds<F>>().iter().flat_map(|bonds| &bonds.codes));
    codes.extend([Code::of::<PointBond>()?, Code::of::<ParallelBond>()?]);
    let bonds = world.dynamics.extensions.get_or_insert_with(Bonds::<F>::default);
    if readers.is_some() {
        bonds.divide(&codes);
    }

    for record in records {
        let Some(&code) = codes.iter().find(|code| code.name == record.model) else {
            return Err(mismatch(
                "bond model",
                record.model,
                "missing; pass it to `Checkpoint::bond_model`",
            ));
        };
        if code.words != record.state.len() {
            let count = |words: usize| format!("{} with {words} numbers of state", code.name);
            return Err(mismatch("bond model", count(record.state.len()), count(code.words)));
        }
        bonds.load(&mut world.dynamics.scene, record, code)?;
    }

    if checkpoint.sections.pieces > 1 {
        breaks.sort_by(|a, b| a.time.total_cmp(&b.time).then(key(a).cmp(&key(b))));
    }
    bonds.breaks = breaks;
    Ok(())
}
