//! The columns that a table of spheres may have, and their names.

use super::heading::{readings, squeezed};
use super::number::is_value;
use super::schema::{Column, Field, Meaning, Schema, has, keep_best};
use super::units::Quantity::{Count, Density, Length, Speed, Spin, Text};
use crate::io::text::quoted;

pub(super) const POSITION: usize = 0;
pub(super) const RADIUS: usize = 3;
pub(super) const DIAMETER: usize = 4;
pub(super) const ID: usize = 5;
pub(super) const TYPE: usize = 6;
pub(super) const DENSITY: usize = 7;
pub(super) const VELOCITY: usize = 8;
pub(super) const SPIN: usize = 11;
// Only programs write the rest.
pub(super) const TYPE_NAME: usize = 14;
pub(super) const IMAGE: usize = 15;
pub(super) const UNWRAPPED: usize = 18;
pub(super) const SCALED: usize = 21;
pub(super) const SCALED_UNWRAPPED: usize = 24;

#[rustfmt::skip]
pub(super) const FIELDS: [Field; 27] = [
    Field::new(Length, "x"), Field::new(Length, "y"), Field::new(Length, "z"),
    Field::new(Length, "radius"), Field::new(Length, "diameter"),
    Field::new(Count, "id"), Field::new(Text, "type"), Field::new(Density, "density"),
    Field::new(Speed, "vx"), Field::new(Speed, "vy"), Field::new(Speed, "vz"),
    Field::new(Spin, "wx"), Field::new(Spin, "wy"), Field::new(Spin, "wz"),
    Field::new(Text, "type name"),
    Field::new(Count, "ix"), Field::new(Count, "iy"), Field::new(Count, "iz"),
    Field::new(Length, "xu"), Field::new(Length, "yu"), Field::new(Length, "zu"),
    Field::new(Count, "xs"), Field::new(Count, "ys"), Field::new(Count, "zs"),
    Field::new(Count, "xsu"), Field::new(Count, "ysu"), Field::new(Count, "zsu"),
];

pub(super) const PARTICLES: Schema = Schema {
    fields: &FIELDS,
    recognize: |name, _| recognize(name),
    choose: |columns, headings| choose(columns, headings, true),
    is_value,
    default_columns: "x y z r",
    is_grading: false,
};

/// For a caller who gives the radius.
pub(super) const POINTS: Schema = Schema {
    choose: |columns, headings| choose(columns, headings, false),
    default_columns: "x y z",
    ..PARTICLES
};

pub(super) const CLUMP: Schema = Schema {
    choose: |columns, headings| {
        let headings: Vec<_> = headings.iter().map(|heading| without_motion(heading)).collect();
        columns.retain(|column| column.field < ID);
        choose(columns, &headings, true)
    },
    ..PARTICLES
};

/// Dumps, XYZ and VTK files. Whether they need a radius is checked later.
pub(super) const LISTED: Schema = Schema { recognize: |name, _| recognize_listed(name), ..POINTS };

/// For each vector, the names that go before or after an axis, and those that count only if no
/// other column has one of the first.
const VECTORS: [(usize, &str, &str); 3] = [
    (
        POSITION,
        "pos position center centre coord coordinate c p points",
        "positions coords coordinates centroid location loc point",
    ),
    (VELOCITY, "v vel velocity", "velo velocities linearvelocity translationalvelocity speed u"),
    (
        SPIN,
        "w ω omega spin angularvelocity",
        "angvel angularvel angularspeed rotationalvelocity omg",
    ),
];

/// The columns that this crate writes first, in text and in VTK. Users name those that follow.
const OWN: [&str; 2] = [
    "id type x y z radius mass vx vy vz omegax omegay omegaz fx fy fz tqx tqy tqz",
    "x y z id material radius mass velocity:0 velocity:1 velocity:2 spin:0 spin:1 spin:2",
];

