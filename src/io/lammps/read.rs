use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use smallvec::SmallVec;

use super::header::Header;
use super::{LammpsData, check_atom};
use crate::error::positive;
use crate::geometry::Aabb;
use crate::io::text::{self, integer, number, on_line, quoted, vector};
use crate::io::{ParticleRecord, source};
use crate::{Error, Result};

/// Reads a LAMMPS or LIGGGHTS data file of `atom_style sphere`.
///
/// Comments, image flags, type labels and ids in any order are read, and `Velocities` is optional.
/// `Masses` and pair coefficients are passed over. Other atom styles, other sections and tilted
/// boxes are errors that name them.
pub fn read_lammps_data(reader: impl Read) -> Result<LammpsData> {
    let bytes = source::read_all(reader)?;
    let text = text::decode(&bytes)?;
    let mut parser = Parser::default();
    let mut last_line = 1;
    // The first line is a title, whatever it holds.
    for (line, content) in text::lines(&text).skip(1) {
        let (content, comment) = text::split_comment(content);
        if !content.is_empty() {
            parser.read_line(line, content, comment)?;
        }
        last_line = line;
    }
    parser.finish(last_line)
}

/// [`read_lammps_data`] from a path.
pub fn load_lammps_data(path: impl AsRef<Path>) -> Result<LammpsData> {
    source::load(path.as_ref(), read_lammps_data)
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Header,
    Atoms,
    Velocities,
    TypeLabels,
    PassedOver,
}

#[derive(Default)]
struct Parser<'a> {
    header: Header,
    section: Section,
    keyword_line: usize,
    rows_in_section: usize,
    labels: HashMap<&'a str, u32>,
    particles: Vec<ParticleRecord>,
    index_of_id: HashMap<u64, usize>,
    has_velocity: Vec<bool>,
    atom_columns: Option<usize>,
}

impl<'a> Parser<'a> {
    fn read_line(&mut self, line: usize, content: &'a str, comment: &str) -> Result<()> {
        let words: SmallVec<[&str; 10]> = content.split_whitespace().collect();
        let is_keyword = content.starts_with(char::is_alphabetic)
            && !(self.section == Section::PassedOver && self.labels.contains_key(words[0]));
        if is_keyword && line == self.keyword_line + 1 {
            // LAMMPS skips the line below a keyword, so it may hold column names.
            return Ok(());
        }
        if is_keyword {
            self.end_section(line)?;
            return self.start_section(line, &words, comment);
        }
        self.rows_in_section += 1;
        match self.section {
            Section::Header => self.header.read_line(line, content),
            Section::Atoms => self.read_atom(line, &words),
            Section::Velocities => self.read_velocity(line, &words),
            Section::TypeLabels => self.read_label(line, &words),
            Section::PassedOver => Ok(()),
        }
    }

    fn start_section(&mut self, line: usize, words: &[&str], comment: &str) -> Result<()> {
        let refuse = |cause: String| Err(Error::at_line(line, cause));
        (self.keyword_line, self.rows_in_section) = (line, 0);
        self.section = match words {
            ["Atoms"] if !self.particles.is_empty() => {
                return refuse("a second Atoms section".into());
            }
            ["Atoms"] => match foreign_style(comment) {
                Some(style) => {
                    return refuse(format!(
                        "not supported: atom_style {style}; only sphere is read"
                    ));
                }
                None => Section::Atoms,
            },
            ["Velocities"] if self.particles.len() != self.atom_count(line)? => {
                return refuse("Velocities must come after Atoms".into());
            }
            ["Velocities"] => Section::Velocities,
            ["Atom", "Type", "Labels"] => Section::TypeLabels,
            ["Masses"] | ["Pair" | "PairIJ", "Coeffs"] => Section::PassedOver,
            _ => return refuse(format!("not supported: the section {}", quoted(&words.join(" ")))),
        };
        Ok(())
    }

    fn atom_count(&self, line: usize) -> Result<usize> {
        let cause = "no \"N atoms\" line comes before this; a LAMMPS data file has one below its title line";
        self.header.atoms.ok_or_else(|| Error::at_line(line, cause))
    }

    fn end_section(&self, line: usize) -> Result<()> {
        let (rows, atoms) = (self.rows_in_section, self.atom_count(line)?);
        let name = match self.section {
            Section::Atoms if rows != atoms => "Atoms",
            Section::Velocities if rows != atoms => "Velocities",
            _ => return Ok(()),
        };
        let cause = format!("{name} ends after {rows} rows, but the header says {atoms} atoms");
        Err(Error::at_line(line, cause))
    }

    fn read_label(&mut self, line: usize, words: &[&'a str]) -> Result<()> {
        let [type_id, label] = words else {
            return Err(Error::at_line(line, "a type label row must be a number and a label"));
        };
        self.labels.insert(label, integer(line, "the type", type_id)?);
        Ok(())
    }

    fn read_atom(&mut self, line: usize, words: &[&str]) -> Result<()> {
        let columns = words.len();
        if columns != 7 && columns != 10 {
            let cause = format!(
                "{columns} values, but atom_style sphere has 7 (id type diameter density x y z), \
                 or 10 with image flags"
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
        let diameter =
            on_line(line, positive("the diameter", number(line, "the diameter", words[2])?))?;
        let mut atom = ParticleRecord::new(
            id,
            vector(line, "a coordinate", words[4..].iter().copied())?,
            diameter / 2.0,
        );
        atom.type_id = match self.labels.get(words[1]) {
            Some(&type_id) => type_id,
            None => integer(line, "the type", words[1])?,
        };
        atom.density = Some(number(line, "the density", words[3])?);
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
        let id: u64 = integer(line, "the id", words[0])?;
        let Some(&index) = self.index_of_id.get(&id) else {
            return Err(Error::at_line(
                line,
                format!("a velocity for the id {id}, which no atom has"),
            ));
        };
        if std::mem::replace(&mut self.has_velocity[index], true) {
            return Err(Error::at_line(line, format!("a second velocity for the id {id}")));
        }
        self.particles[index].velocity = vector(line, "a velocity", words[1..].iter().copied())?;
        self.particles[index].spin =
            vector(line, "an angular velocity", words[4..].iter().copied())?;
        Ok(())
    }

    fn finish(self, line: usize) -> Result<LammpsData> {
        self.end_section(line)?;
        if self.particles.len() != self.atom_count(line)? {
            return Err(Error::at_line(line, "the file ends without an Atoms section"));
        }
        let Header { low, high, type_count, .. } = self.header;
        Ok(LammpsData { bounds: Aabb::new(low, high), type_count, particles: self.particles })
    }
}

/// The style that the comment after `Atoms` names, if its columns are not those of a sphere.
fn foreign_style(comment: &str) -> Option<&str> {
    const STYLES: &str = "amoeba angle atomic body bond bpm charge dielectric dipole dpd edpd \
        electron ellipsoid full hybrid line mdpd molecular oxdna peri rheo smd sph spin \
        superquadric tdpd template tri wavepacket";
    let style = comment.split_whitespace().next()?;
    let family = style.split('/').next()?;
    STYLES.split(' ').any(|known| known == family).then_some(style)
}
