//! Telling whether a fixed step has become unstable.
//!
//! An unstable mode reverses at every step, and grows. Neither that sign nor a bound is proof
//! alone: some laws chatter by design, and a mode that is beyond its limit may never be excited.
//! So a run is stopped only for a grain that shows the sign and is beyond the bound.

use nalgebra::Vector3;

use super::together;
use crate::engine::dynamics::Dynamics;
use crate::engine::parallel::{Blocks, Chunks};
use crate::float::widen;
use crate::{Error, Float, ParticleId, Result};

/// Reversals in a row, each larger than the last, that count against the limit of one contact,
/// which is exact, and against that of a whole body, which is cautious.
const GROWTHS: (u32, u32) = (2, 10);
/// Friction caps an unstable spin, which then reverses for ever. Reversals between these counts
/// show it if they do not fade.
const LASTING: (u32, u32) = (8, 32);
/// A swing is slight below this share of the grain's own speed.
const SLIGHT: f64 = 0.01;

#[derive(Clone, Debug, Default)]
pub(super) struct Watch {
    /// The step at which the traces were last brought up to date.
    step: u64,
    traces: Vec<Trace>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Trace {
    /// Slots move, and a trace of another grain starts afresh.
    id: Option<ParticleId>,
    /// Of the centre, and of the spinning surface.
    swings: [Swing; 2],
}

/// The recent history of the speed that a step's load gives. Its changes hide any steady load.
#[derive(Clone, Copy, Debug, Default)]
struct Swing {
    kick: Vector3<f64>,
    change: Vector3<f64>,
    reversals: u32,
    growths: u32,
    early_size: f64,
}

impl Swing {
    fn follow(&mut self, kick: Vector3<f64>) {
        let change = kick - self.kick;
        let has_reversed = change.dot(&self.change) < 0.0;
        let has_grown = has_reversed && change.norm_squared() > self.change.norm_squared();
        self.reversals = if has_reversed { self.reversals.saturating_add(1) } else { 0 };
        self.growths = if has_grown { self.growths + 1 } else { 0 };
        if self.reversals == LASTING.0 {
            self.early_size = change.norm();
        }
        (self.kick, self.change) = (kick, change);
    }

    fn is_lasting(&self) -> bool {
        self.reversals >= LASTING.1 && self.change.norm() > 0.9 * self.early_size
    }
}

/// The signs of instability, in the order of [`Suspects`].
#[derive(Clone, Copy)]
enum Sign {
    /// A hard push. If the step cannot hold its normal force, one step makes energy.
    Blow,
    Growth,
    LongGrowth,
    LastingSpin,
}

/// For each sign, how strongly the worst grain shows it, and that grain.
type Suspects = [Option<(f64, ParticleId)>; 4];

fn worse(a: Suspects, b: Suspects) -> Suspects {
    std::array::from_fn(|sign| if b[sign] > a[sign] { b[sign] } else { a[sign] })
}

impl<F: Float> Dynamics<F> {
    pub(super) fn watch_for_chatter(&mut self) -> Result<()> {
        self.settle()?;
        let step = self.progress.advanced;
        let signs = [Sign::Blow, Sign::Growth, Sign::LongGrowth, Sign::LastingSpin];
        for (sign, suspect) in signs.into_iter().zip(self.suspects(step)) {
            let Some((_, particle)) = suspect else { continue };
            let found = self.limits_of(self.scene.bodies.slot(particle)?);
            let (limit, symptom) = match sign {
                Sign::Blow => (found.normal, "is thrown back too hard"),
                Sign::Growth => (found.limits.single, "swings further at every step"),
                Sign::LongGrowth => (
                    together(found.limits.body, self.extension_limit()),
                    "shakes more at every step",
                ),
                Sign::LastingSpin => (found.turning, "reverses its spin at every step"),
            };
            if limit < step {
                let cause = format!(
                    "{symptom}: its contacts have become too deep or too many for the fixed time step of {step:.3e} s, and are stable below {limit:.3e} s; shorten the step, or let the world choose it"
                );
                return Err(Error::Unstable { particle, step: self.scene.steps, cause });
            }
        }
        Ok(())
    }

    fn suspects(&mut self, step: f64) -> Suspects {
        let (scene, bodies, watch) = (&self.scene, &self.scene.bodies, &mut self.pace.watch);
        if std::mem::replace(&mut watch.step, scene.steps) + 1 != scene.steps {
            watch.traces.clear();
        }
        watch.traces.resize(bodies.len(), Trace::default());
        let blocks = Blocks::new(bodies.len());
        let of_block = |block, traces: Chunks<'_, Trace>| {
            let mut worst = [None; 4];
            for (slot, trace) in blocks.range(block).zip(traces.items) {
                let (id, load, ball) = (bodies.ids[slot], bodies.loads[slot], bodies.balls[slot]);
                let (velocity, spin) = (bodies.velocities[slot], bodies.spins[slot]);
                let radius = ball.radius().as_f64();
                let kicks = [
                    widen(load.force.xyz()) * (velocity.w().as_f64().max(0.0) * step),
                    widen(load.torque.xyz()) * (spin.w().as_f64().max(0.0) * step * radius),
                ];
                if trace.id != Some(id) {
                    let swings = kicks.map(|kick| Swing { kick, ..Swing::default() });
                    *trace = Trace { id: Some(id), swings };
                }
                trace.swings.iter_mut().zip(kicks).for_each(|(swing, kick)| swing.follow(kick));
                if bodies.is_ghost(slot) || kicks == [Vector3::zeros(); 2] {
                    continue;
                }
                // Rounded positions make forces flicker, by no more than this.
                let noise = 30.0 * F::EPSILON.as_f64() * (widen(ball.center()).amax() + radius);
                let speed = widen(velocity.xyz()).amax() + widen(spin.xyz()).amax() * radius;
                let floor = (SLIGHT * speed).max(noise.max(1e-10 * radius) / step);
                let shown = |size: f64| (size > floor).then_some((size / radius, id));
                let blow = shown(kicks[0].amax());
                for (index, swing) in trace.swings.iter().enumerate() {
                    let signs = [
                        swing.growths >= GROWTHS.0,
                        swing.growths >= GROWTHS.1,
                        index == 1 && swing.is_lasting(),
                    ];
                    let [a, b, c] =
                        signs.map(|is_shown| shown(swing.change.amax()).filter(|_| is_shown));
                    worst = worse(worst, [blow, a, b, c]);
                }
            }
            worst
        };
        scene.threads.map_reduce(blocks.count, blocks.per_slot(&mut watch.traces), of_block, worse)
    }
}
