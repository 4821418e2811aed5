//! Heat and wear.

use std::any::Any;
use std::sync::Arc;

use nalgebra::Vector3;

use super::Checkpoint;
use super::bodies::by_handle;
use super::code::{Candidates, Scrutiny, Signature};
use super::container::{Sections, Tag, Writer};
use super::record::{record, variants};
use crate::error::{LARGEST_COUNT, finite, non_negative, saved};
use crate::handle::Key;
use crate::thermal::{
    Bar, ConductionModel, ContactRadius, HeatBalance, PENDING as PENDING_HEAT, SOURCE, Settings,
    StoredConduction, Thermal, ThermalContact, spec,
};
use crate::wall::shape::MeshShape;
use crate::wear::{Archard, Finnie, Wear, WornOut};
use crate::{Counterpart, Float, ParticleId, Result, WallId, World};

const HEAT: Tag = *b"HEAT";
const PENDING: Tag = *b"HPND";
const HELD: Tag = *b"HELD";
const SOURCES: Tag = *b"HSRC";
const SUPPLIED: Tag = *b"HSUP";
const EROSION: Tag = *b"WERO";
const WEAR_LAWS: Tag = *b"WLAW";
const WORN: Tag = *b"WORN";
const WORN_PARTS: Tag = *b"WPRT";
const WORN_OUT: Tag = *b"WOUT";
/// Release 0.1.0 wrote each contact's last friction here. The contacts of its files are evaluated
/// afresh, which finds the same again.
const GRIPS: [Tag; 2] = [*b"HGRP", *b"WGRP"];

/// The bodies, the normal, the force and the energy.
type Grip = ((ParticleId, Counterpart), Vector3<f64>, Vector3<f64>, f64);

enum Conduction {
    Own(Signature),
    Bar(Bar),
    ContactRadius(ContactRadius),
}

variants!(Conduction {
    0 => Own(signature: Signature),
    1 => Bar(model: Bar),
    2 => ContactRadius(model: ContactRadius),
});

record! {
    struct HeatRecord {
        settings: Option<Settings>,
        conduction: Option<Conduction>,
        /// The steps and the time since the last thermal step.
        waited: (u64, f64),
        balance: HeatBalance,
    }
}

fn signature(model: &dyn ConductionModel) -> Signature {
    let contact = |radius| ThermalContact::new([1e-3, 2e-3], 2.99e-3, radius, [1.0, 3.0]);
    Signature::new(
        model.name(),
        [Some(1e-4), None].map(|radius| model.conductance(&contact(radius))),
    )
}

impl Conduction {
    fn of(model: &dyn ConductionModel) -> Self {
        let any = model as &dyn Any;
        let built_in = any
            .downcast_ref()
            .copied()
            .map(Self::Bar)
            .or(any.downcast_ref().copied().map(Self::ContactRadius));
        built_in.unwrap_or_else(|| Self::Own(signature(model)))
    }

    fn into_model<F: Float>(
        self,
        source: &World<F>,
        scrutiny: &mut Scrutiny,
    ) -> Result<Arc<dyn StoredConduction>> {
        match self {
            Self::Bar(model) => Ok(Arc::new(model)),
            Self::ContactRadius(model) => Ok(Arc::new(model)),
            Self::Own(saved) => {
                let known = source
                    .dynamics
                    .extensions
                    .get::<Thermal>()
                    .and_then(|heat| heat.conduction.clone());
                let mut known = Candidates::new(known.map(|model| (Key::default(), model)));
                known.take("conduction model", Key::default(), &saved, scrutiny, |model| {
                    signature(&**model)
                })
            }
        }
    }
}

pub(super) fn save_global<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let record = |Thermal { data, conduction, .. }: &Thermal| HeatRecord {
        settings: data.settings,
        conduction: conduction.as_deref().map(|model| Conduction::of(model)),
        waited: data.waited,
        balance: data.balance,
    };
    let thermal = world.dynamics.extensions.get::<Thermal>();
    out.put_some(HEAT, thermal.map(record))?;
    out.put_some(SUPPLIED, thermal.map(|it| it.data.balance.sources).filter(|&heat| heat != 0.0))
}

