//! Code cannot be saved. It is recognised by its name, and by what it gives for a few inputs.

use std::any::TypeId;

use nalgebra::Vector3;

use super::container::{Sections, Tag, Writer};
use super::record::record;
use super::{Checkpoint, Readers, hidden_constants, mismatch};
use crate::clump::Clumps;
use crate::engine::contact::{FAMILIES, Outcome};
use crate::engine::scene::Scene;
use crate::force::{
    BodyForces, Damping, Grain, PairForces, Reach, StoredBodyForce, StoredPairForce, body_sample,
    pair_sample, sample_pair,
};
use crate::handle::{Key, Table};
use crate::law::adhesion::{CapillaryBridge, StrainAdhesion};
use crate::law::{Contact, Partner};
use crate::material::pair_index;
use crate::{Float, ParticleId, Result, World};

const NAMES: Tag = *b"CODE";
const SAMPLES: Tag = *b"SMPL";
const ADHESION: Tag = *b"adhn";
const HIDDEN: Tag = *b"hidn";
const FORCES: Tag = *b"FORC";
const PAIR_FORCES: Tag = *b"PFOR";
const DAMPING: Tag = *b"DAMP";

/// How many spheres code is tried on.
const SUBJECTS: usize = 8;

record! {
    #[derive(Clone, Debug)]
    pub(super) struct Signature {
        name: String,
        values: Vec<f64>,
    }
}

impl Signature {
    pub fn new(name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self { name: name.into(), values: values.into_iter().collect() }
    }
}

/// The tolerance leaves room for another platform's maths library.
pub(super) fn agree(saved: &[f64], found: &[f64], tolerance: f64) -> bool {
    let close = |(a, b): (&f64, &f64)| {
        a == b || a.is_nan() && b.is_nan() || (a / b - 1.0).abs() <= tolerance
    };
    saved.len() == found.len() && saved.iter().zip(found).all(close)
}

/// Whether code may give other values than the saved ones, and whether any has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scrutiny {
    Strict,
    Lenient,
    Changed,
}

impl Scrutiny {
    pub fn note_change(&mut self, what: &str, name: &str) -> Result<()> {
        if *self == Self::Strict {
            let supplied = "one of that name that gives other values; if that is meant, use `Checkpoint::allow_changed_code`";
            return Err(mismatch(what, name, supplied));
        }
        *self = Self::Changed;
        Ok(())
    }
}

/// The code of one kind that the restoring world has, each under its owner's handle.
pub(super) struct Candidates<C> {
    unused: Vec<(Key, C)>,
}

impl<C> Candidates<C> {
    pub fn new(all: impl IntoIterator<Item = (Key, C)>) -> Self {
        Self { unused: all.into_iter().collect() }
    }

    /// The one that behaves as `saved` did. Of several, that with the same handle, or the first.
    pub fn take(
        &mut self,
        what: &str,
        owner: Key,
        saved: &Signature,
        scrutiny: &mut Scrutiny,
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
            Some((differs, _, place)) => {
                if differs {
                    scrutiny.note_change(what, &saved.name)?;
                }
                Ok(self.unused.remove(place).1)
            }
            None if names.is_empty() => Err(mismatch(what, &saved.name, "missing")),
            None => Err(mismatch(what, &saved.name, format!("missing among {}", names.join(", ")))),
        }
    }
}

record! {
    struct Names {
        laws: [String; 5],
        /// The count of numbers in a contact's state.
        words: usize,
        integrator: String,
        integrator_state: Vec<f64>,
    }
}

