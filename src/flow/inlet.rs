use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::{DEFAULT_INTERVAL, Feeder, InletId};
use crate::clump::ClumpTemplate;
use crate::geometry::{Form, Region, TriMesh};
use crate::packing::{Amount, GrainSpec, Ingredient, Sizes};
use crate::{Assignment, MaterialId, Value, ValueType, WallId};

/// How fast an inlet adds grains.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Rate {
    /// Grains per second. A clump counts as one.
    Count(f64),
    /// Kilograms per second.
    Mass(f64),
}

/// The description of an inlet, to pass to [`World::add_inlet`](crate::World::add_inlet).
///
/// Each batch brings the total up to the rate times the time since the inlet was added, rounded up
/// to a whole grain. A grain that finds no room waits for the next batch, so a crowded inlet falls
/// behind but keeps its grading, and catches up when it can.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Inlet {
    pub(crate) region: Region,
    pub(crate) stock: GrainSpec,
    pub(crate) rate: Rate,
    pub(crate) limit: Option<Amount>,
    pub(crate) interval: u64,
    pub(crate) seed: u64,
    #[serde(default)]
    pub(crate) temperature: Option<f64>,
    #[serde(default)]
    pub(crate) values: Vec<Assignment>,
    /// The world makes the region from it.
    #[serde(default)]
    pub(crate) face: Option<TriMesh>,
}

impl Inlet {
    /// Adds spheres at rest, at random places wholly in `region`, without end.
    pub fn new(region: Region, sizes: Sizes, material: MaterialId, rate: Rate) -> Self {
        let stock = GrainSpec::new(sizes, material);
        let (interval, temperature, values) = (DEFAULT_INTERVAL, None, Vec::new());
        Self {
            region,
            stock,
            rate,
            limit: None,
            interval,
            seed: 0,
            temperature,
            values,
            face: None,
        }
    }

    /// Adds spheres that stream through a flat `face` of any outline, at a `velocity` in m/s that
    /// crosses it. They appear just past the face, within three lengths of the longest grain.
    ///
    /// The stream can be up to about a fifth solid. A higher rate falls behind.
    pub fn through(
        face: TriMesh,
        velocity: impl Into<Vector3<f64>>,
        sizes: Sizes,
        material: MaterialId,
        rate: Rate,
    ) -> Self {
        let inlet = Self::new(
            Region(Form::Sphere { center: Vector3::zeros(), radius: 1.0 }),
            sizes,
            material,
            rate,
        );
        Self { face: Some(face), ..inlet.velocity(velocity) }
    }

    /// Makes the grains clumps: each is one of `templates`, with equal chances, scaled to its size
    /// and turned at random. Repeat a template to make it commoner.
    #[must_use]
    pub fn clumps(mut self, templates: &[ClumpTemplate]) -> Self {
        self.stock.templates = Some(templates.to_vec());
        self
    }

    /// Makes this share of the mass, from 0 to 1, another kind of grain. The first kind has what all
    /// such shares leave. There may be up to 256 kinds.
    #[must_use]
    pub fn mix(mut self, mass_share: f64, ingredient: Ingredient) -> Self {
        self.stock.others.push((mass_share, ingredient));
        self
    }

    /// Keeps new grains out of what a closed mesh wall encloses. Otherwise a mesh is a sheet, and
    /// both its sides are filled.
    #[must_use]
    pub fn outside(mut self, wall: WallId) -> Self {
        self.stock.outside.push(wall);
        self
    }

    /// Sets the velocity of every grain, in m/s.
    #[must_use]
    pub fn velocity(mut self, velocity: impl Into<Vector3<f64>>) -> Self {
        self.stock.velocity = velocity.into();
        self
    }

    /// Sets the temperature of every grain, in K. The default is 293.15.
    #[must_use]
    pub fn temperature(self, temperature: f64) -> Self {
        Self { temperature: Some(temperature), ..self }
    }

    /// Gives every grain this `amount` of a value.
    #[must_use]
    pub fn value<T: ValueType>(mut self, value: Value<T>, amount: T) -> Self {
        self.values.push(value.of(amount));
        self
    }

    /// Stops the inlet once it has added this much.
    #[must_use]
    pub fn limit(self, amount: Amount) -> Self {
        Self { limit: Some(amount), ..self }
    }

    /// Sets the number of steps between batches. The default is 100. A batch comes sooner if it
    /// would fill a tenth of the region, or if the world is empty.
    #[must_use]
    pub fn interval(self, steps: u64) -> Self {
        Self { interval: steps, ..self }
    }

    /// Chooses other random sizes and places. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// One inlet of a world.
#[derive(Clone, Copy, Debug)]
pub struct InletView<'w> {
    pub(crate) id: InletId,
    pub(crate) feeder: &'w Feeder,
}

impl InletView<'_> {
    /// Its handle.
    pub fn id(&self) -> InletId {
        self.id
    }

    /// The number of grains that it has added.
    pub fn count(&self) -> u64 {
        self.feeder.count
    }

    /// The mass that it has added, in kg.
    pub fn mass(&self) -> f64 {
        self.feeder.mass
    }

    /// How far its last batch fell short for lack of room, in grains or in kg as its [`Rate`] is.
    pub fn backlog(&self) -> f64 {
        self.feeder.backlog
    }

    /// Whether it has reached its [limit](Inlet::limit).
    pub fn is_finished(&self) -> bool {
        self.feeder.is_finished
    }
}
