//! Inlets and outlets.

use nalgebra::UnitQuaternion;
use rand_pcg::Pcg64Mcg;

use super::Vector;
use crate::MaterialId;
use crate::checkpoint::record::{layout, saved_as, variants};
use crate::clump::ClumpTemplate;
use crate::flow::{Drain, Feeder, Inlet, Outlet, Rate, Zone};
use crate::geometry::Region;
use crate::packing::{Amount, Candidate, GrainSpec, Random, SieveCurve, SizeLaw, Sizes};

saved_as!(SieveCurve => Vec<(f64, f64)>, |curve| curve.points().to_vec(), |points| points.try_into().ok());
variants!(SizeLaw {
    0 => Uniform { min: f64, max: f64 },
    1 => Gaussian { mean: f64, deviation: f64, min: f64, max: f64 },
    2 => LogNormal { median: f64, sigma: f64, min: f64, max: f64 },
    3 => Sieve(curve: SieveCurve),
    4 => Discrete(shares: Vec<(f64, f64)>),
});
saved_as!(Sizes => SizeLaw, |sizes| sizes.clone().into(), |law| law.try_into().ok());
layout!(GrainSpec {
    sizes: Sizes,
    material: MaterialId,
    templates: Option<Vec<ClumpTemplate>>,
    velocity: Vector,
} unsaved { others: Vec::new(), outside: Vec::new() });
layout!(Candidate { diameter: f64, shape: usize, position: Vector, orientation: UnitQuaternion<f64> });

saved_as!(Pcg64Mcg => u128, |generator| generator.state(), |state| Some(Self::new(state)));
layout!(Random { generator: Pcg64Mcg, quantile: u64 });

variants!(Rate { 0 => Count(rate: f64), 1 => Mass(rate: f64) });
variants!(Amount { 0 => Count(count: usize), 1 => Mass(mass: f64), 2 => SolidFraction(share: f64) });
layout!(Inlet {
    region: Region,
    stock: GrainSpec,
    rate: Rate,
    limit: Option<Amount>,
    interval: u64,
    seed: u64,
} unsaved { face: None, temperature: None, values: Vec::new() });
layout!(Feeder {
    inlet: Inlet,
    random: Random,
    start: f64,
    waiting: Vec<Candidate>,
    drawn: f64,
    toward_limit: f64,
    has_drawn_all: bool,
    urgent: f64,
    count: u64,
    mass: f64,
    backlog: f64,
    is_finished: bool,
});

variants!(Zone {
    0 => Inside(region: Region),
    1 => Outside(region: Region),
    2 => Beyond { point: Vector, normal: Vector },
});
layout!(Outlet { zone: Zone, interval: u64 });
layout!(Drain { outlet: Outlet, count: u64, mass: f64 });
