//! Numbers in files that may be text or binary, as PLY and VTK files are.

use super::text::{parse_float, quoted};
use crate::{Error, Result};

/// A type of number, with its size in bytes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    /// The type of this name in PLY, or in either of VTK's formats.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let name = name.strip_prefix("vtktype").unwrap_or(&name);
        let unsigned = ["unsigned_", "u"].iter().find_map(|mark| name.strip_prefix(mark));
        let size = match unsigned.unwrap_or(name) {
            "float" | "float32" => return Some(Self::Float(4)),
            "double" | "float64" => return Some(Self::Float(8)),
            "char" | "signed_char" | "int8" => 1,
            "short" | "int16" => 2,
            // The legacy format writes an id in 32 bits.
            "int" | "int32" | "vtkidtype" => 4,
            "long" | "int64" => 8,
            _ => return None,
        };
        Some(if unsigned.is_some() { Self::Unsigned(size) } else { Self::Signed(size) })
    }

    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// The number in `bytes`, which are as many as its size.
    pub fn read(self, bytes: &[u8], is_big_endian: bool) -> f64 {
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if is_big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rev().fold(0, push)
        };
        match self {
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
            Self::Unsigned(_) => bits as f64,
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Text,
    BigEndian,
    LittleEndian,
}

/// A place in a file whose keywords are text, and whose numbers are in `form`.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    /// Where the last thing that was read began.
    start: usize,
    pub form: Form,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let at = if bytes.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        Self { bytes, at, start: at, form: Form::Text }
    }

    /// An error about the last thing that was read.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        match self.form {
            Form::Text => Error::at_line(line_at(self.bytes, self.start), cause),
            _ => Error::at_offset(self.start as u64, cause),
        }
    }

    pub fn remaining(&self) -> usize {
        self.bytes.len() - self.at
    }

    /// The rest of the line, unless the file has ended.
    pub fn line(&mut self) -> Option<String> {
        let rest = self.bytes.get(self.at..).filter(|rest| !rest.is_empty())?;
        let end = rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len());
        let ending = [&b"\r\r\n"[..], b"\r\n"]
            .iter()
            .find(|ending| rest[end..].starts_with(ending))
            .map_or(1, |ending| ending.len());
        (self.start, self.at) = (self.at, self.bytes.len().min(self.at + end + ending));
        Some(String::from_utf8_lossy(&rest[..end]).into())
    }

    /// The next line that is not blank.
    pub fn statement(&mut self) -> Option<String> {
        self.skip_space();
        self.line()
    }

    pub fn is_at_end(&mut self) -> bool {
        self.skip_space();
        self.start = self.at;
        self.remaining() == 0
    }

    fn skip_space(&mut self) {
        self.at += self.bytes[self.at..]
            .iter()
            .take_while(|byte| byte.is_ascii_whitespace() || **byte == 0x1a)
            .count();
    }

    pub fn number(&mut self, kind: Scalar) -> Result<f64> {
        if self.form == Form::Text {
            self.skip_space();
        }
        let rest = &self.bytes[self.at..];
        let size = match self.form {
            Form::Text => {
                rest.iter().take_while(|byte| !byte.is_ascii_whitespace() && **byte != 0x1a).count()
            }
            _ => kind.size(),
        };
        let bytes = rest
            .get(..size)
            .filter(|_| size > 0)
            .ok_or_else(|| self.error("the file is cut short"))?;
        (self.start, self.at) = (self.at, self.at + size);
        if self.form != Form::Text {
            return Ok(kind.read(bytes, self.form == Form::BigEndian));
        }
        let word = String::from_utf8_lossy(bytes);
        parse_float(&word)
            .ok_or_else(|| self.error(format!("{} stands where a number should", quoted(&word))))
    }

    /// Reads `count` numbers. Nothing is allocated for those that the file does not hold.
    pub fn numbers(&mut self, kind: Scalar, count: usize) -> Result<Vec<f64>> {
        (0..count).map(|_| self.number(kind)).collect()
    }

    /// The count in `word`. Each thing that it counts takes a byte at least.
    pub fn count(&self, word: &str) -> Result<usize> {
        match word.parse::<usize>() {
            Ok(count) if count <= self.bytes.len() => Ok(count),
            Ok(_) => Err(self.error(format!("the file is too short for the count {word}"))),
            Err(_) => Err(self.error(format!("{} stands where a count should", quoted(word)))),
        }
    }

    pub fn scalar(&self, name: &str) -> Result<Scalar> {
        Scalar::named(name)
            .ok_or_else(|| self.error(format!("not supported: the type {}", quoted(name))))
    }
}

/// The number of the line that holds a byte.
pub(super) fn line_at(bytes: &[u8], offset: usize) -> usize {
    let count = |ending: u8| bytes[..offset].iter().filter(|&&byte| byte == ending).count();
    1 + Some(count(b'\n')).filter(|&lines| lines > 0).unwrap_or_else(|| count(b'\r'))
}
