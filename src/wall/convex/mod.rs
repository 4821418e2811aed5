//! Where a convex grain meets a wall. All is in the wall's frame.
//!
//! As for a sphere, the grain has a contact at each *hollow*, where its depth has a local maximum.
//! Two hollows that come and go together are linked by the *saddle* between them, whose contact is
//! subtracted so that the energy never jumps.

mod bowl;
mod sheet;

use std::any::Any;

pub(crate) use bowl::Bowl;
use nalgebra::{Matrix3, Vector3};
use sheet::Sheet;
use smallvec::SmallVec;

use super::shape::{Cuboid, MeshShape, Plane, Plate, Revolved, Side, SphereShape};
use super::{Frame, NoSurface, Shape, Touch, WallBody};
use crate::convex::{Approach, Body, Core, Meeting, Round, perpendicular, spread};

/// Enough to place a saddle well within a crown.
const BISECTIONS: usize = 20;

/// A grain, which is at the origin of all meetings.
#[derive(Clone, Copy)]
pub(crate) struct Visitor<'a> {
    pub body: Body<'a>,
    /// The radius of the sphere of its volume, and of the one that holds it.
    pub size: f64,
    pub bounding_radius: f64,
    /// The laws' reach.
    pub reach: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hollow {
    pub meeting: Meeting,
    /// Of the patch that lies flat, if any does.
    pub spread: Option<Matrix3<f64>>,
    pub part: u32,
    /// The periodic shift of the grain that made it.
    pub shift: Vector3<f64>,
}

/// What one grain meets of one wall, and the room to search for that.
#[derive(Clone, Debug, Default)]
pub(crate) struct Meetings {
    /// The deepest first, once they are [complete](Self::complete).
    pub hollows: Vec<Hollow>,
    /// With the places of the two hollows that each lies between.
    pub saddles: Vec<([usize; 2], Meeting)>,
    sheet: Sheet,
}

