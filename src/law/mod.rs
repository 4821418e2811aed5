//! Contact laws: the traits to write one against, and the built-in ones.
//!
//! A world composes one law of each family: [`NormalModel`], [`AdhesionModel`],
//! [`TangentialModel`], [`RollingModel`] and [`TwistingModel`]. `()` is "no law". Each law is
//!
//! - **parameters**, computed once for each pair of materials;
//! - **state**, kept for each contact, zero when it begins and dropped when it ends;
//! - **a pure function** from a [`Contact`] to a force or a torque.
//!
//! Write it as scalar code and mark it `#[inline(always)]`: the engine runs it over tiles of
//! contacts, where the compiler vectorises it.
//!
//! Forces and torques are those on the contact's first body; the second gets the reaction. A law
//! is also evaluated with [`Contact::elapsed`] zero, on a copy of its state for queries and on the
//! state itself after the scene is edited. It must then return its present force.
//!
//! To build on a built-in law, name its parameters as `<Hertz as NormalModel<F>>::Params`. What
//! that type holds is private, even where it is a plain number, and may change in any release.

pub mod adhesion;
mod compose;
mod contact;
mod frame;
pub mod math;
mod no_settings;
pub mod normal;
pub mod rolling;
mod slider;
mod state;
mod strain;
pub mod tangential;
mod traits;
pub mod twisting;
mod values;

pub use compose::{ContactLaw, Response, StoredEnergy};
pub use contact::{Contact, Partner};
pub(crate) use contact::{ROOM_TEMPERATURE, arm};
pub(crate) use frame::RateFrame;
use no_settings::NoSettings;
pub use state::ContactState;
pub(crate) use state::{read_words, write_words};
pub(crate) use traits::short_name;
pub use traits::{
    AdhesionModel, NormalLoad, NormalModel, RollingLoad, RollingModel, Stiffness, TangentialModel,
    TwistingModel,
};
pub(crate) use values::Keyed;
