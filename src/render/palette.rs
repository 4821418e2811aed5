//! The colours of a GIF, chosen by cutting the cloud of colours in use into boxes.

use super::image::{Image, Pixel};
use crate::sorting::Arrange;

/// A GIF has 256, and one stands for "as in the last frame".
const COLORS: usize = 255;
/// Colours that agree in their top six bits share a cell.
const CELLS: usize = 1 << 18;

#[inline]
fn cell([red, green, blue]: Pixel) -> usize {
    usize::from(red >> 2) << 12 | usize::from(green >> 2) << 6 | usize::from(blue >> 2)
}

/// The square of the distance between two colours.
#[inline]
pub(super) fn difference(a: Pixel, b: Pixel) -> u32 {
    let gap = |k: usize| u32::from(a[k].abs_diff(b[k]));
    gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)
}

/// Colours with their weights.
struct Cloud {
    colors: Vec<([f64; 3], f64)>,
    mean: [f64; 3],
    /// The channel that varies most, and its weighted sum of squares.
    widest: (usize, f64),
}

impl Cloud {
    fn new(colors: Vec<([f64; 3], f64)>) -> Self {
        let sum = |term: &dyn Fn([f64; 3]) -> f64| -> f64 {
            colors.iter().map(|&(color, weight)| weight * term(color)).sum()
        };
        let mean = [0, 1, 2].map(|k| sum(&|color| color[k]) / sum(&|_| 1.0));
        let spreads = [0, 1, 2].map(|k| (k, sum(&|color| (color[k] - mean[k]).powi(2))));
        let widest = spreads.into_iter().fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a });
        Self { colors, mean, widest }
    }
}

pub(super) struct Palette {
    pub colors: Vec<Pixel>,
    /// The colour nearest to each cell, once it has been asked for.
    nearest: Vec<Option<u8>>,
}

impl Palette {
    pub fn new(images: impl Iterator<Item = Image>) -> Self {
        let mut cells = vec![([0.0; 3], 0.0_f64); CELLS];
        for pixel in images.flat_map(|image| image.pixels) {
            let (sum, count) = &mut cells[cell(pixel)];
            *sum = [0, 1, 2].map(|k| sum[k] + f64::from(pixel[k]));
            *count += 1.0;
        }
        // The root keeps large plain areas from taking every colour.
        let used = cells.into_iter().filter(|(_, count)| *count > 0.0);
        let used = used.map(|(sum, count)| (sum.map(|channel| channel / count), count.sqrt()));
        let mut clouds = vec![Cloud::new(used.collect())];
        while clouds.len() < COLORS {
            clouds.arrange_by(|a, b| a.widest.1.total_cmp(&b.widest.1));
            let Some(cloud) = clouds.pop_if(|cloud| cloud.widest.1 > 1e-6) else { break };
            let k = cloud.widest.0;
            let (low, high) = cloud.colors.iter().partition(|(color, _)| color[k] < cloud.mean[k]);
            clouds.extend([Cloud::new(low), Cloud::new(high)]);
        }
        let colors = clouds.iter().map(|cloud| cloud.mean.map(|channel| channel.round() as u8));
        let mut palette = Self { colors: colors.collect(), nearest: vec![None; CELLS] };
        // Paper stays pure white, to match the page that shows it.
        let paper = palette.index([255; 3]);
        palette.colors[usize::from(paper)] = [255; 3];
        palette
    }

    #[inline]
    pub fn index(&mut self, pixel: Pixel) -> u8 {
        let colors = &self.colors;
        *self.nearest[cell(pixel)].get_or_insert_with(|| {
            (0..colors.len()).min_by_key(|&k| difference(colors[k], pixel)).unwrap_or(0) as u8
        })
    }
}
