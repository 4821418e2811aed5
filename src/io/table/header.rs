//! Finds the header: up to four lines of words that name the columns of the rows below them.

use super::cells::{Record, Separator};
use super::grading::has_classes;
use super::layout::Layout;
use super::number::is_value;
use super::schema::{Column, Schema};
use super::sphere_names::is_vector;
use super::units::{Quantity, is_unit};

const MAX_LINES: usize = 4;
pub(super) const MAX_COLUMNS: usize = 4096;
/// How many rows show whether a header fits.
const SAMPLE: usize = 8;
/// How much text is searched for names, so that no file takes long.
const MAX_SEARCHED_BYTES: usize = 1 << 17;

/// The table's header. A sizer's table of classes counts before any summary above it.
pub(super) fn find(top: &[Record], schema: &'static Schema) -> Option<Layout> {
    let first = find_first(top, schema)?;
    if !schema.is_grading || has_classes(&first.columns) {
        return Some(first);
    }
    let below = &top[top.partition_point(|record| record.line < first.first_line)..];
    find_first(below, schema).filter(|second| has_classes(&second.columns)).or(Some(first))
}

/// The first header that has rows below it. Of comments, the nearest to the rows counts.
fn find_first(top: &[Record], schema: &'static Schema) -> Option<Layout> {
    let (mut found, mut searched) = (None::<Layout>, 0);
    for (start, record) in top.iter().enumerate() {
        if found.is_some() && !record.is_comment {
            break;
        }
        let is_done = |layout: &Layout| record.line < layout.first_line;
        if !is_words(record) || found.as_ref().is_some_and(is_done) {
            continue;
        }
        let more = top[start + 1..].iter().take(MAX_LINES - 1).take_while(|next| is_words(next));
        searched += record.text.len() + more.clone().map(|next| next.text.len()).sum::<usize>();
        if searched > MAX_SEARCHED_BYTES {
            break;
        }
        let ends = (start + 1..=start + 1 + more.count()).rev();
        let layout = Separator::ALL.into_iter().find_map(|separator| {
            ends.clone().find_map(|end| fit(&top[start..end], separator, &top[end..], schema))
        });
        if layout.is_some() && !record.is_comment {
            return layout;
        }
        found = layout.or(found);
    }
    found
}

/// Whether the line has a letter or a percent sign that is not part of a number.
fn is_words(record: &Record) -> bool {
    let is_word =
        |word: &str| word.contains(|c: char| c.is_alphabetic() || c == '%') && !is_value(word);
    record.text.split(|c: char| c.is_whitespace() || ",;|\"".contains(c)).any(is_word)
}

/// The headings on one line. Apart by spaces, `(mm)` joins the word before it and `%` the next.
pub(super) fn headings(text: &str, separator: Separator) -> Vec<String> {
    if separator.keeps_empty_cells() {
        return separator.split_all(text).into_iter().map(Into::into).collect();
    }
    let cells = separator.split(text);
    let are_units = cells.iter().all(|cell| is_unit_cell(cell));
    let mut headings: Vec<String> = Vec::new();
    for cell in cells {
        match headings.last_mut() {
            Some(last) if !are_units && (cell.starts_with(['(', '[']) || last == "%") => {
                last.extend([" ", cell]);
            }
            _ => headings.push(cell.into()),
        }
    }
    headings
}

fn is_unit_cell(cell: &str) -> bool {
    is_unit(cell.trim_matches(['(', ')', '[', ']']))
}

pub(super) fn width_of(headings: &[String]) -> usize {
    headings.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1)
}

