//! Gets the bytes of a file, within the size limit.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Result};

/// The largest input that the readers take: 2 GiB. They hold all of it in memory.
pub const MAX_FILE_BYTES: u64 = 1 << 31;

fn check_size(size: u64) -> Result<()> {
    if size > MAX_FILE_BYTES {
        return Err(Error::TooLarge {
            name: "the size in bytes".into(),
            size,
            limit: MAX_FILE_BYTES,
        });
    }
    Ok(())
}

pub(super) fn read_all(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

/// Runs `read` on the file at `path`, and names the file in any error.
pub(super) fn load<T>(path: &Path, read: impl FnOnce(File) -> Result<T>) -> Result<T> {
    let open_and_read = || {
        let file = File::open(path)?;
        check_size(file.metadata()?.len())?;
        read(file)
    };
    open_and_read().map_err(|error| error.in_file(path))
}
