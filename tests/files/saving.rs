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

#[cfg(unix)]
#[test]
fn a_dangling_link_gets_its_target_and_a_loop_is_refused() {
    use std::os::unix::fs::symlink;

    let folder = empty_folder("dangling");
    fs::create_dir(folder.join("runs")).unwrap();
    symlink("runs/next", folder.join("latest")).unwrap();
    symlink("../bed.data", folder.join("runs/next")).unwrap();
    save_lammps_data(folder.join("latest"), &expected()).unwrap();
    assert!(folder.join("latest").is_symlink() && folder.join("runs/next").is_symlink());
    assert_eq!(load_lammps_data(folder.join("bed.data")).unwrap(), expected());

    symlink("ring", folder.join("ring")).unwrap();
    assert!(save_lammps_data(folder.join("ring"), &expected()).is_err());
    assert!(folder.join("ring").is_symlink());
    fs::remove_dir_all(folder).unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn a_pipe_and_an_open_file_are_written_to() {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    let (reader, writer) = std::io::pipe().unwrap();
    save_lammps_data(format!("/dev/fd/{}", writer.as_raw_fd()), &expected()).unwrap();
    drop(writer);
    assert_eq!(io::read_lammps_data(reader).unwrap(), expected());

    let folder = empty_folder("descriptor");
    let mut log = fs::File::create(folder.join("log")).unwrap();
    writeln!(log, "before").unwrap();
    save_lammps_data(format!("/proc/self/fd/{}", log.as_raw_fd()), &expected()).unwrap();
    assert!(fs::read_to_string(folder.join("log")).unwrap().starts_with("before\nLAMMPS data"));
    fs::remove_dir_all(folder).unwrap();
}

/// The test runs itself again, with its standard output sent to a file.
#[cfg(target_os = "linux")]
#[test]
fn standard_output_keeps_what_is_printed_before_and_after() {
    if std::env::var_os("GRAINFALL_SAVE_TO_STDOUT").is_some() {
        print!("before:");
        save_lammps_data("/dev/stdout", &expected()).unwrap();
        return println!("after");
    }
    let folder = empty_folder("stdout");
    let status = std::process::Command::new(std::env::current_exe().unwrap())
        .args(["standard_output_keeps", "--nocapture"])
        .env("GRAINFALL_SAVE_TO_STDOUT", "1")
        .stdout(fs::File::create(folder.join("log")).unwrap())
        .status();
    assert!(status.unwrap().success());
    let mut whole = b"before:".to_vec();
    io::write_lammps_data(&mut whole, &expected()).unwrap();
    let whole = String::from_utf8(whole).unwrap() + "after\n";
    assert!(fs::read_to_string(folder.join("log")).unwrap().contains(&whole));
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
