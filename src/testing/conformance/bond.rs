//! The rules that apply to a bond model.

use super::ledger::{Entry, audit};
use super::whirl::{Balance, LEG, LOADED, Whirl};
use super::{
    Fault, Findings, OUTPUTS, TOLERANCE, Triple, distance, length, slow_and_fast_steps, triple,
};
use crate::bond::{Bond, BondLoad, BondModel, Code};
use crate::law::ContactState;
use crate::testing::words::{Instant, Rounded, Si, SiVector};
use crate::{Dimensions, Float, Result};

/// How often the strain may be halved in search of one that the bond survives.
const MOST_HALVINGS: usize = 12;
/// The places of a bond's loads among [`OUTPUTS`], and their names.
const PARTS: [(usize, &str); 4] =
    [(1, "tension"), (2, "shear force"), (4, "bending moment"), (5, "twisting moment")];

/// One run of a [`Whirl`] on a bond.
#[derive(Default)]
struct Run {
    /// In the pair's own frame.
    loads: Vec<[Triple; 6]>,
    balance: Balance,
    entries: Vec<Entry>,
    broke: bool,
}

/// Checks a bond between the spheres of `whirl`, whose strain it may reduce.
pub(super) fn check<F: Float, M: BondModel<F>>(
    model: &M,
    mut whirl: Whirl,
    findings: &mut Findings<'_>,
) -> Result<()> {
    Code::<F>::of::<M>()?;
    let made = Bond::unstressed(whirl.start(), Dimensions::Three);
    let state = model.make(&made)?;
    let modes = M::stiffness(&state, &made);
    if modes.iter().any(|mode| !(mode.spring + mode.dashpot).is_finite()) {
        report_at::<F, M>(
            Fault::NotFinite,
            format_args!("has no finite stiffness"),
            &made,
            findings,
        );
    }
    whirl.time_step = slow_and_fast_steps(whirl.first[1], modes[0].spring.as_f64())[0];
    let mut still = run::<F, M>(state, &whirl, findings);
    for _ in 0..MOST_HALVINGS {
        if !still.broke {
            break;
        }
        (whirl.overlap[1], whirl.roll, whirl.twist) =
            (0.5 * whirl.overlap[1], 0.5 * whirl.roll, 0.5 * whirl.twist);
        still = run::<F, M>(state, &whirl, findings);
    }
    let culprit = culprit::<F, M>();
    audit(&still.entries, LEG, &culprit, &whirl, findings);
    for whirl in whirl.turning::<F>(1.0) {
        if let Some(gain) = run::<F, M>(state, &whirl, findings).balance.gain_over(&still.balance) {
            let finding = format_args!("made {} because the pair turned", Si(gain, "J"));
            findings.report(Fault::GainInTurn, &culprit, finding, &whirl);
        }
    }
    // A dashpot or a slider is turned by half a step's angle, so loads are compared more slowly.
    for whirl in whirl.turning::<F>(0.1) {
        compare_loads(&still, &run::<F, M>(state, &whirl, findings), &culprit, &whirl, findings);
    }
    Ok(())
}

fn run<F: Float, M: BondModel<F>>(
    mut state: M::State,
    whirl: &Whirl,
    findings: &mut Findings<'_>,
) -> Run {
    let (mut bond, mut run) = (Bond::unstressed(whirl.start(), Dimensions::Three), Run::default());
    let at_rest = respond::<F, M>(&mut state, &bond, findings);
    let mut before = outputs(&at_rest);
    for (index, step) in whirl.steps().iter().enumerate() {
        bond = bond.moved_to(whirl.contact(step));
        let load = respond::<F, M>(&mut state, &bond, findings);
        // Near the ends of the cycle, the load is mostly rounding.
        if index % 8 == 7 && LOADED.contains(&index) {
            check_repeat::<F, M>(state, &bond, &load, findings);
        }
        let now = step.in_own_frame(outputs(&load));
        // A model may couple its modes, so they share one account.
        let work = step.work(&before, &now).iter().sum();
        let energy = (load.energy - at_rest.energy).as_f64();
        run.balance.add(index, work, energy);
        run.entries.push(Entry { work, doubt: 0.0, energy });
        run.broke |= load.failure.is_some();
        run.loads.push(now);
        before = now;
    }
    run
}

