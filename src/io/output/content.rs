//! What is written of grains, contacts, bonds and walls. Headings are LAMMPS's where it has one.

use std::any::Any;

use nalgebra::{UnitQuaternion, Vector3};

use super::columns::{Column, Values};
use super::vtu::{Cell, Grid};
use crate::float::{narrow, widen};
use crate::geometry::Aabb;
use crate::scene_geometry::{contact_line, line, place, scene_box, wall_mesh};
use crate::thermal::Thermal;
use crate::wall::shape::MeshShape;
use crate::wear::Wear;
use crate::{ContactView, Counterpart, Float, Result, WallView, World};

const POSITION: &str = "position";

pub(super) fn grain_columns<F: Float>(world: &World<F>) -> Vec<Column> {
    let (grains, bodies) = (|| world.particles(), &world.dynamics.scene.bodies);
    let mut columns = vec![
        Column::numbers("id", grains().map(|grain| Some(grain.id().index()))),
        Column::numbers("material", grains().map(|grain| Some(grain.material().index())))
            .headed("type"),
        Column::vector(POSITION, ["x", "y", "z"], grains().map(|grain| grain.position())),
        Column::scalar("radius", grains().map(|grain| grain.radius())),
        Column::scalar("mass", grains().map(|grain| grain.mass())),
        Column::vector("velocity", ["vx", "vy", "vz"], grains().map(|grain| grain.velocity())),
        Column::vector("spin", ["omegax", "omegay", "omegaz"], grains().map(|grain| grain.spin())),
        Column::vector("force", ["fx", "fy", "fz"], grains().map(|grain| grain.force())),
        Column::vector("torque", ["tqx", "tqy", "tqz"], grains().map(|grain| grain.torque())),
    ];
    if bodies.orientations.is_enabled() {
        let turns = grains().map(|grain| grain.orientation().unwrap_or(UnitQuaternion::identity()));
        let turns = turns.map(|turn| [turn.w, turn.i, turn.j, turn.k]);
        columns.push(Column::vector("orientation", ["quatw", "quati", "quatj", "quatk"], turns));
    }
    if has_temperatures(world) {
        columns.push(Column::scalar("temperature", grains().map(|grain| grain.temperature())));
    }
    if bodies.charges.is_enabled() {
        columns.push(Column::scalar("charge", grains().map(|grain| grain.charge())).headed("q"));
    }
    if bodies.memberships.is_enabled() {
        columns.push(Column::numbers("clump", grains().map(|grain| Some(grain.clump()?.index()))));
    }
    if bodies.walls.is_enabled() {
        let numbers = grains().map(|grain| Some(bodies.walls.get(grain.slot)?.index()));
        columns.push(Column::numbers("wall", numbers));
    }
    columns
}

pub(super) fn grain_grid(mut columns: Vec<Column>) -> Grid {
    let position = columns.iter().position(|column| column.name == POSITION);
    let points = position.map_or(Values::Double(Vec::new()), |at| columns.remove(at).values);
    Grid { point_data: columns, ..Grid::apart(Cell::Vertex, points) }
}

