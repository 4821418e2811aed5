//! Which combinations run. With `GRAINFALL_EVERY_COMBINATION` set, all 384 do for each integrator.

use std::collections::BTreeSet;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    VelocityVerlet,
    Leapfrog,
    SymplecticEuler,
    Trapezoid,
    AdaptiveTrapezoid,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Three,
    PlanarSpheres,
    Discs,
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub scheme: Scheme,
    pub space: Space,
    pub clumps: bool,
    pub bonds: bool,
    pub heat: bool,
    pub mesh: bool,
    pub periodic: bool,
    pub single_precision: bool,
    pub shared_damping: bool,
    /// The launch speed, in m/s.
    pub speed: f64,
    /// When the checkpoint is taken, as a share of the run.
    pub saved_at: f64,
}

/// The space, then whether each of the seven features is on.
type Levels = [usize; 8];

fn pairs(levels: Levels) -> impl Iterator<Item = [usize; 4]> {
    (0..8).flat_map(move |a| (0..a).map(move |b| [a, levels[a], b, levels[b]]))
}

/// Every feature at once in each space and precision, then seeded draws until each setting has met
/// each other one.
pub fn cases(scheme: Scheme) -> Vec<Case> {
    let mut random = Pcg64::seed_from_u64(scheme as u64);
    let levels =
        |n: usize| std::array::from_fn(|k| if k == 0 { n / 128 } else { n >> (k - 1) & 1 });
    let is_full = |levels: &Levels| levels[1..6] == [1; 5] && levels[7] == 1;
    let mut all: Vec<Levels> = (0..384).map(levels).collect();
    all.shuffle(&mut random);
    all.sort_by_key(|levels| !is_full(levels));

    let (mut met, every) = (BTreeSet::new(), std::env::var_os("GRAINFALL_EVERY_COMBINATION"));
    all.retain(|&levels| {
        let new = pairs(levels).filter(|&pair| met.insert(pair)).count();
        new > 0 || is_full(&levels) || every.is_some()
    });
    let case = |levels: Levels| Case {
        scheme,
        space: [Space::Three, Space::PlanarSpheres, Space::Discs][levels[0]],
        clumps: levels[1] == 1,
        bonds: levels[2] == 1,
        heat: levels[3] == 1,
        mesh: levels[4] == 1,
        periodic: levels[5] == 1,
        single_precision: levels[6] == 1,
        shared_damping: levels[7] == 1,
        speed: random.random_range(0.9..1.0),
        saved_at: random.random_range(0.02..0.9),
    };
    all.into_iter().map(case).collect()
}
