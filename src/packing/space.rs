//! A region as a container for new grains.

use nalgebra::Vector3;

use super::{Candidate, Grid, Random, Supply};
use crate::engine::scene::Scene;
use crate::geometry::{Aabb, Axis, Ball, Domain, Form, Region};
use crate::{Error, Float, Result};

pub(crate) struct Space<'a> {
    pub region: &'a Region,
    pub supply: Supply,
    pub domain: Domain,
    /// Flat in two dimensions.
    pub bounds: Aabb,
    /// The axes along which a box spans the whole period, so that grains may cross its faces.
    pub endless: [bool; 3],
    /// The volume, or in two dimensions the area.
    pub room: f64,
    /// Kept clear around each grain: the user's clearance, and the world's round-off.
    pub padding: f64,
    pub round_off: f64,
}

impl<'a> Space<'a> {
    pub fn new<F: Float>(
        region: &'a Region,
        supply: Supply,
        clearance: f64,
        scene: &Scene<F>,
    ) -> Result<Self> {
        if scene.domain.tilted().is_some_and(|lattice| !lattice.is_upright) {
            return Err(Error::unsupported(
                "filling a cell that has turned; put its first edge along x, and its second in the plane of x and y",
            ));
        }
        let (mut min, mut max) = (region.bounds().min(), region.bounds().max());
        let mut room = region.volume();
        if supply.axes() == 2 {
            (min.z, max.z, room) = (0.0, 0.0, region.section_area()?);
            if room == 0.0 {
                let cause = "it misses the plane z = 0 of this two-dimensional world";
                return Err(Error::invalid_input("region", cause));
            }
        }
        let epsilon = if size_of::<F>() == 4 { f64::from(f32::EPSILON) } else { f64::EPSILON };
        let (mut farthest, mut endless) = (min.amax().max(max.amax()), [false; 3]);
        for (k, axis) in Axis::ALL.into_iter().enumerate() {
            let Some((start, end)) = scene.domain.period(axis) else { continue };
            let (length, extent) = (end - start, max[k] - min[k]);
            if extent > length * (1.0 + 1e-9) {
                let name = format!("the region's length along {axis}");
                return Err(Error::invalid_value(
                    name,
                    extent,
                    format!("at most the period, {length:?}"),
                ));
            }
            let needed = 2.0 * supply.longest_reach();
            if length < needed {
                return Err(Error::PeriodTooSmall { axis: Axis::ALL[k], length, needed });
            }
            endless[k] = is_box(region) && extent > length * (1.0 - 1e-9);
            farthest = farthest.max(start.abs()).max(end.abs());
        }
        let round_off = 2.0 * epsilon * farthest;
        let smallest = supply.extremes().map(|grain| grain.diameter).fold(f64::INFINITY, f64::min);
        if round_off > 0.05 * smallest {
            let requirement =
                format!("near enough for the world's precision to place grains of {smallest:?} m");
            return Err(Error::invalid_value(
                "the region's distance from the origin",
                farthest,
                requirement,
            ));
        }
        let (bounds, padding) = (Aabb::new(min, max), clearance + round_off);
        Ok(Self { region, supply, domain: scene.domain, bounds, endless, room, padding, round_off })
    }

    pub fn empty_grid(&self) -> Grid {
        Grid::new(self.domain, self.supply.largest_radius() + self.padding)
    }

    /// The grain's spheres with their padding.
    #[inline]
    pub fn balls(&self, grain: &Candidate) -> impl Iterator<Item = Ball> {
        self.supply.balls(grain, self.padding)
    }

    /// Where the grain's centre can be, as it is now turned, for it to lie within the bounds.
    pub fn range_of(&self, grain: &Candidate) -> Aabb {
        let body =
            self.supply.bounds(&Candidate { position: Vector3::zeros(), ..*grain }, self.padding);
        let (mut min, mut max) = (self.bounds.min(), self.bounds.max());
        for k in self.closed_axes() {
            (min[k], max[k]) = (min[k] - body.min()[k], max[k] - body.max()[k]);
        }
        Aabb::new(min, max)
    }

    /// Gives the grain a random place and orientation, which may not be in the region.
    pub fn throw(&self, grain: &mut Candidate, random: &mut Random) {
        self.supply.turn(grain, random);
        grain.position = random.point_in(&self.range_of(grain));
    }

