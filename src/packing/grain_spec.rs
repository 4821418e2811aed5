//! The grains that a packing or an inlet draws from.

use std::f64::consts::{PI, TAU};

use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::sizes::Table;
use super::{Ingredient, Random, Sizes};
use crate::clump::{Clump, ClumpTemplate, Form};
use crate::convex::Convex;
use crate::engine::scene::Scene;
use crate::error::{at_most, within};
use crate::geometry::{Aabb, Ball};
use crate::{Dimensions, Error, Float, MaterialId, Property, Result, Sphere, WallId};

const MAX_INGREDIENTS: usize = 256;

/// What the user asked for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GrainSpec {
    pub sizes: Sizes,
    pub material: MaterialId,
    /// `None` for spheres.
    pub templates: Option<Vec<ClumpTemplate>>,
    pub velocity: Vector3<f64>,
    /// Each with its share of the mass. The grains above have the rest.
    #[serde(default)]
    pub others: Vec<(f64, Ingredient)>,
    /// Closed meshes that no grain is put in.
    #[serde(default)]
    pub outside: Vec<WallId>,
}

impl GrainSpec {
    pub fn new(sizes: Sizes, material: MaterialId) -> Self {
        let (others, outside) = (Vec::new(), Vec::new());
        Self { sizes, material, templates: None, velocity: Vector3::zeros(), others, outside }
    }

    pub fn materials(&self) -> impl Iterator<Item = MaterialId> {
        self.others.iter().map(|other| other.1.material).chain([self.material])
    }

    /// Every ingredient that has a share of the mass, with that share.
    fn ingredients(&self) -> Result<Vec<(f64, Ingredient)>> {
        at_most("the number of ingredients", self.others.len() + 1, MAX_INGREDIENTS)?;
        let share =
            |other: &(f64, _)| within("an ingredient's share of the mass", other.0, 0.0, 1.0);
        let taken = self.others.iter().map(share).sum::<Result<f64>>()?;
        within("the sum of the ingredients' shares of the mass", taken, 0.0, 1.0 + 1e-9)?;
        let Self { sizes, material, templates, .. } = self;
        let first =
            Ingredient { sizes: sizes.clone(), material: *material, templates: templates.clone() };
        let all = [(1.0 - taken, first)].into_iter().chain(self.others.iter().cloned());
        Ok(all.filter(|each| each.0 > 1e-9).collect())
    }
}

/// A candidate as a world takes it.
pub(crate) enum NewGrain {
    Sphere(Sphere),
    Clump(Clump),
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
    template: Option<ClumpTemplate>,
    /// Its place among the parts.
    part: usize,
}

/// One ingredient.
struct Part {
    table: Table,
    material: MaterialId,
    density: f64,
    shapes: std::ops::Range<usize>,
    /// Its share of the number of grains.
    chance: f64,
}

/// A stock, checked against a world and ready to draw from.
pub(crate) struct Supply {
    parts: Vec<Part>,
    shapes: Vec<Shape>,
    dimensions: Dimensions,
    velocity: Vector3<f64>,
    /// Whether any are.
    pub are_clumps: bool,
    pub outside: Vec<WallId>,
}

impl Supply {
    pub fn new<F: Float>(stock: &GrainSpec, scene: &Scene<F>) -> Result<Self> {
        let (dimensions, planar) = (scene.dimensions, scene.dimensions != Dimensions::Three);
        let (mut parts, mut shapes, power) = (Vec::new(), Vec::new(), mass_power(dimensions));
        for (mass_share, Ingredient { sizes, material, templates }) in stock.ingredients()? {
            let (table, first) = (sizes.table(power), shapes.len());
            for diameter in [table.smallest(), table.largest()] {
                let sphere = Sphere::new(0.5 * diameter, material).velocity(stock.velocity);
                sphere.to_body::<F>(&scene.materials, dimensions, scene.inertia_scale)?;
            }
            shapes.extend(templates.is_none().then(|| Shape::sphere(planar)));
            for template in templates.iter().flatten() {
                shapes.push(Shape::clump(template, dimensions)?);
            }
            if shapes.len() == first {
                return Err(Error::invalid_input("the list of clump templates", "it is empty"));
            }
            shapes[first..].iter_mut().for_each(|shape| shape.part = parts.len());
            let density = scene.materials.get(material)?.require(Property::DENSITY)?;
            let chance = mass_share / (density * table.moment(power));
            parts.push(Part { table, material, density, shapes: first..shapes.len(), chance });
        }
        let total: f64 = parts.iter().map(|part| part.chance).sum();
        parts.iter_mut().for_each(|part| part.chance /= total);
        let (velocity, outside) = (stock.velocity, stock.outside.clone());
        let are_clumps = shapes.iter().any(|shape| shape.template.is_some());
        let supply = Self { parts, shapes, dimensions, velocity, are_clumps, outside };
        if supply.has_convex() {
            scene.walls.iter().try_for_each(|(_, wall)| crate::wall::convex::check_relief(wall))?;
        }
        Ok(supply)
    }

