//! The columns that a grading may have. A heading is read word by word, so that `Cumulative % retained`
//! and `Retained, cum. (%)` are the same.

use super::sizes::is_size;
use crate::io::table::number::is_value;
use crate::io::table::schema::{Column, Field, Meaning, Schema, has, keep_best};
use crate::io::table::units::Quantity::{Amount, Count, Length};
use crate::io::table::units::{is_mass, length};

pub(super) const SIZE: usize = 0;
pub(super) const LOWER: usize = 1;
pub(super) const UPPER: usize = 2;
pub(super) const NUMBER: usize = 3;
pub(super) const PASSING: usize = 4;
pub(super) const COARSER: usize = 5;
/// Passing or coarser: the numbers show which.
pub(super) const CUMULATIVE: usize = 6;
pub(super) const RETAINED: usize = 7;
pub(super) const SHARE: usize = 8;
/// One bound of a class, or both in a cell.
const CLASS: usize = 9;
/// A heading that is only a unit of length.
const UNIT: usize = 10;

/// From this rank on, a name may as well be a word in a title.
pub(in crate::io::table) const VAGUE: u8 = 3;

/// Whether the columns give both bounds of each class, as those of a sizer's main table do.
pub(in crate::io::table) fn has_classes(columns: &[Column]) -> bool {
    has(columns, LOWER) && has(columns, UPPER)
}

pub(super) const GRADING: Schema = Schema {
    fields: &[
        Field::new(Length, "size"),
        Field::new(Length, "lower bound"),
        Field::new(Length, "upper bound"),
        Field::new(Count, "ASTM sieve number"),
        Field::new(Amount, "passing"),
        Field::new(Amount, "cumulative retained"),
        Field::new(Amount, "cumulative"),
        Field::new(Amount, "retained"),
        Field::new(Amount, "share of the class"),
        Field::new(Length, "size class"),
        Field::new(Length, "size"),
    ],
    recognize,
    choose,
    is_value: |cell| is_value(cell) || is_size(cell),
    default_columns: "size passing",
    is_grading: true,
};

bitflags::bitflags! {
    /// What a word says about its column.
    #[derive(Clone, Copy, PartialEq)]
    struct Says: u16 {
        const SIZE = 1;
        const SIEVE = 1 << 1;
        const NUMBER = 1 << 2;
        const CLASS = 1 << 3;
        const LOWER = 1 << 4;
        const UPPER = 1 << 5;
        const PASSING = 1 << 6;
        const RETAINED = 1 << 7;
        const COARSER = 1 << 8;
        const CUMULATIVE = 1 << 9;
        const SHARE = 1 << 10;
        const AMOUNT = 1 << 11;
        const ON = 1 << 12;
    }
}

#[rustfmt::skip]
const WORDS: [(Says, &[&str]); 14] = [
    (Says::SIZE, &["size", "sizes", "d", "dp", "dia", "diam", "diameter", "diameters", "opening",
        "openings", "aperture", "x", "xo", "xcmin", "xarea", "esd", "korngröße", "korngrösse",
        "korngroesse", "partikelgröße", "maschenweite", "siebweite", "durchmesser",
        "korndurchmesser", "tamaño", "diámetro", "abertura", "ouverture", "diamètre", "taille",
        "粒径", "粒子径", "размер"]),
    (Says::SIEVE, &["sieve", "sieves", "screen", "designation", "sieb", "tamis", "tamiz",
        "peneira"]),
    (Says::NUMBER, &["no", "number", "nr", "#", "mesh"]),
    (Says::CLASS, &["class", "classes", "range", "interval", "bin", "channel", "kornklasse",
        "klasse"]),
    (Says::LOWER, &["lower", "low", "lo", "start", "from", "min", "minimum", "von"]),
    (Says::UPPER, &["upper", "high", "hi", "end", "to", "max", "maximum", "bis"]),
    (Says::PASSING, &["passing", "pass", "passed", "finer", "under", "undersize", "below",
        "smaller", "less", "<", "q3", "durchgang", "siebdurchgang", "passant", "passante", "pasa",
        "quepasa", "tamisat"]),
    (Says::RETAINED, &["retained", "ret", "retention", "residue", "rückstand", "rueckstand",
        "siebrückstand", "refus", "retenido", "retido"]),
    (Says::COARSER, &["oversize", "over", "coarser", "above", "larger", "greater", ">"]),
    (Says::CUMULATIVE, &["cumulative", "cum", "cumul", "cdf", "cumulated", "accumulated", "total",
        "kumulativ", "summe", "cumulé", "acumulado"]),
    (Says::SHARE, &["share", "p3", "dq3", "q", "in", "chan", "frequency", "freq", "diff", "differential",
        "incremental", "anteil"]),
    (Says::AMOUNT, &["mass", "weight", "wt", "volume", "vol", "percent", "percentage", "pct",
        "masse"]),
    (Says::ON, &["on", "each", "through", "individual"]),
    (Says::empty(), &["particle", "grain", "soil", "sample", "of", "by", "than", "the",
        "fraction", "amount", "distribution", "nominal", "equivalent", "dry", "bound", "boundary",
        "limit", "edge", "astm", "us", "standard", "is", "test"]),
];

