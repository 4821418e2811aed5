//! Cores that are round about z: a line, a cylinder, or a cylinder with domed ends.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{Matrix3, Vector2, Vector3};

use super::core::{CROWN, Reach, crowned, evenness};

/// A disc or a lens, swept along z.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Round {
    pub half_length: f64,
    pub radius: f64,
    /// The radius of the spheres that the ends are parts of. Without one they are flat.
    pub dome: Option<f64>,
    pub crown: f64,
}

impl Round {
    pub(super) fn new(half_length: f64, radius: f64, dome: Option<f64>) -> Self {
        Self { half_length, radius, dome, crown: CROWN }
    }

    /// A wall's edge or post, whose crown is too slight to show beside the faces that it joins.
    pub fn sharp(half_length: f64, radius: f64) -> Self {
        Self { half_length, radius, dome: None, crown: 1e-9 }
    }

    /// How far the centre of a dome's sphere is behind the plane of its rim.
    #[inline]
    fn setback(&self, dome: f64) -> f64 {
        (dome * dome - self.radius * self.radius).max(0.0).sqrt()
    }

    #[inline(always)]
    pub(super) fn reach(&self, direction: Vector3<f64>) -> Reach {
        let mut reach = Reach::corner(0.0, Vector3::zeros());
        if self.radius > 0.0 {
            reach = self.reach_of_end(direction);
        }
        let [height, place, bend] = crowned(direction.z, self.crown);
        reach.height += self.half_length * height;
        reach.point.z += self.half_length * place;
        reach.bend.m33 += self.half_length * bend;
        reach
    }

    #[inline]
    fn reach_of_end(&self, direction: Vector3<f64>) -> Reach {
        let across = Vector3::new(direction.x, direction.y, 0.0);
        let tilt = across.norm();
        let on_rim = |height: f64, radius: f64| {
            let around = Vector3::new(-across.y, across.x, 0.0) / tilt;
            let bend = around * around.transpose() * (radius / tilt);
            Reach { height, point: across * (radius / tilt), bend }
        };
        match self.dome {
            Some(dome) if tilt * dome < self.radius => {
                let center = Vector3::new(0.0, 0.0, -self.setback(dome).copysign(direction.z));
                Reach {
                    height: dome + center.z * direction.z,
                    point: center + direction * dome,
                    bend: Matrix3::from_diagonal_element(dome),
                }
            }
            Some(_) => on_rim(self.radius * tilt, self.radius),
            None => {
                let [height, place, bend] = crowned(tilt, self.crown).map(|it| it * self.radius);
                if bend == 0.0 {
                    return on_rim(height, place);
                }
                let in_plane = Matrix3::from_diagonal(&Vector3::new(bend, bend, 0.0));
                Reach { height, point: across * bend, bend: in_plane }
            }
        }
    }

    #[inline(always)]
    pub(super) fn spread(&self, direction: Vector3<f64>) -> Option<Matrix3<f64>> {
        let (half, tilt) = (self.flat_half_lengths(), direction.xy().norm_squared());
        if direction.z.abs() >= self.crown && tilt >= self.crown * self.crown {
            return None;
        }
        let along = half.z * half.z * evenness(direction.z / self.crown);
        let across = half.x * half.x * 0.25 * (1.0 - tilt / (self.crown * self.crown)).max(0.0);
        (along + across > 0.0).then(|| Matrix3::from_diagonal(&Vector3::new(across, across, along)))
    }

    #[inline]
    pub(super) fn flat_half_lengths(&self) -> Vector3<f64> {
        let across = if self.dome.is_some() { 0.0 } else { self.radius };
        Vector3::new(across, across, self.half_length)
    }

    pub(super) fn bounding_radius(&self) -> f64 {
        let apex = self.dome.map_or(0.0, |dome| dome - self.setback(dome));
        self.half_length.hypot(self.radius).max(self.half_length + apex) * (1.0 + CROWN)
    }

    /// The upper half of the outline with its `rounding`, as radius and height, from the axis on.
    pub(super) fn profile(&self, rounding: f64, pieces: u32) -> Vec<Vector2<f64>> {
        let arc = |center: Vector2<f64>, radius: f64, [from, to]: [f64; 2]| {
            (1..=pieces).map(move |piece| {
                let (sin, cos) =
                    (from + (to - from) * f64::from(piece) / f64::from(pieces)).sin_cos();
                center + Vector2::new(sin, cos) * radius
            })
        };
        let rim = Vector2::new(self.radius, self.half_length);
        let (mut profile, mut edge) = (Vec::new(), 0.0);
        if let Some(dome) = self.dome {
            let center = Vector2::new(0.0, self.half_length - self.setback(dome));
            edge = self.radius.atan2(self.setback(dome));
            profile.push(center + Vector2::y() * (dome + rounding));
            profile.extend(arc(center, dome + rounding, [0.0, edge]));
        } else {
            profile.extend([0.0, self.radius].map(|at| Vector2::new(at, rim.y + rounding)));
        }
        profile.extend(arc(rim, rounding, [edge, FRAC_PI_2]));
        profile
    }
}