pub(super) fn save_piece<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    if let Some(Thermal { data, .. }) = world.dynamics.extensions.get() {
        let bodies = &world.dynamics.scene.bodies;
        for (tag, (_, key)) in [(PENDING, PENDING_HEAT), (SOURCES, SOURCE)] {
            let amounts = by_handle(bodies, bodies.values.numbers(key).iter().copied());
            out.list(tag, amounts)?;
        }
        out.list(HELD, data.held.iter().copied())?;
    }
    if let Some(wear) = world.dynamics.extensions.get::<Wear>() {
        out.list(WEAR_LAWS, wear.laws.clone())?;
        out.list(WORN, wear.volumes.iter().map(|(&body, &volume)| (body, volume)))?;
        out.list(WORN_PARTS, wear.parts.iter().map(|(&part, &volume)| (part, volume)))?;
        out.list(WORN_OUT, wear.worn_out.iter().copied())?;
        out.list(EROSION, wear.erosion.clone())?;
    }
    Ok(())
}

pub(super) fn load<F: Float>(
    world: &mut World<F>,
    source: &World<F>,
    checkpoint: &mut Checkpoint<F>,
) -> Result<()> {
    let (sections, scrutiny) = (&mut checkpoint.sections, &mut checkpoint.scrutiny);
    if let Some(record) = sections.optional::<HeatRecord>(HEAT)? {
        let thermal = world.dynamics.extensions.get_or_insert_with(Thermal::default);
        thermal.conduction =
            record.conduction.map(|model| model.into_model(source, scrutiny)).transpose()?;
        let data = &mut thermal.data;
        (data.settings, data.waited, data.balance) =
            (record.settings, record.waited, record.balance);
        saved(data.waited.0 <= LARGEST_COUNT, "a count of steps is too large")?;
        non_negative("the time since a thermal step", data.waited.1)?;
        data.balance.sources = sections.optional(SUPPLIED)?.unwrap_or(0.0);
        finite("the heat received", data.balance.total())?;
        let bodies = &mut world.dynamics.scene.bodies;
        for (tag, name) in [(PENDING, PENDING_HEAT), (SOURCES, SOURCE)] {
            for (id, amount) in sections.list::<(ParticleId, f64)>(tag)? {
                let (slot, amount) = (bodies.slot(id)?, finite("a grain's heat", amount)?);
                bodies.values.enable_numbers(&spec(name), bodies.balls.len())[slot] += amount;
            }
        }
        data.held = sections.list(HELD)?.into_iter().collect();
        thermal.heat().map_or(Ok(()), |heat| heat.validate())?;
    }
    GRIPS.into_iter().try_for_each(|tag| sections.list::<Grip>(tag).map(drop))?;
    load_wear(world, sections)
}

fn load_wear<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    let mut wear = Wear::default();
    for (body, law) in sections.list::<(Counterpart, Archard)>(WEAR_LAWS)? {
        law.validate()?;
        wear.laws.insert(body, law);
    }
    for (body, volume) in sections.list(WORN)? {
        *wear.volumes.entry(body).or_default() += non_negative("a worn volume", volume)?;
    }
    for ((id, part), volume) in sections.list::<((WallId, u32), f64)>(WORN_PARTS)? {
        let mesh = world
            .dynamics
            .scene
            .walls
            .find(id)
            .and_then(|wall| (&*wall.shape as &dyn Any).downcast_ref::<MeshShape>());
        saved(
            mesh.is_none_or(|shape| (part as usize) < shape.mesh().faces().len()),
            "a worn triangle does not exist",
        )?;
        *wear.parts.entry((id, part)).or_default() += non_negative("a worn volume", volume)?;
    }
    wear.worn_out = sections.distinct(WORN_OUT, |each: &WornOut| each.particle)?;
    wear.worn_out.sort_by(|a, b| a.time.total_cmp(&b.time));
    for (body, law) in sections.list::<(Counterpart, Finnie)>(EROSION)? {
        law.validate()?;
        wear.erosion.insert(body, law);
    }
    if !(wear.laws.is_empty()
        && wear.erosion.is_empty()
        && wear.volumes.is_empty()
        && wear.worn_out.is_empty())
    {
        world.dynamics.extensions.get_or_insert_with(|| wear);
    }
    Ok(())
}
