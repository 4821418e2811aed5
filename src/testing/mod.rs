//! Tools for testing a contact law or a bond model in your own crate.
//!
//! A law under test is the tuple `(normal, tangential, rolling, twisting, adhesion)`, with `()` for
//! a family that is left out.
//!
//! - [`Conformance`] checks the rules that every law and bond model should obey.
//! - [`Rig`] runs an impact, a slide, an incline or a pull-off in one call.
//! - [`PhysicsRig`] holds, rubs or throws two bodies under your [physics](crate::physics).
//! - [`ContactPath`] drives one contact along a prescribed path, without a world.
//! - [`reference`](mod@reference) has closed forms to compare with, and [`assert_close`] compares.
//! - `strategy`, behind the `proptest` feature, draws materials and contacts.

mod compare;
mod conformance;
mod path;
pub mod reference;
mod rig;
#[cfg(feature = "proptest")]
pub mod strategy;
mod subject;

pub use approx;
pub use compare::{assert_close, relative_error};
pub use conformance::{Conformance, Rule, Violation};
pub use path::{ContactPath, Leg, PathSample};
pub use rig::{Exchange, Impact, PhysicsRig, PullOff, Rig, RigSample, Travel};
