//! The units that a header may state.

use std::f64::consts::TAU;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    /// An id or a type.
    Count,
    Length,
    Speed,
    Spin,
    Density,
    Fraction,
}

impl Quantity {
    /// One `unit`, written in lower case, in SI.
    pub fn factor(self, unit: &str) -> Option<f64> {
        let unit = unit.replace([' ', '^'], "").replace(['µ', 'μ'], "u").replace('³', "3");
        match (self, unit.as_str()) {
            (Self::Length, unit) => length(unit),
            (Self::Speed, unit) => {
                length(["/s", "_s", "s-1"].iter().find_map(|per| unit.strip_suffix(per))?)
            }
            (Self::Spin, "rad/s" | "rad_s" | "1/s")
            | (Self::Density, "kg/m3" | "kg_m3" | "kgm-3")
            | (Self::Count | Self::Fraction, "-" | "1") => Some(1.0),
            (Self::Spin, "rpm") => Some(TAU / 60.0),
            (Self::Spin, "deg/s" | "°/s") => Some(TAU / 360.0),
            (Self::Density, "g/cm3" | "g_cm3" | "g/cc" | "g/ml" | "t/m3") => Some(1000.0),
            (Self::Fraction, "%" | "percent" | "pct" | "wt%") => Some(0.01),
            _ => None,
        }
    }
}

fn length(unit: &str) -> Option<f64> {
    Some(match unit.replace("metre", "meter").trim_end_matches('s') {
        "m" | "meter" if unit != "ms" => 1.0,
        "cm" | "centimeter" => 1e-2,
        "mm" | "millimeter" => 1e-3,
        "um" | "micron" | "micrometer" => 1e-6,
        "nm" | "nanometer" => 1e-9,
        "in" | "inch" | "inche" => 0.0254,
        "ft" => 0.3048,
        _ => return None,
    })
}
