//! What is written of grains with a convex shape: their triangles.

use nalgebra::Vector3;

use super::columns::{Column, Role, Table};
use super::grains::has_temperatures;
use super::vtu::{Cell, Grid};
use crate::scene_geometry::Surface;
use crate::{Float, Particle, World};

type Face<'w, F> = (Particle<'w, F>, [i64; 3]);
type FaceColumn<'w, F> = Column<'w, Face<'w, F>>;

pub(super) fn shape_grid<F: Float>(world: &World<F>) -> Grid<'_> {
    let grains = || world.particles().filter_map(|grain| Some((grain, Surface::of(grain)?)));
    let (vertices, faces) = grains().fold((0, 0), |(vertices, faces), (_, surface)| {
        (vertices + surface.mesh().vertices().len(), faces + surface.mesh().faces().len())
    });
    let mut columns = vec![
        FaceColumn::<F>::wholes("connectivity", |face| face.1).serving_as(Role::Corners),
        FaceColumn::<F>::handle("id", |face| Some(face.0.id().index())),
        FaceColumn::<F>::handle("clump", |face| Some(face.0.clump()?.index())),
        FaceColumn::<F>::handle("material", |face| Some(face.0.material().index())),
        FaceColumn::<F>::scalar("speed", |face| face.0.velocity().norm()),
    ];
    if has_temperatures(world) {
        columns.push(FaceColumn::<F>::scalar("temperature", |face| face.0.temperature()));
    }
    let mut next = 0;
    let cells = grains().flat_map(move |(grain, surface)| {
        let first = next;
        next += surface.mesh().vertices().len() as i64;
        let corners = move |face: usize| surface.mesh().faces().get(face).copied();
        (0..)
            .map_while(corners)
            .map(move |face| Ok((grain, face.map(|corner| first + i64::from(corner)))))
    });
    let points = grains().flat_map(|(grain, surface)| {
        let offsets = (0..surface.mesh().vertices().len() as u32).map(move |at| surface.offset(at));
        offsets.map(move |offset| Ok(grain.precise_position() + offset))
    });
    let position = Column::reals("position", |point: &Vector3<f64>| [point.x, point.y, point.z]);
    Grid {
        cell: Cell::Triangle,
        cells: Table::new(columns, faces, cells),
        points: Table::new(vec![position.serving_as(Role::Points)], vertices, points),
    }
}
