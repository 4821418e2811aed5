//! A tree of the spheres' boxes, and the questions that it answers.

use std::fmt;

use nalgebra::Vector3;

use super::ray::{Crossing, Hit, Ray, nearer};
use super::walls::cross_wall;
use crate::engine::contact::world_bounds;
use crate::engine::scene::Scene;
use crate::error::{finite_vector, non_negative};
use crate::geometry::{Aabb, Bvh, Region};
use crate::precompiled::precompiled;
use crate::{Counterpart, Float, ParticleId, Result};

/// A ray is followed for this many of the shortest period.
const MOST_PERIODS: usize = 1000;

/// The spheres of a world, sorted by place. [`World::query`](crate::World::query) makes one.
///
/// It sees periodic images. Lists are in the order of the handles.
pub struct Query<'w, F: Float = f64> {
    scene: &'w Scene<F>,
    /// By slot, inside the periodic box.
    centers: Vec<Vector3<f64>>,
    tree: Bvh,
    /// To the images of that box which something in it can reach.
    shifts: Vec<Vector3<f64>>,
}

impl<'w, F: Float> Query<'w, F> {
    pub(crate) fn new(scene: &'w Scene<F>) -> Self {
        let (bodies, domain) = (&scene.bodies, &scene.domain);
        let centers: Vec<_> =
            (0..bodies.len()).map(|slot| domain.wrap(bodies.center(slot))).collect();
        let bounds = |slot: usize| {
            Aabb::new(centers[slot], centers[slot]).grown(bodies.balls[slot].radius().as_f64())
        };
        let tree = Bvh::new(bodies.own_slots().map(|slot| (slot as u32, bounds(slot))));
        let (mut shifts, edges) = (vec![Vector3::zeros()], domain.edges());
        let turns = if domain.tilted().is_some() { -2..=2 } else { -1..=1 };
        for edge in edges.column_iter().filter(|edge| edge.amax() > 0.0) {
            let along = |&shift: &Vector3<f64>| {
                turns.clone().map(move |turn| shift + edge * f64::from(turn))
            };
            shifts = shifts.iter().flat_map(along).collect();
        }
        Self { scene, centers, tree, shifts }
    }

