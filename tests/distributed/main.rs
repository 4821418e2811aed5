//! Worlds on several ranks against the same worlds in one process. Each test starts `mpirun`.

#[macro_use]
mod launch;

mod agreement;
mod bodies;
mod bonds;
mod cells;
mod checkpoints;
mod choices;
mod edits;
mod errors;
mod flow;
mod output;
mod physics;
mod remainders;
mod scenes;
mod shapes;
mod spheres;
mod values;
mod walls;
mod warnings;
