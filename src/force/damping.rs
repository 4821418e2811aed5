use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::engine::body::Load;
use crate::engine::dynamics::{BodyState, Extension, Needs, Rows, Stage};
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Job};
use crate::error::{non_negative, within};
use crate::{Float, Locks, Result};

/// Damping of every grain's motion, in contact or not, for [`World::set_damping`](crate::World::set_damping).
///
/// It has no physical cause: choose it to reach equilibrium sooner, or to keep a test quasi-static.
/// A clump is damped as one body. Locked components are left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Damping {
    pub(crate) viscous: [f64; 2],
    pub(crate) non_viscous: [f64; 2],
}

impl Damping {
    /// No damping.
    pub fn new() -> Self {
        Self::default()
    }

    /// `F = -γ_t m v` and `M = -γ_r I ω`, with the rates in 1/s. It also resists steady motion.
    #[must_use]
    pub fn viscous(self, translation: f64, rotation: f64) -> Self {
        Self { viscous: [translation, rotation], ..self }
    }

    /// `F = -α_t |F_net| v / |v|` and `M = -α_r |M_net| ω / |ω|`, with each `α` from 0 to 1. The
    /// net force includes the weight. It needs no time scale, and leaves steady motion alone.
    #[must_use]
    pub fn non_viscous(self, translation: f64, rotation: f64) -> Self {
        Self { non_viscous: [translation, rotation], ..self }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        for (rate, share) in self.viscous.into_iter().zip(self.non_viscous) {
            non_negative("the rate of viscous damping", rate)?;
            within("the coefficient of non-viscous damping", share, 0.0, 1.0)?;
        }
        Ok(())
    }

    /// The force and torque on a body whose other loads add up to `net`.
    #[inline]
    pub(crate) fn load(
        &self,
        body: &BodyState,
        net: [Vector3<f64>; 2],
        locks: Locks,
    ) -> [Vector3<f64>; 2] {
        let (free, rates) = (locks.free_axes(), [body.velocity, body.spin]);
        let momenta = [body.velocity * body.mass, body.angular_momentum];
        [0, 1].map(|kind| {
            let [rate, momentum, net] =
                [rates, momenta, net].map(|pair| pair[kind].component_mul(&free[kind]));
            let (viscous, share) = (momentum * -self.viscous[kind], self.non_viscous[kind]);
            if share == 0.0 {
                return viscous;
            }
            let against = rate.try_normalize(0.0).unwrap_or_default();
            viscous - against * (share * net.norm())
        })
    }
}

/// This damps the free spheres. Clumps hold a copy, and apply it as they collect their loads.
impl<F: Float> Extension<F> for Damping {
    fn stage(&self) -> Stage {
        Stage::Damping
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(*self)
    }

    fn needs(&self) -> Needs {
        Needs::FINISH
    }

    fn reads_applied_loads(&self) -> bool {
        self.non_viscous != [0.0; 2]
    }

    fn critical_step(&self, _: &Scene<F>) -> Result<f64> {
        Ok(2.0 / self.viscous[0].max(self.viscous[1]).abs())
    }

    fn finish_block(&self, rows: &mut Rows<'_, F>) {
        rows.loaded.mark_all();
        rows.simd.run(BlockLoop { damping: *self, rows });
    }
}

/// A squared rate that is added to each, so that a grain at rest needs no branch.
const STILL: f64 = 1e-200;

/// [`Damping::load`] on a block's spheres, four at a time. Members and ghosts have every lock, so
/// they get nothing.
struct BlockLoop<'a, 'r, F: Float> {
    damping: Damping,
    rows: &'a mut Rows<'r, F>,
}

