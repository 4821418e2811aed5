use nalgebra::Vector3;

use crate::error::within;
use crate::law::slider::share_within;
use crate::law::{Contact, NormalLoad, TangentialModel};
use crate::material::MaterialPair;
use crate::{Float, Result};

/// Coulomb friction, limited to the force that would stop the slip within a step.
///
/// `F = -min(μ F_n, m_t |v_t| / Δt) v_t / |v_t|`, where `m_t` is
/// [`Contact::tangential_mass`] and `μ` the kinetic coefficient. It needs no stiffness and no
/// state. A steady load makes it creep, at a speed in proportion to the step. Choose it for
/// single contacts, such as a ball on a table.
///
/// Source: the stopping-force regularization, whose limit is sometimes misprinted `μ |F_t|`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StoppingCoulomb {
    steps: f64,
}

impl StoppingCoulomb {
    /// Stops the slip in one step.
    pub fn new() -> Self {
        Self { steps: 1.0 }
    }

    /// Spreads the stop over this many steps, at least one. Each contact acts as if it were alone,
    /// so give the number of contacts per grain to keep them from overshooting together.
    #[must_use]
    pub fn over_steps(self, steps: f64) -> Self {
        Self { steps }
    }
}

impl Default for StoppingCoulomb {
    fn default() -> Self {
        Self::new()
    }
}

impl<F: Float> TangentialModel<F> for StoppingCoulomb {
    /// The number of steps, and `μ`.
    type Params = [F; 2];
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok([within("the steps in which slip stops", self.steps, 1.0, 1e6)?, pair.friction()?.1]
            .map(F::of))
    }

    #[inline(always)]
    fn force(
        &self,
        &[steps, friction]: &[F; 2],
        _: &mut (),
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Vector3<F> {
        let stopping =
            contact.slip_velocity() * (-contact.tangential_mass() / (steps * contact.time_step()));
        stopping * share_within(stopping, friction * load.force)
    }
}
