use std::f64::consts::PI;

use super::jump::share_on_forming;
use crate::law::math::atan;
use crate::law::{AdhesionModel, Contact};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A bridge of liquid that forms at touch and ruptures at a gap of `(1 + θ/2) V^(1/3)`.
///
/// `F = 2 π R γ cos θ / (1 + 1.05 ŝ + 2.5 ŝ²)`, where `R = 2 R*` and `ŝ = s √(R / V)` for a gap
/// `s`; in contact `ŝ = 0`. `γ` is [`Property::SURFACE_TENSION`], in N/m, `V` is
/// [`Property::BRIDGE_VOLUME`], in m³, and `θ` is [`Property::CONTACT_ANGLE`].
///
/// Choose it for damp grains, with `V` well below `R³`. The liquid has no viscosity and does not
/// move between bridges. Its state is whether there is a bridge. In the step that forms one, the
/// pull is [scaled](super) to do the right work; a query afterwards reads the formula.
///
/// Source: the closed form of Willett et al. (2000), and the rupture gap of Lian et al. (1993).
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CapillaryBridge {
    surface_tension: f64,
    volume: f64,
    #[serde(default)]
    contact_angle: f64,
}

impl CapillaryBridge {
    /// A liquid that wets perfectly, with `γ` in N/m and `V` in m³.
    pub fn new(surface_tension: f64, volume: f64) -> Self {
        Self { surface_tension, volume, contact_angle: 0.0 }
    }

    /// Sets `θ`, in rad.
    #[must_use]
    pub fn contact_angle(self, contact_angle: f64) -> Self {
        Self { contact_angle, ..self }
    }
}

pub(super) const LINEAR: f64 = 1.05;
pub(super) const QUADRATIC: f64 = 2.5;

/// The constants of [`CapillaryBridge`].
#[derive(Clone, Copy, Debug)]
pub struct BridgeParams<F> {
    /// `4 π γ cos θ`.
    tension: F,
    /// `√(2 / V)`.
    decay: F,
    rupture_gap: F,
}

impl<F: Float> AdhesionModel<F> for CapillaryBridge {
    type Params = BridgeParams<F>;
    type State = bool;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let tension = pair.get_or(Property::SURFACE_TENSION, self.surface_tension)?;
        let volume = pair.get_or(Property::BRIDGE_VOLUME, self.volume)?;
        let angle = pair.get_or(Property::CONTACT_ANGLE, self.contact_angle)?;
        let wet = volume > 0.0;
        Ok(BridgeParams {
            tension: F::of(if wet { 4.0 * PI * tension * angle.cos() } else { 0.0 }),
            decay: F::of(if wet { (2.0 / volume).sqrt() } else { 1.0 }),
            rupture_gap: F::of((1.0 + 0.5 * angle) * volume.cbrt()),
        })
    }

    #[inline(always)]
    fn attraction(&self, params: &Self::Params, bridged: &mut bool, contact: &Contact<F>) -> F {
        *bridged |= contact.overlap() > F::ZERO;
        let radius = contact.effective_radius();
        let gap = (-contact.overlap()).at_least(F::ZERO) * params.decay * radius.sqrt();
        let falloff = F::ONE + gap * (F::of(LINEAR) + F::of(QUADRATIC) * gap);
        if *bridged { params.tension * radius / falloff } else { F::ZERO }
    }

    #[inline(always)]
    fn applied_attraction(
        &self,
        params: &Self::Params,
        bridged: &mut bool,
        contact: &Contact<F>,
        repulsion: F,
    ) -> F {
        let was_bridged = *bridged;
        let pull = self.attraction(params, bridged, contact);
        pull * share_on_forming(contact, *bridged & !was_bridged, pull, repulsion)
    }

    #[inline(always)]
    fn reach(&self, params: &Self::Params, _: &Contact<F>) -> F {
        params.rupture_gap
    }

    #[inline(always)]
    fn energy(&self, params: &Self::Params, bridged: &bool, contact: &Contact<F>) -> F {
        let radius = contact.effective_radius();
        let scale = params.decay * radius.sqrt();
        let root = F::of((4.0 * QUADRATIC - LINEAR * LINEAR).sqrt());
        let (far, near) = (params.rupture_gap, (-contact.overlap()).at_least(F::ZERO));
        let tangent = |gap: F| (F::of(2.0 * QUADRATIC) * gap * scale + F::of(LINEAR)) / root;
        let angle = atan(tangent(far)) - atan(tangent(near));
        let travel = (angle + angle) / (root * scale) + contact.overlap().at_least(F::ZERO);
        if *bridged { -params.tension * radius * travel } else { F::ZERO }
    }
}