impl<F: Float> Job for BlockLoop<'_, '_, F> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { damping, rows: Rows { gravity, flags, applied, velocities, spins, loads, .. } } =
            self;
        let (whole, rest) = loads.as_chunks_mut::<4>();
        let (velocities, spins) = (velocities.as_chunks::<4>(), spins.as_chunks::<4>());
        let (flags, applied) = (flags.as_chunks::<4>(), applied.as_chunks::<4>());
        let motion = flags.0.iter().zip(velocities.0.iter().zip(spins.0));
        for (index, (loads, (flags, (velocities, spins)))) in
            whole.iter_mut().zip(motion).enumerate()
        {
            let four = Four { gravity: *gravity, flags, applied: applied.0.get(index) };
            four.damp::<I, 0>(isa, &damping, velocities, loads);
            four.damp::<I, 1>(isa, &damping, spins, loads);
        }
        if let Some(mut loads) = padded(rest)
            && let (Some(flags), Some(velocities), Some(spins)) =
                (padded(flags.1), padded(velocities.1), padded(spins.1))
        {
            let applied = padded(applied.1);
            let four = Four { gravity: *gravity, flags: &flags, applied: applied.as_ref() };
            four.damp::<I, 0>(isa, &damping, &velocities, &mut loads);
            four.damp::<I, 1>(isa, &damping, &spins, &mut loads);
            rest.copy_from_slice(&loads[..rest.len()]);
        }
    }
}

fn padded<T: Copy>(items: &[T]) -> Option<[T; 4]> {
    let last = items.last()?;
    Some(std::array::from_fn(|k| *items.get(k).unwrap_or(last)))
}

struct Four<'a, F: Float> {
    gravity: Quad<F>,
    flags: &'a [u8; 4],
    applied: Option<&'a [Load<F>; 4]>,
}

impl<F: Float> Four<'_, F> {
    /// Damps translation if `KIND` is 0, and rotation if it is 1.
    #[inline(always)]
    fn damp<I: Isa, const KIND: usize>(
        &self,
        isa: I,
        damping: &Damping,
        rates: &[Quad<F>; 4],
        loads: &mut [Load<F>; 4],
    ) {
        let (viscous, share) = (damping.viscous[KIND], damping.non_viscous[KIND]);
        let part = |load: &Load<F>| if KIND == 0 { load.force } else { load.torque };
        let (mut moving, mut nets) = ([Quad::ZERO; 4], [Quad::ZERO; 4]);
        for k in 0..4 {
            let free = Quad::<F>::FREE_LANES[usize::from(self.flags[k] >> (3 * KIND) & 7)];
            let mut net = part(&loads[k]);
            if let Some(applied) = self.applied {
                net = isa.add(net, part(&applied[k]));
            }
            if KIND == 0 {
                // An acceleration, which spares the division that the weight would need.
                net = isa.add(isa.mul(net, Quad::splat(rates[k].w())), self.gravity);
            }
            (moving[k], nets[k]) = (isa.mul(rates[k], free), isa.mul(net, free));
        }
        let inverses = Quad::new([rates[0].w(), rates[1].w(), rates[2].w(), rates[3].w()]).cast();
        // The load over the rate.
        let mut resistance = Quad::<f64>::ZERO;
        if share != 0.0 {
            let mut speeds = squares(isa, &moving);
            if KIND == 0 {
                speeds = isa.mul(speeds, isa.mul(inverses, inverses));
            }
            let ratios = isa.div(squares(isa, &nets), isa.add(speeds, Quad::splat(STILL)));
            resistance = isa.mul(isa.sqrt(ratios), Quad::splat(share));
        }
        if viscous != 0.0 {
            resistance = isa.add(resistance, isa.div(Quad::splat(viscous), inverses));
        }
        for k in 0..4 {
            let lost = isa.mul(moving[k].cast(), Quad::splat(resistance.lanes[k])).cast();
            let load = if KIND == 0 { &mut loads[k].force } else { &mut loads[k].torque };
            *load = isa.sub(*load, lost);
        }
    }
}

/// The squared lengths of four vectors.
#[inline(always)]
fn squares<F: Float, I: Isa>(isa: I, [a, b, c, d]: &[Quad<F>; 4]) -> Quad<f64> {
    let [x, y, z, _] = isa.transpose([&a.lanes, &b.lanes, &c.lanes, &d.lanes]);
    let (x, y, z) = (x.cast(), y.cast(), z.cast());
    isa.add(isa.add(isa.mul(x, x), isa.mul(y, y)), isa.mul(z, z))
}
