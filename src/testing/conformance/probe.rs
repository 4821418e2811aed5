//! The rules that are checked at chosen contacts.

use nalgebra::{Rotation3, Vector3};

use super::{Bench, FAMILIES, Findings, OUTPUTS, Rule, TOLERANCE, distance, length, outputs};
use crate::Float;
use crate::float::{narrow, widen};
use crate::law::{Contact, Response};
use crate::testing::subject::State;
use crate::testing::{ContactPath, Leg};

/// A finite difference may exceed the declared slope by this factor.
const SLOPE_MARGIN: f64 = 1.05;

impl<F: Float> Bench<'_, F> {
    pub(super) fn check_edge_cases(&self, findings: &mut Findings<'_>) {
        let flying_apart = self.shear(1.0).press(-1e3 * self.depth);
        for overlap in [-0.999 * self.reach, 1e-12 * self.depth, self.depth] {
            for leg in [Leg::new(), self.shear(1.0), flying_apart] {
                let free = self.fast.contact::<F>(&leg, overlap, None);
                let fixed = Contact {
                    inverse_masses: free.inverse_masses.map(|inverse| -inverse),
                    inverse_inertias: free.inverse_inertias.map(|inverse| -inverse),
                    ..free
                };
                let mut state = self.law.fresh();
                for contact in [free.with_elapsed(F::ZERO), free, fixed] {
                    let response = self.law.respond(&mut state, &contact);
                    let mut others = state.clone();
                    others.push(self.law.energy(&state, &contact, &response.load).total());
                    others
                        .extend([response.load.stiffness.spring, response.load.stiffness.dashpot]);
                    self.check_response(&contact, &response, &others, findings);
                }
            }
        }
    }

    /// Loads the springs and shears on a little, with and without turning the pair.
    pub(super) fn check_frames(&self, findings: &mut Findings<'_>) {
        let path = |before: Vector3<f64>, during: Vector3<f64>| {
            let approach = Leg::new().press(self.depth).turn(before);
            let last = self.shear(0.01).turn(during);
            self.slow.clone().then(approach).then(self.shear(0.03)).then(last)
        };
        let plain = self.end_of(&path(Vector3::zeros(), Vector3::zeros())).0;
        let (before, during) = (Vector3::new(1.1, -0.7, 0.4), Vector3::new(0.3, 0.2, 0.4));
        let path = path(before, during);
        let mut turned = self.end_of(&path).0;
        let back = (Rotation3::new(before) * Rotation3::new(during)).inverse();
        for vector in
            [&mut turned.tangential, &mut turned.rolling_force, &mut turned.rolling_torque]
        {
            *vector = narrow(back * widen(*vector));
        }
        for ((was, is), name) in outputs(&plain).into_iter().zip(outputs(&turned)).zip(OUTPUTS) {
            if distance(was, is) > TOLERANCE * length(was) {
                let finding = format_args!(
                    "in the contact's frame the {name} is {is:?}, but {was:?} without the turns"
                );
                findings.report(Rule::FrameIndifferent, finding, &path);
            }
        }
    }

    fn end_of(&self, path: &ContactPath) -> (Response<F>, State<F>) {
        let last = path.walk(&*self.law).last();
        last.map(|(sample, state)| (sample.response, state)).expect("the check's paths have legs")
    }

    /// Nudges a loaded contact in each mode, and compares the change with the declaration.
    pub(super) fn check_stiffness(&self, findings: &mut Findings<'_>) {
        for depth in [0.3 * self.depth, self.depth] {
            let (slow, fast) =
                (self.slow.clone().steps_per_leg(1), self.fast.clone().steps_per_leg(1));
            let loaded = self.end_of(&slow.clone().then(Leg::new().press(depth))).1;
            let still = slow.contact::<F>(&Leg::new(), depth, None);
            let declared = self.law.stiffness(&still);
            let output = |contact: &Contact<F>, family: usize| {
                let response = self.law.respond(&mut loaded.clone(), contact);
                let normal = [response.normal_force().as_f64(), 0.0, 0.0];
                let parts = outputs(&response);
                [normal, parts[2], parts[4], parts[5]][family]
            };
            let mut compare = |family: usize, spring: f64, dashpot: f64, contact: &Contact<F>| {
                let inertia =
                    if family < 2 { still.effective_mass() } else { still.effective_inertia() };
                // A law may scale itself to the time step, within what any step resolves.
                let free_dashpot = (inertia / still.time_step()).as_f64();
                let free_spring = free_dashpot / still.time_step().as_f64();
                for (kind, measured, declared, free) in [
                    ("spring", spring, declared[family].spring, free_spring),
                    ("dashpot", dashpot, declared[family].dashpot, free_dashpot),
                ] {
                    let name = FAMILIES[family];
                    let finding = format_args!(
                        "the {name} law's {kind} measures {measured:e}, but `stiffness` declares {declared:e}"
                    );
                    if !declared.is_finite() {
                        findings.report(Rule::Finite, finding, contact);
                    } else if measured > SLOPE_MARGIN * declared.as_f64() + free {
                        findings.report(Rule::DeclaredStiffness, finding, contact);
                    }
                }
            };

            let base = output(&still, 0);
            for nudge in [1e-3 * depth, -1e-3 * depth] {
                let moved = slow.contact(&Leg::new(), depth + nudge, None);
                let moving = fast.contact::<F>(&Leg::new().press(nudge), depth, None);
                let spring = distance(output(&moved, 0), base) / nudge.abs();
                let speed = moving.overlap_rate().as_f64().abs();
                compare(0, spring, distance(output(&moving, 0), base) / speed, &moving);
            }
            let nudge = 1e-4 * depth;
            let angle = nudge / self.radius;
            for (family, leg, size) in [
                (1, Leg::new().slide(nudge, 0.0), nudge),
                (2, Leg::new().roll(angle, 0.0), angle),
                (3, Leg::new().twist(angle), angle),
            ] {
                let moving = slow.contact::<F>(&leg, depth, None);
                let viscous = output(&moving.with_elapsed(F::ZERO), family);
                let spring = distance(output(&moving, family), viscous) / size;
                let speed = size / moving.time_step().as_f64();
                compare(family, spring, distance(viscous, output(&still, family)) / speed, &moving);
            }
        }
    }
}