/// The layout in which `lines` head the rows `below`, if they do.
fn fit(
    lines: &[Record],
    separator: Separator,
    below: &[Record],
    schema: &'static Schema,
) -> Option<Layout> {
    if matches!(separator, Separator::Mark(mark) if !lines[0].text.contains(mark)) {
        return None;
    }
    let is_row = |record: &&Record| {
        !record.is_comment || record.body().starts_with(|c: char| c.is_ascii_digit())
    };
    let mut rows: Vec<&Record> = below.iter().filter(is_row).take(SAMPLE).collect();
    if rows.iter().any(|row| !row.is_comment) {
        rows.retain(|row| !row.is_comment);
    }
    let forms = forms(&lines[0], separator, &rows);
    let mut best: Option<(usize, Layout)> = None;
    for form in &forms {
        let Some(stack) = Stack::new(form, lines, separator, schema) else { continue };
        let Some(named) =
            stack.columns(rows.first().map_or(0, |row| separator.split(&row.text).len()), schema)
        else {
            continue;
        };
        let others = [Separator::Space].into_iter().chain(Separator::ALL);
        for row_separator in [separator].into_iter().chain(others.filter(|&each| each != separator))
        {
            if row_separator != separator
                && matches!(row_separator, Separator::Mark(mark) if mark != '\t' && lines[0].text.contains(mark))
            {
                continue;
            }
            let cells: Vec<_> =
                rows.iter().map(|row| row_separator.split_row(&row.text, stack.width)).collect();
            let widths = cells.iter().filter(|row| row.iter().any(|cell| (schema.is_value)(cell)));
            let widths: Vec<usize> = widths.map(|row| row.len()).collect();
            let Some(&widest) = widths.iter().max() else { continue };
            // Where a cell could be lost or gained unseen, only the same width shows a fit.
            let is_as_wide =
                stack.width == if row_separator.keeps_empty_cells() { widest } else { widths[0] };
            let is_plain =
                forms.len() == 1 && row_separator == separator && separator.keeps_empty_cells();
            // `Size, mm` between commas makes one heading too many.
            let is_split = widest < stack.width && named.0.iter().any(|heading| is_unit(heading));
            if !is_as_wide && (!is_plain || is_split) {
                continue;
            }
            let (headings, columns) = named.clone();
            let values = |row: &[&str]| {
                let cells = columns.iter().filter_map(|column| row.get(column.position));
                cells.filter(|cell| (schema.is_value)(cell)).count()
            };
            // A grading may start with its pan, or with a heading such as "Gravel".
            let starts_well =
                cells.iter().take(1 + usize::from(schema.is_grading)).any(|row| values(row) > 0);
            let score = cells.iter().map(|row| values(row)).sum();
            if starts_well && best.as_ref().is_none_or(|(most, _)| score > *most) {
                let span = [lines[0].line, lines[lines.len() - 1].line];
                let layout = Layout::below_header(schema, span, headings, columns, row_separator);
                best = Some((score, layout));
            }
        }
    }
    best.map(|(_, layout)| layout)
}

/// The texts that a header's first line may stand for. In `# columns: x y z` the first words are no
/// columns, while in `#,x,y,z` the mark heads the rows' numbers. The rows' width decides.
fn forms<'a>(record: &'a Record, separator: Separator, rows: &[&Record]) -> Vec<&'a str> {
    let body = record.body();
    let mut forms = vec![body];
    if record.is_comment
        && separator == Separator::Mark('\t')
        && body.trim_start_matches(' ').starts_with('\t')
    {
        let count = |row: &&Record| separator.split(&row.text).first()?.parse::<u64>().ok();
        let counts: Option<Vec<u64>> = rows.iter().map(count).collect();
        let is_numbered = counts
            .is_some_and(|counts| counts.is_sorted_by(|a, b| b.checked_sub(*a) == Some(1)))
            && rows.iter().all(|row| row.text.ends_with('\t'))
            && !body.to_lowercase().contains("id");
        if !is_numbered {
            forms.push(body.trim_start());
        }
    }
    if separator == Separator::Space
        && let Some(rest) = body.trim_start().strip_prefix([';', '!', '*'])
    {
        forms.push(rest);
    }
    let label_end = body.find([':', '=']).filter(|&at| {
        let after = &body[at + 1..];
        separator.split(&body[..at]).len() <= if separator.keeps_empty_cells() { 1 } else { 4 }
            && (after.starts_with(char::is_whitespace)
                || record.is_comment && !body[..at].contains(','))
            && !after.starts_with(|c: char| c.is_ascii_digit())
    });
    if let Some(at) = label_end {
        let rest = body[at + 1..].trim_start();
        if separator.keeps_empty_cells()
            && separator.split(rest).len() == separator.split(body).len()
        {
            return vec![rest];
        }
        forms.push(rest);
    }
    forms
}

/// The lines of a header, cut into cells.
struct Stack {
    lines: Vec<Vec<String>>,
    width: usize,
}

