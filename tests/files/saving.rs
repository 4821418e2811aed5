use std::fs;
use std::path::PathBuf;

use grainfall::io::{load_lammps_data, load_mesh, save_lammps_data};
use grainfall::{Error, io};

use crate::files::lammps::expected;

fn empty_folder(name: &str) -> PathBuf {
    let folder =
        PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()));
    fs::create_dir_all(&folder).unwrap();
    folder
}

#[test]
fn a_failed_save_leaves_the_previous_file_and_nothing_else() {
    let folder = empty_folder("failed-save");
    let (path, mut data) = (folder.join("bed.data"), expected());
    fs::write(&path, "older").unwrap();
    save_lammps_data(&path, &data).unwrap();
    data.particles[1].radius = -1.0;
    assert!(save_lammps_data(&path, &data).unwrap_err().to_string().contains("bed.data"));
    assert_eq!(load_lammps_data(&path).unwrap(), expected());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    fs::remove_dir_all(folder).unwrap();
}

#[cfg(unix)]
#[test]
fn saving_through_a_link_keeps_the_link() {
    let folder = empty_folder("link");
    let (link, target) = (folder.join("latest.data"), folder.join("bed.data"));
    fs::write(&target, "older").unwrap();
    std::os::unix::fs::symlink(&target, &link).unwrap();
    save_lammps_data(&link, &expected()).unwrap();
    assert!(link.is_symlink());
    assert_eq!(load_lammps_data(&target).unwrap(), expected());
    fs::remove_dir_all(folder).unwrap();
}

#[test]
fn missing_and_oversized_files_are_named() {
    let folder = empty_folder("oversized");
    let path = folder.join("huge.stl");
    assert!(load_mesh(&path, 1.0).unwrap_err().to_string().contains("huge.stl"));
    fs::File::create(&path).unwrap().set_len(io::MAX_FILE_BYTES + 1).unwrap();
    let result = load_mesh(&path, 1.0);
    fs::remove_dir_all(folder).unwrap();
    assert!(
        matches!(result, Err(Error::File { error, .. }) if matches!(*error, Error::TooLarge { .. }))
    );
}
