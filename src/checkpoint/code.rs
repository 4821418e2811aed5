//! Code cannot be saved. It is recognised by its name, and by what it gives for a few inputs.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::container::{Sections, Tag, Writer};
use super::{Checkpoint, Readers, mismatch};
use crate::clump::Clumps;
use crate::error::saved;
use crate::force::{
    BodyForce, BodyForces, Damping, Grain, PairForce, PairForces, Reach, sample_pair,
};
use crate::handle::{Key, Table};
use crate::law::{Contact, Partner};
use crate::material::pair_index;
use crate::scene::Scene;
use crate::{Float, ParticleId, Result, World};

const NAMES: Tag = *b"CODE";
const SAMPLES: Tag = *b"SMPL";
const FORCES: Tag = *b"FORC";
const PAIR_FORCES: Tag = *b"PFOR";
const DAMPING: Tag = *b"DAMP";

const FAMILIES: [&str; 5] = ["normal", "tangential", "rolling", "twisting", "adhesion"];
/// How many spheres code is tried on.
const SUBJECTS: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Signature {
    name: String,
    values: Vec<f64>,
}

impl Signature {
    pub fn new(name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self { name: name.into(), values: values.into_iter().collect() }
    }
}

/// The tolerance leaves room for another platform's maths library.
fn agree(saved: &[f64], found: &[f64], tolerance: f64) -> bool {
    let close = |(a, b): (&f64, &f64)| {
        a == b || a.is_nan() && b.is_nan() || (a / b - 1.0).abs() <= tolerance
    };
    saved.len() == found.len() && saved.iter().zip(found).all(close)
}

fn changed(what: &str, name: &str) -> crate::Error {
    let supplied = "one of that name that gives other values; if that is meant, use `Checkpoint::allow_changed_code`";
    mismatch(what, name, supplied)
}

/// The code of one kind that the restoring world has, each under its owner's handle.
pub(super) struct Candidates<C> {
    unused: Vec<(Key, C)>,
    is_strict: bool,
}

impl<C> Candidates<C> {
    pub fn new(all: impl IntoIterator<Item = (Key, C)>, is_strict: bool) -> Self {
        Self { unused: all.into_iter().collect(), is_strict }
    }