/// What the words of a name say together, if all are known.
fn meaning_of(name: &str) -> Option<Says> {
    // For each place in the name, what the words before it say.
    let mut reached = vec![None; name.len() + 1];
    reached[0] = Some(Says::empty());
    for start in 0..name.len() {
        let Some(before) = reached[start] else { continue };
        for (says, words) in WORDS {
            for word in words.iter().filter(|word| {
                word.as_bytes()[0] == name.as_bytes()[start] && name[start..].starts_with(**word)
            }) {
                reached[start + word.len()].get_or_insert(before | says);
            }
        }
    }
    reached[name.len()]
}

fn recognize(name: &str, unit: Option<&str>) -> Option<Meaning> {
    let says = meaning_of(name)?;
    let (in_length, is_metric) =
        unit.and_then(length).map_or((false, false), |unit| (true, unit != 0.0254));
    let place = Says::SIZE | Says::SIEVE | Says::NUMBER | Says::CLASS | Says::LOWER | Says::UPPER;
    if in_length && (says == Says::PASSING || says == Says::RETAINED) {
        // The sieve that a class passes, and the one that retains it.
        return Some((if says == Says::PASSING { UPPER } else { LOWER }, VAGUE));
    }
    if !in_length && (!place.contains(says) || says.is_empty()) {
        return amount(name, says, unit);
    }
    if !place.contains(says)
        || unit.is_some_and(|unit| !in_length && Amount.factor(unit).is_some() && unit != "-")
    {
        return None;
    }
    let names_size = says.contains(Says::SIZE) || name.ends_with("meshsize");
    let rank = match unit {
        _ if in_length => u8::from(!is_metric),
        Some(unknown) if unknown != "-" => VAGUE + 2,
        _ if names_size => 2,
        _ => VAGUE,
    };
    let field = match (says.contains(Says::LOWER), says.contains(Says::UPPER)) {
        (true, true) => CLASS,
        (true, false) => LOWER,
        (false, true) => UPPER,
        _ if says.is_empty() && name.is_empty() => UNIT,
        _ if says.contains(Says::NUMBER) && !in_length && !names_size => {
            let is_sieve =
                says.contains(Says::SIEVE) || name.contains("mesh") || name.contains("astm");
            return (is_sieve && !says.contains(Says::CLASS)).then_some((NUMBER, VAGUE));
        }
        _ if says.contains(Says::CLASS) => CLASS,
        _ => SIZE,
    };
    Some((field, rank))
}

fn amount(name: &str, says: Says, unit: Option<&str>) -> Option<Meaning> {
    let is_on_sieve = says.contains(Says::SIEVE) && !says.intersects(Says::ON | Says::PASSING);
    // By number, or for each mm of size, it is not a share of the mass.
    if says.intersects(Says::NUMBER | Says::LOWER | Says::UPPER)
        || is_on_sieve
        || says.contains(Says::SIZE)
            && !says.intersects(Says::PASSING | Says::COARSER | Says::CLASS)
            && !name.starts_with("dq3")
        || unit.is_some_and(|unit| unit.contains('/') && Amount.factor(unit).is_none())
    {
        return None;
    }
    let is_cumulative = says.contains(Says::CUMULATIVE);
    let field =
        match (says.contains(Says::PASSING), says.intersects(Says::RETAINED | Says::COARSER)) {
            (true, true) => return None,
            (true, false)
                if says.contains(Says::SHARE)
                    && name.contains("q3")
                    && !is_cumulative
                    && !name.ends_with("in") =>
            {
                SHARE
            }
            (true, false) => PASSING,
            (false, true) if is_cumulative || says.contains(Says::COARSER) => COARSER,
            (false, true) => RETAINED,
            _ if is_cumulative && !name.starts_with("total") => CUMULATIVE,
            _ if is_cumulative => return None,
            _ if says.intersects(Says::SHARE | Says::AMOUNT)
                || name.contains("fraction") && unit.is_some() =>
            {
                return Some((SHARE, VAGUE + u8::from(unit.is_none_or(is_mass))));
            }
            _ if name.ends_with("fraction") => return Some((CLASS, VAGUE)),
            _ => return None,
        };
    let is_weighed = unit.map_or(says.contains(Says::AMOUNT) && !name.contains("vol"), is_mass);
    Some((field, u8::from(is_weighed)))
}