record! {
    struct Samples {
        subjects: Vec<ParticleId>,
        laws: [Vec<f64>; 5],
    }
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

/// What the laws give between each sphere and its twin: sticking, sliding, and just apart.
///
/// Files hold the results for users' laws, so nothing that a law can read here may ever change.
fn probe_laws<F: Float>(world: &World<F>, slots: &[usize]) -> Vec<Outcome<F>> {
    let (bodies, step) = (&world.dynamics.scene.bodies, F::of(world.dynamics.time_step));
    let (kernel, mut outcomes) = (&world.dynamics.contacts.kernel, Vec::new());
    for &slot in slots {
        let (radius, material) = (bodies.balls[slot].radius(), bodies.materials[slot]);
        let twin = Partner::sphere(radius, bodies.mass(slot));
        for (strain, slip) in [(0.01, 1e-5), (0.01, 0.1), (-1e-4, 1e-5)] {
            let velocity = Vector3::new(slip, 0.0, -1e-4).map(F::of) * (radius / step);
            let moving =
                twin.velocity(velocity).spin(Vector3::new(slip, 0.0, slip).map(F::of) / step);
            let contact = Contact::new(moving, twin, Vector3::z(), radius * F::of(strain), step);
            let contact = Contact { is_sample: true, ..contact };
            outcomes.push(kernel.describe(pair_index(material, material), &contact, &[]));
        }
    }
    outcomes
}

/// The size of each law's loads.
pub(super) fn law_values<F: Float>(outcomes: &[Outcome<F>]) -> [Vec<f64>; 5] {
    let sizes = |Outcome { response: load, .. }: &Outcome<F>| {
        let (sideways, rolling) = (load.tangential.norm(), load.rolling_torque.norm());
        [load.repulsion, sideways, rolling, load.twisting_torque, load.attraction]
    };
    std::array::from_fn(|family| outcomes.iter().map(|each| sizes(each)[family].as_f64()).collect())
}

/// The volume of a bridge and a critical strain show in these laws' energy, but not in their loads.
fn adhesion_values<F: Float>(world: &World<F>, outcomes: &[Outcome<F>]) -> Option<Vec<f64>> {
    let [.., (law, _)] = world.dynamics.contacts.kernel.families();
    let hides_some =
        [TypeId::of::<CapillaryBridge>(), TypeId::of::<StrainAdhesion>()].contains(&law);
    hides_some.then(|| outcomes.iter().map(|each| each.energy.adhesion.as_f64()).collect())
}

fn force_signature<F: Float>(
    force: &dyn StoredBodyForce,
    scene: &Scene<F>,
    slots: &[usize],
) -> Signature {
    // The skewed sums tell directions apart, and never hinge on a component that should be zero.
    let digest = |load: Vector3<f64>| 4.0 * load.norm() + load.dot(&Vector3::new(0.3, 0.7, 1.1));
    Signature::new(
        force.name(),
        slots.iter().flat_map(|&slot| body_sample(force, &Grain::new(scene, slot)).map(digest)),
    )
}

fn pair_signature<F: Float>(
    force: &dyn StoredPairForce,
    scene: &Scene<F>,
    slots: &[usize],
) -> Signature {
    let repulsion = |pair: &[usize]| {
        sample_pair(&scene.bodies, [pair[0], pair[1]], |pair| pair_sample(force, pair))
    };
    Signature::new(force.name(), slots.windows(2).map(repulsion))
}

pub(super) fn save<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let (scene, kernel, extensions) =
        (&world.dynamics.scene, &world.dynamics.contacts.kernel, &world.dynamics.extensions);
    let names = Names {
        laws: kernel.names().map(Into::into),
        words: kernel.law_words(),
        integrator: world.integrator.name().into(),
        integrator_state: world.integrator.state(),
    };
    out.put(NAMES, &names)?;
    let slots = subjects(scene);
    let subjects = slots.iter().map(|&slot| scene.bodies.ids[slot]).collect();
    let outcomes = probe_laws(world, &slots);
    out.put(SAMPLES, &Samples { subjects, laws: law_values(&outcomes) })?;
    out.put_some(ADHESION, adhesion_values(world, &outcomes))?;
    let hidden = hidden_constants::samples(world, &slots);
    out.put_some(HIDDEN, hidden.iter().any(|values| !values.is_empty()).then_some(hidden))?;
    let forces = extensions
        .get::<BodyForces>()
        .map(|all| all.forces.to_table(|(), force| force_signature(force, scene, &slots)));
    out.put_some(FORCES, forces)?;
    let forces = extensions.get::<PairForces>().map(|all| {
        all.forces.to_table(|&reach, force| (pair_signature(force, scene, &slots), reach))
    });
    out.put_some(PAIR_FORCES, forces)?;
    out.put_some(DAMPING, extensions.get::<Damping>().copied())
}

