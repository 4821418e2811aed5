//! The grains, and the forces between them.

use nalgebra::Vector3;

use super::grains::{MeasuredGrain, ball_volume, for_each_grain};
use super::share::Samples;
use crate::engine::dynamics::Observed;
use crate::float::widen;
use crate::{Counterpart, Dimensions, Float, Locks};

/// One side of a contact or a bond.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arm {
    /// A place in `Network::grains`.
    pub grain: usize,
    /// From the grain's centre of mass to where the force acts.
    pub lever: Vector3<f64>,
    pub force: Vector3<f64>,
    pub normal: Vector3<f64>,
}

pub(crate) struct Network {
    pub(super) grains: Vec<MeasuredGrain>,
    pub(super) arms: Vec<Arm>,
    /// How many other grains and walls each grain touches or is bonded to.
    pub(super) neighbors: Vec<u32>,
    /// The sum of the sizes of the forces, and their number.
    forces: (f64, usize),
}

impl Network {
    pub fn new<F: Float>(world: Observed<'_, F>) -> Self {
        let (scene, bodies) = (world.scene, &world.scene.bodies);
        let (mut grains, mut owners) = (Vec::new(), vec![None; bodies.len()]);
        for_each_grain(world, |grain| {
            grain.slots.iter().for_each(|&slot| owners[slot] = Some(grains.len()));
            grains.push(grain);
        });
        let (mut arms, mut pairs, mut forces) = (Vec::new(), Vec::new(), (0.0, 0));
        let mut join = |ends: [Counterpart; 2],
                        levers: [Vector3<f64>; 2],
                        normal: Vector3<f64>,
                        force: Vector3<f64>| {
            let owned = ends.map(|end| match end {
                Counterpart::Particle(id) => {
                    bodies.find(id).and_then(|slot| Some((slot, owners[slot]?)))
                }
                Counterpart::Wall(_) => None,
            });
            for (side, sign) in [(0, 1.0), (1, -1.0)] {
                let Some((slot, grain)) = owned[side] else { continue };
                let lever = grains[grain].offset_of(scene, slot) + levers[side];
                arms.push(Arm { grain, lever, force: force * sign, normal });
                let other = owned[1 - side].map(|(_, other)| grains[other].id.into());
                pairs.push((grain, other.unwrap_or(ends[1 - side])));
            }
            if owned.iter().any(Option::is_some) {
                forces = (forces.0 + force.norm(), forces.1 + 1);
            }
        };
        for contact in world.contact_map().iter() {
            let (ends, shape) = ([contact.first().into(), contact.second()], contact.kinematics());
            join(ends, contact.levers().map(widen), widen(shape.normal()), widen(contact.force()));
        }
        for extension in world.extensions() {
            extension.for_each_link(scene, &mut |link| {
                let [Some(a), Some(b)] =
                    link.spheres.map(|id| Some(bodies.balls[bodies.find(id)?]))
                else {
                    return;
                };
                let offset = widen(scene.domain.separation(b.center(), a.center()));
                let (radii, length) = ([a, b].map(|ball| ball.radius().as_f64()), offset.norm());
                if length > 0.0 {
                    let lengths = radii.map(|radius| length * radius / (radii[0] + radii[1]));
                    let normal = offset / length;
                    join(
                        link.spheres.map(Into::into),
                        [-normal * lengths[0], normal * lengths[1]],
                        normal,
                        link.force,
                    );
                }
            });
        }
        pairs.sort_unstable();
        pairs.dedup();
        let mut neighbors = vec![0; grains.len()];
        pairs.iter().for_each(|&(grain, _)| neighbors[grain] += 1);
        Self { grains, arms, neighbors, forces }
    }

    /// As [`new`](Self::new), with the volumes that fill space: a planar sphere's is its section's.
    pub(super) fn with_sections<F: Float>(world: Observed<'_, F>) -> Self {
        let (mut network, dimensions) = (Self::new(world), world.scene.dimensions);
        if dimensions == Dimensions::PlanarSpheres {
            let samples = Samples::new(dimensions);
            for grain in &mut network.grains {
                grain.volume = match &grain.balls(world.scene).collect::<Vec<_>>()[..] {
                    [ball] => ball_volume(dimensions, ball.radius()),
                    balls => samples.volume(balls, |_| true),
                };
            }
        }
        network
    }

    pub fn coordination_number(&self) -> f64 {
        self.neighbors.iter().map(|&count| f64::from(count)).sum::<f64>()
            / self.grains.len().max(1) as f64
    }

    pub fn unbalanced_force_ratio(&self) -> f64 {
        let free = self.grains.iter().filter(|grain| !grain.locks.contains(Locks::TRANSLATION));
        let (sum, count) = free.fold((0.0, 0.0), |(sum, count), grain| {
            (sum + (grain.force - grain.held()[0]).norm(), count + 1.0)
        });
        if sum == 0.0 {
            return 0.0;
        }
        (sum / count) / (self.forces.0 / self.forces.1.max(1) as f64)
    }
}
