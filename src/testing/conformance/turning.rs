//! The rule that a contact law makes no energy in a pair that turns fast.

use super::whirl::{Balance, Whirl};
use super::{Bench, FAMILIES, Findings, Rule, outputs, stored_by_family};
use crate::Float;

impl<F: Float> Bench<'_, F> {
    pub(super) fn check_turning(&self, findings: &mut Findings<'_>) {
        let still = self.balances(&self.whirl);
        for whirl in self.whirl.turning::<F>(1.0) {
            for ((turning, still), family) in self.balances(&whirl).iter().zip(&still).zip(FAMILIES)
            {
                if let Some(gain) = turning.gain_over(still) {
                    let finding =
                        format_args!("turning the pair made {gain:e} J in the {family} law");
                    findings.report(Rule::FrameIndifferent, finding, &whirl);
                }
            }
        }
    }

    fn balances(&self, whirl: &Whirl) -> [Balance; 4] {
        let (mut state, mut before) = (self.law.fresh(), [[0.0; 3]; 6]);
        let mut balances = [Balance::default(); 4];
        for (index, step) in whirl.steps().iter().enumerate() {
            let contact = whirl.contact(step);
            let response = self.law.respond(&mut state, &contact);
            let energy = self.law.energy(&state, &contact, &response.load);
            let now = step.in_own_frame(outputs(&response));
            let (work, stored) = (step.work(&before, &now), stored_by_family(&energy));
            for family in 0..4 {
                balances[family].add(index, work[family], stored[family].as_f64());
            }
            before = now;
        }
        balances
    }
}
