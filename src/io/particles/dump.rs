//! The text dumps of LAMMPS and LIGGGHTS, in the styles `custom` and `atom`.

use super::{ParticleFrame, Span, counted};
use crate::geometry::Aabb;
use crate::io::TableOptions;
use crate::io::lammps::{overhang, tilted_edges};
use crate::io::table::{Listing, UnitSystem, convert};
use crate::io::text::{self, integer, number, quoted};
use crate::{Error, Result, Vector3};

fn item(line: &str) -> Option<&str> {
    line.trim_start().strip_prefix("ITEM:").map(str::trim)
}

/// The frames of a dump and the units that its first one states, or `None` if this is no dump.
pub(super) fn frames(text: &str) -> Result<Option<(Vec<Span>, Option<UnitSystem>)>> {
    let mut lines = text::lines(text).filter(|(_, line)| !line.trim().is_empty()).peekable();
    let is_dump =
        |item: &str| ["TIME", "UNITS", "NUMBER OF"].iter().any(|start| item.starts_with(start));
    if !lines.peek().and_then(|(_, line)| item(line)).is_some_and(is_dump) {
        return Ok(None);
    }
    let (mut spans, mut units, mut is_ended) = (Vec::new(), None::<UnitSystem>, true);
    while let Some((line, content)) = lines.next() {
        let Some(item) = item(content) else { continue };
        if is_ended {
            Span::start(&mut spans, text, (line, content));
        }
        is_ended = item.starts_with("ATOMS") || item.starts_with("ENTRIES");
        if item == "UNITS"
            && let Some(&(line, name)) = lines.peek()
        {
            let unknown = Err(format!("the units {} are not LAMMPS's", quoted(name)));
            let system = UnitSystem::named(name.trim())
                .unwrap_or(unknown)
                .map_err(|cause| Error::at_line(line, cause))?;
            if units.replace(system).is_some_and(|before| before.name != system.name) {
                return Err(Error::at_line(line, "the units change within the file"));
            }
        }
    }
    Ok(Some((spans, units)))
}

pub(super) fn parse(
    text: &str,
    span: &Span,
    units: Option<UnitSystem>,
    options: &TableOptions,
) -> Result<ParticleFrame> {
    let system = units.unwrap_or(UnitSystem::SI);
    let mut lines = span.lines(text).filter(|(_, line)| !line.trim().is_empty());
    let (mut step, mut time, mut count, mut periodic) = (None, None, None, None);
    let mut space = (None, None);
    let mut last = span.first_line;
    let mut next = || {
        let (line, content) = lines
            .next()
            .ok_or_else(|| Error::at_line(last, "the frame is cut short before its atoms"))?;
        last = line;
        Ok::<_, Error>((line, content.trim()))
    };
    let (line, headings) = loop {
        let (line, content) = next()?;
        let words: Vec<&str> = item(content).unwrap_or("").split_whitespace().collect();
        match words[..] {
            ["ATOMS", ref names @ ..] => break (line, names.to_vec()),
            ["UNITS"] => _ = next()?,
            ["TIME"] => {
                time = Some(next().and_then(|(line, word)| number(line, "the time", word))?)
            }
            ["TIMESTEP"] => {
                step = Some(next().and_then(|(line, word)| integer(line, "the step", word))?)
            }
            ["NUMBER", "OF", "ATOMS"] => {
                count = Some(
                    next().and_then(|(line, word)| integer(line, "the number of atoms", word))?,
                )
            }
            ["BOX", "BOUNDS", ref styles @ ..] => {
                let unit = options.length_unit.unwrap_or(system.length);
                space = read_box([next()?, next()?, next()?], styles, unit)?;
                periodic = styles
                    .last_chunk()
                    .filter(|styles| !["yz", "origin"].contains(&styles[2]))
                    .map(|styles| styles.map(|style| style == "pp"));
            }
            _ => {
                return Err(Error::at_line(
                    line,
                    format!("{} is not an item of a dump of atoms", quoted(content)),
                ));
            }
        }
    };
    let count =
        count.ok_or_else(|| Error::at_line(line, "no NUMBER OF ATOMS comes before this"))?;
    // What a compute, a fix or a variable is called says nothing of what it holds.
    let is_foreign = |&at: &usize| {
        ["c_", "f_", "v_", "d_", "i_"].iter().any(|kind| headings[at].starts_with(kind))
    };
    let mut listing =
        Listing::new("LAMMPS dump", line, headings.iter().map(|&name| name.into()).collect());
    (listing.foreign, listing.units) = ((0..headings.len()).filter(is_foreign).collect(), units);
    (listing.bounds, listing.cell) = space;
    let frame = listing.read_lines(counted(line, count, lines)?, options)?;
    Ok(ParticleFrame { step, time: time.map(|time| convert(time, system.time)), periodic, ..frame })
}

/// The corner and the edges of a tilted box, or else the upright one, in m.
type StatedBox = (Option<Aabb>, Option<(Vector3<f64>, [Vector3<f64>; 3])>);

fn read_box(rows: [(usize, &str); 3], styles: &[&str], unit: f64) -> Result<StatedBox> {
    let is_general = styles.contains(&"abc");
    let mut columns = [Vector3::zeros(); 4];
    for (axis, (line, row)) in rows.into_iter().enumerate() {
        let mut words = row.split_whitespace();
        for (place, column) in columns.iter_mut().enumerate() {
            let word = words.next().unwrap_or(if place < 2 || is_general { "" } else { "0" });
            column[axis] = convert(number(line, "a bound of the box", word)?, unit);
        }
    }
    let [first, second, third, origin] = columns;
    if is_general {
        let edge = |row: usize| Vector3::new(first[row], second[row], third[row]);
        return Ok((None, Some((origin, [0, 1, 2].map(edge)))));
    }
    if third == Vector3::zeros() {
        return Ok((Some(Aabb::new(first, second)), None));
    }
    let [below, beyond] = overhang(third.into());
    let (low, high) = (first - below, second - beyond);
    Ok((None, Some((low, tilted_edges(high - low, third.into())))))
}
