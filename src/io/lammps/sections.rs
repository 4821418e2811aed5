//! The keywords that start the sections of a data file.

use crate::io::text::quoted;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Section {
    #[default]
    Header,
    Atoms,
    Velocities,
    Bonds,
    AtomLabels,
    BondLabels,
    /// Masses and coefficients, for each type.
    PerType,
    /// What a fix keeps for each atom, under a name that the user chose.
    PerAtom,
}

/// Sections of things that spheres do not have.
const FOREIGN: [&str; 7] =
    ["Ellipsoids", "Lines", "Triangles", "Bodies", "Angles", "Dihedrals", "Impropers"];

impl Section {
    pub fn named(words: &[&str]) -> Result<Self, String> {
        // A slip in one of these must not lose its rows.
        let is_misspelled = |word: &str| {
            ["atom", "vel", "bond"].iter().any(|start| {
                word.to_lowercase().starts_with(start) && word.len() <= start.len() + 8
            })
        };
        Ok(match words {
            ["Atoms"] => Self::Atoms,
            ["Velocities"] => Self::Velocities,
            ["Bonds"] => Self::Bonds,
            ["Atom", "Type", "Labels"] => Self::AtomLabels,
            ["Bond", "Type", "Labels"] => Self::BondLabels,
            ["Masses"] | ["Pair" | "PairIJ" | "Bond", "Coeffs"] => Self::PerType,
            [name] if !FOREIGN.contains(name) && !is_misspelled(name) => Self::PerAtom,
            _ => return Err(format!("not supported: the section {}", quoted(&words.join(" ")))),
        })
    }
}

/// Whether the comment after `Atoms` names `bpm/sphere` or `sphere`, if it names any style.
pub(super) fn has_molecules(comment: &str) -> Result<Option<bool>, String> {
    const STYLES: &str = "amoeba angle atomic body bond bpm charge dielectric dipole dpd edpd \
        electron ellipsoid full hybrid line mdpd molecular oxdna peri rheo smd sph spin \
        superquadric tdpd template tri wavepacket";
    match comment.split_whitespace().next().unwrap_or("") {
        "bpm/sphere" => Ok(Some(true)),
        "sphere" | "granular" => Ok(Some(false)),
        style if STYLES.split(' ').any(|known| style.split('/').next() == Some(known)) => {
            Err(format!("not supported: atom_style {style}; only sphere and bpm/sphere are read"))
        }
        _ => Ok(None),
    }
}
