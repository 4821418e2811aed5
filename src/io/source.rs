//! Gets the bytes of a file, unpacked and within the limits.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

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

/// The most that compressed input may unpack to: 1 GiB. Beyond 64 MiB, it may also be no more than
/// 100 times the input, so that a small file cannot take long to refuse.
pub const MAX_UNPACKED_BYTES: u64 = 1 << 30;

pub(super) fn unpacked_limit(packed: usize) -> u64 {
    (100 * packed as u64).clamp(1 << 26, MAX_UNPACKED_BYTES)
}

pub(super) fn check_unpacked(size: u64, packed: usize) -> Result<()> {
    let limit = unpacked_limit(packed);
    if size > limit {
        let name = "the unpacked size in bytes, as far as it was read,".into();
        return Err(Error::TooLarge { name, size, limit });
    }
    Ok(())
}

pub(super) fn read_all(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    if bytes.starts_with(&[0x1f, 0x8b, 8]) { unpack(&bytes) } else { Ok(bytes) }
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>> {
    let (mut rest, mut bytes) = (packed, Vec::new());
    let limit = unpacked_limit(packed.len());
    if let Err(error) = MultiGzDecoder::new(&mut rest).take(limit + 1).read_to_end(&mut bytes) {
        let cause = format!("the gzip file is damaged or cut short: {error}");
        return Err(Error::at_offset((packed.len() - rest.len()) as u64, cause));
    }
    check_unpacked(bytes.len() as u64, packed.len()).and(Ok(bytes))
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
