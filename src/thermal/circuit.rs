//! A thermal network on fixed geometry, and its explicit integration.

use crate::{Error, Result};

/// The share of the stability limit that a step may take. At this, no difference changes sign.
const SAFETY: f64 = 0.5;
const MAX_PARTS: f64 = 10_000.0;

/// The other ranks of a distributed world, as a thermal step meets them.
pub(crate) trait Border {
    /// The smallest of a value over the ranks.
    fn least(&self, value: f64) -> Result<f64>;
    /// Gives each ghost its owner's value.
    fn spread(&self, by_slot: &mut [f64]) -> Result<()>;
}

/// A grain or a clump.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    /// In J/K; zero for a slot that another node stands for.
    pub capacity: f64,
    pub start: f64,
    /// The heat gained since it was at `start`.
    pub gained: f64,
    pub held: bool,
    /// Another rank's, and so held here.
    pub is_ghost: bool,
}

impl Node {
    #[inline]
    pub fn temperature(&self) -> f64 {
        if self.held { self.start } else { self.start + self.gained / self.capacity }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    Node(usize),
    /// Something at a fixed temperature.
    Outside(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Conduction,
    Convection,
    Radiation,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    pub node: usize,
    pub other: End,
    pub way: Way,
    /// In W/K, or W/K⁴ for radiation.
    pub coefficient: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Circuit {
    /// By slot.
    pub nodes: Vec<Node>,
    pub paths: Vec<Path>,
    /// For each node: the net flow, and the sum of the conductances.
    sums: Vec<[f64; 2]>,
}

impl Circuit {
    /// Finds the flows. Returns the stability limit, and the power from outside by [`Way`].
    pub fn evaluate(&mut self) -> (f64, [f64; 3]) {
        let mut outside = [0.0; 3];
        self.sums.clear();
        self.sums.resize(self.nodes.len(), [0.0; 2]);
        for path in &self.paths {
            let here = self.nodes[path.node].temperature();
            let there = match path.other {
                End::Node(other) => self.nodes[other].temperature(),
                End::Outside(temperature) => temperature,
            };
            let (secant, steepest) = match path.way {
                Way::Radiation => {
                    ((here * here + there * there) * (here + there), 4.0 * here.max(there).powi(3))
                }
                _ => (1.0, 1.0),
            };
            let (flow, slope) =
                (path.coefficient * secant * (there - here), path.coefficient * steepest);
            self.sums[path.node][0] += flow;
            self.sums[path.node][1] += slope;
            match path.other {
                End::Node(other) => {
                    self.sums[other][0] -= flow;
                    self.sums[other][1] += slope;
                }
                End::Outside(_) => outside[path.way as usize] += flow,
            }
        }
        let free =
            self.nodes.iter().zip(&self.sums).filter(|(node, sum)| !node.held && sum[1] > 0.0);
        (free.map(|(node, sum)| node.capacity / sum[1]).fold(f64::INFINITY, f64::min), outside)
    }

    fn follow_owners(&mut self, node_of: &[usize], border: &dyn Border) -> Result<()> {
        let mut temperatures: Vec<_> =
            node_of.iter().map(|&node| self.nodes[node].temperature()).collect();
        border.spread(&mut temperatures)?;
        for (&node, temperature) in node_of.iter().zip(temperatures) {
            if self.nodes[node].is_ghost {
                self.nodes[node].start = temperature;
            }
        }
        Ok(())
    }

    /// Forward Euler over `duration`, in as many parts as stability needs. Returns the heat from
    /// outside by [`Way`].
    pub fn advance(
        &mut self,
        duration: f64,
        node_of: &[usize],
        border: Option<&dyn Border>,
    ) -> Result<[f64; 3]> {
        let (mut left, mut received) = (duration, [0.0; 3]);
        while left > 0.0 {
            border.map_or(Ok(()), |border| self.follow_owners(node_of, border))?;
            let (limit, outside) = self.evaluate();
            let limit = border.map_or(Ok(limit), |border| border.least(limit))?;
            if duration > MAX_PARTS * SAFETY * limit {
                let requirement = format!("at most 5,000 times its stability limit of {limit:e} s");
                return Err(Error::invalid_value("the thermal step", duration, requirement));
            }
            let part = left / (left / (SAFETY * limit)).ceil().max(1.0);
            for (node, sum) in self.nodes.iter_mut().zip(&self.sums) {
                node.gained += sum[0] * part;
            }
            received = [0, 1, 2].map(|way| received[way] + outside[way] * part);
            left -= part;
        }
        Ok(received)
    }
}
