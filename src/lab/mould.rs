//! The cylinder and lid in which the oedometer and the uniaxial test press their grains.

use std::f64::consts::PI;

use super::Specimen;
use super::loading::{Gauges, check_voids};
use super::specimen::{column, wide_enough};
use crate::packing::Amount;
use crate::wall::shape::{Cylinder, Plane, Side};
use crate::wall::{Motion, Servo};
use crate::{Counterpart, Float, MaterialId, Result, Wall, WallId, World};

const DOWN: [f64; 3] = [0.0, 0.0, -1.0];

pub(super) struct Mould {
    floor: WallId,
    pub lid: WallId,
    pub ring: WallId,
    area: f64,
    radius: f64,
    /// Where the lid began.
    top: f64,
}

impl Mould {
    /// Places loose grains, and walls around them. `name` is that of the `diameter` in an error.
    pub fn filled<F: Float>(
        world: &mut World<F>,
        [grains, walls]: [MaterialId; 2],
        specimen: &Specimen<F>,
        (name, diameter): (&str, f64),
        amount: Amount,
        seed: u64,
    ) -> Result<Self> {
        let length = specimen.length()?;
        let radius = 0.5 * wide_enough(name, diameter, 2.0, length)?;
        let vessel = |volume| column(radius, volume, length);
        let top = specimen.place((world, grains), amount, seed, vessel)?.bounds().max().z;
        let ring = Cylinder::infinite([0.0; 3], DOWN, radius, Side::Inside)?;
        Ok(Self {
            floor: world.add_wall(Wall::new(Plane::floor()).material(walls))?,
            lid: world.add_wall(Wall::new(Plane::new([0.0, 0.0, top], DOWN)?).material(walls))?,
            ring: world.add_wall(Wall::new(ring).material(walls))?,
            area: PI * radius * radius,
            radius,
            top,
        })
    }

    /// Has the lid seek this `stress`.
    pub fn press<F: Float>(&self, world: &mut World<F>, stress: f64) -> Result<()> {
        world.wall_mut(self.lid)?.set_motion(Motion::servo(Servo::stress(DOWN, stress, self.area)))
    }

    /// The lid's relative error in that `stress`, on grains of this `density`.
    pub fn error<F: Float>(&self, world: &World<F>, stress: f64, density: f64) -> Result<f64> {
        check_voids(world, density, self.area * self.height(world)?)?;
        Ok((world.wall(self.lid)?.force().z / (stress * self.area) - 1.0).abs())
    }

    pub fn height<F: Float>(&self, world: &World<F>) -> Result<f64> {
        Ok(self.top + world.wall(self.lid)?.pose().translation.z)
    }

    pub fn axial_stress<F: Float>(&self, world: &World<F>) -> Result<f64> {
        let ends = world.wall(self.lid)?.force().z - world.wall(self.floor)?.force().z;
        Ok(0.5 * ends / self.area)
    }

    pub fn gauges<F: Float>(&self, world: &World<F>) -> Result<Gauges> {
        let (height, contacts) = (self.height(world)?, world.contacts());
        let on_ring = contacts.iter().filter(|it| it.second() == Counterpart::Wall(self.ring));
        let outward: f64 = on_ring.map(|it| it.response().normal_force().as_f64()).sum();
        let stresses = [self.axial_stress(world)?, outward / (2.0 * PI * self.radius * height)];
        Ok(Gauges { height, volume: self.area * height, stresses })
    }
}
