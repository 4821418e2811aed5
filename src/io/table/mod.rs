//! Tables of numbers as people save them. One layer serves particles, clumps, sieve curves and
//! triangles: `cells` splits the text, `layout` finds the header, and `rows` reads the numbers.

mod cells;
mod columns;
mod decimal;
mod layout;
mod options;
mod rows;
mod sieve;
mod spheres;
mod triangles;
mod units;

pub use options::TableOptions;
pub use sieve::{load_sieve_curve, read_sieve_curve};
pub use spheres::{load_clump, load_particles, read_clump, read_particles};
pub(super) use triangles::parse_triangles;
