//! Which laws each pair of materials had, and what becomes of their history under this world's.

use std::any::TypeId;
use std::collections::BTreeMap;

use nalgebra::Vector3;

use super::code::{agree, law_values};
use super::container::{Tag, Writer};
use super::record::record;
use super::revision::{Migration, StateChange, state_changes};
use super::{Checkpoint, hidden_constants, mismatch};
use crate::engine::contact::{ANY_PAIR, FAMILIES, Kernel, stamped};
use crate::error::saved;
use crate::law::adhesion::FilmBridge;
use crate::law::{Contact, Partner};
use crate::material::{MaterialTable, pair_index};
use crate::physics::film::has_films;
use crate::{Error, Float, MaterialId, Result, World};

/// Written if the names and samples of the usual laws do not tell all.
const SETS: Tag = *b"LAWS";
/// The count of numbers in the state of each of the usual laws.
const WORDS: Tag = *b"lwrd";

/// How many pairs of materials the usual laws are tried on.
const SAMPLED_PAIRS: usize = 8;

/// The counts of the laws of 0.1.0, whose files give only the sum.
const RELEASED_WORDS: [&[(&str, usize)]; 5] = [
    &[
        ("Hertz", 0),
        ("Linear", 0),
        ("PowerLaw", 0),
        ("Viscoelastic", 0),
        ("WaltonBraun", 1),
        ("Jkr", 1),
    ],
    &[
        ("Mindlin", 4),
        ("TotalMindlin", 4),
        ("CundallStrack", 4),
        ("RegularizedCoulomb", 4),
        ("HaffWerner", 0),
        ("Coulomb", 0),
        ("StoppingCoulomb", 0),
    ],
    &[("ConstantTorque", 4), ("ElasticPlastic", 4), ("RollingAngle", 4), ("ViscousRolling", 0)],
    &[("SpringSlider", 2), ("ViscousTwisting", 0)],
    &[("Dmt", 0), ("SimplifiedJkr", 0), ("StrainAdhesion", 0), ("CapillaryBridge", 1)],
];

record! {
    struct SetRecord {
        /// `None` for the usual laws, which come first.
        materials: Option<[MaterialId; 2]>,
        touches: bool,
        names: [String; 5],
        words: [usize; 5],
        samples: [Vec<f64>; 5],
    }
}

impl SetRecord {
    fn pair(&self) -> usize {
        self.materials.map_or(ANY_PAIR, |[a, b]| pair_index(a, b))
    }
}

/// What some laws give between two grains of a millimetre, for each of `pairs` that they accept.
///
/// Files hold the results, so these contacts may never change.
fn samples<F: Float>(
    laws: &dyn Kernel<F>,
    materials: &MaterialTable,
    pairs: impl Iterator<Item = [MaterialId; 2]>,
) -> [Vec<f64>; 5] {
    let (radius, step, mut all) = (F::of(1e-3), F::of(1e-6), <[Vec<f64>; 5]>::default());
    let twin = Partner::sphere(radius, F::of(1e-5));
    let bound = pairs.filter_map(|[a, b]| laws.rebound(0, &materials.pair(a, b).ok()?).ok());
    for laws in bound.take(SAMPLED_PAIRS) {
        let outcomes = [(0.01, 1e-5), (0.01, 0.1), (-1e-4, 1e-5)].map(|(strain, slip)| {
            let velocity = Vector3::new(slip, 0.0, -1e-4).map(F::of) * (radius / step);
            let moving =
                twin.velocity(velocity).spin(Vector3::new(slip, 0.0, slip).map(F::of) / step);
            let mut contact =
                Contact::new(moving, twin, Vector3::z(), radius * F::of(strain), step);
            contact.is_sample = true;
            if has_films(&*laws) {
                contact.values.insert(&FilmBridge::LIQUID.spec(), [[1e-10, 0.0, 0.0]; 2]);
            }
            laws.describe(0, &contact, &[])
        });
        let mut found = law_values(&outcomes);
        let [unloading, apart] = hidden_constants::between(&*laws, 0, twin);
        let reach = laws.reach(0, &Contact::new(twin, twin, Vector3::z(), F::ZERO, step));
        found[0].extend(unloading);
        found[4].extend(apart.into_iter().chain([reach.as_f64()]));
        found[4].extend(outcomes.map(|each| each.energy.adhesion.as_f64()));
        all.iter_mut().zip(found).for_each(|(all, found)| all.extend(found));
    }
    all
}

