//! Replaces a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::Result;

/// Fills a temporary file beside `path`, flushes it to disk and renames it over `path`, so that a
/// failure or a killed process leaves the previous file whole. A symbolic link is followed and kept.
/// Errors name `path`.
pub(crate) fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> Result<()>,
) -> Result<()> {
    replace(path, fill).map_err(|error| error.in_file(path))
}

fn replace(path: &Path, fill: impl FnOnce(&mut BufWriter<File>) -> Result<()>) -> Result<()> {
    let target = match follow_links(path)? {
        Target::Path(target) => target,
        Target::Open(file) => return fill_in_place(file, fill),
    };
    let previous = fs::metadata(&target).ok();
    if let Some(previous) = &previous {
        // A rename would ignore write protection; opening the file does not.
        let file = File::options().write(true).open(&target)?;
        if !previous.is_file() {
            return fill_in_place(file, fill);
        }
    }
    let (temporary, file) = Temporary::beside(&target)?;
    if let Some(previous) = previous {
        file.set_permissions(previous.permissions())?;
    }
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    fill(&mut writer)?;
    writer.into_inner().map_err(|error| error.into_error())?.sync_all()?;
    Ok(temporary.rename(&target)?)
}

/// A pipe, a device or an open file is written to, never replaced.
fn fill_in_place(file: File, fill: impl FnOnce(&mut BufWriter<File>) -> Result<()>) -> Result<()> {
    let mut writer = BufWriter::new(file);
    fill(&mut writer)?;
    Ok(writer.flush()?)
}

enum Target {
    /// A path that is not a symbolic link. It need not exist yet.
    Path(PathBuf),
    /// What a descriptor such as `/dev/stdout` stands for.
    Open(File),
}

fn follow_links(path: &Path) -> io::Result<Target> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..=MOST_LINKS {
        #[cfg(unix)]
        if let Some(file) = open_descriptor(&path) {
            return file.map(Target::Open);
        }
        let Ok(link) = fs::read_link(&path) else { return Ok(Target::Path(path)) };
        path.pop();
        path.push(link);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// The file behind a path such as `/dev/fd/1`, ready to go on where its last writer stopped.
#[cfg(unix)]
fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;

    let number: u32 = path.file_name()?.to_str()?.parse().ok()?;
    let folder = fs::canonicalize(path.parent()?).ok()?;
    let is_ours = fs::canonicalize("/dev/fd").is_ok_and(|ours| ours == folder);
    let is_descriptor = is_ours || folder.starts_with("/proc") && folder.ends_with("fd");
    // A copy of a descriptor shares its position, so what the program prints next comes after.
    let copy = match number {
        1 if is_ours => {
            io::stdout().flush().and_then(|()| io::stdout().as_fd().try_clone_to_owned())
        }
        2 if is_ours => io::stderr().as_fd().try_clone_to_owned(),
        _ => return is_descriptor.then(|| File::options().append(true).open(path)),
    };
    Some(copy.map(File::from))
}

/// A file that is deleted unless it is renamed.
struct Temporary(Option<PathBuf>);

impl Temporary {
    fn beside(target: &Path) -> io::Result<(Self, File)> {
        let mut attempt = 0;
        loop {
            let name = format!(".grainfall-{}-{attempt}.tmp", std::process::id());
            let path = target.with_file_name(name);
            match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists && attempt < 10_000 => {
                    attempt += 1;
                }
                created => return created.map(|file| (Self(Some(path)), file)),
            }
        }
    }

    fn rename(mut self, target: &Path) -> io::Result<()> {
        if let Some(path) = &self.0 {
            fs::rename(path, target)?;
        }
        self.0 = None;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            // The error that brought us here is the one to report.
            let _ = fs::remove_file(path);
        }
    }
}