    /// The one that behaves as `saved` did. Of several, that with the same handle, or the first.
    pub fn take(
        &mut self,
        what: &str,
        owner: Key,
        saved: &Signature,
        sign: impl Fn(&C) -> Signature,
    ) -> Result<C> {
        let (mut best, mut names) = (None, Vec::new());
        for (place, (key, code)) in self.unused.iter().enumerate() {
            let Signature { name, values } = sign(code);
            if name == saved.name {
                let rank = (!agree(&saved.values, &values, 1e-9), *key != owner, place);
                best = best.filter(|&best| best < rank).or(Some(rank));
            }
            names.push(name);
        }
        match best {
            Some((true, ..)) if self.is_strict => Err(changed(what, &saved.name)),
            Some((.., place)) => Ok(self.unused.remove(place).1),
            None if names.is_empty() => Err(mismatch(what, &saved.name, "missing")),
            None => Err(mismatch(what, &saved.name, format!("missing among {}", names.join(", ")))),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Names {
    laws: [String; 5],
    /// The count of numbers in a contact's state.
    words: usize,
    integrator: String,
    integrator_state: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct Samples {
    subjects: Vec<ParticleId>,
    laws: [Vec<f64>; 5],
}

/// The first sphere of each material, and the last of all.
fn subjects<F: Float>(scene: &Scene<F>) -> Vec<usize> {
    let (bodies, mut seen) = (&scene.bodies, [false; 256]);
    let is_new =
        |&slot: &usize| !std::mem::replace(&mut seen[bodies.materials[slot].index()], true);
    bodies
        .slots_by_handle()
        .filter(is_new)
        .take(SUBJECTS - 1)
        .chain(bodies.slots_by_handle().last())
        .collect()
}

/// Each law's load between a sphere and its twin: sticking, sliding, and just apart.
fn law_values<F: Float>(world: &World<F>, slots: &[usize]) -> [Vec<f64>; 5] {
    let (bodies, step) = (&world.dynamics.scene.bodies, F::of(world.dynamics.time_step));
    let mut values: [Vec<f64>; 5] = Default::default();
    for &slot in slots {
        let (radius, material) = (bodies.balls[slot].radius(), bodies.materials[slot]);
        let twin = Partner::sphere(radius, bodies.mass(slot));
        for (strain, slip) in [(0.01, 1e-5), (0.01, 0.1), (-1e-4, 1e-5)] {
            let velocity = Vector3::new(slip, 0.0, -1e-4).map(F::of) * (radius / step);
            let moving =
                twin.velocity(velocity).spin(Vector3::new(slip, 0.0, slip).map(F::of) / step);
            let contact = Contact::new(moving, twin, Vector3::z(), radius * F::of(strain), step);
            let load = world
                .dynamics
                .contacts
                .kernel
                .describe(pair_index(material, material), &contact, &[])
                .response;
            let sizes = [
                load.repulsion,
                load.tangential.norm(),
                load.rolling_torque.norm(),
                load.twisting_torque,
                load.attraction,
            ];
            values.iter_mut().zip(sizes).for_each(|(values, size)| values.push(size.as_f64()));
        }
    }
    values
}

fn force_signature<F: Float>(
    force: &(impl BodyForce + ?Sized),
    scene: &Scene<F>,
    slots: &[usize],
) -> Signature {
    let loads =
        |grain: Grain| [force.force(&grain), force.torque(&grain), force.deflection(&grain)];
    // The skewed sums tell directions apart, and never hinge on a component that should be zero.
    let digest = |load: Vector3<f64>| 4.0 * load.norm() + load.dot(&Vector3::new(0.3, 0.7, 1.1));
    Signature::new(
        force.name(),
        slots.iter().flat_map(|&slot| loads(Grain::new(scene, slot)).map(digest)),
    )
}

fn pair_signature<F: Float>(
    force: &(impl PairForce + ?Sized),
    scene: &Scene<F>,
    slots: &[usize],
) -> Signature {
    let repulsion = |pair: &[usize]| {
        sample_pair(&scene.bodies, [pair[0], pair[1]], |pair| force.repulsion(pair))
    };
    Signature::new(force.name(), slots.windows(2).map(repulsion))
}

pub(super) fn save<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let (scene, kernel, extensions) =
        (&world.dynamics.scene, &world.dynamics.contacts.kernel, &world.dynamics.extensions);
    let names = Names {
        laws: kernel.names().map(Into::into),
        words: kernel.words(),
        integrator: world.integrator.name().into(),
        integrator_state: world.integrator.state(),
    };
    out.put(NAMES, &names)?;
    let slots = subjects(scene);
    let subjects = slots.iter().map(|&slot| scene.bodies.ids[slot]).collect();
    out.put(SAMPLES, &Samples { subjects, laws: law_values(world, &slots) })?;
    let forces = extensions
        .get::<BodyForces>()
        .map(|all| all.forces.to_table(|(), force| force_signature(force, scene, &slots)));
    out.put_some(FORCES, forces)?;
    let forces = extensions.get::<PairForces>().map(|all| {
        all.forces.to_table(|&reach, force| (pair_signature(force, scene, &slots), reach))
    });
    out.put_some(PAIR_FORCES, forces)?;
    out.put_some(DAMPING, extensions.get::<Damping>())
}

/// This comes before the laws are asked for parameters, which the wrong ones would not find.
pub(super) fn load_names<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    let (names, kernel): (Names, _) = (sections.required(NAMES)?, &world.dynamics.contacts.kernel);
    for ((family, saved), supplied) in FAMILIES.into_iter().zip(names.laws).zip(kernel.names()) {
        if saved != supplied {
            return Err(mismatch(format!("{family} law"), saved, supplied));
        }
    }
    if names.words != kernel.words() {
        let what = "count of numbers in a contact's state";
        return Err(mismatch(what, names.words.to_string(), kernel.words().to_string()));
    }
    if names.integrator != world.integrator.name() {
        return Err(mismatch("integrator", names.integrator, world.integrator.name()));
    }
    saved(
        !names.integrator_state.iter().any(|value| value.is_nan()),
        "the integrator's state is not a number",
    )?;
    world.integrator.set_state(&names.integrator_state);
    Ok(())
}

pub(super) fn load<F: Float>(
    world: &mut World<F>,
    source: &World<F>,
    checkpoint: &mut Checkpoint<F>,
    readers: Option<&dyn Readers<F>>,
) -> Result<()> {
    let (sections, is_strict) = (&mut checkpoint.sections, checkpoint.is_strict);
    let mut samples: Samples = sections.required(SAMPLES)?;
    samples.subjects.truncate(SUBJECTS);
    readers.map_or(Ok(()), |readers| readers.lend(world, &samples.subjects))?;
    let slots = samples.subjects.iter().map(|&id| world.dynamics.scene.bodies.slot(id));
    let slots = slots.collect::<Result<Vec<_>>>()?;
    for (family, found) in law_values(world, &slots).iter().enumerate() {
        if is_strict && !agree(&samples.laws[family], found, F::EPSILON.as_f64().powf(0.6)) {
            let name = world.dynamics.contacts.kernel.names()[family];
            return Err(changed(&format!("{} law", FAMILIES[family]), name));
        }
    }
    let (scene, extensions) = (&world.dynamics.scene, &mut world.dynamics.extensions);
    if let Some(table) = sections.optional::<Table<Signature>>(FORCES)? {
        let known = source.dynamics.extensions.get::<BodyForces>();
        let mut known = Candidates::new(known.iter().flat_map(|all| all.forces.code()), is_strict);
        extensions.get_or_insert_with(BodyForces::default).forces.load(table, |id, saved| {
            let force = known.take(&id.to_string(), id.0, &saved, |force| {
                force_signature(&**force, scene, &slots)
            })?;
            force.validate(scene.dimensions)?;
            Ok((saved.name, (), force))
        })?;
    }
    if let Some(table) = sections.optional::<Table<(Signature, Reach)>>(PAIR_FORCES)? {
        let known = source.dynamics.extensions.get::<PairForces>();
        let mut known = Candidates::new(known.iter().flat_map(|all| all.forces.code()), is_strict);
        extensions.get_or_insert_with(PairForces::default).forces.load(
            table,
            |id, (saved, reach)| {
                reach.validate(&scene.domain)?;
                let force = known.take(&id.to_string(), id.0, &saved, |force| {
                    pair_signature(&**force, scene, &slots)
                })?;
                Ok((saved.name, reach, force))
            },
        )?;
    }
    if let Some(damping) = sections.optional::<Damping>(DAMPING)? {
        damping.validate()?;
        extensions.get_or_insert_with(|| damping);
        extensions
            .get_mut::<Clumps>()
            .into_iter()
            .for_each(|clumps| clumps.store.damping = damping);
    }
    Ok(())
}
