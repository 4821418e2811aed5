//! The physics beyond contacts: what may be distributed, and how its data follows the grains.

use std::any::Any;

use super::ghosts::Ghosts;
use super::link::Link;
use super::rank::Rank;
use crate::bond::Bonds;
use crate::clump::Clumps;
use crate::engine::dynamics::{Border, Dynamics, Extension, Extensions, Travels};
use crate::engine::scene::Scene;
use crate::fluid::Coupling;
use crate::force::{BodyForces, Damping, PairForces, Reach};
use crate::measure::{Accountant, EventLog, FlowMeters};
use crate::physics::Physics;
use crate::rough_wall::RoughWalls;
use crate::thermal::Thermal;
use crate::wear::Wear;
use crate::{Error, Float, Result};

/// Declares the kinds that travel, in the order of their messages.
macro_rules! kinds {
    ($($place:literal $kind:ty),+) => {
        const KINDS: usize = [$($place),+].len();

        fn by_kind<F: Float>(extensions: &mut Extensions<F>) -> [Option<&mut dyn Travels<F>>; KINDS] {
            let mut found: [Option<&mut dyn Travels<F>>; KINDS] = Default::default();
            for extension in extensions.iter_mut() {
                let any: &mut dyn Any = extension;
                $(if any.is::<$kind>() {
                    found[$place] = any.downcast_mut::<$kind>().map(|each| each as _);
                    continue;
                })+
            }
            found
        }

        /// Adds, empty, the kinds that only another rank's grains have called for.
        pub(super) fn provide<F: Float>(extensions: &mut Extensions<F>, wanted: Presence) {
            $(if wanted[$place] {
                extensions.get_or_insert_with(<$kind>::default);
            })+
        }

        fn travels<F: Float>(any: &dyn Any) -> bool {
            $(any.is::<$kind>())||+
        }
    };
}
kinds!(0 Clumps, 1 RoughWalls, 2 Bonds<F>, 3 Thermal, 4 Wear, 5 Physics<F>);

pub(super) type Presence = [bool; KINDS];

pub(super) fn presence<F: Float>(extensions: &mut Extensions<F>) -> Presence {
    by_kind(extensions).map(|found| found.is_some())
}

pub(super) fn travellers<F: Float>(
    extensions: &mut Extensions<F>,
) -> impl Iterator<Item = &mut dyn Travels<F>> {
    by_kind(extensions).into_iter().flatten()
}

fn reaches<F: Float>(extensions: &Extensions<F>) -> impl Iterator<Item = Reach> {
    let all = extensions.get::<PairForces>().into_iter();
    all.flat_map(|all| all.forces.iter()).map(|(_, record, _)| record.settings)
}

/// The widest gap across which any extension needs another rank's sphere, in m.
pub(super) fn range<F: Float>(scene: &Scene<F>, extensions: &mut Extensions<F>) -> f64 {
    let cutoff = |reach| if let Reach::Within(cutoff) = reach { cutoff } else { 0.0 };
    let forces = reaches(extensions).map(cutoff).fold(0.0, f64::max);
    travellers(extensions).map(|each| each.range(scene)).fold(forces, f64::max)
}

/// The settings that must be the same on all ranks, whether or not a rank has their extension.
pub(super) fn common<F: Float>(extensions: &mut Extensions<F>) -> Result<Vec<u8>> {
    let body = extensions.get::<BodyForces>().map(|all| &all.forces.records);
    let pair = extensions.get::<PairForces>().map(|all| &all.forces.records);
    let mut bytes = super::encode(&(body, pair, extensions.get::<Damping>()))?;
    let mut defaults = Extensions::<F>::default();
    provide(&mut defaults, [true; KINDS]);
    for (own, default) in by_kind(extensions).into_iter().zip(travellers(&mut defaults)) {
        bytes.extend(own.map_or_else(|| default.common(), |own| own.common())?);
    }
    Ok(bytes)
}

/// Refuses whatever is not known to give one process's results.
pub(super) fn check<F: Float>(extensions: &Extensions<F>) -> Result<()> {
    let all_pairs = reaches(extensions).any(|reach| reach == Reach::AllPairs);
    let what =
        extensions.iter().find_map(obstacle).or(all_pairs.then_some("a force over all pairs"));
    what.map_or(Ok(()), |what| Err(Error::unsupported(format!("{what} in a distributed world"))))
}

fn obstacle<F: Float>(extension: &dyn Extension<F>) -> Option<&'static str> {
    let any: &dyn Any = extension;
    if travels::<F>(any) || any.is::<BodyForces>() || any.is::<PairForces>() || any.is::<Damping>()
    {
        None
    } else if let Some(all) = any.downcast_ref::<FlowMeters>() {
        (!all.meters.is_empty()).then_some("a flow meter")
    } else if any.is::<Coupling>() {
        Some("a fluid, whose grid is not shared out,")
    } else if any.is::<Accountant<F>>() {
        Some("the energy ledger")
    } else if any.is::<EventLog<F>>() {
        Some("the log of contact events")
    } else {
        Some("this kind of physics")
    }
}

impl Border for (&Link, &Ghosts) {
    fn least(&self, value: f64) -> Result<f64> {
        self.0.least(value)
    }

    fn sum(&self, values: &mut [f64]) -> Result<()> {
        self.0.sum(values)
    }

    fn spread(&self, by_slot: &mut [f64]) -> Result<()> {
        self.1.spread(self.0, by_slot)
    }
}

impl Rank {
    /// Lets the extensions do what the end of a step needs the other ranks for.
    pub fn end_step_together<F: Float>(&mut self, dynamics: &mut Dynamics<F>) -> Result<()> {
        let duration = dynamics.advanced();
        let Dynamics { scene, contacts, extensions, .. } = dynamics;
        self.ghosts.locate(&scene.bodies);
        let border = (&*self.link, &self.ghosts);
        travellers(extensions)
            .try_for_each(|each| each.end_step(scene, contacts, duration, &border))
    }

    /// Moves every rank's logs and running totals to rank 0.
    pub fn collect_records<F: Float>(&self, extensions: &mut Extensions<F>) -> Result<()> {
        if travellers(extensions).next().is_none() {
            return Ok(());
        }
        let mut parcel = None;
        if self.link.rank > 0 {
            let records = travellers(extensions).map(|each| each.take_records());
            parcel = Some((0, records.collect::<Result<Vec<_>>>()?));
        }
        for (_, records) in self.link.exchange(parcel)? {
            travellers(extensions)
                .zip(records)
                .try_for_each(|(each, bytes)| each.add_records(&bytes))?;
        }
        Ok(())
    }
}
