//! Units that a title, a comment or a footer states.

use super::number::is_value;
use super::units::Quantity;

/// A unit in a line of text.
#[derive(Clone)]
pub(super) struct Note {
    pub line: usize,
    pub quantity: Quantity,
    pub unit: String,
    /// One unit in SI, if it is said of the whole table. `radius in mm` is not.
    pub factor: Option<f64>,
    pub is_si: bool,
}

/// Words that make a unit that of every length.
const GENERAL: &str = "all unit units length lengths dimension dimensions distances values \
    everything measurements einheit einheiten maße längen unité unités unidades";
const SIZES: &str =
    "size sizes sieve sieves opening openings aperture apertures diameter diameters";
const LINKS: &str = "in are is given of expressed en";
/// Units that are also words, or stand for other things.
const DOUBTFUL: &str = "m in um nm ft ms mms meter metre meters metres";

fn lists(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

/// The units that the text states. One that goes with a number, as in `5 mm beads`, is no statement.
pub(super) fn notes(line: usize, text: &str, is_grading: bool) -> Vec<Note> {
    const LONGEST: usize = 2000;
    let text: String = text.chars().take(LONGEST).flat_map(char::to_lowercase).collect();
    let text = text.replace("hh:mm", "").replace(['(', '['], " ( ");
    let words = text.split(|c: char| c.is_whitespace() || ",;|:=)]\"#_".contains(c));
    let words: Vec<&str> =
        words.map(|word| word.trim_end_matches('.')).filter(|word| !word.is_empty()).collect();
    let mut notes = Vec::new();
    for (at, &word) in words.iter().enumerate() {
        let mut add = |quantity, factor: Option<f64>, is_si| {
            notes.push(Note { line, quantity, unit: word.into(), factor, is_si });
        };
        if word == "cgs" {
            add(Quantity::Length, None, false);
        }
        let kinds = [Quantity::Length, Quantity::Speed, Quantity::Spin, Quantity::Density];
        let Some((quantity, factor)) =
            kinds.into_iter().find_map(|kind| Some((kind, kind.factor(word)?)))
        else {
            continue;
        };
        let before = words[..at].iter().rev().copied().filter(|&word| word != "(");
        let subject = before.clone().find(|word| !lists(LINKS, word));
        let is_general =
            subject.is_none_or(|word| lists(GENERAL, word) || is_grading && lists(SIZES, word));
        let previous = before.clone().next();
        let is_bracketed = at > 0 && words[at - 1] == "(";
        let is_marked = is_bracketed || previous == Some("in") || is_general && subject.is_some();
        let is_last = at + 1 == words.len();
        let is_scale = previous == Some("1")
            && words.iter().any(|word| ["unit", "units", "scale"].contains(word));
        let has_number = !is_bracketed
            && !is_scale
            && previous.is_some_and(|word| word.ends_with(|c: char| c.is_ascii_digit()))
            || (!is_general || subject.is_none() || is_bracketed && is_grading)
                && words.get(at + 1).is_some_and(|next| is_value(next));
        if !has_number && (is_marked || !lists(DOUBTFUL, word)) && (word != "in" || is_last) {
            let is_named = quantity != Quantity::Length
                && subject.is_some_and(|word| {
                    ["velocit", "spin", "densit"].iter().any(|name| word.starts_with(name))
                });
            add(quantity, (is_general || is_named).then_some(factor), factor == 1.0);
        }
    }
    notes
}
