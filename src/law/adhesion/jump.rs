//! A pull that sets in at once, as a step of finite length should feel it.
//!
//! A step gives the force at its end for the whole of its length. Where a pull jumps, that does more
//! or less work than the pull's potential holds, by the phase at which the jump is met. So within a
//! step of the jump, the pull is scaled to do just the work that is due.
//!
//! Let `x` be the depth past the jump, `p` its growth in the last step and `q` that in the next. The
//! pull and the other normal force add `A` and `-B` to the growth, so with a share `s` of the pull,
//! `q = p + s A - B`. That share does the work `s (p + q) / 2`, in units of the pull. It must be the
//! rise of `g`, the depth that counts for a step, which gives
//!
//! `q² + B q - 2 A g(x, x + q) = p² - B p - 2 A g(x - p, x)`.
//!
//! `g` is the mean of the depths at the step's two ends, for which `s` is one. But no pull acts short
//! of the jump, so `g` must be zero for a step with an end there. It falls to that along a steep
//! line. On each of its straight pieces the equation is a quadratic.

use crate::Float;
use crate::law::Contact;

/// `g` is at most this many times the lesser depth. A steeper line changes fewer steps, and suffers
/// more from forces that the contact does not know of.
const STEEPNESS: f64 = 4.0;
/// The furthest that the pull alone may move a body in a step, in effective radii.
const LONGEST_FALL: f64 = 0.1;

/// The lengths of the module's equation.
struct Approach<F> {
    depth: F,
    last: F,
    pull: F,
    push: F,
}

impl<F: Float> Approach<F> {
    #[inline(always)]
    fn new(contact: &Contact<F>, depth: F, pull: F, push: F) -> Self {
        let step = contact.time_step();
        let fall = step * step / contact.effective_mass();
        Self { depth, last: contact.overlap_rate() * step, pull: pull * fall, push: push * fall }
    }

    /// The right side of the equation.
    #[inline(always)]
    fn energy(&self, counted_depth: F) -> F {
        self.last * (self.last - self.push) - F::of(2.0) * self.pull * counted_depth
    }

    /// The lower and the higher `q`, where `g` is `value + slope q`.
    #[inline(always)]
    fn roots(&self, energy: F, value: F, slope: F) -> [F; 2] {
        let middle = self.pull * slope - F::of(0.5) * self.push;
        let square = middle * middle + energy + F::of(2.0) * self.pull * value;
        let spread = square.at_least(F::ZERO).sqrt();
        [middle - spread, middle + spread]
    }

    /// The share that gives the growth `next`, if it `is_needed`.
    #[inline(always)]
    fn share(&self, contact: &Contact<F>, next: F, is_needed: bool) -> F {
        // A step that fails this resolves no impact: the motion is prescribed, or unstable.
        let is_resolved = (self.pull < F::of(LONGEST_FALL) * contact.effective_radius())
            & (self.push.abs() < contact.overlap() + self.last.abs());
        let is_stepped = is_resolved & (self.pull > F::TINY) & !contact.is_sample;
        let share = (next - self.last + self.push) / self.pull.at_least(F::TINY);
        if is_needed & is_stepped { share.at_least(F::ZERO).at_most(F::of(2.0)) } else { F::ONE }
    }
}

/// The share of a `pull` that sets in at some overlap, to apply at `depth` past that. `push` is the
/// rest of the normal force.
#[inline(always)]
pub(super) fn share_near_jump<F: Float>(contact: &Contact<F>, depth: F, pull: F, push: F) -> F {
    let (step, half, steep) =
        (Approach::new(contact, depth, pull, push), F::of(0.5), F::of(STEEPNESS));
    let mean = |growth: F| depth + half * growth;
    let line = |growth: F| steep * depth.at_most(depth + growth);
    let (last, plain) = (step.last, step.last + step.pull - step.push);
    let energy = step.energy(mean(-last).at_most(line(-last)).at_least(F::ZERO));

    let on_mean = step.roots(energy, depth, half);
    let inward = on_mean[1].at_most(step.roots(energy, steep * depth, F::ZERO)[1]);
    let outward = on_mean[0].at_least(step.roots(energy, steep * depth, steep)[0]);
    let can_leave = energy > F::ZERO;
    let leaving = outward.at_most(step.roots(energy, F::ZERO, F::ZERO)[0]);
    // The other root would retrace the last step.
    let goes_out = (last + plain < F::ZERO) | ((last < F::ZERO) & can_leave);
    let next = if goes_out & can_leave {
        leaving
    } else if goes_out {
        outward
    } else {
        inward
    };
    step.share(contact, next, (line(-last) < mean(-last)) | (line(plain) < mean(plain)))
}

/// The share of a `pull` that forms at touch and outlasts it. It is one unless the pull `is_new`.
#[inline(always)]
pub(super) fn share_on_forming<F: Float>(
    contact: &Contact<F>,
    is_new: bool,
    pull: F,
    push: F,
) -> F {
    let step = Approach::new(contact, contact.overlap(), pull, push);
    let [_, next] = step.roots(step.energy(F::ZERO), step.depth, F::of(0.5));
    // Bodies that were put together have crossed nothing.
    step.share(contact, next, is_new & (step.depth < F::of(2.0) * step.last))
}
