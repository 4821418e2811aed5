//! The stretch across a contact that slips in part.
//!
//! A round contact shears exactly as a row of independent springs would, laid evenly from its centre
//! to its edge. At the share `x` of the radius, a slider keeps the stretch within `s₀ (1 - x²)`.
//! Slip always spreads inward from the edge, and new area arrives there unstretched. So the stretch
//! is a broken line in `x²`, with a knot wherever the loading has turned.
//!
//! Each step adds one knot and drops the one that matters least. Mostly that lies on a straight
//! stretch, and nothing is lost. Every choice is a selection, so that contacts are vectorised.

use std::hint::select_unpredictable as select;

use nalgebra::Vector3;

use crate::Float;
use crate::law::slider::share_within;
use crate::law::{Contact, ContactState};

/// The knots that are kept: the centre and four more. The edge is never stretched.
const KNOTS: usize = 5;

/// A loop that is written out, since one that the compiler leaves rolled stops the vectoriser.
macro_rules! for_each {
    ($index:ident in [$($value:literal),+] $body:block) => {
        $({
            let $index: usize = $value;
            $body
        })+
    };
}

#[derive(Clone, Copy, Debug)]
struct Knot<F> {
    /// `x`.
    place: F,
    stretch: Vector3<F>,
}

impl<F: Float> Knot<F> {
    #[inline(always)]
    fn edge() -> Self {
        Self { place: F::ONE, stretch: Vector3::new(F::ZERO, F::ZERO, F::ZERO) }
    }

    /// `x²`, in which the stretch is straight between knots.
    #[inline(always)]
    fn area(&self) -> F {
        self.place * self.place
    }

    /// The stretch at which it slips, given that of the centre. It is negative beyond the edge.
    #[inline(always)]
    fn limit(&self, central: F) -> F {
        central * (F::ONE - self.area())
    }

    #[inline(always)]
    fn sticks(&self, central: F) -> bool {
        let limit = self.limit(central);
        (limit > F::ZERO) & (self.stretch.dot(&self.stretch) < limit * limit)
    }

    /// What is left of it within the contact and its limit.
    #[inline(always)]
    fn slipped(self, central: F) -> Self {
        let inside = Self { place: self.place.at_most(F::ONE), ..self };
        Self { stretch: self.stretch * share_within(self.stretch, inside.limit(central)), ..inside }
    }

    /// The stretch at `area` on the line to `outer`.
    #[inline(always)]
    fn toward(&self, outer: &Self, area: F) -> Vector3<F> {
        let share = (area - self.area()) / (outer.area() - self.area()).at_least(F::TINY);
        self.stretch + (outer.stretch - self.stretch) * share.at_most(F::ONE)
    }

    /// The weights of this knot and of `outer` in the integral over `x` between them.
    #[inline(always)]
    fn weights(&self, outer: &Self) -> [F; 2] {
        let (width, sum) = (outer.place - self.place, outer.place + self.place);
        let far = width * (sum + self.place) / (F::of(3.0) * sum).at_least(F::TINY);
        [width - far, far]
    }

    /// The integral of the squared stretch over `x`, from this knot to `outer`.
    #[inline(always)]
    fn square_integral(&self, outer: &Self) -> F {
        let (width, sum) = (outer.place - self.place, outer.place + self.place);
        // At the share `t` of the width, the stretch has made `t + bow (t² - t)` of its rise.
        let (bow, rise) = (width / sum.at_least(F::TINY), outer.stretch - self.stretch);
        let cross = self.stretch.dot(&rise) * (F::ONE - bow * F::of(1.0 / 3.0));
        let square = F::of(1.0 / 3.0) + bow * (bow * F::of(1.0 / 30.0) - F::of(1.0 / 6.0));
        width.at_least(F::ZERO)
            * (self.stretch.dot(&self.stretch) + cross + rise.dot(&rise) * square)
    }