/// Checks the integrator, and gives the names of the usual laws and the length of a contact's state.
pub(super) fn load_names<F: Float>(
    world: &mut World<F>,
    sections: &mut Sections,
) -> Result<([String; 5], usize)> {
    let names: Names = sections.required(NAMES)?;
    if names.integrator != world.integrator.name() {
        return Err(mismatch("integrator", names.integrator, world.integrator.name()));
    }
    world.integrator.set_state(&names.integrator_state);
    Ok((names.laws, names.words))
}

pub(super) fn load<F: Float>(
    world: &mut World<F>,
    source: &World<F>,
    checkpoint: &mut Checkpoint<F>,
    readers: Option<&dyn Readers<F>>,
) -> Result<()> {
    let sections = &mut checkpoint.sections;
    let mut samples: Samples = sections.required(SAMPLES)?;
    samples.subjects.truncate(SUBJECTS);
    readers.map_or(Ok(()), |readers| readers.lend(world, &samples.subjects))?;
    let slots = samples.subjects.iter().map(|&id| world.dynamics.scene.bodies.slot(id));
    let slots = slots.collect::<Result<Vec<_>>>()?;
    let (outcomes, tolerance) = (probe_laws(world, &slots), F::EPSILON.as_f64().powf(0.6));
    let mut laws = law_values(&outcomes);
    if let Some((saved, found)) =
        sections.optional::<Vec<f64>>(ADHESION)?.zip(adhesion_values(world, &outcomes))
        && saved.len() == found.len()
    {
        samples.laws[4].extend(saved);
        laws[4].extend(found);
    }
    if let Some(saved) = sections.optional::<[Vec<f64>; 2]>(HIDDEN)? {
        let found = hidden_constants::samples(world, &slots);
        for ((family, saved), found) in [0, 4].into_iter().zip(saved).zip(found) {
            if saved.len() == found.len() {
                samples.laws[family].extend(saved);
                laws[family].extend(found);
            }
        }
    }
    for (family, found) in laws.iter().enumerate() {
        if !agree(&samples.laws[family], found, tolerance) {
            let name = world.dynamics.contacts.kernel.names()[family];
            checkpoint.note_changed_law(&format!("{} law", FAMILIES[family]), name)?;
        }
    }
    let Checkpoint { sections, scrutiny, .. } = checkpoint;
    let (scene, extensions) = (&world.dynamics.scene, &mut world.dynamics.extensions);
    if let Some(table) = sections.optional::<Table<Signature>>(FORCES)? {
        let known = source.dynamics.extensions.get::<BodyForces>();
        let mut known = Candidates::new(known.iter().flat_map(|all| all.forces.code()));
        extensions.get_or_insert_with(BodyForces::default).forces.load(table, |id, saved| {
            let force = known.take(&id.to_string(), id.0, &saved, scrutiny, |force| {
                force_signature(&**force, scene, &slots)
            })?;
            force.validate(scene.dimensions)?;
            Ok((saved.name, (), force))
        })?;
    }
    if let Some(table) = sections.optional::<Table<(Signature, Reach)>>(PAIR_FORCES)? {
        let known = source.dynamics.extensions.get::<PairForces>();
        let mut known = Candidates::new(known.iter().flat_map(|all| all.forces.code()));
        extensions.get_or_insert_with(PairForces::default).forces.load(
            table,
            |id, (saved, reach)| {
                reach.validate(&scene.domain)?;
                let force = known.take(&id.to_string(), id.0, &saved, scrutiny, |force| {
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
