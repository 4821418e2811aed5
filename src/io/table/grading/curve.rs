//! Turns a grading's rows into the share that passes each size.

use super::names::{COARSER, CUMULATIVE, RETAINED, SHARE};
use super::sizes::Place;
use crate::error::{non_negative, positive, within};
use crate::io::text::on_line;
use crate::packing::SieveCurve;
use crate::sorting::Arrange;
use crate::{Error, Result};

/// How far beyond 0 or 1 a sum of rounded shares may end.
const ROUNDING: f64 = 0.002;
/// How far the arithmetic of a spreadsheet may be off.
const ROUND_OFF: f64 = 1e-9;
/// How much of a sample may be lost in sieving.
const LOSS: f64 = 0.02;

/// What an amount is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    /// From 0 to 1.
    Share,
    Mass,
    Unstated,
}

pub(super) struct Entry {
    pub line: usize,
    pub place: Place,
    pub amount: f64,
    pub basis: Basis,
    /// The share in the class, beside a cumulative amount.
    pub share: Option<f64>,
}

impl Entry {
    fn is_pan(&self) -> bool {
        matches!(self.place, Place::Class(None, None))
    }

    /// What puts the rows in order, with the pan first.
    fn key(&self) -> f64 {
        self.bounds().0.or(self.bounds().1).unwrap_or(-1.0)
    }

    /// A sieve is the lower bound of what it retains. An upper bound of a kilometre stands for none.
    fn bounds(&self) -> (Option<f64>, Option<f64>) {
        match self.place {
            Place::Sieve(size) => (Some(size), None),
            Place::Class(Some(lower), Some(upper))
                if lower > 0.0 && upper > 0.9 && upper > 100.0 * lower =>
            {
                (Some(lower), None)
            }
            Place::Class(lower, upper) => (lower, upper),
        }
    }
}

/// The line, the size and the share passing.
type Point = (usize, f64, f64);

#[derive(Default)]
pub(super) struct Grading {
    pub entries: Vec<Entry>,
    /// The line and the amount of a row of totals.
    pub total: Option<(usize, f64)>,
    /// The line and the size of a last bound that has no amount.
    pub end: Option<(usize, f64)>,
}

impl Grading {
    fn sum(&self) -> f64 {
        self.entries.iter().map(|entry| entry.amount).sum()
    }

    pub fn adds_up_to(&self, total: f64) -> bool {
        self.entries.len() > 1 && (self.sum() - total).abs() <= ROUNDING * total
    }

    /// Whether the rows so far, which are `field`s, rise from the finest size to the whole sample.
    pub fn reaches_the_top(&self, field: usize) -> bool {
        let (Some(first), Some(last)) = (self.entries.first(), self.entries.last()) else {
            return false;
        };
        let amount = if field >= RETAINED { self.sum() } else { last.amount };
        let whole = if last.basis == Basis::Share { 1.0 } else { 100.0 };
        field != COARSER
            && last.basis != Basis::Mass
            && first.key() < last.key()
            && (amount / whole - 1.0).abs() <= ROUNDING
    }

    /// Beside the finest sieve, `<0.063` is the pan. Returns its line.
    pub fn name_pan(&mut self) -> Option<usize> {
        let sieves = self.entries.iter().filter(|entry| matches!(entry.place, Place::Sieve(_)));
        let finest = sieves.filter_map(|entry| entry.bounds().0).reduce(f64::min)?;
        let is_below = |entry: &&mut Entry| entry.bounds() == (Some(0.0), Some(finest));
        let pan = self.entries.iter_mut().find(is_below)?;
        pan.place = Place::Class(None, None);
        Some(pan.line)
    }

    /// The curve, and what amounts with no unit were taken for. `field` is what the amounts are,
    /// and `line` is the header's.
    pub fn curve(
        mut self,
        field: usize,
        is_sieved: bool,
        line: usize,
    ) -> Result<(SieveCurve, &'static str)> {
        self.entries.arrange_by(|a, b| a.key().total_cmp(&b.key()));
        if let Some((line, _)) =
            self.end.filter(|&(_, end)| self.entries.iter().any(|entry| entry.key() >= end))
        {
            return Err(Error::at_line(line, "the amount is missing"));
        }
        let is_mass = |entry: &Entry| entry.basis == Basis::Mass;
        if let Some(pair) = self.entries.windows(2).find(|pair| {
            is_mass(&pair[0]) != is_mass(&pair[1]) && pair[0].amount * pair[1].amount != 0.0
        }) {
            return Err(Error::at_line(pair[1].line, "the column mixes masses and other amounts"));
        }
        for pair in self.entries.windows(2) {
            if let (Place::Sieve(size), Place::Sieve(next)) = (pair[0].place, pair[1].place)
                && size == next
            {
                return Err(twice(pair[1].line, size));
            }
        }
        let (points, basis) = match field {
            RETAINED | SHARE => self.add_up(field == SHARE && !is_sieved, line)?,
            _ => self.read_off(field, line)?,
        };
        let curve = SieveCurve::new(checked(points)?)?;
        Ok((curve, basis))
    }

