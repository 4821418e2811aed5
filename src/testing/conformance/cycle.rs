//! The rules that are checked along closed cycles.

use std::fmt;

use super::{
    Bench, FAMILIES, Findings, OUTPUTS, Rule, TOLERANCE, Triple, distance, dot, length, outputs,
    stored_by_family, triple,
};
use crate::Float;
use crate::law::{Contact, Response};
use crate::testing::subject::State;
use crate::testing::{ContactPath, Leg, PathSample};

impl<F: Float> Bench<'_, F> {
    /// Shears under one load and returns under another: a spring that stiffens or softens for free
    /// gains energy one way round or the other. The two pairs of bodies share the cases.
    pub(super) fn check_cycles(&self, on_wall: bool, findings: &mut Findings<'_>) {
        let (sticking, sliding) = (0.03, 3.0);
        for (path, share, start_low) in [
            (&self.slow, sticking, on_wall),
            (&self.slow, sliding, !on_wall),
            (&self.fast, if on_wall { sliding } else { sticking }, on_wall),
        ] {
            let (low, high) = (0.3 * self.depth, self.depth);
            let (out, back) = if start_low { (low, high) } else { (high, low) };
            let gap = 1.05 * self.reach + 1e-3 * self.depth;
            let press = |distance| Leg::new().press(distance);
            let mut legs = vec![press(out), self.shear(share), press(back - out)];
            legs.extend([self.shear(-share), press(-back)]);
            let mut path = path.clone();
            if self.reach > 0.0 {
                path = path.start_at(-gap).then(press(gap));
                legs.push(press(-gap));
            }
            self.check_cycle(&legs.into_iter().fold(path, ContactPath::then), findings);
        }
    }

    fn check_cycle(&self, path: &ContactPath, findings: &mut Findings<'_>) {
        let mut ledgers = [Ledger::default(); 4];
        let mut before = [[0.0; 3]; 6];
        for (step, (sample, state)) in path.walk(&*self.law).enumerate() {
            let PathSample { contact, response, energy, .. } = &sample;
            let stored = stored_by_family(energy);
            self.check_response(contact, response, &stored, findings);
            if step % 8 == 7 {
                self.check_repeat(contact, response, state, findings);
            }
            let now = outputs(response);
            let work = work_taken(contact, &before, &now);
            for family in 0..4 {
                ledgers[family].add(work[family], stored[family].as_f64(), sample.leg);
            }
            before = now;
        }
        for (ledger, family) in ledgers.iter().zip(FAMILIES) {
            ledger.report(&format!("the {family} law"), path, findings);
        }
    }

    /// Checks that the response and `others` are finite, and the response within Coulomb's limit.
    pub(super) fn check_response(
        &self,
        contact: &Contact<F>,
        response: &Response<F>,
        others: &[F],
        findings: &mut Findings<'_>,
    ) {
        let parts = outputs(response);
        for (part, name) in parts.into_iter().zip(OUTPUTS) {
            if !length(part).is_finite() {
                findings.report(Rule::Finite, format_args!("the {name} is not finite"), contact);
            }
        }
        if others.iter().any(|value| !value.is_finite()) {
            let finding = format_args!("state, energy or stiffness is not finite: {others:?}");
            findings.report(Rule::Finite, finding, contact);
        }
        let (force, slack) = (length(parts[2]), F::EPSILON.as_f64().sqrt());
        let limit = self.friction.map(|friction| friction * response.load.force.as_f64());
        if let Some(limit) = limit.filter(|limit| force > limit * (1.0 + slack)) {
            let finding = format_args!("friction is {force:e} N, above the limit of {limit:e} N");
            findings.report(Rule::CoulombLimit, finding, contact);
        }
        let across = dot(parts[2], triple(contact.normal())).abs();
        if across > TOLERANCE * force {
            let finding = format_args!("{across:e} N of the friction acts along the normal");
            findings.report(Rule::CoulombLimit, finding, contact);
        }
    }

    fn check_repeat(
        &self,
        contact: &Contact<F>,
        response: &Response<F>,
        mut state: State<F>,
        findings: &mut Findings<'_>,
    ) {
        let (before, slack) = (state.clone(), F::EPSILON.as_f64().sqrt());
        let again = self.law.respond(&mut state, &contact.with_elapsed(F::ZERO));
        for ((was, is), name) in outputs(response).into_iter().zip(outputs(&again)).zip(OUTPUTS) {
            if distance(was, is) > slack * length(was) {
                let finding = format_args!("the {name} went from {was:?} to {is:?} in no time");
                findings.report(Rule::Repeatable, finding, contact);
            }
        }
        let after = state;
        if before.iter().zip(&after).any(|(&a, &b)| (a - b).abs() > F::of(slack) * a.abs()) {
            let finding = format_args!("the state went from {before:?} to {after:?} in no time");
            findings.report(Rule::Repeatable, finding, contact);
        }
    }
}

/// The work done on each family's law in one step, by the trapezoid rule.
fn work_taken<F: Float>(contact: &Contact<F>, before: &[Triple; 6], now: &[Triple; 6]) -> [f64; 4] {
    let half_step = 0.5 * contact.time_step().as_f64();
    let against = |part: usize, rate| -half_step * (dot(before[part], rate) + dot(now[part], rate));
    let approach = [contact.overlap_rate().as_f64(), 0.0, 0.0];
    let slip = triple(contact.slip_velocity());
    [
        against(1, approach) - against(0, approach),
        against(2, slip),
        against(3, slip) + against(4, triple(contact.rolling_rate())),
        against(5, [contact.twisting_rate().as_f64(), 0.0, 0.0]),
    ]
}

/// The account of one law's work and energy. What it has dissipated must never fall.
#[derive(Clone, Copy, Default)]
pub(super) struct Ledger {
    work: f64,
    /// The largest work or energy so far.
    largest: f64,
    most_dissipated: f64,
    /// The largest fall in what was dissipated, and its leg.
    worst_gain: (f64, usize),
}

impl Ledger {
    pub fn add(&mut self, work: f64, energy: f64, leg: usize) {
        self.work += work;
        self.largest = self.largest.max(self.work.abs()).max(energy.abs());
        let dissipated = self.work - energy;
        self.most_dissipated = self.most_dissipated.max(dissipated);
        if self.most_dissipated - dissipated > self.worst_gain.0 {
            self.worst_gain = (self.most_dissipated - dissipated, leg);
        }
    }

    /// Reports the energy that `whose` work or declaration made along `path`.
    pub fn report(&self, whose: &str, path: &dyn fmt::Debug, findings: &mut Findings<'_>) {
        let (allowed, (gain, leg)) = (TOLERANCE * self.largest, self.worst_gain);
        if self.work < -allowed {
            let finding = format_args!("{whose} gave out {:e} J more than it took", -self.work);
            findings.report(Rule::NoEnergyCreated, finding, path);
        }
        if gain > allowed {
            let finding = format_args!(
                "by leg {leg}, {whose}'s `energy` and the work that it gave out exceed what it held and took by {gain:e} J"
            );
            findings.report(Rule::DeclaredEnergy, finding, path);
        }
    }
}
