//! The history of contacts.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::container::{Tag, Writer};
use super::{Checkpoint, VERSION};
use crate::bond::Bonds;
use crate::contact::{EasedPair, History, SavedContacts};
use crate::error::saved;
use crate::scene::Stale;
use crate::wall::{Touch, is_wall_member};
use crate::{Float, ParticleId, Result, WallId, World};

const PAIRS: Tag = *b"PAIR";
const WALLS: Tag = *b"WCON";
const EASED: Tag = *b"EASE";
/// Its layout is the writer's own, so only the same version reads it.
const SCHEDULE: Tag = *b"schd";

#[derive(Serialize, Deserialize)]
struct PairRecord<State> {
    ids: [ParticleId; 2],
    state: State,
}

#[derive(Serialize, Deserialize)]
struct WallContactRecord<State> {
    particle: ParticleId,
    wall: WallId,
    part: u32,
    normal: Vector3<f64>,
    distance: f64,
    /// To the periodic image of the sphere that touches.
    shift: Vector3<f64>,
    state: State,
}

/// A pair whose bond has broken, and that has not yet parted.
#[derive(Serialize, Deserialize)]
struct EasedRecord<F, State> {
    ids: [ParticleId; 2],
    hidden_overlap: F,
    state: Option<State>,
}

pub(super) fn save_piece<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let (scene, contacts) = (&world.dynamics.scene, &world.dynamics.contacts);
    let (SavedContacts { histories, schedule }, words) =
        (contacts.save(scene), contacts.kernel.words());
    let pairs = histories.iter().flat_map(|history| history.pairs.iter(words));
    out.list(PAIRS, pairs.map(|(ids, state)| PairRecord { ids, state }))?;
    let touches = histories.iter().flat_map(|history| history.wall_contacts(words));
    out.list(
        WALLS,
        touches.map(|((particle, wall), Touch { normal, distance, part }, shift, state)| {
            WallContactRecord { particle, wall, part, normal, distance, shift, state }
        }),
    )?;
    out.list(
        EASED,
        scene.eased.pairs.iter().map(|(&ids, pair)| EasedRecord {
            ids,
            hidden_overlap: pair.hidden,
            state: pair.state.as_ref(),
        }),
    )?;
    out.put_some(SCHEDULE, schedule.filter(|_| !scene.bodies.slots.is_divided()))
}

pub(super) fn load<F: Float>(world: &mut World<F>, checkpoint: &mut Checkpoint<F>) -> Result<()> {
    let (dynamics, sections) = (&mut world.dynamics, &mut checkpoint.sections);
    let (scene, words, mut history) =
        (&mut dynamics.scene, dynamics.contacts.kernel.words(), History::default());
    let check = |state: &[F]| {
        saved(
            state.len() == words && state.iter().all(|word| word.is_finite()),
            "a contact has a wrong state",
        )
    };
    for PairRecord { ids, state } in
        sections.distinct(PAIRS, |pair: &PairRecord<Vec<F>>| pair.ids)?
    {
        check(&state)?;
        history.pairs.push(ids, state);
    }
    for each in
        sections.distinct(WALLS, |each: &WallContactRecord<Vec<F>>| (each.particle, each.wall))?
    {
        check(&each.state)?;
        let is_finite = (each.shift.norm() + each.distance).is_finite()
            && (each.normal.norm() - 1.0).abs() < 0.1;
        let can_touch = scene.walls.find(each.wall).is_none_or(|wall| wall.has_surface())
            && scene
                .bodies
                .find(each.particle)
                .is_none_or(|slot| !is_wall_member(&scene.bodies, slot));
        saved(is_finite && can_touch, "a contact with a wall is impossible")?;
        let touch = Touch::new(each.normal, each.distance).on_part(each.part);
        history.push_wall_contact((each.particle, each.wall), touch, each.shift, &each.state);
    }
    for EasedRecord { ids, hidden_overlap: hidden, state } in
        sections.distinct(EASED, |pair: &EasedRecord<F, Vec<F>>| pair.ids)?
    {
        state.as_deref().map_or(Ok(()), check)?;
        scene.bodies.saved_pair(ids)?;
        let is_pair = ids[0] < ids[1];
        let is_new = scene.excluded.insert(ids);
        saved(
            is_pair && is_new && hidden.is_finite() && hidden >= F::ZERO,
            "a broken bond is impossible",
        )?;
        scene.eased.pairs.insert(ids, EasedPair { hidden, state });
        dynamics.extensions.get_or_insert_with(Bonds::<F>::default);
    }
    let is_exact =
        sections.pieces == 1 && checkpoint.share.is_none() && checkpoint.writer == VERSION;
    let schedule = if is_exact { sections.of_pieces(SCHEDULE)?.pop() } else { None };
    let (threads, count) = (scene.threads.clone(), scene.bodies.len());
    let (stale, needs_lists) = (scene.stale, schedule.is_none());
    threads.enter(count, || {
        dynamics.contacts.load(scene, SavedContacts { histories: vec![history], schedule })
    })?;
    // Only the order of sums is lost with the schedule: the saved forces and step still hold.
    if needs_lists && checkpoint.writer == VERSION {
        scene.stale = stale | Stale::LISTS;
    }
    Ok(())
}
