//! Tables in Excel workbooks. They are a program of their own, since they need the `xlsx` feature.

use std::io::{Cursor, Write};

use grainfall::io::{self, ParticleRecord, TableOptions};
use grainfall::{Error, Location};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use zip::write::SimpleFileOptions;

const GRADING: &str =
    "Sand 3\n\n|Sieve|Opening (mm)|Passing\n|#10|2|1%\n|#18|1.125|0.375%\n|#35|0.5|0%";
const GRAINS: &str = "x|y|z|r\n1|-2|0.5|0.25";

/// A sheet of cells apart by bars. A number with `%` is one that is shown as a percentage.
fn sheet(table: &str) -> String {
    let cell = |row: usize, (column, text): (char, &str)| match text.trim_end_matches('%') {
        "" => String::new(),
        "#N/A" => format!(r#"<c r="{column}{row}" t="e"><v>#N/A</v></c>"#),
        number if number.parse::<f64>().is_ok() => {
            format!(r#"<c r="{column}{row}" s="{}"><v>{number}</v></c>"#, u8::from(number != text))
        }
        _ => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |(row, line): (usize, &str)| {
        let cells: String = ('A'..).zip(line.split('|')).map(|each| cell(row, each)).collect();
        format!(r#"<row r="{row}">{cells}</row>"#)
    };
    format!(
        "<worksheet><sheetData>{}</sheetData></worksheet>",
        (1..).zip(table.lines()).map(row).collect::<String>()
    )
}

/// The parts of a workbook whose sheets are named `s0`, `s1` and so on.
fn parts(sheets: &[String]) -> Vec<(String, String)> {
    let each = |entry: &dyn Fn(usize) -> String| (0..sheets.len()).map(entry).collect::<String>();
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let names = each(&|k| format!(r#"<sheet name="s{k}" sheetId="{}" r:id="r{k}"/>"#, k + 1));
    let links = each(&|k| {
        format!(
            r#"<Relationship Id="r{k}" Type="{kinds}/worksheet" Target="worksheets/s{k}.xml"/>"#
        )
    });
    let fixed = [
        (
            "_rels/.rels",
            format!(
                r#"<Relationships><Relationship Id="b" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
            ),
        ),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{kinds}"><sheets>{names}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="10"/></cellXfs></styleSheet>"#
                .into(),
        ),
    ];
    let sheets = sheets
        .iter()
        .enumerate()
        .map(|(k, text)| (format!("xl/worksheets/s{k}.xml"), text.clone()));
    fixed.into_iter().map(|(name, text)| (name.into(), text)).chain(sheets).collect()
}

fn archive(parts: &[(String, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn workbook(tables: &[&str]) -> Vec<u8> {
    archive(&parts(&tables.iter().map(|table| sheet(table)).collect::<Vec<_>>()))
}

#[test]
fn each_reader_finds_its_sheet() {
    let (file, options) = (workbook(&["Notes", GRAINS, GRADING, ""]), TableOptions::new());
    let (curve, report) = io::explain_sieve_curve(&file[..], &options).unwrap();
    assert_eq!(curve.points(), [(0.0005, 0.0), (0.001125, 0.375), (0.002, 1.0)]);
    assert_eq!((report.format(), report.header_line()), ("sheet \"s2\"", Some(3)));
    let grain = ParticleRecord::new(1, [1.0, -2.0, 0.5], 0.25);
    assert_eq!(io::read_particles(&file[..], &options).unwrap(), [grain]);
}

#[test]
fn one_of_two_tables_must_be_named() {
    let file = workbook(&[GRAINS, &GRAINS.replace("0.25", "3")]);
    let read = |options| io::read_particles(&file[..], &options);
    assert!(read(TableOptions::new()).unwrap_err().to_string().contains(r#""s0", "s1""#));
    assert_eq!(read(TableOptions::new().sheet("s1")).unwrap()[0].radius, 3.0);
    assert!(read(TableOptions::new().sheet("s7")).is_err());
}

#[test]
fn an_error_in_a_cell_is_named_with_its_row() {
    let file = workbook(&[&format!("{GRAINS}\n\n#N/A|1|1|1")]);
    let result = io::read_particles(&file[..], &TableOptions::new());
    assert!(matches!(result, Err(Error::Parse { location: Location::Line(4), .. })), "{result:?}");
}

#[test]
fn a_small_workbook_cannot_take_much_memory() {
    let far_cells: String =
        (1..5000).map(|row| format!(r#"<row><c r="XFD{row}"><v>1</v></c></row>"#)).collect();
    for content in [" ".repeat(70 << 20), far_cells] {
        let file =
            archive(&parts(&[format!("<worksheet><sheetData>{content}</sheetData></worksheet>")]));
        let result = io::read_particles(&file[..], &TableOptions::new());
        assert!(matches!(result, Err(Error::TooLarge { .. })), "{result:?}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn damage_never_panics(
        part: Index,
        at: Index,
        removed in 0..4_usize,
        splice in select(&["", "<", "\"", "0", "-", "ZZZZZZZZ", "99999999999", "&", "1e999"][..]),
        flipped in prop::option::of(any::<(Index, u8)>()),
    ) {
        let mut parts = parts(&[sheet(GRADING)]);
        let text = &mut part.get_mut(&mut parts).1;
        let at = at.index(text.len());
        text.replace_range(at..text.len().min(at + removed), splice);
        let mut file = archive(&parts);
        flipped.inspect(|(at, byte)| *at.get_mut(&mut file) ^= byte);
        if let Ok(curve) = io::read_sieve_curve(&file[..], &TableOptions::new()) {
            prop_assert!(curve.points().is_sorted());
        }
    }
}
