//! The grains that a packing or an inlet draws from.

use std::f64::consts::{PI, TAU};

use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::sizes::Table;
use super::{Random, Sizes};
use crate::clump::ClumpTemplate;
use crate::geometry::{Aabb, Ball};
use crate::scene::Scene;
use crate::{Dimensions, Error, Float, MaterialId, Property, Result, Sphere};

/// What the user asked for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stock {
    pub sizes: Sizes,
    pub material: MaterialId,
    /// `None` for spheres.
    pub templates: Option<Vec<ClumpTemplate>>,
    pub velocity: Vector3<f64>,
}

impl Stock {
    pub fn new(sizes: Sizes, material: MaterialId) -> Self {
        Self { sizes, material, templates: None, velocity: Vector3::zeros() }
    }

    pub fn sphere(&self, diameter: f64) -> Sphere {
        Sphere::new(0.5 * diameter, self.material).velocity(self.velocity)
    }
}

/// A sphere or a clump that is not yet in a world.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Grain {
    pub diameter: f64,
    pub shape: usize,
    pub position: Vector3<f64>,
    /// Of a clump's principal frame.
    pub orientation: UnitQuaternion<f64>,
}

/// A sphere or a template, at unit diameter.
struct Shape {
    members: Vec<Ball>,
    /// The orientation in which it was given.
    upright: UnitQuaternion<f64>,
    reach: f64,
    /// Its volume, or in two dimensions its area.
    room: f64,
}

/// A stock, checked against a world and ready to draw from.
pub(crate) struct Supply {
    table: Table,
    shapes: Vec<Shape>,
    dimensions: Dimensions,
    density: f64,
    pub are_clumps: bool,
}

impl Supply {
    pub fn new<F: Float>(stock: &Stock, scene: &Scene<F>) -> Result<Self> {
        let (dimensions, planar) = (scene.dimensions, scene.dimensions != Dimensions::Three);
        let table = stock.sizes.table(mass_power(dimensions));
        for diameter in [table.smallest(), table.largest()] {
            stock.sphere(diameter).to_body::<F>(
                &scene.materials,
                dimensions,
                scene.inertia_scale,
            )?;
        }
        let shapes = match &stock.templates {
            None => vec![Shape::sphere(planar)],
            Some(templates) => templates.iter().map(|each| Shape::clump(each, planar)).collect(),
        };
        if shapes.is_empty() {
            return Err(Error::invalid_input("the list of clump templates", "it is empty"));
        }
        let density = scene.materials.get(stock.material)?.require(Property::DENSITY)?;
        Ok(Self { table, shapes, dimensions, density, are_clumps: stock.templates.is_some() })
    }

    /// 2 or 3.
    pub fn axes(&self) -> i32 {
        if self.dimensions == Dimensions::Three { 3 } else { 2 }
    }

    /// The next grain, at the origin.
    pub fn draw(&self, random: &mut Random) -> Grain {
        let shape = if self.shapes.len() > 1 { random.below(self.shapes.len()) } else { 0 };
        self.grain(self.table.at(random.next_quantile()), shape)
    }

    fn grain(&self, diameter: f64, shape: usize) -> Grain {
        let orientation = self.shapes[shape].upright;
        Grain { diameter, shape, position: Vector3::zeros(), orientation }
    }

    /// The smallest and the largest grain of each shape.
    pub fn extremes(&self) -> impl Iterator<Item = Grain> {
        let ends = [self.table.smallest(), self.table.largest()];
        (0..self.shapes.len()).flat_map(move |shape| ends.map(|size| self.grain(size, shape)))
    }

    /// Gives a clump a random orientation.
    #[inline]
    pub fn turn(&self, grain: &mut Grain, random: &mut Random) {
        if self.are_clumps {
            let turn = match self.axes() {
                3 => random.rotation(),
                _ => UnitQuaternion::from_axis_angle(&Vector3::z_axis(), TAU * random.unit()),
            };
            grain.orientation = turn * self.shapes[grain.shape].upright;
        }
    }

