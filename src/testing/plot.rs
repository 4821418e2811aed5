//! A picture of a trace.

use std::fmt::{self, Display, Formatter};
use std::io::Write;
use std::path::Path;

use super::words::{Rounded, prefix_for};
use super::{PathSample, RigSample};
use crate::atomic_file::write_atomically;
use crate::error::finite;
use crate::law::{Contact, Response, StoredEnergy};
use crate::{Error, Float, Result};

/// What an axis of a [`TracePlot`] shows. A [`Rig`](super::Rig) travels along `x` and spins about
/// `y`, so those are the components that are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The time since the start.
    Time,
    /// The overlap; a gap is negative.
    Overlap,
    /// Repulsion less attraction.
    NormalForce,
    /// How far the surfaces have slipped along `x`.
    Slip,
    /// The tangential force on the first body, along `x`.
    TangentialForce,
    /// The rolling couple on the first body, about `y`.
    RollingTorque,
    /// The twisting couple on the first body.
    TwistingTorque,
    /// The velocity of the first body's centre relative to the second's, along `x`.
    Velocity,
    /// The first body's spin about `y`.
    Spin,
    /// The energy that all the laws declare.
    StoredEnergy,
}

impl Quantity {
    fn name_and_unit(self) -> (&'static str, &'static str) {
        match self {
            Self::Time => ("time", "s"),
            Self::Overlap => ("overlap", "m"),
            Self::NormalForce => ("normal force", "N"),
            Self::Slip => ("slip", "m"),
            Self::TangentialForce => ("tangential force", "N"),
            Self::RollingTorque => ("rolling torque", "N·m"),
            Self::TwistingTorque => ("twisting torque", "N·m"),
            Self::Velocity => ("velocity", "m/s"),
            Self::Spin => ("spin", "rad/s"),
            Self::StoredEnergy => ("stored energy", "J"),
        }
    }

    fn along<F: Float>(self, trace: &[impl TraceSample<F>]) -> impl Iterator<Item = f64> {
        trace.iter().scan(0.0, move |slip, sample| {
            let (time, contact, response, energy) = sample.parts();
            *slip += (contact.slip_velocity().x * contact.elapsed()).as_f64();
            Some(match self {
                Self::Time => time,
                Self::Overlap => contact.overlap().as_f64(),
                Self::NormalForce => response.normal_force().as_f64(),
                Self::Slip => *slip,
                Self::TangentialForce => response.tangential.x.as_f64(),
                Self::RollingTorque => response.rolling_torque.y.as_f64(),
                Self::TwistingTorque => response.twisting_torque.as_f64(),
                Self::Velocity => contact.center_velocity.x.as_f64(),
                Self::Spin => contact.spins[0].y.as_f64(),
                Self::StoredEnergy => energy.total().as_f64(),
            })
        })
    }
}

mod sealed {
    use super::{Contact, Response, StoredEnergy};

    pub trait Parts<F> {
        fn parts(&self) -> (f64, &Contact<F>, &Response<F>, &StoredEnergy<F>);
    }
}

/// A step of a trace: a [`RigSample`] or a [`PathSample`]. The trait is sealed.
pub trait TraceSample<F>: sealed::Parts<F> {}

macro_rules! trace_samples {
    ($($sample:ident),+) => {$(
        impl<F> TraceSample<F> for $sample<F> {}

        impl<F> sealed::Parts<F> for $sample<F> {
            fn parts(&self) -> (f64, &Contact<F>, &Response<F>, &StoredEnergy<F>) {
                (self.time, &self.contact, &self.response, &self.energy)
            }
        }
    )+};
}

trace_samples!(RigSample, PathSample);

/// One quantity against another, along the traces of any rigs or paths, as an SVG picture.
///
/// ```
/// use grainfall::testing::{Quantity, Rig, TracePlot};
/// use grainfall::{Material, law::normal::Eepa};
///
/// let lime = Material::new("lime").density(2700.0).young_modulus(1e7).poisson_ratio(0.25);
/// let law = (Eepa::new(0.8, 5.0).undamped(), (), (), (), ());
/// let cycle = Rig::new(lime).load_cycle::<f64>(&law, &[1e-5, 4e-6, 2e-5, 0.0])?;
/// let plot = TracePlot::new(Quantity::Overlap, Quantity::NormalForce).line("EEPA", &cycle.trace);
/// assert!(plot.to_svg()?.contains("overlap (µm)"));
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct TracePlot {
    quantities: [Quantity; 2],
    lines: Vec<(String, Vec<[f64; 2]>)>,
}

impl TracePlot {
    /// An empty plot of `y` against `x`.
    pub fn new(x: Quantity, y: Quantity) -> Self {
        Self { quantities: [x, y], lines: Vec::new() }
    }

    /// Adds a trace, under this name in the legend.
    pub fn line<F: Float>(mut self, name: &str, trace: &[impl TraceSample<F>]) -> Self {
        let [x, y] = self.quantities.map(|quantity| quantity.along(trace));
        self.lines.push((name.into(), x.zip(y).map(<[f64; 2]>::from).collect()));
        self
    }

    /// The picture. It needs at least one point, and all must be finite.
    pub fn to_svg(&self) -> Result<String> {
        let points = || self.lines.iter().flat_map(|line| &line.1);
        if points().next().is_none() {
            return Err(Error::invalid_input("the plot", "it has no points"));
        }
        let ruler =
            |axis: usize| Ruler::new(self.quantities[axis], points().map(move |it| it[axis]));
        Ok(Drawing { plot: self, rulers: [ruler(0)?, ruler(1)?] }.to_string())
    }

