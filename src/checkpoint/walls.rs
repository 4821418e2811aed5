//! Walls, with their shapes, motions and spheres.

use std::any::Any;
use std::sync::Arc;

use nalgebra::{Isometry3, Vector3};

use super::Checkpoint;
use super::code::{Candidates, Signature};
use super::container::{Tag, Writer};
use super::record::{record, variants};
use crate::error::{finite_vector, non_negative, saved};
use crate::handle::Table;
use crate::rough_wall::RoughWalls;
use crate::wall::shape::{Cone, Cuboid, Cylinder, Disc, MeshShape, Plane, Plate, SphereShape};
use crate::wall::{Control, Drive, NoSurface, Path, Shape, WallBody, WallState, checked_pose};
use crate::{Float, MaterialId, ParticleId, Result, WallId, World};

const WALLS: Tag = *b"WALL";
const MEMBERS: Tag = *b"WSPH";

macro_rules! shapes {
    ($($number:literal => $kind:ident),+) => {
        enum ShapeRecord {
            Own(Signature),
            $($kind($kind),)+
        }

        variants!(ShapeRecord { 0 => Own(signature: Signature), $($number => $kind(shape: $kind)),+ });

        impl ShapeRecord {
            fn of(shape: &dyn Shape) -> Self {
                $(if let Some(shape) = (shape as &dyn Any).downcast_ref::<$kind>() {
                    return Self::$kind(Clone::clone(shape));
                })+
                Self::Own(shape_signature(shape))
            }

            fn into_shape(self, own: impl FnOnce(Signature) -> Result<Arc<dyn Shape>>) -> Result<Arc<dyn Shape>> {
                match self {
                    Self::Own(signature) => own(signature),
                    $(Self::$kind(shape) => Ok(Arc::new(shape)),)+
                }
            }
        }
    };
}

shapes!(
    1 => NoSurface, 2 => Plane, 3 => Cuboid, 4 => Plate, 5 => Disc, 6 => Cylinder, 7 => Cone,
    8 => SphereShape, 9 => MeshShape
);

record! {
    struct WallRecord {
        shape: ShapeRecord,
        material: MaterialId,
        temperature: f64,
        pose: Isometry3<f64>,
        /// Velocity, spin and the velocity of the surface.
        rates: [Vector3<f64>; 3],
        /// Force and torque.
        load: [Vector3<f64>; 2],
        drive: Drive,
        servo_shift: Vector3<f64>,
        servo_velocity: Vector3<f64>,
        servo_memory: Vec<f64>,
        paths: Vec<Signature>,
    }
}

/// Its bounds, and its distance from a few points.
fn shape_signature(shape: &dyn Shape) -> Signature {
    let bounds = shape.bounds();
    let distance = |scale: f64| {
        let mut touches = Vec::new();
        shape.touches(Vector3::new(0.31, 0.17, 0.73) * scale, 4.0 * scale, &mut touches);
        touches.iter().map(|touch| touch.distance).fold(4.0 * scale, f64::min)
    };
    let corners = [bounds.min(), bounds.max()].into_iter().flat_map(<[f64; 3]>::from);
    Signature::new(shape.name(), corners.chain([1e-3, 0.03, 1.0].map(distance)))
}

/// Its poses at a few times up to `elapsed`.
fn path_signature(path: &Path, elapsed: f64) -> Signature {
    let poses = [0.0, 0.618 * elapsed, elapsed].map(|time| path.0(time).to_homogeneous());
    // The sums keep round-off in an entry that should be zero from counting.
    Signature::new("path", poses.iter().flat_map(|pose| pose.iter().map(|entry| entry + 2.0)))
}

pub(super) fn save_global<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let record = |wall: &WallBody| {
        let WallState { pose, velocity, spin, surface_velocity, force, torque, control, .. } =
            wall.state;
        let elapsed = wall.drive.elapsed(world.time());
        WallRecord {
            shape: ShapeRecord::of(&*wall.shape),
            material: wall.material,
            temperature: wall.temperature,
            pose,
            rates: [velocity, spin, surface_velocity],
            load: [force, torque],
            drive: wall.drive.clone(),
            servo_shift: control.shift,
            servo_velocity: control.velocity,
            servo_memory: control.memory(),
            paths: wall.paths.iter().map(|path| path_signature(path, elapsed)).collect(),
        }
    };
    out.put(WALLS, &world.dynamics.scene.walls.to_table(|_, wall| record(wall)))
}

pub(super) fn save_piece<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    out.list(
        MEMBERS,
        world.dynamics.extensions.get::<RoughWalls>().iter().flat_map(|rough| rough.offsets()),
    )
}

pub(super) fn load<F: Float>(
    world: &mut World<F>,
    source: &World<F>,
    checkpoint: &mut Checkpoint<F>,
) -> Result<()> {
    let (scene, known) = (&mut world.dynamics.scene, source.dynamics.scene.walls.iter());
    let shapes = known.clone().map(|(id, wall)| (id.0, wall.shape.clone()));
    let mut shapes = Candidates::new(shapes);
    let paths =
        known.flat_map(|(id, wall)| wall.paths.iter().map(move |path| (id.0, path.clone())));
    let mut paths = Candidates::new(paths);
    let table: Table<WallRecord> = checkpoint.sections.required(WALLS)?;
    let scrutiny = &mut checkpoint.scrutiny;
    let walls = table.into_arena(|id: WallId, record| {
        let WallRecord { material, pose, drive, .. } = record;
        let control =
            Control::resumed(record.servo_shift, record.servo_velocity, &record.servo_memory);
        saved(
            !record.servo_memory.iter().any(|value| value.is_nan()),
            "a servo's memory is not a number",
        )?;
        let ([velocity, spin, surface_velocity], [force, torque]) = (record.rates, record.load);
        scene.materials.get(material)?;
        checked_pose(pose)?;
        for vector in
            [velocity, spin, surface_velocity, force, torque, control.shift, control.velocity]
        {
            finite_vector("a saved wall's motion or load", vector)?;
        }
        let elapsed = non_negative("the time that a wall has moved", drive.elapsed(scene.time))?;
        let path = |saved| {
            paths.take(&format!("path of {id}"), id.0, saved, scrutiny, |path| {
                path_signature(path, elapsed)
            })
        };
        let paths = record.paths.iter().map(path).collect::<Result<Vec<_>>>()?;
        drive.check_saved(&paths, scene.dimensions)?;
        let own = |saved| {
            shapes.take(&format!("shape of {id}"), id.0, &saved, scrutiny, |shape| {
                shape_signature(&**shape)
            })
        };
        Ok(WallBody {
            last_stride: None,
            facets: Default::default(),
            shape: record.shape.into_shape(own)?,
            material,
            state: WallState {
                pose,
                velocity,
                spin,
                surface_velocity,
                force,
                torque,
                control,
                ..WallState::default()
            },
            free: None,
            drive,
            paths,
            temperature: non_negative("a wall's temperature", record.temperature)?,
        })
    })?;
    scene.walls = walls;
    for (id, wall, offset) in
        checkpoint.sections.distinct(MEMBERS, |each: &(ParticleId, WallId, Vector3<f64>)| each.0)?
    {
        scene.walls.get(wall)?;
        saved(!scene.bodies.is_member(scene.bodies.slot(id)?), "a sphere is in two bodies")?;
        let rough = world.dynamics.extensions.get_or_insert_with(RoughWalls::default);
        rough.attach(
            &mut scene.bodies,
            wall,
            id,
            finite_vector("the place of a wall's sphere", offset)?,
        )?;
    }
    Ok(())
}