pub(super) fn contact_columns<F: Float>(contacts: &[ContactView<'_, F>]) -> Vec<Column> {
    let all = || contacts.iter();
    let others = all().map(|contact| match contact.second() {
        Counterpart::Particle(id) => [Some(id.index()), None],
        Counterpart::Wall(id) => [None, Some(id.index())],
    });
    vec![
        Column::numbers("first", all().map(|contact| Some(contact.first().index()))),
        Column::numbers("second", others.clone().map(|[grain, _]| grain)),
        Column::numbers("wall", others.map(|[_, wall]| wall)),
        Column::vector("point", ["x", "y", "z"], all().map(ContactView::point)),
        Column::vector("normal", ["nx", "ny", "nz"], all().map(|each| each.kinematics().normal())),
        Column::scalar("overlap", all().map(ContactView::overlap)),
        Column::vector("force", ["fx", "fy", "fz"], all().map(ContactView::force)),
        Column::scalar("normal_force", all().map(|each| each.response().normal_force())),
        Column::scalar("tangential_force", all().map(|each| each.response().tangential.norm())),
    ]
}

pub(super) fn contact_grid<F: Float>(world: &World<F>, wanted: bool) -> Result<Grid> {
    let contacts: Vec<_> = if wanted { world.contacts().iter().collect() } else { Vec::new() };
    let lines = contacts.iter().map(|contact| contact_line(world, contact));
    // ParaView's Tube filter takes its radius from the points.
    let forces = contacts.iter().flat_map(|contact| [contact.response().normal_force(); 2]);
    Ok(Grid {
        point_data: vec![Column::scalar("normal_force", forces)],
        cell_data: contact_columns(&contacts),
        ..line_grid::<F>(lines.collect::<Result<_>>()?)
    })
}

pub(super) fn bond_grid<F: Float>(world: &World<F>) -> Result<Grid> {
    let bonds: Vec<_> = world.bonds().collect();
    let (all, center) = (|| bonds.iter(), |id| world.center_of(id));
    let lines = all().map(|bond| Ok(line(world, center(bond.first())?, center(bond.second())?)));
    let cell_data = vec![
        Column::numbers("first", all().map(|bond| Some(bond.first().index()))),
        Column::numbers("second", all().map(|bond| Some(bond.second().index()))),
        Column::vector("force", ["fx", "fy", "fz"], all().map(|bond| bond.force())),
        Column::scalar("tension", all().map(|bond| bond.load().tension)),
        Column::scalar("shear_force", all().map(|bond| bond.load().shear.norm())),
        Column::scalar("bending_moment", all().map(|bond| bond.load().bending.norm())),
        Column::scalar("twisting_moment", all().map(|bond| bond.load().twisting)),
        Column::scalar("energy", all().map(|bond| bond.energy())),
    ];
    Ok(Grid { cell_data, ..line_grid::<F>(lines.collect::<Result<_>>()?) })
}

fn line_grid<F: Float>(lines: Vec<[Vector3<f64>; 2]>) -> Grid {
    let ends = lines.into_iter().flatten().flat_map(|end| <[F; 3]>::from(narrow::<F>(end)));
    Grid::apart(Cell::Line, Values::real(ends))
}

/// The box around every grain whose position is finite.
pub(super) fn grain_bounds<F: Float>(world: &World<F>) -> Aabb {
    let boxes = world
        .particles()
        .map(|grain| Aabb::around([widen(grain.position())]).grown(grain.radius().as_f64()));
    boxes.filter(Aabb::is_bounded).fold(Aabb::EMPTY, |all, one| all.union(&one))
}

pub(super) fn wall_grid<F: Float>(world: &World<F>, grains: Aabb) -> Result<Grid> {
    let placed: Vec<_> = world.walls().map(|wall| (wall.shape(), wall.pose())).collect();
    let view = scene_box(grains, world.domain(), &placed);
    let (mut points, mut corners) = (Vec::new(), Vec::new());
    let (mut depths, mut volumes) = (Vec::new(), Vec::new());
    let has_wear = world.dynamics.extensions.get::<Wear>().is_some();
    let mut owners: Vec<WallView<'_>> = Vec::new();
    for (wall, &placed) in world.walls().zip(&placed) {
        let Some(mesh) = wall_mesh(placed, &view) else { continue };
        let first = points.len() as i64 / 3;
        corners.extend(mesh.faces().iter().flatten().map(|&corner| first + i64::from(corner)));
        let vertices = mesh.vertices().iter().map(|&vertex| place(&wall.pose(), vertex));
        points.extend(vertices.flat_map(<[f64; 3]>::from));
        owners.extend(std::iter::repeat_n(wall, mesh.faces().len()));
        if has_wear {
            // Only a mesh wears triangle by triangle.
            if (wall.shape() as &dyn Any).is::<MeshShape>() {
                depths.extend(world.wear_depths(wall.id())?);
            }
            depths.resize(owners.len(), 0.0);
            volumes.resize(owners.len(), world.worn_volume(wall.id())?);
        }
    }
    let walls = || owners.iter();
    let mut cell_data = vec![
        Column::numbers("wall", walls().map(|wall| Some(wall.id().index()))),
        Column::numbers("material", walls().map(|wall| Some(wall.material().index()))),
        Column::vector("wall_force", ["fx", "fy", "fz"], walls().map(WallView::force)),
    ];
    if has_temperatures(world) {
        cell_data.push(Column::scalar("temperature", walls().map(WallView::temperature)));
    }
    if has_wear {
        cell_data.push(Column::scalar("wear_depth", depths.into_iter()));
        cell_data.push(Column::scalar("wall_worn_volume", volumes.into_iter()));
    }
    let points = Values::Double(points);
    Ok(Grid { cell: Cell::Triangle, points, corners, point_data: Vec::new(), cell_data })
}

fn has_temperatures<F: Float>(world: &World<F>) -> bool {
    let dynamics = &world.dynamics;
    dynamics.scene.bodies.temperatures.is_enabled()
        || dynamics.extensions.get::<Thermal>().is_some()
}