    /// Writes [`to_svg`](Self::to_svg) to a file.
    pub fn save_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        let svg = self.to_svg()?;
        write_atomically(path.as_ref(), |file| Ok(file.write_all(svg.as_bytes())?))
    }
}

/// An axis of whole intervals that includes zero.
struct Ruler {
    title: String,
    /// One interval, in SI units and in those of the title.
    interval: [f64; 2],
    /// The first and the last mark, in intervals.
    marks: [i32; 2],
}

impl Ruler {
    fn new(quantity: Quantity, values: impl Iterator<Item = f64>) -> Result<Self> {
        let ((name, unit), mut ends) = (quantity.name_and_unit(), [0.0_f64; 2]);
        for value in values {
            ends = [ends[0].min(finite(&format!("a plot's {name}"), value)?), ends[1].max(value)];
        }
        let eighth = Some(ends[1] / 8.0 - ends[0] / 8.0).filter(|it| it.is_normal()).unwrap_or(1.0);
        let power = 10_f64.powf(eighth.log10().ceil());
        let interval = [5.0, 2.0].map(|parts| power / parts).into_iter().find(|&it| it >= eighth);
        let interval = interval.unwrap_or(power);
        let (scale, prefix) = prefix_for(ends[1].max(-ends[0])).unwrap_or((1.0, ""));
        // An end that only rounding takes past a mark needs no further interval.
        let (first, last) =
            ((ends[0] / interval + 1e-3).floor(), (ends[1] / interval - 1e-3).ceil());
        Ok(Self {
            title: format!("{name} ({prefix}{unit})"),
            interval: [interval, interval / scale],
            marks: [first as i32, last.max(first + 1.0) as i32],
        })
    }

    /// How far along the axis `value` lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let [first, last] = self.marks.map(f64::from);
        (value / self.interval[0] - first) / (last - first)
    }
}

struct Drawing<'a> {
    plot: &'a TracePlot,
    rulers: [Ruler; 2],
}

/// The size of the area within the axes, in pixels. Its upper left corner is the origin.
const AREA: [f64; 2] = [480.0, 300.0];
const INKS: [&str; 5] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#333333"];

impl Display for Drawing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let ([width, height], [across, up]) = (AREA, &self.rulers);
        let legend = 18.0 * self.plot.lines.len() as f64;
        let page = format!("width=\"{}\" height=\"{}\"", width + 100.0, height + 76.0 + legend);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" {page}><rect {page} fill="white"/>"#
        )?;
        writeln!(f, r#"<g transform="translate(76 16)" font-family="sans-serif" font-size="13">"#)?;
        let text = |f: &mut Formatter<'_>, [x, y]: [f64; 2], anchor: &str, words: &dyn Display| {
            writeln!(f, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
        };
        let pixel = |[x, y]: [f64; 2]| [width * across.share(x), height * (1.0 - up.share(y))];
        for (axis, ruler) in self.rulers.iter().enumerate() {
            for mark in ruler.marks[0]..=ruler.marks[1] {
                let [value, shown] = ruler.interval.map(|interval| f64::from(mark) * interval);
                let ([x, y], shown) = (pixel([value; 2]), Rounded(shown));
                if axis == 0 {
                    stroke(f, [[x, 0.0], [x, height]], if mark == 0 { "#888" } else { "#ddd" }, 1)?;
                    text(f, [x, height + 18.0], "middle", &shown)?;
                } else {
                    stroke(f, [[0.0, y], [width, y]], if mark == 0 { "#888" } else { "#ddd" }, 1)?;
                    text(f, [-8.0, y + 4.0], "end", &shown)?;
                }
            }
        }
        text(f, [0.5 * width, height + 40.0], "middle", &across.title)?;
        writeln!(f, r#"<g transform="rotate(-90)">"#)?;
        text(f, [-0.5 * height, -54.0], "middle", &up.title)?;
        writeln!(f, "</g>")?;
        for (row, ((name, points), ink)) in
            self.plot.lines.iter().zip(INKS.iter().cycle()).enumerate()
        {
            let y = height + 58.0 + 18.0 * row as f64;
            stroke(f, points.iter().copied().map(pixel), ink, 2)?;
            stroke(f, [[0.0, y], [20.0, y]], ink, 2)?;
            let name = name.replace(char::is_control, " ").replace('&', "&amp;");
            text(f, [28.0, y + 4.0], "start", &name.replace('<', "&lt;").replace('>', "&gt;"))?;
        }
        writeln!(f, "</g></svg>")
    }
}

/// A line through `pixels`. It skips those within a pixel of the last, so a long trace stays small.
fn stroke(
    f: &mut Formatter<'_>,
    pixels: impl IntoIterator<Item = [f64; 2]>,
    ink: &str,
    width: u8,
) -> fmt::Result {
    write!(
        f,
        r#"<polyline fill="none" stroke="{ink}" stroke-width="{width}" stroke-linejoin="round" points=""#
    )?;
    let mut last = [f64::INFINITY; 2];
    for [x, y] in pixels {
        if (x - last[0]).hypot(y - last[1]) >= 1.0 {
            write!(f, "{x:.1},{y:.1} ")?;
            last = [x, y];
        }
    }
    writeln!(f, r#""/>"#)
}
