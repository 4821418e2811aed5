//! Users' values on grains and walls, and the physics that works on them.

use super::bodies::by_handle;
use super::container::{Sections, Tag, Writer};
use super::mismatch;
use super::record::{record, saved_as, variants};
use crate::engine::body::Column;
use crate::error::{kelvin, saved};
use crate::flow::InletId;
use crate::handle::{Key, Table};
use crate::physics::{Physics, Piece, film};
use crate::value::{Kind, Spec, Words, key_of};
use crate::{Assignment, Float, ParticleId, Result, WallId, World};

const VALUES: Tag = *b"VALS";
const AMOUNTS: Tag = *b"VAMT";
const PHYSICS: Tag = *b"PHYS";
const FEEDS: Tag = *b"IVAL";

variants!(Kind { 0 => Number, 1 => Vector, 2 => Tag });
saved_as!(
    Spec => (String, Kind, Words),
    |spec| (spec.name.to_string(), spec.kind, spec.initial),
    |(name, kind, initial)| Some(Self { key: key_of(&name), name: name.into(), kind, initial })
);

record! {
    struct ValueRecord {
        spec: Spec,
        walls: Vec<(WallId, Words)>,
    }
}

record! {
    /// One value of one piece's spheres.
    struct AmountsRecord {
        name: String,
        ids: Vec<ParticleId>,
        /// Three for each sphere if the value is a vector, and otherwise one.
        numbers: Vec<f64>,
    }
}

record! {
    /// What an inlet gives its grains.
    struct FeedRecord {
        inlet: Key,
        temperature: Option<f64>,
        values: Vec<(Spec, Words)>,
    }
}

fn signature<F: Float>(piece: &Piece<F>) -> (bool, String) {
    (matches!(piece, Piece::Update(_)), piece.name().into())
}

pub(super) fn save_global<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let scene = &world.dynamics.scene;
    let record = |column: &Column| {
        let walls = column.walls.iter().filter(|(id, _)| scene.walls.find(**id).is_some());
        ValueRecord {
            spec: column.spec.clone(),
            walls: walls.map(|(&id, &words)| (id, words)).collect(),
        }
    };
    out.list(VALUES, scene.bodies.values.users().map(record))?;
    let physics = world.dynamics.extensions.get::<Physics<F>>();
    out.put_some(PHYSICS, physics.map(|all| all.pieces.to_table(|_, piece| signature(piece))))?;
    let feeds = world.flow.inlets.iter().map(|(id, feeder)| FeedRecord {
        inlet: id.0,
        temperature: feeder.inlet.temperature,
        values: feeder.inlet.values.iter().map(|each| (each.spec.clone(), each.words)).collect(),
    });
    out.list(FEEDS, feeds.filter(|feed| feed.temperature.is_some() || !feed.values.is_empty()))
}

pub(super) fn save_piece<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let bodies = &world.dynamics.scene.bodies;
    let record = |column: &Column| {
        let mut record = AmountsRecord {
            name: column.spec.name.to_string(),
            ids: Vec::new(),
            numbers: Vec::new(),
        };
        for (id, words) in by_handle(bodies, (0..bodies.len()).map(|slot| column.get(slot))) {
            column.spec.check(words)?;
            record.ids.push(id);
            record.numbers.extend(&words[..column.spec.kind.width()]);
        }
        Ok(record)
    };
    out.list(AMOUNTS, bodies.values.users().map(record).collect::<Result<Vec<_>>>()?)
}

/// The grains, the walls and the inlets must have been loaded.
pub(super) fn load<F: Float>(
    world: &mut World<F>,
    source: &World<F>,
    sections: &mut Sections,
) -> Result<()> {
    for ValueRecord { spec, walls } in sections.optional::<Vec<_>>(VALUES)?.unwrap_or_default() {
        // Even where an extension has a column of that name, this refuses it.
        spec.validate()?;
        world.dynamics.scene.bodies.store_values([&spec].into_iter())?;
        for (id, words) in walls {
            world.assign(id.into(), &Assignment { spec: spec.clone(), words })?;
        }
    }
    let bodies = &mut world.dynamics.scene.bodies;
    for AmountsRecord { name, ids, numbers } in sections.list(AMOUNTS)? {
        let slots = ids.iter().map(|&id| bodies.slot(id)).collect::<Result<Vec<_>>>()?;
        let column = bodies.values.find_mut(key_of(&name)).filter(|column| column.is_users());
        let column = column.filter(|column| numbers.len() == ids.len() * column.spec.kind.width());
        let Some(column) = column else { return saved(false, "a value's amounts do not fit it") };
        for (slot, numbers) in slots.into_iter().zip(numbers.chunks(column.spec.kind.width())) {
            let words = [0, 1, 2].map(|k| numbers.get(k).copied().unwrap_or(0.0));
            column.spec.check(words)?;
            column.set(slot, words);
        }
    }
    for FeedRecord { inlet, temperature, values } in
        sections.optional::<Vec<_>>(FEEDS)?.unwrap_or_default()
    {
        let values: Vec<_> =
            values.into_iter().map(|(spec, words)| Assignment { spec, words }).collect();
        world.check_assignments(&values)?;
        temperature.map(|value| kelvin::<F>("an inlet's temperature", value)).transpose()?;
        let inlet = &mut world.flow.inlets.get_mut(InletId(inlet))?.inlet;
        (inlet.temperature, inlet.values) = (temperature, values);
    }
    load_physics(world, source, sections)
}

/// Of several pieces with one name, each takes the first that is left.
fn load_physics<F: Float>(
    world: &mut World<F>,
    source: &World<F>,
    sections: &mut Sections,
) -> Result<()> {
    let Some(table) = sections.optional::<Table<(bool, String)>>(PHYSICS)? else { return Ok(()) };
    let supplied = source.dynamics.extensions.get::<Physics<F>>().into_iter();
    // The saved world may have had film bridges, or have them no longer.
    let built_in = film::pieces();
    let mut supplied: Vec<_> = supplied
        .flat_map(|all| all.pieces.iter())
        .map(|(_, piece)| piece)
        .chain(&built_in)
        .collect();
    let pieces = table.into_arena(|id: crate::physics::PhysicsId, saved| {
        let place = supplied.iter().position(|piece| signature(piece) == saved);
        let missing = || mismatch(id.to_string(), saved.1, "none of that name");
        Ok(supplied.remove(place.ok_or_else(missing)?).clone())
    })?;
    world.dynamics.extensions.get_or_insert_with(Physics::default).pieces = pieces;
    Ok(())
}
