use approx::assert_relative_eq;
use grainfall::Dimensions;
use grainfall::io::{
    Snapshot, TableOptions, VtkSeries, load_mesh, load_particle_file, load_particles,
    save_lammps_dump, save_particles_csv, write_contacts_csv, write_lammps_dump,
    write_particles_csv,
};

use crate::output::scenes::{OVERLAP, empty, pressed_forces, pressed_pair};
use crate::output::{FullDisk, assert_refused, folder};

fn text(write: impl FnOnce(&mut Vec<u8>) -> grainfall::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn every_format_reads_back_to_the_same_bits() {
    let (world, folder) = (crate::output::samples::busy_world(), folder("read-back"));
    // The user's columns are never taken for ours, whatever they are called.
    let snapshot = || {
        let named = ["d", "Z (mm)", "xs", "element", "vx max"].into_iter();
        named.fold(Snapshot::of(&world), |snapshot, name| snapshot.with(name, |_| 0.1 + 0.2))
    };
    save_particles_csv(folder.join("grains.csv"), snapshot()).unwrap();
    save_lammps_dump(folder.join("grains.dump"), snapshot()).unwrap();
    VtkSeries::create(&folder).unwrap().add(snapshot()).unwrap();
    for (name, first_id, force) in [
        ("grains.csv", 0, "fz"),
        ("grains.dump", 1, "fz"),
        ("grains_000000.vtu", 0, "force:2"),
        ("grains.pvd", 0, "force:2"),
    ] {
        let options = TableOptions::new().keep("mass").keep(force).keep("d");
        let frame = load_particle_file(folder.join(name), &options).unwrap().frame(0).unwrap();
        assert_eq!(frame.particles.len(), world.particle_count());
        for (row, (record, grain)) in frame.particles.iter().zip(world.particles()).enumerate() {
            assert_eq!(
                (record.id as usize, record.radius),
                (grain.id().index() + first_id, grain.radius())
            );
            assert_eq!(record.type_id as usize, grain.material().index());
            let state = [grain.position(), grain.velocity(), grain.spin()];
            assert_eq!([record.position, record.velocity, record.spin], state);
            let kept = ["mass", force, "d"].map(|heading| frame.column(heading).unwrap()[row]);
            assert_eq!(kept, [grain.mass(), grain.force().z, 0.1 + 0.2]);
        }
        assert_eq!(frame.time, (name != "grains.csv").then_some(world.time()));
        let mut own = frame.report.columns().iter().rev().take(5);
        assert!(own.all(|column| column.meaning().is_none()), "{}", frame.report);
    }
    assert!(load_mesh(folder.join("walls_000000.vtu"), 1.0).is_ok());
}

#[test]
fn a_world_with_no_grains_reads_back_as_none() {
    let (world, folder) = (empty(Dimensions::Three).0, folder("no-grains"));
    save_particles_csv(folder.join("grains.csv"), &world).unwrap();
    save_lammps_dump(folder.join("grains.dump"), &world).unwrap();
    VtkSeries::create(&folder).unwrap().add(&world).unwrap();
    for name in ["grains.csv", "grains.dump", "grains.pvd"] {
        assert_eq!(load_particles(folder.join(name), &TableOptions::new()).unwrap(), []);
    }
}

#[test]
fn a_table_of_contacts_has_hertz_forces() {
    let csv = text(|out| write_contacts_csv(out, &pressed_pair()));
    let rows: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let column = |name: &str| -> Vec<f64> {
        let at = rows[0].iter().position(|&heading| heading == name).unwrap();
        rows[1..].iter().map(|row| row[at].parse().unwrap()).collect()
    };
    assert_eq!(
        ["first", "second", "wall"].map(column),
        [[0., 0., 1.], [1., -1., -1.], [-1., 0., 0.]]
    );
    assert_relative_eq!(column("overlap")[..], [OVERLAP; 3], max_relative = 1e-9);
    assert_relative_eq!(column("normal_force")[..], pressed_forces(), max_relative = 1e-9);
    assert_relative_eq!(column("fx")[0], pressed_forces()[0], max_relative = 1e-9);
}

#[test]
fn a_dump_has_the_period_and_ids_from_one() {
    let dump = text(|out| write_lammps_dump(out, &pressed_pair()));
    let lines: Vec<_> = dump.lines().collect();
    let box_lines =
        ["ITEM: NUMBER OF ATOMS", "2", "ITEM: BOX BOUNDS pp ss ss", "0.0 0.1", "-0.01 0.01"];
    assert_eq!(lines[4..9], box_lines);
    assert!(lines[10].starts_with("ITEM: ATOMS id type x y z radius mass vx"));
    assert!(lines[11].starts_with("1 1 ") && lines[12].starts_with("2 1 ") && lines.len() == 13);
}

#[test]
fn names_stay_text() {
    let world = pressed_pair();
    let snapshot = || Snapshot::of(&world).with("a, \"b\"", |_| 7.0);
    assert!(text(|out| write_particles_csv(out, snapshot())).contains("tqz,\"a, \"\"b\"\"\"\n"));
    assert!(text(|out| write_lammps_dump(out, snapshot())).contains("tqz a___b_\n"));
}

#[test]
fn bad_columns_are_refused_and_leave_the_file() {
    let (world, path) = (pressed_pair(), folder("columns").join("kept.csv"));
    std::fs::write(&path, "kept").unwrap();
    let save =
        |name: &str, value| save_particles_csv(&path, Snapshot::of(&world).with(name, |_| value));
    assert_refused(save("", 0.0), "start with a letter");
    assert_refused(save("=1+1", 0.0), "start with a letter");
    assert_refused(save("a\nb", 0.0), "control character");
    assert_refused(save(&"a".repeat(101), 0.0), "100 characters");
    assert_refused(save("Radius", 0.0), "another column");
    assert_refused(save("vx", 0.0), "another column");
    assert_refused(save("load", f64::INFINITY), "load of particle 0 is inf");
    assert_eq!(std::fs::read(&path).unwrap(), b"kept");
    assert_refused(write_particles_csv(FullDisk, &world), "the disk is full");
    assert_refused(write_lammps_dump(FullDisk, &world), "the disk is full");
}
