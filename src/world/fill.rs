use std::f64::consts::PI;

use nalgebra::Vector3;

use super::World;
use crate::float::widen;
use crate::geometry::Aabb;
use crate::packing::{
    Addition, Amount, Candidate, Filled, Job, Method, NewGrain, Obstacles, Packing, Space,
    shortfall, sort_largest_first,
};
use crate::precompiled::precompiled;
use crate::{Error, Float, ParticleId, Result};

/// The thickness of a layer as it is added, in lengths of the largest grain, and its solid fraction.
const LAYER: f64 = 3.0;
const LAYER_FRACTION: f64 = 0.25;
const THROWS: u64 = 2000;

/// # Packings
impl<F: Float> World<F> {
    /// Adds a packing, clear of the grains and walls that are there and of their periodic images.
    ///
    /// If the amount does not fit, [`Error::TargetNotReached`] says how much did. After any error
    /// the world is as it was.
    pub fn fill(&mut self, packing: &Packing) -> Result<Filled> {
        precompiled!(|world: &mut World<F>, packing: &Packing| -> Result<Filled> {
            world.add_packing(packing)
        })(self, packing)
    }

    fn add_packing(&mut self, packing: &Packing) -> Result<Filled> {
        let scene = &self.dynamics.scene;
        if scene.bodies.others_hold_some {
            return Err(Error::unsupported(
                "a packing in a distributed world that already has grains",
            ));
        }
        let mut job = Job::new(packing, scene)?;
        let mut filled = Filled::default();
        let mut method = packing.method;
        if let (true, Method::Random(amount) | Method::Dense(amount) | Method::Layered(amount)) =
            (packing.tops_up, &mut method)
        {
            match self.lack(&job.space, *amount)? {
                Some(lack) => *amount = lack,
                None => return Ok(filled),
            }
        }
        let grains = match method {
            Method::Random(amount) if packing.may_fall_short => {
                job.fit_most(scene, amount, false)?
            }
            Method::Dense(amount) if packing.may_fall_short => job.fit_most(scene, amount, true)?,
            Method::Random(amount) => job.add_at_random(scene, amount)?,
            Method::Dense(amount) => job.densify(scene, amount)?,
            Method::Lattice(lattice) => match job.lay_out(scene, lattice) {
                Err(Error::TargetNotReached { .. })
                    if packing.may_fall_short || packing.tops_up =>
                {
                    Vec::new()
                }
                outcome => outcome?,
            },
            Method::Layered(amount) => {
                let mut trial = self.clone();
                match trial.deposit(&mut job, amount, &mut filled) {
                    Err(Error::TargetNotReached { .. }) if packing.may_fall_short => {}
                    outcome => outcome?,
                }
                *self = trial;
                return Ok(filled);
            }
        };
        self.insert_grains(&job.space, &grains, &mut filled)?;
        Ok(filled)
    }

    /// What the grains in a space leave of `amount`, unless that is less than half the smallest grain.
    fn lack(&self, space: &Space<'_>, amount: Amount) -> Result<Option<Amount>> {
        let (scene, bodies) = (&self.dynamics.scene, &self.dynamics.scene.bodies);
        let (middle, mut held) = (space.bounds.center(), 0.0);
        let mut count = |center: Vector3<F>, slot: usize| {
            if space.region.contains(middle + scene.domain.separation(middle, widen(center))) {
                let radius = bodies.body_radius(slot).as_f64();
                let room = if space.supply.axes() == 2 {
                    PI * radius * radius
                } else {
                    scene.dimensions.volume(radius)
                };
                held += match amount {
                    Amount::Count(_) => 1.0,
                    Amount::Mass(_) => 1.0 / bodies.velocities[slot].w().as_f64().abs(),
                    Amount::SolidFraction(_) => room / space.room,
                };
            }
        };
        for slot in bodies.slots_by_handle().filter(|&slot| !bodies.is_member(slot)) {
            count(bodies.balls[slot].center(), slot);
        }
        for clump in self.clumps() {
            count(clump.position(), bodies.slot(clump.members()[0])?);
        }
        let lack = amount.target()? - held;
        let is_met = space.supply.extremes().all(|grain| lack < 0.5 * amount.share(space, &grain));
        Ok((!is_met).then_some(match amount {
            Amount::Count(_) => Amount::Count(lack as usize),
            Amount::Mass(_) => Amount::Mass(lack),
            Amount::SolidFraction(_) => Amount::SolidFraction(lack),
        }))
    }

    /// Inserts all the grains or none, and adds them to `filled`.
    pub(super) fn insert_grains(
        &mut self,
        space: &Space<'_>,
        grains: &[Candidate],
        filled: &mut Filled,
    ) -> Result<()> {
        let (mut spheres, mut clumps) = (Vec::new(), Vec::new());
        for grain in grains {
            match space.supply.describe(grain, space.domain.wrap(grain.position)) {
                NewGrain::Sphere(sphere) => spheres.push(sphere),
                NewGrain::Clump(clump) => clumps.push(clump),
            }
        }
        if !clumps.is_empty() {
            let bodies =
                spheres.iter().map(|&sphere| self.to_body(sphere)).collect::<Result<Vec<_>>>()?;
            self.dynamics.admit(&bodies)?;
            for id in self.insert_clumps(clumps)? {
                filled.particles.extend(self.clump(id)?.members());
                filled.clumps.push(id);
            }
        }
        filled.particles.extend(self.insert_all(spheres)?);
        for grain in grains {
            filled.mass += space.supply.mass(grain);
            filled.solid_fraction += space.supply.room(grain) / space.room;
        }
        Ok(())
    }