    /// The grain's spheres, each larger by `padding`.
    #[inline]
    pub fn balls(&self, grain: &Grain, padding: f64) -> impl Iterator<Item = Ball> {
        self.shapes[grain.shape].members.iter().map(move |member| {
            let mut center = grain.position;
            if self.are_clumps {
                center += grain.orientation * member.center() * grain.diameter;
            }
            Ball::new(center, member.radius() * grain.diameter + padding)
        })
    }

    /// The box around the grain's spheres.
    pub fn bounds(&self, grain: &Grain, padding: f64) -> Aabb {
        let around = |ball: Ball| Aabb::new(ball.center(), ball.center()).grown(ball.radius());
        self.balls(grain, padding).fold(Aabb::EMPTY, |all, ball| all.union(&around(ball)))
    }

    /// The distance from the grain's centre to its farthest point.
    pub fn reach(&self, grain: &Grain) -> f64 {
        self.shapes[grain.shape].reach * grain.diameter
    }

    pub fn longest_reach(&self) -> f64 {
        self.extremes().map(|grain| self.reach(&grain)).fold(0.0, f64::max)
    }

    /// The radius of the largest sphere that any grain can have.
    pub fn largest_radius(&self) -> f64 {
        let members = self.shapes.iter().flat_map(|shape| &shape.members);
        members.map(Ball::radius).fold(0.0, f64::max) * self.table.largest()
    }

    /// The grain's volume, or in two dimensions its area.
    pub fn room(&self, grain: &Grain) -> f64 {
        self.shapes[grain.shape].room * grain.diameter.powi(self.axes())
    }

    pub fn mass(&self, grain: &Grain) -> f64 {
        match self.dimensions {
            Dimensions::Discs { thickness } => self.density * thickness * self.room(grain),
            _ => self.density * self.dimensions.volume(0.5 * grain.diameter),
        }
    }

    /// Upper bounds on the mean room and the mean mass of a grain.
    pub fn mean_bounds(&self) -> (f64, f64) {
        let units = || (0..self.shapes.len()).map(|shape| self.grain(1.0, shape));
        let room = units().map(|unit| self.room(&unit)).fold(0.0, f64::max);
        let mass = units().map(|unit| self.mass(&unit)).fold(0.0, f64::max);
        let moment = |power| self.table.moment_bound(power);
        (room * moment(self.axes()), mass * moment(mass_power(self.dimensions)))
    }
}

fn mass_power(dimensions: Dimensions) -> i32 {
    if matches!(dimensions, Dimensions::Discs { .. }) { 2 } else { 3 }
}

impl Shape {
    fn sphere(planar: bool) -> Self {
        Self {
            members: vec![Ball::new([0.0; 3], 0.5)],
            upright: UnitQuaternion::identity(),
            reach: 0.5,
            room: if planar { PI / 4.0 } else { PI / 6.0 },
        }
    }

    fn clump(template: &ClumpTemplate, planar: bool) -> Self {
        let (size, upright) = (template.equivalent_diameter(), template.orientation());
        let shrink = |ball: &Ball| Ball::new(ball.center() / size, ball.radius() / size);
        let members: Vec<_> = template.members().iter().map(shrink).collect();
        let reach = template.bounding_radius() / size;
        let room = if planar { outline_area(&members, upright, reach) } else { PI / 6.0 };
        Self { members, upright, reach, room }
    }
}

/// The area of the union of the members' circles, from its chords.
fn outline_area(members: &[Ball], upright: UnitQuaternion<f64>, reach: f64) -> f64 {
    const LINES: u32 = 1024;
    let circles: Vec<_> =
        members.iter().map(|ball| (upright * ball.center(), ball.radius())).collect();
    let (step, mut area, mut chords) = (2.0 * reach / f64::from(LINES), 0.0, Vec::new());
    for line in 0..LINES {
        let y = (f64::from(line) + 0.5) * step - reach;
        chords.extend(circles.iter().filter_map(|(center, radius)| {
            let half = (radius * radius - (y - center.y).powi(2)).sqrt();
            (half > 0.0).then_some((center.x - half, center.x + half))
        }));
        chords.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut covered = f64::NEG_INFINITY;
        for (start, end) in chords.drain(..) {
            area += (end - start.max(covered)).max(0.0) * step;
            covered = covered.max(end);
        }
    }
    area
}
