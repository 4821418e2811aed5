//! The hollows and saddles of a convex grain among triangles.
//!
//! A hollow is in a face, where the grain's deepest point is over it, or on an edge at which the
//! surface ends or falls away. Flat and concave edges have none, so how a face is divided plays no part.

use nalgebra::Vector3;
use smallvec::SmallVec;

use super::{BISECTIONS, Hollow, Visitor, axes_along};
use crate::convex::{Approach, Body, Core, Meeting, Parting, Round, spread};
use crate::wall::Touch;
use crate::wall::shape::MeshShape;

/// In rad: a fold that is less is flat, and a surface that rises less from an edge's contact is behind it.
const FLAT: f64 = 1e-6;
const LEVEL: f64 = 1e-4;
/// Hollows whose normals differ by less, and that are near each other, are one.
const SAME_NORMAL: f64 = 3e-4;
/// The cosine below which the faces of a concave fold are two whole contacts, as in a box.
const SHARP: f64 = 0.5;

/// How the surface goes on past an edge, as the grain sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Fold {
    /// It ends, or falls away.
    Brink,
    Flat,
    /// It rises toward the grain, by twice the angle that has this slope.
    Shallow(f64),
    Sharp,
}

/// A triangle whose plane the grain reaches.
#[derive(Clone, Copy, Debug)]
struct Triangle {
    /// From the grain's centre.
    corners: [Vector3<f64>; 3],
    /// For the edge that starts at each corner: its normal in the plane, its fold, and the part beyond.
    outward: [Vector3<f64>; 3],
    folds: [Fold; 3],
    neighbors: [Option<u32>; 3],
    plane: Meeting,
    part: u32,
    shift: Vector3<f64>,
    /// The triangle that stands for all those which are joined to it so far.
    patch: usize,
}

#[derive(Clone, Copy, Debug)]
struct Candidate {
    hollow: Hollow,
    triangle: usize,
    is_face: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sheet {
    triangles: Vec<Triangle>,
    candidates: Vec<Candidate>,
    /// Directions that were tried, each with the grain's lowest height along it.
    witnesses: Vec<(Vector3<f64>, f64)>,
    /// Edges between two triangles that the grain reaches.
    joints: Vec<([usize; 2], Meeting)>,
    /// The gap below which triangles count as joined.
    tolerance: f64,
}

impl Triangle {
    fn holds(&self, point: Vector3<f64>, tolerance: f64) -> bool {
        (point - self.corners[0]).dot(&self.plane.normal).abs() <= tolerance
            && (0..3).all(|k| (point - self.corners[k]).dot(&self.outward[k]) <= tolerance)
    }

    /// Whether the grain's deepest point is over it.
    fn admits(&self, grain: &Visitor<'_>) -> bool {
        (0..3).all(|k| {
            let beyond = (self.plane.arm - self.corners[k]).dot(&self.outward[k]);
            let allowed = match self.folds[k] {
                Fold::Brink => 0.0,
                Fold::Flat => 1e-3 * grain.bounding_radius,
                // A point that is pressed into a concave fold belongs to the face that it is deeper behind.
                Fold::Shallow(slope) => slope * self.plane.overlap,
                Fold::Sharp => 0.25 * grain.size,
            };
            beyond <= allowed + 1e-9 * grain.size
        })
    }

    /// The grain's deepest point behind both this plane and `other`'s. It is the deepest under some
    /// blend of the two, whose normal is the gradient of the depth, and so is not quite a unit vector.
    fn saddle(&self, other: &Self, grain: &Visitor<'_>) -> Meeting {
        let [own, others] =
            [self, other].map(|each| (each.plane.normal, each.plane.normal.dot(&each.corners[0])));
        let is_deeper_in_other = |meeting: &Meeting| {
            let point = meeting.arm - meeting.normal * (0.5 * meeting.overlap);
            others.1 - others.0.dot(&point) > own.1 - own.0.dot(&point)
        };
        if is_deeper_in_other(&self.plane) {
            return self.plane;
        } else if !is_deeper_in_other(&other.plane) {
            return other.plane;
        }
        let (mut bounds, mut saddle) = ([0.0, 1.0], self.plane);
        for _ in 0..BISECTIONS {
            let share = 0.5 * (bounds[0] + bounds[1]);
            let (normal, height) =
                (own.0.lerp(&others.0, share), own.1 + (others.1 - own.1) * share);
            let meeting = grain.body.against(normal.normalize(), -height / normal.norm());
            bounds[usize::from(is_deeper_in_other(&meeting))] = share;
            saddle = Meeting { normal, overlap: meeting.overlap * normal.norm(), arm: meeting.arm };
        }
        saddle
    }

