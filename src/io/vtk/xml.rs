//! VTK's XML formats, `.vtu` and `.vtp`, with arrays as text, base64 or raw bytes, packed or not.
//!
//! Raw bytes make a file that is no XML, so the few tags that matter are found by hand.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::ZlibDecoder;

use super::{Array, Cells, Dataset, shape};
use crate::io::base64;
use crate::io::binary::{Scalar, line_at};
use crate::io::source::{check_unpacked, unpacked_limit};
use crate::io::text::{parse_float, quoted};
use crate::{Error, Result};

fn find(bytes: &[u8], text: &str) -> Option<usize> {
    bytes.windows(text.len()).position(|window| window == text.as_bytes())
}

struct Tag<'a> {
    offset: usize,
    /// What stands between the angle brackets.
    text: Cow<'a, str>,
    /// What follows, up to the next tag.
    content: &'a [u8],
}

impl Tag<'_> {
    fn name(&self) -> &str {
        self.text.split_whitespace().next().unwrap_or("")
    }

    fn attribute(&self, name: &str) -> Option<&str> {
        let quote = self.text.chars().find(|c| "\"'".contains(*c))?;
        let mut by_quote = self.text.split(quote);
        while let Some((key, value)) = by_quote.next().zip(by_quote.next()) {
            if key.trim_end_matches(['=', ' ']).split_whitespace().next_back() == Some(name) {
                return Some(value);
            }
        }
        None
    }

    fn count(&self, name: &str) -> Option<usize> {
        self.attribute(name)?.trim().parse().ok()
    }
}

fn tags(markup: &[u8]) -> impl Iterator<Item = Tag<'_>> {
    let mut offset = 0;
    markup.split(|&byte| byte == b'<').filter_map(move |piece| {
        offset += piece.len() + 1;
        let end = piece.iter().position(|&byte| byte == b'>')?;
        Some(Tag {
            offset: offset - piece.len() - 1,
            text: String::from_utf8_lossy(&piece[..end]),
            content: &piece[end + 1..],
        })
    })
}

/// How the file keeps its binary arrays.
struct Storage<'a> {
    file: &'a [u8],
    /// What follows the `_` of `AppendedData`, and whether it is raw.
    appended: (&'a [u8], bool),
    /// The offsets of the arrays there, in order.
    offsets: Vec<usize>,
    header: Scalar,
    is_big_endian: bool,
    is_packed: bool,
    /// How many bytes all arrays so far came to.
    unpacked: u64,
}

pub(super) fn parse(file: &[u8]) -> Result<Dataset> {
    let markup = &file[..find(file, "<AppendedData").unwrap_or(file.len())];
    let refuse = |offset: usize, cause: &str| Error::at_line(line_at(file, offset), cause);
    let mut storage = Storage::new(file, markup)?;
    let (mut dataset, mut section, mut point_count) = (Dataset::default(), String::new(), None);
    let mut is_closed = false;
    for tag in tags(markup) {
        match tag.name() {
            "Piece" if point_count.is_some() => {
                return Err(refuse(tag.offset, "not supported: a VTK file of several pieces"));
            }
            "Piece" => point_count = Some(tag.count("NumberOfPoints").unwrap_or(0)),
            "/Piece" => is_closed = true,
            name @ ("FieldData" | "PointData" | "CellData" | "Points" | "Cells" | "Verts"
            | "Lines" | "Strips" | "Polys") => {
                section = name.into();
                if matches!(name, "Cells" | "Strips" | "Polys") {
                    dataset.cells.push(Cells::default());
                }
            }
            "DataArray" => {
                let name = unescaped(tag.attribute("Name").unwrap_or(""));
                if matches!(&*section, "CellData" | "Verts" | "Lines")
                    || section == "FieldData" && name != "TimeValue"
                {
                    continue;
                }
                let (values, components) =
                    (storage.values(&tag)?, tag.count("NumberOfComponents").unwrap_or(1));
                let width = if section == "Points" { 3 } else { components };
                if section.starts_with("Point")
                    && Some(values.len()) != point_count.and_then(|count| count.checked_mul(width))
                {
                    return Err(refuse(
                        tag.offset,
                        &format!("the array {} is not as long as the points", quoted(&name)),
                    ));
                }
                match (&*section, &*name, dataset.cells.last_mut()) {
                    ("FieldData", ..) => dataset.time = values.first().copied(),
                    ("Points", ..) => dataset.points = values,
                    ("PointData", ..) => {
                        dataset.point_data.push(Array { name, components, values })
                    }
                    (_, "connectivity", Some(cells)) => cells.corners = values,
                    ("Cells", "offsets", Some(cells)) => cells.ends = values,
                    (_, "offsets", Some(cells)) => {
                        let shape = if section == "Strips" { shape::STRIP } else { shape::POLYGON };
                        (cells.shapes, cells.ends) = (vec![shape.into(); values.len()], values);
                    }
                    (_, "types", Some(cells)) => cells.shapes = values,
                    _ => {}
                }
            }
            _ => {}
        }
    }
    if !is_closed || point_count != Some(dataset.points.len() / 3) {
        return Err(refuse(markup.len(), "the file is cut short, or has no points"));
    }
    Ok(dataset)
}

