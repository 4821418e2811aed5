//! The step that a free wall needs. It may be light, and land on many grains at once.

use nalgebra::Vector3;

use crate::Float;
use crate::engine::body::is_wall_member;
use crate::engine::contact::{for_each_image, world_bounds};
use crate::engine::dynamics::Dynamics;
use crate::engine::dynamics::probes::{
    Probe, REFERENCE_STRAIN, believed_modes, materials, pressed, stability_limit,
};
use crate::wall::{Frame, Free, WallBody};

/// A grain this many of its radii away may touch before the next check.
const NEAR: f64 = 0.5;

impl<F: Float> Dynamics<F> {
    /// The stability limit of the free walls on their own springs.
    pub(in crate::engine::dynamics) fn mount_limit(&self) -> f64 {
        let mounts = self.scene.walls.iter().filter_map(|(_, wall)| wall.free.as_ref());
        mounts.map(|free| stability_limit(free.spring_rates())).fold(f64::INFINITY, f64::min)
    }

    /// That of the quickest of them, were it to touch all the grains near it.
    pub(super) fn free_wall_limit(&self) -> f64 {
        let mut limit = f64::INFINITY;
        for (id, wall) in self.scene.walls.iter() {
            let Some(free) = &wall.free else { continue };
            let (bodies, mut sums) = (&self.scene.bodies, self.rates_on_surface(wall, free));
            let members = bodies.walls.values.iter().enumerate().filter(|it| *it.1 == Some(id));
            for slot in members.map(|it| it.0).filter(|&slot| !bodies.is_ghost(slot)) {
                let (member, mut worst) = (Probe::of_slot(bodies, slot), [0.0f64; 2]);
                for grain in &self.pace.probes.movers {
                    let found = self.stiffness([grain, &member], REFERENCE_STRAIN);
                    worst = [0, 1].map(|kind| worst[kind].max(found[kind]));
                }
                let ease = ease(free, wall, bodies.center(slot));
                sums = [0, 1].map(|kind| sums[kind] + worst[kind] * ease);
            }
            // Each other rank may have as many grains near it.
            let (own, ranks) = (free.spring_rates(), self.pace.ranks as f64);
            limit = limit.min(stability_limit([0, 1].map(|kind| own[kind] + ranks * sums[kind])));
        }
        limit
    }

    /// The sums of the springs and of the dashpots of the grains near a wall, each over the mass
    /// that it would meet.
    fn rates_on_surface(&self, wall: &WallBody, free: &Free) -> [f64; 2] {
        let (scene, bodies, mut sums) = (&self.scene, &self.scene.bodies, [0.0; 2]);
        if !wall.has_surface() {
            return sums;
        }
        let (bounds, frame) = (world_bounds(wall), Frame::of(&wall.state));
        let (surface, mut touches) = (Probe::of_wall(wall), Vec::new());
        let is_open = !scene.domain.is_periodic();
        for slot in bodies.own_slots().filter(|&slot| !is_wall_member(bodies, slot)) {
            let (center, radius) = (bodies.center(slot), bodies.balls[slot].radius().as_f64());
            let range = (1.0 + NEAR) * radius;
            let gaps = scene.domain.separation(bounds.center(), center).abs() - bounds.size() * 0.5;
            if bounds.is_bounded() && gaps.max() > range
                || is_open && bounds.distance_squared(center) > range * range
            {
                continue;
            }
            for_each_image(&scene.domain, (wall, &bounds), center, range, |shift| {
                touches.clear();
                wall.shape.touches(frame.local_point(center + shift), range, &mut touches);
                let Some(touch) = touches.iter().min_by(|a, b| a.distance.total_cmp(&b.distance))
                else {
                    return;
                };
                // The sphere around a convex grain says nothing of its depth.
                let depth =
                    if bodies.is_shaped(slot) { 0.0 } else { 1.0 - touch.distance / radius };
                let pair = [&Probe::of_slot(bodies, slot), &surface];
                let found = self.stiffness(pair, depth.clamp(REFERENCE_STRAIN, 0.5));
                let point = center + shift - frame.world_direction(touch.normal) * touch.distance;
                let ease = ease(free, wall, point);
                sums = [0, 1].map(|kind| sums[kind] + found[kind] * ease);
            });
        }
        sums
    }

    /// The greater of the normal and the tangential spring, and likewise of the dashpots.
    fn stiffness(&self, pair: [&Probe<F>; 2], strain: f64) -> [f64; 2] {
        let contact = pressed(pair[0], pair[1], strain);
        let [normal, tangential, ..] =
            believed_modes(&*self.contacts.kernel, materials(pair), &contact, F::ZERO);
        [[normal.spring, tangential.spring], [normal.dashpot, tangential.dashpot]]
            .map(|[a, b]| a.abs().max(b.abs()).as_f64())
            .map(|size| if size.is_finite() { size } else { 0.0 })
    }
}

/// One over the mass at `point`, along the axis in which it yields most.
fn ease(free: &Free, wall: &WallBody, point: Vector3<f64>) -> f64 {
    let along =
        |axis| free.inverse_mass(&wall.state, point, free.mount.axes * Vector3::ith(axis, 1.0));
    along(0).max(along(1)).max(along(2))
}
