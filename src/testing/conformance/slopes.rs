//! The rule that a law is no stiffer, and no more damped, than it declares.

use std::fmt::Display;

use super::{ADHESION, Bench, Fault, Findings, NORMAL, distance, outputs};
use crate::Float;
use crate::law::{Contact, Stiffness};
use crate::testing::subject::State;
use crate::testing::words::{Overlap, Si};
use crate::testing::{ContactPath, Leg};

/// A finite difference may exceed the declared slope by this factor.
const MARGIN: f64 = 1.05;
/// A force that gives way as it is stretched does not vibrate, and is passed once. It may be this
/// much steeper than what is declared, which is where a single automatic step would pass it.
const GIVING_WAY: f64 = 40.0;
/// The gaps that are tried, each narrower than the last by √2.
const GAPS: i32 = 32;

/// A spring and a dashpot.
type Slopes = [f64; 2];

fn slopes<F: Float>(stiffness: Stiffness<F>) -> Slopes {
    [stiffness.spring.as_f64(), stiffness.dashpot.as_f64()]
}

/// A contact at rest, and how it came there.
struct Start<'a, F> {
    state: State<F>,
    overlap: f64,
    /// What it is to be too stiff there.
    fault: Fault,
    input: &'a dyn Display,
}

impl<F: Float> Bench<'_, F> {
    /// Nudges a contact in each mode: on first loading, after unloading or slip, and across a gap.
    pub(super) fn check_stiffness(&self, findings: &mut Findings<'_>) {
        let press = |share: f64| Leg::new().press(share * self.depth);
        let brief = || self.slow.clone().steps_per_leg(4);
        let deepest = || brief().then(press(1.0));
        let slipped = deepest().then(self.shear(3.0)).then(self.shear(-0.05));
        let unloaded =
            [0.97, 0.85, 0.7, 0.5, 0.3, 0.05].map(|to| (deepest().then(press(to - 1.0)), to));
        let first = [0.3, 1.0].map(|share| (brief().then(press(share)), share, Fault::Stiffer));
        let later = unloaded.into_iter().chain([(slipped, 1.0)]);
        let later = later.map(|(path, share)| (path, share, Fault::StifferLater));
        for (path, share, fault) in first.into_iter().chain(later) {
            let input = format_args!("after the last leg, for {path}");
            let (state, overlap) = (self.end_of(&path).1, share * self.depth);
            let start = Start { state, overlap, fault, input: &input };
            self.check_along_normal(&start, findings);
            self.check_under_load(&start, findings);
        }
        let path = deepest();
        let touched = self.end_of(&path).1;
        for rung in (1..=GAPS).rev().filter(|_| self.reach > 0.0) {
            let overlap = -self.reach * 0.5_f64.powf(0.5 * f64::from(rung));
            let gap = Overlap(overlap);
            let before = format_args!("at {gap}, before the bodies have touched");
            let after = format_args!("at {gap} after the last leg, for {path}");
            for (mut state, input) in [(self.law.fresh(), before), (touched.clone(), after)] {
                self.law.respond(&mut state, &self.nudged(&Leg::new(), overlap));
                let start = Start { state, overlap, fault: Fault::StifferApart, input: &input };
                self.check_along_normal(&start, findings);
            }
        }
    }

    /// The contact at the end of one slow step of `leg`.
    fn nudged(&self, leg: &Leg, overlap: f64) -> Contact<F> {
        in_one_step(&self.slow, leg, overlap)
    }

    /// The slopes of the repulsion and of the attraction. A spring that pushes back is positive.
    fn normal_slopes(&self, start: &Start<'_, F>, nudge: f64) -> [Slopes; 2] {
        let pushes = |contact: Contact<F>| {
            let response = self.law.respond(&mut start.state.clone(), &contact);
            [response.repulsion.as_f64(), -response.attraction.as_f64()]
        };
        let leg = Leg::new().press(nudge);
        let at_once = |contact: Contact<F>| pushes(contact.with_elapsed(F::ZERO));
        let (slow, moved) =
            (self.nudged(&leg, start.overlap), self.nudged(&leg, start.overlap + nudge));
        let (still, fast) =
            (self.nudged(&Leg::new(), start.overlap), in_one_step(&self.fast, &leg, start.overlap));
        let differences = [
            (at_once(slow), pushes(moved), nudge),
            (at_once(still), at_once(fast), fast.overlap_rate().as_f64()),
        ];
        [0, 1].map(|law| {
            differences.map(|(from, to, by)| {
                let rounding = 64.0 * F::EPSILON.as_f64() * from[law].abs();
                let change = to[law] - from[law];
                (change - change.min(rounding).max(-rounding)) / by
            })
        })
    }

    fn check_along_normal(&self, start: &Start<'_, F>, findings: &mut Findings<'_>) {
        // The time step asks only of bodies that overlap.
        let is_apart = start.overlap < 0.0;
        let asked = self.nudged(&Leg::new(), if is_apart { self.depth } else { start.overlap });
        let both = slopes(self.law.stiffness(&asked)[0]);
        let normal = slopes(self.law.respond(&mut self.law.fresh(), &asked).load.stiffness);
        let declared = [normal, [both[0] - normal[0], both[1] - normal[1]]];
        let spare = self.spare(asked.effective_mass().as_f64());
        let giving_way = if matches!(start.fault, Fault::Stiffer) { 1.0 } else { GIVING_WAY };
        for nudge in [1e-3 * start.overlap, -1e-3 * start.overlap] {
            // A jump that happens to lie within the longer nudge is no slope.
            let [long, short] = [nudge, 0.25 * nudge].map(|nudge| self.normal_slopes(start, nudge));
            for kind in 0..2 {
                let size = |slope: f64| {
                    if kind == 0 && slope < 0.0 { -slope / giving_way } else { slope.abs() }
                };
                let sum = |found: [Slopes; 2]| size(found[0][kind] + found[1][kind]);
                let found = if sum(long) < sum(short) { long } else { short };
                let excess = |law: usize| size(found[law][kind]) - declared[law][kind];
                let law = usize::from(excess(1) > excess(0) || !declared[1][kind].is_finite());
                let law = if normal[kind].is_finite() { law } else { 0 };
                if !both[kind].is_finite() || sum(found) > MARGIN * both[kind] + spare[kind] {
                    let values = [found[law][kind].abs(), declared[law][kind]];
                    self.report_slope([NORMAL, ADHESION][law], kind, values, start, findings);
                }
            }
        }
    }

    fn check_under_load(&self, start: &Start<'_, F>, findings: &mut Findings<'_>) {
        let still = self.nudged(&Leg::new(), start.overlap);
        let (declared, nudge) = (self.law.stiffness(&still), 1e-4 * start.overlap);
        for size in [nudge, -nudge] {
            let angle = size / self.radius;
            for (family, part, leg, size, inertia) in [
                (1, 2, Leg::new().slide(size, 0.0), nudge, still.effective_mass()),
                (2, 4, Leg::new().roll(angle, 0.0), angle.abs(), still.effective_inertia()),
                (3, 5, Leg::new().twist(angle), angle.abs(), still.effective_inertia()),
            ] {
                let moving = self.nudged(&leg, start.overlap);
                let [moved, viscous, resting] =
                    [moving, moving.with_elapsed(F::ZERO), still].map(|contact| {
                        outputs(&self.law.respond(&mut start.state.clone(), &contact))[part]
                    });
                let rounding = 16.0 * F::EPSILON.as_f64() * distance(resting, [0.0; 3]);
                let speed = size / moving.time_step().as_f64();
                let measured = [
                    (distance(moved, viscous) - rounding) / size,
                    (distance(viscous, resting) - rounding) / speed,
                ];
                let (declared, spare) = (slopes(declared[family]), self.spare(inertia.as_f64()));
                for kind in 0..2 {
                    if !declared[kind].is_finite()
                        || measured[kind] > MARGIN * declared[kind] + spare[kind]
                    {
                        self.report_slope(
                            family,
                            kind,
                            [measured[kind], declared[kind]],
                            start,
                            findings,
                        );
                    }
                }
            }
        }
    }

    /// A law may scale itself to the time step, within what any step resolves.
    fn spare(&self, inertia: f64) -> Slopes {
        let step = self.slow.time_step;
        [inertia / (step * step), inertia / step]
    }

    fn report_slope(
        &self,
        family: usize,
        kind: usize,
        [measured, declared]: [f64; 2],
        start: &Start<'_, F>,
        findings: &mut Findings<'_>,
    ) {
        let units =
            if matches!(family, 2 | 3) { ["N·m/rad", "N·m·s/rad"] } else { ["N/m", "N·s/m"] };
        let fault = if declared.is_finite() { start.fault } else { Fault::NotFinite };
        let [measured, declared] = [measured, declared].map(|value| Si(value, units[kind]));
        let kind = ["spring", "dashpot"][kind];
        let finding =
            format_args!("has a {kind} of {measured}, but its `stiffness` declares {declared}");
        findings.report(fault, &self.culprits[family], finding, start.input);
    }
}

fn in_one_step<F: Float>(pace: &ContactPath, leg: &Leg, overlap: f64) -> Contact<F> {
    pace.clone().steps_per_leg(1).contact(leg, overlap, None)
}