    /// The grain's meeting with one edge, with the spread of its patch. `None` if the edge is
    /// outside its bounding sphere.
    fn edge(&self, k: usize, grain: &Visitor<'_>) -> Option<Result<Hollow, Parting>> {
        let (from, to) = (self.corners[k], self.corners[(k + 1) % 3]);
        let (along, length) = ((to - from).normalize(), (to - from).norm());
        let (range, foot) = (grain.bounding_radius + grain.reach, -from.dot(&along));
        let nearest = from + along * foot.clamp(0.0, length);
        if nearest.norm_squared() >= range * range {
            return None;
        }
        let ends = [(foot - 1.1 * range).max(0.0), (foot + 1.1 * range).min(length)];
        let core = Core::Round(Round::sharp(0.5 * (ends[1] - ends[0]), 0.0));
        let edge = Body { core: &core, scale: 1.0, rounding: 0.0, axes: &axes_along(along) };
        let offset = -(from + along * (0.5 * (ends[0] + ends[1])));
        let approach =
            Approach { bodies: [grain.body, edge], offset, reach: grain.reach, size: grain.size };
        let starts = [self.plane.normal, (-nearest).try_normalize(0.0).unwrap_or(self.outward[k])];
        let start =
            starts[usize::from(approach.depth_bound(starts[1]) < approach.depth_bound(starts[0]))];
        let found =
            approach.descend(start).and_then(|meeting| match meeting.overlap > 0.2 * grain.size {
                true => approach
                    .find(false)
                    .map(|other| if other.overlap < meeting.overlap { other } else { meeting }),
                false => Ok(meeting),
            });
        Some(
            found.map(|meeting| {
                self.hollow(meeting, spread(&grain.body, Some(&edge), meeting.normal))
            }),
        )
    }

    fn hollow(&self, meeting: Meeting, spread: Option<nalgebra::Matrix3<f64>>) -> Hollow {
        Hollow { meeting, spread, part: self.part, shift: self.shift }
    }
}

impl Sheet {
    pub fn clear(&mut self) {
        self.triangles.clear();
    }

    /// Takes in the triangles among `near` whose planes the grain reaches from `center`.
    pub fn gather(
        &mut self,
        mesh: &MeshShape,
        grain: &Visitor<'_>,
        [center, shift]: [Vector3<f64>; 2],
        near: &mut [Touch],
    ) {
        self.tolerance = mesh.crack_width().min(1e-3 * grain.size).max(1e-6 * grain.size);
        // Which are listed beyond the range, and in what order, depends on earlier searches.
        near.sort_unstable_by_key(|touch| touch.part);
        for touch in
            near.iter().filter(|touch| touch.distance < grain.bounding_radius + grain.reach)
        {
            let Some(facet) = mesh.facet(touch.part) else { continue };
            let corners = facet.corners().map(|corner| corner - center);
            let height = -corners[0].dot(&facet.normal());
            let normal = if height < 0.0 { -facet.normal() } else { facet.normal() };
            let plane = grain.body.against(normal, height.abs());
            if plane.overlap <= -grain.reach {
                continue;
            }
            let (outward, across) = ([0, 1, 2].map(|k| facet.outward(k)), mesh.across(touch.part));
            let fold = |k: usize| {
                let Some((_, far)) = across[k] else { return Fold::Brink };
                let offset = far - facet.corners()[k];
                let (run, rise) = (offset.dot(&outward[k]), offset.dot(&normal));
                match () {
                    () if run > 0.0 && rise.abs() <= FLAT * run + 0.1 * self.tolerance => {
                        Fold::Flat
                    }
                    () if rise <= 0.0 => Fold::Brink,
                    () if run > SHARP * run.hypot(rise) => {
                        Fold::Shallow(rise / (run + run.hypot(rise)))
                    }
                    () => Fold::Sharp,
                }
            };
            let (folds, neighbors) = ([0, 1, 2].map(fold), across.map(|each| Some(each?.0)));
            let (part, patch) = (touch.part, self.triangles.len());
            self.triangles.push(Triangle {
                corners,
                outward,
                folds,
                neighbors,
                plane,
                part,
                shift,
                patch,
            });
        }
    }

