//! The cases. Each runs a `World<f64>` and reports what it measured beside what is expected.

mod campello;
mod chung_ooi;
mod collision;
mod default_step;
mod draw_shot;
mod kharaz;

use grainfall::Result;
use grainfall::testing::relative_error;

pub const ALL: [Case; 14] = [
    Case::impact("Campello 4.2", campello::rebound),
    Case::travel("Campello 4.3", campello::skid),
    Case::travel("Campello 4.4", campello::three_spheres),
    Case::travel("Draw shot", draw_shot::run),
    Case::impact("Chung–Ooi 1", chung_ooi::elastic_pair),
    Case::impact("Chung–Ooi 2", chung_ooi::elastic_on_plane),
    Case::impact("Chung–Ooi 3", chung_ooi::restitution),
    Case::impact("Chung–Ooi 4", chung_ooi::angles),
    Case::impact("Chung–Ooi 5", chung_ooi::tangential_speeds),
    Case::impact("Chung–Ooi 6", chung_ooi::spins_on_plane),
    Case::impact("Chung–Ooi 7", chung_ooi::opposite_spins),
    Case::impact("Chung–Ooi 8", chung_ooi::spins_on_large_sphere),
    Case::impact("Kharaz", kharaz::run),
    Case::impact("Kharaz, partial slip", kharaz::partial_slip),
];

pub struct Case {
    pub name: &'static str,
    run: fn(Step) -> Result<Report>,
    /// Whether it is one impact, whose result depends on when in a step it begins.
    is_impact: bool,
}

impl Case {
    const fn impact(name: &'static str, run: fn(Step) -> Result<Report>) -> Self {
        Self { name, run, is_impact: true }
    }

    const fn travel(name: &'static str, run: fn(Step) -> Result<Report>) -> Self {
        Self { name, run, is_impact: false }
    }

    pub fn at_fine_step(&self) -> Result<Report> {
        (self.run)(Step::Fine)
    }

    /// The first rows of [`at_fine_step`](Self::at_fine_step): all that do not name their step.
    pub fn at_default_step(&self) -> Result<Vec<Row>> {
        default_step::rows(self)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// Short enough to leave only the error of the model.
    Fine,
    /// The automatic step, with the share of it that passes before an impact begins.
    Default(f64),
}

impl Step {
    /// The time of free flight before an impact, with steps of `time_step`.
    fn delay(self, time_step: f64) -> f64 {
        match self {
            Self::Fine => 0.0,
            Self::Default(phase) => phase * time_step,
        }
    }
}

#[derive(Debug, Default)]
pub struct Report {
    pub rows: Vec<Row>,
    pub figures: Vec<Figure>,
}

#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    Relative(f64),
    Absolute(f64),
}

#[derive(Debug)]
pub struct Row {
    pub quantity: String,
    pub value: f64,
    pub reference: f64,
    pub source: &'static str,
    pub tolerance: Tolerance,
    /// The model is known to miss this reference, as docs/validation.md explains.
    pub known_miss: bool,
}

impl Row {
    pub fn error(&self) -> f64 {
        match self.tolerance {
            Tolerance::Relative(_) => relative_error(self.value, self.reference),
            Tolerance::Absolute(_) => (self.value - self.reference).abs(),
        }
    }

    pub fn holds(&self) -> bool {
        let (Tolerance::Relative(allowed) | Tolerance::Absolute(allowed)) = self.tolerance;
        self.error() <= allowed
    }

    /// A known miss that starts to hold is also news: the documentation is then wrong.
    pub fn is_as_documented(&self) -> bool {
        self.value.is_finite() && self.holds() != self.known_miss
    }
}

/// Where references come from, and how near to them a value must be.
#[derive(Clone, Copy)]
struct Standard(&'static str, Tolerance);

impl Standard {
    fn row(self, quantity: impl Into<String>, value: f64, reference: f64) -> Row {
        let Self(source, tolerance) = self;
        Row { quantity: quantity.into(), value, reference, source, tolerance, known_miss: false }
    }
}

/// The row of a sweep that is farthest from its reference.
fn worst(rows: Vec<Row>) -> Row {
    let count = rows.len();
    let row = rows.into_iter().max_by(|a, b| a.error().abs().total_cmp(&b.error().abs()));
    let row = row.expect("every sweep has a point");
    Row { quantity: format!("{}, worst of {count}", row.quantity), ..row }
}

type Series = (String, Vec<[f64; 2]>);

#[derive(Debug)]
pub struct Figure {
    pub file: &'static str,
    /// The title, and the labels of x and y.
    pub texts: [&'static str; 3],
    pub lines: Vec<Series>,
    pub marks: Vec<Series>,
}

impl Figure {
    fn new(file: &'static str, texts: [&'static str; 3]) -> Self {
        Self { file, texts, lines: Vec::new(), marks: Vec::new() }
    }

    fn line(&mut self, label: &str, points: impl IntoIterator<Item = [f64; 2]>) {
        self.lines.push((label.into(), points.into_iter().collect()));
    }

    fn marks(&mut self, label: &str, points: impl IntoIterator<Item = [f64; 2]>) {
        self.marks.push((label.into(), points.into_iter().collect()));
    }
}

fn density(mass: f64, radius: f64) -> f64 {
    mass / (4.0 / 3.0 * std::f64::consts::PI * radius.powi(3))
}