fn choose(columns: &mut Vec<Column>, headings: &[String]) -> Result<(), String> {
    pair_bounds(columns, headings);
    let has_q3 = headings.iter().any(|heading| heading.starts_with("Q3"));
    for column in columns.iter_mut().filter(|column| (PASSING..=RETAINED).contains(&column.field)) {
        let heading = &headings[column.position];
        column.rank = match column.unit.as_deref() {
            // Beside `Q3`, `q3` is the density of the distribution.
            _ if has_q3 && heading.starts_with("q3") => 2,
            Some(unit) if is_mass(unit) || Amount.factor(unit).is_none() => 2,
            Some(_) => 0,
            None => 1,
        };
    }
    keep_best(columns);
    let rank =
        |field| columns.iter().find(|column| column.field == field).map(|column| column.rank);
    let bounds = rank(LOWER).zip(rank(UPPER)).map(|(lower, upper)| lower.max(upper));
    let places: &[usize] = match (rank(SIZE), bounds) {
        (size, Some(bounds)) if size.is_none_or(|size| bounds <= size || bounds < VAGUE) => {
            &[LOWER, UPPER]
        }
        (Some(size), _) if size <= VAGUE || !has(columns, NUMBER) => &[SIZE],
        _ if has(columns, NUMBER) => &[NUMBER],
        _ if has(columns, LOWER) || has(columns, UPPER) => &[LOWER, UPPER],
        _ => return Err("names no size".into()),
    };
    // A share is whole in itself, while a mass needs the sample's.
    let is_share = |field: &usize| rank(*field).is_some_and(|rank| rank < 2);
    let amount = [PASSING, COARSER, CUMULATIVE, RETAINED].into_iter().find(is_share);
    let amount = amount.or([RETAINED, COARSER, PASSING, CUMULATIVE, SHARE]
        .into_iter()
        .find(|&field| has(columns, field)));
    let amount = amount.ok_or("names no passing or retained")?;
    // The classes' shares show which bound a cumulative value belongs to.
    let needs_shares = places.len() == 2
        && amount < RETAINED
        && columns.iter().filter(|column| column.field == SHARE).count() == 1;
    let is_known = |column: &Column| {
        column.unit.as_deref().is_none_or(|unit| Amount.factor(unit).is_some() && !is_mass(unit))
    };
    columns.retain(|column| {
        places.contains(&column.field)
            || column.field == amount
            || column.field == SHARE && needs_shares && is_known(column)
    });
    Ok(())
}

/// Reads `Size class` over two columns as both bounds, and any other class or bare unit as a size.
fn pair_bounds(columns: &mut Vec<Column>, headings: &[String]) {
    let class = columns.iter().position(|column| column.field == CLASS);
    if let Some(first) = class {
        let position = columns[first].position + 1;
        let next = columns
            .get(first + 1)
            .filter(|next| next.position == position && matches!(next.field, UNIT | CLASS));
        if next.is_some() || headings.get(position).is_some_and(String::is_empty) {
            let second = next.and_then(|next| next.unit.clone());
            let units = [
                columns[first].unit.clone().or(second.clone()),
                second.or(columns[first].unit.clone()),
            ];
            let rank =
                if units[0].is_none() && columns[first].rank >= VAGUE { VAGUE + 1 } else { 0 };
            let bounds = [LOWER, UPPER].into_iter().zip(units).enumerate();
            let bounds = bounds.map(|(step, (field, unit))| Column {
                position: position - 1 + step,
                field,
                unit,
                rank,
            });
            columns.splice(first..=first + usize::from(next.is_some()), bounds);
        }
    }
    for column in columns.iter_mut() {
        if column.field == CLASS && column.unit.is_none() && column.rank >= VAGUE {
            column.rank = VAGUE + 1;
        }
        if matches!(column.field, CLASS | UNIT) {
            column.field = SIZE;
        }
    }
}
