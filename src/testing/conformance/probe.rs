//! The rules that are checked at chosen contacts.

use nalgebra::{Rotation3, Vector3};

use super::{Bench, Fault, Findings, OUTPUTS, TOLERANCE, distance, length, outputs};
use crate::Float;
use crate::float::{narrow, widen};
use crate::law::{Contact, Response};
use crate::testing::subject::State;
use crate::testing::words::{Instant, SiVector};
use crate::testing::{ContactPath, Leg, PathSample};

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
                    let energy = self.law.energy(&state, &contact, &response.load);
                    let sample = PathSample { time: 0.0, leg: 0, contact, response, energy };
                    let input = format_args!("for {}", Instant(&contact));
                    self.check_moment(&(sample, state.clone()), &input, findings);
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
        // The rounding of the turn's velocities must stay far below the shear.
        let during = during * (1e-5 * self.depth / (self.radius * F::EPSILON.as_f64())).min(1.0);
        let path = path(before, during);
        let mut turned = self.end_of(&path).0;
        let back = (Rotation3::new(before) * Rotation3::new(during)).inverse();
        for vector in
            [&mut turned.tangential, &mut turned.rolling_force, &mut turned.rolling_torque]
        {
            *vector = narrow(back * widen(*vector));
        }
        for ((was, is), output) in outputs(&plain).into_iter().zip(outputs(&turned)).zip(OUTPUTS) {
            if distance(was, is) > TOLERANCE * length(was) {
                let [was, is] = [was, is].map(|load| SiVector(load, output.unit));
                let finding = format_args!(
                    "gave a {} of {is} in the contact's frame, but {was} without the turns",
                    output.name,
                );
                let input = format_args!("after the last leg, for {path}");
                findings.report(Fault::NotTurned, &self.culprits[output.family], finding, &input);
            }
        }
    }

    pub(super) fn end_of(&self, path: &ContactPath) -> (Response<F>, State<F>) {
        let last = path.walk(&*self.law).last();
        last.map(|(sample, state)| (sample.response, state)).expect("the check's paths have legs")
    }
}
