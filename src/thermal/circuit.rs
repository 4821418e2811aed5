//! The flows of heat into each grain, and one step of forward Euler under them.

use super::stepping::{PENDING, SOURCE, spec};
use super::tile::{CONDUCTANCE, FLOW};
use crate::engine::body::Leaders;
use crate::engine::contact::Tallies;
use crate::engine::parallel::{Blocks, Chunks};
use crate::engine::scene::Scene;
use crate::error::is_kelvin;
use crate::thermal::HeatBalance;
use crate::{Float, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Free,
    Held,
    /// A ghost, or a member of a clump for which another stands.
    Passive,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    Node(usize),
    /// Something at a fixed temperature.
    Outside(f64),
}

/// A way for heat that the tiles do not find.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    pub slot: usize,
    pub other: End,
    pub radiates: bool,
    /// In W/K, or W/K⁴ for radiation.
    pub coefficient: f64,
}

/// Everything is by slot. A clump's first member stands for it.
#[derive(Clone, Debug, Default)]
pub(super) struct Circuit {
    pub leaders: Leaders,
    pub roles: Vec<Role>,
    /// In J/K.
    pub capacities: Vec<f64>,
    /// Each sphere's own surface times the coefficient of convection, in W/K. Empty without that.
    pub films: Vec<f64>,
    pub fluid: f64,
    pub paths: Vec<Path>,
    /// The net flow in W, and the sum of the conductances in W/K.
    flows: Vec<f64>,
    slopes: Vec<f64>,
    /// What [`try_step`](Self::try_step) found.
    next_temperatures: Vec<f64>,
    next_pending: Vec<f64>,
}

/// What a step would do.
#[derive(Clone, Copy, Default)]
pub(super) struct Trial {
    /// The inverse of the stability limit.
    pub rate: f64,
    /// The heat that held grains would give off.
    pub shed: f64,
    /// A slot whose temperature would be impossible.
    pub spoiled: Option<usize>,
}

/// The sums of the contacts, and the places there of the flow and the conductance.
pub(super) type Conducted<'a, F> = (Tallies<'a, F>, [usize; 2]);

impl Circuit {
    /// Finds the flows at the present temperatures. Returns the power from each source outside.
    pub fn find_flows<F: Float>(
        &mut self,
        scene: &Scene<F>,
        conducted: Option<Conducted<'_, F>>,
    ) -> HeatBalance {
        let (bodies, blocks) = (&scene.bodies, Blocks::new(scene.bodies.len()));
        let (sources, films, fluid) = (bodies.values.numbers(SOURCE.1), &self.films, self.fluid);
        let temperature = |slot| bodies.temperatures.get(slot).as_f64();
        let find = |block, (flows, slopes): (Chunks<'_, f64>, Chunks<'_, f64>)| {
            let (flows, slopes, own) = (flows.items, slopes.items, blocks.range(block));
            flows.fill(0.0);
            slopes.fill(0.0);
            if let Some((tallies, words)) = conducted {
                tallies.add_to(block, words[FLOW], flows);
                tallies.add_to(block, words[CONDUCTANCE], slopes);
            }
            let (mut supplied, mut convected) = (0.0, 0.0);
            for (place, slot) in own.enumerate().take(sources.len().max(films.len())) {
                if !bodies.is_ghost(slot) {
                    let [source, film] =
                        [sources, films].map(|it| it.get(slot).copied().unwrap_or(0.0));
                    let convection = film * (fluid - temperature(slot));
                    (flows[place], slopes[place]) =
                        (flows[place] + source + convection, slopes[place] + film);
                    (supplied, convected) = (supplied + source, convected + convection);
                }
            }
            [supplied, convected]
        };
        self.flows.resize(bodies.len(), 0.0);
        self.slopes.resize(bodies.len(), 0.0);
        let columns = (blocks.per_slot(&mut self.flows), blocks.per_slot(&mut self.slopes));
        let [sources, convection] =
            scene
                .threads
                .traverse(true, blocks.count, columns, find, |a, b| [a[0] + b[0], a[1] + b[1]]);
        let mut power = HeatBalance { sources, convection, ..HeatBalance::default() };
        if let Some((tallies, words)) = conducted {
            let into_walls = tallies.walls().filter(|sum| sum.word == words[FLOW]);
            power.held -= into_walls.map(|sum| sum.amount).sum::<f64>();
        }
        for &Path { slot, other, radiates, coefficient } in &self.paths {
            let here = temperature(slot);
            let there = match other {
                End::Node(other) => temperature(other),
                End::Outside(temperature) => temperature,
            };
            let (secant, steepest) = match radiates {
                true => {
                    ((here * here + there * there) * (here + there), 4.0 * here.max(there).powi(3))
                }
                false => (1.0, 1.0),
            };
            let (flow, slope) = (coefficient * secant * (there - here), coefficient * steepest);
            self.flows[slot] += flow;
            self.slopes[slot] += slope;
            match other {
                End::Node(other) => {
                    self.flows[other] -= flow;
                    self.slopes[other] += slope;
                }
                End::Outside(_) if radiates => power.radiation += flow,
                End::Outside(_) => power.held += flow,
            }
        }
        self.leaders.pool(&mut self.flows);
        self.leaders.pool(&mut self.slopes);
        power
    }