fn lists(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

fn plain(name: &str) -> String {
    let name = name.replace(['<', '>', '+', '#'], "");
    let prefix = ["particle", "grain", "sphere"].iter().find_map(|word| name.strip_prefix(word));
    prefix.unwrap_or(&name).to_owned()
}

fn vector(name: &str) -> Option<Meaning> {
    VECTORS.iter().find_map(|&(field, usual, rare)| {
        [usual, rare].iter().position(|list| lists(list, name)).map(|rank| (field, rank as u8))
    })
}

/// Whether the heading names a whole vector, as `Position (mm)` does.
pub(super) fn is_vector(heading: &str) -> bool {
    readings(heading)
        .iter()
        .any(|reading| reading.name.len() > 2 && vector(&plain(&reading.name)).is_some())
}

/// The rank of a spin with no axis, which only a flat table can have.
const IN_A_PLANE: u8 = 9;
/// The rank of a component that is numbered, from 0 or from 1, and not named.
const NUMBERED: u8 = 10;

fn recognize(name: &str) -> Option<Meaning> {
    let name = &*plain(name);
    let scalars = [
        (RADIUS, "radius r rad radii", "equivalentradius"),
        (DIAMETER, "diameter d dia diam", "equivalentdiameter equivdiameter eqdiameter"),
        (ID, "id identifier", ""),
        (TYPE, "type typeid", "typename"),
        (DENSITY, "density rho ρ", "dens massdensity soliddensity"),
    ];
    for (field, usual, rare) in scalars {
        if let Some(rank) =
            [usual, rare].iter().position(|list| !name.is_empty() && lists(list, name))
        {
            return Some((field, rank as u8));
        }
    }
    if name.len() > 1 && vector(name).is_some_and(|(field, _)| field == SPIN) {
        return Some((SPIN + 2, IN_A_PLANE));
    }
    for (axis, letter) in ['x', 'y', 'z'].into_iter().enumerate() {
        let before = name.strip_prefix(letter).map(|rest| (rest, u8::from(rest.len() < 3)));
        // `ux` is as often a displacement, and `xu` is a position.
        for (rest, doubt) in
            name.strip_suffix(letter).map(|rest| (rest, 0)).into_iter().chain(before)
        {
            let meaning = if rest.is_empty() {
                Some((POSITION, 0))
            } else {
                vector(rest).filter(|_| rest != "u")
            };
            if let Some((field, rank)) =
                meaning.filter(|&(field, _)| doubt == 0 || field == POSITION)
            {
                return Some((field + axis, rank + doubt));
            }
        }
    }
    let stem = name.strip_suffix(['0', '1', '2', '3'])?;
    let (field, _) = vector(stem).filter(|&(field, _)| field != POSITION || stem.len() > 1)?;
    Some((field, NUMBERED + name.as_bytes()[stem.len()] - b'0'))
}

fn recognize_listed(name: &str) -> Option<Meaning> {
    match name {
        "typelabel" => Some((TYPE_NAME, 0)),
        "element" | "species" => Some((TYPE_NAME, 1)),
        "material" => Some((TYPE, 1)),
        _ => match FIELDS[IMAGE..].iter().position(|field| field.name == name) {
            Some(place) => Some((IMAGE + place, 0)),
            None => recognize(name),
        },
    }
}

/// Gives `v:0` to `v:2`, or `v[1]` to `v[3]`, their axes. A stray `v0` is no component.
fn name_axes(columns: &mut Vec<Column>) {
    for (field, ..) in VECTORS {
        let is_numbered = |column: &Column| column.field == field && column.rank >= NUMBERED;
        let has = |digit: u8| {
            columns.iter().any(|column| is_numbered(column) && column.rank == NUMBERED + digit)
        };
        let first = [0, 1]
            .into_iter()
            .find(|&first| has(first) && has(first + 1) && (first == 0 || has(3)));
        columns.retain_mut(|column| {
            if !is_numbered(column) {
                return true;
            }
            let axis = first.and_then(|first| (column.rank - NUMBERED).checked_sub(first));
            axis.filter(|&axis| axis < 3)
                .map(|axis| (column.field, column.rank) = (field + usize::from(axis), 2))
                .is_some()
        });
    }
}

/// The column that a heading resembles, as `vx_knots`, `lin_vel_x` or `Density of solid` do.
fn lookalike(heading: &str) -> Option<usize> {
    let field = |text: &str| {
        recognize(&squeezed(text)).filter(|&(_, rank)| rank < IN_A_PLANE).map(|(field, _)| field)
    };
    let cuts = || heading.char_indices().take(40).map(|(at, _)| at).skip(1);
    let is_gap = |&at: &usize| !heading[at..].starts_with(char::is_alphanumeric);
    let is_motion = |field: &usize| *field >= VELOCITY;
    let is_seam = |&at: &usize| !heading[at..].starts_with(char::is_lowercase);
    let start = cuts().filter(is_gap).filter_map(|at| field(&heading[..at])).max();
    start
        .or_else(|| cuts().filter(is_seam).filter_map(|at| field(&heading[..at])).find(is_motion))
        .or_else(|| cuts().filter(is_gap).filter_map(|at| field(&heading[at..])).find(is_motion))
}

/// A clump has no use for a density or a velocity, however it is spelled.
fn without_motion(heading: &str) -> String {
    if lookalike(heading).is_some_and(|field| field >= ID) || lists("u ux", &squeezed(heading)) {
        "_".into()
    } else {
        heading.into()
    }
}

pub(super) fn is_own(headings: &[String]) -> Option<usize> {
    OWN.iter().find_map(|own| {
        let count = own.split(' ').count();
        headings.get(..count).is_some_and(|first| own.split(' ').eq(first)).then_some(count)
    })
}

fn choose(columns: &mut Vec<Column>, headings: &[String], needs_size: bool) -> Result<(), String> {
    if let Some(count) = is_own(headings) {
        let is_density = |column: &Column| {
            column.field == DENSITY
                && column.rank == 0
                && column.unit.as_deref().is_none_or(|unit| Density.factor(unit).is_some())
        };
        let density =
            columns.iter().find(|column| is_density(column)).map(|column| column.position);
        columns.retain(|column| column.position < count || Some(column.position) == density);
        name_axes(columns);
        return Ok(());
    }
    name_axes(columns);
    // Of `d` and `d (mm)`, the one that says more is read.
    let name = |column: &Column| {
        let readings = readings(&headings[column.position]);
        readings.into_iter().find(|reading| reading.unit == column.unit).map(|reading| reading.name)
    };
    let with_unit: Vec<_> =
        columns.iter().filter(|column| column.unit.is_some()).filter_map(name).take(64).collect();
    columns.retain(|column| {
        column.unit.is_some() || !name(column).is_some_and(|name| with_unit.contains(&name))
    });
    let named: Vec<usize> = columns.iter().map(|column| column.position).collect();
    keep_best(columns);
    let forms = [POSITION, UNWRAPPED, SCALED, SCALED_UNWRAPPED];
    let form = forms.into_iter().find(|&form| has(columns, form)).unwrap_or(POSITION);
    columns.retain(|column| {
        !forms.iter().any(|&other| other != form && (other..other + 3).contains(&column.field))
    });
    if let Some(axis) = (0..2).find(|axis| !has(columns, form + axis)) {
        return Err(format!("names no {}", FIELDS[axis].name));
    }
    if needs_size && !has(columns, RADIUS) && !has(columns, DIAMETER) {
        return Err("names no radius or diameter".into());
    }
    let is_flat = !has(columns, form + 2);
    columns.retain(|column| is_flat || column.rank != IN_A_PLANE);
    let has_heading = |name: &str| headings.iter().any(|heading| squeezed(heading) == name);
    for names in [["u", "v", "w"], ["ux", "uy", "uz"]] {
        if names.iter().all(|name| has_heading(name)) && !has(columns, VELOCITY) {
            return Err(format!("names no vx, though {} may be it", quoted(names[0])));
        }
    }
    let after_y =
        columns.iter().find(|column| column.field == form + 1).map(|column| column.position + 1);
    for (position, heading) in headings
        .iter()
        .enumerate()
        .filter(|(at, heading)| named.binary_search(at).is_err() && *heading != "_")
    {
        let name = readings(heading)
            .into_iter()
            .map(|reading| reading.name)
            .min_by_key(String::len)
            .unwrap_or_default();
        let may_be_z = lists("h height depth elevation altitude", &name)
            || Some(position) == after_y
                && !lists("m mass angle theta phi θ φ material name color colour note", &name);
        let field = if is_flat && may_be_z { Some(POSITION + 2) } else { lookalike(heading) };
        let is_missed = |&field: &usize| {
            field == POSITION + 2 && is_flat || field >= DENSITY && !has(columns, field)
        };
        if let Some(field) = field.filter(is_missed) {
            return Err(format!(
                "names no {}, though {} may be it",
                FIELDS[field].name,
                quoted(heading)
            ));
        }
    }
    Ok(())
}