    fn part(&self, shape: usize) -> &Part {
        &self.parts[self.shapes[shape].part]
    }

    /// The sphere with the grain's diameter and material.
    pub fn sphere(&self, grain: &Candidate) -> Sphere {
        Sphere::new(0.5 * grain.diameter, self.part(grain.shape).material).velocity(self.velocity)
    }

    pub fn describe(&self, grain: &Candidate, position: Vector3<f64>) -> NewGrain {
        let Shape { template: Some(template), scale, .. } = &self.shapes[grain.shape] else {
            return NewGrain::Sphere(self.sphere(grain).position(position));
        };
        let clump =
            Clump::new(template, self.part(grain.shape).material).scale(scale * grain.diameter);
        NewGrain::Clump(
            clump.position(position).orientation(grain.orientation).velocity(self.velocity),
        )
    }

    pub fn convex(&self, grain: &Candidate) -> Option<&Convex> {
        self.shapes[grain.shape].template.as_ref()?.shape()
    }

    pub fn has_convex(&self) -> bool {
        self.shapes
            .iter()
            .filter_map(|shape| shape.template.as_ref())
            .any(|it| it.shape().is_some())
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
        // One even sequence picks both the ingredient and the size, so a small sample has its shares.
        let (mut quantile, mut parts) = (random.next_quantile(), &self.parts[..]);
        while parts.len() > 1 && quantile >= parts[0].chance {
            (quantile, parts) = (quantile - parts[0].chance, &parts[1..]);
        }
        let Part { table, shapes, chance, .. } = &parts[0];
        let shape = if shapes.len() > 1 { random.below(shapes.len()) } else { 0 };
        self.grain(table.at((quantile / chance).min(1.0)), shapes.start + shape)
    }

    fn grain(&self, diameter: f64, shape: usize) -> Candidate {
        let orientation = UnitQuaternion::identity();
        Candidate { diameter, shape, position: Vector3::zeros(), orientation }
    }

    /// The smallest and the largest grain of each shape.
    pub fn extremes(&self) -> impl Iterator<Item = Candidate> {
        (0..self.shapes.len()).flat_map(|shape| {
            let table = &self.part(shape).table;
            [table.smallest(), table.largest()].map(|size| self.grain(size, shape))
        })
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
        let radii = self.extremes().flat_map(|grain| {
            self.shapes[grain.shape].members.iter().map(move |ball| ball.radius() * grain.diameter)
        });
        radii.fold(0.0, f64::max)
    }

    /// The grain's volume, or in two dimensions its area.
    pub fn room(&self, grain: &Candidate) -> f64 {
        self.shapes[grain.shape].room * grain.diameter.powi(self.axes())
    }

    pub fn mass(&self, grain: &Candidate) -> f64 {
        self.part(grain.shape).density * self.dimensions.volume(0.5 * grain.diameter)
    }

    /// The factor on the lengths of a clump's template.
    pub fn scale(&self, grain: &Candidate) -> f64 {
        self.shapes[grain.shape].scale * grain.diameter
    }

    /// Upper bounds on the mean room and the mean mass of a grain.
    pub fn mean_bounds(&self) -> (f64, f64) {
        self.parts.iter().fold((0.0, 0.0), |sums, part| {
            let units = || part.shapes.clone().map(|shape| self.grain(1.0, shape));
            let room = units().map(|unit| self.room(&unit)).fold(0.0, f64::max);
            let mass = units().map(|unit| self.mass(&unit)).fold(0.0, f64::max);
            let moment = |power| part.chance * part.table.moment_bound(power);
            (
                sums.0 + room * moment(self.axes()),
                sums.1 + mass * moment(mass_power(self.dimensions)),
            )
        })
    }
}

fn mass_power(dimensions: Dimensions) -> i32 {
    if matches!(dimensions, Dimensions::Discs { .. }) { 2 } else { 3 }
}

impl Shape {
    fn sphere(planar: bool) -> Self {
        let room = if planar { PI / 4.0 } else { PI / 6.0 };
        Self {
            members: vec![Ball::new([0.0; 3], 0.5)],
            scale: 1.0,
            reach: 0.5,
            room,
            template: None,
            part: 0,
        }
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
            template: Some(template.clone()),
            part: 0,
        })
    }
}
