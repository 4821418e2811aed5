//! The rule that a contact law makes no energy in a pair that turns fast.

use super::whirl::{Balance, Whirl};
use super::{Bench, Fault, Findings, outputs, stored_by_family};
use crate::Float;
use crate::testing::words::Si;

impl<F: Float> Bench<'_, F> {
    pub(super) fn check_turning(&self, findings: &mut Findings<'_>) {
        let still = self.balances(&self.whirl);
        for whirl in self.whirl.turning::<F>(1.0) {
            let turning = self.balances(&whirl);
            for (family, culprit) in self.culprits.iter().enumerate() {
                if let Some(gain) = turning[family].gain_over(&still[family]) {
                    let finding = format_args!("made {} because the pair turned", Si(gain, "J"));
                    findings.report(Fault::GainInTurn, culprit, finding, &whirl);
                }
            }
        }
    }

    fn balances(&self, whirl: &Whirl) -> [Balance; 5] {
        let (mut state, mut before) = (self.law.fresh(), [[0.0; 3]; 6]);
        let mut balances = [Balance::default(); 5];
        for (index, step) in whirl.steps().iter().enumerate() {
            let contact = whirl.contact(step);
            let response = self.law.respond(&mut state, &contact);
            let energy = self.law.energy(&state, &contact, &response.load);
            let now = step.in_own_frame(outputs(&response));
            let (work, stored) = (step.work(&before, &now), stored_by_family(&energy));
            for family in 0..5 {
                balances[family].add(index, work[family], stored[family]);
            }
            before = now;
        }
        balances
    }
}
