use super::damping::Damping;
use crate::law::{Contact, NormalModel, Stiffness};
use crate::material::MaterialPair;
use crate::{Float, Result};

/// Hertz's elastic spheres, with a dashpot whose restitution does not depend on speed or size.
///
/// `F = max(0, (4/3) E* √R* δ^1.5 + 2 ξ √(m* k) δ')`, where `k = 2 E* √(R* δ)`.
///
/// It reads Young's modulus and Poisson's ratio. Choose it unless you have a reason not to.
///
/// Source: Campello (2016), 2.63. His 2.68 misses the restitution asked for, so `ξ` is found from
/// the exact solution of the collision instead.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Hertz {
    damping: Damping,
}

impl Hertz {
    /// Damped so that a collision measures the materials' restitution.
    pub fn new() -> Self {
        Self::default()
    }

    /// Without damping, whatever the materials' restitution.
    pub fn elastic() -> Self {
        Self { damping: Damping::None }
    }

    /// With `ξ` given, for materials without a
    /// [`DAMPING_RATIO`](crate::Property::DAMPING_RATIO).
    pub fn with_damping_ratio(ratio: f64) -> Self {
        Self { damping: Damping::Ratio(ratio) }
    }
}

/// The constants of a Hertzian spring and its dashpot.
#[derive(Clone, Copy, Debug)]
pub struct HertzParams<F> {
    /// `(4/3) E*`.
    pub(super) modulus: F,
    /// `2 ξ √(2 E*)`.
    damping: F,
}

impl<F: Float> HertzParams<F> {
    pub(super) fn new(pair: &MaterialPair<'_>, damping: Damping) -> Result<Self> {
        let young = pair.effective_young_modulus()?;
        let damping = 2.0 * damping.ratio(pair, 1.5)? * (2.0 * young).sqrt();
        Ok(Self { modulus: F::of(4.0 / 3.0 * young), damping: F::of(damping) })
    }

    /// The stiffness and the damping of a contact area of this radius.
    #[inline(always)]
    pub(super) fn at_radius(&self, radius: F, contact: &Contact<F>) -> Stiffness<F> {
        let dashpot = self.damping * (contact.effective_mass() * radius).sqrt();
        Stiffness::new(F::of(1.5) * self.modulus * radius, dashpot)
    }

    /// The work of Hertz's spring up to the contact's overlap.
    pub(super) fn energy(&self, contact: &Contact<F>) -> F {
        F::of(0.4) * self.modulus * hertz_radius(contact) * contact.overlap() * contact.overlap()
    }
}

/// `√(R* δ)`, spelled as [`NormalModel::contact_radius`] spells it, so that it is computed once.
#[inline(always)]
pub(super) fn hertz_radius<F: Float>(contact: &Contact<F>) -> F {
    (contact.effective_radius() * contact.overlap()).at_least(F::ZERO).sqrt()
}

impl<F: Float> NormalModel<F> for Hertz {
    type Params = HertzParams<F>;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        HertzParams::new(pair, self.damping)
    }

    #[inline(always)]
    fn force(&self, params: &Self::Params, _: &mut (), contact: &Contact<F>) -> F {
        let radius = hertz_radius(contact);
        let viscous = params.at_radius(radius, contact).dashpot * contact.overlap_rate();
        (params.modulus * radius * contact.overlap() + viscous).at_least(F::ZERO)
    }

    #[inline(always)]
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        params.at_radius(hertz_radius(contact), contact)
    }

    fn energy(&self, params: &Self::Params, _: &(), contact: &Contact<F>) -> F {
        params.energy(contact)
    }
}
