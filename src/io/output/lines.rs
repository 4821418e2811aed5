//! What is written of contacts and bonds. In VTK each is a line.

use nalgebra::Vector3;

use super::columns::{Column, Role, Table};
use super::vtu::{Cell, Grid};
use crate::bond::BondView;
use crate::scene_geometry::{contact_line, line};
use crate::{ContactMap, ContactView, Counterpart, Float, World};

struct Line<T> {
    of: T,
    ends: [Vector3<f64>; 2],
}

type ContactColumn<'w, F> = Column<'w, Line<ContactView<'w, F>>>;
type BondColumn<'w, F> = Column<'w, Line<BondView<F>>>;

fn ends<'a, F: Float, T>() -> Column<'a, Line<T>> {
    let coordinates = |Line { ends: [a, b], .. }: &Line<T>| [a.x, a.y, a.z, b.x, b.y, b.z];
    Column::reals("position", move |line| coordinates(line).map(F::of)).serving_as(Role::Points)
}

/// The contacts' own columns and then `more`.
fn contact_rows<'w, F: Float>(
    world: &'w World<F>,
    contacts: Option<&'w ContactMap<'w, F>>,
    more: Vec<ContactColumn<'w, F>>,
) -> Table<'w> {
    let mut columns = vec![
        ContactColumn::<F>::handle("first", |line| Some(line.of.first().index())),
        ContactColumn::handle("second", |line| match line.of.second() {
            Counterpart::Particle(id) => Some(id.index()),
            Counterpart::Wall(_) => None,
        }),
        ContactColumn::handle("wall", |line| match line.of.second() {
            Counterpart::Particle(_) => None,
            Counterpart::Wall(id) => Some(id.index()),
        }),
        ContactColumn::vector("point", ["x", "y", "z"], |line| line.of.point()),
        ContactColumn::vector("normal", ["nx", "ny", "nz"], |line| line.of.kinematics().normal()),
        ContactColumn::scalar("overlap", |line| line.of.overlap()),
        ContactColumn::vector("force", ["fx", "fy", "fz"], |line| line.of.force()),
        ContactColumn::scalar("normal_force", |line| line.of.response().normal_force()),
        ContactColumn::<F>::scalar("tangential_force", |line| line.of.response().tangential.norm()),
    ];
    columns.extend(more);
    let rows = contacts.into_iter().flat_map(ContactMap::iter);
    let rows = rows.map(|contact| Ok(Line { ends: contact_line(world, &contact)?, of: contact }));
    Table::new(columns, contacts.map_or(0, ContactMap::len), rows)
}

pub(super) fn contact_table<'w, F: Float>(
    world: &'w World<F>,
    contacts: &'w ContactMap<'w, F>,
) -> Table<'w> {
    contact_rows(world, Some(contacts), Vec::new())
}

pub(super) fn contact_grid<'w, F: Float>(
    world: &'w World<F>,
    contacts: Option<&'w ContactMap<'w, F>>,
) -> Grid<'w> {
    // ParaView's Tube filter takes its radius from the points.
    let forces =
        ContactColumn::reals("normal_force", |line| [line.of.response().normal_force(); 2]);
    let more = vec![forces.serving_as(Role::Ends), ends::<F, _>()];
    Grid::apart(Cell::Line, contact_rows(world, contacts, more))
}

pub(super) fn bond_grid<F: Float>(world: &World<F>) -> Grid<'_> {
    let columns = vec![
        BondColumn::<F>::handle("first", |line| Some(line.of.first().index())),
        BondColumn::handle("second", |line| Some(line.of.second().index())),
        BondColumn::vector("force", ["fx", "fy", "fz"], |line| line.of.force()),
        BondColumn::scalar("tension", |line| line.of.load().tension),
        BondColumn::<F>::scalar("shear_force", |line| line.of.load().shear.norm()),
        BondColumn::<F>::scalar("bending_moment", |line| line.of.load().bending.norm()),
        BondColumn::scalar("twisting_moment", |line| line.of.load().twisting),
        BondColumn::scalar("energy", |line| line.of.energy()),
        ends::<F, _>(),
    ];
    let rows = world.bonds().map(|bond| {
        let ends = line(world, world.center_of(bond.first())?, world.center_of(bond.second())?);
        Ok(Line { of: bond, ends })
    });
    Grid::apart(Cell::Line, Table::new(columns, world.bonds().count(), rows))
}