    /// Whether the whole grain is in the region.
    pub fn holds(&self, grain: &Candidate) -> bool {
        self.balls(grain).all(|ball| self.holds_ball(ball))
    }

    pub fn holds_ball(&self, ball: Ball) -> bool {
        let mut is_clear = true;
        self.touches(ball, |_, _| is_clear = false);
        is_clear
    }

    fn closed_axes(&self) -> impl Iterator<Item = usize> {
        (0..self.supply.axes() as usize).filter(|&k| !self.endless[k])
    }

    /// Visits the inward normal and the distance of each part of the boundary that the ball crosses.
    pub fn touches(&self, ball: Ball, mut visit: impl FnMut(Vector3<f64>, f64)) {
        self.touches_of(self.region, ball, &mut visit);
    }

    fn touches_of(&self, region: &Region, ball: Ball, visit: &mut dyn FnMut(Vector3<f64>, f64)) {
        let (center, planar) = (ball.center(), self.supply.axes() == 2);
        let mut offer = |normal: Vector3<f64>, distance: f64| {
            if distance < ball.radius() {
                visit(normal, distance);
            }
        };
        let inward = |offset: Vector3<f64>| -offset.try_normalize(0.0).unwrap_or_default();
        let in_section = |radius: f64, z: f64| (radius * radius - z * z).max(0.0).sqrt();
        match &region.0 {
            Form::Combined(both) if both.is_union => {
                let [first, second] = both.parts.each_ref().map(|part| {
                    let mut found = Vec::new();
                    self.touches_of(part, ball, &mut |normal, distance| {
                        found.push((normal, distance))
                    });
                    found
                });
                let depth =
                    |found: &[(_, f64)]| found.iter().map(|it| ball.radius() - it.1).sum::<f64>();
                let nearer = if depth(&first) <= depth(&second) { first } else { second };
                nearer.into_iter().for_each(|(normal, distance)| offer(normal, distance));
            }
            Form::Combined(both) => {
                let ([kept, hole], step) = (&both.parts, 1e-3 * ball.radius());
                self.touches_of(kept, ball, &mut offer);
                let middle = hole.bounds().center();
                let center = middle + self.domain.separation(middle, center);
                let distance = hole.signed_distance(center);
                if distance < ball.radius() {
                    let slope = |k| hole.signed_distance(center + Vector3::ith(k, step)) - distance;
                    offer(-inward(Vector3::from_fn(|k, _| slope(k))), distance);
                }
            }
            Form::Cuboid(bounds) => {
                for k in self.closed_axes() {
                    offer(Vector3::ith(k, 1.0), center[k] - bounds.min()[k]);
                    offer(Vector3::ith(k, -1.0), bounds.max()[k] - center[k]);
                }
            }
            &Form::Cylinder { start, end, mut radius } => {
                let (axis, mut offset) = ((end - start).normalize(), center - start);
                if !planar || axis.z == 0.0 {
                    offer(axis, offset.dot(&axis));
                    offer(-axis, (end - center).dot(&axis));
                }
                if planar && axis.z == 0.0 {
                    (radius, offset.z) = (in_section(radius, start.z), 0.0);
                }
                let across = offset - axis * offset.dot(&axis);
                offer(inward(across), radius - across.norm());
            }
            &Form::Sphere { center: middle, mut radius } => {
                let mut offset = center - middle;
                if planar {
                    (radius, offset.z) = (in_section(radius, middle.z), 0.0);
                }
                offer(inward(offset), radius - offset.norm());
            }
            Form::Mesh(solid) if solid.contains(center) => {
                solid.for_each_near(center, ball.radius(), |[a, b, c], normal, distance| {
                    // The lids of a prism do not bound its section.
                    if !(planar && a.z == b.z && a.z == c.z) {
                        offer(normal, distance);
                    }
                });
            }
            Form::Mesh(solid) => {
                let (outward, distance) = solid.nearest(center).unwrap_or_default();
                offer(-outward, -distance);
            }
        }
    }
}

/// Whether it is a box, less any holes.
fn is_box(region: &Region) -> bool {
    match &region.0 {
        Form::Combined(both) => !both.is_union && is_box(&both.parts[0]),
        form => matches!(form, Form::Cuboid(_)),
    }
}