    /// Where slip begins, between this knot, which sticks, and `outer`, which does not.
    #[inline(always)]
    fn front(&self, outer: &Self, central: F) -> Self {
        let place = outer.place.at_most(F::ONE);
        let outer = Self { place, stretch: self.toward(outer, place * place) };
        let length = outer.stretch.dot(&outer.stretch).at_least(F::TINY).sqrt();
        let reserve = self.limit(central) - self.stretch.dot(&outer.stretch) / length;
        let (reserve, excess) = (reserve.at_least(F::ZERO), length - outer.limit(central));
        let share = reserve / (reserve + excess.at_least(F::ZERO)).at_least(F::TINY);
        let area = self.area() + (outer.area() - self.area()) * share;
        let stretch = self.stretch + (outer.stretch - self.stretch) * share;
        Self { place: area.sqrt().at_least(self.place).at_most(place), stretch }
    }

    /// `other` if `is_replaced`. Number by number, or the compiler would select an address.
    #[inline(always)]
    fn or(self, is_replaced: bool, other: Self) -> Self {
        let (old, new) = (self.stretch, other.stretch);
        Self {
            place: select(is_replaced, other.place, self.place),
            stretch: Vector3::new(
                select(is_replaced, new.x, old.x),
                select(is_replaced, new.y, old.y),
                select(is_replaced, new.z, old.z),
            ),
        }
    }
}

/// What [`MindlinDeresiewicz`](super::MindlinDeresiewicz) remembers of a contact.
#[derive(Clone, Copy, Debug)]
pub struct SlipProfile<F> {
    /// From the centre outward.
    knots: [Knot<F>; KNOTS],
    /// The contact radius of which their places are shares.
    radius: F,
}

impl<F: Float> SlipProfile<F> {
    /// Carries every spring into the present contact plane, and stretches it by `shift`. Returns
    /// the stretch of the centre.
    #[inline(always)]
    pub(super) fn shift(&mut self, contact: &Contact<F>, shift: Vector3<F>) -> Vector3<F> {
        for_each!(k in [0, 1, 2, 3, 4] {
            self.knots[k].stretch = contact.carry(self.knots[k].stretch) + shift;
        });
        self.knots[0].stretch
    }

    /// Follows that `shift` by letting the springs slip, in a contact of this `radius` whose centre
    /// holds a stretch of `central`. Returns the mean stretch.
    #[inline(always)]
    pub(super) fn settle(&mut self, shift: Vector3<F>, radius: F, central: F) -> Vector3<F> {
        // A contact that shrinks further than this in one step keeps only its centre anyway.
        let former = (self.radius / radius.at_least(F::TINY)).at_most(F::of(1e3));
        let former = select(self.radius == radius, F::ONE, former);
        let is_still = (shift.dot(&shift) == F::ZERO) & (former == F::ONE);
        let mut knots = [Knot::edge(); KNOTS + 2];
        for_each!(k in [0, 1, 2, 3, 4] {
            knots[k] = Knot { place: self.knots[k].place * former, ..self.knots[k] };
        });
        knots[KNOTS] = Knot { place: former, stretch: shift };
        let mut before = F::ZERO;
        for_each!(k in [0, 1, 2, 3, 4, 5] {
            before += knots[k].square_integral(&knots[k + 1]);
        });
        add_front(&mut knots, central, is_still);
        drop_least(&mut knots, central, is_still);
        self.radius = radius;
        for_each!(k in [0, 1, 2, 3, 4] {
            self.knots[k] = knots[k];
        });

        // Slip only loses energy, but dropping a knot may gain a trace, which is taken back here.
        let allowed = before * (F::ONE + F::of(16.0) * F::EPSILON) + F::TINY;
        let kept = (allowed / self.mean_square().at_least(allowed)).sqrt();
        let mut mean = Knot::edge().stretch;
        for_each!(k in [0, 1, 2, 3, 4] {
            let [near, far] = knots[k].weights(&knots[k + 1]);
            mean += knots[k].stretch * near + knots[k + 1].stretch * far;
            self.knots[k].stretch *= kept;
        });
        mean * kept
    }

    /// The mean of the squared stretch.
    #[inline(always)]
    pub(super) fn mean_square(&self) -> F {
        let mut sum = self.knots[KNOTS - 1].square_integral(&Knot::edge());
        for_each!(k in [0, 1, 2, 3] {
            sum += self.knots[k].square_integral(&self.knots[k + 1]);
        });
        sum
    }
}

