use super::damping::Damping;
use super::hertz::{HertzParams, hertz_radius};
use crate::law::{Contact, NormalModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// Viscoelastic spheres: `F = max(0, (4/3) E* √R* (δ^1.5 + A √δ δ'))`.
///
/// `A` is [`Property::DISSIPATIVE_TIME`], in s. Restitution falls as the impact speed rises, so it
/// cannot be given. Choose it when that dependence matters, as in granular gases.
///
/// Source: Brilliantov's law. The moduli enter with `1 - ν²`, which is sometimes printed `1 - ν`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Viscoelastic {
    dissipative_time: f64,
}

impl Viscoelastic {
    /// The law with `A` in s.
    pub fn new(dissipative_time: f64) -> Self {
        Self { dissipative_time }
    }
}

impl<F: Float> NormalModel<F> for Viscoelastic {
    /// Hertz's constants and `A`.
    type Params = (HertzParams<F>, F);
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let time = pair.get_or(Property::DISSIPATIVE_TIME, self.dissipative_time)?;
        Ok((HertzParams::new(pair, Damping::None)?, F::of(time)))
    }

    #[inline(always)]
    fn force(&self, (hertz, time): &Self::Params, _: &mut (), contact: &Contact<F>) -> F {
        let delayed = contact.overlap() + *time * contact.overlap_rate();
        (hertz.modulus * hertz_radius(contact) * delayed).at_least(F::ZERO)
    }

    #[inline(always)]
    fn stiffness(&self, (hertz, time): &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        let secant = hertz.modulus * hertz_radius(contact);
        Stiffness::new(F::of(1.5) * secant, *time * secant)
    }

    fn energy(&self, (hertz, _): &Self::Params, _: &(), contact: &Contact<F>) -> F {
        hertz.energy(contact)
    }
}