    pub fn resolve(
        &mut self,
        grain: &Visitor<'_>,
        hollows: &mut Vec<Hollow>,
        saddles: &mut Vec<([usize; 2], Meeting)>,
    ) {
        self.find_candidates(grain);
        self.keep_distinct(grain);
        hollows.extend(self.candidates.iter().map(|each| each.hollow));
        let is_alike = |a: &Hollow, b: &Hollow| a.meeting.normal.dot(&b.meeting.normal) > SHARP;
        if hollows
            .iter()
            .enumerate()
            .any(|(place, a)| hollows[..place].iter().any(|b| is_alike(a, b)))
        {
            self.link(grain, saddles);
        }
    }

    /// The place of the triangle beyond an edge, if the grain reaches its plane.
    fn beyond(&self, triangle: &Triangle, k: usize) -> Option<usize> {
        let part = triangle.neighbors[k]?;
        self.triangles.iter().position(|other| other.part == part && other.shift == triangle.shift)
    }

    fn find_candidates(&mut self, grain: &Visitor<'_>) {
        self.candidates.clear();
        self.witnesses.clear();
        let lowest = |meeting: &Meeting| {
            (meeting.normal, meeting.arm.dot(&meeting.normal) - 0.5 * meeting.overlap)
        };
        for (place, triangle) in self.triangles.iter().enumerate() {
            if triangle.admits(grain) {
                let hollow = triangle
                    .hollow(triangle.plane, spread(&grain.body, None, triangle.plane.normal));
                self.candidates.push(Candidate { hollow, triangle: place, is_face: true });
            }
            for k in (0..3).filter(|&k| triangle.folds[k] == Fold::Brink) {
                let has_seen_it = |other: &Triangle| {
                    (0..3).any(|j| {
                        other.neighbors[j] == Some(triangle.part) && other.folds[j] == Fold::Brink
                    })
                };
                if self
                    .beyond(triangle, k)
                    .is_some_and(|other| other < place && has_seen_it(&self.triangles[other]))
                {
                    continue;
                }
                match triangle.edge(k, grain) {
                    Some(Ok(hollow)) => {
                        self.witnesses.push(lowest(&hollow.meeting));
                        if self.is_summit(&hollow.meeting, triangle, k) {
                            self.candidates.push(Candidate {
                                hollow,
                                triangle: place,
                                is_face: false,
                            });
                        }
                    }
                    Some(Err(Parting(normal))) => {
                        self.witnesses.push((normal, -grain.body.height_bound(-normal)))
                    }
                    None => {}
                }
            }
        }
    }

    /// Whether no triangle rises toward the grain from the point at which it meets edge `k`.
    fn is_summit(&self, meeting: &Meeting, triangle: &Triangle, k: usize) -> bool {
        let (from, edge) =
            (triangle.corners[k], triangle.corners[(k + 1) % 3] - triangle.corners[k]);
        let touched = meeting.arm + meeting.normal * (0.5 * meeting.overlap);
        let point =
            from + edge * ((touched - from).dot(&edge) / edge.norm_squared()).clamp(0.0, 1.0);
        let rises = |other: &Triangle| {
            // Measured across the edge, so that a long, thin triangle does not seem level.
            other.corners.iter().map(|corner| corner - point).any(|offset| {
                let across = offset.cross(&edge).norm() / edge.norm();
                offset.dot(&meeting.normal)
                    > LEVEL * across + 1e-3 * LEVEL * offset.norm() + self.tolerance * LEVEL
            })
        };
        !self.triangles.iter().any(|other| other.holds(point, self.tolerance) && rises(other))
    }

