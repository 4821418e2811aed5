//! An inlet at work.

use serde::{Deserialize, Serialize};

use super::{Inlet, Rate, check_interval};
use crate::engine::scene::Scene;
use crate::error::{LARGEST_COUNT, direction, non_negative, positive, saved};
use crate::geometry::{Region, prism};
use crate::packing::{Candidate, Obstacles, Random, Space, Supply, sort_largest_first};
use crate::{Error, Float, Result};

/// Shares of the region: a batch this large is due at once, and none is larger than that.
const URGENT: f64 = 0.1;
const FULLEST: f64 = 0.3;
/// Of the region past a face, in lengths of the longest grain.
const DEPTH: f64 = 3.0;
/// In spheres.
const MAX_BATCH: usize = 1_000_000;
/// Each round doubles the candidates for a grain, up to this many.
const MOST_CANDIDATES: usize = 64;
const MAX_ROUND: usize = 1 << 20;
const THROWS_TO_FIT: usize = 100_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Feeder {
    pub inlet: Inlet,
    pub random: Random,
    pub start: f64,
    /// Grains that were drawn but have found no room yet.
    pub waiting: Vec<Candidate>,
    /// Of all grains drawn, in the units of the rate and of the limit.
    pub drawn: f64,
    pub toward_limit: f64,
    pub has_drawn_all: bool,
    /// An urgent batch, in the unit of the rate.
    pub urgent: f64,
    pub count: u64,
    pub mass: f64,
    pub backlog: f64,
    pub is_finished: bool,
}

impl Inlet {
    /// With the region just past its face, if it has one.
    pub(crate) fn behind_face<F: Float>(mut self, scene: &Scene<F>) -> Result<Self> {
        if let Some(face) = self.face.take() {
            let along = direction("the velocity through an inlet's face", self.stock.velocity)?;
            let depth = DEPTH * 2.0 * Supply::new(&self.stock, scene)?.longest_reach();
            self.region = Region::mesh(prism(&face, along, depth)?);
        }
        Ok(self)
    }

    pub(crate) fn space<F: Float>(&self, scene: &Scene<F>) -> Result<Space<'_>> {
        Space::new(&self.region, Supply::new(&self.stock, scene)?, 0.0, scene)
    }
}

impl Rate {
    fn per_second(self) -> f64 {
        let (Self::Count(rate) | Self::Mass(rate)) = self;
        rate
    }

    fn share(self, supply: &Supply, grain: &Candidate) -> f64 {
        match self {
            Self::Count(_) => 1.0,
            Self::Mass(_) => supply.mass(grain),
        }
    }
}

impl Feeder {
    /// Inlets with one seed differ by their `stream`.
    pub fn new<F: Float>(inlet: Inlet, scene: &Scene<F>, stream: u64) -> Result<Self> {
        check_interval(inlet.interval)?;
        positive("an inlet's rate", inlet.rate.per_second())?;
        let is_finished = inlet.limit.map(|limit| limit.target()).transpose()? == Some(0.0);
        let (space, mut random) = (inlet.space(scene)?, Random::new(inlet.seed, !stream));
        for mut grain in space.supply.extremes() {
            let mut fits = || {
                space.throw(&mut grain, &mut random);
                space.holds(&grain)
            };
            if !(0..THROWS_TO_FIT).any(|_| fits()) {
                let cause = format!("a grain of {:?} m does not fit in its region", grain.diameter);
                return Err(Error::invalid_input("inlet", cause));
            }
        }
        let sample: Vec<_> = (0..256).map(|_| space.supply.draw(&mut random)).collect();
        let share: f64 = sample.iter().map(|each| inlet.rate.share(&space.supply, each)).sum();
        let room: f64 = sample.iter().map(|each| space.supply.room(each)).sum();
        let urgent = non_negative("an inlet's capacity", URGENT * space.room * share / room)?;
        Ok(Self {
            inlet,
            random,
            start: scene.time,
            waiting: Vec::new(),
            drawn: 0.0,
            toward_limit: 0.0,
            has_drawn_all: is_finished,
            urgent,
            count: 0,
            mass: 0.0,
            backlog: 0.0,
            is_finished,
        })
    }

