//! Forces that need no contact.
//!
//! A [`BodyForce`] acts on each grain alone, a [`PairForce`] between two at a distance, and
//! [`Damping`] against all motion. Closures satisfy both traits, and [`Field`]. They work in `f64`
//! in either precision, and must be pure: they are called on several threads and on trial states.

mod body;
mod body_loop;
mod damping;
mod drag;
mod electromagnetic;
mod field;
mod lift;
mod neighbors;
mod pair;
mod pair_loop;
mod power_law;
mod registry;
mod samples;
mod stored;
mod tile;

pub use body::{BodyForce, Grain};
pub(crate) use body_loop::BodyForces;
pub use damping::Damping;
pub use drag::Drag;
pub use electromagnetic::{Electric, Electrostatic, Magnetic};
pub use field::Field;
pub use lift::{Buoyancy, Magnus};
pub(crate) use pair::sample_pair;
pub use pair::{Pair, PairForce, Reach};
pub(crate) use pair_loop::{PairForces, StoredPairForce};
pub use power_law::InversePower;
pub(crate) use samples::{body_sample, pair_sample};
pub(crate) use stored::StoredBodyForce;

use crate::handle::handle;

handle!(
    /// The handle of a [`BodyForce`] in a world. It stays valid until the force is removed.
    ForceId,
    "force"
);
handle!(
    /// The handle of a [`PairForce`] in a world. It stays valid until the force is removed.
    PairForceId,
    "pair force"
);
