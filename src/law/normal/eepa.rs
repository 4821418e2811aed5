use std::f64::consts::PI;

use super::damping::Damping;
use super::hertz::{HertzParams, hertz_radius};
use crate::law::math::{cbrt, powf};
use crate::law::{Contact, NormalModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// The Edinburgh elasto-plastic adhesive contact: Hertzian grains that dent, and stick by the dent.
///
/// It loads along Hertz's `k₁ δ^1.5`, and unloads and reloads along `k₂ (δ^1.5 - δ_p^1.5)`, where
/// `k₂ = k₁ / (1 - λ_p)`. The deepest dent `δ_p` so far bears a tension of `F_min = 1.5 π Δγ a`,
/// with `a = √(2 R* δ_p)`, or of half `k₂ δ_p^1.5` if that is less. Drawn on from the overlap
/// `δ_min` at which it gets there, the contact yields along `-F_min (δ / δ_min)^χ`. Friction is
/// capped by the force above that limit.
///
/// | | Property |
/// |---|---|
/// | `λ_p` | [`PLASTICITY_RATIO`](Property::PLASTICITY_RATIO) |
/// | `Δγ`, in J/m² | [`PLASTIC_ADHESION`](Property::PLASTIC_ADHESION) |
/// | `χ` | [`TENSILE_EXPONENT`](Property::TENSILE_EXPONENT) |
///
/// It also reads Young's modulus and Poisson's ratio. The dashpot is that of
/// [`Hertz`](super::Hertz), so the materials' restitution is that of a contact with `λ_p = 0`. It
/// is cut off at the limit in tension.
///
/// Choose it for a powder whose strength grows with consolidation, with each sphere standing for
/// an agglomerate. Its state is the deepest overlap, and `√R* δ_p^1.5` of the present unloading curve.
///
/// Source: Morrissey (2013) and Thakur et al. (2014), with the exponent `n = 1.5`. Their constant
/// pull `f₀` is a law of its own here: add [`Dmt`](crate::law::adhesion::Dmt), or
/// [`StrainAdhesion::new(f₀, 0.0)`](crate::law::adhesion::StrainAdhesion) to give it in N.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Eepa {
    plasticity_ratio: f64,
    plastic_adhesion: f64,
    #[serde(default = "usual_exponent")]
    tensile_exponent: f64,
    #[serde(default)]
    damping: Damping,
}

fn usual_exponent() -> f64 {
    1.5
}

impl Eepa {
    /// The law with `λ_p`, and `Δγ` in J/m². `χ` is 1.5.
    pub fn new(plasticity_ratio: f64, plastic_adhesion: f64) -> Self {
        let (tensile_exponent, damping) = (usual_exponent(), Damping::Restitution);
        Self { plasticity_ratio, plastic_adhesion, tensile_exponent, damping }
    }

    /// Sets `χ`. The higher it is, the more brittle the contact.
    #[must_use]
    pub fn tensile_exponent(self, tensile_exponent: f64) -> Self {
        Self { tensile_exponent, ..self }
    }

    /// Leaves out the dashpot, whatever the materials' restitution.
    #[must_use]
    pub fn undamped(self) -> Self {
        Self { damping: Damping::None, ..self }
    }
}

/// The constants of [`Eepa`]. Forces are reckoned over `unloading`, as areas like `√R* δ^1.5`.
#[derive(Clone, Copy, Debug)]
pub struct EepaParams<F> {
    hertz: HertzParams<F>,
    /// `k₂ / √R*`.
    unloading: F,
    plasticity: F,
    /// `F_min / unloading`, over Hertz's contact radius at the deepest overlap.
    adhesion: F,
    /// `χ / 1.5`.
    exponent: F,
}

/// `√R* δ^1.5`.
#[inline(always)]
fn compression<F: Float>(contact: &Contact<F>) -> F {
    hertz_radius(contact) * contact.overlap()
}

impl<F: Float> EepaParams<F> {
    /// The tension that the contact can bear at its present overlap, over `unloading`.
    #[inline(always)]
    fn tension(&self, deepest: F, contact: &Contact<F>) -> F {
        let widest = (contact.effective_radius() * deepest).sqrt();
        let dent = self.plasticity * widest * deepest;
        let strongest = (self.adhesion * widest).at_most(F::of(0.5) * dent);
        let left = compression(contact) / (dent - strongest).at_least(F::TINY);
        strongest * powf(left.at_most(F::ONE), self.exponent)
    }
}

impl<F: Float> NormalModel<F> for Eepa {
    type Params = EepaParams<F>;
    type State = (F, F);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let plasticity = pair.get_or(Property::PLASTICITY_RATIO, self.plasticity_ratio)?;
        let energy = pair.get_or(Property::PLASTIC_ADHESION, self.plastic_adhesion)?;
        let exponent = pair.get_or(Property::TENSILE_EXPONENT, self.tensile_exponent)?;
        let unloading = 4.0 / 3.0 * pair.effective_young_modulus()? / (1.0 - plasticity);
        Ok(EepaParams {
            hertz: HertzParams::new(pair, self.damping)?,
            unloading: F::of(unloading),
            plasticity: F::of(plasticity),
            adhesion: F::of(1.5 * PI * energy * 2f64.sqrt() * cbrt(plasticity) / unloading),
            exponent: F::of(exponent / 1.5),
        })
    }

    #[inline(always)]
    fn force(&self, params: &Self::Params, state: &mut (F, F), contact: &Contact<F>) -> F {
        let deepest = state.0.at_least(contact.overlap());
        let (pressed, tension) = (compression(contact), params.tension(deepest, contact));
        let dent = state.1.at_least(params.plasticity * pressed).at_most(pressed + tension);
        *state = (deepest, dent);
        let viscous = self.stiffness(params, contact).dashpot * contact.overlap_rate();
        (params.unloading * (pressed - dent) + viscous).at_least(-(params.unloading * tension))
    }

    #[inline(always)]
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        let radius = hertz_radius(contact);
        let dashpot = params.hertz.at_radius(radius, contact).dashpot;
        Stiffness::new(F::of(1.5) * params.unloading * radius, dashpot)
    }

    #[inline(always)]
    fn friction_load(
        &self,
        params: &Self::Params,
        &(deepest, _): &(F, F),
        contact: &Contact<F>,
        force: F,
    ) -> F {
        force + params.unloading * params.tension(deepest, contact)
    }

    #[inline(always)]
    fn energy(&self, params: &Self::Params, &(_, dent): &(F, F), contact: &Contact<F>) -> F {
        // The integral along the unloading curve, with the double root at zero force taken out.
        let root_radius = contact.effective_radius().sqrt();
        let (now, free) = (contact.overlap().at_least(F::ZERO).sqrt(), cbrt(dent / root_radius));
        let cubic = now * now * (F::of(0.4) * now + F::of(0.8) * free)
            + free * free * (F::of(1.2) * now + F::of(0.6) * free);
        params.unloading * root_radius * cubic * (now - free) * (now - free)
    }
}