/// A wall's shape, as convex grains meet it.
#[expect(clippy::large_enum_variant, reason = "it is made at each step, which must not allocate")]
pub(crate) enum Relief<'a> {
    /// A container, each part with its number.
    Bowls(SmallVec<[(u32, Bowl); 6]>),
    /// A solid cylinder about a centre and an axis. With no length it is a ball.
    Post {
        center: Vector3<f64>,
        axis: Vector3<f64>,
        half_length: f64,
        radius: f64,
    },
    Mesh(&'a MeshShape),
    /// A mesh that stands for another shape, and how many of its triangles make one part.
    Facets(&'a MeshShape, u32),
}

impl<'a> Relief<'a> {
    /// `None` for a user's shape, of which only the nearest points are known.
    pub fn of(wall: &'a WallBody) -> Option<Self> {
        let (shape, any) = (&*wall.shape, &*wall.shape as &dyn Any);
        let one = |bowl| Self::Bowls(SmallVec::from_slice(&[(0, bowl)]));
        let facets = |mesh: &dyn Fn() -> Option<_>, per_part| {
            let mesh = wall.facets.get_or_init(|| MeshShape::new(mesh()?).ok());
            mesh.as_ref().map(|mesh| Self::Facets(mesh, per_part))
        };
        if let Some(&Plane { point, normal }) = any.downcast_ref() {
            Some(one(Bowl::flat(point, normal)))
        } else if let Some(mesh) = any.downcast_ref() {
            Some(Self::Mesh(mesh))
        } else if let Some(surface) = Revolved::of(shape) {
            surface.relief().or_else(|| facets(&|| surface.fine_mesh(), u32::MAX))
        } else if let Some(&SphereShape { center, radius, side }) = any.downcast_ref() {
            Some(match side {
                Side::Inside => one(Bowl::sphere(center, radius)),
                Side::Outside => {
                    Self::Post { center, axis: Vector3::z(), half_length: 0.0, radius }
                }
            })
        } else if let Some(&Cuboid { bounds, side: Side::Inside }) = any.downcast_ref() {
            let face = |part: usize| {
                let (corner, sign) = [(bounds.min(), 1.0), (bounds.max(), -1.0)][part % 2];
                (part as u32, Bowl::flat(corner, Vector3::ith(part / 2, sign)))
            };
            Some(Self::Bowls((0..6).map(face).collect()))
        } else if any.is::<Cuboid>() || any.is::<Plate>() {
            facets(&|| shape.tessellate(&shape.bounds()), 2)
        } else {
            any.is::<NoSurface>().then(|| Self::Bowls(SmallVec::new()))
        }
    }
}

/// Refuses a wall that convex grains cannot meet.
pub(crate) fn check_relief(wall: &WallBody) -> crate::Result<()> {
    let action = "a convex grain with a wall shape of your own, which knows only its nearest points; make it a `MeshShape`";
    Relief::of(wall).map(drop).ok_or_else(|| crate::Error::unsupported(action))
}

/// Axes of which the third is the unit vector `along`.
fn axes_along(along: Vector3<f64>) -> Matrix3<f64> {
    let across = perpendicular(along);
    Matrix3::from_columns(&[across, along.cross(&across), along])
}

impl Meetings {
    pub fn clear(&mut self) {
        self.hollows.clear();
        self.saddles.clear();
        self.sheet.clear();
    }

    /// Looks from one periodic image of the grain, which `shift` has put at `center`. `near` gives
    /// the triangles of a mesh within its bounding sphere, and `known` the last step's normals.
    pub fn add_image(
        &mut self,
        (relief, grain): (&Relief<'_>, &Visitor<'_>),
        [center, shift]: [Vector3<f64>; 2],
        known: &[Vector3<f64>],
        (near, touches): (impl FnOnce(&mut Vec<Touch>), &mut Vec<Touch>),
    ) {
        match *relief {
            Relief::Bowls(ref bowls) => {
                for &(part, bowl) in bowls {
                    bowl.meet(grain, (center, known), (part, shift), self);
                }
            }
            Relief::Post { center: middle, axis, half_length, radius } => {
                let mut offset = center - middle;
                // Only the stretch of a long post that is near the grain can matter.
                let (along, near) =
                    (offset.dot(&axis), 2.0 * (grain.bounding_radius + grain.reach));
                let ends = [(along - near).max(-half_length), (along + near).min(half_length)];
                let is_endless = ends == [along - near, along + near];
                let ends = if half_length == 0.0 || ends[0] > ends[1] {
                    [-half_length, half_length]
                } else {
                    ends
                };
                offset -= axis * (0.5 * (ends[0] + ends[1]));
                let rounding = if is_endless || half_length == 0.0 { radius } else { 0.0 };
                let core = Core::Round(Round::sharp(0.5 * (ends[1] - ends[0]), radius - rounding));
                let post = Body { core: &core, scale: 1.0, rounding, axes: &axes_along(axis) };
                let approach = Approach {
                    bodies: [grain.body, post],
                    offset,
                    reach: grain.reach,
                    size: grain.size,
                };
                let found = known
                    .first()
                    .map_or_else(|| approach.find(false), |&last| approach.descend(last));
                self.hollows.extend(found.ok().map(|meeting| Hollow {
                    meeting,
                    spread: spread(&grain.body, Some(&post), meeting.normal),
                    part: 0,
                    shift,
                }));
            }
            Relief::Mesh(mesh) => {
                near(touches);
                self.sheet.gather(mesh, grain, [center, shift], touches);
            }
            Relief::Facets(mesh, _) => {
                touches.clear();
                mesh.touches(center, grain.bounding_radius + grain.reach, touches);
                self.sheet.gather(mesh, grain, [center, shift], touches);
            }
        }
    }

    /// Takes all that was found from the wall's frame to the world's.
    pub fn turn(&mut self, frame: &Frame) {
        let turned = |matrix: Matrix3<f64>| {
            Matrix3::from_columns(&matrix.data.0.map(|column| frame.world_direction(column.into())))
        };
        for spread in self.hollows.iter_mut().filter_map(|hollow| hollow.spread.as_mut()) {
            *spread = turned(turned(*spread).transpose());
        }
        let saddles = self.saddles.iter_mut().map(|(_, meeting)| meeting);
        for Meeting { normal, arm, .. } in
            self.hollows.iter_mut().map(|hollow| &mut hollow.meeting).chain(saddles)
        {
            (*normal, *arm) = (frame.world_direction(*normal), frame.world_direction(*arm));
        }
    }

    /// Follows the last image.
    pub fn complete(&mut self, relief: &Relief<'_>, grain: &Visitor<'_>) {
        if let Relief::Mesh(_) | Relief::Facets(..) = relief {
            self.sheet.resolve(grain, &mut self.hollows, &mut self.saddles);
        }
        if let Relief::Facets(_, per_part) = relief {
            self.hollows.iter_mut().for_each(|hollow| hollow.part /= per_part);
        }
        // Few hollows are ever out of order, and each swap must reach the saddles too.
        for last in 1..self.hollows.len() {
            for place in (0..last).rev() {
                if self.hollows[place].meeting.overlap < self.hollows[place + 1].meeting.overlap {
                    self.hollows.swap(place, place + 1);
                    let ends = self.saddles.iter_mut().flat_map(|(ends, _)| ends);
                    ends.filter(|end| [place, place + 1].contains(end))
                        .for_each(|end| *end = 2 * place + 1 - *end);
                }
            }
        }
    }
}
