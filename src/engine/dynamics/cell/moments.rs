//! The parts of a cell's stress, times its volume, that its contacts do not give.

use nalgebra::Matrix3;

use crate::Float;
use crate::engine::dynamics::Observed;
use crate::engine::parallel::Blocks;
use crate::float::widen;

/// `Σ f ⊗ l` over the forces that extensions put between two spheres, and `Σ m l²` over the same.
pub(crate) fn of_joints<F: Float>(world: Observed<'_, F>) -> (Matrix3<f64>, f64) {
    let (scene, bodies, mut sums) = (world.scene, &world.scene.bodies, (Matrix3::zeros(), 0.0));
    for extension in world.extensions() {
        extension.for_each_link(scene, &mut |tie| {
            if let [Some(a), Some(b)] = tie.spheres.map(|id| bodies.find(id)) {
                let [first, second] = [a, b].map(|slot| bodies.balls[slot].center());
                let offset = widen(scene.domain.separation(second, first));
                sums.0 += tie.force * offset.transpose();
                sums.1 += bodies.mass(a).min(bodies.mass(b)).as_f64() * offset.norm_squared();
            }
        });
    }
    sums
}

/// What takes the forces on the members of larger bodies to their centres of mass: `-Σ f ⊗ r`.
pub(crate) fn of_members<F: Float>(world: Observed<'_, F>) -> Matrix3<f64> {
    world.extensions().map(|extension| -extension.member_moment(world.scene)).sum()
}

/// `Σ m c ⊗ c` over this rank's bodies, and their mass.
pub(crate) fn of_motion<F: Float>(world: Observed<'_, F>) -> (Matrix3<f64>, f64) {
    let (scene, bodies) = (world.scene, &world.scene.bodies);
    let blocks = Blocks::new(bodies.len());
    let of_block = |block, ()| {
        let mut sums = (Matrix3::zeros(), 0.0);
        for slot in
            blocks.range(block).filter(|&slot| !bodies.is_member(slot) && !bodies.is_ghost(slot))
        {
            let (velocity, mass) =
                (widen(bodies.velocities[slot].xyz()), bodies.mass(slot).as_f64());
            sums = (sums.0 + velocity * mass * velocity.transpose(), sums.1 + mass);
        }
        sums
    };
    let mut sums =
        scene.threads.map_reduce(blocks.count, (), of_block, |a, b| (a.0 + b.0, a.1 + b.1));
    for extension in world.extensions() {
        extension.for_each_body(scene, &mut |body| {
            sums = (
                sums.0 + body.velocity * body.mass * body.velocity.transpose(),
                sums.1 + body.mass,
            );
        });
    }
    sums
}
