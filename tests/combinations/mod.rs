//! Features together: each combination follows closed forms and resumes exactly, or is refused.

mod cases;
mod decoded;
mod physics;
mod refusals;
mod scene;
