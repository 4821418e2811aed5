//! What all frames share (camera, scales and layout), and the drawing of one frame with it.

use nalgebra::Vector3;

use super::camera::{Camera, around, crowd, rotation};
use super::color::{INK, LOADS, PAPER, SIGNED, Scale, VALUES, WALL, WALL_EDGE, dim, mix, plain};
use super::frame::{Frame, View};
use super::image::Image;
use super::labels::Labels;
use super::nesting::nesting;
use super::panes::Face;
use super::shading::{Ball, Rod, Shader, Things};
use super::shadow::LIGHT;
use super::style::Finish;
use super::walls::{Walls, normal};
use crate::geometry::Aabb;
use crate::scene_geometry::scene_box;
use crate::{Error, Result};

/// Larger pictures take one sample a pixel instead of four, which bounds the memory.
const MAX_SMOOTHED_PIXELS: usize = 2048 * 2048;

pub(super) struct Stage {
    size: [usize; 2],
    /// Samples along the side of a pixel.
    samples: usize,
    scene: Aabb,
    camera: Camera,
    values: Option<Scale>,
    forces: Option<Scale>,
    tensions: Option<Scale>,
    wall_values: Option<Scale>,
    cuts: Vec<[Vector3<f64>; 2]>,
    labels: Labels,
}

impl Stage {
    /// Frames all of `frames`, of which there is at least one.
    pub fn new(view: &View, frames: &[Frame]) -> Result<Self> {
        let size = view.size.map(|length| length as usize);
        let samples = if size[0] * size[1] <= MAX_SMOOTHED_PIXELS { 2 } else { 1 };
        let grains = || frames.iter().flat_map(|frame| &frame.grains);
        let values = view.label.as_ref().map(|label| {
            let scale = Scale::over(label, VALUES, grains().map(|grain| grain.value));
            Scale { range: view.range.unwrap_or(scale.range), ..scale }
        });
        let forces = view.force_chains.then(|| {
            let forces = frames.iter().flat_map(|frame| &frame.chains).map(|chain| chain.force);
            Scale::over("normal force (N)", LOADS, forces.chain([0.0]))
        });
        let tensions = view.bonds.then(|| {
            let bonds = frames.iter().flat_map(|frame| &frame.bonds);
            Scale::over(
                "bond tension (N)",
                SIGNED,
                bonds.flat_map(|bond| [bond.force, -bond.force]),
            )
        });
        let wall_values = view.wall_label.as_ref().map(|label| {
            let walls = frames.iter().flat_map(|frame| &frame.walls);
            Scale::over(label, LOADS, walls.flat_map(|wall| &wall.values).copied())
        });
        let legends = [&values, &forces, &tensions, &wall_values].into_iter().flatten();
        let labels = Labels::new(size, legends.cloned().collect());

        let scene = view.region.unwrap_or_else(|| whole_scene(frames));
        let turn = rotation(&frames[0], &scene, view.eye);
        let mut turned = Aabb::EMPTY;
        if view.region.is_none() {
            let inside = grains().filter(|grain| scene.grown(grain.radius).contains(grain.center));
            turned = around(inside.map(|grain| (turn * grain.center, grain.radius)));
            for frame in frames {
                let walls = Walls::of(frame, &scene, &view.cuts);
                let points = walls.points().map(|point| point.sup(&scene.min()).inf(&scene.max()));
                turned = turned.union(&Aabb::around(points.map(|point| turn * point)));
            }
        }
        if !turned.is_bounded() || turned.size().max() == 0.0 {
            turned = Aabb::around(scene.corners().map(|corner| turn * corner));
        }
        let [low, high] = labels.free_area().map(|corner| corner.map(|x| x * samples as f64));
        let camera = Camera::fit(turn, turned, low, high);
        if !camera.scale.is_normal() {
            let requirement = "neither too large nor too small for its distance from the origin";
            return Err(Error::invalid_value("the scene's size", scene.size().max(), requirement));
        }
        let cuts = view.cuts.clone();
        Ok(Self {
            size,
            samples,
            scene,
            camera,
            values,
            forces,
            tensions,
            wall_values,
            cuts,
            labels,
        })
    }

    pub fn draw(&self, frame: &Frame) -> Image {
        let samples = self.samples;
        let shader = Shader::new(self.things(frame), self.size.map(|length| length * samples));
        let mut image = Image::from_fn(self.size, |x, y| {
            if samples == 1 {
                return shader.color(x, y);
            }
            let row = |y: usize| mix(shader.color(2 * x, y), shader.color(2 * x + 1, y), 0.5);
            mix(row(2 * y), row(2 * y + 1), 0.5)
        });
        self.labels.draw(&mut image, &frame.caption, self.camera.scale / samples as f64);
        image
    }

