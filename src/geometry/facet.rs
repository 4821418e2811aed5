//! The nearest point of a triangle.

use nalgebra::Vector3;

/// A triangle whose height is below this share of its longest edge has no usable normal.
const FLATTEST: f64 = 1e-10;

/// A two-sided triangle, prepared for distance queries.
#[derive(Clone, Debug)]
pub(crate) struct Facet {
    normal: Vector3<f64>,
    corners: [Vector3<f64>; 3],
    /// For the edge that starts at each corner: its unit normal in the plane, pointing out.
    outward: [Vector3<f64>; 3],
    /// A bound on the rounding error of a distance from the plane.
    round_off: f64,
}

impl Facet {
    /// `None` for a triangle without area.
    pub fn new(corners: [Vector3<f64>; 3]) -> Option<Self> {
        let edges = [0, 1, 2].map(|k| corners[(k + 1) % 3] - corners[k]);
        let longest = edges.iter().map(Vector3::norm).fold(0.0, f64::max);
        let edges = edges.map(|edge| edge / longest);
        let area = edges[0].cross(&edges[1]);
        let normal = (area.norm() > FLATTEST).then(|| area.normalize())?;
        let outward = edges.map(|edge| edge.cross(&normal).normalize());
        // A point exactly on the surface is pushed the same way whatever the winding.
        let leading = normal.iter().find(|component| component.abs() > 0.4)?;
        let extent = corners.iter().map(|corner| corner.amax()).fold(0.0, f64::max);
        let round_off = 16.0 * f64::EPSILON * extent;
        Some(Self { normal: normal * leading.signum(), corners, outward, round_off })
    }

    #[inline]
    pub fn corners(&self) -> &[Vector3<f64>; 3] {
        &self.corners
    }

    #[inline]
    pub fn normal(&self) -> Vector3<f64> {
        self.normal
    }

    /// The unit normal of the edge that starts at a corner: in the plane, and pointing out.
    pub fn outward(&self, corner: u8) -> Vector3<f64> {
        self.outward[usize::from(corner)]
    }

    /// A point and the outward normal of both faces and of the three edges.
    pub fn bounding_planes(&self) -> [(Vector3<f64>, Vector3<f64>); 5] {
        let ([a, b, c], [ab, bc, ca]) = (self.corners, self.outward);
        [(a, self.normal), (a, -self.normal), (a, ab), (b, bc), (c, ca)]
    }

    /// Whether `point` is on the facet, to within `tolerance`.
    #[inline]
    pub fn holds(&self, point: Vector3<f64>, tolerance: f64) -> bool {
        (point - self.corners[0]).dot(&self.normal).abs() <= tolerance
            && self.is_under(point, -tolerance)
    }

    /// Some bits from each cache line of the facet.
    #[inline]
    pub fn sample(&self) -> u64 {
        [self.normal.x, self.corners[1].z, self.outward[1].x, self.round_off]
            .into_iter()
            .fold(0, |bits, x| bits ^ x.to_bits())
    }

    /// Whether `other` lies within `tolerance` of this facet's plane.
    #[inline]
    pub fn is_level_with(&self, other: &Self, tolerance: f64) -> bool {
        let height = |corner: &Vector3<f64>| (corner - self.corners[0]).dot(&self.normal).abs();
        other.corners.iter().fold(true, |level, corner| level & (height(corner) <= tolerance))
    }

    /// Whether `other` lies beyond one of this facet's edges, to within `tolerance`.
    #[inline]
    pub fn shuts_out(&self, other: &Self, tolerance: f64) -> bool {
        let beyond =
            |k: usize, corner: &Vector3<f64>| (corner - self.corners[k]).dot(&self.outward[k]);
        (0..3).any(|k| {
            other.corners.iter().fold(true, |all, corner| all & (beyond(k, corner) >= -tolerance))
        })
    }

    /// Whether `point` is over the face, and at least `margin` inside each edge.
    #[inline]
    pub fn is_under(&self, point: Vector3<f64>, margin: f64) -> bool {
        (0..3).all(|k| (point - self.corners[k]).dot(&self.outward[k]) < -margin)
    }

    /// The unit vector from the nearest point to `point`, and their distance, if below `range`.
    #[inline]
    pub fn nearest(&self, point: Vector3<f64>, range: f64) -> Option<(Vector3<f64>, f64)> {
        let height = (point - self.corners[0]).dot(&self.normal);
        let clearance = height.abs();
        if clearance >= range {
            return None;
        }
        let beyond = |k: usize| (point - self.corners[k]).dot(&self.outward[k]);
        let beyond = [beyond(0), beyond(1), beyond(2)];
        let farthest = beyond[0].max(beyond[1]).max(beyond[2]);
        let face = (if height < 0.0 { -self.normal } else { self.normal }, clearance);
        if farthest <= 0.0 {
            return (clearance < range).then_some(face);
        }
        if farthest * farthest + height * height >= range * range {
            return None;
        }
        let (mut lateral, mut squared) = (Vector3::zeros(), f64::INFINITY);
        for k in (0..3).filter(|&k| beyond[k] > 0.0) {
            let edge = self.corners[(k + 1) % 3] - self.corners[k];
            let offset = point - self.corners[k] - self.normal * height;
            let aside = offset - edge * (offset.dot(&edge) / edge.norm_squared()).clamp(0.0, 1.0);
            if aside.norm_squared() < squared {
                (lateral, squared) = (aside, aside.norm_squared());
            }
        }
        // Just past a seam, rounding could rank this edge nearer than the face beside it, and so
        // tilt the normal of a flat mesh by the square root of the rounding error.
        if squared <= self.round_off * (2.0 * clearance + self.round_off) {
            return Some(face);
        }
        let distance = (squared + height * height).sqrt();
        (distance < range).then(|| ((lateral + self.normal * height) / distance, distance))
    }
}
