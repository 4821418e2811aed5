//! Turns bytes into lines and numbers, for every text format.

use std::str::FromStr;

use encoding_rs::{Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use nalgebra::Vector3;

use super::binary::line_at;
use crate::{Error, Result};

pub(super) const ZIP_MARK: &[u8] = b"PK\x03\x04";

/// Decodes UTF-8, UTF-16 or a Windows code page. It takes the bytes, unless they are no text.
///
/// The code pages agree on digits and on every keyword but `µm`, by which two of them are known.
pub(super) fn decode(bytes: &mut Vec<u8>) -> Result<String> {
    refuse_archive(bytes)?;
    let (encoding, mark) = match bytes[..] {
        [1..=0xfd, 0, _, 0, ..] => (UTF_16LE, 0),
        [0, 1..=0xff, 0, _, ..] => (UTF_16BE, 0),
        _ => Encoding::for_bom(bytes).unwrap_or((UTF_8, 0)),
    };
    let zero_byte = |line| {
        Error::at_line(line, "a zero byte: this is not text in UTF-8, UTF-16 or a code page")
    };
    let text = if encoding == UTF_8 {
        if bytes.contains(&0) {
            return Err(zero_byte(line_at(
                bytes,
                bytes.iter().take_while(|&&byte| byte != 0).count(),
            )));
        }
        bytes.drain(..mark);
        String::from_utf8(std::mem::take(bytes))
            .unwrap_or_else(|error| from_code_page(error.into_bytes()))
    } else {
        let text = encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
        if let Some(index) = text.find('\0') {
            return Err(zero_byte(line_at(text.as_bytes(), index)));
        }
        *bytes = Vec::new();
        text
    };
    if !text.is_ascii() && text.contains(|c| narrowed(c) != c) {
        return Ok(text.chars().map(narrowed).collect());
    }
    Ok(text)
}

fn from_code_page(mut bytes: Vec<u8>) -> String {
    for (micrometers, encoding) in [(b"\x83\xcam", SHIFT_JIS), (b"\xa6\xccm", GBK)] {
        if bytes.windows(3).any(|window| window == micrometers) {
            return encoding.decode_without_bom_handling(&bytes).0.into_owned();
        }
    }
    // Decoded in place, from the end, since one stray byte should not cost a copy of a large file.
    let letters: [String; 256] = std::array::from_fn(|byte| {
        WINDOWS_1252.decode_without_bom_handling(&[byte as u8]).0.into()
    });
    let (count, mut end) =
        (bytes.len(), bytes.iter().map(|&byte| letters[usize::from(byte)].len()).sum::<usize>());
    bytes.reserve_exact(end - count);
    bytes.resize(end, 0);
    for at in (0..count).rev() {
        for &part in letters[usize::from(bytes[at])].as_bytes().iter().rev() {
            end -= 1;
            bytes[end] = part;
        }
    }
    String::from_utf8(bytes).expect("every byte was replaced by a whole letter")
}

/// The ASCII form of the full-width digits, signs and brackets that East Asian keyboards type.
pub(super) fn narrowed(c: char) -> char {
    match c {
        '０'..='９' | '．' | '－' | '＋' | '％' | '（' | '）' | '［' | '］' => {
            char::from((c as u32 - 0xfee0) as u8)
        }
        _ => c,
    }
}

/// Names the packed formats that are often passed in place of text.
pub(super) fn refuse_archive(bytes: &[u8]) -> Result<()> {
    let cause = match bytes {
        [0x1f, 0x8b, ..] => "this is gzip within gzip, or damaged: unpack it first",
        [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [0xfd, b'7', b'z', ..]
        | [b'B', b'Z', b'h', _, b'1', b'A', ..] => {
            "this file is compressed, but not with gzip: unpack it first"
        }
        _ if bytes.starts_with(ZIP_MARK) => {
            "this is a workbook or an archive: save it as text, or read a table from .xlsx with the xlsx feature"
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "this is an old or a locked workbook: save it as text or as .xlsx"
        }
        _ => return Ok(()),
    };
    Err(Error::at_offset(0, cause))
}

/// The lines with their numbers, from 1. A line ends with LF, CRLF or CR.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    // DOS ends a file with Ctrl-Z.
    let lines = text.trim_end_matches('\x1a').split_terminator('\n');
    let lines = lines.flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(lines.map(|line| line.trim_start_matches('\u{feff}')))
}

/// What comes before a `#` and what comes after it, both trimmed.
pub(super) fn split_comment(line: &str) -> (&str, &str) {
    let (content, comment) = line.split_once('#').unwrap_or((line, ""));
    (content.trim(), comment.trim())
}

/// A piece of the file, made short and printable for a message.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 48;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.chars().take(SHOWN).map(printable).collect();
    let rest = if text.chars().nth(SHOWN).is_some() { "..." } else { "" };
    format!("\"{start}{rest}\"")
}

/// A number with a decimal point. Takes the typographic minus and Fortran's `1D-3` too.
pub(super) fn parse_float(word: &str) -> Option<f64> {
    let respelled = || word.replace('\u{2212}', "-").replace(['d', 'D'], "e").parse().ok();
    word.parse().ok().or_else(respelled)
}

/// The finite number in `word`, which stands for `name` on `line`.
pub(super) fn number(line: usize, name: &str, word: &str) -> Result<f64> {
    parse_float(word)
        .filter(|value| value.is_finite())
        .ok_or_else(|| not_a_number(line, name, word))
}

pub(super) fn not_a_number(line: usize, name: &str, word: &str) -> Error {
    Error::at_line(line, format!("{name} is {}, but must be a finite number", quoted(word)))
}

/// The vector in the first three of `words`.
pub(super) fn vector<'a>(
    line: usize,
    name: &str,
    words: impl IntoIterator<Item = &'a str>,
) -> Result<Vector3<f64>> {
    let mut words = words.into_iter();
    let mut component = || match words.next() {
        Some(word) => number(line, name, word),
        None => Err(Error::at_line(line, format!("{name} is missing: three are needed"))),
    };
    Ok(Vector3::new(component()?, component()?, component()?))
}

/// The whole number in `word`, which stands for `name` on `line`.
pub(super) fn integer<T: FromStr>(line: usize, name: &str, word: &str) -> Result<T> {
    word.parse().map_err(|_| {
        let requirement =
            if word.parse::<i128>().is_ok() { "out of range" } else { "not a whole number" };
        Error::at_line(line, format!("{name} is {}, which is {requirement}", quoted(word)))
    })
}

/// Gives the line to an error about a value read from it.
pub(super) fn on_line<T>(line: usize, result: Result<T>) -> Result<T> {
    result.map_err(|error| Error::at_line(line, error.to_string()))
}
