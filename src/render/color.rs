//! Colours, as red, green and blue from 0 to 255, and the scales that map values to them.

pub(super) type Color = [f32; 3];

pub(super) const PAPER: Color = [255.0; 3];
pub(super) const INK: Color = [45.0, 50.0, 60.0];
pub(super) const WALL: Color = [222.0, 227.0, 235.0];
pub(super) const WALL_EDGE: Color = [125.0, 135.0, 150.0];

const PLAIN: [Color; 7] = [
    [232.0, 184.0, 110.0],
    [84.0, 144.0, 214.0],
    [214.0, 96.0, 84.0],
    [98.0, 182.0, 132.0],
    [164.0, 124.0, 200.0],
    [96.0, 198.0, 210.0],
    [232.0, 148.0, 184.0],
];

/// Blue to yellow. Lightness only rises, so it reads in grey and with colour blindness.
pub(super) const VALUES: &[Color] = &[
    [92.0, 128.0, 228.0],
    [64.0, 168.0, 220.0],
    [76.0, 202.0, 176.0],
    [168.0, 218.0, 96.0],
    [255.0, 228.0, 66.0],
];

/// Pale to dark red, so that the largest loads stand out on paper.
pub(super) const LOADS: &[Color] =
    &[[250.0, 208.0, 150.0], [240.0, 130.0, 60.0], [200.0, 44.0, 44.0], [96.0, 10.0, 48.0]];

/// Blue below zero and red above.
pub(super) const SIGNED: &[Color] =
    &[[24.0, 84.0, 214.0], [156.0, 156.0, 156.0], [214.0, 34.0, 34.0]];

/// The colour of a material or a clump, counted from 1. A wall's spheres take 0, which is grey.
pub(super) fn plain(number: usize) -> Color {
    number.checked_sub(1).map_or([168.0, 174.0, 186.0], |place| PLAIN[place % PLAIN.len()])
}

#[inline]
pub(super) fn mix(from: Color, to: Color, share: f32) -> Color {
    let channel = |k: usize| from[k] + (to[k] - from[k]) * share;
    [channel(0), channel(1), channel(2)]
}

#[inline]
pub(super) fn dim(color: Color, light: f32) -> Color {
    [color[0] * light, color[1] * light, color[2] * light]
}

/// A range of values with its colours and the title of its legend.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub label: String,
    pub range: [f64; 2],
    pub ramp: &'static [Color],
}

impl Scale {
    /// The scale from the lowest of the values to the highest.
    pub fn over(label: &str, ramp: &'static [Color], values: impl Iterator<Item = f64>) -> Self {
        let range = values.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        Self { label: label.into(), range: range.unwrap_or([0.0; 2]), ramp }
    }

    /// Where a value lies in the range, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        // Halves, because the difference of two finite numbers can overflow.
        let [low, high] = self.range.map(|end| end / 2.0);
        if high > low { ((value / 2.0 - low) / (high - low)).clamp(0.0, 1.0) } else { 0.5 }
    }

    pub fn color_at(&self, share: f64) -> Color {
        let place = share as f32 * (self.ramp.len() - 1) as f32;
        let below = (place as usize).min(self.ramp.len() - 2);
        mix(self.ramp[below], self.ramp[below + 1], place - below as f32)
    }

    pub fn color(&self, value: f64) -> Color {
        self.color_at(self.share(value))
    }
}
