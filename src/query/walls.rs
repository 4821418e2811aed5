//! Where a ray crosses the surface of a wall.

use std::any::Any;

use super::ray::{Crossing, Ray, nearer};
use crate::wall::shape::{MeshShape, Plane};
use crate::wall::{Frame, Shape, Touch, WallBody};

/// A march takes no step shorter than this share of its way, so a graze cannot stall it.
const SHORTEST: f64 = 1e-4;
const MOST_STEPS: usize = 20_000;
const HALVINGS: usize = 60;

pub(super) fn cross_wall(ray: &Ray, wall: &WallBody) -> Option<Crossing> {
    let (frame, shape): (_, &dyn Any) = (Frame::of(&wall.state), &*wall.shape);
    let (origin, direction) = (frame.local_point(ray.origin), frame.local_direction(ray.direction));
    let ray = Ray { origin, direction, ..*ray };
    let found = if let Some(mesh) = shape.downcast_ref::<MeshShape>() {
        let mut found = None;
        mesh.tree().search(
            |bounds| ray.span(bounds).is_some(),
            |face| found = nearer(found, ray.cross_triangle(mesh.mesh().triangle(face), face)),
        );
        found?
    } else if let Some(&Plane { point, normal }) = shape.downcast_ref() {
        Crossing {
            distance: (point - origin).dot(&normal) / direction.dot(&normal),
            normal,
            part: 0,
        }
    } else {
        march(&ray, &*wall.shape)?
    };
    let is_on_ray = found.distance.is_finite() && (0.0..=ray.length).contains(&found.distance);
    is_on_ray.then(|| Crossing { normal: frame.world_direction(found.normal), ..found })
}

/// Any shape tells how far its surface is, and the ray can go that far without crossing it.
fn march(ray: &Ray, shape: &dyn Shape) -> Option<Crossing> {
    let (bounds, mut touches) = (shape.bounds(), Vec::new());
    let size = bounds.size().map(|length| if length.is_finite() { length } else { 0.0 }).max();
    let [start, end] = ray.span(&bounds.grown(SHORTEST * size))?;
    let mut nearest = |distance: f64| {
        touches.clear();
        shape.touches(ray.at(distance), f64::MAX.sqrt(), &mut touches);
        touches.iter().copied().min_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs()))
    };
    // It has entered or left a solid, or is now on the other side of a sheet.
    let is_across = |a: &Touch, b: &Touch, apart: f64| {
        let is_close = a.distance.abs() + b.distance.abs() <= 1.001 * apart;
        (a.distance > 0.0) != (b.distance > 0.0) || is_close && a.normal.dot(&b.normal) < -0.5
    };
    let (mut near, mut before) = (start, nearest(start)?);
    let shortest = SHORTEST * if size > 0.0 { size } else { before.distance.abs() };
    for _ in 0..MOST_STEPS {
        // A step of the whole distance could end on a sheet, where it has no sides.
        let step = (0.9 * before.distance.abs()).max(shortest);
        let (mut far, after) = (near + step, nearest(near + step)?);
        if is_across(&before, &after, step) {
            for _ in 0..HALVINGS {
                let middle = 0.5 * (near + far);
                let is_past = is_across(&before, &nearest(middle)?, f64::INFINITY);
                *if is_past { &mut far } else { &mut near } = middle;
            }
            let Touch { normal, part, .. } = nearest(near - 1e-6 * step)?;
            return Some(Crossing { distance: near, normal, part });
        }
        if far >= end || !after.distance.is_finite() {
            break;
        }
        (near, before) = (far, after);
    }
    None
}
