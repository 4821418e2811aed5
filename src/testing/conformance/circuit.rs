//! The closed paths along which a law is driven.

use std::ops::Range;

use super::{Bench, STEPS};
use crate::Float;
use crate::testing::{ContactPath, Leg};

/// How often a loop is run. The first round may still differ from the rest.
const ROUNDS: usize = 3;
/// A gap is crossed in legs that end at these shares of it, since a pull may be steep near touch.
const GAPS: [f64; 5] = [1.0, 0.125, 0.015, 0.002, 0.0];

/// A path from apart to apart.
pub(super) struct Circuit {
    pub path: ContactPath,
    /// The steps of the last two rounds of each loop on it.
    pub loops: Vec<Range<usize>>,
    /// Beyond the law's reach, or zero if it has none.
    gap: f64,
    depth: f64,
    /// The overlap so far, as a share of the depth.
    pressed: f64,
}

impl Circuit {
    fn then(self, leg: Leg) -> Self {
        Self { path: self.path.then(leg), ..self }
    }

    /// Moves to an overlap of this share of the depth.
    fn press_to(self, share: f64) -> Self {
        let leg = Leg::new().press((share - self.pressed) * self.depth);
        Self { pressed: share, ..self.then(leg) }
    }

    fn repeat(mut self, legs: &[Leg]) -> Self {
        let (start, round) = (self.path.legs.len() * STEPS, legs.len() * STEPS);
        self.loops.push(start + (ROUNDS - 2) * round..start + ROUNDS * round);
        legs.repeat(ROUNDS).into_iter().fold(self, Self::then)
    }

    /// Unloads by this share of the depth and reloads, again and again.
    fn breathe(self, share: f64) -> Self {
        let legs = [-share, share].map(|share| Leg::new().press(share * self.depth));
        self.repeat(&legs)
    }

    /// The legs from beyond the reach to touch.
    fn approach(&self) -> Vec<f64> {
        let strides = GAPS.windows(2).map(|ends| (ends[0] - ends[1]) * self.gap);
        strides.filter(|&stride| stride > 0.0).collect()
    }

    fn part(self) -> Self {
        let legs = self.approach().into_iter().rev().map(|stride| Leg::new().press(-stride));
        legs.fold(self.press_to(0.0), Self::then)
    }
}

impl<F: Float> Bench<'_, F> {
    /// Brings the bodies to touch.
    fn meet(&self, pace: &ContactPath) -> Circuit {
        let gap = 1.05 * self.reach;
        let (path, depth) = (pace.clone().start_at(-gap), self.depth);
        let start = Circuit { path, loops: Vec::new(), gap, depth, pressed: 0.0 };
        start
            .approach()
            .into_iter()
            .map(|stride| Leg::new().press(stride))
            .fold(start, Circuit::then)
    }

    /// The two pairs of bodies share the cases of shear.
    pub(super) fn circuits(&self, on_wall: bool) -> Vec<Circuit> {
        let (slow, fast) = (|| self.meet(&self.slow), || self.meet(&self.fast));
        let press = |share: f64| Leg::new().press(share * self.depth);
        let (sticking, sliding) = (0.03, 3.0);
        // A spring that stiffens or softens for free gains one way round this, or the other.
        let shear_and_return = |start: Circuit, share: f64, starts_low: bool| {
            let (out, back) = if starts_low { (0.3, 1.0) } else { (1.0, 0.3) };
            start.press_to(out).then(self.shear(share)).press_to(back).then(self.shear(-share))
        };
        let mut circuits = vec![
            shear_and_return(slow(), sticking, on_wall),
            shear_and_return(slow(), sliding, !on_wall),
            shear_and_return(fast(), if on_wall { sliding } else { sticking }, on_wall),
            // Unloading and reloading: from the deepest overlap, below it, and past it.
            slow().press_to(1.0).breathe(0.5),
            fast().press_to(1.0).breathe(0.5),
            slow().press_to(1.0).breathe(0.03).breathe(0.15).breathe(0.97),
            [0.85, 0.65, 0.45, 0.15]
                .into_iter()
                .fold(slow().press_to(1.0), |circuit, share| circuit.press_to(share).breathe(0.12)),
            [0.3, 0.2, 0.6, 0.05, 1.0].into_iter().fold(slow(), Circuit::press_to),
        ];
        if self.reach > 0.0 {
            let gap = 0.5 * self.reach / self.depth;
            let legs = [-0.3, -gap, gap, 0.3].map(press);
            circuits.push(slow().press_to(1.0).press_to(0.3).repeat(&legs));
        }
        for share in if on_wall { [sticking, 1.0] } else { [0.2, sliding] } {
            let [out, back] = [share, -share].map(|share| self.shear(share));
            let [left, right] = [share, -share].map(|share| self.shear_across(share));
            let loaded = || slow().press_to(1.0).then(out);
            circuits.push(loaded().repeat(&[back, out]).repeat(&[left, back, right, out]));
            let [lighter, heavier] = [-0.4, 0.4].map(press);
            let one_way = loaded().repeat(&[lighter, back, heavier, out]);
            circuits.push(one_way.repeat(&[back, lighter, out, heavier]));
        }
        circuits.into_iter().map(Circuit::part).collect()
    }
}
