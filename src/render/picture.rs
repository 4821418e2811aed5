use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::Write;
use std::path::Path;

use nalgebra::Vector3;

use super::WallStyle;
use super::frame::{DrawnGrain, Frame, Rod, View, WallFrame};
use super::labels::number;
use super::stage::Stage;
use crate::atomic_file::write_atomically;
use crate::error::finite;
use crate::float::widen;
use crate::geometry::Aabb;
use crate::precompiled::precompiled;
use crate::scene_geometry::{Surface, contact_line, line};
use crate::{Counterpart, Dimensions, Error, Float, Particle, ParticleId, Result, WallId, World};

/// A picture of a world as it stands. Every setting is optional, and is checked when the picture
/// is written or added to an [`Animation`](super::Animation).
///
/// With no settings it is 800 × 600 pixels, has a colour for each material or clump, and frames the
/// grains and the walls near them. The projection is orthographic, so the scale bar holds at any
/// depth. Walls are clear where they would hide a grain.
#[derive(Clone)]
#[must_use = "a picture is drawn only when it is written, or added to an animation"]
pub struct Picture<'w, F: Float = f64> {
    world: &'w World<F>,
    view: View,
    /// The grains to draw, in the order of their handles, each with its [`DrawnGrain::value`].
    grains: Vec<(Particle<'w, F>, f64)>,
    caption: Option<String>,
    walls: BTreeMap<WallId, (WallStyle, Option<Paint>)>,
}

/// What the triangles of a mesh are coloured by.
#[derive(Clone)]
enum Paint {
    Wear,
    Pressure,
    Values(Vec<f64>),
}

