use nalgebra::Vector3;

use crate::law::slider::{Slider, spring_energy};
use crate::law::{Contact, NormalLoad, Stiffness, TangentialModel};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// Mindlin's no-slip spring in incremental form, with a Coulomb slider.
///
/// `ΔF = -k_t v_t Δt`, where `k_t = 8 G* a` and `a` is the contact radius. The force is kept when
/// the contact grows, and shrinks in proportion to `a` when it unloads, so no cycle creates energy.
///
/// It reads Young's modulus, Poisson's ratio and friction. It is the recommended partner of
/// [`Hertz`](crate::law::normal::Hertz). Its state is the spring's force, and the last
/// stiffness, negated while sliding.
///
/// Source: Mindlin's stiffness, as in Campello (2016), whose 2.86 misprints `G*`.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Mindlin {
    damping_ratio: f64,
}

impl Mindlin {
    /// The spring and the slider, without a dashpot.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a dashpot, for materials without a [`Property::TANGENTIAL_DAMPING_RATIO`].
    #[must_use]
    pub fn damping_ratio(self, damping_ratio: f64) -> Self {
        Self { damping_ratio }
    }
}

/// The constants of Mindlin's spring, its dashpot and its slider.
#[derive(Clone, Copy, Debug)]
pub struct MindlinParams<F> {
    /// `8 G*`.
    modulus: F,
    /// `2 ξ √(8 G*)`.
    damping: F,
    pub(super) slider: Slider<F>,
}

impl<F: Float> MindlinParams<F> {
    pub(super) fn new(pair: &MaterialPair<'_>, damping_ratio: f64) -> Result<Self> {
        let modulus = 8.0 * pair.effective_shear_modulus()?;
        let ratio = pair.get_or(Property::TANGENTIAL_DAMPING_RATIO, damping_ratio)?;
        Ok(Self {
            modulus: F::of(modulus),
            damping: F::of(2.0 * ratio * modulus.sqrt()),
            slider: Slider::of_friction(pair)?,
        })
    }

    #[inline(always)]
    pub(super) fn stiffness(&self, contact: &Contact<F>, load: &NormalLoad<F>) -> Stiffness<F> {
        // Hertz's dashpot takes the same root, so the pair computes it once.
        let dashpot = self.damping * (contact.effective_mass() * load.contact_radius).sqrt();
        Stiffness::new(self.modulus * load.contact_radius, dashpot)
    }
}

impl<F: Float> TangentialModel<F> for Mindlin {
    type Params = MindlinParams<F>;
    type State = (Vector3<F>, F);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        MindlinParams::new(pair, self.damping_ratio)
    }

    #[inline(always)]
    fn force(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Vector3<F> {
        let (stiffness, slip) = (params.stiffness(contact, load), contact.slip_velocity());
        state.0 = contact.carry(state.0);
        params.slider.increment(state, stiffness, slip, contact.elapsed(), load.force)
    }

    fn stiffness(
        &self,
        params: &Self::Params,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Stiffness<F> {
        params.stiffness(contact, load)
    }

    fn energy(
        &self,
        params: &Self::Params,
        state: &Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> F {
        spring_energy(state.0, params.stiffness(contact, load).spring)
    }
}