    fn keep_distinct(&mut self, grain: &Visitor<'_>) {
        let Self { triangles, candidates, witnesses, .. } = self;
        // A grain that reaches over a rim is behind the plane of a face that it hardly touches.
        candidates.retain(|each| {
            let corners = triangles[each.triangle].corners;
            let depth = |&(normal, lowest): &(Vector3<f64>, f64)| {
                corners.iter().map(|corner| corner.dot(&normal)).fold(f64::NEG_INFINITY, f64::max)
                    - lowest
            };
            let (own, slack) = (each.hollow.meeting, 1e-6 * grain.size);
            let is_shallower = |witness: &(Vector3<f64>, f64)| {
                (witness.0 - own.normal).norm() > SAME_NORMAL
                    && depth(witness) < own.overlap - slack
            };
            let is_over_it =
                |k: usize| (own.arm - corners[k]).dot(&triangles[each.triangle].outward[k]) <= 0.0;
            !(each.is_face && (0..3).all(is_over_it) && witnesses.iter().any(is_shallower))
        });
        candidates.sort_unstable_by(|a, b| {
            let key = |each: &Candidate| (!each.is_face, each.triangle);
            b.hollow.meeting.overlap.total_cmp(&a.hollow.meeting.overlap).then(key(a).cmp(&key(b)))
        });
        let mut kept = 0;
        for place in 0..candidates.len() {
            let meeting = candidates[place].hollow.meeting;
            let stands_for_it = |deeper: &Candidate| {
                let other = deeper.hollow.meeting;
                let is_alike = (other.normal - meeting.normal).norm() < SAME_NORMAL;
                is_alike && (other.arm - meeting.arm).norm() < 0.3 * grain.bounding_radius
            };
            if !candidates[..kept].iter().any(stands_for_it) {
                candidates.swap(kept, place);
                kept += 1;
            }
        }
        candidates.truncate(kept);
    }

    /// Joins the triangles at their edges, the deepest first. An edge that joins two hollows for
    /// the first time is their saddle.
    #[cold]
    fn link(&mut self, grain: &Visitor<'_>, saddles: &mut Vec<([usize; 2], Meeting)>) {
        self.joints.clear();
        // Among faces alone the surface is concave, and is all that lies behind any of their planes.
        let is_concave = self.candidates.iter().all(|each| each.is_face);
        for (place, triangle) in self.triangles.iter().enumerate() {
            for k in (0..3).filter(|&k| triangle.folds[k] != Fold::Sharp) {
                let Some(other) = self.beyond(triangle, k).filter(|&other| other > place) else {
                    continue;
                };
                let joint = match is_concave && triangle.folds[k] != Fold::Brink {
                    true => Some(triangle.saddle(&self.triangles[other], grain)),
                    false => {
                        triangle.edge(k, grain).and_then(Result::ok).map(|joint| joint.meeting)
                    }
                };
                self.joints.extend(
                    joint
                        .filter(|joint| joint.overlap > -grain.reach)
                        .map(|joint| ([place, other], joint)),
                );
            }
        }
        self.joints
            .sort_unstable_by(|a, b| b.1.overlap.total_cmp(&a.1.overlap).then(a.0.cmp(&b.0)));
        let Self { triangles, candidates, joints, .. } = self;
        for &(ends, meeting) in &*joints {
            let [a, b] = ends.map(|end| triangles[end].patch);
            let hollows: SmallVec<[usize; 2]> = [a, b]
                .iter()
                .filter_map(|&patch| {
                    candidates.iter().position(|each| triangles[each.triangle].patch == patch)
                })
                .collect();
            if let ([first, second], true) = (&hollows[..], a != b) {
                let overlap =
                    meeting.overlap.min(candidates[*first.max(second)].hollow.meeting.overlap);
                saddles.push(([*first, *second], Meeting { overlap, ..meeting }));
            }
            triangles.iter_mut().filter(|each| each.patch == b).for_each(|each| each.patch = a);
        }
    }
}
