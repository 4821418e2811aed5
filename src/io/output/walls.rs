//! What is written of walls: their triangles, cut to the scene.

use std::any::Any;

use nalgebra::Vector3;

use super::columns::{Column, Role, Table};
use super::grains::has_temperatures;
use super::vtu::{Cell, Grid};
use crate::geometry::Aabb;
use crate::scene_geometry::{place, scene_box, wall_mesh};
use crate::wall::shape::MeshShape;
use crate::wear::Wear;
use crate::{Float, Result, WallView, World};

struct Face<'w> {
    wall: WallView<'w>,
    corners: [i64; 3],
    wear_depth: f64,
    worn_volume: f64,
}

type FaceColumn<'w> = Column<'w, Face<'w>>;

pub(super) fn wall_grid<F: Float>(world: &World<F>, grains: Aabb) -> Result<Grid<'_>> {
    let placed: Vec<_> = world.walls().map(|wall| (wall.shape(), wall.pose())).collect();
    let view = scene_box(grains, world.domain(), &placed);
    let has_wear = world.dynamics.extensions.get::<Wear>().is_some();
    let (mut points, mut faces) = (Vec::new(), Vec::new());
    for (wall, &placed) in world.walls().zip(&placed) {
        let Some(mesh) = wall_mesh(placed, &view) else { continue };
        let first = points.len() as i64;
        points.extend(mesh.vertices().iter().map(|&vertex| place(&wall.pose(), vertex)));
        let worn_volume = if has_wear { world.worn_volume(wall.id())? } else { 0.0 };
        let mut depths = Vec::new();
        // Only a mesh wears triangle by triangle.
        if has_wear && (wall.shape() as &dyn Any).is::<MeshShape>() {
            depths.extend(world.wear_depths(wall.id())?);
        }
        depths.resize(mesh.faces().len(), 0.0);
        faces.extend(mesh.faces().iter().zip(depths).map(|(face, wear_depth)| {
            let corners = face.map(|corner| first + i64::from(corner));
            Face { wall, corners, wear_depth, worn_volume }
        }));
    }
    let mut columns = vec![
        FaceColumn::wholes("connectivity", |face| face.corners).serving_as(Role::Corners),
        FaceColumn::handle("wall", |face| Some(face.wall.id().index())),
        FaceColumn::handle("material", |face| Some(face.wall.material().index())),
        FaceColumn::vector("wall_force", ["fx", "fy", "fz"], |face| face.wall.force()),
    ];
    if has_temperatures(world) {
        columns.push(FaceColumn::scalar("temperature", |face| face.wall.temperature()));
    }
    if has_wear {
        columns.push(FaceColumn::scalar("wear_depth", |face| face.wear_depth));
        columns.push(FaceColumn::scalar("wall_worn_volume", |face| face.worn_volume));
    }
    let position = Column::reals("position", |point: &Vector3<f64>| [point.x, point.y, point.z]);
    let position = vec![position.serving_as(Role::Points)];
    let points = Table::new(position, points.len(), points.into_iter().map(Ok));
    let cells = Table::new(columns, faces.len(), faces.into_iter().map(Ok));
    Ok(Grid { cell: Cell::Triangle, cells, points })
}
