use std::f64::consts::PI;

use grainfall::bond::PointBond;
use grainfall::geometry::Aabb;
use grainfall::render::Picture;
use grainfall::wall::shape::{Cuboid, Cylinder, Plane, Side};
use grainfall::{Dimensions, Float, Sphere, Wall, World};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::output::scenes::{beads_at, empty, material, pressed_pair};
use crate::output::{FullDisk, assert_refused, folder};

pub const WIDTH: usize = 240;
pub const HEIGHT: usize = 180;

pub type Pixel = [u8; 3];

pub fn small<F: Float>(world: &World<F>) -> Picture<'_, F> {
    Picture::of(world).size(WIDTH as u32, HEIGHT as u32)
}

pub fn pixels<F: Float>(picture: Picture<'_, F>) -> Vec<Pixel> {
    let mut file = Vec::new();
    picture.write_png(&mut file).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    bytes.as_chunks().0.to_vec()
}

/// Paper, ink and walls are grey or bluish, and the first material is not.
pub fn is_warm([red, _, blue]: Pixel) -> bool {
    red > blue.saturating_add(25)
}

fn is_cold([red, _, blue]: Pixel) -> bool {
    blue > red.saturating_add(50)
}

/// The pixels of one kind: how many, and their box.
#[derive(Debug)]
pub struct Patch {
    pub area: f64,
    pub low: [f64; 2],
    pub high: [f64; 2],
}

impl Patch {
    pub fn of(pixels: &[Pixel], belongs: impl Fn(Pixel) -> bool) -> Self {
        Self::left_of(WIDTH, pixels, belongs)
    }

    /// Leaves out the legends.
    fn in_scene(pixels: &[Pixel], belongs: impl Fn(Pixel) -> bool) -> Self {
        Self::left_of(WIDTH - 75, pixels, belongs)
    }

    fn left_of(limit: usize, pixels: &[Pixel], belongs: impl Fn(Pixel) -> bool) -> Self {
        let mut patch = Self { area: 0.0, low: [f64::INFINITY; 2], high: [0.0; 2] };
        for at in (0..pixels.len()).filter(|&at| at % WIDTH < limit && belongs(pixels[at])) {
            patch.area += 1.0;
            for (axis, place) in [at % WIDTH, at / WIDTH].into_iter().enumerate() {
                patch.low[axis] = patch.low[axis].min(place as f64);
                patch.high[axis] = patch.high[axis].max(place as f64 + 1.0);
            }
        }
        patch
    }

    pub fn size(&self, axis: usize) -> f64 {
        self.high[axis] - self.low[axis]
    }

    pub fn middle(&self, axis: usize) -> f64 {
        (self.high[axis] + self.low[axis]) / 2.0
    }
}

#[test]
fn a_sphere_is_a_centred_disc_at_any_scale() {
    for dimensions in [Dimensions::Three, Dimensions::Discs { thickness: 1.0 }] {
        for radius in [1e-7, 1.0, 1e4] {
            let world = beads_at(dimensions, radius, &[[50.0 * radius, -9.0 * radius, 0.0]]);
            let disc = Patch::of(&pixels(small(&world)), is_warm);
            assert!(disc.size(1) > 0.6 * HEIGHT as f64 && disc.low[1] > 0.0, "{disc:?}");
            assert!((disc.size(0) - disc.size(1)).abs() <= 1.0, "{disc:?}");
            assert!((disc.area / (PI / 4.0 * disc.size(0) * disc.size(1)) - 1.0).abs() < 0.03);
            assert!((disc.middle(0) - WIDTH as f64 / 2.0).abs() <= 1.0, "{disc:?}");
        }
    }
}

