//! Turns things placed on the page into the colour of each sample.

use nalgebra::Vector3;

use super::color::{Color, PAPER, WALL_EDGE, dim, mix};
use super::layer::{Layer, Point, beside};
use super::panes::{Face, Panes};
use super::shadow::{LIGHT, Shadows};
use crate::scene_geometry::Surface;

/// How much of a grain's colour a wall in front of it takes.
const GLASS: f32 = 0.14;

pub(super) struct Ball {
    pub center: Point,
    pub radius: f64,
    /// A convex grain is drawn as this, which is mapped to the page.
    pub surface: Option<Box<Surface>>,
    pub color: Color,
}

impl Ball {
    /// The corners of each triangle of a convex grain.
    pub fn facets(&self) -> impl Iterator<Item = [Vector3<f64>; 3]> {
        self.surface.iter().flat_map(|surface| {
            let corner = |vertex| Vector3::from(self.center) + surface.offset(vertex);
            surface.mesh().faces().iter().map(move |face| face.map(corner))
        })
    }
}

pub(super) struct Rod {
    pub ends: [Point; 2],
    pub radius: f64,
    pub color: Color,
}

/// Everything to draw, in samples.
pub(super) struct Things {
    pub balls: Vec<Ball>,
    /// Drawn over all else.
    pub rods: Vec<Rod>,
    pub faces: Vec<Face>,
    pub lines: Vec<Rod>,
    /// Whether grains are pale, for rods to stand out.
    pub pale: bool,
    pub planar: bool,
}

pub(super) struct Shader {
    things: Things,
    balls: Layer,
    /// Which triangle of the nearest convex grain is seen.
    facets: Layer,
    rods: Layer,
    lines: Layer,
    panes: Panes,
    shadows: Option<Shadows>,
}

impl Shader {
    pub fn new(mut things: Things, size: [usize; 2]) -> Self {
        let [mut balls, mut facets, mut rods, mut lines] = [size; 4].map(Layer::new);
        for (item, ball) in things.balls.iter().enumerate() {
            if ball.surface.is_none() {
                balls.sphere(ball.center, ball.radius, item);
            }
            for (facet, corners) in ball.facets().enumerate() {
                balls.triangle(corners.map(Into::into), item);
                facets.triangle(corners.map(Into::into), facet);
            }
        }
        for (layer, list) in [(&mut rods, &things.rods), (&mut lines, &things.lines)] {
            for (item, rod) in list.iter().enumerate() {
                layer.rod(rod.ends, rod.radius, item);
            }
        }
        let panes = Panes::new(std::mem::take(&mut things.faces), size);
        let shadows = (!things.planar && !things.pale).then(|| Shadows::new(&things.balls, size));
        Self { things, balls, facets, rods, lines, panes, shadows }
    }

    #[inline]
    pub fn color(&self, x: usize, y: usize) -> Color {
        if let Some((_, item)) = self.rods.at(x, y) {
            let rod = &self.things.rods[item];
            let [dx, dy, _] = beside(rod.ends, x as f64 + 0.5, y as f64 + 0.5);
            let rim = ((dx * dx + dy * dy) / (rod.radius * rod.radius)).min(1.0);
            return dim(rod.color, 1.0 - 0.2 * rim as f32);
        }
        let (line, grain) = (self.lines.at(x, y), self.balls.at(x, y));
        let solid =
            self.panes.solids.at(x, y).filter(|solid| grain.is_none_or(|grain| solid.0 > grain.0));
        let seen = grain.map(|(depth, item)| (depth, self.grain(x, y, depth, item)));
        let (depth, color) = match (seen, solid) {
            (Some((_, color)), Some((depth, item))) => (depth, self.panes.cover(color, item)),
            (None, Some((depth, item))) => (depth, self.shaded(x, y, depth, item)),
            (Some(seen), None) => seen,
            (None, None) => {
                let behind = || self.panes.tint([x, y], f32::NEG_INFINITY, self.backdrop(x, y));
                return line.map_or_else(behind, |(_, k)| self.things.lines[k].color);
            }
        };
        let color = self.panes.tint([x, y], depth, color);
        match (line, self.panes.shells.nearest(x, y)) {
            (Some((near, _)), _) if near > depth => mix(color, WALL_EDGE, 0.6),
            (_, Some((near, k))) if near > depth => mix(color, self.panes.faces[k].color, GLASS),
            _ => color,
        }
    }

