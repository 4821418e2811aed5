//! Sizes, packings, inlets and outlets, against closed forms and brute force.

mod arrangements;
mod bad_input;
mod clumps;
mod common;
mod flow;
mod sizes;