#[test]
fn right_and_up_are_where_a_reader_expects() {
    let cases = [
        (Dimensions::Three, [0.0, 0.0, -9.8], [4.0, 0.0, 4.0]),
        (Dimensions::Three, [0.0, -9.8, 0.0], [4.0, 4.0, 0.0]),
        (Dimensions::PlanarSpheres, [0.0, 0.0, 0.0], [4.0, 4.0, 0.0]),
    ];
    for (dimensions, gravity, above) in cases {
        let mut world = beads_at(dimensions, 1.0, &[[0.0; 3], above]);
        world.set_gravity(gravity).unwrap();
        let image = pixels(small(&world).color_by("x", |grain| grain.position().x));
        let [low, high] = [is_cold, is_warm].map(|kind| Patch::in_scene(&image, kind));
        assert!(high.middle(0) > low.middle(0) + 30.0 && high.middle(1) < low.middle(1) - 30.0);
    }
}

#[test]
fn the_nearer_grain_hides_the_farther() {
    let world = beads_at(Dimensions::Three, 1.0, &[[0.0; 3], [0.0, 0.0, 3.0]]);
    for (side, seen, hidden) in [(1.0, 1, 0), (-1.0, 0, 1)] {
        let picture = small(&world).look_from([0.0, 0.0, side]);
        let image = pixels(picture.color_by("z", |grain| grain.position().z));
        let areas = [is_cold, is_warm].map(|kind| Patch::in_scene(&image, kind).area);
        assert!(areas[seen] > 5000.0 && areas[hidden] == 0.0, "{areas:?}");
    }
}

#[test]
fn walls_are_drawn_and_hide_nothing() {
    for dimensions in [Dimensions::Three, Dimensions::PlanarSpheres] {
        let walls = [
            Wall::new(Cuboid::new([-1.5; 3], [1.5; 3], Side::Inside).unwrap()),
            Wall::new(Cylinder::infinite([0.0; 3], [0.0, 0.0, 1.0], 1.5, Side::Inside).unwrap()),
            Wall::new(Plane::new([0.0, -1.5, 0.0], [0.0, 1.0, 0.0]).unwrap()),
        ];
        for wall in walls {
            let mut world = beads_at(dimensions, 1.0, &[[0.0; 3]]);
            let draw = |world: &World| pixels(small(world).region(Aabb::new([-2.0; 3], [2.0; 3])));
            let bare = draw(&world);
            world.add_wall(wall).unwrap();
            let walled = draw(&world);
            let [before, after] = [&bare, &walled].map(|image| Patch::of(image, is_warm).area);
            assert!(after > 0.95 * before, "{after} of {before}");
            assert!(bare.iter().zip(&walled).filter(|(a, b)| a != b).count() > 100);
        }
    }
}

#[test]
fn a_stray_grain_does_not_shrink_the_rest() {
    let mut centers: Vec<_> =
        (0..216).map(|k| [k % 6, k / 6 % 6, k / 36].map(|cell| 2.0 * f64::from(cell))).collect();
    let draw = |centers: &[[f64; 3]]| pixels(small(&beads_at(Dimensions::Three, 1.0, centers)));
    let together = draw(&centers);
    centers.push([0.0, 0.0, -1e4]);
    assert!(draw(&centers) == together);
}

#[test]
fn a_fixed_range_holds_values_at_its_ends() {
    let world = beads_at(Dimensions::Three, 1.0, &[[0.0; 3]]);
    let draw = |value: f64| pixels(small(&world).color_by("v", |_| value).color_range(2.0, 3.0));
    assert!(draw(3.0) == draw(f64::MAX) && draw(2.0) == draw(-7.0) && draw(2.0) != draw(2.5));
}

#[test]
fn force_chains_follow_contacts_and_the_choice_of_grains() {
    let world = pressed_pair();
    let rods = |picture: Picture<'_>| Patch::in_scene(&pixels(picture.force_chains()), is_warm);
    let one = rods(small(&world).only(|grain| grain.id().index() == 0));
    assert!(one.area > 0.0 && one.size(1) > one.size(0), "the floor's rod stands: {one:?}");
    assert!(rods(small(&world)).area > 2.0 * one.area);
    assert_eq!(rods(small(&world).only(|_| false)).area, 0.0);
}