/// The kept knots, then the former edge, then the present one.
type Knots<F> = [Knot<F>; KNOTS + 2];

/// Lets the knots slip. If the former edge does, a knot at the front of slip takes its turn.
#[inline(always)]
fn add_front<F: Float>(knots: &mut Knots<F>, central: F, is_still: bool) {
    // Whether this knot or one further out sticks.
    let mut is_held = [is_still | knots[KNOTS].sticks(central); KNOTS + 1];
    let (mut inner, mut outer) = (knots[0], knots[0]);
    for_each!(k in [4, 3, 2, 1, 0] {
        is_held[k] = is_held[k + 1] | knots[k].sticks(central);
        let is_last = is_held[k] & !is_held[k + 1];
        (inner, outer) = (inner.or(is_last, knots[k]), outer.or(is_last, knots[k + 1]));
    });
    let front = inner.front(&outer, central);
    for_each!(k in [5, 4, 3, 2, 1] {
        let moved_up = knots[k - 1].or(is_held[k - 1], front);
        knots[k] = moved_up.or(is_held[k], knots[k]).slipped(central);
    });
    knots[0] = knots[0].slipped(central);
}

/// Drops the knot that is nearest to the line between its neighbours. The inner of those takes over
/// its part of the force.
#[inline(always)]
fn drop_least<F: Float>(knots: &mut Knots<F>, central: F, is_still: bool) {
    // Of the knot to drop: its cost and index, its offset from that line, and the knots around it.
    let (mut least, mut offset) = ([F::INFINITY, F::ZERO], knots[KNOTS]);
    let [mut before, mut inner, mut outer] = [knots[0]; 3];
    for_each!(k in [5, 4, 3, 2, 1] {
        let (near, knot, far) = (knots[k - 1], knots[k], knots[k + 1]);
        let bend = Knot { stretch: knot.stretch - near.toward(&far, knot.area()), ..knot };
        let mut span = far.area() - near.area();
        if k == KNOTS {
            // A new turn of the load starts as nothing at the edge. It is judged by what it will be
            // when it has spread, or it would be dropped at every step and never grow.
            let (behind, ahead) = (knot.area() - near.area(), F::ONE - knot.area());
            span *= (F::of(0.5) * behind / ahead.at_least(F::EPSILON.sqrt())).at_least(F::ONE);
        }
        let cost = bend.stretch.dot(&bend.stretch) * (span * span);
        let is_least = (k == KNOTS) | (!is_still & (cost < least[0]));
        least = [select(is_least, cost, least[0]), select(is_least, F::of(k as f64), least[1])];
        (offset, before) = (offset.or(is_least, bend), before.or(is_least, knots[k.max(2) - 2]));
        (inner, outer) = (inner.or(is_least, near), outer.or(is_least, far));
    });
    let lost = inner.weights(&offset)[1] + offset.weights(&outer)[0];
    let kept = before.weights(&inner)[1] + inner.weights(&outer)[0];
    inner.stretch += offset.stretch * (lost / kept.at_least(F::TINY));
    let (inner, index) = (inner.slipped(central), least[1]);
    for_each!(k in [0, 1, 2, 3, 4] {
        let next = F::of(k as f64 + 1.0);
        knots[k] = knots[k].or(next == index, inner).or(next > index, knots[k + 1]);
    });
    knots[KNOTS] = Knot::edge();
}

impl<F: Float> ContactState<F> for SlipProfile<F> {
    const WORDS: usize = 4 * KNOTS;

    #[inline(always)]
    fn read(next: &mut impl FnMut() -> F) -> Self {
        let mut profile = Self { knots: [Knot::edge(); KNOTS], radius: next() };
        for_each!(k in [0, 1, 2, 3, 4] {
            let place = if k == 0 { F::ZERO } else { next() };
            profile.knots[k] = Knot { place, stretch: ContactState::read(next) };
        });
        profile
    }

    #[inline(always)]
    fn write(&self, put: &mut impl FnMut(F)) {
        put(self.radius);
        self.knots[0].stretch.write(put);
        for_each!(k in [1, 2, 3, 4] {
            (self.knots[k].place, self.knots[k].stretch).write(put);
        });
    }
}