impl<'a> Storage<'a> {
    fn new(file: &'a [u8], markup: &[u8]) -> Result<Self> {
        let root = tags(markup)
            .find(|tag| tag.name() == "VTKFile")
            .ok_or_else(|| Error::at_line(1, "there is no VTKFile tag"))?;
        let refuse = |what: &str| {
            Error::at_line(
                line_at(file, root.offset),
                format!("not supported: a VTK file with {}", quoted(what)),
            )
        };
        let kind = root.attribute("type").unwrap_or("");
        if !["UnstructuredGrid", "PolyData"].contains(&kind) {
            return Err(refuse(kind));
        }
        let compressor = root.attribute("compressor").filter(|name| !name.is_empty());
        if let Some(other) = compressor.filter(|&name| name != "vtkZLibDataCompressor") {
            return Err(refuse(other));
        }
        let rest = &file[markup.len()..];
        let start = find(rest, "_").map_or(rest.len(), |mark| mark + 1);
        let mut offsets: Vec<_> = tags(markup).filter_map(|tag| tag.count("offset")).collect();
        offsets.sort_unstable();
        Ok(Self {
            file,
            appended: (&rest[start..], find(&rest[..start], "raw").is_some()),
            offsets,
            header: Scalar::Unsigned(if root.attribute("header_type") == Some("UInt64") {
                8
            } else {
                4
            }),
            is_big_endian: root.attribute("byte_order") == Some("BigEndian"),
            is_packed: compressor.is_some(),
            unpacked: 0,
        })
    }

    fn values(&mut self, tag: &Tag) -> Result<Vec<f64>> {
        let file = self.file;
        let refuse = |cause: &str| {
            let name = quoted(tag.attribute("Name").unwrap_or(""));
            Error::at_line(line_at(file, tag.offset), format!("the array {name} {cause}"))
        };
        let damaged = || refuse("is damaged or cut short");
        let kind = tag
            .attribute("type")
            .and_then(Scalar::named)
            .ok_or_else(|| refuse("is not of numbers"))?;
        let stored: Cow<[u8]> = match tag.attribute("format") {
            Some("binary") => base64::decode(tag.content).ok_or_else(damaged)?.into(),
            Some("appended") => {
                let ((all, is_raw), start) =
                    (self.appended, tag.count("offset").ok_or_else(damaged)?);
                let next =
                    self.offsets.get(self.offsets.partition_point(|&offset| offset <= start));
                let own = all.get(start..next.copied().unwrap_or(all.len())).ok_or_else(damaged)?;
                let text = || own.split(|&byte| byte == b'<').next().and_then(base64::decode);
                if is_raw { own.into() } else { text().ok_or_else(damaged)?.into() }
            }
            _ => {
                let text = String::from_utf8_lossy(tag.content);
                return text
                    .split_whitespace()
                    .map(parse_float)
                    .collect::<Option<_>>()
                    .ok_or_else(damaged);
            }
        };
        self.unpacked += stored.len() as u64;
        let bytes = self
            .unpack(&stored)?
            .filter(|bytes| bytes.len().is_multiple_of(kind.size()))
            .ok_or_else(damaged)?;
        Ok(bytes.chunks(kind.size()).map(|number| kind.read(number, self.is_big_endian)).collect())
    }

    /// An array's bytes, or `None` if they are damaged. They follow their length or, if packed, the
    /// number of blocks, the sizes of a full one and of the last, and the packed size of each.
    fn unpack<'s>(&mut self, stored: &'s [u8]) -> Result<Option<Cow<'s, [u8]>>> {
        let (size, packed) = (self.header.size(), self.file.len());
        let (header, is_big_endian) = (self.header, self.is_big_endian);
        let entry = |place: usize| {
            Some(header.read(stored.get(place.checked_mul(size)?..)?.get(..size)?, is_big_endian)
                as usize)
        };
        let Some(first) = entry(0) else { return Ok(None) };
        if !self.is_packed {
            check_unpacked(self.unpacked.saturating_sub(packed as u64), packed)?;
            return Ok(stored[size..].get(..first).map(Cow::from));
        }
        let Some(mut rest) =
            first.checked_add(3).and_then(|count| stored.get(count.checked_mul(size)?..))
        else {
            return Ok(None);
        };
        let mut bytes = Vec::new();
        for block in 0..first {
            let Some((own, after)) =
                entry(3 + block).and_then(|length| rest.split_at_checked(length))
            else {
                return Ok(None);
            };
            let room = (unpacked_limit(packed) + 1).saturating_sub(self.unpacked);
            let Ok(count) = ZlibDecoder::new(own).take(room).read_to_end(&mut bytes) else {
                return Ok(None);
            };
            (self.unpacked, rest) = (self.unpacked + count as u64, after);
            check_unpacked(self.unpacked, packed)?;
        }
        Ok(Some(bytes.into()))
    }
}

fn unescaped(text: &str) -> String {
    let entities =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    entities.into_iter().fold(text.into(), |text, (entity, sign)| text.replace(entity, sign))
}
