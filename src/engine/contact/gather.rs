//! Reading four pairs of grains at once.

use super::tile::Lane;
use crate::Float;
use crate::engine::body::{Bodies, carries_remainders};
use crate::engine::quad::Quad;
use crate::engine::simd::Isa;
use crate::geometry::{Ball, Domain, Lattice};

/// The first slots of four pairs, and the second.
pub(crate) type Slots = [[usize; 4]; 2];

/// The slots of up to four items. A short quad repeats its last.
#[inline(always)]
pub(super) fn slots_of<T>(items: &[T], quad: usize, pair: impl Fn(&T) -> [u32; 2]) -> Slots {
    let [a, b, c, d] = match items[4 * quad..].first_chunk() {
        Some([a, b, c, d]) => [pair(a), pair(b), pair(c), pair(d)],
        None => {
            let at = |lane: usize| pair(&items[(4 * quad + lane).min(items.len() - 1)]);
            [at(0), at(1), at(2), at(2)]
        }
    };
    let side =
        |side: usize| [a[side] as usize, b[side] as usize, c[side] as usize, d[side] as usize];
    [side(0), side(1)]
}

#[inline(always)]
pub(super) fn gather<F: Float, I: Isa>(
    isa: I,
    column: &[Quad<F>],
    [a, b, c, d]: [usize; 4],
) -> [Quad<F>; 4] {
    isa.transpose([&column[a].lanes, &column[b].lanes, &column[c].lanes, &column[d].lanes])
}

/// Four vectors of a tile, each as one record.
#[inline(always)]
pub(super) fn rows<F: Float, I: Isa>(isa: I, lanes: &[Lane<F>; 3], quad: usize) -> [Quad<F>; 4] {
    isa.transpose([lanes[0].quad(quad), lanes[1].quad(quad), lanes[2].quad(quad), &[F::ZERO; 4]])
}

/// Measures pairs between their nearest periodic images, in `f64` in either precision.
#[derive(Clone, Copy)]
pub(crate) struct PairMetric<'a, F: Float> {
    balls: &'a [Ball<F>],
    /// Of their centres. Empty in `f64`.
    remainders: &'a [Quad<F>],
    periods: [f64; 3],
    tilted: Option<&'a Lattice>,
    /// The square of the distance within which no other image is nearer.
    direct: Quad<f64>,
}

/// The geometry of four pairs.
pub(crate) struct Spans {
    pub first_center: [Quad<f64>; 3],
    pub offset: [Quad<f64>; 3],
    pub radii: [Quad<f64>; 2],
    squared: Quad<f64>,
}

impl Spans {
    /// The square of the radii's sum less that of the distance.
    #[inline(always)]
    pub fn excess<I: Isa>(&self, isa: I) -> Quad<f64> {
        let sum = isa.add(self.radii[0], self.radii[1]);
        isa.sub(isa.mul(sum, sum), self.squared)
    }

    /// One bit for each pair whose gap is below `gap`.
    #[inline(always)]
    pub fn within<I: Isa>(&self, isa: I, gap: Quad<f64>) -> u32 {
        let range = isa.add(isa.add(self.radii[0], self.radii[1]), gap);
        isa.less_bits(self.squared, isa.mul(range, range))
    }
}

impl<'a, F: Float> PairMetric<'a, F> {
    #[inline(always)]
    pub fn new(bodies: &'a Bodies<F>, domain: &'a Domain) -> Self {
        let (balls, direct) = (&bodies.balls[..], Quad::splat(domain.direct_range().powi(2)));
        let kept = if carries_remainders::<F>() { balls.len() } else { 0 };
        let remainders = &bodies.remainders.positions.values[..kept];
        Self { balls, remainders, periods: domain.lengths(), tilted: domain.tilted(), direct }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.balls.len()
    }

    #[inline(always)]
    pub fn measure<I: Isa>(&self, isa: I, slots: Slots) -> Spans {
        let (a, b) = (self.gather(isa, slots[0]), self.gather(isa, slots[1]));
        let mut offset = [isa.sub(a[0], b[0]), isa.sub(a[1], b[1]), isa.sub(a[2], b[2])];
        let mut squared = norm_squared(isa, offset);
        if isa.less_bits(self.direct, squared) != 0 {
            offset = match self.tilted {
                None => [
                    self.nearest(isa, 0, offset[0]),
                    self.nearest(isa, 1, offset[1]),
                    self.nearest(isa, 2, offset[2]),
                ],
                Some(lattice) => {
                    let [first, second, third] = lattice.steps();
                    reduce(isa, reduce(isa, reduce(isa, offset, first), second), third)
                }
            };
            squared = norm_squared(isa, offset);
        }
        Spans { first_center: [a[0], a[1], a[2]], offset, radii: [a[3], b[3]], squared }
    }

    #[inline(always)]
    fn gather<I: Isa>(&self, isa: I, [a, b, c, d]: [usize; 4]) -> [Quad<f64>; 4] {
        let balls = self.balls;
        if carries_remainders::<F>() {
            let [a, b, c, d] =
                [self.whole(isa, a), self.whole(isa, b), self.whole(isa, c), self.whole(isa, d)];
            return isa.transpose([&a.lanes, &b.lanes, &c.lanes, &d.lanes]);
        }
        let [x, y, z, radius] = isa.transpose([
            &balls[a].0.lanes,
            &balls[b].0.lanes,
            &balls[c].0.lanes,
            &balls[d].0.lanes,
        ]);
        [isa.widen(x), isa.widen(y), isa.widen(z), isa.widen(radius)]
    }

    #[inline(always)]
    fn whole<I: Isa>(&self, isa: I, slot: usize) -> Quad<f64> {
        isa.add(isa.widen(self.balls[slot].0), isa.widen(self.remainders[..self.balls.len()][slot]))
    }

    #[inline(always)]
    fn nearest<I: Isa>(&self, isa: I, axis: usize, offset: Quad<f64>) -> Quad<f64> {
        let (length, half) = (Quad::splat(self.periods[axis]), self.periods[axis] * 0.5);
        let forward = isa.where_less(offset, Quad::splat(-half), length);
        isa.add(isa.sub(offset, isa.where_less(Quad::splat(half), offset, length)), forward)
    }
}

/// Takes from four offsets as many whole edges as their products with the `dual` say.
#[inline(always)]
fn reduce<F: Float, I: Isa>(
    isa: I,
    [x, y, z]: [Quad<F>; 3],
    [dual, edge]: [nalgebra::Vector3<F>; 2],
) -> [Quad<F>; 3] {
    let (along, large) = (Quad::splat, Quad::splat(F::of(1.5) / F::EPSILON));
    let turns = isa.add(
        isa.add(isa.mul(x, along(dual.x)), isa.mul(y, along(dual.y))),
        isa.mul(z, along(dual.z)),
    );
    // Beside so large a number there is no room for a fraction, so this rounds.
    let turns = isa.sub(isa.add(turns, large), large);
    [
        isa.sub(x, isa.mul(turns, along(edge.x))),
        isa.sub(y, isa.mul(turns, along(edge.y))),
        isa.sub(z, isa.mul(turns, along(edge.z))),
    ]
}

#[inline(always)]
pub(super) fn norm_squared<F: Float, I: Isa>(isa: I, [x, y, z]: [Quad<F>; 3]) -> Quad<F> {
    isa.add(isa.add(isa.mul(x, x), isa.mul(y, y)), isa.mul(z, z))
}
