use std::fmt;
use std::io::{BufWriter, Write};
use std::path::Path;

use super::Picture;
use super::frame::{Frame, View};
use super::image::{Image, Pixel};
use super::palette::{Palette, difference};
use super::stage::Stage;
use crate::atomic_file::write_atomically;
use crate::error::{at_most, within};
use crate::{Error, Float, Result};

const MAX_FRAMES: usize = 10_000;
const MAX_ITEMS: usize = 50_000_000;
/// How many frames the palette is chosen from.
const PALETTE_FRAMES: usize = 5;
/// The index that leaves a pixel as it was in the last frame.
const UNCHANGED: u8 = 255;
/// A pixel within this squared distance of what is shown is left, so that grains that only
/// tremble take no room in the file.
const UNNOTICED: u32 = 300;
/// How long the last frame stays, in hundredths of a second.
const LAST_DELAY: u16 = 150;

/// Pictures that play as a looping GIF.
///
/// It keeps each picture's grains, at 40 bytes each, and draws when it is written. So one camera
/// and one legend fit the whole run. It holds up to 10,000 frames, and 50 million grains and rods
/// in all.
#[derive(Clone)]
pub struct Animation {
    view: View,
    frames: Vec<Frame>,
    items: usize,
    frame_rate: f64,
}

impl Default for Animation {
    fn default() -> Self {
        Self::new()
    }
}

impl Animation {
    /// An animation with no frames yet, at 25 frames a second.
    pub fn new() -> Self {
        Self { view: View::default(), frames: Vec::new(), items: 0, frame_rate: 25.0 }
    }

    /// Sets the frames per second, from 0.1 to 50. A GIF rounds each frame's time to 10 ms.
    #[must_use]
    pub fn frame_rate(self, frame_rate: f64) -> Self {
        Self { frame_rate, ..self }
    }

    /// Adds a frame. All need the same settings, except for the caption and the choice of grains.
    pub fn add<F: Float>(&mut self, picture: Picture<'_, F>) -> Result<()> {
        self.delay()?;
        at_most("the number of frames", self.frames.len() + 1, MAX_FRAMES)?;
        let (view, frame) = picture.capture()?;
        if self
            .frames
            .first()
            .is_some_and(|first| view != self.view || first.planar != frame.planar)
        {
            return Err(Error::invalid_input(
                format!("frame {} of the animation", self.frames.len() + 1),
                "its size, direction, region, legends or dimensions differ from the first frame's",
            ));
        }
        let name = "the number of grains and rods in an animation";
        self.items = at_most(name, self.items + frame.items(), MAX_ITEMS)?;
        self.view = view;
        self.frames.push(frame);
        Ok(())
    }

    /// Draws the frames and writes them as a GIF, which rests on the last for 1.5 s.
    pub fn write_gif(&self, writer: impl Write) -> Result<()> {
        let delay = self.delay()?;
        if self.frames.is_empty() {
            return Err(Error::invalid_input("the animation", "it has no frames"));
        }
        let stage = Stage::new(&self.view, &self.frames)?;
        let mut writer = BufWriter::new(writer);
        self.encode(&stage, delay, &mut writer).map_err(|error| match error {
            gif::EncodingError::Io(error) => error,
            other => std::io::Error::other(other),
        })?;
        Ok(writer.flush()?)
    }

    /// [`write_gif`](Self::write_gif) to a path, atomically.
    pub fn save_gif(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path.as_ref(), |file| self.write_gif(file))
    }

    fn delay(&self) -> Result<u16> {
        Ok((100.0 / within("the frame rate", self.frame_rate, 0.1, 50.0)?).round() as u16)
    }

    fn encode(&self, stage: &Stage, delay: u16, out: impl Write) -> Result<(), gif::EncodingError> {
        let count = self.frames.len();
        let spread = self.frames.iter().rev().step_by(count.div_ceil(PALETTE_FRAMES));
        let mut palette = Palette::new(spread.map(|frame| stage.draw(frame)));
        let mut colors = palette.colors.clone();
        colors.resize(256, [255; 3]);
        let [width, height] = self.view.size.map(|length| length as u16);
        let mut encoder = gif::Encoder::new(out, width, height, colors.as_flattened())?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        let mut shown = vec![None; usize::from(width) * usize::from(height)];
        for (number, frame) in (1..).zip(&self.frames) {
            encoder.write_frame(&gif::Frame {
                delay: if number == count { delay.max(LAST_DELAY) } else { delay },
                ..changes(&stage.draw(frame), &mut palette, &mut shown)
            })?;
        }
        encoder.into_inner().map(drop)
    }
}

/// The smallest frame that turns what is `shown` into `image`.
fn changes(
    image: &Image,
    palette: &mut Palette,
    shown: &mut [Option<Pixel>],
) -> gif::Frame<'static> {
    let width = image.size[0];
    let mut indices = vec![UNCHANGED; shown.len()];
    let (mut low, mut high) = (image.size, [0; 2]);
    for (at, (&pixel, shown)) in image.pixels.iter().zip(shown).enumerate() {
        let index = palette.index(pixel);
        let color = palette.colors[usize::from(index)];
        // On plain areas, where this pixel equals the last, even a faint trail would show.
        let is_plain = at > 0 && image.pixels[at - 1] == pixel;
        let allowed = if is_plain { 0 } else { UNNOTICED };
        if shown.is_some_and(|shown| shown == color || difference(shown, pixel) <= allowed) {
            continue;
        }
        // Runs of one colour compress well.
        let is_close = |&&last: &&u8| {
            last != UNCHANGED && difference(palette.colors[usize::from(last)], pixel) <= allowed / 2
        };
        let index = indices[..at].last().filter(is_close).map_or(index, |&last| last);
        let color = palette.colors[usize::from(index)];
        (*shown, indices[at]) = (Some(color), index);
        let (x, y) = (at % width, at / width);
        (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]);
    }
    // A frame with no change is one unchanged pixel.
    let low = [low[0].min(high[0]), low[1].min(high[1])];
    let rows = indices.chunks(width).take(high[1] + 1).skip(low[1]);
    gif::Frame {
        left: low[0] as u16,
        top: low[1] as u16,
        width: (high[0] - low[0] + 1) as u16,
        height: (high[1] - low[1] + 1) as u16,
        transparent: Some(UNCHANGED),
        dispose: gif::DisposalMethod::Keep,
        buffer: rows.flat_map(|row| &row[low[0]..=high[0]]).copied().collect(),
        ..gif::Frame::default()
    }
}

impl fmt::Debug for Animation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Animation")
            .field("frames", &self.frames.len())
            .field("frame_rate", &self.frame_rate)
            .finish_non_exhaustive()
    }
}
