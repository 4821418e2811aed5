//! The rules that are checked along closed cycles.

use std::fmt::Display;

use super::circuit::Circuit;
use super::ledger::{Entry, audit, lasting_gain};
use super::{
    ADHESION, Bench, Fault, Findings, NORMAL, OUTPUTS, STEPS, TANGENTIAL, TOLERANCE, Triple,
    distance, dot, length, outputs, stored_by_family, triple,
};
use crate::Float;
use crate::testing::PathSample;
use crate::testing::subject::State;
use crate::testing::words::{Overlap, Rounded, Si, SiVector};

/// The end of a step, and the state that it left.
type Moment<F> = (PathSample<F>, State<F>);

impl<F: Float> Bench<'_, F> {
    pub(super) fn check_circuit(&self, circuit: &Circuit, findings: &mut Findings<'_>) {
        let path = &circuit.path;
        let moments: Vec<_> = path.walk(&*self.law).collect();
        let sizes = Sizes::of(&moments);
        let mut accounts: [Vec<Entry>; 5] = Default::default();
        let mut before = [[0.0; 3]; 6];
        for (step, moment @ (sample, _)) in moments.iter().enumerate() {
            let (overlap, leg) = (Overlap(sample.contact.overlap().as_f64()), sample.leg + 1);
            let input = format_args!("at {overlap}, in leg {leg}, for {path}");
            self.check_moment(moment, &input, findings);
            if step % 7 == 6 {
                self.check_repeat(moment, &sizes, &input, findings);
            }
            let now = outputs(&sample.response);
            let [early, late] = [&before, &now].map(|loads| work_taken(sample, loads));
            for (family, energy) in stored_by_family(&sample.energy).into_iter().enumerate() {
                let (sum, change) = (early[family] + late[family], early[family] - late[family]);
                accounts[family].push(Entry { work: 0.5 * sum, doubt: 0.5 * change.abs(), energy });
            }
            before = now;
        }
        let along = format_args!("for {path}");
        for (entries, culprit) in accounts.iter().zip(&self.culprits) {
            for steps in &circuit.loops {
                if let Some(gain) = lasting_gain(&entries[steps.clone()]) {
                    let (first, last) =
                        ((steps.start + steps.end) / (2 * STEPS) + 1, steps.end / STEPS);
                    let finding = format_args!(
                        "gave out {} more than it took in each round of a loop, as in legs {first} to {last}",
                        Si(gain, "J"),
                    );
                    findings.report(Fault::GainInLoop, culprit, finding, &along);
                }
            }
            audit(entries, STEPS, culprit, &along, findings);
        }
    }

    /// Checks that everything is finite, and the response within Coulomb's limit.
    pub(super) fn check_moment(
        &self,
        (sample, state): &Moment<F>,
        input: &dyn Display,
        findings: &mut Findings<'_>,
    ) {
        let (parts, load) = (outputs(&sample.response), sample.response.load);
        let mut check = |family: usize, what: &str, value: f64| {
            if !value.is_finite() {
                let finding = format_args!("gave {value} as its {what}");
                findings.report(Fault::NotFinite, &self.culprits[family], finding, input);
            }
        };
        // The normal law comes first, since the others take up its faults.
        check(NORMAL, OUTPUTS[0].name, parts[0][0]);
        check(NORMAL, "friction load", load.force.as_f64());
        check(NORMAL, "contact radius", load.contact_radius.as_f64());
        check(NORMAL, "stiffness", (load.stiffness.spring + load.stiffness.dashpot).as_f64());
        for (part, output) in parts.into_iter().zip(OUTPUTS) {
            check(output.family, output.name, length(part));
        }
        for (word, &family) in state.iter().zip(&self.owners) {
            check(family, "state", word.as_f64());
        }
        for (family, energy) in stored_by_family(&sample.energy).into_iter().enumerate() {
            check(family, "energy", energy);
        }

        let (force, culprit) = (length(parts[2]), &self.culprits[TANGENTIAL]);
        let limit = self.friction.map(|friction| friction * load.force.as_f64());
        if let Some(limit) = limit.filter(|limit| force > limit * (1.0 + slack::<F>())) {
            let (force, limit) = (Si(force, "N"), Si(limit, "N"));
            let finding = format_args!("gave a friction of {force}, above the limit of {limit}");
            findings.report(Fault::AboveLimit, culprit, finding, input);
        }
        let across = dot(parts[2], triple(sample.contact.normal())).abs();
        if across > TOLERANCE * force {
            let finding = format_args!("put {} of its friction along the normal", Si(across, "N"));
            findings.report(Fault::OutOfPlane, culprit, finding, input);
        }
    }

    fn check_repeat(
        &self,
        (sample, before): &Moment<F>,
        sizes: &Sizes,
        input: &dyn Display,
        findings: &mut Findings<'_>,
    ) {
        let mut after = before.clone();
        let again = self.law.respond(&mut after, &sample.contact.with_elapsed(F::ZERO));
        // A normal law may round differently the second time. That is enough to stop or start a
        // slider that is at its limit, so the laws under load answer only for an equal load.
        let is_judged = |family| match family {
            NORMAL | ADHESION => true,
            _ => again.load == sample.response.load && !sizes.is_too_small_to_square::<F>(family),
        };
        let (was, is) = (outputs(&sample.response), outputs(&again));
        for (part, output) in OUTPUTS.into_iter().enumerate() {
            let has_changed = distance(was[part], is[part]) > slack::<F>() * sizes.outputs[part];
            if has_changed && is_judged(output.family) {
                let [was, is] = [was, is].map(|loads| SiVector(loads[part], output.unit));
                let finding =
                    format_args!("changed its {} from {was} to {is} in no time", output.name);
                findings.report(Fault::NotRepeated, &self.culprits[output.family], finding, input);
            }
        }
        let [was, is] = [sample.response, again].map(|response| response.load.force.as_f64());
        if (was - is).abs() > slack::<F>() * sizes.outputs[0].max(was) {
            let (was, is) = (Si(was, "N"), Si(is, "N"));
            let finding = format_args!("changed its friction load from {was} to {is} in no time");
            findings.report(Fault::NotRepeated, &self.culprits[NORMAL], finding, input);
        }
        for (word, &family) in self.owners.iter().enumerate() {
            let (was, is) = (before[word].as_f64(), after[word].as_f64());
            if (was - is).abs() > slack::<F>() * sizes.words[word] && is_judged(family) {
                let place = self.owners[..=word].iter().filter(|&&owner| owner == family).count();
                let finding = format_args!(
                    "changed number {place} of its state by {}, from {}, in no time",
                    Rounded(is - was),
                    Rounded(was),
                );
                findings.report(Fault::NotRepeated, &self.culprits[family], finding, input);
            }
        }
    }
}