    fn deposit(&mut self, job: &mut Job<'_>, amount: Amount, filled: &mut Filled) -> Result<()> {
        let gravity = widen(self.gravity());
        if gravity.norm() == 0.0 {
            return Err(Error::invalid_input("a layered packing", "the world has no gravity"));
        }
        let (mut grains, is_all) = job.draw(amount)?;
        job.random.shuffle(&mut grains);
        let up = Upward { axis: gravity.iamax(), sign: -gravity[gravity.iamax()].signum() };
        let (bottom, top) = up.span(&job.space.bounds);
        let length = 2.0 * (job.space.supply.longest_reach() + job.space.padding);
        let (mut base, mut done) = (bottom, 0);
        // Steps over a blocked stretch, of which there are at most a thousand.
        let stride = length.max(1e-3 * (top - bottom));
        while done < grains.len() && base < top {
            let slab = (base, base + LAYER * length);
            let placed = self.place_layer(job, &mut grains[done..], up, slab);
            if placed == 0 {
                base += stride;
                continue;
            }
            self.insert_grains(&job.space, &grains[done..][..placed], filled)?;
            done += placed;
            self.settle_bed(&filled.particles, length, done == grains.len())?;
            let bed = filled.particles.iter().filter_map(|&id| self.particle(id).ok());
            let (lowest, highest) =
                up.span(&Aabb::around(bed.map(|grain| widen(grain.position()))));
            if lowest < bottom - length {
                let cause = "grains fell out of the bottom of the region; add walls that hold them";
                return Err(Error::invalid_input("a layered packing", cause));
            }
            base = highest.min(top - LAYER * length).max(bottom);
        }
        if done < grains.len() || !is_all {
            return Err(shortfall(amount, job.total(amount, &grains[..done])));
        }
        Ok(())
    }

    /// Places the first of `grains` with their centres between two heights, and counts them.
    fn place_layer(
        &self,
        job: &mut Job<'_>,
        grains: &mut [Candidate],
        up: Upward,
        (low, high): (f64, f64),
    ) -> usize {
        let Job { space, random } = job;
        let mut room = LAYER_FRACTION * space.room * (high - low) / space.bounds.size()[up.axis];
        let has_room = |grain: &&Candidate| {
            let had_room = room > 0.0;
            room -= space.supply.room(grain);
            had_room
        };
        let count = grains.iter().take_while(has_room).count();
        sort_largest_first(&mut grains[..count]);
        let obstacles = Obstacles::new(&self.dynamics.scene, space);
        let mut addition = Addition::new(space, &obstacles);
        let narrow = |range| up.cut(range, low, high);
        let is_stuck = |grain| !addition.place(grain, THROWS, random, narrow);
        grains[..count].iter_mut().position(is_stuck).unwrap_or(count)
    }

    /// Runs until the bed's mean square speed is a small share of `g length`. Grains can roll or be
    /// shaken for ever, so the wait has an end.
    fn settle_bed(&mut self, bed: &[ParticleId], length: f64, is_last: bool) -> Result<()> {
        let gravity = widen(self.gravity()).norm();
        let (share, waits) = if is_last { (1e-5, 100) } else { (1e-2, 10) };
        let fall_time = (2.0 * length / gravity).sqrt();
        self.run_for(LAYER.sqrt() * fall_time)?;
        for _ in 0..waits {
            self.run_for(fall_time)?;
            let excess = bed.iter().filter_map(|&id| self.particle(id).ok()).map(|grain| {
                let square = widen(grain.velocity()).norm_squared();
                grain.mass().as_f64() * (square - share * gravity * length)
            });
            if excess.sum::<f64>() <= 0.0 {
                break;
            }
        }
        Ok(())
    }
}

/// The direction along an axis in which heights rise.
#[derive(Clone, Copy)]
struct Upward {
    axis: usize,
    sign: f64,
}

impl Upward {
    /// The lowest and the highest height in a box.
    fn span(self, bounds: &Aabb) -> (f64, f64) {
        self.flip(bounds.min()[self.axis], bounds.max()[self.axis])
    }

    /// The part of a box between two heights.
    fn cut(self, bounds: Aabb, low: f64, high: f64) -> Aabb {
        let (mut min, mut max, (low, high)) = (bounds.min(), bounds.max(), self.flip(low, high));
        (min[self.axis], max[self.axis]) = (min[self.axis].max(low), max[self.axis].min(high));
        Aabb::new(min, max)
    }

    fn flip(self, low: f64, high: f64) -> (f64, f64) {
        if self.sign > 0.0 { (low, high) } else { (-high, -low) }
    }
}
