use std::fs::read_to_string;
use std::path::Path;

use approx::assert_relative_eq;
use grainfall::io::{VtkSeries, write_contacts_csv, write_lammps_dump};
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Wall};

use crate::output::scenes::{OVERLAP, RADIUS, beads_at, pressed_forces, pressed_pair};
use crate::output::{assert_refused, folder};

/// The last `Float64` array of this name in a `.vtu`.
pub fn array(path: &Path, name: &str) -> Vec<f64> {
    let text = read_to_string(path).unwrap();
    let (_, rest) = text.rsplit_once(&format!("\"Float64\" Name=\"{name}\"")).unwrap();
    let digits: Vec<_> = ('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']).collect();
    let (mut bytes, mut bits, mut count) = (Vec::new(), 0, 0);
    for letter in rest.split(['>', '<']).nth(1).unwrap().trim_end_matches('=').chars() {
        (bits, count) =
            (bits << 6 | digits.iter().position(|&each| each == letter).unwrap(), count + 6);
        if count >= 8 {
            count -= 8;
            bytes.push((bits >> count) as u8);
        }
    }
    let words = bytes.as_chunks().0;
    assert_eq!(u64::from_le_bytes(words[0]) as usize, bytes.len() - 8);
    words[1..].iter().copied().map(f64::from_le_bytes).collect()
}

/// The time and the file of each frame in a `.pvd`.
fn frames(folder: &Path, kind: &str) -> Vec<(f64, String)> {
    let text = read_to_string(folder.join(format!("{kind}.pvd"))).unwrap();
    let entries = text.lines().filter(|line| line.starts_with("<DataSet"));
    let frame = |line: &str| {
        let words: Vec<_> = line.split('"').collect();
        assert!(folder.join(words[5]).exists(), "{line}");
        (words[1].parse().unwrap(), words[5].into())
    };
    entries.map(frame).collect()
}

fn times(folder: &Path, kind: &str) -> Vec<f64> {
    frames(folder, kind).into_iter().map(|frame| frame.0).collect()
}

#[test]
fn force_chains_have_hertz_forces_and_do_not_span_the_period() {
    let folder = folder("chains");
    VtkSeries::create(&folder).unwrap().add(&pressed_pair()).unwrap();
    let path = folder.join("contacts_000000.vtu");
    assert_relative_eq!(array(&path, "normal_force")[..], pressed_forces(), max_relative = 1e-9);
    let ends = array(&path, "position");
    assert_relative_eq!(ends[0] - ends[3], 2.0 * RADIUS - OVERLAP, max_relative = 1e-12);
    assert!(!folder.join("bonds.pvd").exists());
}

#[test]
fn what_comes_late_is_empty_until_then() {
    let (folder, mut world) =
        (folder("late"), beads_at(Dimensions::Three, 0.5, &[[0.0, 0.0, 1.0]]));
    let mut series = VtkSeries::create(&folder).unwrap();
    series.add(&world).unwrap();
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    world.run_steps(1).unwrap();
    series.add(&world).unwrap();
    let expected = [(0.0, "walls_empty.vtu".into()), (world.time(), "walls_000001.vtu".into())];
    assert_eq!(frames(&folder, "walls"), expected);
    assert!(array(&folder.join("walls_empty.vtu"), "wall_force").is_empty());

    VtkSeries::create(&folder).unwrap().add(&beads_at(Dimensions::Three, 0.5, &[])).unwrap();
    assert_eq!(times(&folder, "walls"), [0.0], "a new series leaves nothing of the old listed");
}