    fn things(&self, frame: &Frame) -> Things {
        let camera = &self.camera;
        let pale = self.forces.is_some() || self.tensions.is_some();
        let balls = frame.grains.iter().map(|grain| Ball {
            center: camera.project(grain.center),
            radius: grain.radius * camera.scale,
            surface: grain.surface.clone().map(|mut surface| {
                let middle = Vector3::from(camera.project(grain.center));
                let on_page = |axis| {
                    Vector3::from(camera.project(grain.center + Vector3::ith(axis, grain.radius)))
                        - middle
                };
                surface.map = nalgebra::Matrix3::from_columns(&[0, 1, 2].map(on_page))
                    * surface.map
                    / grain.radius;
                surface
            }),
            color: match &self.values {
                Some(scale) => scale.color(grain.value),
                None if pale => WALL,
                None => plain(grain.value as usize),
            },
        });
        let rod = |ends: [Vector3<f64>; 2], radius, color| Rod {
            ends: ends.map(|end| camera.project(end)),
            radius,
            color,
        };
        let mut rods = Vec::new();
        if let Some(scale) = &self.tensions {
            rods.extend(frame.bonds.iter().map(|bond| {
                rod(bond.ends, 0.2 * bond.radius * camera.scale, scale.color(bond.force))
            }));
        }
        if let Some(scale) = &self.forces {
            for chain in frame.chains.iter().filter(|chain| chain.force > 0.0) {
                let share = scale.share(chain.force);
                let radius = 0.55 * chain.radius * camera.scale * share.powf(0.7);
                let mut rod = rod(chain.ends, radius, scale.color_at(share));
                // The stronger rod goes on top, so that weak ones in front do not hide a chain.
                rod.ends = rod.ends.map(|[x, y, _]| [x, y, 1e5 + 1e4 * share]);
                rods.push(rod);
            }
        }

        let walls = Walls::of(frame, &self.scene, &self.cuts);
        let looks = frame.walls.iter().zip(nesting(&walls));
        let looks: Vec<_> =
            looks.map(|(it, nested)| it.style.resolve(nested, !it.values.is_empty())).collect();
        let painted = |value: Option<f64>| Some(self.wall_values.as_ref()?.color(value?));
        let faces = walls.faces.iter().map(|face| {
            let turned = camera.rotation * normal(face.corners);
            let (facing, (color, finish)) =
                (turned.dot(&Vector3::from(LIGHT)).abs() as f32, looks[face.wall]);
            // A backdrop stays pale, and the rest need shading to show their form.
            let light =
                if finish == Finish::Shell { 0.92 + 0.15 * facing } else { 0.68 + 0.38 * facing };
            let color = dim(painted(face.value).unwrap_or(color), light);
            Face {
                corners: face.corners.map(|corner| camera.project(corner)),
                color,
                finish,
                wall: face.wall,
            }
        });
        let pen = self.labels.pen() * self.samples as f64;
        let (radius, color) = if frame.planar { (1.6 * pen, INK) } else { (0.7 * pen, WALL_EDGE) };
        let lines = walls.lines.iter().map(|&(line, wall, value)| {
            let own = painted(value).or(frame.walls[wall].style.own_color());
            rod(
                line,
                radius,
                own.map_or(color, |own| dim(own, if frame.planar { 1.0 } else { 0.6 })),
            )
        });
        let seam = |&line| rod(line, 0.6 * pen, mix(WALL_EDGE, PAPER, 0.5));
        Things {
            balls: balls.collect(),
            rods,
            faces: faces.collect(),
            lines: lines.chain(walls.seams.iter().map(seam)).collect(),
            pale,
            planar: frame.planar,
        }
    }
}

fn whole_scene(frames: &[Frame]) -> Aabb {
    let grains = crowd(frames);
    let scene = frames.iter().fold(Aabb::EMPTY, |all, frame| {
        let walls: Vec<_> = frame.walls.iter().map(|wall| wall.placed()).collect();
        all.union(&scene_box(grains, &frame.domain, &walls))
    });
    let flat = |corner: Vector3<f64>| corner.xy().push(0.0);
    if frames[0].planar { Aabb::new(flat(scene.min()), flat(scene.max())) } else { scene }
}