/// What rounding may change, as a share of the numbers that went in.
fn slack<F: Float>() -> f64 {
    F::EPSILON.as_f64().sqrt()
}

/// The largest values on a path. One that passes through zero still has their rounding.
struct Sizes {
    outputs: [f64; 6],
    words: Vec<f64>,
}

impl Sizes {
    /// Whether a family's loads are so small that `F` cannot find their lengths.
    fn is_too_small_to_square<F: Float>(&self, family: usize) -> bool {
        let mut own =
            OUTPUTS.iter().zip(self.outputs).filter(|(output, _)| output.family == family);
        own.any(|(_, size)| size > 0.0 && (slack::<F>() * size).powi(2) < F::TINY.as_f64())
    }

    fn of<F: Float>(moments: &[Moment<F>]) -> Self {
        let mut sizes = Self { outputs: [0.0; 6], words: Vec::new() };
        for (sample, state) in moments {
            sizes.words.resize(state.len(), 0.0);
            for (size, part) in sizes.outputs.iter_mut().zip(outputs(&sample.response)) {
                *size = size.max(length(part));
            }
            for (size, word) in sizes.words.iter_mut().zip(state) {
                *size = size.max(word.as_f64().abs());
            }
        }
        sizes
    }
}

/// The work that each family would take in the step of `sample`, under these `loads` throughout.
fn work_taken<F: Float>(sample: &PathSample<F>, loads: &[Triple; 6]) -> [f64; 5] {
    let contact = &sample.contact;
    let (approach, slip) = (contact.overlap_rate().as_f64(), triple(contact.slip_velocity()));
    let powers = [
        loads[0][0] * approach,
        -dot(loads[2], slip),
        -dot(loads[3], slip) - dot(loads[4], triple(contact.rolling_rate())),
        -loads[5][0] * contact.twisting_rate().as_f64(),
        -loads[1][0] * approach,
    ];
    powers.map(|power| power * contact.time_step().as_f64())
}