fn respond<F: Float, M: BondModel<F>>(
    state: &mut M::State,
    bond: &Bond<F>,
    findings: &mut Findings<'_>,
) -> BondLoad<F> {
    let load = M::respond(state, bond);
    if !(outputs(&load).map(length).iter().sum::<f64>() + load.energy.as_f64()).is_finite() {
        let finding = format_args!("gave a load or an energy that is not finite");
        report_at::<F, M>(Fault::NotFinite, finding, bond, findings);
    }
    load
}

fn check_repeat<F: Float, M: BondModel<F>>(
    mut state: M::State,
    bond: &Bond<F>,
    load: &BondLoad<F>,
    findings: &mut Findings<'_>,
) {
    let (before, slack) = (words(&state), F::EPSILON.as_f64().sqrt());
    let again = M::respond(&mut state, &bond.moved_to(bond.contact().with_elapsed(F::ZERO)));
    let (was, is) = (outputs(load), outputs(&again));
    for (part, name) in PARTS {
        let (was, is) = (was[part], is[part]);
        if distance(was, is) > slack * length(was) {
            let [was, is] = [was, is].map(|load| SiVector(load, OUTPUTS[part].unit));
            let finding = format_args!("changed its {name} from {was} to {is} in no time");
            report_at::<F, M>(Fault::NotRepeated, finding, bond, findings);
        }
    }
    // A vector's small component takes the rounding of its large ones, which lie beside it.
    let after = words(&state);
    let has_changed = |word: usize| {
        let beside = &before[word.saturating_sub(2)..before.len().min(word + 3)];
        let finite = beside.iter().map(|word| word.as_f64().abs()).filter(|size| size.is_finite());
        let rounding = 16.0 * F::EPSILON.as_f64() * finite.fold(0.0, f64::max);
        let (was, is) = (before[word].as_f64(), after[word].as_f64());
        (was - is).abs() > slack * was.abs() + rounding
    };
    if let Some(word) = (0..before.len()).find(|&word| has_changed(word)) {
        let [by, was] = [after[word] - before[word], before[word]].map(|it| Rounded(it.as_f64()));
        let finding = format_args!(
            "changed number {} of its state by {by}, from {was}, in no time",
            word + 1
        );
        report_at::<F, M>(Fault::NotRepeated, finding, bond, findings);
    }
}

fn culprit<F: Float, M: BondModel<F>>() -> String {
    format!("the bond model `{}`", M::name())
}

fn report_at<F: Float, M: BondModel<F>>(
    fault: Fault,
    finding: std::fmt::Arguments<'_>,
    bond: &Bond<F>,
    findings: &mut Findings<'_>,
) {
    let input = format_args!("for {}", Instant(bond.contact()));
    findings.report(fault, &culprit::<F, M>(), finding, &input);
}

fn compare_loads(
    still: &Run,
    turning: &Run,
    culprit: &str,
    whirl: &Whirl,
    findings: &mut Findings<'_>,
) {
    let largest = |part: usize| still.loads.iter().map(|all| length(all[part])).fold(0.0, f64::max);
    for (part, name) in PARTS {
        let allowed = TOLERANCE * largest(part);
        let pairs = still.loads.iter().zip(&turning.loads).map(|(was, is)| (was[part], is[part]));
        for (was, is) in pairs.filter(|&(was, is)| allowed > 0.0 && distance(was, is) > allowed) {
            let [was, is] = [was, is].map(|load| SiVector(load, OUTPUTS[part].unit));
            let finding =
                format_args!("gave a {name} of {is} in its own frame, but {was} without the turn");
            findings.report(Fault::NotTurned, culprit, finding, whirl);
        }
    }
}

/// A bond's loads in the places that a contact's have.
fn outputs<F: Float>(load: &BondLoad<F>) -> [Triple; 6] {
    let (none, scalar) = ([0.0; 3], |value: F| [value.as_f64(), 0.0, 0.0]);
    let (shear, bending) = (triple(load.shear), triple(load.bending));
    [none, scalar(load.tension), shear, none, bending, scalar(load.twisting)]
}

fn words<F: Float>(state: &impl ContactState<F>) -> Vec<F> {
    let mut words = Vec::new();
    state.write(&mut |word| words.push(word));
    words
}