    /// Works out a step of `duration` under the flows that were found, and changes nothing.
    pub fn try_step<F: Float>(&mut self, scene: &Scene<F>, duration: f64) -> Trial {
        let (bodies, blocks) = (&scene.bodies, Blocks::new(scene.bodies.len()));
        let Self { roles, capacities, flows, slopes, next_temperatures, next_pending, .. } = self;
        let pending = bodies.values.numbers(PENDING.1);
        let step = |block, (temperatures, left): (Chunks<'_, f64>, Chunks<'_, f64>)| {
            let mut trial = Trial::default();
            for (slot, (temperature, left)) in
                blocks.range(block).zip(temperatures.items.iter_mut().zip(left.items))
            {
                let start = bodies.temperatures.get(slot).as_f64();
                let gained = pending.get(slot).copied().unwrap_or(0.0) + flows[slot] * duration;
                (*temperature, *left) = (start, 0.0);
                match roles[slot] {
                    Role::Free => {
                        let inverse = 1.0 / capacities[slot];
                        *temperature = F::of(start + gained * inverse).as_f64();
                        // Heat that is too little for the world's precision waits until it is not.
                        *left = gained - (*temperature - start) * capacities[slot];
                        trial.rate = trial.rate.at_least(slopes[slot] * inverse);
                        if !is_kelvin(*temperature) {
                            trial.spoiled.get_or_insert(slot);
                        }
                    }
                    Role::Held => trial.shed += gained,
                    Role::Passive => {}
                }
            }
            trial
        };
        next_temperatures.resize(bodies.len(), 0.0);
        next_pending.resize(bodies.len(), 0.0);
        let columns = (blocks.per_slot(next_temperatures), blocks.per_slot(next_pending));
        scene.threads.map_reduce(blocks.count, columns, step, |a, b| Trial {
            rate: a.rate.at_least(b.rate),
            shed: a.shed + b.shed,
            spoiled: a.spoiled.or(b.spoiled),
        })
    }

    /// Takes the step that was last tried, unless that is `spoiled`.
    pub fn accept<F: Float>(&mut self, scene: &mut Scene<F>, spoiled: Option<usize>) -> Result<()> {
        if let Some(slot) = spoiled {
            let temperature = self.next_temperatures[slot];
            return Err(
                scene.unstable(slot, format!("would reach a temperature of {temperature:e} K"))
            );
        }
        let (slots, bodies) = (scene.bodies.len(), &mut scene.bodies);
        self.leaders.spread(&mut self.next_temperatures);
        let temperatures = bodies.temperatures.enable(slots).iter_mut();
        temperatures.zip(&self.next_temperatures).for_each(|(now, &next)| *now = F::of(next));
        std::mem::swap(bodies.values.enable_numbers(&spec(PENDING), slots), &mut self.next_pending);
        Ok(())
    }
}