    /// Where there is no grain and no solid wall: the farthest shell, seen through the nearest.
    #[inline]
    fn backdrop(&self, x: usize, y: usize) -> Color {
        let [Some((depth, far)), near] = self.panes.shells.at(x, y) else { return PAPER };
        let color = self.shaded(x, y, depth, far);
        near.map_or(color, |(_, near)| dim(mix(color, self.panes.faces[near].color, 0.4), 0.97))
    }

    /// A face in the shadows of the grains.
    #[inline]
    fn shaded(&self, x: usize, y: usize, depth: f32, item: usize) -> Color {
        let point = [x as f64 + 0.5, y as f64 + 0.5, f64::from(depth)];
        dim(self.panes.faces[item].color, 1.0 - 0.2 * self.shadow(point, usize::MAX))
    }

    #[inline]
    fn shadow(&self, point: Point, own: usize) -> f32 {
        self.shadows.as_ref().map_or(0.0, |shadows| shadows.at(point, own))
    }

    fn grain(&self, x: usize, y: usize, depth: f32, item: usize) -> Color {
        let ball = &self.things.balls[item];
        let point = [x as f64 + 0.5, y as f64 + 0.5, f64::from(depth)];
        // A grain smaller than a sample shows its middle.
        let offset = |axis: usize| (point[axis] - ball.center[axis]) / ball.radius.max(1.5);
        let (mut nx, mut ny) = (offset(0), offset(1));
        if let (Some(surface), Some((_, facet))) = (&ball.surface, self.facets.at(x, y))
            && let Some(face) = surface.mesh().faces().get(facet)
        {
            let normal = super::walls::normal(face.map(|vertex| surface.offset(vertex)));
            (nx, ny) = (normal.x * normal.z.signum(), normal.y * normal.z.signum());
        }
        let nz = (1.0 - nx * nx - ny * ny).max(0.0).sqrt();
        if self.things.pale {
            return dim(mix(ball.color, PAPER, 0.72), 0.74 + 0.22 * nz.sqrt() as f32);
        }
        let facing = nx * LIGHT[0] + ny * LIGHT[1] + nz * LIGHT[2];
        let sun = 1.0 - 0.75 * self.shadow(point, item);
        let open = if self.things.planar { 1.0 } else { self.openness(x, y, depth, ball.radius) };
        let light = (0.48 + 0.34 * nz as f32) * open + 0.38 * facing.max(0.0) as f32 * sun;
        // The cosine to the direction half way between the light and the eye.
        let halfway = ((facing + nz) / (2.0 + 2.0 * LIGHT[2]).sqrt()).max(0.0) as f32;
        mix(dim(ball.color, light), PAPER, 0.35 * halfway.powi(32) * sun)
    }

    /// Less than 1 where nearer grains crowd round a sample, which makes hollows dark.
    fn openness(&self, x: usize, y: usize, depth: f32, radius: f64) -> f32 {
        const AROUND: [[f64; 2]; 6] =
            [[1.3, 0.0], [0.4, 0.7], [-0.65, 1.1], [-0.8, 0.0], [-0.65, -1.1], [0.4, -0.7]];
        let mut hidden = 0.0;
        for [dx, dy] in AROUND {
            let (x, y) = (x as f64 + dx * radius, y as f64 + dy * radius);
            if let Some((other, _)) = self.balls.at(x as usize, y as usize) {
                hidden += ((other - depth) / (2.0 * radius as f32 + 1.0)).clamp(0.0, 1.0);
            }
        }
        1.0 - 0.08 * hidden
    }
}
