//! Walls that have mass, and the impulses on all walls.

use nalgebra::{Isometry3, Matrix3, UnitQuaternion, Vector3, Vector6};

use super::container::{Sections, Tag, Writer};
use super::record::{layout, variants};
use crate::error::saved;
use crate::handle::Key;
use crate::wall::{Flight, Free, Freedom, Mass, Mount, checked_pose};
use crate::{Float, Result, WallId, World};

const FREE: Tag = *b"FREE";
const IMPULSES: Tag = *b"WIMP";

type Vector = Vector3<f64>;

variants!(Freedom {
    0 => Free,
    1 => Locked,
    2 => Driven(rate: f64),
    3 => Sprung { stiffness: f64, damping: f64 },
});
layout!(Mass { mass: f64, center: Vector, inertia: Matrix3<f64> });
layout!(Mount {
    mass: Mass,
    pivot: Vector,
    axes: UnitQuaternion<f64>,
    freedoms: [Freedom; 6],
    rest: Isometry3<f64>,
});
layout!(Flight { momentum: Vector6<f64>, angles: Vector, load: Vector6<f64> });

/// With the applied force and torque.
type FreeRecord = (Key, Mount, [Vector; 2], Flight);

pub(super) fn save<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let walls = world.dynamics.scene.walls.iter();
    let free = walls.clone().filter_map(|(id, wall)| -> Option<FreeRecord> {
        wall.free.as_ref().map(|free| (id.0, free.mount, free.applied, wall.state.flight))
    });
    out.list(FREE, free)?;
    let impulses = walls.map(|(id, wall)| (id.0, wall.state.impulse));
    out.list(IMPULSES, impulses.filter(|each| each.1 != [Vector::zeros(); 2]))
}

pub(super) fn load<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    let scene = &mut world.dynamics.scene;
    for (id, mount, applied, flight) in
        sections.optional::<Vec<FreeRecord>>(FREE)?.unwrap_or_default()
    {
        let wall = scene.walls.get_mut(WallId(id))?;
        let sum =
            (applied[0] + applied[1] + flight.angles).sum() + (flight.momentum + flight.load).sum();
        saved(
            sum.is_finite() && wall.drive.suits_free_wall(),
            "a free wall's motion is impossible",
        )?;
        checked_pose(mount.rest)?;
        let free = Free::new(mount.checked(scene.dimensions)?, applied, &wall.state.pose);
        (wall.free, wall.state.flight) = (Some(Box::new(free)), flight);
    }
    for (id, impulse) in sections.optional::<Vec<(Key, [Vector; 2])>>(IMPULSES)?.unwrap_or_default()
    {
        saved((impulse[0] + impulse[1]).sum().is_finite(), "a wall's impulse is not finite")?;
        scene.walls.get_mut(WallId(id))?.state.impulse = impulse;
    }
    Ok(())
}
