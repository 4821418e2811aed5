//! The history of contacts.

use std::collections::BTreeMap;

use nalgebra::Vector3;

use super::Checkpoint;
use super::cell::STRAINED;
use super::container::{Tag, Writer};
use super::laws::Inheritance;
use super::record::{layout, record};
use crate::bond::Bonds;
use crate::engine::body::is_wall_member;
use crate::engine::contact::{Handover, History, Memos, SavedContacts, Schedule, Share};
use crate::engine::scene::Stale;
use crate::error::saved;
use crate::wall::Touch;
use crate::{Error, Float, ParticleId, Result, WallId, World};

const PAIRS: Tag = *b"PAIR";
const WALLS: Tag = *b"WCON";
/// The next step finds the shares again, so they are needed only to continue exactly.
const SHARES: Tag = *b"wshr";
const EASED: Tag = *b"EASE";
/// Which memos each contact's state ends with.
const MEMOS: Tag = *b"MEMO";
/// It means something only to the engine that wrote it.
const SCHEDULE: Tag = *b"schd";

record! {
    struct PairRecord<F> {
        ids: [ParticleId; 2],
        state: Vec<F>,
    }
}

record! {
    struct WallContactRecord<F> {
        particle: ParticleId,
        wall: WallId,
        part: u32,
        normal: Vector3<f64>,
        distance: f64,
        /// To the periodic image of the sphere that touches.
        shift: Vector3<f64>,
        state: Vec<F>,
    }
}

/// A wall contact, known by its bodies and its normal, and its share of a patch.
type ShareRecord = (ParticleId, WallId, Vector3<f64>, Share);

layout!(
    Share { weight: f64, normal_weight: f64, forces: [Vector3<f64>; 2], energies: [f64; 2] }
    where Share::is_valid
);

record! {
    /// A pair whose bond has broken, and that the lists have yet to take over.
    struct BrokenPairRecord<F> {
        ids: [ParticleId; 2],
        hidden_overlap: F,
        state: Option<Vec<F>>,
    }
}

pub(super) fn save_global<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    out.put_some(
        MEMOS,
        Some(world.dynamics.contacts.kernel.memos().bits()).filter(|&bits| bits != 0),
    )
}

pub(super) fn save_piece<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let (scene, contacts) = (&world.dynamics.scene, &world.dynamics.contacts);
    let (SavedContacts { histories, schedule }, words) =
        (contacts.save(scene), contacts.kernel.words());
    let pairs = histories.iter().flat_map(|history| history.pairs.iter(words));
    out.list(PAIRS, pairs.map(|(ids, state)| PairRecord { ids, state: state.to_vec() }))?;
    let touches = histories.iter().flat_map(|history| history.wall_contacts(words));
    out.list(
        WALLS,
        touches.map(|((particle, wall), Touch { normal, distance, part }, shift, state)| {
            WallContactRecord {
                particle,
                wall,
                part,
                normal,
                distance,
                shift,
                state: state.to_vec(),
            }
        }),
    )?;
    out.list(SHARES, histories.iter().flat_map(History::wall_shares))?;
    let bonds = world.dynamics.extensions.get::<Bonds<F>>();
    let cuts = bonds.iter().flat_map(|bonds| bonds.cuts.iter());
    out.list(
        EASED,
        cuts.map(|(ids, pair)| BrokenPairRecord {
            ids,
            hidden_overlap: pair.hidden,
            state: pair.state.clone(),
        }),
    )?;
    let schedule = schedule.filter(|_| !scene.bodies.slots.is_divided());
    let has_cell = scene.domain.cell().is_some();
    out.put_some(STRAINED, schedule.as_ref().filter(|_| has_cell).map(|it| it.skin.strained))?;
    out.put_some(SCHEDULE, schedule)
}

