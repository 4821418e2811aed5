//! Each measurement against a lattice or another closed form.

mod bonds;
mod clumps;
mod crowds;
mod events;
mod forces;
mod heap;
mod lattice;
mod ledger;
mod scenes;
mod watchers;
