//! Features together: each combination follows closed forms and resumes exactly, or is refused.

pub mod cases;
mod choices;
mod decoded;
pub mod features;
mod pairs;
mod physics;
mod powders;
mod refusals;
pub mod scene;
