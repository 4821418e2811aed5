//! Clumps and bonds.

use nalgebra::{UnitQuaternion, Vector3};

use super::Vector;
use crate::bond::{BondBreak, BondRecord, BreakMode};
use crate::checkpoint::record::{layout, saved_as, variants};
use crate::clump::{ClumpRecord, ClumpTemplate, TemplateData};
use crate::geometry::Ball;
use crate::{ClumpId, ParticleId};

layout!(ClumpRecord {
    id: ClumpId,
    members: Vec<(ParticleId, Vector, f64, f64)>,
    volume: f64,
    inertia: Vector,
    frame: UnitQuaternion<f64>,
    locks: u8,
    inverse_mass: f64,
    inverse_inertia: Vector,
    position: Vector,
    orientation: UnitQuaternion<f64>,
    rates: [Vector; 3],
    load: [Vector; 2],
    applied: Option<[Vector; 2]>,
});
layout!(TemplateData {
    members: Vec<Ball>,
    volume: f64,
    principal_inertia: Vector,
    center_of_mass: Vector,
    orientation: UnitQuaternion<f64>,
} unsaved { shape: None });
saved_as!(ClumpTemplate => TemplateData, |template| template.clone().into(), |data| data.try_into().ok());

layout!(BondRecord<F> {
    ids: [ParticleId; 2],
    model: String,
    rest_overlap: F,
    normal: Vector3<F>,
    shear: Vector3<F>,
    bend: Vector3<F>,
    twist: F,
    state: Vec<F>,
});
variants!(BreakMode { 0 => Tension, 1 => Compression, 2 => Shear, 3 => Bending, 4 => Twist });
layout!(BondBreak {
    first: ParticleId,
    second: ParticleId,
    time: f64,
    point: Vector,
    normal: Vector,
    mode: BreakMode,
    released_energy: f64,
});
