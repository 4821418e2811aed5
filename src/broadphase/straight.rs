//! A search in a tilted cell, put as one in a box, so that no broadphase need know of tilts.

use nalgebra::Vector3;

use super::Search;
use crate::Float;
use crate::float::{narrow, widen};
use crate::geometry::{Ball, Domain};

#[derive(Clone, Debug, Default)]
pub(crate) struct Straightened<F: Float> {
    balls: Vec<Ball<F>>,
    domain: Domain,
}

impl<F: Float> Straightened<F> {
    /// A search whose near pairs include those of `search`. The map to a box stretches some lines,
    /// so the balls grow by as much, and up to about twice as many pairs are found.
    pub fn of<'a>(&'a mut self, search: Search<'a, F>) -> Search<'a, F> {
        let Some(lattice) = search.domain.tilted() else { return search };
        let (map, sides, stretch) = lattice.straightening();
        let straight = |ball: &Ball<F>| {
            let point = map * (widen(ball.center()) - lattice.center);
            let inside = Vector3::from_fn(|axis, _| {
                let turns = (point[axis] / sides[axis] + 1e6 + 0.5) as i64 - 1_000_000;
                point[axis] - sides[axis] * turns as f64
            });
            Ball::new(narrow::<F>(inside), ball.radius() * F::of(stretch))
        };
        self.balls.clear();
        self.balls.extend(search.balls.iter().map(straight));
        self.domain = Domain::around_origin(sides, lattice.axes);
        let round_off =
            F::EPSILON * F::of(8.0 * (sides.rows(0, lattice.axes).max() + lattice.center.amax()));
        Search {
            balls: &self.balls,
            margin: search.margin * F::of(stretch) + round_off,
            domain: &self.domain,
            ..search
        }
    }
}
