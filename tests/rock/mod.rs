//! Bonds, heat and wear, against closed forms.

mod bad_input;
mod beams;
mod bonds;
mod breaking;
mod conduction;
mod friction;
mod scenes;
mod sources;
mod surfaces;
mod tiles;
mod wear;
