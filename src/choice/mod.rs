//! Laws as values: for one pair of materials, from a file, or in the middle of a run.
//!
//! | To | Call |
//! |---|---|
//! | Make a set of laws | [`Laws::new`], [`Laws::described`] or [`Laws::none`] |
//! | Start with it | [`WorldBuilder::build_with`](crate::WorldBuilder::build_with) |
//! | Give it to a pair of materials | [`World::set_pair_laws`](crate::World::set_pair_laws) |
//! | Change to it | [`World::set_laws`](crate::World::set_laws), [`Checkpoint::allow_changed_laws`](crate::Checkpoint::allow_changed_laws) |
//!
//! The [manual](crate::manual::choosing_laws) has examples.

mod description;

use std::fmt;
use std::sync::Arc;

pub use description::{
    AdhesionLaw, LawDescription, NormalLaw, RollingLaw, TangentialLaw, TwistingLaw,
};

use crate::engine::contact::{Chain, Kernel, kernel_of};
use crate::law::{AdhesionModel, NormalModel, RollingModel, TangentialModel, TwistingModel};
use crate::precompiled::precompiled;
use crate::{Float, Result};

/// One law of each family, with their types erased. It is cheap to clone.
#[derive(Clone)]
pub struct Laws<F: Float = f64>(pub(crate) Arc<dyn Kernel<F>>);

impl<F: Float> Laws<F> {
    /// Any laws, yours too, as `(normal, tangential, rolling, twisting, adhesion)` with `()` for no
    /// law. They are compiled into one loop, as a builder's are.
    pub fn new<N, T, R, W, A>(laws: (N, T, R, W, A)) -> Result<Self>
    where
        N: NormalModel<F>,
        T: TangentialModel<F>,
        R: RollingModel<F>,
        W: TwistingModel<F>,
        A: AdhesionModel<F>,
    {
        kernel_of(laws).map(Self)
    }

    /// Any combination of the built-in laws, with nothing more to compile. It gives the results
    /// that [`new`](Self::new) would.
    pub fn described(description: &LawDescription) -> Result<Self> {
        precompiled!(|description: &LawDescription| -> Result<Laws<F>> { description.laws() })(
            description,
        )
    }

    /// No contact at all. The bodies pass through each other, and no query, event, heat or physics
    /// sees them touch. Bonds and pair forces still act, and new grains are still placed apart.
    pub fn none() -> Self {
        precompiled!(|| -> Laws<F> { Laws(Chain::without_contact()) })()
    }

    /// The names of the five laws, in the order of [`new`](Self::new).
    pub fn names(&self) -> [&str; 5] {
        self.0.names()
    }

    /// Whether it is not [`none`](Self::none).
    pub fn has_contact(&self) -> bool {
        self.0.touches()
    }
}

impl<F: Float> fmt::Debug for Laws<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.has_contact() {
            write!(f, "Laws({:?})", self.names())
        } else {
            f.write_str("Laws(none)")
        }
    }
}
