use nalgebra::Vector3;

use super::{ClumpTemplate, cover, medial};
use crate::error::at_most;
use crate::geometry::{Ball, Solid};
use crate::sorting::Arrange;
use crate::{Error, Result};

/// The points that stand for the solid's volume.
const POINTS: usize = 32_768;
/// The balls on the medial axis to choose from.
const CANDIDATES: usize = 4096;
/// The relative error in volume at which growth stops.
const VOLUME_TOLERANCE: f64 = 1e-4;

/// A clump fitted to a solid, with measures of how well it fits.
///
/// The spheres are chosen among the largest that fit inside the solid, whose centres lie on its
/// medial axis, so that they cover as much of it as a greedy search with exchanges can find. The
/// same solid always gives the same fit. There are fewer spheres than asked for when more would
/// cover nothing new.
#[derive(Clone, Debug)]
pub struct ClumpFit {
    balls: Vec<Ball>,
    template: ClumpTemplate,
    coverage: f64,
    volume_error: f64,
    inertia_error: Vector3<f64>,
}

impl ClumpFit {
    /// Up to `count` spheres that stay inside the solid, and so have less volume than it.
    pub fn inscribed(solid: &Solid, count: usize) -> Result<Self> {
        let (balls, _) = inscribe(solid, count)?;
        let template = ClumpTemplate::new(&balls)?;
        let coverage = template.volume() / solid.volume();
        Ok(Self::measured(solid, balls, template, coverage))
    }

    /// The inscribed spheres, with their radii grown by one factor to match the solid's volume.
    pub fn volume_matched(solid: &Solid, count: usize) -> Result<Self> {
        let (inscribed, points) = inscribe(solid, count)?;
        let (balls, template) = grow(&inscribed, solid.volume())?;
        let is_covered = |point: &&Vector3<f64>| {
            balls.iter().any(|ball| (*point - ball.center()).norm() < ball.radius())
        };
        let coverage = points.iter().filter(is_covered).count() as f64 / points.len() as f64;
        Ok(Self::measured(solid, balls, template, coverage))
    }

    fn measured(solid: &Solid, balls: Vec<Ball>, template: ClumpTemplate, coverage: f64) -> Self {
        let volume_error = template.volume() / solid.volume() - 1.0;
        let inertia = template.principal_inertia().component_div(&solid.principal_inertia());
        Self { balls, template, coverage, volume_error, inertia_error: inertia.add_scalar(-1.0) }
    }

    /// The clump.
    pub fn template(&self) -> &ClumpTemplate {
        &self.template
    }

    /// The spheres in the solid's frame, largest first.
    pub fn balls(&self) -> &[Ball] {
        &self.balls
    }

    /// The share of the solid's volume that lies inside the clump, from 0 to 1. For a
    /// volume-matched fit it is counted on the sample points that the spheres were chosen by.
    pub fn coverage(&self) -> f64 {
        self.coverage
    }

    /// The clump's volume over the solid's, less 1.
    pub fn volume_error(&self) -> f64 {
        self.volume_error
    }

    /// Each ascending principal moment of the clump over the solid's at equal density, less 1.
    pub fn inertia_error(&self) -> Vector3<f64> {
        self.inertia_error
    }
}

/// The chosen spheres, and the sample points of the solid.
fn inscribe(solid: &Solid, count: usize) -> Result<(Vec<Ball>, Vec<Vector3<f64>>)> {
    let name = "the number of spheres to fit";
    if at_most(name, count, ClumpTemplate::MAX_MEMBERS)? == 0 {
        return Err(Error::invalid_value(name, 0.0, "at least 1"));
    }
    let points = medial::interior_points(solid, POINTS)?;
    let seeds = points.iter().step_by(points.len().div_ceil(CANDIDATES));
    // The middle goes first: in a round body its ball spares the search for most others.
    let middle = Some(solid.center_of_mass()).filter(|&point| solid.contains(point));
    let candidates = medial::medial_balls(solid, middle.into_iter().chain(seeds.copied()));
    let mut balls = cover::choose(&candidates, &points, count);
    balls.arrange_by(|a, b| b.radius().total_cmp(&a.radius()));
    Ok((balls, points))
}

/// Finds the factor by secant steps on logarithms, in which the volume is nearly a straight line.
fn grow(inscribed: &[Ball], target: f64) -> Result<(Vec<Ball>, ClumpTemplate)> {
    let mut factor = 1.0;
    let mut last: Option<(f64, f64)> = None;
    let mut reached = 0.0;
    for _ in 0..30 {
        let grown = |ball: &Ball| Ball::new(ball.center(), ball.radius() * factor);
        let balls: Vec<_> = inscribed.iter().map(grown).collect();
        let template = ClumpTemplate::new(&balls)?;
        reached = template.volume();
        let shortfall = (target / reached).ln();
        if shortfall.abs() < VOLUME_TOLERANCE {
            return Ok((balls, template));
        }
        let slope = last.map_or(3.0, |(earlier, step)| (earlier - shortfall) / step);
        let step = shortfall / slope.clamp(1.0, 3.0);
        last = Some((shortfall, step));
        factor *= step.exp();
    }
    Err(Error::TargetNotReached { name: "the fitted clump's volume".into(), target, reached })
}
