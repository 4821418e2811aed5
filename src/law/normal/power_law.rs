use super::damping::Damping;
use crate::law::math::powf;
use crate::law::slider::damped;
use crate::law::strain::gauge_length;
use crate::law::{Contact, NormalModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A spring of any power: `F = max(0, K δ^λ + 2 ξ √(m* k) δ')`, where `k` is the spring's slope.
///
/// `K` is [`Property::POWER_LAW_COEFFICIENT`], in N/m^λ, and `λ` is
/// [`Property::POWER_LAW_EXPONENT`]. Choose it to fit a measured curve; for `λ` of 1 or 1.5,
/// [`Linear`](super::Linear) and [`Hertz`](super::Hertz) are faster.
///
/// Source: Campello (2016), 2.54, which has no dashpot. This one gives a restitution that does not
/// depend on speed.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PowerLaw {
    coefficient: f64,
    exponent: f64,
    #[serde(default)]
    damping: Damping,
    #[serde(default)]
    of_strain: bool,
}

impl PowerLaw {
    /// Damped so that a collision measures the materials' restitution.
    pub fn new(coefficient: f64, exponent: f64) -> Self {
        Self { coefficient, exponent, damping: Damping::Restitution, of_strain: false }
    }

    /// Without damping, whatever the materials' restitution.
    pub fn elastic(coefficient: f64, exponent: f64) -> Self {
        Self { damping: Damping::None, ..Self::new(coefficient, exponent) }
    }

    /// Raises the strain `δ / (R₁ + R₂)` to the power, or `δ / R₁` at a wall. `K` is then in N.
    #[must_use]
    pub fn of_strain(self) -> Self {
        Self { of_strain: true, ..self }
    }

    /// The spring's force over the overlap.
    #[inline(always)]
    fn secant<F: Float>(&self, params: &PowerLawParams<F>, contact: &Contact<F>) -> F {
        let scale = if self.of_strain { F::ONE / gauge_length(contact) } else { F::ONE };
        let measure = contact.overlap().at_least(F::ZERO) * scale;
        params.coefficient * scale * powf(measure, params.exponent - F::ONE)
    }
}

/// The constants of [`PowerLaw`].
#[derive(Clone, Copy, Debug)]
pub struct PowerLawParams<F> {
    coefficient: F,
    exponent: F,
    damping_ratio: F,
}

impl<F: Float> NormalModel<F> for PowerLaw {
    type Params = PowerLawParams<F>;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let exponent = pair.get_or(Property::POWER_LAW_EXPONENT, self.exponent)?;
        Ok(PowerLawParams {
            coefficient: F::of(pair.get_or(Property::POWER_LAW_COEFFICIENT, self.coefficient)?),
            exponent: F::of(exponent),
            damping_ratio: F::of(self.damping.ratio(pair, exponent)?),
        })
    }

    #[inline(always)]
    fn force(&self, params: &Self::Params, _: &mut (), contact: &Contact<F>) -> F {
        let viscous = self.stiffness(params, contact).dashpot * contact.overlap_rate();
        (self.secant(params, contact) * contact.overlap() + viscous).at_least(F::ZERO)
    }

    #[inline(always)]
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        let slope = params.exponent * self.secant(params, contact);
        damped(slope, params.damping_ratio, contact.effective_mass())
    }

    #[inline(always)]
    fn energy(&self, params: &Self::Params, _: &(), contact: &Contact<F>) -> F {
        self.secant(params, contact) * contact.overlap().powi(2) / (params.exponent + F::ONE)
    }
}