    /// The first surface that a ray crosses. It passes out of a grain that it starts in, and is
    /// followed for up to 1,000 periods. A convex grain counts as the triangles that pictures show.
    pub fn cast(&self, ray: Ray) -> Result<Option<Hit>> {
        precompiled!(|query: &Query<'_, F>, ray: Ray| -> Result<Option<Hit>> {
            Ok(query.follow(ray.checked()?))
        })(self, ray)
    }

    /// The spheres whose centres are in a region.
    pub fn particles_in(&self, region: &Region) -> Vec<ParticleId> {
        precompiled!(|query: &Query<'_, F>, region: &Region| -> Vec<ParticleId> {
            query.select(region.bounds(), &|center, _| region.contains(center))
        })(self, region)
    }

    /// The spheres whose surfaces are within `distance` of `point`, in m, or that hold it. A convex
    /// grain counts as the sphere around it.
    pub fn particles_near(
        &self,
        point: impl Into<Vector3<f64>>,
        distance: f64,
    ) -> Result<Vec<ParticleId>> {
        precompiled!(|query: &Query<'_, F>,
                      point: Vector3<f64>,
                      distance: f64|
         -> Result<Vec<ParticleId>> {
            let bounds = Aabb::new(finite_vector("the point to search around", point)?, point);
            let bounds = bounds.grown(non_negative("the distance to search", distance)?);
            Ok(query.select(bounds, &|center, radius| (center - point).norm() <= distance + radius))
        })(self, point.into(), distance)
    }

    /// Those with an image that meets `bounds`, and whose centre and radius pass the test.
    fn select(&self, bounds: Aabb, passes: &dyn Fn(Vector3<f64>, f64) -> bool) -> Vec<ParticleId> {
        let (bodies, mut found) = (&self.scene.bodies, Vec::new());
        let home = self.scene.domain.wrap(bounds.center()) - bounds.center();
        for shift in self.shifts.iter().map(|shift| shift + home) {
            let moved = Aabb::new(bounds.min() + shift, bounds.max() + shift);
            self.tree.search(
                |node| node.meets(&moved),
                |slot| {
                    let (slot, ball) = (slot as usize, bodies.balls[slot as usize]);
                    if passes(self.centers[slot] - shift, ball.radius().as_f64()) {
                        found.push(bodies.ids[slot]);
                    }
                },
            );
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// In periodic space it goes in pieces, each of which starts in the box.
    fn follow(&self, ray: Ray) -> Option<Hit> {
        let domain = &self.scene.domain;
        let (piece, mut done) = (domain.direct_range(), 0.0);
        for _ in 0..=2 * MOST_PERIODS {
            let (origin, length) = (domain.wrap(ray.at(done)), piece.min(ray.length - done));
            if let Some((body, found)) = self.first_crossing(&Ray { origin, length, ..ray }) {
                let (distance, part) = (done + found.distance, found.part);
                let normal = found.normal * -found.normal.dot(&ray.direction).signum();
                return Some(Hit { body, distance, point: ray.at(distance), normal, part });
            }
            done += piece;
            if done >= ray.length {
                break;
            }
        }
        None
    }

    fn first_crossing(&self, ray: &Ray) -> Option<(Counterpart, Crossing)> {
        let (scene, mut first) = (self.scene, None);
        let reach = std::cell::Cell::new(ray.length);
        let mut offer = |body: Counterpart, found: Option<Crossing>| {
            if let Some(found) = found.filter(|found| found.distance <= reach.get()) {
                reach.set(found.distance);
                first = Some((body, found));
            }
        };
        let image =
            |shift: Vector3<f64>| Ray { origin: ray.origin + shift, length: reach.get(), ..*ray };
        for &shift in &self.shifts {
            self.tree.search(
                |node| image(shift).span(node).is_some(),
                |slot| {
                    let slot = slot as usize;
                    offer(scene.bodies.ids[slot].into(), self.cross_grain(&image(shift), slot));
                },
            );
        }
        for (id, wall) in
            scene.walls.iter().filter(|(_, wall)| ray.meets_walls && wall.has_surface())
        {
            // A wall repeats along the periodic axes on which it is finite.
            let bounds = world_bounds(wall);
            let repeats = bounds.size().map(|length| f64::from(length.is_finite()));
            let middle = bounds.center().map(|x| if x.is_finite() { x } else { 0.0 });
            let away = (middle - scene.domain.wrap(middle)).component_mul(&repeats);
            for shift in self.shifts.iter().filter(|shift| shift.component_mul(&repeats) == **shift)
            {
                offer(id.into(), cross_wall(&image(shift + away), wall));
            }
        }
        first
    }

    fn cross_grain(&self, ray: &Ray, slot: usize) -> Option<Crossing> {
        let (bodies, center) = (&self.scene.bodies, self.centers[slot]);
        let Some(posed) = bodies.posed(slot) else {
            return ray.cross_ball(center, bodies.balls[slot].radius().as_f64());
        };
        ray.span(&Aabb::new(center, center).grown(bodies.balls[slot].radius().as_f64()))?;
        let shape = bodies.library.get(posed.key);
        let map = posed.given_frame(shape);
        let entry = |corners: [Vector3<f64>; 3]| {
            let found =
                ray.cross_triangle(corners.map(|it| center + map * (it - shape.0.center)), 0)?;
            let outward = found.normal * found.normal.dot(&(ray.at(found.distance) - center));
            (outward.dot(&ray.direction) < 0.0).then_some(found)
        };
        shape.mesh().triangles().map(entry).fold(None, nearer)
    }
}

impl<F: Float> fmt::Debug for Query<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("particles", &self.centers.len()).finish_non_exhaustive()
    }
}
