use super::damping::Damping;
use crate::law::{Contact, NormalModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A linear spring and dashpot: `F = max(0, k δ + c δ')`.
///
/// `k` is [`Property::NORMAL_STIFFNESS`], in N/m. Neither the restitution nor the duration of a
/// collision depends on its speed. Choose it for discs, or to compare with theory.
///
/// Source: Cundall and Strack (1979). The usual `e = exp(-π ξ / √(1 - ξ²))` lets the dashpot pull;
/// this law never pulls, and finds `ξ` accordingly.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Linear {
    stiffness: f64,
    #[serde(default)]
    damping: Damping,
    dashpot: Option<f64>,
}

impl Linear {
    /// Damped so that a collision measures the materials' restitution.
    pub fn new(stiffness: f64) -> Self {
        Self { stiffness, damping: Damping::Restitution, dashpot: None }
    }

    /// Without damping, whatever the materials' restitution.
    pub fn elastic(stiffness: f64) -> Self {
        Self { damping: Damping::None, ..Self::new(stiffness) }
    }

    /// With `c = 2 ξ √(m* k)`, where `ξ` is [`Property::DAMPING_RATIO`].
    pub fn with_damping_ratio(stiffness: f64, ratio: f64) -> Self {
        Self { damping: Damping::Ratio(ratio), ..Self::new(stiffness) }
    }

    /// With `c`, which is [`Property::NORMAL_DASHPOT`], given in N·s/m. Restitution then depends
    /// on the masses.
    pub fn with_dashpot(stiffness: f64, dashpot: f64) -> Self {
        Self { dashpot: Some(dashpot), ..Self::elastic(stiffness) }
    }
}

/// The constants of [`Linear`].
#[derive(Clone, Copy, Debug)]
pub struct LinearParams<F> {
    stiffness: F,
    /// `2 ξ √k`.
    damping: F,
    dashpot: F,
}

impl<F: Float> NormalModel<F> for Linear {
    type Params = LinearParams<F>;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let stiffness = pair.get_or(Property::NORMAL_STIFFNESS, self.stiffness)?;
        let dashpot = self.dashpot.map_or(Ok(0.0), |c| pair.get_or(Property::NORMAL_DASHPOT, c))?;
        Ok(LinearParams {
            stiffness: F::of(stiffness),
            damping: F::of(2.0 * self.damping.ratio(pair, 1.0)? * stiffness.sqrt()),
            dashpot: F::of(dashpot),
        })
    }

    #[inline(always)]
    fn force(&self, params: &Self::Params, _: &mut (), contact: &Contact<F>) -> F {
        let Stiffness { spring, dashpot, .. } = self.stiffness(params, contact);
        (spring * contact.overlap() + dashpot * contact.overlap_rate()).at_least(F::ZERO)
    }

    #[inline(always)]
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        let dashpot = params.dashpot + params.damping * contact.effective_mass().sqrt();
        Stiffness::new(params.stiffness, dashpot)
    }

    fn energy(&self, params: &Self::Params, _: &(), contact: &Contact<F>) -> F {
        F::of(0.5) * params.stiffness * contact.overlap() * contact.overlap()
    }
}
