//! What a picture keeps of a world, so that an animation can be drawn after the run.

use std::sync::Arc;

use nalgebra::{Isometry3, Vector3};

use super::WallStyle;
use crate::error::{direction, finite, finite_vector, positive, within};
use crate::geometry::{Aabb, Domain};
use crate::scene_geometry::{Placed, Surface};
use crate::wall::Shape;
use crate::{Error, Result};

/// The settings that all frames of an animation share.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct View {
    pub size: [u32; 2],
    pub eye: Option<Vector3<f64>>,
    pub region: Option<Aabb>,
    /// The title of the grains' legend, if they are coloured by a value.
    pub label: Option<String>,
    pub range: Option<[f64; 2]>,
    pub force_chains: bool,
    pub bonds: bool,
    /// The title of the walls' legend, if any is coloured by a value.
    pub wall_label: Option<String>,
    /// Points, with the directions in which all is cut away.
    pub cuts: Vec<[Vector3<f64>; 2]>,
}

impl Default for View {
    fn default() -> Self {
        let size = [800, 600];
        Self {
            size,
            eye: None,
            region: None,
            label: None,
            range: None,
            force_chains: false,
            bonds: false,
            wall_label: None,
            cuts: Vec::new(),
        }
    }
}

impl View {
    pub fn checked(mut self) -> Result<Self> {
        within("a picture's width", self.size[0].into(), 64.0, 4096.0)?;
        within("a picture's height", self.size[1].into(), 64.0, 4096.0)?;
        self.eye = self.eye.map(|eye| direction("the direction to look from", eye)).transpose()?;
        for [point, normal] in &mut self.cuts {
            finite_vector("a point of a cut", *point)?;
            *normal = direction("the normal of a cut", *normal)?;
        }
        if let Some(region) = self.region {
            let size = finite_vector("the size of the region to frame", region.size())?;
            positive("the longest edge of the region to frame", size.max())?;
            crate::error::non_negative("the shortest edge of the region to frame", size.min())?;
        }
        if let Some([low, high]) = self.range {
            finite("the low end of the color range", low)?;
            positive("the width of the color range", high - low)?;
            if self.label.is_none() {
                return Err(Error::invalid_input("the color range", "it needs `color_by`"));
            }
        }
        Ok(self)
    }
}

#[derive(Clone, Debug)]
pub(super) struct DrawnGrain {
    pub surface: Option<Box<Surface>>,
    pub center: Vector3<f64>,
    pub radius: f64,
    /// The value to colour by, or else the number of the grain's plain colour.
    pub value: f64,
}

/// A contact or a bond.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rod {
    pub ends: [Vector3<f64>; 2],
    /// The size of a contact's normal force, or a bond's tension, in N.
    pub force: f64,
    /// The radius of its smaller grain, which bounds its thickness.
    pub radius: f64,
}

#[derive(Clone, Debug)]
pub(super) struct WallFrame {
    pub shape: Arc<dyn Shape>,
    pub pose: Isometry3<f64>,
    pub style: WallStyle,
    /// To colour each triangle by. Empty if it has one colour.
    pub values: Vec<f64>,
}

impl WallFrame {
    pub fn placed(&self) -> Placed<'_> {
        (&*self.shape, self.pose)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub grains: Vec<DrawnGrain>,
    pub chains: Vec<Rod>,
    pub bonds: Vec<Rod>,
    pub walls: Vec<WallFrame>,
    pub caption: String,
    pub domain: Domain,
    pub gravity: Vector3<f64>,
    pub planar: bool,
}

impl Frame {
    /// What counts against an animation's limit on memory.
    pub fn items(&self) -> usize {
        let faces: usize = self.walls.iter().map(|wall| wall.values.len()).sum();
        self.grains.len() + self.chains.len() + self.bonds.len() + faces
    }
}
