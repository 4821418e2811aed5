//! A periodic cell that is tilted or deforms.

use nalgebra::{Matrix3, Vector3};

use super::container::{Sections, Tag, Writer};
use super::record::{layout, record, saved_as};
use crate::engine::contact::Strained;
use crate::engine::dynamics::{Component, Deformation, Drive, Servo};
use crate::error::saved;
use crate::geometry::{Cell, Lattice};
use crate::measure::Accountant;
use crate::{Dimensions, Float, Result, World};

const CELL: Tag = *b"CELL";
const WORK: Tag = *b"CWRK";
/// It means something only with the schedule of the lists.
pub(super) const STRAINED: Tag = *b"cskn";

saved_as!(Matrix3<f64> => [[f64; 3]; 3], |matrix| matrix.data.0, |columns| Some(Self::from(columns)));
layout!(Component { rate: Option<f64>, wave: Option<(f64, f64)>, stress: Option<f64> });
layout!(Deformation {
    components: [[Component; 3]; 3],
    pressure: Option<f64>,
    keeps_volume: bool,
    max_rate: Option<f64>,
});
layout!(Servo { rates: Matrix3<f64>, errors: Option<Matrix3<f64>>, stiffness: f64, drag: f64 });
layout!(Strained { map: Matrix3<f64>, closing: f64 } where |it: &Strained| it.map.amax() < 1e3 && it.map.sum().is_finite() && it.closing >= 0.0);

record! {
    struct CellRecord {
        edges: Matrix3<f64>,
        center: Vector3<f64>,
        gradient: Matrix3<f64>,
        strain: Matrix3<f64>,
        /// With the time at which it was set.
        drive: Option<(Deformation, f64, Servo)>,
    }
}

pub(super) fn save<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let record = |&Cell { lattice, gradient, strain }: &Cell| {
        let drive = world.dynamics.cell.as_ref().map(|it| (it.deformation, it.start, it.servo));
        CellRecord { edges: lattice.edges, center: lattice.center, gradient, strain, drive }
    };
    let cell = world.dynamics.scene.domain.cell();
    out.put_some(CELL, cell.map(record))?;
    let books = world.dynamics.extensions.get::<Accountant<F>>().filter(|_| cell.is_some());
    out.put_some(WORK, books.map(|it| (it.books.ledger.work.cell, it.books.cell_power)))
}

/// It comes before the bodies, which are checked against the domain.
pub(super) fn load<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    let Some(CellRecord { edges, center, gradient, strain, drive }) = sections.optional(CELL)?
    else {
        return Ok(());
    };
    let axes = if world.dimensions() == Dimensions::Three { 3 } else { 2 };
    let is_sound = |rates: &Matrix3<f64>| {
        rates.sum().is_finite()
            && (axes == 3 || rates.row(2).amax() + rates.column(2).amax() == 0.0)
    };
    saved(is_sound(&gradient) && is_sound(&strain), "its cell's strain is impossible")?;
    let lattice = Lattice::checked(edges, center, axes, &gradient)?;
    world.dynamics.scene.domain.set_cell(Cell { lattice, gradient, strain });
    if let Some((deformation, start, servo)) = drive {
        deformation.validate(axes)?;
        let is_finite = (start + servo.stiffness + servo.drag).is_finite();
        saved(
            is_finite && is_sound(&servo.rates) && servo.errors.iter().all(is_sound),
            "its cell's servo is impossible",
        )?;
        world.dynamics.cell = Some(Box::new(Drive::new(deformation, start, servo)));
    }
    Ok(())
}

/// It comes after the walls and the ledger.
pub(super) fn load_rest<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    let dynamics = &mut world.dynamics;
    saved(
        dynamics.scene.domain.cell().is_none() || dynamics.scene.walls.is_empty(),
        "its cell has a wall",
    )?;
    if let Some(accountant) = dynamics.extensions.get_mut::<Accountant<F>>() {
        let books = &mut accountant.books;
        (books.ledger.work.cell, books.cell_power) = sections.optional(WORK)?.unwrap_or_default();
    }
    Ok(())
}
