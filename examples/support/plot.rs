//! Line and scatter plots, as SVG.

use std::fmt::Write;
use std::path::Path;

use super::Outcome;

const COLORS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#555555"];
/// The frame's edges, in pixels. The legend is to its right.
const LEFT: f64 = 72.0;
const RIGHT: f64 = 470.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = 310.0;

struct Series {
    label: String,
    points: Vec<[f64; 2]>,
    joined: bool,
}

pub struct Plot {
    /// The title, and the labels of x and y.
    texts: [String; 3],
    series: Vec<Series>,
}

impl Plot {
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self { texts: [title, x_label, y_label].map(escape), series: Vec::new() }
    }

    pub fn line(self, label: &str, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        self.with(label, points.into_iter().collect(), true)
    }

    pub fn points(self, label: &str, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        self.with(label, points.into_iter().collect(), false)
    }

    fn with(mut self, label: &str, points: Vec<[f64; 2]>, joined: bool) -> Self {
        self.series.push(Series { label: escape(label), points, joined });
        self
    }

    pub fn save(&self, path: &Path) -> Outcome {
        let all = || self.series.iter().flat_map(|series| &series.points);
        if all().next().is_none() || all().flatten().any(|value| !value.is_finite()) {
            return Err(format!("the plot {} needs finite points", path.display()).into());
        }
        let x = Scale::new(all().map(|point| point[0]), LEFT, RIGHT);
        let y = Scale::new(all().map(|point| point[1]), BOTTOM, TOP);
        let mut svg = String::from(
            "<svg xmlns='http://www.w3.org/2000/svg' width='680' height='360' font-size='12' \
             font-family='sans-serif'><rect width='680' height='360' fill='white'/>\n",
        );
        self.draw_axes(&mut svg, &x, &y)?;
        for (index, series) in self.series.iter().enumerate() {
            let (color, row) = (COLORS[index % COLORS.len()], TOP + 10.0 + 18.0 * index as f64);
            let pixels = series.points.iter().map(|point| [x.pixel(point[0]), y.pixel(point[1])]);
            draw(&mut svg, pixels, color, series.joined)?;
            let swatch = [[RIGHT + 14.0, row], [RIGHT + 26.0, row]];
            draw(&mut svg, swatch.into_iter(), color, series.joined)?;
            writeln!(svg, "<text x='{}' y='{}'>{}</text>", RIGHT + 34.0, row + 4.0, series.label)?;
        }
        std::fs::write(path, svg + "</svg>\n")?;
        println!("wrote {}", path.display());
        Ok(())
    }

    fn draw_axes(&self, svg: &mut String, x: &Scale, y: &Scale) -> Outcome {
        let [title, x_label, y_label] = &self.texts;
        for (at, text) in x.ticks() {
            writeln!(svg, "<path d='M{at:.1} {TOP}V{BOTTOM}' stroke='#ddd'/>")?;
            writeln!(svg, "<text x='{at:.1}' y='326' text-anchor='middle'>{text}</text>")?;
        }
        for (at, text) in y.ticks() {
            writeln!(svg, "<path d='M{LEFT} {at:.1}H{RIGHT}' stroke='#ddd'/>")?;
            writeln!(svg, "<text x='66' y='{:.1}' text-anchor='end'>{text}</text>", at + 4.0)?;
        }
        let (across, down) = (0.5 * (LEFT + RIGHT), 0.5 * (TOP + BOTTOM));
        writeln!(svg, "<text x='{LEFT}' y='22' font-size='14'>{title}</text>")?;
        writeln!(svg, "<g text-anchor='middle'><text x='{across}' y='348'>{x_label}</text>")?;
        writeln!(svg, "<text transform='translate(16 {down}) rotate(-90)'>{y_label}</text></g>")?;
        Ok(())
    }
}

fn draw(
    svg: &mut String,
    pixels: impl Iterator<Item = [f64; 2]>,
    color: &str,
    joined: bool,
) -> Outcome {
    let mut steps: Vec<String> = pixels.map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
    steps.dedup();
    let (path, width) = if joined { (steps.join("L"), 2) } else { (steps.join("h0M") + "h0", 7) };
    let style = format!("fill='none' stroke='{color}' stroke-width='{width}'");
    Ok(writeln!(svg, "<path d='M{path}' {style} stroke-linecap='round' stroke-linejoin='round'/>")?)
}

/// An axis from one round number to another.
struct Scale {
    step: f64,
    /// In steps.
    ends: [f64; 2],
    pixels: [f64; 2],
}

impl Scale {
    fn new(values: impl Iterator<Item = f64>, from: f64, to: f64) -> Self {
        let (low, high) =
            values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        let rough = (high - low).max(1e-4 * high.abs()).max(1e-30) / 7.0;
        let decade = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|k| k * decade).into_iter().find(|&step| step >= rough);
        let step = step.unwrap_or(10.0 * decade);
        let first = (low / step).floor();
        Self { step, ends: [first, (high / step).ceil().max(first + 1.0)], pixels: [from, to] }
    }

    fn pixel(&self, value: f64) -> f64 {
        let share = (value / self.step - self.ends[0]) / (self.ends[1] - self.ends[0]);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-self.step.log10()).ceil().max(0.0) as usize;
        (self.ends[0] as i64..=self.ends[1] as i64).map(move |count| {
            let value = count as f64 * self.step;
            let plain = (1e-4..1e5).contains(&self.step);
            let text = if plain { format!("{value:.decimals$}") } else { format!("{value:.2e}") };
            (self.pixel(value), text)
        })
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
