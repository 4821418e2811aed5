//! The units that a file may state.

use std::f64::consts::TAU;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    /// An id or an image flag.
    Count,
    /// A number or a name.
    Text,
    Length,
    Speed,
    Spin,
    Density,
    /// A share of a sample, or a mass.
    Amount,
}

impl Quantity {
    pub const MEASURED: [Self; 5] =
        [Self::Length, Self::Speed, Self::Spin, Self::Density, Self::Amount];

    /// One `unit` in SI.
    pub fn factor(self, unit: &str) -> Option<f64> {
        self.plain_factor(&plain(unit))
    }

    fn plain_factor(self, unit: &str) -> Option<f64> {
        match self {
            Self::Count | Self::Text => None,
            Self::Length => plain_length(unit),
            Self::Speed => plain_length(per_second(unit)?),
            Self::Spin if matches!(unit, "rpm" | "1/min" | "rev/min") => Some(TAU / 60.0),
            Self::Spin => match per_second(unit)? {
                "rad" | "1" => Some(1.0),
                "deg" | "°" => Some(TAU / 360.0),
                _ => None,
            },
            Self::Density if !unit.starts_with(['k', 'g', 't']) => None,
            Self::Density => match &*unit.replace("per", "").replace(['/', '_', '-'], "") {
                "kgm3" | "gl" => Some(1.0),
                "gcm3" | "gcc" | "gml" | "tm3" | "kgl" | "kgdm3" => Some(1000.0),
                _ => None,
            },
            Self::Amount => share(unit).or_else(|| mass(unit)),
        }
    }
}

pub(super) fn is_unit(text: &str) -> bool {
    let is_known =
        |unit: String| Quantity::MEASURED.iter().any(|kind| kind.plain_factor(&unit).is_some());
    (1..=24).contains(&text.len()) && is_known(plain(text))
}

pub(super) fn is_mass(unit: &str) -> bool {
    mass(&plain(unit)).is_some()
}

/// One `unit` of length in m.
pub(in crate::io) fn length(unit: &str) -> Option<f64> {
    Quantity::Length.factor(unit)
}

/// Divides by 1000 where it can: 1000 is an exact float, and 0.001 is not.
pub(in crate::io) fn convert(number: f64, factor: f64) -> f64 {
    if factor == 1.0 {
        return number;
    }
    let divisor = factor.recip().round();
    if divisor.recip() == factor { number / divisor } else { number * factor }
}

/// In lower case, without spaces, and with `u` for µ, also as other code pages garble it.
fn plain(unit: &str) -> String {
    let mut unit = unit.to_lowercase();
    unit.retain(|c| !c.is_whitespace() && !"^*·.".contains(c));
    if unit.is_ascii() {
        return unit;
    }
    let micro = ["âµ", "î¼", "µ", "μ", "æ", "\u{fffd}"];
    let unit = micro.iter().fold(unit, |unit, sign| unit.replace(sign, "u"));
    unit.replace('³', "3").replace('⁻', "-").replace('¹', "1")
}

fn per_second(unit: &str) -> Option<&str> {
    let forms = ["_per_s", "pers", "/s", "/sec", "_s", "s-1", "ps"];
    forms.iter().find_map(|per| unit.strip_suffix(per))
}

fn plain_length(unit: &str) -> Option<f64> {
    Some(match unit.trim_end_matches('s') {
        "m" | "meter" | "metre" if unit != "ms" => 1.0,
        "cm" | "centimeter" | "centimetre" => 1e-2,
        "mm" | "millimeter" | "millimetre" | "мм" => 1e-3,
        "um" | "micron" | "micrometer" | "micrometre" | "мкм" => 1e-6,
        "nm" | "nanometer" | "nanometre" => 1e-9,
        "in" | "inch" | "inche" | "\"" | "\"\"" | "''" | "″" | "”" => 0.0254,
        "ft" | "feet" => 0.3048,
        _ => return None,
    })
}

fn share(unit: &str) -> Option<f64> {
    let basis = ["%", "percent", "pct"]
        .iter()
        .find_map(|mark| unit.strip_suffix(mark).or_else(|| unit.strip_prefix(mark)));
    match basis.map(|basis| basis.trim_start_matches("by").trim_matches('-')) {
        Some("" | "wt" | "weight" | "mass" | "w/w" | "vol" | "volume" | "v/v" | "m" | "gew") => {
            Some(0.01)
        }
        None if matches!(unit, "-" | "1" | "fraction" | "0-1") => Some(1.0),
        _ => None,
    }
}

/// In g, not kg: only ratios of masses count, and those of whole grams then stay exact.
fn mass(unit: &str) -> Option<f64> {
    Some(match unit.trim_end_matches('s') {
        "kg" => 1e3,
        "g" | "gm" | "gr" | "gram" => 1.0,
        "mg" => 1e-3,
        "lb" => 453.592_37,
        _ => return None,
    })
}

/// One of LAMMPS's systems of units, in SI.
#[derive(Clone, Copy)]
pub(in crate::io) struct UnitSystem {
    pub name: &'static str,
    pub length: f64,
    pub time: f64,
    pub speed: f64,
    pub spin: f64,
    pub density: f64,
}

impl UnitSystem {
    pub const SI: Self = Self::of("si", [1.0; 5]);

    const fn of(name: &'static str, [length, time, speed, spin, density]: [f64; 5]) -> Self {
        Self { name, length, time, speed, spin, density }
    }

    /// The system of this name, or why it cannot be read. `lj` has no scale: its numbers are kept.
    pub fn named(name: &str) -> Option<Result<Self, String>> {
        Some(Ok(match &*name.to_lowercase() {
            "si" => Self::SI,
            "lj" => Self { name: "lj", ..Self::SI },
            "cgs" => Self::of("cgs", [1e-2, 1.0, 1e-2, 1.0, 1e3]),
            "micro" => Self::of("micro", [1e-6, 1e-6, 1.0, 1e6, 1e3]),
            "nano" => Self::of("nano", [1e-9, 1e-9, 1.0, 1e9, 1e6]),
            "real" | "metal" | "electron" => {
                let known = "only si, cgs, micro, nano and lj are read";
                return Some(Err(format!("not supported: the units {name}; {known}")));
            }
            _ => return None,
        }))
    }
}
