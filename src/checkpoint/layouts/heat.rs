//! Heat and wear.

use super::Vector;
use crate::checkpoint::record::layout;
use crate::thermal::{Bar, ContactRadius, HeatBalance, Settings};
use crate::wear::{Archard, Finnie, WornOut};
use crate::{ParticleId, WallId};

layout!(Settings {
    friction_share: f64,
    convection: Option<(f64, f64)>,
    radiation_gap: Option<f64>,
    surroundings: Option<f64>,
    interval: u64,
});
layout!(Bar { area_ratio: f64 });
layout!(ContactRadius { bond_radius_ratio: f64 });
layout!(HeatBalance { friction: f64, held: f64, convection: f64, radiation: f64 } unsaved { sources: 0.0 });

layout!(Archard { coefficient: f64, hardness: Vec<(f64, f64)>, worn_through_at: f64 });
layout!(Finnie { coefficient: f64 });
layout!(WornOut { particle: ParticleId, wall: Option<WallId>, time: f64, position: Vector });
