//! What is written of each grain, in every format. Headings are LAMMPS's where it has one.

use nalgebra::UnitQuaternion;

use super::columns::{Column, Role};
use crate::geometry::Aabb;
use crate::thermal::Thermal;
use crate::{Float, Particle, World};

pub(super) type GrainColumn<'w, F> = Column<'w, Particle<'w, F>>;

/// The world's columns. Ids count from `first_id`.
pub(super) fn grain_columns<'w, F: Float>(
    world: &'w World<F>,
    first_id: usize,
) -> Vec<GrainColumn<'w, F>> {
    let bodies = &world.dynamics.scene.bodies;
    let mut columns = vec![
        GrainColumn::handle("id", move |grain| Some(grain.id().index() + first_id)),
        GrainColumn::handle("material", |grain| Some(grain.material().index())).headed(&["type"]),
        Column::vector("position", ["x", "y", "z"], Particle::position).serving_as(Role::Points),
        Column::scalar("radius", Particle::radius),
        Column::scalar("mass", Particle::mass),
        Column::vector("velocity", ["vx", "vy", "vz"], Particle::velocity),
        Column::vector("spin", ["omegax", "omegay", "omegaz"], Particle::spin),
        Column::vector("force", ["fx", "fy", "fz"], Particle::force),
        Column::vector("torque", ["tqx", "tqy", "tqz"], Particle::torque),
    ];
    if world.domain().cell().is_some() {
        let flow =
            |grain: &Particle<'w, F>| world.domain().mean_flow(grain.precise_position()).into();
        columns.push(Column::reals::<f64, 3>("mean_flow", flow));
    }
    if bodies.orientations.is_enabled() {
        let turns = GrainColumn::<F>::reals("orientation", |grain| {
            let turn = grain.orientation().unwrap_or(UnitQuaternion::identity());
            [turn.w, turn.i, turn.j, turn.k]
        });
        columns.push(turns.headed(&["quatw", "quati", "quatj", "quatk"]));
    }
    if has_temperatures(world) {
        columns.push(Column::scalar("temperature", Particle::temperature));
    }
    if bodies.charges.is_enabled() {
        columns.push(Column::scalar("charge", Particle::charge).headed(&["q"]));
    }
    if bodies.memberships.is_enabled() {
        columns.push(GrainColumn::handle("clump", |grain| Some(grain.clump()?.index())));
    }
    if bodies.walls.is_enabled() {
        let wall = |grain: &Particle<'w, F>| Some(bodies.walls.get(grain.slot)?.index());
        columns.push(Column::handle("wall", wall));
    }
    super::values::append_values(world, &mut columns);
    columns
}

/// The box around every grain whose position is finite.
pub(super) fn grain_bounds<F: Float>(world: &World<F>) -> Aabb {
    let boxes = world
        .particles()
        .map(|grain| Aabb::around([grain.precise_position()]).grown(grain.radius().as_f64()));
    boxes.filter(Aabb::is_bounded).fold(Aabb::EMPTY, |all, one| all.union(&one))
}

pub(super) fn has_temperatures<F: Float>(world: &World<F>) -> bool {
    let dynamics = &world.dynamics;
    dynamics.scene.bodies.temperatures.is_enabled()
        || dynamics.extensions.get::<Thermal>().is_some()
}
