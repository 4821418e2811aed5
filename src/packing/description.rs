use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::{
    Addition, Candidate, GrainSpec, Ingredient, Lattice, Obstacles, Random, Sizes, Space, Supply,
    check_closed, dense, sort_largest_first,
};
use crate::clump::ClumpTemplate;
use crate::engine::scene::Scene;
use crate::error::{at_most, non_negative, within};
use crate::geometry::Region;
use crate::{ClumpId, Error, Float, MaterialId, ParticleId, Result, WallId};

/// How much to add. A mass or a solid fraction is met to within half a grain.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Amount {
    /// A number of grains. A clump counts as one.
    Count(usize),
    /// A mass, in kg.
    Mass(f64),
    /// The volume of the new grains over that of the region; in two dimensions, their areas.
    SolidFraction(f64),
}

impl Amount {
    pub(crate) fn value(self) -> f64 {
        match self {
            Self::Count(count) => count as f64,
            Self::Mass(value) | Self::SolidFraction(value) => value,
        }
    }

    /// The value, if it makes sense.
    pub(crate) fn target(self) -> Result<f64> {
        match self {
            Self::Count(count) => Ok(count as f64),
            Self::Mass(mass) => non_negative("the mass to add", mass),
            Self::SolidFraction(fraction) => within("the solid fraction", fraction, 0.0, 1.0),
        }
    }