    pub fn check_saved<F: Float>(&self, scene: &Scene<F>) -> Result<()> {
        check_interval(self.inlet.interval)?;
        positive("an inlet's rate", self.inlet.rate.per_second())?;
        self.inlet.limit.map(|limit| limit.target()).transpose()?;
        let totals =
            self.start + self.drawn + self.toward_limit + self.urgent + self.mass + self.backlog;
        saved(
            self.count <= LARGEST_COUNT && totals.is_finite(),
            "an inlet's totals are impossible",
        )?;
        let extremes: Vec<_> = self.inlet.space(scene)?.supply.extremes().collect();
        let could_be_drawn = |grain: &Candidate| {
            let ends = extremes.chunks(2).nth(grain.shape);
            // The slack is for another platform's maths library.
            ends.is_some_and(|ends| {
                (0.999 * ends[0].diameter..=1.001 * ends[1].diameter).contains(&grain.diameter)
            })
        };
        saved(
            self.waiting.len() <= MAX_BATCH && self.waiting.iter().all(could_be_drawn),
            "an inlet holds a grain that it cannot have drawn",
        )
    }

    fn owed(&self, time: f64) -> f64 {
        self.inlet.rate.per_second() * (time - self.start)
    }

    #[inline]
    pub fn is_due(&self, time: f64, steps: u64, is_world_empty: bool) -> bool {
        let (ahead, is_crowded) = (self.drawn - self.owed(time), !self.waiting.is_empty());
        if self.is_finished || ahead > 0.0 && !is_crowded {
            return false;
        }
        // A batch costs an empty world nothing.
        let is_urgent = is_world_empty || self.drawn == 0.0 || -ahead >= self.urgent;
        steps.is_multiple_of(self.inlet.interval) || is_urgent && !is_crowded
    }

    /// Draws what is owed at `time`, and returns the grains that found room.
    ///
    /// The numbers drawn depend on the world only through the verdicts on whole rounds of candidates.
    pub fn next_batch(
        &mut self,
        space: &Space<'_>,
        obstacles: &Obstacles<'_>,
        time: f64,
        consult: impl Fn(&mut [bool]) -> Result<()>,
    ) -> Result<Vec<Candidate>> {
        self.top_up(space, time);
        let (mut batch, mut placed, mut each) = (Vec::new(), space.empty_grid(), 1);
        while !self.waiting.is_empty() {
            let mut candidates = Vec::with_capacity(each * self.waiting.len());
            for mut grain in self.waiting.iter().flat_map(|&grain| std::iter::repeat_n(grain, each))
            {
                space.throw(&mut grain, &mut self.random);
                candidates.push(grain);
            }
            let mut blocked = obstacles.verdicts(space, &candidates);
            consult(&mut blocked)?;
            let before = batch.len();
            self.waiting.clear();
            for (candidates, blocked) in candidates.chunks(each).zip(blocked.chunks(each)) {
                let is_free = |&(grain, &is_blocked): &(&Candidate, &bool)| {
                    !is_blocked
                        && space.balls(grain).all(|ball| !placed.overlaps(ball))
                        && space.holds(grain)
                };
                match candidates.iter().zip(blocked).find(is_free) {
                    Some((grain, _)) => {
                        space.balls(grain).for_each(|ball| placed.insert(ball));
                        batch.push(*grain);
                    }
                    None => self.waiting.push(candidates[0]),
                }
            }
            let is_hopeless = batch.len() == before && candidates.len() >= 1000;
            if each == MOST_CANDIDATES || is_hopeless || 2 * each * self.waiting.len() > MAX_ROUND {
                break;
            }
            each *= 2;
        }
        self.record(&space.supply, &batch, time);
        Ok(batch)
    }

    fn top_up(&mut self, space: &Space<'_>, time: f64) {
        let supply = &space.supply;
        let mut room: f64 = self.waiting.iter().map(|grain| supply.room(grain)).sum();
        while !self.has_drawn_all
            && self.drawn <= self.owed(time)
            && room < FULLEST * space.room
            && self.waiting.len() < MAX_BATCH / supply.most_members()
        {
            let grain = supply.draw(&mut self.random);
            if let Some(limit) = self.inlet.limit {
                let (share, target) = (limit.share(space, &grain), limit.value());
                self.has_drawn_all = self.toward_limit + share >= target;
                if self.toward_limit + 0.5 * share > target {
                    break;
                }
                self.toward_limit += share;
            }
            self.drawn += self.inlet.rate.share(supply, &grain);
            room += supply.room(&grain);
            self.waiting.push(grain);
        }
        sort_largest_first(&mut self.waiting);
    }

    fn record(&mut self, supply: &Supply, batch: &[Candidate], time: f64) {
        self.count += batch.len() as u64;
        self.mass += batch.iter().map(|grain| supply.mass(grain)).sum::<f64>();
        self.is_finished = self.has_drawn_all && self.waiting.is_empty();
        let undrawn =
            if self.has_drawn_all { 0.0 } else { (self.owed(time) - self.drawn).max(0.0) };
        let share = |grain| self.inlet.rate.share(supply, grain);
        self.backlog = undrawn + self.waiting.iter().map(share).sum::<f64>();
    }
}
