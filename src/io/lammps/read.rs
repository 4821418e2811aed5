use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use smallvec::SmallVec;

use super::header::{Header, stated_units};
use super::sections::{Section, has_molecules};
use super::{BondRecord, LammpsData, check_atom};
use crate::error::positive;
use crate::geometry::Aabb;
use crate::io::report::{ColumnReport, PassedRows};
use crate::io::table::{UnitSystem, convert};
use crate::io::text::{self, integer, number, on_line, quoted, vector};
use crate::io::{ParticleFrame, ParticleRecord, ReadReport, TableOptions, source};
use crate::{Error, Result};

/// Reads a LAMMPS or LIGGGHTS data file of `atom_style sphere`, or of `bpm/sphere` with its bonds.
///
/// Comments, image flags, type labels and ids in any order are read, and `Velocities` is optional.
/// Units that the first line states are converted to SI. `Masses`, coefficients and what fixes keep
/// for each atom are passed over. Other atom styles, other sections and a box given as `avec`,
/// `bvec` and `cvec` are errors that name them.
pub fn read_lammps_data(reader: impl Read) -> Result<LammpsData> {
    let text = text::decode(&mut source::read_all(reader)?)?;
    Ok(Parser::read(&text, None)?.into_data())
}

/// [`read_lammps_data`] from a path.
pub fn load_lammps_data(path: impl AsRef<Path>) -> Result<LammpsData> {
    source::load(path.as_ref(), read_lammps_data)
}

/// Whether the text has the `N atoms` line of a data file among the lines of a header.
pub(in crate::io) fn is_data(text: &str) -> bool {
    let lines = text::lines(text).skip(1).map(|(_, line)| text::split_comment(line).0);
    let top: Vec<_> = lines.filter(|line| !line.is_empty()).take(20).collect();
    let is_count = |line: &&str| {
        line.strip_suffix("atoms").is_some_and(|count| count.trim().parse::<f64>().is_ok())
    };
    top.iter().any(is_count)
        && top.iter().any(|line| line.ends_with("types") || line.starts_with("Atoms"))
}

/// A data file as one frame of particles.
pub(in crate::io) fn parse_frame(text: &str, options: &TableOptions) -> Result<ParticleFrame> {
    if options.columns.is_some() || !options.kept.is_empty() || !options.type_names.is_empty() {
        return Err(Error::at_line(
            1,
            "a data file has fixed columns and types: set none of columns, keep and type_names",
        ));
    }
    options.length_unit.map(|unit| positive("the length unit", unit)).transpose()?;
    options.radius.map(|radius| positive("the radius", radius)).transpose()?;
    let mut parser = Parser::read(text, options.length_unit)?;
    let mut frame = ParticleFrame::empty();
    frame.type_names = parser.labels.iter().map(|(&name, &number)| (number, name.into())).collect();
    let column = |name: &'static str| {
        let mut column = ColumnReport::passed_over(name);
        let is_measured = !matches!(name, "id" | "molecule" | "type");
        column.meaning = Some(name).filter(|&name| name != "molecule");
        column.unit =
            parser.units.filter(|_| is_measured).map(|units| format!("{} units", units.name));
        column
    };
    let names = ["id", "molecule", "type", "diameter", "density", "x", "y", "z"].into_iter();
    let columns =
        names.filter(|&name| name != "molecule" || parser.has_molecules).map(column).collect();
    frame.report = ReadReport::new("LAMMPS data".into(), None, columns)
        .passing_over(std::mem::take(&mut parser.passed));
    let data = parser.into_data();
    if data.tilt == [0.0; 3] {
        frame.bounds = Some(data.bounds);
    } else {
        frame.cell = Some((data.bounds.min(), data.edges()));
    }
    frame.particles = data.particles;
    frame.particles.truncate(options.max_rows.unwrap_or(usize::MAX));
    frame
        .particles
        .iter_mut()
        .for_each(|particle| particle.radius = options.radius.unwrap_or(particle.radius));
    Ok(frame)
}

#[derive(Default)]
struct Parser<'a> {
    header: Header,
    units: Option<UnitSystem>,
    section: Section,
    keyword: &'a str,
    keyword_line: usize,
    rows_in_section: usize,
    labels: HashMap<&'a str, u32>,
    bond_labels: HashMap<&'a str, u32>,
    has_molecules: bool,
    particles: Vec<ParticleRecord>,
    molecules: Vec<u64>,
    bonds: Vec<BondRecord>,
    index_of_id: HashMap<u64, usize>,
    has_velocity: Vec<bool>,
    atom_columns: Option<usize>,
    passed: PassedRows,
}

