//! The caption, the scale bar and the legends, and the room they leave for the scene.

use super::color::{INK, PAPER, Scale};
use super::font::{Reading, length, write};
use super::image::Image;

/// Longer captions and titles are cut.
const MAX_LETTERS: usize = 200;

pub(super) struct Labels {
    size: [f64; 2],
    /// The height of capitals, in pixels, which is the unit of the layout.
    em: f64,
    legends: Vec<Scale>,
}

impl Labels {
    pub fn new(size: [usize; 2], legends: Vec<Scale>) -> Self {
        let size = size.map(|length| length as f64);
        let shorter = size[0].min(size[1]);
        Self { size, em: (shorter / 50.0).max(9.0).min(shorter / 20.0).round(), legends }
    }

    /// The radius of a thin line, in pixels.
    pub fn pen(&self) -> f64 {
        (self.em / 15.0).max(0.5)
    }

    fn legend_width(&self) -> f64 {
        let texts = self.legends.iter().flat_map(|scale| ticks(scale.range));
        let widest = texts.map(|(_, text)| length(&text, self.em)).reduce(f64::max);
        widest.map_or(0.0, |widest| (widest + 5.5 * self.em).min(0.6 * self.size[0]).round())
    }

    /// The corners of the rectangle that is left for the scene.
    pub fn free_area(&self) -> [[f64; 2]; 2] {
        let (em, [width, height]) = (self.em, self.size);
        [[1.5 * em, 3.0 * em], [width - self.legend_width() - 1.5 * em, height - 3.0 * em]]
    }

    pub fn draw(&self, image: &mut Image, caption: &str, pixels_per_meter: f64) {
        let (em, [width, height]) = (self.em, self.size);
        let left = width - self.legend_width();
        image.paint([[left, 0.0], self.size], PAPER, |_, _| 1.0);
        let room = (height - 4.0 * em) / self.legends.len() as f64;
        let tall = (room - 2.0 * em).min(24.0 * em).round();
        for (place, scale) in self.legends.iter().enumerate() {
            let top = 2.0 * em + room * (place as f64 + 0.5) - tall / 2.0;
            self.legend(image, scale, [left, top.round()], tall);
        }
        let (caption, size) = self.fitted(caption, width - 2.0 * em);
        write(image, &caption, [em, 2.0 * em + 0.5], size, Reading::Across);
        self.scale_bar(image, pixels_per_meter);
    }

    /// The text, and the height at which it is no longer than `room`.
    fn fitted(&self, text: &str, room: f64) -> (String, f64) {
        let blank = |letter: char| if letter.is_whitespace() { ' ' } else { letter };
        let text: String = text.chars().take(MAX_LETTERS).map(blank).collect();
        let height = self.em.min(room / length(&text, 1.0));
        (text, height)
    }

    fn legend(&self, image: &mut Image, scale: &Scale, [left, top]: [f64; 2], tall: f64) {
        let em = self.em;
        let (title, size) = self.fitted(&scale.label, tall + em);
        let start = [left + 1.5 * em, top + (tall + length(&title, size)) / 2.0];
        write(image, &title, start, size, Reading::Upward);
        let (from, to) = ((left + 2.4 * em).round(), (left + 3.7 * em).round());
        for row in (0..=tall as usize).map(|row| row as f64) {
            let corners = [[from, top + row], [to, top + row + 1.0]];
            image.paint(corners, scale.color_at(1.0 - row / tall), |_, _| 1.0);
        }
        for (value, text) in ticks(scale.range) {
            let y = (top + tall * (1.0 - scale.share(value))).round() + 0.5;
            image.stroke(&[[[to, y], [to + 0.3 * em, y]]], 0.8 * self.pen(), INK);
            write(image, &text, [to + 0.8 * em, y + (em / 2.0).round()], em, Reading::Across);
        }
    }

    fn scale_bar(&self, image: &mut Image, pixels_per_meter: f64) {
        let em = self.em;
        let meters = round_step(0.07 * self.size[0] / pixels_per_meter);
        let units = [(1e3, "km"), (1.0, "m"), (1e-3, "mm"), (1e-6, "µm"), (1e-9, "nm")];
        let (unit, name) =
            units.into_iter().find(|unit| meters > 0.99 * unit.0).unwrap_or(units[1]);
        let (end, y) = (em + meters * pixels_per_meter, (self.size[1] - 1.5 * em).round() + 0.5);
        let tick = |x: f64| [[x, y - 0.3 * em], [x, y + 0.3 * em]];
        image.stroke(&[[[em, y], [end, y]], tick(em), tick(end)], self.pen(), INK);
        let text = format!("{} {name}", number(meters / unit, 1));
        write(image, &text, [end + 0.7 * em, y + (em / 2.0).round()], em, Reading::Across);
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|step| step * power >= least).unwrap_or(10.0)
}

/// Round values in a range, with their texts.
fn ticks([low, high]: [f64; 2]) -> Vec<(f64, String)> {
    let (step, largest) = (round_step(high / 6.0 - low / 6.0), low.abs().max(high.abs()));
    if !step.is_normal() || step < 1e-12 * largest {
        return vec![(low, number(low, 4))];
    }
    let power = |value: f64| (value.log10() + 1e-9).floor();
    let text = |value: f64| match value {
        0.0 => "0".into(),
        _ if is_plain(largest) => format!("{value:.*}", -power(step) as usize),
        _ => format!("{value:.*e}", (power(largest) - power(step)) as usize),
    };
    let counts = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    counts.map(|count| count as f64 * step).map(|value| (value, text(value))).collect()
}

fn is_plain(size: f64) -> bool {
    (1e-3..1e5).contains(&size)
}

/// A number with at least this many significant digits.
pub(super) fn number(value: f64, digits: usize) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if is_plain(size) => {
            format!("{value:.*}", (digits as f64 - 1.0 - (size.log10() + 1e-9).floor()) as usize)
        }
        _ => format!("{value:.*e}", digits - 1),
    }
}
