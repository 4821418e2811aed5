//! Numbers, contacts and paths as a person would write them.

use std::fmt::{self, Display, Formatter};

use super::{ContactPath, Leg};
use crate::Float;
use crate::law::Contact;

const PREFIXES: [&str; 10] = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G"];

/// The power of a thousand that brings `size` between 1 and 1,000, and its prefix, if there is one.
pub(super) fn prefix_for(size: f64) -> Option<(f64, &'static str)> {
    // What rounds up to a thousand takes the next prefix.
    let thousands = if size == 0.0 { 0.0 } else { ((size.abs() / 0.9995).log10() / 3.0).floor() };
    (-6.0..=3.0)
        .contains(&thousands)
        .then(|| (1e3_f64.powf(thousands), PREFIXES[(thousands + 6.0) as usize]))
}

/// A number to three significant digits.
pub(super) struct Rounded(pub f64);

impl Display for Rounded {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rounded = format!("{:.2e}", self.0).parse().unwrap_or(self.0) + 0.0;
        if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
            write!(f, "{rounded}")
        } else {
            write!(f, "{rounded:e}")
        }
    }
}

/// A value with its unit, such as `12.5 µm`.
pub(super) struct Si(pub f64, pub &'static str);

impl Display for Si {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (scale, prefix) = prefix_for(self.0).unwrap_or((1.0, ""));
        write!(f, "{} {prefix}{}", Rounded(self.0 / scale), self.1)
    }
}

/// A vector with its unit, such as `(3, 4, 0) mN`. One along `x` alone is a plain number.
pub(super) struct SiVector(pub [f64; 3], pub &'static str);

impl Display for SiVector {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(parts, unit) = *self;
        if parts[1..] == [0.0; 2] {
            return Si(parts[0], unit).fmt(f);
        }
        let largest = parts.iter().fold(0.0, |largest, part| part.abs().max(largest));
        let (scale, prefix) = prefix_for(largest).unwrap_or((1.0, ""));
        let is_noise = |part: f64| part.abs() < 1e-5 * largest;
        let [x, y, z] = parts.map(|part| Rounded(if is_noise(part) { 0.0 } else { part / scale }));
        write!(f, "({x}, {y}, {z}) {prefix}{unit}")
    }
}

/// A sphere of this radius on a wall, or on a second sphere.
pub(super) struct Bodies(pub f64, pub Option<f64>);

impl Display for Bodies {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "a sphere of radius {} on ", Si(self.0, "m"))?;
        match self.1 {
            Some(radius) => write!(f, "one of {}", Si(radius, "m")),
            None => f.write_str("a wall"),
        }
    }
}

/// An overlap or a gap.
pub(super) struct Overlap(pub f64);

impl Display for Overlap {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            0.0 => f.write_str("touch"),
            overlap if overlap > 0.0 => write!(f, "an overlap of {}", Si(overlap, "m")),
            overlap => write!(f, "a gap of {}", Si(-overlap, "m")),
        }
    }
}

/// One instant of a contact.
pub(super) struct Instant<'a, F>(pub &'a Contact<F>);

impl<F: Float> Display for Instant<'_, F> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let contact = self.0;
        let [first, second] = contact.radii().map(F::as_f64);
        let bodies = Bodies(first, second.is_finite().then_some(second));
        write!(f, "{bodies}, at {}", Overlap(contact.overlap().as_f64()))?;
        let approach = contact.overlap_rate();
        let motions = [
            (if approach > F::ZERO { "approaching" } else { "parting" }, approach, "m/s"),
            ("slipping", contact.slip_velocity().norm(), "m/s"),
            ("rolling", contact.rolling_rate().norm(), "rad/s"),
            ("twisting", contact.twisting_rate(), "rad/s"),
        ];
        for (verb, rate, unit) in motions.iter().filter(|motion| motion.1 != F::ZERO) {
            write!(f, ", {verb} at {}", Si(rate.as_f64().abs(), unit))?;
        }
        let notes = [
            (motions.iter().all(|motion| motion.1 == F::ZERO), ", at rest"),
            (contact.inverse_masses() == [F::ZERO; 2], ", both held in place"),
            (contact.elapsed() == F::ZERO, ", with no time elapsed"),
        ];
        notes.iter().filter(|note| note.0).try_for_each(|note| f.write_str(note.1))
    }
}

/// Such as `press by 10 µm and twist by 3 mrad`.
impl Display for Leg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let ([x, y], [about_x, about_y, twist]) = (self.slide, self.rotate);
        let motions = [
            (
                if self.press > 0.0 { "press" } else { "draw back" },
                [self.press.abs(), 0.0, 0.0],
                "m",
            ),
            ("slide", [x, y, 0.0], "m"),
            ("roll", [about_x, about_y, 0.0], "rad"),
            ("twist", [twist, 0.0, 0.0], "rad"),
            ("turn both bodies", self.turn, "rad"),
        ];
        let moving = motions.iter().filter(|motion| motion.1 != [0.0; 3]);
        let words: Vec<_> =
            moving.map(|&(verb, by, unit)| format!("{verb} by {}", SiVector(by, unit))).collect();
        match words.split_last() {
            None => f.write_str("wait"),
            Some((last, [])) => f.write_str(last),
            Some((last, others)) => write!(f, "{} and {last}", others.join(", ")),
        }
    }
}

/// The bodies, and a line for each leg, numbered from 1. Legs that repeat are given once.
impl Display for ContactPath {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let bodies = Bodies(self.first[0], self.second.map(|second| second[0]));
        let duration = Si(self.time_step * self.steps_per_leg as f64, "s");
        write!(f, "{bodies}, from {}, in legs of {duration}", Overlap(self.start))?;
        let mut done = 0;
        while let Some(leg) = self.legs.get(done) {
            let repeated = |period: usize| {
                let pairs = self.legs[done..].iter().zip(&self.legs[done - period..]);
                pairs.take_while(|(leg, earlier)| leg == earlier).count() / period * period
            };
            match (2..=done.min(4)).find(|&period| repeated(period) > 0) {
                Some(period) => {
                    let (first, last) = (done + 1, done + repeated(period));
                    write!(f, "\n  {first} to {last}. repeat legs {} to {done}", first - period)?;
                    done = last;
                }
                None => {
                    done += 1;
                    write!(f, "\n  {done}. {leg}")?;
                }
            }
        }
        Ok(())
    }
}
