//! Replaces a file whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::Result;

/// Fills a temporary file beside `path`, flushes it to disk and renames it over `path`, so that a
/// failure or a killed process leaves the previous file whole. Errors name `path`.
pub(crate) fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> Result<()>,
) -> Result<()> {
    replace(path, fill).map_err(|error| error.in_file(path))
}

fn replace(path: &Path, fill: impl FnOnce(&mut BufWriter<File>) -> Result<()>) -> Result<()> {
    let previous = fs::metadata(path).ok();
    if let Some(previous) = &previous {
        // A rename would ignore write protection; opening the file does not.
        let file = File::options().write(true).open(path)?;
        if !previous.is_file() {
            // A pipe or a device is written to, never replaced.
            let mut writer = BufWriter::new(file);
            fill(&mut writer)?;
            return Ok(writer.flush()?);
        }
    }
    // Write through a symbolic link and keep the link.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (temporary, file) = Temporary::beside(&target)?;
    if let Some(previous) = previous {
        file.set_permissions(previous.permissions())?;
    }
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    fill(&mut writer)?;
    writer.into_inner().map_err(|error| error.into_error())?.sync_all()?;
    Ok(temporary.rename(&target)?)
}

/// A file that is deleted unless it is renamed.
struct Temporary(Option<PathBuf>);

impl Temporary {
    fn beside(target: &Path) -> std::io::Result<(Self, File)> {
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

    fn rename(mut self, target: &Path) -> std::io::Result<()> {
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