#[test]
fn bonds_are_red_in_tension_and_blue_in_compression() {
    for (end, is_stretched) in [(3.1, true), (2.9, false)] {
        let mut world = beads_at(Dimensions::PlanarSpheres, 1.0, &[[0.0; 3], [3.0, 0.0, 0.0]]);
        let ids: Vec<_> = world.particles().map(|grain| grain.id()).collect();
        world.add_bond(ids[0], ids[1], &PointBond::new(1e3, 1e3)).unwrap();
        world.particle_mut(ids[1]).unwrap().set_position([end, 0.0, 0.0]).unwrap();
        world.refresh().unwrap();
        let image = pixels(small(&world).bonds());
        let [red, blue] = [is_warm, is_cold].map(|kind| Patch::in_scene(&image, kind).area > 100.0);
        assert_eq!([red, blue], [is_stretched, !is_stretched]);
    }
}

#[test]
fn both_precisions_look_alike() {
    let mut single = World::<f32>::builder().build().unwrap();
    let beads = single.add_material(material()).unwrap();
    single.insert(Sphere::new(0.5, beads)).unwrap();
    let double = beads_at(Dimensions::Three, 0.5, &[[0.0; 3]]);
    assert!(pixels(small(&single)) == pixels(small(&double)));
}

#[test]
fn every_printable_character_has_its_own_glyph() {
    let (world, _) = empty(Dimensions::Three);
    let draw = |letter: char| pixels(Picture::of(&world).size(140, 140).caption(letter));
    let letters = || (' '..='~').chain("µ°²³·×±Δρστωφθ".chars());
    let images: std::collections::BTreeSet<_> = letters().map(draw).collect();
    assert_eq!(images.len(), letters().count());
    assert!(draw('語') == draw('?'));
}

#[test]
fn bad_settings_are_refused_and_leave_the_file() {
    let world = pressed_pair();
    let path = folder("refused").join("kept.png");
    std::fs::write(&path, "kept").unwrap();
    let of = || Picture::of(&world);
    assert_refused(of().size(0, 100).save_png(&path), "width is 0");
    assert_refused(of().size(100, u32::MAX).save_png(&path), "height");
    assert_refused(of().look_from([0.0; 3]).save_png(&path), "direction");
    assert_refused(of().region(Aabb::EVERYWHERE).save_png(&path), "region");
    assert_refused(of().region(Aabb::new([0.0; 3], [1.0, -1.0, 1.0])).save_png(&path), "region");
    assert_refused(of().color_by("v", |_| f64::NAN).save_png(&path), "of particle 0 is NaN");
    assert_refused(of().color_by("v", |_| 0.0).color_range(1.0, 1.0).save_png(&path), "range");
    assert_refused(of().color_range(0.0, 1.0).save_png(&path), "color_by");
    let (flat, _) = empty(Dimensions::PlanarSpheres);
    assert_refused(Picture::of(&flat).look_from([1.0; 3]).save_png(&path), "two-dimensional");
    assert_eq!(std::fs::read(&path).unwrap(), b"kept");
    assert_refused(small(&world).write_png(FullDisk), "the disk is full");
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_settings_give_a_picture_or_a_refusal(
        size in [64..90_u32, 64..90_u32],
        values in [any::<f64>(), any::<f64>()],
        edge in proptest::option::of(any::<f64>()),
        text in ".{0,300}",
        with_rods: bool,
    ) {
        let world = pressed_pair();
        let mut picture = Picture::of(&world).size(size[0], size[1]).caption(&text);
        picture = picture.color_by(&text, |grain| values[grain.id().index()]);
        if let Some(edge) = edge {
            picture = picture.region(Aabb::new([0.0; 3], [edge.abs(); 3]));
        }
        if with_rods {
            picture = picture.force_chains().bonds();
        }
        let mut file = Vec::new();
        match picture.write_png(&mut file) {
            Ok(()) => prop_assert!(file.starts_with(b"\x89PNG")),
            Err(_) => prop_assert!(edge.is_some() && file.is_empty()),
        }
    }
}
