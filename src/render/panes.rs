//! The walls' faces at each sample, and how they cover what is behind them.

use smallvec::SmallVec;

use super::color::{Color, mix};
use super::layer::{Layer, Point};
use super::style::Finish;

/// Each takes two depth buffers. Any further clear walls share the last.
const MOST_CLEAR: usize = 6;

pub(super) struct Face {
    pub corners: [Point; 3],
    pub color: Color,
    pub finish: Finish,
    /// The same for all faces of a wall.
    pub wall: usize,
}

/// The nearest and the farthest of some faces.
pub(super) struct Sides {
    near: Layer,
    /// Depths are negated in this layer.
    far: Layer,
}

impl Sides {
    fn new(size: [usize; 2]) -> Self {
        Self { near: Layer::new(size), far: Layer::new(size) }
    }

    fn draw(&mut self, corners: [Point; 3], item: usize) {
        self.near.triangle(corners, item);
        self.far.triangle(corners.map(|[x, y, z]| [x, y, -z]), item);
    }

    /// The depth and the item of the far side, and of the near one if that is another.
    #[inline]
    pub fn at(&self, x: usize, y: usize) -> [Option<(f32, usize)>; 2] {
        let Some((negated, far)) = self.far.at(x, y) else { return [None; 2] };
        [Some((-negated, far)), self.near.at(x, y).filter(|near| near.0 + negated > 1.0)]
    }

    #[inline]
    pub fn nearest(&self, x: usize, y: usize) -> Option<(f32, usize)> {
        self.near.at(x, y)
    }
}

pub(super) struct Panes {
    pub faces: Vec<Face>,
    pub shells: Sides,
    pub solids: Layer,
    clear: Vec<Sides>,
}

impl Panes {
    pub fn new(faces: Vec<Face>, size: [usize; 2]) -> Self {
        let (mut shells, mut solids, mut clear) = (Sides::new(size), Layer::new(size), Vec::new());
        let mut last_clear = None;
        for (item, face) in faces.iter().enumerate() {
            match face.finish {
                Finish::Shell => shells.draw(face.corners, item),
                Finish::Solid(_) => solids.triangle(face.corners, item),
                Finish::Clear(_) => {
                    if last_clear.replace(face.wall) != Some(face.wall) && clear.len() < MOST_CLEAR
                    {
                        clear.push(Sides::new(size));
                    }
                    clear.last_mut().into_iter().for_each(|sides| sides.draw(face.corners, item));
                }
            }
        }
        Self { faces, shells, solids, clear }
    }

    /// `color`, which is at `depth`, as it is seen through the clear walls in front of it.
    #[inline]
    pub fn tint(&self, [x, y]: [usize; 2], depth: f32, color: Color) -> Color {
        let sides = self.clear.iter().flat_map(|sides| sides.at(x, y)).flatten();
        let mut sides: SmallVec<[_; 2 * MOST_CLEAR]> =
            sides.filter(|side| side.0 > depth).collect();
        sides.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        sides.into_iter().fold(color, |color, (_, item)| self.cover(color, item))
    }

    /// `color` behind a face that is solid or clear.
    #[inline]
    pub fn cover(&self, color: Color, item: usize) -> Color {
        match self.faces[item].finish {
            Finish::Solid(share) | Finish::Clear(share) => {
                mix(color, self.faces[item].color, share)
            }
            Finish::Shell => color,
        }
    }
}