impl<'w, F: Float> Picture<'w, F> {
    /// A picture of every grain and wall.
    pub fn of(world: &'w World<F>) -> Self {
        let of_walls: BTreeSet<_> = world.walls().flat_map(|wall| wall.particles()).collect();
        let color = |grain: Particle<'w, F>| match grain.clump() {
            Some(clump) => clump.index() + 1,
            None if of_walls.contains(&grain.id()) => 0,
            None => grain.material().index(),
        };
        let grains = world.particles().map(|grain| (grain, color(grain) as f64));
        Self {
            world,
            view: View::default(),
            grains: grains.collect(),
            caption: None,
            walls: BTreeMap::new(),
        }
    }

    /// Sets the width and the height in pixels, each from 64 to 4,096.
    pub fn size(mut self, width: u32, height: u32) -> Self {
        self.view.size = [width, height];
        self
    }

    /// Looks from this direction, which points from the scene to the eye. Up is the axis most
    /// opposed to gravity, or z without it. A two-dimensional world refuses this.
    pub fn look_from(mut self, direction: impl Into<Vector3<f64>>) -> Self {
        self.view.eye = Some(direction.into());
        self
    }

    /// Frames this box, in m, and cuts endless walls to it. Grains outside it are still drawn.
    pub fn region(mut self, region: Aabb) -> Self {
        self.view.region = Some(region);
        self
    }

    /// Leaves out the grains that `keep` refuses, with their rods: a way to cut a bed open.
    pub fn only(mut self, mut keep: impl FnMut(Particle<'w, F>) -> bool) -> Self {
        self.grains.retain(|&(grain, _)| keep(grain));
        self
    }

    /// Colours each grain by a finite value, and adds a legend with `label` as its title.
    pub fn color_by(
        mut self,
        label: impl Into<String>,
        mut value: impl FnMut(Particle<'w, F>) -> f64,
    ) -> Self {
        self.view.label = Some(label.into());
        for (grain, stored) in &mut self.grains {
            *stored = value(*grain);
        }
        self
    }

    /// Colours each grain by its amount of a [`Value`](crate::Value), or by a vector's length.
    pub fn color_by_value<T: crate::ValueType>(self, value: crate::Value<T>) -> Self {
        let size = |words: [f64; 3]| {
            if T::KIND.width() == 3 { Vector3::from(words).norm() } else { words[0] }
        };
        // Another type under that name is then reported as a colour that is not finite.
        let amount =
            |grain: Particle<'w, F>| grain.value(value).map_or(f64::NAN, |it| size(it.to_words()));
        self.color_by(value.name(), amount)
    }

    /// Fixes the ends of the legend of [`color_by`](Self::color_by). Values beyond them take the
    /// end's colour. The default is the lowest and the highest value in any frame.
    pub fn color_range(mut self, low: f64, high: f64) -> Self {
        self.view.range = Some([low, high]);
        self
    }

    /// Draws each of the [`contacts`](World::contacts) over pale grains, as a rod whose thickness
    /// and colour show the size of its normal force.
    pub fn force_chains(mut self) -> Self {
        self.view.force_chains = true;
        self
    }

    /// Draws each intact bond over pale grains, as a thin rod that is red in tension and blue in
    /// compression.
    pub fn bonds(mut self) -> Self {
        self.view.bonds = true;
        self
    }

    /// Cuts away all that is beyond the plane through `point`, on the side that `normal` points to:
    /// the walls there, and the grains whose centres are. Several cuts all apply.
    pub fn cut_away(
        mut self,
        point: impl Into<Vector3<f64>>,
        normal: impl Into<Vector3<f64>>,
    ) -> Self {
        self.view.cuts.push([point.into(), normal.into()]);
        self
    }

    /// Sets the colour and the opacity of a wall, or hides it.
    pub fn wall(mut self, wall: WallId, style: WallStyle) -> Self {
        self.walls.entry(wall).or_default().0 = style;
        self
    }

    /// Colours a mesh wall by its [depth of wear](World::wear_depths).
    pub fn color_wall_by_wear(self, wall: WallId) -> Self {
        self.paint(wall, "depth of wear (m)".into(), Paint::Wear)
    }

    /// Colours a mesh wall by the [pressure](World::wall_tractions) of the last step.
    pub fn color_wall_by_pressure(self, wall: WallId) -> Self {
        self.paint(wall, "pressure (Pa)".into(), Paint::Pressure)
    }

    /// Colours a mesh wall by a finite value for each triangle. All walls share one legend, which has
    /// the last `label` as its title.
    pub fn color_wall_by(self, wall: WallId, label: impl Into<String>, values: Vec<f64>) -> Self {
        self.paint(wall, label.into(), Paint::Values(values))
    }

    fn paint(mut self, wall: WallId, label: String, paint: Paint) -> Self {
        (self.view.wall_label, self.walls.entry(wall).or_default().1) = (Some(label), Some(paint));
        self
    }

    /// Replaces the line of text at the top, which by default gives the time.
    pub fn caption(mut self, text: impl Into<String>) -> Self {
        self.caption = Some(text.into());
        self
    }

    /// Draws the picture and writes it as a PNG.
    pub fn write_png(self, writer: impl Write) -> Result<()> {
        let (view, frame) = self.capture()?;
        Stage::new(&view, std::slice::from_ref(&frame))?.draw(&frame).write_png(writer)
    }

    /// [`write_png`](Self::write_png) to a path, atomically.
    pub fn save_png(self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path.as_ref(), |file| self.write_png(file))
    }

    pub(super) fn capture(self) -> Result<(View, Frame)> {
        precompiled!(|picture: Picture<'_, F>| -> Result<(View, Frame)> { picture.into_frame() })(
            self,
        )
    }

    fn into_frame(mut self) -> Result<(View, Frame)> {
        let (world, view) = (self.world, self.view.clone().checked()?);
        let planar = world.dimensions() != Dimensions::Three;
        if planar && view.eye.is_some() {
            return Err(Error::unsupported("`look_from` in a two-dimensional world"));
        }
        let walls = self.wall_frames()?;
        self.grains.retain(|(grain, _)| {
            let is_beyond = |[point, normal]: &[Vector3<f64>; 2]| {
                (grain.precise_position() - point).dot(normal) > 0.0
            };
            let style = grain.scene.bodies.walls.get(grain.slot).and_then(|id| self.walls.get(&id));
            !view.cuts.iter().any(is_beyond) && !style.is_some_and(|(style, _)| style.is_hidden())
        });
        let frame = Frame {
            grains: self.grains.iter().map(checked_grain).collect::<Result<_>>()?,
            chains: if view.force_chains { self.contact_links()? } else { Vec::new() },
            bonds: if view.bonds { self.bond_links()? } else { Vec::new() },
            walls,
            caption: self.caption.unwrap_or_else(|| format!("t = {} s", number(world.time(), 3))),
            domain: *world.domain(),
            gravity: widen(world.gravity()),
            planar,
        };
        Ok((view, frame))
    }

    fn wall_frames(&self) -> Result<Vec<WallFrame>> {
        self.walls.keys().try_for_each(|&id| self.world.wall(id).map(drop))?;
        let mut frames = Vec::new();
        for wall in self.world.walls() {
            let (style, paint) = self.walls.get(&wall.id()).cloned().unwrap_or_default();
            let values = paint.map(|paint| self.wall_values(wall.id(), paint)).transpose()?;
            let (shape, style, values) =
                (wall.wall.shape.clone(), style.checked()?, values.unwrap_or_default());
            frames.extend((!style.is_hidden()).then_some(WallFrame {
                shape,
                pose: wall.pose(),
                style,
                values,
            }));
        }
        Ok(frames)
    }

    fn wall_values(&self, id: WallId, paint: Paint) -> Result<Vec<f64>> {
        let depths = self.world.wear_depths(id)?;
        match paint {
            Paint::Wear => {
                Ok(depths.into_iter().map(|it| if it.is_finite() { it } else { 0.0 }).collect())
            }
            Paint::Pressure => {
                Ok(self.world.wall_tractions(id)?.iter().map(|it| it.pressure).collect())
            }
            Paint::Values(values) if values.len() == depths.len() => values
                .into_iter()
                .map(|value| finite("a value to color a wall by", value))
                .collect(),
            Paint::Values(values) => {
                let requirement = format!("{}, one for each triangle", depths.len());
                Err(Error::invalid_value(
                    format!("the number of values for {id}"),
                    values.len() as f64,
                    requirement,
                ))
            }
        }
    }

    /// The link from one body to another, if both are drawn.
    fn link(
        &self,
        first: ParticleId,
        second: Counterpart,
        ends: [Vector3<f64>; 2],
        force: F,
    ) -> Result<Option<Rod>> {
        let radius = |id: ParticleId| {
            let at = self.grains.binary_search_by_key(&id.index(), |(grain, _)| grain.id().index());
            Some(self.grains[at.ok()?].0.radius().as_f64())
        };
        let other = match second {
            Counterpart::Particle(second) => radius(second),
            Counterpart::Wall(_) => Some(f64::INFINITY),
        };
        let (Some(own), Some(other)) = (radius(first), other) else { return Ok(None) };
        let force = force.as_f64();
        if !force.is_finite() {
            return Err(Error::invalid_value(format!("a force on {first}"), force, "finite"));
        }
        Ok(Some(Rod { ends, force, radius: own.min(other) }))
    }

    fn contact_links(&self) -> Result<Vec<Rod>> {
        let mut links = Vec::new();
        for contact in self.world.contacts().iter() {
            let force = contact.response().normal_force().abs();
            let ends = contact_line(self.world, &contact)?;
            links.extend(self.link(contact.first(), contact.second(), ends, force)?);
        }
        Ok(links)
    }

    fn bond_links(&self) -> Result<Vec<Rod>> {
        let center = |id| self.world.particle(id).map(|grain| grain.position());
        let mut links = Vec::new();
        for bond in self.world.bonds() {
            let ends = line(self.world, center(bond.first())?, center(bond.second())?);
            links.extend(self.link(
                bond.first(),
                bond.second().into(),
                ends,
                bond.load().tension,
            )?);
        }
        Ok(links)
    }
}

fn checked_grain<F: Float>(&(grain, value): &(Particle<'_, F>, f64)) -> Result<DrawnGrain> {
    let center = grain.precise_position();
    let refuse = |what: &str, value: f64| {
        Err(Error::invalid_value(format!("the {what} of {}", grain.id()), value, "finite"))
    };
    match center.iter().find(|component| !component.is_finite()) {
        Some(&component) => refuse("position", component),
        None if !value.is_finite() => refuse("color value", value),
        None => Ok(DrawnGrain {
            surface: Surface::of(grain).map(Box::new),
            center,
            radius: grain.radius().as_f64(),
            value,
        }),
    }
}

impl<F: Float> fmt::Debug for Picture<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture")
            .field("grains", &self.grains.len())
            .field("view", &self.view)
            .finish_non_exhaustive()
    }
}
