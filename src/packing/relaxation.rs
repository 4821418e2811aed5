//! The forces that push overlapping grains apart: a unit spring at every overlap.

use nalgebra::Vector3;

use super::solids::Solid;
use super::{Candidate, Grid, Obstacles, Space};
use crate::geometry::Ball;

/// Springs act between balls this much larger than the grains, so that the grains themselves come
/// clear of each other in a finite number of steps.
const MARGIN: f64 = 0.002;
/// In radii: how far a ball may move before the lists are rebuilt.
const SKIN: f64 = 0.25;

/// What the springs do to one grain.
#[derive(Clone, Copy, Default)]
pub(super) struct Push {
    pub force: Vector3<f64>,
    pub torque: Vector3<f64>,
    pub springs: f64,
    /// The largest strain among them.
    pub worst: f64,
}

/// Sums over all springs. A strain is a spring's compression over the radii that it joins.
#[derive(Clone, Copy, Default)]
pub(super) struct Strains {
    pub count: f64,
    pub squares: f64,
    pub worst: f64,
}

impl Strains {
    pub fn are_clear(&self) -> bool {
        self.worst < 0.99 * MARGIN
    }

    fn add(&mut self, strain: f64) {
        self.count += 1.0;
        self.squares += strain * strain;
        self.worst = self.worst.max(strain);
    }
}

pub(super) struct Springs<'a> {
    space: &'a Space<'a>,
    obstacles: &'a Obstacles<'a>,
    balls: Vec<Ball>,
    owners: Vec<usize>,
    /// The balls when the lists were built.
    listed: Vec<Ball>,
    pairs: Vec<[u32; 2]>,
    /// If any grain is convex: what each ball stands for, and the last normal of each pair.
    solids: Vec<Solid<'a>>,
    normals: Vec<Vector3<f64>>,
    near_grains: Vec<(usize, Ball)>,
    near_surfaces: Vec<usize>,
}

impl<'a> Springs<'a> {
    pub fn new(space: &'a Space<'a>, obstacles: &'a Obstacles<'a>, grains: &[Candidate]) -> Self {
        let owner_of_each = |(index, grain)| space.balls(grain).map(move |_| index);
        Self {
            space,
            obstacles,
            balls: Vec::new(),
            owners: grains.iter().enumerate().flat_map(owner_of_each).collect(),
            listed: Vec::new(),
            pairs: Vec::new(),
            solids: Vec::new(),
            normals: Vec::new(),
            near_grains: Vec::new(),
            near_surfaces: Vec::new(),
        }
    }

    pub fn evaluate(&mut self, grains: &[Candidate], pushes: &mut [Push]) -> Strains {
        self.follow(grains);
        pushes.fill(Push::default());
        let Self { space, balls, owners, solids, normals, .. } = self;
        let mut strains = Strains::default();
        let mut push_at = |ball: usize, arm: Vector3<f64>, force: Vector3<f64>, strain: f64| {
            let push = &mut pushes[owners[ball]];
            push.force += force;
            push.springs += 1.0;
            push.worst = push.worst.max(strain);
            if space.supply.are_clumps {
                push.torque +=
                    (balls[ball].center() + arm - grains[owners[ball]].position).cross(&force);
            }
            strains.add(strain);
        };
        let between = |ball: Ball, other: Ball| {
            let offset = space.domain.separation(other.center(), ball.center());
            let (squared, touch) = (offset.dot(&offset), ball.radius() + other.radius());
            (squared < touch * touch).then(|| {
                let distance = squared.sqrt();
                let normal = if distance > 0.0 { offset / distance } else { Vector3::x() };
                (normal * (touch - distance), touch - distance)
            })
        };
        for (pair, normal) in self.pairs.iter().zip(normals) {
            let [a, b] = pair.map(|ball| ball as usize);
            if let Some(meeting) = space.meeting([&solids[a], &solids[b]], normal) {
                let (force, strain) = (
                    meeting.normal * meeting.overlap,
                    meeting.overlap / (balls[a].radius() + balls[b].radius()),
                );
                let offset = space.domain.separation(balls[b].center(), balls[a].center());
                push_at(a, meeting.arm, force, strain);
                push_at(b, meeting.arm + offset, -force, strain);
            }
        }
        let mut push = |ball, force, strain| push_at(ball, Vector3::zeros(), force, strain);
        for &[a, b] in self.pairs.iter().filter(|_| solids.is_empty()) {
            let (a, b) = (a as usize, b as usize);
            if let Some((force, overlap)) = between(balls[a], balls[b]) {
                let strain = overlap / (balls[a].radius() + balls[b].radius());
                push(a, force, strain);
                push(b, -force, strain);
            }
        }
        for &(index, other) in &self.near_grains {
            if let Some((force, overlap)) = between(balls[index], other) {
                push(index, force, overlap / balls[index].radius());
            }
        }
        for &index in &self.near_surfaces {
            let ball = balls[index];
            let mut touch = |normal: Vector3<f64>, distance: f64| {
                push(index, normal * (ball.radius() - distance), 1.0 - distance / ball.radius());
            };
            space.touches(ball, &mut touch);
            self.obstacles.wall_touches(ball, &mut touch);
        }
        strains
    }

    fn follow(&mut self, grains: &[Candidate]) {
        self.balls.clear();
        for grain in grains {
            self.balls.extend(self.space.balls(grain).map(|ball| swollen(ball, MARGIN)));
        }
        let has_strayed = |(now, then): (&Ball, &Ball)| {
            let moved = now.center() - then.center();
            moved.dot(&moved) > (SKIN * now.radius()).powi(2)
        };
        if self.listed.is_empty() || self.balls.iter().zip(&self.listed).any(has_strayed) {
            self.rebuild();
        }
        if self.space.supply.has_convex() {
            let solid = |(&owner, &ball): (&usize, &Ball)| self.space.solid(&grains[owner], ball);
            self.solids = self.owners.iter().zip(&self.balls).map(solid).collect();
            self.normals.resize(self.pairs.len(), Vector3::zeros());
        }
    }

    fn rebuild(&mut self) {
        self.listed.clone_from(&self.balls);
        self.pairs.clear();
        self.normals.clear();
        self.near_grains.clear();
        self.near_surfaces.clear();
        let largest = self.balls.iter().map(Ball::radius).fold(0.0, f64::max);
        let mut grid = Grid::new(self.space.domain, largest * (1.0 + SKIN));
        // The grains are in order of falling size class, so no ball searches a much finer grid.
        let mut near = Vec::new();
        for (index, &ball) in self.balls.iter().enumerate() {
            let ball = swollen(ball, SKIN);
            grid.any(ball, |other| {
                if self.owners[other as usize] != self.owners[index] {
                    near.push(other);
                }
                false
            });
            grid.insert(ball);
            near.sort_unstable();
            near.dedup();
            self.pairs.extend(near.drain(..).map(|other| [index as u32, other]));
            self.near_grains.extend(self.obstacles.grains_at(ball).map(|other| (index, other)));
            if !self.space.holds_ball(ball) || self.obstacles.wall_blocks(ball) {
                self.near_surfaces.push(index);
            }
        }
    }
}

fn swollen(ball: Ball, share: f64) -> Ball {
    Ball::new(ball.center(), ball.radius() * (1.0 + share))
}
