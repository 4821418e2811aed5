//! Surfaces with folds, vertices, rings and holes, for the other tests to use.

use std::f64::consts::TAU;

use grainfall::{Vector3, World};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::walls::common::*;

/// The surface swept by a `profile` of radii and heights about the z axis.
pub fn lathe(profile: &[(f64, f64)], sectors: u32) -> Vec<Triangle> {
    let at = |(radius, z): (f64, f64), sector: u32| {
        let (sin, cos) = (TAU * f64::from(sector % sectors) / f64::from(sectors)).sin_cos();
        v(radius * cos, radius * sin, z)
    };
    let mut triangles = Vec::new();
    for ends in profile.windows(2) {
        for k in 0..sectors {
            let [a, b, c, d] =
                [at(ends[0], k), at(ends[0], k + 1), at(ends[1], k + 1), at(ends[1], k)];
            triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    triangles
}

/// The part of a sphere of this `radius` that is over the middle of `grid`, lowest at the origin.
pub fn bowl(radius: f64, cells: usize) -> Vec<Triangle> {
    let lift = |point: Vector3<f64>| {
        let (x, y) = (point.x - 0.5 * radius, point.y - 0.5 * radius);
        v(x, y, radius - (radius * radius - x * x - y * y).sqrt())
    };
    grid(radius, cells, 2).into_iter().map(|triangle| triangle.map(lift)).collect()
}

/// Random heights of up to `slope` cells, on a square of four radii about the origin.
pub fn terrain(cells: usize, slope: f64, seed: u64) -> Vec<Triangle> {
    let (mut random, cell) = (Pcg64::seed_from_u64(seed), 4.0 * RADIUS / cells as f64);
    let heights: Vec<f64> =
        (0..(cells + 1).pow(2)).map(|_| random.random_range(-slope..0.0) * cell).collect();
    let lift = |point: Vector3<f64>| {
        let [i, j] = [point.x, point.y].map(|x| (x / cell).round() as usize);
        v(point.x - 2.0 * RADIUS, point.y - 2.0 * RADIUS, heights[i + j * (cells + 1)])
    };
    grid(4.0 * RADIUS, cells, seed).into_iter().map(|triangle| triangle.map(lift)).collect()
}

/// The same surface, badly made: with T-junctions, overlaps and copies.
pub fn botched(triangles: &[Triangle], seed: u64) -> Vec<Triangle> {
    let (mut random, mut pieces) = (Pcg64::seed_from_u64(seed), Vec::new());
    for &[a, b, c] in triangles {
        let [near, far] = [0.2..0.5, 0.5..0.8].map(|range| a.lerp(&b, random.random_range(range)));
        match random.random_range(0..4) {
            0 => pieces.push([a, b, c]),
            1 => pieces.extend([[a, near, c], [near, b, c]]),
            2 => pieces.extend([[a, far, c], [near, b, c]]),
            _ => pieces.extend([[a, b, c], [c, b, a]]),
        }
    }
    pieces
}

pub fn energy(world: &World) -> f64 {
    world.kinetic_energy() + world.potential_energy() + world.elastic_energy()
}