impl Stack {
    fn new(first: &str, lines: &[Record], separator: Separator, schema: &Schema) -> Option<Self> {
        let texts = [first].into_iter().chain(lines[1..].iter().map(Record::body));
        let mut cells: Vec<_> = texts.map(|text| headings(text, separator)).collect();
        let filled = |line: &[String]| line.iter().filter(|cell| !cell.is_empty()).count();
        let width = cells.iter().map(|line| width_of(line)).max()?;
        if !(2..=MAX_COLUMNS).contains(&width) || filled(&cells[0]) == 1 && !cells[0][0].is_empty()
        {
            return None;
        }
        // A lone 1 is a unit only beside others.
        let has_numbers = |line: &Vec<String>| {
            let has_units = line.iter().any(|cell| cell != "1" && is_unit_cell(cell));
            line.iter()
                .flat_map(|cell| cell.split([',', ';', '|']))
                .any(|cell| is_value(cell) && !(cell == "1" && has_units))
        };
        if cells.len() > 1 && cells.iter().any(has_numbers) {
            return None;
        }
        let starts_with_length = schema
            .column(0, &cells[0][0])
            .is_some_and(|column| schema.quantity(&column) == Quantity::Length);
        for (line, record) in cells.iter_mut().zip(lines).skip(1) {
            let has_units = line.iter().any(|cell| is_unit_cell(cell));
            let is_aligned = separator.keeps_empty_cells()
                || line.len() == width
                || has_units && starts_with_length;
            let is_apart = record.follows_blank || record.is_comment != lines[0].is_comment;
            let units = line.iter().filter(|cell| is_unit_cell(cell)).count();
            if !is_aligned || is_apart && 2 * units < filled(line) {
                return None;
            }
            // In a row of units, one that is unknown must not be taken for a word and left out.
            for cell in line.iter_mut().filter(|_| has_units) {
                if !cell.is_empty() && !cell.contains(['(', '[']) {
                    *cell = format!("({cell})");
                }
            }
        }
        if !separator.keeps_empty_cells() && cells[0].len() != width {
            return None;
        }
        Some(Self { lines: cells, width })
    }

    /// What stands above a column, from the top. A merged cell heads all the columns below it.
    fn parts(&self, position: usize) -> Vec<(usize, &str)> {
        let mut parts = Vec::new();
        for (level, line) in self.lines.iter().enumerate().rev() {
            let own = line.get(position).filter(|cell| !cell.is_empty());
            let merged = || line.iter().take(position).rfind(|cell| !cell.is_empty());
            let is_merged = level == 0 && !parts.is_empty();
            let cell = if is_merged { own.or_else(merged) } else { own };
            parts.extend(cell.map(|cell| (level, cell.as_str())));
        }
        parts.reverse();
        parts
    }

    /// The headings and the columns to read, if the first line and the last both have a part in them.
    fn columns(&self, row_width: usize, schema: &Schema) -> Option<(Vec<String>, Vec<Column>)> {
        let joined = |parts: &[(usize, &str)]| {
            parts.iter().map(|(_, part)| *part).collect::<Vec<_>>().join(" ")
        };
        let (mut headings, mut columns, mut levels) = (Vec::new(), Vec::new(), Vec::new());
        for position in 0..self.width {
            let parts = self.parts(position);
            let named = (0..parts.len())
                .find_map(|from| Some((from, schema.column(position, &joined(&parts[from..]))?)));
            let Some((mut from, mut column)) = named else {
                headings.push(joined(&parts));
                continue;
            };
            while column.unit.is_none() && from > 0 {
                let Some(unit) = schema.unit_in(parts[from - 1].1, column.field) else { break };
                (column.unit, from) = (Some(unit), from - 1);
            }
            levels.push((position, parts[from].0, parts[parts.len() - 1].0));
            headings.push(joined(&parts[from..]));
            columns.push(column);
        }
        if let [line] = &self.lines[..]
            && spread_vectors(&mut headings, line.len().min(row_width))
        {
            columns = schema.columns(&headings);
        }
        (schema.choose)(&mut columns, &headings).ok()?;
        levels.retain(|(position, ..)| columns.iter().any(|column| column.position == *position));
        let is_whole = self.lines.len() == 1
            || levels.iter().any(|level| level.1 == 0)
                && levels.iter().any(|level| level.2 + 1 == self.lines.len());
        is_whole.then_some((headings, columns))
    }
}

/// Turns `Position,,` into a heading for each axis, and says whether there was any such.
fn spread_vectors(headings: &mut Vec<String>, width: usize) -> bool {
    let mut is_spread = false;
    for at in 0..width.saturating_sub(2).min(headings.len()) {
        let is_merged = headings.iter().skip(at + 1).take(2).all(String::is_empty);
        if is_merged && is_vector(&headings[at]) {
            headings.resize(headings.len().max(at + 3), String::new());
            let name = headings[at].clone();
            for (heading, axis) in headings[at..].iter_mut().zip(["x", "y", "z"]) {
                *heading = format!("{axis} {name}");
            }
            is_spread = true;
        }
    }
    is_spread
}
