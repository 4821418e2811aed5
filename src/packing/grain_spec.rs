//! The grains that a packing or an inlet draws from.

use std::f64::consts::{PI, TAU};

use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::sizes::Table;
use super::{Random, Sizes};
use crate::clump::{ClumpTemplate, Form};
use crate::convex::Convex;
use crate::engine::scene::Scene;
use crate::geometry::{Aabb, Ball};
use crate::{Dimensions, Error, Float, MaterialId, Property, Result, Sphere};

/// What the user asked for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GrainSpec {
    pub sizes: Sizes,
    pub material: MaterialId,
    /// `None` for spheres.
    pub templates: Option<Vec<ClumpTemplate>>,
    pub velocity: Vector3<f64>,
}

impl GrainSpec {
    pub fn new(sizes: Sizes, material: MaterialId) -> Self {
        Self { sizes, material, templates: None, velocity: Vector3::zeros() }
    }

    pub fn sphere(&self, diameter: f64) -> Sphere {
        Sphere::new(0.5 * diameter, self.material).velocity(self.velocity)
    }
}

/// A sphere or a clump that is not yet in a world.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub diameter: f64,
    pub shape: usize,
    pub position: Vector3<f64>,
    /// From the pose in which a clump's template was given.
    pub orientation: UnitQuaternion<f64>,
}

/// A sphere or a template, at unit diameter.
struct Shape {
    members: Vec<Ball>,
    /// The factor that brings the template to that size.
    scale: f64,
    reach: f64,
    /// Its volume, or in two dimensions its area.
    room: f64,
    convex: Option<Convex>,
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
    pub fn new<F: Float>(stock: &GrainSpec, scene: &Scene<F>) -> Result<Self> {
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
            Some(templates) => templates
                .iter()
                .map(|each| Shape::clump(each, dimensions))
                .collect::<Result<_>>()?,
        };
        if shapes.is_empty() {
            return Err(Error::invalid_input("the list of clump templates", "it is empty"));
        }
        if shapes.iter().any(|shape| shape.convex.is_some()) {
            scene.walls.iter().try_for_each(|(_, wall)| crate::wall::convex::check_relief(wall))?;
        }
        let density = scene.materials.get(stock.material)?.require(Property::DENSITY)?;
        Ok(Self { table, shapes, dimensions, density, are_clumps: stock.templates.is_some() })
    }

    pub fn convex(&self, grain: &Candidate) -> Option<&Convex> {
        self.shapes[grain.shape].convex.as_ref()
    }

    pub fn has_convex(&self) -> bool {
        self.shapes.iter().any(|shape| shape.convex.is_some())
    }

    /// The most spheres in one grain.
    pub fn most_members(&self) -> usize {
        self.shapes.iter().map(|shape| shape.members.len()).max().unwrap_or(1)
    }

    /// 2 or 3.
    pub fn axes(&self) -> i32 {
        if self.dimensions == Dimensions::Three { 3 } else { 2 }
    }

    /// The next grain, at the origin.
    pub fn draw(&self, random: &mut Random) -> Candidate {
        let shape = if self.shapes.len() > 1 { random.below(self.shapes.len()) } else { 0 };
        self.grain(self.table.at(random.next_quantile()), shape)
    }

    fn grain(&self, diameter: f64, shape: usize) -> Candidate {
        let orientation = UnitQuaternion::identity();
        Candidate { diameter, shape, position: Vector3::zeros(), orientation }
    }

    /// The smallest and the largest grain of each shape.
    pub fn extremes(&self) -> impl Iterator<Item = Candidate> {
        let ends = [self.table.smallest(), self.table.largest()];
        (0..self.shapes.len()).flat_map(move |shape| ends.map(|size| self.grain(size, shape)))
    }

    /// Gives a clump a random orientation.
    #[inline]
    pub fn turn(&self, grain: &mut Candidate, random: &mut Random) {
        if self.are_clumps {
            grain.orientation = match self.axes() {
                3 => random.rotation(),
                _ => UnitQuaternion::from_axis_angle(&Vector3::z_axis(), TAU * random.unit()),
            };
        }
    }

    /// The grain's spheres, each larger by `padding`.
    #[inline]
    pub fn balls(&self, grain: &Candidate, padding: f64) -> impl Iterator<Item = Ball> {
        self.shapes[grain.shape].members.iter().map(move |member| {
            let mut center = grain.position;
            if self.are_clumps {
                center += grain.orientation * member.center() * grain.diameter;
            }
            Ball::new(center, member.radius() * grain.diameter + padding)
        })
    }

    /// The box around the grain's spheres.
    pub fn bounds(&self, grain: &Candidate, padding: f64) -> Aabb {
        let around = |ball: Ball| Aabb::new(ball.center(), ball.center()).grown(ball.radius());
        self.balls(grain, padding).fold(Aabb::EMPTY, |all, ball| all.union(&around(ball)))
    }

    /// The distance from the grain's centre to its farthest point.
    pub fn reach(&self, grain: &Candidate) -> f64 {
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
    pub fn room(&self, grain: &Candidate) -> f64 {
        self.shapes[grain.shape].room * grain.diameter.powi(self.axes())
    }

    pub fn mass(&self, grain: &Candidate) -> f64 {
        self.density * self.dimensions.volume(0.5 * grain.diameter)
    }

    /// The factor on the lengths of a clump's template.
    pub fn scale(&self, grain: &Candidate) -> f64 {
        self.shapes[grain.shape].scale * grain.diameter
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
        let room = if planar { PI / 4.0 } else { PI / 6.0 };
        Self { members: vec![Ball::new([0.0; 3], 0.5)], scale: 1.0, reach: 0.5, room, convex: None }
    }

    fn clump(template: &ClumpTemplate, dimensions: Dimensions) -> Result<Self> {
        let form_in = |dimensions| Form::new(template, 1.0, UnitQuaternion::identity(), dimensions);
        let (form, upright) = form_in(dimensions)?;
        let scale = 0.5 / form.equivalent_radius(dimensions);
        let room = match dimensions {
            Dimensions::Three => PI / 6.0,
            Dimensions::Discs { .. } => PI / 4.0,
            Dimensions::PlanarSpheres => {
                form_in(Dimensions::Discs { thickness: 1.0 })?.0.volume * scale * scale
            }
        };
        let members = form.members.iter();
        let members =
            members.map(|each| Ball::new(upright * each.offset * scale, each.radius * scale));
        Ok(Self {
            members: members.collect(),
            scale,
            reach: form.bounding_radius() * scale,
            room,
            convex: template.shape().cloned(),
        })
    }
}
