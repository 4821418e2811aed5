use super::jump::share_near_jump;
use crate::law::math::powf;
use crate::law::strain::gauge_length;
use crate::law::{AdhesionModel, Contact};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// Campello's empirical adhesion: `F = k ε^β` where `ε ≥ ε_c`, and zero below.
///
/// The strain `ε` is `δ / (R₁ + R₂)`, or `δ / R₁` at a wall. `k` is
/// [`Property::ADHESION_COEFFICIENT`], in N, `β` is [`Property::ADHESION_EXPONENT`] and `ε_c` is
/// [`Property::CRITICAL_STRAIN`]. Choose it for a binder that takes hold under pressure. The normal
/// law must outgrow it, or the grains fall into each other.
///
/// Source: Campello (2016), 2.51, 2.52 and 2.92.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StrainAdhesion {
    coefficient: f64,
    exponent: f64,
    #[serde(default)]
    critical_strain: f64,
}

impl StrainAdhesion {
    /// The law with `k` in N and `β`, acting from first touch.
    pub fn new(coefficient: f64, exponent: f64) -> Self {
        Self { coefficient, exponent, critical_strain: 0.0 }
    }

    /// Sets `ε_c`.
    #[must_use]
    pub fn critical_strain(self, critical_strain: f64) -> Self {
        Self { critical_strain, ..self }
    }
}

impl<F: Float> AdhesionModel<F> for StrainAdhesion {
    /// `k`, `β`, `ε_c` and the pull at `ε_c`.
    type Params = [F; 4];
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let coefficient = pair.get_or(Property::ADHESION_COEFFICIENT, self.coefficient)?;
        let exponent = pair.get_or(Property::ADHESION_EXPONENT, self.exponent)?;
        let critical = pair.get_or(Property::CRITICAL_STRAIN, self.critical_strain)?;
        Ok([coefficient, exponent, critical, coefficient * critical.powf(exponent)].map(F::of))
    }

    #[inline(always)]
    fn attraction(
        &self,
        &[coefficient, exponent, critical, _]: &[F; 4],
        _: &mut (),
        contact: &Contact<F>,
    ) -> F {
        let strain = contact.overlap() / gauge_length(contact);
        if strain < critical { F::ZERO } else { coefficient * powf(strain, exponent) }
    }

    #[inline(always)]
    fn applied_attraction(
        &self,
        params: &[F; 4],
        _: &mut (),
        contact: &Contact<F>,
        repulsion: F,
    ) -> F {
        let (pull, [.., critical, jump]) = (self.attraction(params, &mut (), contact), *params);
        let depth = contact.overlap() - critical * gauge_length(contact);
        let share = share_near_jump(contact, depth, jump, repulsion - (pull - jump));
        if depth > F::ZERO { pull + jump * (share - F::ONE) } else { pull }
    }

    fn energy(
        &self,
        &[coefficient, exponent, critical, _]: &[F; 4],
        _: &(),
        contact: &Contact<F>,
    ) -> F {
        let (length, power) = (gauge_length(contact), exponent + F::ONE);
        let strain = (contact.overlap() / length).at_least(critical);
        coefficient * length * (critical.powf(power) - strain.powf(power)) / power
    }
}
