//! What is tested, and how it is put into an apparatus.

use std::f64::consts::PI;

use crate::clump::ClumpTemplate;
use crate::error::{positive, within};
use crate::geometry::{Axis, Region};
use crate::packing::{Amount, Packing, Sizes};
use crate::{Dimensions, Error, Float, Material, MaterialId, Property, Result, World};

/// The solid fractions at which grains are placed. The first is just too loose to bear a load, and
/// the rest are for long grains and narrow vessels.
const FRACTIONS: [f64; 4] = [0.45, 0.35, 0.25, 0.12];
/// The grains drawn to find the mean volume.
const SAMPLE: usize = 2000;

/// A granular material: its contact laws, its properties, and the sizes and shapes of its grains.
#[derive(Clone, Debug)]
pub struct Specimen<F: Float = f64> {
    world: World<F>,
    material: Material,
    pub(super) sizes: Sizes,
    /// `None` for spheres.
    pub(super) templates: Option<Vec<ClumpTemplate>>,
}

impl<F: Float> Specimen<F> {
    /// Spheres of `material`. Each run starts from a copy of `world`, which gives the laws, the
    /// precision, the integrator and the time step. It must be empty, three-dimensional and without
    /// gravity or periodic axes: those belong to the experiment.
    pub fn new(world: World<F>, material: Material, sizes: Sizes) -> Self {
        Self { world, material, sizes, templates: None }
    }

    /// Makes the grains clumps, as [`Packing::clumps`] does.
    #[must_use]
    pub fn clumps(self, templates: &[ClumpTemplate]) -> Self {
        Self { templates: Some(templates.to_vec()), ..self }
    }

    /// A copy whose material has another value of one property.
    #[must_use]
    pub fn with(&self, property: Property, value: f64) -> Self {
        Self { material: self.material.clone().with(property, value), ..self.clone() }
    }

    /// An empty world that knows the material.
    pub(super) fn bench(&self) -> Result<(World<F>, MaterialId)> {
        let mut world = self.world.clone();
        let faults = [
            (world.particle_count() + world.walls().count() > 0, "it has grains or walls"),
            (world.dimensions() != Dimensions::Three, "it is planar"),
            (world.gravity().iter().any(|&part| part != F::ZERO), "it has gravity"),
            (Axis::ALL.iter().any(|&axis| world.domain().period(axis).is_some()), "it is periodic"),
        ];
        if let Some((_, fault)) = faults.iter().find(|(holds, _)| *holds) {
            let cause = format!("{fault}, but an experiment sets up its own space");
            return Err(Error::invalid_input("a specimen's world", cause));
        }
        if self.templates.as_ref().is_some_and(Vec::is_empty) {
            return Err(Error::invalid_input("the list of clump templates", "it is empty"));
        }
        let material = world.add_material(self.material.clone())?;
        Ok((world, material))
    }

    pub(super) fn density(&self) -> Result<f64> {
        self.material.require(Property::DENSITY)
    }

    /// The diameter of the sphere with a grain's mean volume.
    pub(super) fn diameter(&self) -> Result<f64> {
        let cubes = self.sizes.sample(SAMPLE, 0)?.into_iter().map(|size| size.powi(3));
        Ok((cubes.sum::<f64>() / SAMPLE as f64).cbrt())
    }

    /// The greatest length of a large grain.
    pub(super) fn length(&self) -> Result<f64> {
        let elongation =
            |shape: &ClumpTemplate| 2.0 * shape.bounding_radius() / shape.equivalent_diameter();
        let elongation = self.templates.iter().flatten().map(elongation).fold(1.0, f64::max);
        Ok(elongation * self.sizes.sample(SAMPLE, 0)?.into_iter().fold(0.0, f64::max))
    }

    /// Places `amount` of grains, apart from each other, in the region that `vessel` makes for a
    /// volume, and returns that region.
    pub(super) fn place(
        &self,
        (world, material): (&mut World<F>, MaterialId),
        amount: Amount,
        seed: u64,
        vessel: impl Fn(f64) -> Result<Region>,
    ) -> Result<Region> {
        self.place_with((world, material), amount, seed, &|_, volume| vessel(volume))
    }

    /// As [`place`](Self::place), in a periodic cube.
    pub(super) fn place_in_cell(
        &self,
        bench: (&mut World<F>, MaterialId),
        amount: Amount,
        seed: u64,
    ) -> Result<Region> {
        self.place_with(bench, amount, seed, &|world, volume| {
            world.set_cell(
                [0.0; 3],
                &[0, 1, 2].map(|axis| crate::Vector3::ith(axis, volume.cbrt())),
            )?;
            Region::cuboid([0.0; 3], [volume.cbrt(); 3])
        })
    }

    fn place_with(
        &self,
        (world, material): (&mut World<F>, MaterialId),
        amount: Amount,
        seed: u64,
        vessel: &dyn Fn(&mut World<F>, f64) -> Result<Region>,
    ) -> Result<Region> {
        let solid = match amount {
            Amount::Count(count) => {
                let most = Packing::MAX_GRAINS as f64;
                let count = within("the number of grains", count as f64, 1.0, most)?;
                count * PI / 6.0 * self.diameter()?.powi(3)
            }
            Amount::Mass(mass) => positive("the specimen's mass", mass)? / self.density()?,
            Amount::SolidFraction(_) => {
                let cause = "give a count or a mass; the solid fraction is a result";
                return Err(Error::invalid_input("the amount of a specimen", cause));
            }
        };
        let mut fill = |fraction: f64| {
            let region = vessel(world, solid / fraction)?;
            let mut packing = Packing::dense(region.clone(), self.sizes.clone(), material, amount);
            if let Some(templates) = &self.templates {
                packing = packing.clumps(templates);
            }
            world.fill(&packing.seed(seed)).and(Ok(region))
        };
        let mut outcome = fill(FRACTIONS[0]);
        for &fraction in &FRACTIONS[1..] {
            if matches!(outcome, Err(Error::TargetNotReached { .. })) {
                outcome = fill(fraction);
            }
        }
        outcome
    }
}

/// A rigid material for the apparatus. Without a `friction` it takes the grains'. With zero, it
/// does not resist rolling either.
pub(super) fn wall_material<F: Float>(
    world: &mut World<F>,
    grains: MaterialId,
    friction: Option<f64>,
) -> Result<MaterialId> {
    let wall = world.add_material(Material::rigid("the apparatus"))?;
    if let Some(friction) = friction {
        world.set_pair(grains, wall, Property::FRICTION, friction)?;
    }
    if friction == Some(0.0) {
        world.set_pair(grains, wall, Property::ROLLING_FRICTION, 0.0)?;
        world.set_pair(grains, wall, Property::ROLLING_ANGLE, 0.0)?;
    }
    Ok(wall)
}

/// An upright cylinder on the plane `z = 0` that holds `volume`, and at least a grain's `length`.
pub(super) fn column(radius: f64, volume: f64, length: f64) -> Result<Region> {
    let height = volume / (PI * radius * radius) + length;
    Region::cylinder([0.0; 3], [0.0, 0.0, height], radius)
}

/// Refuses a vessel that is narrower than `count` grains of this `length`.
pub(super) fn wide_enough(name: &str, width: f64, count: f64, length: f64) -> Result<f64> {
    if positive(name, width)? < count * length {
        let requirement = format!("at least {:.3e} m, or {count} large grains", count * length);
        return Err(Error::invalid_value(name, width, requirement));
    }
    Ok(width)
}
