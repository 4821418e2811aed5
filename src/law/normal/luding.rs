use super::damping::Damping;
use crate::law::{Contact, NormalModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// Luding's linear contact that dents, and sticks the more for it.
///
/// It loads along `k₁ δ`, unloads and reloads with the slope `k₂`, and bears a tension of up to
/// `k_c δ`. `k₂` rises with the deepest overlap, from `k₁` at none to `k̂₂` at
/// `δ* = 2 R* φ_f k̂₂ / (k̂₂ - k₁)`. Beyond `δ*` the contact is elastic, with the slope `k̂₂`.
/// Friction is capped by `F + k_c δ`.
///
/// | | Property |
/// |---|---|
/// | `k₁`, in N/m | [`NORMAL_STIFFNESS`](Property::NORMAL_STIFFNESS) |
/// | `k̂₂ / k₁` | [`UNLOADING_RATIO`](Property::UNLOADING_RATIO) |
/// | `φ_f` | [`PLASTIC_DEPTH`](Property::PLASTIC_DEPTH) |
/// | `k_c / k₁` | [`ADHESION_RATIO`](Property::ADHESION_RATIO) |
///
/// The dashpot is that of [`Linear`](super::Linear) on `k₁`, so the materials' restitution is that
/// of an impact too gentle to dent. It is cut off at the limit in tension.
///
/// Choose it for a cheap powder that remembers its consolidation. Its state is the overlap at
/// which the present unloading line meets `k₁ δ`, which falls as the contact yields in tension.
///
/// Source: Luding (2008).
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Luding {
    loading_stiffness: f64,
    unloading_ratio: f64,
    plastic_depth: f64,
    #[serde(default)]
    adhesion_ratio: f64,
    #[serde(default)]
    damping: Damping,
}

impl Luding {
    /// The law with `k₁` in N/m, `k̂₂ / k₁` and `φ_f`, without adhesion.
    pub fn new(loading_stiffness: f64, unloading_ratio: f64, plastic_depth: f64) -> Self {
        let (adhesion_ratio, damping) = (0.0, Damping::Restitution);
        Self { loading_stiffness, unloading_ratio, plastic_depth, adhesion_ratio, damping }
    }

    /// Sets `k_c / k₁`.
    #[must_use]
    pub fn adhesion_ratio(self, adhesion_ratio: f64) -> Self {
        Self { adhesion_ratio, ..self }
    }

    /// Leaves out the dashpot, whatever the materials' restitution.
    #[must_use]
    pub fn undamped(self) -> Self {
        Self { damping: Damping::None, ..self }
    }
}

/// The constants of [`Luding`].
#[derive(Clone, Copy, Debug)]
pub struct LudingParams<F> {
    loading: F,
    /// `k̂₂ - k₁`.
    excess: F,
    tension: F,
    /// `δ* / R*`.
    limit: F,
    /// `(k₁ + k_c) / (k̂₂ - k₁)`.
    spread: F,
    /// `2 ξ √k₁`.
    damping: F,
}

impl<F: Float> LudingParams<F> {
    /// The spring's force, and its slope `k₂`.
    #[inline(always)]
    fn spring(&self, deepest: F, contact: &Contact<F>) -> (F, F) {
        let excess = self.excess * deepest / (self.limit * contact.effective_radius());
        let force = self.loading * contact.overlap() - excess * (deepest - contact.overlap());
        (force, self.loading + excess)
    }
}

impl<F: Float> NormalModel<F> for Luding {
    type Params = LudingParams<F>;
    type State = F;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let loading = pair.get_or(Property::NORMAL_STIFFNESS, self.loading_stiffness)?;
        let excess = pair.get_or(Property::UNLOADING_RATIO, self.unloading_ratio)? - 1.0;
        let depth = pair.get_or(Property::PLASTIC_DEPTH, self.plastic_depth)?;
        let tension = pair.get_or(Property::ADHESION_RATIO, self.adhesion_ratio)?;
        // A contact that never dents has its limit infinitely deep; any that is out of reach will do.
        let divisor = excess.max(1e-9);
        Ok(LudingParams {
            loading: F::of(loading),
            excess: F::of(excess * loading),
            tension: F::of(tension * loading),
            limit: F::of(2.0 * depth * (1.0 + excess) / divisor),
            spread: F::of((1.0 + tension) / divisor),
            damping: F::of(2.0 * self.damping.ratio(pair, 1.0)? * loading.sqrt()),
        })
    }

    #[inline(always)]
    fn force(&self, params: &Self::Params, deepest: &mut F, contact: &Contact<F>) -> F {
        let (overlap, limit) = (contact.overlap(), params.limit * contact.effective_radius());
        // The unloading line from this depth meets the limit in tension at the present overlap.
        let half = F::of(0.5) * overlap;
        let torn = half + (half * half + params.spread * limit * overlap).at_least(F::ZERO).sqrt();
        *deepest = deepest.at_least(overlap).at_most(torn).at_most(limit);
        let viscous = self.stiffness(params, contact).dashpot * contact.overlap_rate();
        (params.spring(*deepest, contact).0 + viscous).at_least(-(params.tension * overlap))
    }

    #[inline(always)]
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        let steepest = (params.loading + params.excess).at_least(params.tension);
        Stiffness::new(steepest, params.damping * contact.effective_mass().sqrt())
    }

    #[inline(always)]
    fn friction_load(&self, params: &Self::Params, _: &F, contact: &Contact<F>, force: F) -> F {
        force + params.tension * contact.overlap()
    }

    #[inline(always)]
    fn energy(&self, params: &Self::Params, deepest: &F, contact: &Contact<F>) -> F {
        let (force, slope) = params.spring(*deepest, contact);
        F::of(0.5) * force * force / slope
    }
}