/// The usual laws, and those of each pair that has its own.
fn sets<F: Float>(world: &World<F>, with_samples: bool) -> Vec<SetRecord> {
    let (kernel, table) = (&*world.dynamics.contacts.kernel, &world.dynamics.scene.materials);
    let record = |materials, laws: &dyn Kernel<F>, pairs: Vec<[MaterialId; 2]>| SetRecord {
        materials,
        touches: laws.touches(),
        names: laws.names().map(Into::into),
        words: laws.families().map(|(_, words)| words),
        samples: samples(laws, table, pairs.into_iter().filter(|_| with_samples)),
    };
    let mut others = Vec::new();
    // Two rigid materials never meet.
    for (high, second) in table.iter().take(2 * SAMPLED_PAIRS) {
        let lower = table.iter().take(high.index() + 1);
        let pairs = lower.filter(|(_, first)| !(first.is_rigid() && second.is_rigid()));
        others.extend(pairs.map(|(low, _)| [low, high]));
    }
    others.retain(|pair| kernel.pair_laws().all(|(own, _)| own != *pair));
    let own = kernel.pair_laws().map(|(pair, laws)| record(Some(pair), laws, vec![pair]));
    std::iter::once(record(None, kernel.laws_of(ANY_PAIR), others)).chain(own).collect()
}

pub(super) fn save<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let kernel = &*world.dynamics.contacts.kernel;
    out.put(WORDS, &kernel.families().map(|(_, words)| words))?;
    let is_plain = kernel.paired().is_none() && kernel.touches() && !has_films(kernel);
    out.put_some(SETS, (!is_plain).then(|| sets(world, true)))
}

/// Divides the `total` of a file that gives no more. The laws that `stay` have today's counts.
fn guess_words(names: &[String; 5], total: usize, stay: [Option<usize>; 5]) -> Result<[usize; 5]> {
    let known: [_; 5] = std::array::from_fn(|family| {
        let released = RELEASED_WORDS[family].iter().find(|(name, _)| *name == names[family]);
        let absent = (names[family] == "()").then_some(0);
        stay[family].or(released.map(|&(_, words)| words)).or(absent)
    });
    let mut words = known.map(|count| count.unwrap_or(0));
    let rest = total.checked_sub(words.iter().sum());
    let unknown =
        known.iter().position(Option::is_none).zip(known.iter().rposition(Option::is_none));
    match (rest, unknown) {
        (Some(0), _) => Ok(words),
        (Some(rest), Some((first, last)))
            if stay[first..last].iter().flatten().all(|&it| it == 0) =>
        {
            words[first] = rest;
            Ok(words)
        }
        _ => Err(Error::invalid_input(
            "the checkpoint",
            "it does not say which numbers of a contact's state are which law's; restore it with its own laws, and then call `set_laws`",
        )),
    }
}

/// Turns the saved state of a contact into the one that this world's laws read.
pub(super) struct Inheritance {
    /// By pair of materials. It is empty if file and world have one set of laws, of the same names.
    saved: BTreeMap<usize, SetRecord>,
    /// The count of numbers in a saved state.
    words: usize,
    revision: u32,
    changes: Vec<StateChange>,
    plain: Migration,
}

impl Inheritance {
    /// Compares the world's laws with the file's, whose usual ones have these `names`. This comes
    /// before the laws are asked for parameters, which the wrong ones would not find.
    pub fn new<F: Float>(
        world: &World<F>,
        checkpoint: &mut Checkpoint<F>,
        (names, words): ([String; 5], usize),
    ) -> Result<Self> {
        let (kernel, revision) = (&*world.dynamics.contacts.kernel, checkpoint.revision);
        let changes = state_changes();
        let plain = Migration::new(revision, kernel.families(), &changes);
        let mut this = Self { saved: BTreeMap::new(), words, revision, changes, plain };
        let counts = checkpoint.sections.optional::<[usize; 5]>(WORDS)?;
        let listed = checkpoint.sections.optional::<Vec<SetRecord>>(SETS)?;
        let found = sets(world, listed.is_some());
        let usual = || SetRecord {
            materials: None,
            touches: true,
            names: names.clone(),
            words: [0; 5],
            samples: Default::default(),
        };
        let (is_listed, mut sets) = (listed.is_some(), listed.unwrap_or_else(|| vec![usual()]));
        saved(sets.first().is_some_and(|set| set.materials.is_none()), "it has no usual laws")?;
        let table = &world.dynamics.scene.materials;
        let mut outcome = compare_names(&sets, &found, table);
        if outcome.is_ok() && !is_listed {
            let own = this.plain.saved_words();
            if own == words {
                return Ok(this);
            }
            let what = "count of numbers in a contact's state";
            outcome = Err(mismatch(what, words.to_string(), own.to_string()));
        }
        if outcome.is_ok() {
            outcome = this.compare_values(&sets, &found, world, checkpoint);
        }
        if outcome.is_err() && checkpoint.allows_other_laws {
            checkpoint.has_other_laws = true;
        } else {
            outcome?;
        }
        if !is_listed {
            let stay = std::array::from_fn(|family| {
                let laws = kernel.all_laws().find(|laws| laws.names()[family] == names[family])?;
                Some(this.migration(laws.families()[family]).saved_words())
            });
            sets[0].words = counts.map_or_else(|| guess_words(&names, words, stay), Ok)?;
        }
        let room = words.checked_sub(usize::from(sets.len() > 1));
        let total =
            |set: &SetRecord| set.words.iter().fold(0, |sum: usize, &it| sum.saturating_add(it));
        saved(
            sets.iter().map(total).max() == room,
            "the states of its laws do not fit its contacts",
        )?;
        this.saved = sets.into_iter().map(|set| (set.pair(), set)).collect();
        Ok(this)
    }