impl<'a> Parser<'a> {
    /// Reads a whole file. A caller's `length_unit` takes the place of the file's.
    fn read(text: &'a str, length_unit: Option<f64>) -> Result<Self> {
        let mut lines = text::lines(text);
        let mut units = stated_units(lines.next().unwrap_or_default().1)?;
        if let Some(length) = length_unit {
            units = Some(UnitSystem {
                name: "the caller's",
                length,
                speed: length,
                ..units.unwrap_or(UnitSystem::SI)
            });
        }
        let (mut parser, mut last_line) = (Self { units, ..Self::default() }, 1);
        for (line, content) in lines {
            let (content, comment) = text::split_comment(content);
            if !content.is_empty() {
                parser.read_line(line, content, comment)?;
            }
            last_line = line;
        }
        parser.end_section(last_line)?;
        if parser.particles.len() != parser.atom_count(last_line)? {
            return Err(Error::at_line(last_line, "the file ends without an Atoms section"));
        }
        if parser.bonds.len() != parser.header.bonds {
            return Err(Error::at_line(
                last_line,
                "the header counts bonds, but the file ends without a Bonds section",
            ));
        }
        Ok(parser)
    }

    fn units(&self) -> UnitSystem {
        self.units.unwrap_or(UnitSystem::SI)
    }

    fn read_line(&mut self, line: usize, content: &'a str, comment: &str) -> Result<()> {
        let words: SmallVec<[&str; 11]> = content.split_whitespace().collect();
        let is_label =
            self.labels.contains_key(words[0]) || self.bond_labels.contains_key(words[0]);
        // The section of a fix bears its name, which may be a number.
        let is_fix = words.len() == 1
            && self.expected_rows().is_some_and(|rows| rows == self.rows_in_section);
        let is_keyword = is_fix
            || content.starts_with(char::is_alphabetic)
                && !(self.section == Section::PerType && is_label);
        if is_keyword && line == self.keyword_line + 1 {
            // LAMMPS skips the line below a keyword, so it may hold column names.
            return Ok(());
        }
        if is_keyword {
            self.end_section(line)?;
            (self.keyword, self.keyword_line, self.rows_in_section) = (content, line, 0);
            return self
                .start_section(&words, comment)
                .map_err(|cause| Error::at_line(line, cause));
        }
        self.rows_in_section += 1;
        match self.section {
            Section::Header => return self.header.read_line(line, content),
            Section::Atoms => return self.read_atom(line, &words),
            Section::Velocities => return self.read_velocity(line, &words),
            Section::AtomLabels | Section::BondLabels => return self.read_label(line, &words),
            Section::Bonds => self.read_bond(line, &words)?,
            Section::PerAtom => _ = self.index_of(line, "a row", words[0])?,
            Section::PerType => {}
        }
        self.passed.add(
            line,
            match self.section {
                Section::Bonds => "bonds, which read_lammps_data gives",
                Section::PerAtom => "further values of each atom",
                _ => "masses or coefficients",
            },
        );
        Ok(())
    }

    fn start_section(&mut self, words: &[&str], comment: &str) -> Result<(), String> {
        self.section = Section::named(words)?;
        match self.section {
            Section::Atoms if !self.particles.is_empty() => {
                return Err("a second Atoms section".into());
            }
            Section::Bonds if !self.bonds.is_empty() => return Err("a second Bonds section".into()),
            Section::Atoms => {
                self.has_molecules = has_molecules(comment)?.unwrap_or(self.header.bonds > 0)
            }
            Section::PerAtom if self.particles.is_empty() => {
                return Err(format!(
                    "not supported: the section {} before Atoms",
                    quoted(self.keyword)
                ));
            }
            Section::Velocities | Section::Bonds
                if Some(self.particles.len()) != self.header.atoms =>
            {
                return Err(format!("{} must come after Atoms", self.keyword));
            }
            _ => {}
        }
        if self.section == Section::Atoms && self.header.bonds > 0 && !self.has_molecules {
            return Err("the header counts bonds, which atom_style sphere cannot have".into());
        }
        Ok(())
    }

    fn expected_rows(&self) -> Option<usize> {
        match self.section {
            Section::Atoms | Section::Velocities | Section::PerAtom => self.header.atoms,
            Section::Bonds => Some(self.header.bonds),
            _ => None,
        }
    }

    fn index_of(&self, line: usize, what: &str, word: &str) -> Result<usize> {
        let id: u64 = integer(line, "the id", word)?;
        let unknown = || Error::at_line(line, format!("{what} for the id {id}, which no atom has"));
        self.index_of_id.get(&id).copied().ok_or_else(unknown)
    }

    fn atom_count(&self, line: usize) -> Result<usize> {
        let cause = "no \"N atoms\" line comes before this; a LAMMPS data file has one below its title line";
        self.header.atoms.ok_or_else(|| Error::at_line(line, cause))
    }

