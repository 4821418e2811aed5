//! The grains' shadows, from a depth buffer drawn as the light sees them.

use nalgebra::Vector3;

use super::camera::{around, looking_from};
use super::layer::{Layer, Point};
use super::shading::Ball;

/// The unit vector towards the light, which is above the eye and to its left.
pub(super) const LIGHT: Point = [-0.36, -0.8, 0.48];

pub(super) struct Shadows {
    layer: Layer,
    /// The rows of the affine map from the picture's samples to the layer's.
    map: [[f64; 4]; 3],
}

impl Shadows {
    pub fn new(balls: &[Ball], size: [usize; 2]) -> Self {
        let rotation = looking_from(LIGHT.into(), Vector3::z());
        let in_sight = balls.iter().enumerate().filter(|(_, ball)| {
            let reach = |axis: usize| -ball.radius..size[axis] as f64 + ball.radius;
            reach(0).contains(&ball.center[0]) && reach(1).contains(&ball.center[1])
        });
        let turned =
            in_sight.map(|(item, ball)| (item, rotation * Vector3::from(ball.center), ball));
        let bounds = around(turned.clone().map(|(_, center, ball)| (center, ball.radius)));
        if !bounds.is_bounded() {
            return Self { layer: Layer::new([0; 2]), map: [[0.0; 4]; 3] };
        }
        let scale = (size[0].max(size[1]) as f64 / bounds.size().xy().max()).min(0.7);
        let mut layer = Layer::new([0, 1].map(|axis| (bounds.size()[axis] * scale) as usize + 1));
        for (item, center, ball) in turned {
            let placed = |point: Vector3<f64>| ((point - bounds.min()) * scale).into();
            if ball.surface.is_none() {
                layer.sphere(placed(center), ball.radius * scale, item);
            }
            ball.facets()
                .for_each(|facet| layer.triangle(facet.map(|it| placed(rotation * it)), item));
        }
        let row =
            |k: usize| [rotation[(k, 0)], rotation[(k, 1)], rotation[(k, 2)], -bounds.min()[k]];
        Self { layer, map: [0, 1, 2].map(|k| row(k).map(|entry| entry * scale)) }
    }

    /// How much of a point is in the shadow of grains other than `own`, from 0 to 1.
    #[inline]
    pub fn at(&self, [x, y, z]: Point, own: usize) -> f32 {
        let map = |row: &[f64; 4]| row[0] * x + row[1] * y + row[2] * z + row[3];
        let (u, v) = (map(&self.map[0]) - 0.5, map(&self.map[1]) - 0.5);
        if u < 0.0 || v < 0.0 || !self.layer.holds(u as usize, v as usize) {
            return 0.0;
        }
        let (depth, i, j) = (map(&self.map[2]) as f32, u as usize, v as usize);
        let dark = |i: usize, j: usize| match self.layer.at(i, j) {
            Some((nearest, item)) if item != own && nearest > depth + 1.0 => 1.0,
            _ => 0.0,
        };
        let (s, t) = ((u - i as f64) as f32, (v - j as f64) as f32);
        let row = |j: usize| dark(i, j) * (1.0 - s) + dark(i + 1, j) * s;
        row(j) * (1.0 - t) + row(j + 1) * t
    }
}
