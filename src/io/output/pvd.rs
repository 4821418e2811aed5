//! ParaView's collection file, which gives the time and the part of each `.vtu` in a series.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

const HEADER: &str = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n\
                      <Collection>\n";
const FOOTER: &str = "</Collection>\n</VTKFile>\n";
const EMPTY: &str = "empty";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Frame {
    pub time: f64,
    /// How many pieces it is in: one for each process that holds a part of the world.
    pub parts: usize,
}

/// The files of one kind of thing, such as grains.
#[derive(Clone, Copy)]
pub(super) struct Index<'a> {
    pub kind: &'a str,
    pub earlier: &'a [Frame],
    pub newest: Frame,
    /// The first frame with files of its own. Those before it share an empty one, or else ParaView
    /// would show at those times what did not yet exist.
    pub start: usize,
}

impl Index<'_> {
    fn frame(&self, number: usize) -> Frame {
        self.earlier.get(number).copied().unwrap_or(self.newest)
    }

    pub fn file(&self, frame: usize, part: usize) -> String {
        match self.frame(frame).parts {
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
        (0..=self.earlier.len())
            .try_for_each(|frame| out.write_all(self.lines(frame).as_bytes()))?;
        out.write_all(FOOTER.as_bytes())
    }

    /// Adds the newest frame to a file that ends with the one before, or with that frame itself. If
    /// it does not, as after resuming from an earlier time, this changes nothing and returns false.
    ///
    /// The file is valid at each stage. It first grows by spaces, which is where a full disk shows,
    /// and then one small write replaces its end.
    pub fn append(&self, path: &Path) -> io::Result<bool> {
        let Some(previous) = self.earlier.len().checked_sub(1) else { return Ok(false) };
        let (ending, lines) = (self.lines(previous) + FOOTER, self.lines(previous + 1));
        let Ok(mut file) = File::options().read(true).write(true).open(path) else {
            return Ok(false);
        };
        let (length, mut found) = (file.metadata()?.len(), Vec::new());
        let last_frames = (ending.len() + lines.len()) as u64;
        file.seek(SeekFrom::Start(length.saturating_sub(last_frames)))?;
        (&file).take(last_frames).read_to_end(&mut found)?;
        if !found.ends_with(ending.as_bytes()) {
            return Ok(found == (self.lines(previous) + &lines + FOOTER).as_bytes());
        }
        file.write_all(" ".repeat(lines.len()).as_bytes())?;
        file.seek(SeekFrom::Start(length - FOOTER.len() as u64))?;
        file.write_all((lines + FOOTER).as_bytes())?;
        file.sync_data().and(Ok(true))
    }

    fn lines(&self, frame: usize) -> String {
        let Frame { time, parts } = self.frame(frame);
        let line = |part| {
            let file = self.file(frame, part);
            format!("<DataSet timestep=\"{time:?}\" part=\"{part}\" file=\"{file}\"/>\n")
        };
        (0..parts).map(line).collect()
    }
}

pub(super) type Listing = (Vec<Frame>, usize);

/// The frames and the [`Index::start`] of a file that [`Index::write`] wrote.
pub(super) fn read(text: &str) -> Result<Listing> {
    let text = text.replace("\r\n", "\n");
    let refuse = |line| Error::at_line(line, "this is not a series as grainfall writes it");
    let body = text.strip_prefix(HEADER).ok_or_else(|| refuse(1))?;
    let body = body
        .trim_end_matches(' ')
        .strip_suffix(FOOTER)
        .ok_or_else(|| refuse(text.lines().count()))?;
    let (mut frames, mut start) = (Vec::<Frame>::new(), 0);
    for (number, line) in (HEADER.lines().count() + 1..).zip(body.lines()) {
        let words: Vec<_> = line.split('"').collect();
        let ["<DataSet timestep=", time, " part=", part, " file=", file, "/>"] = words[..] else {
            return Err(refuse(number));
        };
        if part == "0" {
            let is_next =
                |time: &f64| time.is_finite() && frames.last().is_none_or(|last| *time > last.time);
            let time = time.parse().ok().filter(is_next).ok_or_else(|| refuse(number))?;
            start += usize::from(file.contains(EMPTY));
            frames.push(Frame { time, parts: 0 });
        }
        frames.last_mut().ok_or_else(|| refuse(number))?.parts += 1;
    }
    Ok((frames, start))
}

/// The pieces of each frame that the index at `path`, whose content is `text`, lists.
pub(in crate::io) fn series_files(path: &Path, text: &str) -> Result<Vec<Vec<PathBuf>>> {
    let (frames, start) = read(text)?;
    let Some((&newest, earlier)) = frames.split_last().filter(|_| text.contains("file=\"grains_"))
    else {
        return Err(Error::at_line(1, "this series holds no grains"));
    };
    let index = Index { kind: "grains", earlier, newest, start };
    let pieces = |(number, frame): (usize, &Frame)| {
        (0..frame.parts).map(|part| path.with_file_name(index.file(number, part))).collect()
    };
    Ok(frames.iter().enumerate().map(pieces).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_part_has_its_own_file() {
        let mut text = Vec::new();
        let frames = [Frame { time: 0.0, parts: 1 }, Frame { time: 0.5, parts: 2 }];
        Index { kind: "bonds", earlier: &frames[..1], newest: frames[1], start: 1 }
            .write(&mut text)
            .unwrap();
        let text = String::from_utf8(text).unwrap();
        assert!(text.contains(r#"timestep="0.5" part="0" file="bonds_p0_000001.vtu""#));
        assert!(text.contains(r#"timestep="0.5" part="1" file="bonds_p1_000001.vtu""#));
        assert_eq!(read(&text).unwrap(), (frames.to_vec(), 1));
    }
}