    fn end_section(&self, line: usize) -> Result<()> {
        self.atom_count(line)?;
        let Some(expected) = self.expected_rows().filter(|&rows| rows != self.rows_in_section)
        else {
            return Ok(());
        };
        let (name, rows) = (quoted(self.keyword), self.rows_in_section);
        Err(Error::at_line(
            line,
            format!("{name} ends after {rows} rows, but the header says {expected}"),
        ))
    }

    fn read_bond(&mut self, line: usize, words: &[&str]) -> Result<()> {
        let [_, type_id, first, second] = words else {
            return Err(Error::at_line(
                line,
                format!("{} values, but a bond has 4 (id type atom atom)", words.len()),
            ));
        };
        let mut bond =
            BondRecord::new(integer(line, "the id", first)?, integer(line, "the id", second)?);
        bond.type_id = type_number(line, &self.bond_labels, type_id)?;
        on_line(line, bond.check(self.header.bond_types, |id| self.index_of_id.contains_key(&id)))?;
        self.bonds.push(bond);
        Ok(())
    }

    fn read_label(&mut self, line: usize, words: &[&'a str]) -> Result<()> {
        let [type_id, label] = words else {
            return Err(Error::at_line(line, "a type label row must be a number and a label"));
        };
        let labels = if self.section == Section::AtomLabels {
            &mut self.labels
        } else {
            &mut self.bond_labels
        };
        labels.insert(label, integer(line, "the type", type_id)?);
        Ok(())
    }

    fn read_atom(&mut self, line: usize, words: &[&str]) -> Result<()> {
        let (columns, molecule) = (words.len(), usize::from(self.has_molecules));
        if columns != 7 + molecule && columns != 10 + molecule {
            let style = ["sphere has 7 (id type", "bpm/sphere has 8 (id molecule type"][molecule];
            let cause = format!(
                "{columns} values, but atom_style {style} diameter density x y z), or 3 more with image flags"
            );
            return Err(Error::at_line(line, cause));
        }
        let first = *self.atom_columns.get_or_insert(columns);
        if first != columns {
            let cause = format!(
                "{columns} values after rows of {first}: all atoms or none have image flags"
            );
            return Err(Error::at_line(line, cause));
        }
        let id = integer(line, "the id", words[0])?;
        if self.has_molecules {
            self.molecules.push(integer(line, "the molecule", words[1])?);
        }
        let (words, units) = (&words[molecule..], self.units());
        let diameter =
            on_line(line, positive("the diameter", number(line, "the diameter", words[2])?))?;
        let mut atom = ParticleRecord::new(
            id,
            vector(line, "a coordinate", words[4..].iter().copied())?
                .map(|x| convert(x, units.length)),
            convert(diameter, units.length) / 2.0,
        );
        atom.type_id = type_number(line, &self.labels, words[1])?;
        atom.density = Some(convert(number(line, "the density", words[3])?, units.density));
        for (flag, word) in atom.image.iter_mut().zip(&words[7..]) {
            *flag = integer(line, "an image flag", word)?;
        }
        on_line(line, check_atom(&atom, self.header.type_count))?;
        if id == 0 {
            return Err(Error::at_line(line, "not supported: the id 0; ids count from 1"));
        }
        if self.index_of_id.insert(id, self.particles.len()).is_some() {
            return Err(Error::at_line(line, format!("the id {id} is used twice")));
        }
        self.particles.push(atom);
        self.has_velocity.push(false);
        Ok(())
    }

    fn read_velocity(&mut self, line: usize, words: &[&str]) -> Result<()> {
        if words.len() != 7 {
            let cause = format!(
                "{} values, but a sphere's velocity has 7 (id vx vy vz wx wy wz)",
                words.len()
            );
            return Err(Error::at_line(line, cause));
        }
        let (index, units) = (self.index_of(line, "a velocity", words[0])?, self.units());
        let atom = &mut self.particles[index];
        if std::mem::replace(&mut self.has_velocity[index], true) {
            return Err(Error::at_line(line, format!("a second velocity for the id {}", atom.id)));
        }
        atom.velocity = vector(line, "a velocity", words[1..].iter().copied())?
            .map(|v| convert(v, units.speed));
        atom.spin = vector(line, "an angular velocity", words[4..].iter().copied())?
            .map(|w| convert(w, units.spin));
        on_line(line, atom.check())
    }

    fn into_data(self) -> LammpsData {
        let [low, high, tilt] = [self.header.low, self.header.high, self.header.tilt]
            .map(|end| end.map(|x| convert(x, self.units().length)));
        let Self { particles, molecules, bonds, header, .. } = self;
        LammpsData {
            bounds: Aabb::new(low, high),
            tilt,
            type_count: header.type_count,
            particles,
            molecules,
            bonds,
        }
    }
}

fn type_number(line: usize, labels: &HashMap<&str, u32>, word: &str) -> Result<u32> {
    labels.get(word).map_or_else(|| integer(line, "the type", word), |&number| Ok(number))
}
