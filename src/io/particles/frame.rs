use std::collections::BTreeMap;

use super::ParticleRecord;
use crate::Vector3;
use crate::geometry::Aabb;
use crate::io::ReadReport;

/// The particles of a file at one moment, with all else that it says of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParticleFrame {
    /// The particles, in the file's order.
    pub particles: Vec<ParticleRecord>,
    /// The number of the step.
    pub step: Option<u64>,
    /// The time, in s.
    pub time: Option<f64>,
    /// The box, in m, unless it is tilted.
    pub bounds: Option<Aabb>,
    /// The corner and the edges of a tilted box, in m, as
    /// [`World::set_cell`](crate::World::set_cell) takes them.
    pub cell: Option<(Vector3<f64>, [Vector3<f64>; 3])>,
    /// Whether the box is periodic along x, y and z.
    pub periodic: Option<[bool; 3]>,
    /// The name of each type that has one.
    pub type_names: BTreeMap<u32, String>,
    /// What was understood of the file.
    pub report: ReadReport,
    pub(in crate::io) kept: Vec<(String, Vec<f64>)>,
}

impl ParticleFrame {
    pub(in crate::io) fn empty() -> Self {
        Self {
            particles: Vec::new(),
            step: None,
            time: None,
            bounds: None,
            cell: None,
            periodic: None,
            type_names: BTreeMap::new(),
            report: ReadReport::new(String::new(), None, Vec::new()),
            kept: Vec::new(),
        }
    }

    /// A number for each particle, as the file has it, from a column that
    /// [`TableOptions::keep`](crate::io::TableOptions::keep) named.
    pub fn column(&self, heading: &str) -> Option<&[f64]> {
        self.kept.iter().find(|(name, _)| name == heading).map(|(_, values)| &values[..])
    }
}
