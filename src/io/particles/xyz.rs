//! XYZ files: a count, a comment and that many rows, for each frame. In extended XYZ the comment
//! holds `key=value` pairs, and `Properties` names the columns.

use super::{ParticleFrame, Span, counted};
use crate::geometry::Aabb;
use crate::io::TableOptions;
use crate::io::table::{Listing, convert, is_particle_header};
use crate::io::text::{self, integer, parse_float, quoted};
use crate::{Error, Result};

const MAX_COLUMNS: usize = 4096;

/// The frames, or `None` if this is no XYZ file.
pub(super) fn frames(text: &str) -> Option<Vec<Span>> {
    let mut lines = text::lines(text).skip_while(|(_, line)| line.trim().is_empty());
    let mut top = lines.clone().map(|(_, line)| line);
    top.next()?.trim().parse::<usize>().ok()?;
    let comment = top.next()?;
    let is_extended = value(comment, "properties").is_some();
    if !is_extended && is_particle_header(comment) {
        return None;
    }
    let mut spans = Vec::new();
    while let Some(first) = lines.find(|(_, line)| !line.trim().is_empty()) {
        // What is out of step stays in the frame before, whose count then shows the fault.
        let Ok(count) = first.1.trim().parse::<usize>() else {
            return is_extended.then_some(spans);
        };
        Span::start(&mut spans, text, first);
        if lines.nth(count).is_none() && !is_extended && spans.len() == 1 {
            return None;
        }
    }
    Some(spans)
}

/// The value of a key, in any case. It may be quoted.
fn value<'t>(comment: &'t str, key: &str) -> Option<&'t str> {
    comment.match_indices('=').find_map(|(at, _)| {
        let name = comment[..at].trim_end();
        let start =
            name.len().checked_sub(key.len()).filter(|&start| name.is_char_boundary(start))?;
        let is_whole = start == 0 || name[..start].ends_with(char::is_whitespace);
        (is_whole && name[start..].eq_ignore_ascii_case(key)).then_some(())?;
        let rest = comment[at + 1..].trim_start();
        rest.strip_prefix('"')
            .map_or_else(|| rest.split_whitespace().next(), |rest| rest.split('"').next())
    })
}

pub(super) fn parse(text: &str, span: &Span, options: &TableOptions) -> Result<ParticleFrame> {
    let mut lines = span.lines(text);
    let (first, count) = lines.next().unwrap_or_default();
    let count = integer(first, "the number of particles", count.trim())?;
    let (line, comment) = lines.next().unwrap_or((first, ""));
    let headings = match value(comment, "properties") {
        Some(properties) => headings(line, properties)?,
        None if options.columns.is_some() => Vec::new(),
        None => plain_headings(line, lines.clone().next().map_or("X 0 0 0 0", |(_, row)| row))?,
    };
    let mut listing = Listing::new("XYZ", line, headings);
    listing.comment = comment.into();
    let mut frame = listing.read_lines(counted(line, count, lines)?, options)?;
    let numbers = |key| {
        value(comment, key)?.split_whitespace().map(parse_float).collect::<Option<Vec<f64>>>()
    };
    frame.time = value(comment, "time").and_then(parse_float);
    frame.step = ["timestep", "step"].iter().find_map(|key| value(comment, key)?.parse().ok());
    let flags = value(comment, "pbc")
        .map(|flags| flags.split_whitespace().map(|flag| flag.starts_with(['T', 't', '1'])));
    frame.periodic = flags.and_then(|flags| flags.collect::<Vec<_>>().try_into().ok());
    let origin =
        numbers("origin").and_then(|origin| <[f64; 3]>::try_from(origin).ok()).unwrap_or_default();
    let is_in_m = options.length_unit.is_some()
        || frame.report.columns().iter().all(|column| column.unit().is_none());
    let in_m =
        |point: [f64; 3]| point.map(|value| convert(value, options.length_unit.unwrap_or(1.0)));
    match numbers("lattice").as_deref().filter(|_| is_in_m).map(<[f64]>::as_chunks) {
        Some((&[[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]], [])) => {
            let far = [origin[0] + x, origin[1] + y, origin[2] + z];
            frame.bounds = Some(Aabb::new(in_m(origin), in_m(far)));
        }
        Some((&[a, b, c], [])) => {
            frame.cell = Some((in_m(origin).into(), [a, b, c].map(|edge| in_m(edge).into())));
        }
        _ => {}
    }
    Ok(frame)
}

/// A heading for each column of `species:S:1:pos:R:3`.
fn headings(line: usize, properties: &str) -> Result<Vec<String>> {
    let words: Vec<&str> = properties.split(':').collect();
    let (properties_of, []) = words.as_chunks() else {
        return Err(Error::at_line(
            line,
            format!(
                "the properties {} are not each a name, a type and a count",
                quoted(properties)
            ),
        ));
    };
    let mut headings = Vec::new();
    for [name, _, count] in properties_of {
        match integer::<usize>(line, "a property's number of columns", count)? {
            1 => headings.push((*name).into()),
            count if count <= MAX_COLUMNS.saturating_sub(headings.len()) => {
                headings.extend((0..count).map(|part| format!("{name}:{part}")))
            }
            _ => {
                return Err(Error::at_line(
                    line,
                    format!("there are more than {MAX_COLUMNS} columns"),
                ));
            }
        }
    }
    Ok(headings)
}

/// Plain XYZ has a name and a position. What any further number means, it does not say.
fn plain_headings(line: usize, row: &str) -> Result<Vec<String>> {
    if row.split_whitespace().count() == 4 && row.trim_start().starts_with(char::is_alphabetic) {
        return Ok(["species", "x", "y", "z"].map(Into::into).into());
    }
    Err(Error::at_line(
        line,
        "this XYZ file has no Properties: give the columns, such as \"type x y z r\"",
    ))
}
