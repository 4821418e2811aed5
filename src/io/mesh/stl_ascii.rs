//! ASCII STL: one or more solids, with keywords in any case.

use nalgebra::Vector3;

use super::{Triangle, no_triangles};
use crate::io::text::{self, number, quoted};
use crate::{Error, Result};

pub(super) fn parse(text: &str) -> Result<Vec<Triangle>> {
    let words = text::lines(text).flat_map(|(line, content)| {
        text::split_comment(content).0.split_whitespace().map(move |word| (line, word))
    });
    let mut words = Words { rest: words.peekable(), line: 1 };
    let mut triangles = Vec::new();
    while words.rest.peek().is_some() {
        words.expect("solid")?;
        words.skip_name();
        loop {
            let expected = "\"facet\" or \"endsolid\"";
            match words.next(expected)? {
                word if word.eq_ignore_ascii_case("facet") => triangles.push(words.facet()?),
                word if word.eq_ignore_ascii_case("endsolid") => break,
                word => return Err(words.unexpected(word, expected)),
            }
        }
        words.skip_name();
    }
    if triangles.is_empty() { Err(no_triangles(words.line)) } else { Ok(triangles) }
}

struct Words<I: Iterator> {
    rest: std::iter::Peekable<I>,
    /// The line of the last word taken.
    line: usize,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Words<I> {
    fn next(&mut self, expected: &str) -> Result<&'a str> {
        let cut_short = || format!("the file is cut short: {expected} should follow");
        let (line, word) =
            self.rest.next().ok_or_else(|| Error::at_line(self.line, cut_short()))?;
        self.line = line;
        Ok(word)
    }

    fn unexpected(&self, word: &str, expected: &str) -> Error {
        Error::at_line(self.line, format!("{} stands where {expected} should", quoted(word)))
    }

    fn expect(&mut self, keyword: &str) -> Result<()> {
        let word = self.next(keyword)?;
        if word.eq_ignore_ascii_case(keyword) {
            Ok(())
        } else {
            Err(self.unexpected(word, keyword))
        }
    }

    fn skip_name(&mut self) {
        while self.rest.next_if(|&(line, _)| line == self.line).is_some() {}
    }

    fn facet(&mut self) -> Result<Triangle> {
        // The normal is not read: exporters write "nan" or "1.#QNAN" for a sliver's.
        if self.rest.next_if(|(_, word)| word.eq_ignore_ascii_case("normal")).is_some() {
            for _ in 0..3 {
                self.rest.next_if(|(_, word)| !word.eq_ignore_ascii_case("outer"));
            }
        }
        self.expect("outer")?;
        self.expect("loop")?;
        let triangle = [self.vertex()?, self.vertex()?, self.vertex()?];
        self.expect("endloop")?;
        self.expect("endfacet")?;
        Ok(triangle)
    }

    fn vertex(&mut self) -> Result<Vector3<f64>> {
        self.expect("vertex")?;
        let mut coordinate = || {
            let word = self.next("a coordinate")?;
            number(self.line, "a coordinate", word)
        };
        Ok(Vector3::new(coordinate()?, coordinate()?, coordinate()?))
    }
}
