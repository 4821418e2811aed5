//! A fluid, with what the grains have read of it and owe it.

use nalgebra::Vector3;

use super::container::{Sections, Tag, Writer};
use super::record::{layout, saved_as, variants};
use crate::engine::quad::Quad;
use crate::fluid::{Coupling, DragLaw, Fields, Fluid, Row};
use crate::geometry::Aabb;
use crate::measure::Grid;
use crate::{Float, ParticleId, Result, World};

const FLUID: Tag = *b"FLUI";

type Vector = Vector3<f64>;

variants!(DragLaw { 0 => Beetstra, 1 => DiFelice, 2 => Gidaspow, 3 => SingleSphere });
layout!(Grid { bounds: Aabb, cells: [usize; 3], smoothing: f64 });
layout!(Fluid {
    density: f64,
    viscosity: f64,
    grid: Grid,
    law: DragLaw,
    open_fractions: Option<Vec<f64>>,
    interval: u64,
});
saved_as!(Quad<f64> => [f64; 4], |quad| quad.lanes, |lanes| Some(Self::new(lanes)));
layout!(Fields {
    flow: Option<Vec<[Vector; 2]>>,
    solids: Vec<[Quad<f64>; 1]>,
    impulses: Vec<[Quad<f64>; 2]>,
    kicked: f64,
    duration: f64,
    placed_at: u64,
    is_unread: bool,
});
layout!(Row {
    center: Vector,
    diameter: f64,
    share: f64,
    flow: Vector,
    gradient: Vector,
    void: f64,
    forces: [Vector; 2],
    impulses: [Vector; 2],
    resistance: f64,
});

type FluidRecord = (Fluid, Fields, Vec<(ParticleId, Row)>);

pub(super) fn save<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let record =
        |it: &Coupling| -> FluidRecord { (it.fluid.clone(), it.fields.clone(), it.rows()) };
    out.put_some(FLUID, world.dynamics.extensions.get().map(record))
}

pub(super) fn load<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    if let Some((fluid, fields, rows)) = sections.optional::<FluidRecord>(FLUID)? {
        let coupling = Coupling::restored(fluid, &world.dynamics.scene, fields, rows)?;
        world.dynamics.extensions.get_or_insert_with(|| coupling);
    }
    Ok(())
}
