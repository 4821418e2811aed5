//! Shapes and motions.

use nalgebra::Isometry3;

use super::Vector;
use crate::WallId;
use crate::checkpoint::record::{layout, saved_as, variants};
use crate::geometry::{Aabb, TriMesh};
use crate::wall::shape::{
    Cone, Cuboid, Cylinder, Disc, MeshShape, Outline, Plane, Plate, Revolved, Side, SphereShape,
};
use crate::wall::{Drive, NoSurface, Servo, Span, Term};

variants!(Side { 0 => Inside, 1 => Outside });
saved_as!(NoSurface => (), |_shape| (), |()| Some(Self));
// The normal is kept as it is: normalising it again could change the last bit.
layout!(Plane { point: Vector, normal: Vector } where |plane| {
    Self::new(plane.point, plane.normal).is_ok() && (plane.normal.norm() - 1.0).abs() <= 1e-12
});
saved_as!(
    Cuboid => (Aabb, Side),
    |cuboid| (cuboid.bounds, cuboid.side),
    |(bounds, side)| Self::new(bounds.min(), bounds.max(), side).ok()
);
saved_as!(
    Plate => (Vector, [Vector; 2]),
    |plate| (plate.outline.corner, plate.outline.edges),
    |(corner, [first, second])| Self::new(corner, first, second).ok()
);
saved_as!(
    SphereShape => (Vector, f64, Side),
    |sphere| (sphere.center, sphere.radius, sphere.side),
    |(center, radius, side)| Self::new(center, radius, side).ok()
);
saved_as!(MeshShape => TriMesh, |shape| shape.mesh(), |mesh| Self::new(mesh).ok());

variants!(Outline {
    0 => InfiniteCylinder { point: Vector, axis: Vector, radius: f64, side: Side },
    1 => InfiniteCone { apex: Vector, axis: Vector, half_angle: f64, side: Side },
    2 => Frustum { ends: [(Vector, f64); 2], side: Option<Side> },
    3 => Disc { center: Vector, normal: Vector, hole_radius: f64, radius: f64 },
});
saved_as!(Revolved => Outline, |surface| surface.clone().into(), |outline| outline.try_into().ok());
saved_as!(Disc => Revolved, |disc| disc.0, |surface| Some(Self(surface)));
saved_as!(Cylinder => Revolved, |cylinder| cylinder.0, |surface| Some(Self(surface)));
saved_as!(Cone => Revolved, |cone| cone.0, |surface| Some(Self(surface)));

variants!(Span { 0 => Fixed(length: f64), 1 => Between(first: WallId, second: WallId) });
layout!(Servo { direction: Vector, load: f64, spans: [Span; 2], max_speed: Option<f64> });
variants!(Term {
    0 => Translation(velocity: Vector),
    1 => Rotation { point: Vector, spin: Vector },
    2 => Vibration { amplitude: Vector, frequency: f64, phase: f64 },
    3 => Conveyor(velocity: Vector),
    4 => Path(undo: Isometry3<f64>),
    5 => Glide { point: Vector, turn: Vector, shift: Vector, duration: f64 },
    6 => Servo(servo: Servo),
});
layout!(Drive { terms: Vec<Term>, start_time: f64, start_pose: Isometry3<f64> });
