//! Bounds on how fast the bodies of a scene move, and so on how hard any two could meet.

use nalgebra::Vector3;

use crate::Float;
use crate::engine::body::Bodies;
use crate::engine::dynamics::Dynamics;
use crate::engine::parallel::Blocks;
use crate::engine::quad::Quad;
use crate::float::widen;
use crate::wall::WallBody;

/// An applied force counts as the speed that it gives in this many steps. Pressed against another
/// body from rest, a grain goes about as deep as in an impact at that speed.
const STEPS_OF_PUSH: f64 = 8.0;

/// Greatest values, so that bounds are merged in any order: of each component of a velocity, of
/// each one's negative, and of the squared speeds of a centre and of a spinning surface.
#[derive(Clone, Copy, Debug)]
pub(super) struct Speeds([f64; 8]);

impl Speeds {
    const NONE: Self = Self([f64::NEG_INFINITY; 8]);

    /// All velocities within `spread` of `velocity`.
    fn around(velocity: Vector3<f64>, spread: f64) -> Self {
        let [x, y, z] = velocity.into();
        let [a, b, c, d, e, f] = [x, y, z, -x, -y, -z].map(|bound| bound + spread);
        Self([a, b, c, d, e, f, 0.0, 0.0])
    }

    fn merge(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k].max(other.0[k])))
    }

    pub fn bounds_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }

    /// A bound on the speed of any body relative to another. It is rounded up to one of four
    /// values in each octave, so that what follows from it can be remembered.
    pub fn closing(&self) -> f64 {
        let diagonal = Vector3::from_fn(|k, _| (self.0[k] + self.0[3 + k]).max(0.0)).norm();
        f64::from_bits(diagonal.min(1e100).to_bits().next_multiple_of(1 << 50))
    }

    pub fn peaks(&self) -> [f64; 2] {
        [self.0[6], self.0[7]].map(|squared| squared.max(0.0).sqrt())
    }
}

impl<F: Float> Dynamics<F> {
    pub(super) fn speeds(&self, time_step: f64) -> Speeds {
        let (scene, bodies) = (&self.scene, &self.scene.bodies);
        let blocks = Blocks::new(bodies.len());
        let of_block = |block, ()| {
            let (mut low, mut high) = (Quad::splat(F::INFINITY), Quad::splat(-F::INFINITY));
            let (mut moving, mut spinning, mut pushed) = (F::ZERO, F::ZERO, Speeds::NONE);
            for slot in blocks.range(block).filter(|&slot| !bodies.is_ghost(slot)) {
                let (velocity, radius) = (bodies.velocities[slot], bodies.balls[slot].radius());
                (low, high) = (low.zip(velocity, F::at_most), high.zip(velocity, F::at_least));
                let (linear, surface) = (velocity.xyz(), bodies.spins[slot].xyz() * radius);
                moving = moving.at_least(linear.dot(&linear));
                spinning = spinning.at_least(surface.dot(&surface));
                if let Some(applied) = bodies.applied.values.get(slot) {
                    let mobility = velocity.w().at_least(F::ZERO) / bodies.mass_shares.get(slot);
                    let gain = widen(applied.force.xyz() * mobility).amax();
                    let spread = 0.5 * gain * STEPS_OF_PUSH * time_step;
                    pushed = pushed.merge(Speeds::around(widen(linear), spread));
                }
            }
            let ([a, b, c, _], [d, e, f, _]) = (high.lanes, low.lanes);
            Speeds([a, b, c, -d, -e, -f, moving, spinning].map(F::as_f64)).merge(pushed)
        };
        let mut grains = scene.threads.map_reduce(blocks.count, (), of_block, Speeds::merge);
        if let Some(gradient) = scene.domain.flow() {
            // The mean flow brings two grains together this fast, and six bounds make one diagonal.
            let spread = gradient.norm() * self.contacts.sizes.widest_pair / 12f64.sqrt();
            grains.0[..6].iter_mut().for_each(|bound| *bound += spread);
        }
        let walls = scene.walls.iter().filter(|(_, wall)| wall.has_surface());
        walls.fold(grains, |all, (_, wall)| all.merge(of_wall(wall, bodies)))
    }
}

/// A turning wall counts as fast as it is where the grains are, and no faster than its far corner.
fn of_wall<F: Float>(wall: &WallBody, bodies: &Bodies<F>) -> Speeds {
    let (state, turning) = (&wall.state, wall.state.spin.norm());
    if turning == 0.0 {
        return Speeds::around(state.velocity, 0.0);
    }
    let at_grains = bodies.own_slots().map(|slot| {
        let ball = bodies.balls[slot];
        let arm = widen(ball.center()) - state.origin();
        state.spin.cross(&arm).norm() + turning * ball.radius().as_f64()
    });
    let bounds = wall.shape.bounds();
    let at_corner = turning * bounds.min().abs().sup(&bounds.max().abs()).norm();
    Speeds::around(state.velocity, at_grains.fold(0.0, f64::max).min(at_corner))
}
