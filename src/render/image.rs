//! Finished pixels, and drawing on top of them.

use std::io::Write;

use super::color::{Color, mix};
use super::layer::beside;
use crate::Result;

pub(super) type Pixel = [u8; 3];

pub(super) struct Image {
    pub size: [usize; 2],
    pub pixels: Vec<Pixel>,
}

#[inline]
fn round(color: Color) -> Pixel {
    [(color[0] + 0.5) as u8, (color[1] + 0.5) as u8, (color[2] + 0.5) as u8]
}

impl Image {
    pub fn from_fn(size: [usize; 2], color: impl Fn(usize, usize) -> Color) -> Self {
        let mut pixels = Vec::with_capacity(size[0] * size[1]);
        for y in 0..size[1] {
            pixels.extend((0..size[0]).map(|x| round(color(x, y))));
        }
        Self { size, pixels }
    }

    /// Covers the pixels from `low` to `high`, each by the share that `cover` gives its centre.
    pub fn paint(
        &mut self,
        [low, high]: [[f64; 2]; 2],
        color: Color,
        cover: impl Fn(f64, f64) -> f64,
    ) {
        let span = |axis: usize| low[axis] as usize..(high[axis] as usize).min(self.size[axis]);
        let (columns, rows) = (span(0), span(1));
        for y in rows {
            for x in columns.clone() {
                let share = cover(x as f64 + 0.5, y as f64 + 0.5).clamp(0.0, 1.0) as f32;
                let pixel = &mut self.pixels[y * self.size[0] + x];
                *pixel = round(mix(pixel.map(f32::from), color, share));
            }
        }
    }

    /// Draws smooth lines with a pen of this radius.
    pub fn stroke(&mut self, lines: &[[[f64; 2]; 2]], pen: f64, color: Color) {
        let ends = |axis: usize| lines.iter().flatten().map(move |end| end[axis]);
        let low = [0, 1].map(|axis| ends(axis).fold(f64::INFINITY, f64::min) - pen - 1.0);
        let high = [0, 1].map(|axis| ends(axis).fold(0.0, f64::max) + pen + 2.0);
        self.paint([low, high], color, |x, y| {
            let squares = lines.iter().map(|&[a, b]| {
                let [dx, dy, _] = beside([[a[0], a[1], 0.0], [b[0], b[1], 0.0]], x, y);
                dx * dx + dy * dy
            });
            pen + 0.5 - squares.fold(f64::INFINITY, f64::min).sqrt()
        });
    }

    pub fn write_png(&self, mut writer: impl Write) -> Result<()> {
        let mut encoder = png::Encoder::new(&mut writer, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        let written = encoder.write_header().and_then(|mut body| {
            body.write_image_data(self.pixels.as_flattened())?;
            body.finish()
        });
        written.map_err(|error| match error {
            png::EncodingError::IoError(error) => error,
            other => std::io::Error::other(other),
        })?;
        Ok(writer.flush()?)
    }
}
