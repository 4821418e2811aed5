use crate::law::{Contact, NormalModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A plastic contact that loads with stiffness `k₁` and unloads with `k₂ = k₁ / e²`.
///
/// `F = max(0, k₁ δ_max - k₂ (δ_max - δ))`, where `k₁` is [`Property::NORMAL_STIFFNESS`], in N/m,
/// and `e` the materials' restitution. Choose it for grains that dent. It has no dashpot, so small
/// vibrations are not damped, and a low `e` needs a short time step. Its state is `δ_max`.
///
/// Source: Walton and Braun's law. Switching on the sign of `δ'`, as it is sometimes printed, makes
/// the force jump; here the contact reloads along its unloading line.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WaltonBraun {
    loading_stiffness: f64,
}

impl WaltonBraun {
    /// The law with `k₁` in N/m. For a given `k₂`, set the restitution to `√(k₁ / k₂)`.
    pub fn new(loading_stiffness: f64) -> Self {
        Self { loading_stiffness }
    }
}

impl<F: Float> NormalModel<F> for WaltonBraun {
    /// `k₁` and `k₂`.
    type Params = [F; 2];
    type State = F;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let loading = pair.get_or(Property::NORMAL_STIFFNESS, self.loading_stiffness)?;
        Ok([loading, loading / pair.get(Property::RESTITUTION)?.powi(2)].map(F::of))
    }

    #[inline(always)]
    fn force(&self, &[loading, unloading]: &[F; 2], deepest: &mut F, contact: &Contact<F>) -> F {
        *deepest = deepest.at_least(contact.overlap());
        (loading * *deepest - unloading * (*deepest - contact.overlap())).at_least(F::ZERO)
    }

    #[inline(always)]
    fn stiffness(&self, &[_, unloading]: &[F; 2], _: &Contact<F>) -> Stiffness<F> {
        Stiffness::new(unloading, F::ZERO)
    }

    fn energy(&self, params: &[F; 2], &(mut deepest): &F, contact: &Contact<F>) -> F {
        let force = self.force(params, &mut deepest, contact);
        F::of(0.5) * force * force / params[1]
    }
}
