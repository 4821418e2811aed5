//! Binary STL: 80 bytes of title, a count, and 50 bytes a triangle.

use std::io::{BufWriter, Write};
use std::path::Path;

use nalgebra::Vector3;

use super::Triangle;
use crate::atomic_file::write_atomically;
use crate::error::within;
use crate::geometry::TriMesh;
use crate::{Error, Result};

const TITLE: usize = 80;
const HEADER: usize = TITLE + 4;
const RECORD: usize = 50;

fn count_bytes(bytes: &[u8]) -> Option<[u8; 4]> {
    bytes.get(TITLE..HEADER)?.try_into().ok()
}

fn size_for(count: u32) -> u64 {
    HEADER as u64 + RECORD as u64 * u64::from(count)
}

pub(super) fn has_exact_size(bytes: &[u8]) -> bool {
    count_bytes(bytes)
        .is_some_and(|count| size_for(u32::from_le_bytes(count)) == bytes.len() as u64)
}

pub(super) fn count_is_text(bytes: &[u8]) -> bool {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    count_bytes(bytes).is_some_and(|count| count.iter().all(is_text))
}

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Triangle>> {
    let size = bytes.len() as u64;
    let Some(count) = count_bytes(bytes).map(u32::from_le_bytes) else {
        return Err(Error::at_offset(
            size,
            "the file ends inside the 84-byte header of a binary STL",
        ));
    };
    // Checked before anything is allocated. Padding shorter than a triangle is harmless.
    let held = (bytes.len() - HEADER) / RECORD;
    if held != count as usize {
        let cause = format!(
            "the binary STL's header counts {count} triangles, but the file holds {held}: \
             it is cut short, or the count is wrong"
        );
        return Err(Error::at_offset(size.min(size_for(count)), cause));
    }
    if count == 0 {
        return Err(Error::at_offset(TITLE as u64, "the binary STL has no triangles"));
    }
    let coordinate = |at: usize| {
        let value = f32::from_le_bytes(std::array::from_fn(|byte| bytes[at + byte]));
        if value.is_finite() {
            Ok(f64::from(value))
        } else {
            Err(Error::at_offset(at as u64, format!("a coordinate is {value}, but must be finite")))
        }
    };
    let corner = |at: usize| -> Result<_> {
        Ok(Vector3::new(coordinate(at)?, coordinate(at + 4)?, coordinate(at + 8)?))
    };
    // The first 12 bytes of a record are the normal, which the corners already give.
    let records = (0..held).map(|index| HEADER + RECORD * index);
    records.map(|at| Ok([corner(at + 12)?, corner(at + 24)?, corner(at + 36)?])).collect()
}

/// Writes a binary STL, in m. The format rounds the coordinates to `f32`.
pub fn write_stl(writer: impl Write, mesh: &TriMesh) -> Result<()> {
    let largest = mesh.triangles().flatten().map(|corner| corner.amax()).fold(0.0, f64::max);
    within("the largest coordinate of an STL", largest, 0.0, f32::MAX.into())?;
    let mut out = BufWriter::new(writer);
    write!(out, "{:TITLE$}", "Binary STL written by grainfall, in m")?;
    out.write_all(&(mesh.faces().len() as u32).to_le_bytes())?;
    for [a, b, c] in mesh.triangles() {
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        for &value in [normal, a, b, c].iter().flatten() {
            out.write_all(&(value as f32).to_le_bytes())?;
        }
        out.write_all(&[0; 2])?;
    }
    Ok(out.flush()?)
}

/// [`write_stl`] to a path, atomically.
pub fn save_stl(path: impl AsRef<Path>, mesh: &TriMesh) -> Result<()> {
    write_atomically(path.as_ref(), |file| write_stl(file, mesh))
}
