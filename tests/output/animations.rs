use grainfall::Dimensions;
use grainfall::geometry::Aabb;
use grainfall::render::Animation;

use crate::output::pictures::{Patch, Pixel, WIDTH, is_warm, pixels, small};
use crate::output::scenes::{beads_at, pressed_pair};
use crate::output::{FullDisk, assert_refused};

/// What a viewer shows after each frame, and for how many hundredths of a second.
fn play(animation: &Animation) -> Vec<(Vec<Pixel>, u16)> {
    let mut file = Vec::new();
    animation.write_gif(&mut file).unwrap();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(file.as_slice()).unwrap();
    let mut screen = vec![[0; 3]; WIDTH * usize::from(decoder.height())];
    let mut shown = Vec::new();
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        let [left, top, width] = [frame.left, frame.top, frame.width].map(usize::from);
        for (at, &[red, green, blue, alpha]) in frame.buffer.as_chunks().0.iter().enumerate() {
            if alpha > 0 {
                screen[(top + at / width) * WIDTH + left + at % width] = [red, green, blue];
            }
        }
        shown.push((screen.clone(), frame.delay));
    }
    shown
}

#[test]
fn one_camera_follows_the_whole_run() {
    let mut animation = Animation::new().frame_rate(10.0);
    for x in [0.0, 4.0, 4.0, 8.0] {
        animation.add(small(&beads_at(Dimensions::PlanarSpheres, 1.0, &[[x, 0.0, 0.0]]))).unwrap();
    }
    let shown = play(&animation);
    assert_eq!(shown.iter().map(|frame| frame.1).collect::<Vec<_>>(), [10, 10, 10, 150]);
    let discs: Vec<_> = shown.iter().map(|frame| Patch::of(&frame.0, is_warm)).collect();
    for (disc, diameters) in discs.iter().zip([0.0, 2.0, 2.0, 4.0]) {
        let moved = (disc.middle(0) - discs[0].middle(0)) / discs[0].size(0);
        assert!((moved - diameters).abs() < 0.15, "{disc:?}");
        assert!((disc.size(0) - discs[0].size(0)).abs() <= 1.0, "it leaves no trail: {disc:?}");
    }
}

#[test]
fn frames_look_like_the_pictures() {
    let worlds = [0.0, 0.3, 1.5].map(|x| beads_at(Dimensions::Three, 1.0, &[[x, 0.0, 0.0]]));
    let picture = |world| small(world).region(Aabb::new([-1.0; 3], [2.0, 1.0, 1.0]));
    let mut animation = Animation::new();
    worlds.iter().for_each(|world| animation.add(picture(world)).unwrap());
    for (world, (shown, _)) in worlds.iter().zip(play(&animation)) {
        let exact = pixels(picture(world));
        let gaps =
            shown.as_flattened().iter().zip(exact.as_flattened()).map(|(a, b)| a.abs_diff(*b));
        // The documented bound on what a frame leaves unchanged.
        assert!(gaps.max().unwrap() <= 17);
    }
}

#[test]
fn bad_animations_are_refused() {
    let (world, mut animation) = (pressed_pair(), Animation::new());
    assert_refused(animation.write_gif(Vec::new()), "no frames");
    animation.add(small(&world)).unwrap();
    assert_refused(animation.add(small(&world).force_chains()), "frame 2");
    assert_refused(animation.write_gif(FullDisk), "the disk is full");
    assert_eq!(play(&animation).len(), 1);
    assert_refused(animation.frame_rate(0.0).write_gif(Vec::new()), "frame rate");
}
