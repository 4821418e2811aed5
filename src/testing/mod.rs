//! Tools for testing a contact law or a bond model in your own crate.
//!
//! A law under test is the tuple `(normal, tangential, rolling, twisting, adhesion)`, with `()` for
//! a family that is left out.
//!
//! - [`Conformance`] checks the rules that every law and bond model should obey.
//! - [`PhysicsRig`] holds, rubs or throws two bodies under your [physics](crate::physics).
//! - [`Rig`] runs an impact, a slide, an incline, a pull-off or a load cycle in one call.
//! - [`ContactPath`] drives one contact along a prescribed path, without a world.
//! - [`TracePlot`] draws the trace of a rig or a path.
//! - [`reference`](mod@reference) has closed forms to compare with, and [`assert_close`] compares.
//! - `strategy`, behind the `proptest` feature, draws materials and contacts.

mod compare;
mod conformance;
mod path;
mod plot;
pub mod reference;
mod rig;
#[cfg(feature = "proptest")]
pub mod strategy;
mod subject;
mod words;

pub use approx;
pub use compare::{assert_close, relative_error};
pub use conformance::{Conformance, Rule, Violation};
pub use path::{ContactPath, Leg, PathSample};
pub use plot::{Quantity, TracePlot, TraceSample};
pub use rig::{Impact, LoadCycle, PhysicsOutcome, PhysicsRig, PullOff, Rig, RigSample, Travel};
