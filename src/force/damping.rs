use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::engine::body::Load;
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{BodyState, Extension, Stage};
use crate::engine::parallel::{Blocks, Chunks};
use crate::engine::scene::Scene;
use crate::error::{non_negative, within};
use crate::float::{narrow, widen};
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

    fn reads_applied_loads(&self) -> bool {
        self.non_viscous != [0.0; 2]
    }

    fn critical_step(&self, _: &Scene<F>) -> Result<f64> {
        Ok(2.0 / self.viscous[0].max(self.viscous[1]).abs())
    }

    fn add_loads(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, _: Pass) -> Result<()> {
        let mut loads = std::mem::take(&mut scene.bodies.loads);
        let (blocks, bodies) = (Blocks::new(loads.len()), &scene.bodies);
        let block = |block, loads: Chunks<'_, Load<F>>| {
            let slots = blocks.range(block).zip(loads.items);
            for (slot, load) in slots.filter(|(slot, _)| !bodies.is_member(*slot)) {
                let (body, applied) = (BodyState::of_sphere(scene, slot), bodies.applied.get(slot));
                let net = [
                    widen(load.force.xyz() + applied.force.xyz())
                        + widen(scene.gravity) * body.mass,
                    widen(load.torque.xyz() + applied.torque.xyz()),
                ];
                let [force, torque] = self.load(&body, net, bodies.locks(slot));
                load.force.add_xyz(narrow(force));
                load.torque.add_xyz(narrow(torque));
            }
        };
        scene.threads.map_reduce(blocks.count, blocks.per_slot(&mut loads), block, |(), ()| ());
        scene.bodies.loads = loads;
        Ok(())
    }
}
