//! Inlets, which add grains at a given rate, and outlets, which remove and count them.
//!
//! An edit costs a few steps, so both work in batches, just before a step. When a
//! batch is due follows from the step count and the simulated time alone.

mod feeder;
mod inlet;
mod outlet;

use serde::{Deserialize, Serialize};

pub use inlet::{Inlet, InletView, Rate};
pub use outlet::{Outlet, OutletView};

pub(crate) use feeder::Feeder;
pub(crate) use outlet::{Drain, Zone};

use crate::handle::{Arena, handle};
use crate::{Error, Result};

handle!(
    /// The handle of an inlet. It stays valid until the inlet is removed, and never names another.
    InletId,
    "inlet"
);
handle!(
    /// The handle of an outlet. It stays valid until the outlet is removed, and never names another.
    OutletId,
    "outlet"
);

/// Steps from one batch to the next. Inlets and outlets share it, and so share their rebuilds.
const DEFAULT_INTERVAL: u64 = 100;

/// A world's inlets and outlets, with all that they need to continue.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Flow {
    pub inlets: Arena<InletId, Feeder>,
    pub outlets: Arena<OutletId, Drain>,
}

impl Flow {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.inlets.is_empty() && self.outlets.is_empty()
    }
}

fn check_interval(steps: u64) -> Result<()> {
    match steps {
        0 => Err(Error::invalid_value("the interval between batches", 0.0, "at least one step")),
        _ => Ok(()),
    }
}
