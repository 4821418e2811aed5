//! What measurements take and give. The calls are methods of [`World`](crate::World), and none
//! changes a run.
//!
//! A *grain* is a free sphere or a whole clump. Results are `f64` in either precision.

mod accountant;
mod bulk;
mod cell;
mod event_log;
mod events;
mod flow_meter;
mod grains;
mod grid;
mod heap;
mod ledger;
mod mixing;
mod network;
mod profile;
mod share;
mod traction;

pub use bulk::Bulk;
pub(crate) use cell::cell_stress;
pub use events::{ContactEvent, ContactEventKind};
pub use flow_meter::{Crossings, FlowMeter, FlowMeterId};
pub use grid::Grid;
pub use heap::ReposeAngles;
pub use ledger::{Dissipation, Ledger, Work};
pub use profile::Profile;
pub use traction::Traction;

pub(crate) use accountant::{Account, Accountant, Books};
pub(crate) use event_log::EventLog;
pub(crate) use flow_meter::FlowMeters;
pub(crate) use grains::{for_each_grain, potential_energy};
pub(crate) use grid::kernel_below;
pub(crate) use mixing::lacey_index;
pub(crate) use network::Network;