    /// What one grain adds toward the target.
    pub(crate) fn share(self, space: &Space<'_>, grain: &Candidate) -> f64 {
        match self {
            Self::Count(_) => 1.0,
            Self::Mass(_) => space.supply.mass(grain),
            Self::SolidFraction(_) => space.supply.room(grain) / space.room,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Method {
    Random(Amount),
    Dense(Amount),
    Layered(Amount),
    Lattice(Lattice),
}

/// The description of many grains in a region, to pass to [`World::fill`](crate::World::fill).
///
/// Each grain lies wholly in the region, except that it may cross the faces of a box that spans a
/// whole period. The same packing in the same world gives the same grains.
#[derive(Clone, Debug, PartialEq)]
pub struct Packing {
    region: Region,
    pub(crate) stock: GrainSpec,
    pub(crate) method: Method,
    clearance: f64,
    seed: u64,
    pub(crate) may_fall_short: bool,
    pub(crate) tops_up: bool,
}

impl Packing {
    /// The most grains in one packing. A clump counts once for each of its spheres.
    pub const MAX_GRAINS: usize = 50_000_000;

    /// Random sequential addition, largest grains first. It is the quickest way to a loose cloud:
    /// equal spheres reach a solid fraction of about 0.32, equal discs 0.5, and wide gradings more.
    pub fn random(region: Region, sizes: Sizes, material: MaterialId, amount: Amount) -> Self {
        Self::new(region, sizes, material, Method::Random(amount))
    }

    /// A random packing up to nearly the jamming point: about 0.62 for equal spheres, more for
    /// mixed sizes, and less between close walls. The grains are pushed apart geometrically, so they
    /// carry no force and the world's time stands still.
    pub fn dense(region: Region, sizes: Sizes, material: MaterialId, amount: Amount) -> Self {
        Self::new(region, sizes, material, Method::Dense(amount))
    }

    /// Deposition in layers: each is added at random just above the bed, and the world is run until
    /// it has settled. The bed has the structure and the forces that its contact law gives it.
    ///
    /// The world needs gravity, nearest to the axis that the layers are stacked along, and walls
    /// that hold the grains. Its time advances.
    pub fn layered(region: Region, sizes: Sizes, material: MaterialId, amount: Amount) -> Self {
        Self::new(region, sizes, material, Method::Layered(amount))
    }

    /// A grain on each free site of a lattice that starts in the lowest corner of the region's
    /// bounds. Neighbouring sites are as far apart as the largest grain and its clearance need.
    pub fn lattice(region: Region, sizes: Sizes, material: MaterialId, lattice: Lattice) -> Self {
        Self::new(region, sizes, material, Method::Lattice(lattice))
    }

    fn new(region: Region, sizes: Sizes, material: MaterialId, method: Method) -> Self {
        Self {
            region,
            stock: GrainSpec::new(sizes, material),
            method,
            clearance: 0.0,
            seed: 0,
            may_fall_short: false,
            tops_up: false,
        }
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

    /// Keeps a shell of this thickness free around each new grain, in m, so that two of them are
    /// at least twice as far apart.
    #[must_use]
    pub fn clearance(self, clearance: f64) -> Self {
        Self { clearance, ..self }
    }

    /// Adds as many as fit, in the same grading, where the whole amount does not. To fill a region,
    /// ask for a solid fraction of 1.
    #[must_use]
    pub fn or_as_many_as_fit(self) -> Self {
        Self { may_fall_short: true, ..self }
    }

    /// Counts the grains whose centres are in the region already, and adds only what the amount
    /// lacks. A lattice has no amount, and always fills the sites that are free.
    #[must_use]
    pub fn top_up(self) -> Self {
        Self { tops_up: true, ..self }
    }

    /// Chooses another random arrangement. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// What [`World::fill`](crate::World::fill) added.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filled {
    pub(crate) particles: Vec<ParticleId>,
    pub(crate) clumps: Vec<ClumpId>,
    pub(crate) mass: f64,
    pub(crate) solid_fraction: f64,
}

impl Filled {
    /// The new spheres, with the members of new clumps.
    pub fn particles(&self) -> &[ParticleId] {
        &self.particles
    }

    /// The new clumps.
    pub fn clumps(&self) -> &[ClumpId] {
        &self.clumps
    }

    /// Their mass, in kg.
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// Their volume over that of the region; in two dimensions, their areas.
    pub fn solid_fraction(&self) -> f64 {
        self.solid_fraction
    }
}

/// A packing that has been checked against a world.
pub(crate) struct Job<'a> {
    pub space: Space<'a>,
    pub random: Random,
}

impl<'a> Job<'a> {
    pub fn new<F: Float>(packing: &'a Packing, scene: &Scene<F>) -> Result<Self> {
        let clearance = non_negative("a packing's clearance", packing.clearance)?;
        check_closed(scene, &packing.stock.outside)?;
        let supply = Supply::new(&packing.stock, scene)?;
        // A second fill with the same numbers would aim every grain at one of the first.
        let random = Random::new(packing.seed, scene.bodies.len() as u64);
        Ok(Self { space: Space::new(&packing.region, supply, clearance, scene)?, random })
    }

    /// The grains of `amount`, and whether that is all of them: it stops once the region is solid.
    pub fn draw(&mut self, amount: Amount) -> Result<(Vec<Candidate>, bool)> {
        let (space, target) = (&self.space, amount.target()?);
        let (mean_room, mean_mass) = space.supply.mean_bounds();
        let at_least = match amount {
            Amount::Count(_) => target,
            Amount::Mass(_) => target / mean_mass,
            Amount::SolidFraction(_) => target * space.room / mean_room,
        };
        let limit = Packing::MAX_GRAINS / space.supply.most_members();
        let check = |count| at_most("the number of grains", count, limit);
        check(at_least.min(space.room / mean_room) as usize)?;
        let (mut grains, mut drawn, mut room) = (Vec::new(), 0.0, 0.0);
        loop {
            let grain = space.supply.draw(&mut self.random);
            let share = amount.share(space, &grain);
            // With nothing drawn, a grain too large for the region must fail, not be left out.
            let is_enough = drawn + 0.5 * share > target && (drawn > 0.0 || target == 0.0);
            if is_enough || room > space.room {
                return Ok((grains, is_enough));
            }
            (drawn, room) = (drawn + share, room + space.supply.room(&grain));
            grains.push(grain);
            check(grains.len())?;
        }
    }

    pub fn add_at_random<F: Float>(
        &mut self,
        scene: &Scene<F>,
        amount: Amount,
    ) -> Result<Vec<Candidate>> {
        let (mut grains, is_all) = self.draw(amount)?;
        sort_largest_first(&mut grains);
        let obstacles = Obstacles::new(scene, &self.space);
        let placed =
            Addition::new(&self.space, &obstacles).place_all(&mut grains, &mut self.random);
        if placed < grains.len() || !is_all {
            return Err(shortfall(amount, self.total(amount, &grains[..placed])));
        }
        Ok(grains)
    }

    pub fn densify<F: Float>(
        &mut self,
        scene: &Scene<F>,
        amount: Amount,
    ) -> Result<Vec<Candidate>> {
        let (mut grains, is_all) = self.draw(amount)?;
        let (obstacles, drawn) = (Obstacles::new(scene, &self.space), self.total(amount, &grains));
        match dense::arrange(&self.space, &obstacles, &mut grains, &mut self.random) {
            Ok(()) if is_all => Ok(grains),
            outcome => Err(shortfall(amount, drawn * outcome.err().unwrap_or(1.0))),
        }
    }

    /// The most of `amount` that can be placed, to within 1%. Any first part of the draws has the
    /// whole's grading, where the largest grains alone would not.
    pub fn fit_most<F: Float>(
        &mut self,
        scene: &Scene<F>,
        amount: Amount,
        is_dense: bool,
    ) -> Result<Vec<Candidate>> {
        let ((drawn, _), obstacles) = (self.draw(amount)?, Obstacles::new(scene, &self.space));
        let (mut best, mut count, mut too_many) = (Vec::new(), drawn.len(), drawn.len() + 1);
        while count > best.len() {
            let mut grains = drawn[..count].to_vec();
            // The share of them that may fit, if not all do.
            let outcome = if is_dense {
                dense::arrange(&self.space, &obstacles, &mut grains, &mut self.random)
            } else {
                sort_largest_first(&mut grains);
                let placed =
                    Addition::new(&self.space, &obstacles).place_all(&mut grains, &mut self.random);
                if placed == count { Ok(()) } else { Err(0.0) }
            };
            match outcome {
                Ok(()) => best = grains,
                Err(_) => too_many = count,
            }
            let guess = (0.995 * count as f64 * outcome.err().unwrap_or(0.0)) as usize;
            count = if guess > best.len() { guess } else { (best.len() + too_many) / 2 };
            if 100 * (too_many - best.len()) <= best.len() || is_dense && outcome.is_ok() {
                break;
            }
        }
        Ok(best)
    }

    pub fn lay_out<F: Float>(
        &mut self,
        scene: &Scene<F>,
        lattice: Lattice,
    ) -> Result<Vec<Candidate>> {
        lattice.arrange(&self.space, &Obstacles::new(scene, &self.space), &mut self.random)
    }

    /// How much the grains are, in the unit of `amount`.
    pub fn total(&self, amount: Amount, grains: &[Candidate]) -> f64 {
        grains.iter().fold(0.0, |total, grain| total + amount.share(&self.space, grain))
    }
}

pub(crate) fn shortfall(amount: Amount, reached: f64) -> Error {
    let (name, target, reached) = match amount {
        Amount::Count(count) => ("the number of grains", count as f64, reached.floor()),
        Amount::Mass(mass) => ("the mass in kg", mass, reached),
        Amount::SolidFraction(fraction) => ("the solid fraction", fraction, reached),
    };
    Error::TargetNotReached { name: name.into(), target, reached }
}
