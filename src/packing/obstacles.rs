//! What a world already has in a region: its grains, its walls and their periodic images.

use nalgebra::Vector3;

use super::{Candidate, Grid, Space};
use crate::engine::contact::{for_each_image, world_bounds};
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::geometry::{Aabb, Ball, Domain, Solid};
use crate::wall::WallBody;
use crate::wall::shape::MeshShape;
use crate::{Error, Float, Result, WallId};

pub(crate) struct Obstacles<'a> {
    domain: Domain,
    grid: Grid,
    balls: Vec<Ball>,
    /// With its bounds, and what it encloses if grains are kept out of that.
    walls: Vec<(&'a WallBody, Aabb, Option<&'a Solid>)>,
}

fn enclosed(wall: &WallBody) -> Option<&Solid> {
    (&*wall.shape as &dyn std::any::Any).downcast_ref::<MeshShape>()?.solid()
}

/// Refuses to keep grains out of a wall that has no inside.
pub(crate) fn check_closed<F: Float>(scene: &Scene<F>, walls: &[WallId]) -> Result<()> {
    walls.iter().try_for_each(|&id| {
        let cause = "it is not a closed mesh; the solid side of any other closed shape is kept clear anyway";
        let solid = enclosed(scene.walls.get(id)?);
        solid.map(drop).ok_or_else(|| Error::invalid_input(id.to_string(), cause))
    })
}

impl<'a> Obstacles<'a> {
    pub fn new<F: Float>(scene: &'a Scene<F>, space: &Space<'_>) -> Self {
        let (middle, half) = (space.bounds.center(), space.bounds.size() * 0.5);
        let (mut grid, mut balls) = (space.empty_grid(), Vec::new());
        for ball in &scene.bodies.balls {
            let ball = Ball::new(widen(ball.center()), ball.radius().as_f64());
            let beyond = scene.domain.separation(middle, ball.center()).abs() - half;
            if scene.domain.tilted().is_some() || beyond.max() < ball.radius() + space.padding {
                grid.insert(ball);
                balls.push(ball);
            }
        }
        let solid = |id, wall| space.supply.outside.contains(&id).then(|| enclosed(wall)).flatten();
        let walls = scene
            .walls
            .iter()
            .map(|(id, wall)| (wall, world_bounds(wall), solid(id, wall)))
            .collect();
        Self { domain: scene.domain, grid, balls, walls }
    }

    /// For each candidate, whether anything is in its way. An inlet learns nothing else of the world.
    pub fn verdicts(&self, space: &Space<'_>, candidates: &[Candidate]) -> Vec<bool> {
        candidates.iter().map(|grain| space.balls(grain).any(|ball| self.blocks(ball))).collect()
    }

    #[inline]
    pub fn blocks(&self, ball: Ball) -> bool {
        self.grid.overlaps(ball) || self.wall_blocks(ball)
    }

    pub fn wall_blocks(&self, ball: Ball) -> bool {
        let mut is_blocked = false;
        self.wall_touches(ball, |_, _| is_blocked = true);
        is_blocked
    }

    /// The grains that overlap `ball`.
    pub fn grains_at(&self, ball: Ball) -> impl Iterator<Item = Ball> {
        let mut found = Vec::new();
        self.grid.any(ball, |index| {
            found.push(index as usize);
            false
        });
        found.sort_unstable();
        found.dedup();
        found.into_iter().map(|index| self.balls[index])
    }

    /// Visits the normal and the distance of each part of a wall that `ball` overlaps.
    pub fn wall_touches(&self, ball: Ball, mut visit: impl FnMut(Vector3<f64>, f64)) {
        let (center, radius, mut found) =
            (self.domain.wrap(ball.center()), ball.radius(), Vec::new());
        for (wall, bounds, solid) in &self.walls {
            let mut probe = |shift: Vector3<f64>| {
                let point = wall.state.local_point(center + shift);
                if let Some((inward, depth)) =
                    solid.filter(|it| it.contains(point)).and_then(|it| it.nearest(point))
                {
                    return visit(wall.state.world_direction(-inward), -depth);
                }
                wall.shape.touches(point, radius, &mut found);
                for touch in found.drain(..) {
                    visit(wall.state.world_direction(touch.normal), touch.distance);
                }
            };
            let mut is_near = false;
            for_each_image(&self.domain, (wall, bounds), center, radius, |shift| {
                is_near = true;
                probe(shift);
            });
            // All that is outside a closed container is solid, however far from its bounds.
            if !is_near {
                probe(Vector3::zeros());
            }
        }
    }
}