    /// The points from the amount on each sieve or in each class.
    fn add_up(&self, needs_bounds: bool, line: usize) -> Result<(Vec<Point>, &'static str)> {
        for entry in &self.entries {
            on_line(entry.line, non_negative("the amount", entry.amount + ROUND_OFF))?;
        }
        let has_pan = self
            .entries
            .first()
            .is_some_and(|finest| matches!(finest.bounds().0, None | Some(0.0)));
        let has_sieves = self.entries.iter().any(|entry| matches!(entry.place, Place::Sieve(_)));
        if needs_bounds && has_sieves && !has_pan {
            let cause = "each class has one size, which may be either bound: give the columns, such as \"lower share\" or \"upper share\"";
            return Err(Error::at_line(line, cause));
        }
        let (sum, is_whole) = (self.sum(), has_pan || !has_sieves);
        let is = |basis| self.entries.iter().any(|entry| entry.basis == basis);
        let is_near = |whole: f64| (sum - whole).abs() <= LOSS * whole;
        let (whole, basis) = match self.total {
            _ if is(Basis::Share) && is(Basis::Unstated) => {
                return Err(Error::at_line(line, "only some of the amounts have a unit"));
            }
            _ if is(Basis::Share) && (sum > 1.0 + LOSS || is_whole && !is_near(1.0)) => {
                let cause = format!(
                    "the shares add up to {:.1}%: if they are cumulative, say so in the header or in the columns",
                    100.0 * sum
                );
                return Err(Error::at_line(line, cause));
            }
            _ if is(Basis::Share) => (if is_whole { sum } else { sum.max(1.0) }, "%"),
            Some((line, total)) if sum > total * (1.0 + LOSS) || is_whole && !is_near(total) => {
                let cause = format!(
                    "the rows add up to {:.1}% of this total: put what is missing in the pan",
                    100.0 * sum / total
                );
                return Err(Error::at_line(line, cause));
            }
            Some((_, total)) if !is_whole => (total.max(sum), "parts of the total"),
            _ if is_whole
                || is(Basis::Unstated)
                    && [1.0, 100.0].iter().any(|whole| (sum - whole).abs() <= ROUND_OFF) =>
            {
                (sum, "parts of their sum")
            }
            _ => {
                return Err(Error::at_line(
                    line,
                    "the mass retained gives no passing without the whole sample's: add a row for the pan, or a total",
                ));
            }
        };
        on_line(line, positive("the sum of the amounts", whole))?;
        // What no row holds has passed the finest sieve.
        let (mut points, mut passed) = (Vec::new(), whole - sum);
        for entry in &self.entries {
            let (lower, upper) = entry.bounds();
            points.extend(
                lower.filter(|&size| size > 0.0).map(|size| (entry.line, size, passed / whole)),
            );
            passed += entry.amount;
            points.extend(upper.map(|size| (entry.line, size, passed / whole)));
        }
        points.extend(self.end.map(|(line, size)| (line, size, passed / whole)));
        points.dedup_by(|a, b| is_same(a.1, b.1) && a.2 == b.2);
        Ok((points, basis))
    }

