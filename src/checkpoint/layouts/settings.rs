//! Materials, the settings of forces, and the schedule of the lists.

use std::collections::BTreeMap;

use crate::checkpoint::record::{layout, variants};
use crate::engine::contact::{Schedule, Skin};
use crate::force::{Damping, Reach};
use crate::geometry::Ball;
use crate::material::{MaterialTable, Mixing};
use crate::{Dimensions, Material};

variants!(Dimensions { 0 => Three, 1 => PlanarSpheres, 2 => Discs { thickness: f64 } });

layout!(Material {
    name: String,
    rigid: bool,
    values: BTreeMap<String, f64>,
    refused: BTreeMap<String, String>,
} unsaved {
    reads: Default::default(),
});
variants!(Mixing { 0 => Min, 1 => Max, 2 => Mean, 3 => GeometricMean, 4 => HarmonicMean });
layout!(MaterialTable {
    materials: Vec<Material>,
    overrides: BTreeMap<usize, BTreeMap<String, f64>>,
    rules: BTreeMap<String, Mixing>,
});

layout!(Damping { viscous: [f64; 2], non_viscous: [f64; 2] });
variants!(Reach { 0 => Within(cutoff: f64), 1 => AllPairs });

layout!(Skin<F> {
    width: f64,
    ratio: f64,
    fixed: Option<f64>,
    reference: Vec<Ball<F>>,
    closing: f64,
    built_at_step: u64,
    census: [usize; 2],
} unsaved { strained: None });
layout!(Schedule<F> { skin: Skin<F>, disorder: f64, untidy: bool });