pub(super) fn load<F: Float>(
    world: &mut World<F>,
    checkpoint: &mut Checkpoint<F>,
    inheritance: &Inheritance,
) -> Result<()> {
    let is_same_code = checkpoint.is_from_same_code();
    let (dynamics, sections) = (&mut world.dynamics, &mut checkpoint.sections);
    let (scene, mut history) = (&mut dynamics.scene, History::default());
    // The numbers themselves are the law's business: it may keep an infinity, or a NaN as a mark.
    let refusal = || Error::invalid_input("the checkpoint", "a contact has a wrong state");
    let memos = Memos::from_bits(sections.optional(MEMOS)?.unwrap_or(0)).ok_or_else(refusal)?;
    dynamics.contacts.kernel = dynamics.contacts.kernel.with_memos(memos);
    let kernel = dynamics.contacts.kernel.clone();
    let updated = |pair, state: Vec<F>| {
        memos
            .map_states(&state, |state| inheritance.apply(&*kernel, pair, state.to_vec()))
            .ok_or_else(refusal)
    };
    for PairRecord { ids, state } in sections.distinct(PAIRS, |pair: &PairRecord<F>| pair.ids)? {
        history.pairs.push(ids, updated(scene.pair_of(ids[0], ids[1].into()), state)?);
    }
    let key =
        |particle, wall, normal: Vector3<f64>| (particle, wall, normal.data.0[0].map(f64::to_bits));
    let shares = sections.list::<ShareRecord>(SHARES)?.into_iter();
    let shares: BTreeMap<_, _> = shares
        .map(|(particle, wall, normal, share)| (key(particle, wall, normal), share))
        .collect();
    for each in
        sections.distinct(WALLS, |each: &WallContactRecord<F>| (each.particle, each.wall))?
    {
        let state = updated(scene.pair_of(each.particle, each.wall.into()), each.state)?;
        let is_finite = (each.shift.norm() + each.distance).is_finite()
            && (each.normal.norm() - 1.0).abs() < 0.1;
        let can_touch = scene.walls.find(each.wall).is_none_or(|wall| wall.has_surface())
            && scene
                .bodies
                .find(each.particle)
                .is_none_or(|slot| !is_wall_member(&scene.bodies, slot));
        saved(is_finite && can_touch, "a contact with a wall is impossible")?;
        let touch = Touch::new(each.normal, each.distance).on_part(each.part);
        let share = shares.get(&key(each.particle, each.wall, each.normal)).copied();
        history.push_wall_contact((each.particle, each.wall), touch, each.shift, share, &state);
    }
    for BrokenPairRecord { ids, hidden_overlap: hidden, state } in
        sections.distinct(EASED, |pair: &BrokenPairRecord<F>| pair.ids)?
    {
        let pair = scene.pair_of(ids[0], ids[1].into());
        let state = state.map(|state| inheritance.apply(&*kernel, pair, state).ok_or_else(refusal));
        let state = state.transpose()?;
        scene.bodies.saved_pair(ids)?;
        let is_pair = ids[0] < ids[1];
        let is_new = scene.excluded.insert(ids);
        saved(
            is_pair && is_new && hidden.is_finite() && hidden >= F::ZERO,
            "a broken bond is impossible",
        )?;
        let bonds = dynamics.extensions.get_or_insert_with(Bonds::<F>::default);
        bonds.cuts.insert(ids, Handover { hidden, state });
        scene.stale |= Stale::LOADS;
    }
    // Room for memos is made only after an edit.
    let lacks_room = scene.bodies.has_shapes() && !memos.contains(Memos::SHAPES);
    saved(!lacks_room || scene.stale.contains(Stale::LOADS), "its shapes have no contacts")?;
    if dynamics.extensions.iter().any(|extension| !memos.contains(extension.memos())) {
        scene.stale |= Stale::LOADS;
    }
    let is_exact = sections.pieces == 1 && checkpoint.share.is_none() && is_same_code;
    let schedule = if is_exact { sections.of_pieces(SCHEDULE)?.pop() } else { None };
    let mut schedule = schedule.filter(|schedule: &Schedule<F>| schedule.fits(scene));
    if scene.domain.cell().is_some() {
        schedule =
            schedule.zip(sections.of_pieces(STRAINED)?.pop()).map(|(mut schedule, strained)| {
                schedule.skin.strained = strained;
                schedule
            });
    }
    let (threads, count) = (scene.threads.clone(), scene.bodies.len());
    let (stale, needs_lists) = (scene.stale, schedule.is_none());
    threads.enter(count, || {
        dynamics.contacts.load(scene, SavedContacts { histories: vec![history], schedule })
    })?;
    // Only the order of sums is lost with the schedule: the saved forces and step still hold.
    if needs_lists && is_same_code {
        scene.stale = stale | Stale::LISTS;
    }
    Ok(())
}
