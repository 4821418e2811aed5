//! The counts and the box at the top of a data file.

use crate::io::table::{UnitSystem, length_unit};
use crate::io::text::{integer, number, quoted};
use crate::{Error, Result};

/// Counts of things that spheres do not have. They must be zero.
const FOREIGN_COUNTS: [&str; 7] =
    ["angles", "dihedrals", "impropers", "ellipsoids", "lines", "triangles", "bodies"];

pub(super) struct Header {
    pub atoms: Option<usize>,
    pub type_count: u32,
    pub bonds: usize,
    pub bond_types: u32,
    pub low: [f64; 3],
    pub high: [f64; 3],
    pub tilt: [f64; 3],
}

impl Default for Header {
    /// The defaults of LAMMPS.
    fn default() -> Self {
        let (low, high, tilt) = ([-0.5; 3], [0.5; 3], [0.0; 3]);
        Self { atoms: None, type_count: 0, bonds: 0, bond_types: 0, low, high, tilt }
    }
}

/// The units that the title states, as in `units = cgs`, which is how LAMMPS writes them.
pub(super) fn stated_units(title: &str) -> Result<Option<UnitSystem>> {
    let words: Vec<&str> =
        title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_key =
        |word: &str| word.eq_ignore_ascii_case("units") || word.eq_ignore_ascii_case("unit");
    let Some(at) = words.iter().position(|word| is_key(word)) else { return Ok(None) };
    let after = words[at + 1..].iter().copied().find(|word| !["in", "are", "style"].contains(word));
    // "Real units" is as often plain English.
    let before = at
        .checked_sub(1)
        .map(|before| words[before])
        .filter(|word| !word.eq_ignore_ascii_case("real"));
    for name in after.into_iter().chain(before) {
        if length_unit(name).is_some_and(|unit| unit != 1.0) && name != "in" {
            return Err(Error::at_line(
                1,
                format!(
                    "the title states the unit {}, which is none of LAMMPS's systems",
                    quoted(name)
                ),
            ));
        }
        if let Some(system) = UnitSystem::named(name) {
            return system.map(Some).map_err(|cause| Error::at_line(1, cause));
        }
    }
    Ok(None)
}

impl Header {
    pub fn read_line(&mut self, line: usize, content: &str) -> Result<()> {
        let words: Vec<&str> = content.split_whitespace().take(8).collect();
        let unsupported = |what: &str| Err(Error::at_line(line, format!("not supported: {what}")));
        match words[..] {
            [count, "atoms"] => self.atoms = Some(integer(line, "the number of atoms", count)?),
            [count, "atom", "types"] => {
                self.type_count = integer(line, "the number of atom types", count)?;
            }
            [count, "bonds"] => self.bonds = integer(line, "the number of bonds", count)?,
            [count, "bond", "types"] => {
                self.bond_types = integer(line, "the number of bond types", count)?
            }
            [low, high, "xlo", "xhi"] => self.read_bounds(line, 0, low, high)?,
            [low, high, "ylo", "yhi"] => self.read_bounds(line, 1, low, high)?,
            [low, high, "zlo", "zhi"] => self.read_bounds(line, 2, low, high)?,
            [xy, xz, yz, "xy", "xz", "yz"] => {
                for (tilt, word) in self.tilt.iter_mut().zip([xy, xz, yz]) {
                    *tilt = number(line, "a tilt factor", word)?;
                }
            }
            [_, _, _, "avec" | "bvec" | "cvec"] | [_, _, _, "abc", "origin"] => {
                return unsupported("a general triclinic box (avec, bvec, cvec)");
            }
            [count, what] if FOREIGN_COUNTS.contains(&what) => {
                if integer::<u64>(line, "the count", count)? != 0 {
                    return unsupported(&format!("{what}; only spheres are read"));
                }
            }
            // These only reserve memory.
            [_, "angle" | "dihedral" | "improper", "types"] | [_, "extra", _, "per", "atom"] => {}
            _ => {
                let cause =
                    format!("{} is not a header line of a LAMMPS data file", quoted(content));
                return Err(Error::at_line(line, cause));
            }
        }
        Ok(())
    }

    fn read_bounds(&mut self, line: usize, axis: usize, low: &str, high: &str) -> Result<()> {
        let low = number(line, "the box's lower bound", low)?;
        let high = number(line, "the box's upper bound", high)?;
        if low >= high {
            let cause =
                format!("the box's lower bound {low:?} is not below its upper bound {high:?}");
            return Err(Error::at_line(line, cause));
        }
        (self.low[axis], self.high[axis]) = (low, high);
        Ok(())
    }
}