#[test]
fn time_only_goes_forward_unless_resumed() {
    let (folder, mut world) = (folder("resumed"), pressed_pair());
    let (mut series, mut past) = (VtkSeries::create(&folder).unwrap(), Vec::new());
    for _ in 0..3 {
        world.run_steps(2).unwrap();
        series.add(&world).unwrap();
        past.push(world.clone());
    }
    series.add(&world).unwrap();
    assert_refused(series.add(&past[0]), "the time of a frame");
    assert_eq!(times(&folder, "grains"), [0, 1, 2].map(|frame| past[frame].time()));

    let mut world = past[0].clone();
    let mut series = VtkSeries::resume(&folder, world.time()).unwrap();
    world.run_steps(1).unwrap();
    series.add(&world).unwrap();
    for kind in ["grains", "contacts", "walls"] {
        assert_eq!(times(&folder, kind), [past[0].time(), world.time()]);
    }
}

/// A second name for the index sees new frames only if the file is extended, and not written again.
#[test]
fn an_index_is_extended_and_can_still_be_cut_back() {
    let (folder, mut world) = (folder("long"), beads_at(Dimensions::Three, 0.5, &[[0.0; 3]]));
    let (mut series, mut expected) = (VtkSeries::create(&folder).unwrap(), Vec::new());
    let mut add_frames = |series: &mut VtkSeries, expected: &mut Vec<f64>, count| {
        for _ in 0..count {
            world.step().unwrap();
            series.add(&world).unwrap();
            expected.push(world.time());
        }
        series.add(&world).unwrap();
        world.clone()
    };
    let mut later = add_frames(&mut series, &mut expected, 8);
    std::fs::hard_link(folder.join("grains.pvd"), folder.join("alias.pvd")).unwrap();
    later.step().unwrap();
    series.add(&later).unwrap();
    series.add(&later).unwrap();
    later.step().unwrap();
    series.add(&later).unwrap();
    let listed = times(&folder, "alias");
    assert_eq!((&listed[..8], listed.len(), listed[9]), (&expected[..], 10, later.time()));

    expected.truncate(5);
    let mut series = VtkSeries::resume(&folder, expected[4]).unwrap();
    add_frames(&mut series, &mut expected, 3);
    assert_eq!(times(&folder, "grains"), expected);
    VtkSeries::resume(&folder, 0.0).unwrap();
}

#[test]
fn a_large_frame_is_streamed() {
    let place = |k: usize| [k % 30, k / 30 % 30, k / 900].map(|step| 0.99 * step as f64);
    let centers: Vec<_> = (0..27_000).map(place).collect();
    let (folder, mut world) = (folder("streamed"), beads_at(Dimensions::Three, 0.5, &centers));
    world.refresh().unwrap();
    let peak = |work: &dyn Fn()| allocation_counter::measure(work).bytes_max;
    let map = peak(&|| assert_eq!(world.contacts().len(), 3 * 29 * 900));
    // Each of a file's arrays gathers up to 160 kB.
    assert!(peak(&|| VtkSeries::create(&folder).unwrap().add(&world).unwrap()) < map + 2_500_000);
    assert!(peak(&|| write_contacts_csv(std::io::sink(), &world).unwrap()) < map + 100_000);
    assert!(peak(&|| write_lammps_dump(std::io::sink(), &world).unwrap()) < 100_000);
    assert_eq!(array(&folder.join("grains_000000.vtu"), "position"), centers.as_flattened());
}

#[test]
fn a_damaged_index_or_a_bad_folder_is_named() {
    let folder = folder("damaged");
    VtkSeries::create(&folder).unwrap().without_contacts().add(&pressed_pair()).unwrap();
    assert!(!folder.join("contacts.pvd").exists());
    let path = folder.join("grains.pvd");
    let whole = read_to_string(&path).unwrap();
    let cut = (0..whole.len()).map(|length| whole[..length].to_owned());
    for damaged in cut.chain([whole.replace("\"0.0\"", "\"NaN\"")]) {
        std::fs::write(&path, damaged).unwrap();
        assert_refused(VtkSeries::resume(&folder, 1.0), "grains.pvd: line");
    }
    assert_refused(VtkSeries::create(&path), "grains.pvd");
}
