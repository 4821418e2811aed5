//! Forces without contact, against closed forms and direct sums.

mod blocks;
mod common;
mod damping;
mod editing;
mod fields;
mod fluid;
mod pairs;
