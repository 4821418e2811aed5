//! Forces without contact, against closed forms and direct sums.

mod common;
mod damping;
mod editing;
mod fields;
mod fluid;
mod pairs;
