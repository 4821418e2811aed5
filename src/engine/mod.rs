//! The private machinery of a step. `docs/architecture.md` walks through it.

pub(crate) mod body;
pub(crate) mod contact;
pub(crate) mod dynamics;
#[cfg_attr(not(feature = "mpi"), allow(dead_code))]
pub(crate) mod handle_table;
pub(crate) mod parallel;
pub(crate) mod quad;
pub(crate) mod scene;
pub(crate) mod simd;