    /// For the state of one law alone.
    fn migration(&self, law: (TypeId, usize)) -> Migration {
        let none = (TypeId::of::<()>(), 0);
        Migration::new(self.revision, [law, none, none, none, none], &self.changes)
    }

    /// The two lists have the same pairs and names.
    fn compare_values<F: Float>(
        &self,
        saved: &[SetRecord],
        found: &[SetRecord],
        world: &World<F>,
        checkpoint: &mut Checkpoint<F>,
    ) -> Result<()> {
        for (old, new) in saved.iter().zip(found) {
            let laws = world.dynamics.contacts.kernel.laws_of(new.pair()).families();
            let place = place(new.materials, &world.dynamics.scene.materials);
            for (family, noun) in FAMILIES.into_iter().enumerate() {
                let (what, words) = (format!("{noun} law{place}"), old.words[family]);
                let own = self.migration(laws[family]).saved_words();
                if own != words {
                    let what = format!("count of numbers in the state of the {what}");
                    return Err(mismatch(what, words.to_string(), own.to_string()));
                }
                let tolerance = F::EPSILON.as_f64().powf(0.6);
                if !agree(&old.samples[family], &new.samples[family], tolerance) {
                    checkpoint.note_changed_law(&what, &new.names[family])?;
                }
            }
        }
        Ok(())
    }

    /// `None` if the `state` has a wrong length. On a rank, the contact's `pair` of materials may
    /// not be known yet.
    pub fn apply<F: Float>(
        &self,
        kernel: &dyn Kernel<F>,
        pair: Option<usize>,
        state: Vec<F>,
    ) -> Option<Vec<F>> {
        let Some(usual) = self.saved.get(&ANY_PAIR) else { return self.plain.apply(state) };
        if state.len() != self.words {
            return None;
        }
        let writer =
            state.last().filter(|_| self.saved.len() > 1).and_then(|&stamp| stamped(stamp));
        let old = writer.or(pair).and_then(|pair| self.saved.get(&pair)).unwrap_or(usual);
        let pair = pair.or(writer).unwrap_or(ANY_PAIR);
        let (laws, mut rest, mut new) = (kernel.laws_of(pair), &state[..], Vec::new());
        for (family, (law, name)) in laws.families().into_iter().zip(laws.names()).enumerate() {
            let (words, end) = (rest.split_off(..old.words[family])?, new.len() + law.1);
            if old.names[family] == name {
                new.extend(self.migration(law).apply(words.to_vec()).unwrap_or_default());
            }
            new.resize(end, F::ZERO);
        }
        Some(kernel.stored_state(pair, new))
    }
}

fn place(materials: Option<[MaterialId; 2]>, table: &MaterialTable) -> String {
    let Some([a, b]) = materials else { return String::new() };
    table
        .pair(a, b)
        .map_or_else(|_| format!(" for {a} on {b}"), |pair| format!(" for {}", pair.names()))
}

fn compare_names(saved: &[SetRecord], found: &[SetRecord], table: &MaterialTable) -> Result<()> {
    let [saved_pairs, found_pairs] =
        [saved, found].map(|sets| sets.iter().map(|set| set.materials).collect::<Vec<_>>());
    for (listed, lacking, [old, new]) in [
        (&saved_pairs, &found_pairs, ["its own", "the usual one"]),
        (&found_pairs, &saved_pairs, ["the usual one", "its own"]),
    ] {
        if let Some(&pair) = listed.iter().find(|pair| !lacking.contains(pair)) {
            return Err(mismatch(format!("set of laws{}", place(pair, table)), old, new));
        }
    }
    crate::error::saved(saved_pairs == found_pairs, "its pairs' laws are out of order")?;
    for (old, new) in saved.iter().zip(found) {
        let (place, kind) = (place(old.materials, table), ["no contact", "one with contact"]);
        if old.touches != new.touches {
            let [old, new] = [old, new].map(|set| kind[usize::from(set.touches)]);
            return Err(mismatch(format!("set of laws{place}"), old, new));
        }
        if let Some(family) = (0..5).find(|&family| old.names[family] != new.names[family]) {
            let what = format!("{} law{place}", FAMILIES[family]);
            return Err(mismatch(what, &old.names[family], &new.names[family]));
        }
    }
    Ok(())
}
