//! Inlets, outlets, and the measurements that follow a run.

use std::any::{Any, TypeId};

use super::container::{Sections, Tag, Writer};
use super::mixtures::Mixtures;
use crate::bond::Bonds;
use crate::clump::Clumps;
use crate::error::{finite, saved};
use crate::flow::{Drain, Feeder};
use crate::fluid::Coupling;
use crate::force::{BodyForces, Damping, PairForces};
use crate::handle::Table;
use crate::measure::{
    Account, Accountant, Books, ContactEvent, Crossings, EventLog, FlowMeter, FlowMeters,
};
use crate::physics::Physics;
use crate::rough_wall::RoughWalls;
use crate::sorting::Arrange;
use crate::thermal::Thermal;
use crate::wear::Wear;
use crate::{Error, Float, ParticleId, Result, World};

const INLETS: Tag = *b"INLT";
const OUTLETS: Tag = *b"OUTL";
const METERS: Tag = *b"METR";
const LEDGER: Tag = *b"LEDG";
const ACCOUNTS: Tag = *b"ACCT";
const LOGGING: Tag = *b"ELOG";
const EVENTS: Tag = *b"EVNT";
const OPEN: Tag = *b"EOPN";

/// An extension that was added to the crate and not to checkpoints must not be lost in silence.
pub(super) fn check_all_known<F: Float>(world: &World<F>) -> Result<()> {
    let known = [
        TypeId::of::<BodyForces>(),
        TypeId::of::<PairForces>(),
        TypeId::of::<Bonds<F>>(),
        TypeId::of::<Clumps>(),
        TypeId::of::<RoughWalls>(),
        TypeId::of::<Damping>(),
        TypeId::of::<Thermal>(),
        TypeId::of::<Wear>(),
        TypeId::of::<Accountant<F>>(),
        TypeId::of::<EventLog<F>>(),
        TypeId::of::<Physics<F>>(),
        TypeId::of::<FlowMeters>(),
        TypeId::of::<Coupling>(),
    ];
    match world
        .dynamics
        .extensions
        .iter()
        .find(|&each| !known.contains(&(each as &dyn Any).type_id()))
    {
        Some(other) => {
            Err(Error::unsupported(format!("a checkpoint of this world's {:?}", other.stage())))
        }
        None => Ok(()),
    }
}

pub(super) fn save_global<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let extensions = &world.dynamics.extensions;
    out.put(INLETS, &world.flow.inlets.to_table(|_, feeder| feeder.clone()))?;
    out.put(OUTLETS, &world.flow.outlets.to_table(|_, drain| drain.clone()))?;
    out.put_some(
        METERS,
        extensions.get::<FlowMeters>().map(|all| all.meters.to_table(|_, meter| meter.clone())),
    )?;
    out.put_some(
        LEDGER,
        extensions.get::<Accountant<F>>().map(|accountant| accountant.books.clone()),
    )?;
    out.put_some(LOGGING, extensions.get::<EventLog<F>>().map(drop))
}

pub(super) fn save_piece<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let (accountant, log) = (
        world.dynamics.extensions.get::<Accountant<F>>(),
        world.dynamics.extensions.get::<EventLog<F>>(),
    );
    let scene = &world.dynamics.scene;
    out.list(ACCOUNTS, accountant.iter().flat_map(|all| all.accounts(scene)))?;
    out.list(EVENTS, log.iter().flat_map(|log| &log.events).copied())?;
    out.list(OPEN, log.iter().flat_map(|log| log.open(scene)))
}

pub(super) fn load<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    let (scene, extensions) = (&world.dynamics.scene, &mut world.dynamics.extensions);
    let (inlets, outlets): (Table<Feeder>, Table<Drain>) =
        (sections.required(INLETS)?, sections.required(OUTLETS)?);
    let mut mixtures = Mixtures::read(sections)?;
    world.flow.inlets = inlets.into_arena(|id, mut feeder| {
        mixtures.complete(id, &mut feeder)?;
        feeder.check_saved(scene).map(|()| feeder)
    })?;
    world.flow.outlets = outlets.into_arena(|_, drain| drain.check_saved().map(|()| drain))?;
    if let Some(table) = sections.optional::<Table<(FlowMeter, Crossings)>>(METERS)? {
        extensions.get_or_insert_with(FlowMeters::default).meters =
            table.into_arena(|_, (meter, count)| {
                finite("the mass through a flow meter", count.net_mass)?;
                Ok((meter.checked()?, count))
            })?;
    }
    if let Some(books) = sections.optional::<Books>(LEDGER)? {
        let free = scene.bodies.slots.free_keys().into_iter().map(ParticleId);
        let last = free.chain(scene.bodies.ids.iter().copied()).map(ParticleId::index).max();
        let mut accounts: Vec<Account> = sections.list(ACCOUNTS)?.into_iter().collect();
        let is_known = |account: &Account| Some(account.id.index()) <= last;
        saved(accounts.iter().all(is_known), "the ledger has a sphere that never was")?;
        accounts.arrange_by_key(|account| account.id);
        accounts.dedup_by_key(|account| account.id);
        let accountant =
            Accountant::restored(&world.dynamics.scene, &world.dynamics.contacts, books, accounts);
        extensions.get_or_insert_with(|| accountant);
    }
    if sections.optional::<()>(LOGGING)?.is_some() {
        let mut events = sections
            .distinct(EVENTS, |event: &ContactEvent| (event.key(), event.time.to_bits()))?;
        events.sort_by(|a, b| a.time.total_cmp(&b.time));
        let mut open = sections.distinct(OPEN, ContactEvent::key)?;
        open.sort_by_key(ContactEvent::key);
        extensions.get_or_insert_with(|| EventLog::<F>::continuing(events, open));
    }
    Ok(())
}
