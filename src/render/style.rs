//! How each wall is drawn.

use super::color::{Color, WALL};
use crate::Result;
use crate::error::within;

/// The colour of a wall that is inside another.
const STEEL: Color = [138.0, 152.0, 176.0];

/// How to draw one wall, to pass to [`Picture::wall`](super::Picture::wall).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct WallStyle {
    color: Option<[u8; 3]>,
    opacity: Option<f64>,
}

impl WallStyle {
    /// The default: grey, and almost clear where it would hide a grain.
    pub fn new() -> Self {
        Self::default()
    }

    /// Not drawn at all, nor are its spheres.
    pub fn hidden() -> Self {
        Self::new().opacity(0.0)
    }

    /// Sets its red, green and blue.
    pub fn color(self, color: [u8; 3]) -> Self {
        Self { color: Some(color), ..self }
    }

    /// Sets how much it hides of all that is behind it, from 0 to 1.
    pub fn opacity(self, opacity: f64) -> Self {
        Self { opacity: Some(opacity), ..self }
    }

    pub(super) fn checked(self) -> Result<Self> {
        within("a wall's opacity", self.opacity.unwrap_or(1.0), 0.0, 1.0).and(Ok(self))
    }

    pub(super) fn is_hidden(self) -> bool {
        self.opacity == Some(0.0)
    }

    pub(super) fn own_color(self) -> Option<Color> {
        self.color.map(|color| color.map(f32::from))
    }

    /// `nesting` says whether it is inside another wall, and whether another is inside it.
    pub(super) fn resolve(self, nesting: [bool; 2], shows_values: bool) -> (Color, Finish) {
        let finish = match (self.opacity, nesting) {
            (Some(opacity), _) if opacity < 1.0 => Finish::Clear(opacity as f32),
            (Some(_), _) => Finish::Solid(1.0),
            (None, [_, false]) if shows_values => Finish::Solid(1.0),
            (None, [true, false]) => Finish::Solid(0.35),
            (None, [true, true]) => Finish::Clear(0.2),
            (None, [false, _]) => Finish::Shell,
        };
        (self.own_color().unwrap_or(if nesting[0] { STEEL } else { WALL }), finish)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Finish {
    /// Its far side is the backdrop, and its near side is glass.
    Shell,
    /// It hides other walls, and this share of a grain.
    Solid(f32),
    /// Its near and far sides each hide this share of anything.
    Clear(f32),
}
