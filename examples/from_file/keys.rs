//! Finding the key of a TOML file that an error is about.

use std::fmt::Display;
use std::ops::Range;

use grainfall::Error;
use toml::de::{DeTable, DeValue};

struct Entry {
    /// As in `inlets[0].rate`.
    path: String,
    key: Range<usize>,
    value: Range<usize>,
}

/// Every key of a file, each before those within it.
pub struct Keys<'a> {
    text: &'a str,
    entries: Vec<Entry>,
}

impl<'a> Keys<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut keys = Self { text, entries: Vec::new() };
        keys.add_table("", DeTable::parse_recoverable(text).0.get_ref());
        keys
    }

    fn add_table(&mut self, prefix: &str, table: &DeTable<'_>) {
        for (key, value) in table {
            self.add(format!("{prefix}{}", key.get_ref()), key.span(), value);
        }
    }

    fn add(&mut self, path: String, key: Range<usize>, value: &toml::Spanned<DeValue<'_>>) {
        self.entries.push(Entry { path: path.clone(), key, value: value.span() });
        match value.get_ref() {
            DeValue::Table(table) => self.add_table(&format!("{path}."), table),
            DeValue::Array(items) => {
                for (index, item) in items.iter().enumerate() {
                    self.add(format!("{path}[{index}]"), item.span(), item);
                }
            }
            _ => {}
        }
    }

    fn line(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    pub fn at(&self, path: &str, cause: impl Display) -> String {
        match self.entries.iter().find(|entry| entry.path == path) {
            Some(entry) => format!("`{path}` (line {}): {cause}", self.line(entry.key.start)),
            None => format!("`{path}`: {cause}"),
        }
    }

    /// For text that is not TOML, or does not have the form of a scene.
    pub fn malformed(&self, error: &toml::de::Error) -> String {
        let (start, cause) = (error.span().map_or(0, |span| span.start), error.message());
        let holds = |entry: &&Entry| entry.key.contains(&start) || entry.value.contains(&start);
        match self
            .entries
            .iter()
            .rfind(holds)
            .filter(|_| error.span().is_some_and(|it| !it.is_empty()))
        {
            Some(entry) => self.at(&entry.path, cause),
            None => format!("line {}: {cause}", self.line(start)),
        }
    }

    /// For what the library refused while it was given the part of the file at `path`.
    pub fn refused(&self, path: &str, error: &Error) -> String {
        let Error::InvalidValue { name, value, law, .. } = error else {
            return self.at(path, error);
        };
        // A law meets its settings only when a grain first needs it, so they lie elsewhere.
        let places = if law.is_some() { vec!["laws", "pairs", "materials"] } else { vec![path] };
        let has_value = |entry: &&Entry| {
            let number = self.text[entry.value.clone()].replace('_', "").parse::<f64>();
            number.is_ok_and(|number| number == *value || number.is_nan() && value.is_nan())
        };
        let said = format!("{name} {}", law.as_deref().unwrap_or_default()).to_lowercase();
        let likeness = |entry: &&Entry| {
            let words = entry.path.split(|it: char| !it.is_alphabetic());
            words.filter(|word| !word.is_empty() && said.contains(word)).count()
        };
        let near =
            self.entries.iter().filter(|it| places.iter().any(|place| it.path.starts_with(place)));
        self.at(
            near.filter(has_value).max_by_key(likeness).map_or(path, |entry| &entry.path),
            error,
        )
    }
}
