//! The ledger, events and flow meters.

use nalgebra::Vector6;

use super::Vector;
use crate::checkpoint::record::{layout, variants};
use crate::geometry::Region;
use crate::measure::{
    Account, Books, ContactEvent, ContactEventKind, Crossings, Dissipation, FlowMeter, Ledger, Work,
};
use crate::{Counterpart, ParticleId};

layout!(Work { walls: f64, locks: f64, applied: f64, fields: f64, pair_forces: f64 } unsaved { cell: 0.0 });
layout!(Dissipation {
    normal: f64,
    adhesion: f64,
    tangential: f64,
    rolling: f64,
    twisting: f64,
    bonds: f64,
    damping: f64,
});
layout!(Ledger {
    kinetic: f64,
    potential: f64,
    elastic: f64,
    initial: f64,
    inserted: f64,
    removed: f64,
    edited: f64,
    work: Work,
    dissipation: Dissipation,
});
layout!(Books {
    ledger: Ledger,
    is_open: bool,
    has_loads: bool,
    stored: [f64; 5],
    wall_power: [f64; 5],
} unsaved { cell_power: [0.0; 2] });
layout!(Account { id: ParticleId, is_wall: bool, loads: [Vector6<f64>; 10], energy: Option<f64> });

variants!(ContactEventKind { 0 => Began, 1 => Ended });
layout!(ContactEvent {
    kind: ContactEventKind,
    time: f64,
    first: ParticleId,
    second: Counterpart,
    point: Vector,
    approach_speed: f64,
});

layout!(FlowMeter { point: Vector, normal: Vector, window: Option<Region> });
layout!(Crossings { forward: u64, backward: u64, net_mass: f64 });