    /// The points from cumulative amounts.
    fn read_off(&self, field: usize, line: usize) -> Result<(Vec<Point>, &'static str)> {
        let sized = || self.entries.iter().filter(|entry| !entry.is_pan());
        let falls = sized()
            .next()
            .zip(sized().next_back())
            .is_some_and(|(fine, coarse)| fine.amount > coarse.amount);
        let is_coarser = field == COARSER || field == CUMULATIVE && falls;
        let pan = self.entries.first().filter(|entry| entry.is_pan() && is_coarser);
        let unstated = || self.entries.iter().filter(|entry| entry.basis == Basis::Unstated);
        let is_weighed = self.entries.iter().any(|entry| entry.basis == Basis::Mass)
            || pan.is_some_and(|pan| pan.basis == Basis::Unstated && pan.amount > 0.0);
        let (whole, basis) = if is_weighed {
            let cause = "cumulative masses give no passing without the whole sample's: add a row for the total";
            let whole = pan.map(|pan| pan.amount).or(self.total.map(|(_, total)| total));
            (
                on_line(
                    line,
                    positive(
                        "the sample's mass",
                        whole.ok_or_else(|| Error::at_line(line, cause))?,
                    ),
                )?,
                "parts of the total",
            )
        } else if unstated().any(|entry| entry.amount > 1.0 + ROUNDING) {
            (100.0, "%")
        } else {
            (1.0, "fractions")
        };
        let share = |entry: &Entry| {
            if entry.basis == Basis::Share { entry.amount } else { entry.amount / whole }
        };
        let passing = |entry: &Entry| if is_coarser { 1.0 - share(entry) } else { share(entry) };
        if sized()
            .all(|entry| entry.basis == Basis::Share && entry.amount <= 0.01 * (1.0 + ROUNDING))
            && sized().any(|entry| entry.amount > 0.0)
        {
            let cause = "no percentage is above 1: if they are fractions, give the columns, such as \"size passing[-]\"";
            return Err(Error::at_line(line, cause));
        }
        let at_lower = self.belongs_to_lower_bound(is_coarser, line)?;
        let mut points = Vec::new();
        for (index, entry) in sized().enumerate() {
            let size = match (entry.place, entry.bounds()) {
                (Place::Sieve(size), _) => Some(size),
                (_, (lower, _)) if at_lower => lower,
                (_, (lower, upper)) => {
                    let below = entry.share.filter(|_| index == 0 && !is_coarser).map(|own| {
                        passing(entry) - own / if entry.basis == Basis::Share { 1.0 } else { whole }
                    });
                    let start = lower
                        .filter(|&lower| lower > 0.0)
                        .zip(below.filter(|below| below.abs() <= ROUNDING));
                    points.extend(start.map(|(lower, _)| (entry.line, lower, 0.0)));
                    upper
                }
            };
            points.extend(
                size.filter(|&size| size > 0.0).map(|size| (entry.line, size, passing(entry))),
            );
        }
        Ok((points, basis))
    }

    /// What passes a class is, as a rule, what passes its upper bound. Some sizers count up to the
    /// lower one, which shows in the classes' own shares.
    fn belongs_to_lower_bound(&self, is_coarser: bool, line: usize) -> Result<bool> {
        let misfit = |own: usize| -> Option<f64> {
            let steps = self.entries.windows(2).map(|pair| {
                Some(((pair[1].amount - pair[0].amount).abs() - pair[own].share?).abs())
            });
            steps.sum()
        };
        let only_lower =
            self.entries.iter().all(|entry| matches!(entry.place, Place::Class(_, None)));
        match (misfit(0), misfit(1)) {
            (Some(lower), Some(upper)) if lower < 0.5 * upper => Ok(true),
            (Some(lower), Some(upper)) if upper < 0.5 * lower && !only_lower => Ok(false),
            _ if is_coarser => Ok(self.entries.iter().any(|entry| entry.bounds().0.is_some())),
            _ if only_lower && !self.entries.is_empty() => Err(Error::at_line(
                line,
                "the classes have no upper bounds: if the passing is that of the lower ones, give the columns \"size passing\"",
            )),
            _ => Ok(false),
        }
    }
}

fn is_same(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUND_OFF * a
}

fn twice(line: usize, size: f64) -> Error {
    Error::at_line(line, format!("the size {size:?} m is there twice"))
}

/// The points in order, without round-off, or the line of the first that cannot be.
fn checked(mut points: Vec<Point>) -> Result<Vec<(f64, f64)>> {
    points.arrange_by(|a, b| a.1.total_cmp(&b.1));
    let mut checked: Vec<(f64, f64)> = Vec::new();
    for (line, size, passing) in points {
        on_line(line, positive("the size", size))?;
        let mut passing = match passing {
            _ if (-ROUNDING..=1e-15).contains(&passing) => 0.0,
            _ if (1.0 - 1e-15..=1.0 + ROUNDING).contains(&passing) => 1.0,
            _ => on_line(line, within("the fraction passing", passing, 0.0, 1.0))?,
        };
        if let Some(&(finer_size, finer_passing)) = checked.last() {
            if size == finer_size {
                return Err(twice(line, size));
            }
            if passing < finer_passing - ROUND_OFF {
                let cause = format!(
                    "less passes {size:?} m than {finer_size:?} m: is this column the mass retained?"
                );
                return Err(Error::at_line(line, cause));
            }
            passing = passing.max(finer_passing);
        }
        checked.push((size, passing));
    }
    Ok(checked)
}
