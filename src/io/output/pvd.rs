//! ParaView's collection file, which gives the time and the part of each `.vtu` in a series.

use std::io::{self, Write};

use crate::{Error, Result};

const HEADER: &str = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n\
                      <Collection>\n";
const FOOTER: &str = "</Collection>\n</VTKFile>\n";
const EMPTY: &str = "empty";

/// The files of one kind of thing, such as grains.
#[derive(Clone, Copy)]
pub(super) struct Index<'a> {
    pub kind: &'a str,
    pub times: &'a [f64],
    /// The first frame with files of its own. Those before it share an empty one, or else ParaView
    /// would show at those times what did not yet exist.
    pub start: usize,
    /// How many pieces each frame is in: one for each process that holds a part of the world.
    pub parts: &'a [usize],
}

impl Index<'_> {
    pub fn file(&self, frame: usize, part: usize) -> String {
        match self.parts[frame] {
            _ if frame < self.start => self.empty_file(),
            1 => format!("{}_{frame:06}.vtu", self.kind),
            _ => format!("{}_p{part}_{frame:06}.vtu", self.kind),
        }
    }

    pub fn empty_file(&self) -> String {
        format!("{}_{EMPTY}.vtu", self.kind)
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(HEADER.as_bytes())?;
        for (frame, time) in self.times.iter().enumerate() {
            for part in 0..self.parts[frame] {
                let file = self.file(frame, part);
                writeln!(out, r#"<DataSet timestep="{time:?}" part="{part}" file="{file}"/>"#)?;
            }
        }
        out.write_all(FOOTER.as_bytes())
    }
}

pub(super) type Listing = (Vec<f64>, Vec<usize>, usize);

/// The times, the counts of parts and the [`Index::start`] of a file that [`Index::write`] wrote.
pub(super) fn read(text: &str) -> Result<Listing> {
    let text = text.replace("\r\n", "\n");
    let refuse = |line| Error::at_line(line, "this is not a series as grainfall writes it");
    let body = text.strip_prefix(HEADER).ok_or_else(|| refuse(1))?;
    let body = body.strip_suffix(FOOTER).ok_or_else(|| refuse(text.lines().count()))?;
    let (mut times, mut parts, mut start) = (Vec::new(), Vec::new(), 0);
    for (number, line) in (HEADER.lines().count() + 1..).zip(body.lines()) {
        let words: Vec<_> = line.split('"').collect();
        let ["<DataSet timestep=", time, " part=", part, " file=", file, "/>"] = words[..] else {
            return Err(refuse(number));
        };
        if part == "0" {
            let is_next =
                |time: &f64| time.is_finite() && times.last().is_none_or(|last| time > last);
            times.push(time.parse().ok().filter(is_next).ok_or_else(|| refuse(number))?);
            start += usize::from(file.contains(EMPTY));
            parts.push(0);
        }
        *parts.last_mut().ok_or_else(|| refuse(number))? += 1;
    }
    Ok((times, parts, start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_part_has_its_own_file() {
        let mut text = Vec::new();
        Index { kind: "bonds", times: &[0.0, 0.5], start: 1, parts: &[1, 2] }
            .write(&mut text)
            .unwrap();
        let text = String::from_utf8(text).unwrap();
        assert!(text.contains(r#"timestep="0.5" part="0" file="bonds_p0_000001.vtu""#));
        assert!(text.contains(r#"timestep="0.5" part="1" file="bonds_p1_000001.vtu""#));
        assert_eq!(read(&text).unwrap(), (vec![0.0, 0.5], vec![1, 2], 1));
    }
}
