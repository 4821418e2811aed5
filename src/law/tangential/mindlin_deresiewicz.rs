use std::hint::select_unpredictable as select;

use nalgebra::Vector3;

use super::mindlin::MindlinParams;
use super::slip_profile::SlipProfile;
use crate::law::slider::share_within;
use crate::law::{Contact, NormalLoad, Stiffness, TangentialModel};
use crate::material::MaterialPair;
use crate::{Float, Result};

/// Friction with partial slip: a ring at the contact's edge slips, and widens as the load grows.
///
/// Under a steady normal load, a first displacement `s` gives
/// `F = μ F_n (1 - (1 - s/s₀)^1.5)`, up to sliding at `s₀ = 3 μ F_n / (16 G* a)`, where `a` is the
/// contact radius. Every cycle loses energy, however small it is. The core that sticks keeps its
/// stretch while the normal load varies, so a contact does not creep under vibration as
/// [`Mindlin`](super::Mindlin) does.
///
/// It reads what `Mindlin` does. Choose it for oblique impacts that mainly stick, for damping at
/// small strains, and for beds that are shaken. It is several times as costly. Its state is 21
/// numbers, whose meaning is private. They hold the last four turns of the load exactly; older and
/// smaller ones are smoothed over. That can make the force jump by a trace, which may stop the
/// implicit [`Trapezoid`](crate::integrator::Trapezoid) from converging: use an explicit scheme.
///
/// Source: Mindlin and Deresiewicz (1953). Their rules for each history of loading all follow from
/// a row of independent springs and sliders, as in Popov and Heß (2015), which is the form used here.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MindlinDeresiewicz {
    damping_ratio: f64,
}

impl MindlinDeresiewicz {
    /// The law without a dashpot.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a dashpot, for materials without a
    /// [`TANGENTIAL_DAMPING_RATIO`](crate::Property::TANGENTIAL_DAMPING_RATIO).
    #[must_use]
    pub fn damping_ratio(self, damping_ratio: f64) -> Self {
        Self { damping_ratio }
    }
}

impl<F: Float> TangentialModel<F> for MindlinDeresiewicz {
    type Params = MindlinParams<F>;
    /// The stretch across the contact, and whether all of it slides.
    type State = (SlipProfile<F>, bool);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        MindlinParams::new(pair, self.damping_ratio)
    }

    #[inline(always)]
    fn force(
        &self,
        params: &Self::Params,
        (profile, sliding): &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Vector3<F> {
        let (stiffness, slip) = (params.stiffness(contact, load), contact.slip_velocity());
        let (at_rest, moving) = params.slider.limits(load.force);
        // The stretch of the centre, for each newton of a contact that slides.
        let compliance = select(stiffness.spring > F::TINY, F::of(1.5) / stiffness.spring, F::ZERO);
        let shift = slip * contact.elapsed();
        let centre = profile.shift(contact, shift);
        // A centre that was left at its limit goes on as it was, whichever way it was rounded.
        let threshold = select(*sliding, moving, at_rest) * compliance;
        let margin = F::ONE + F::of(32.0) * select(*sliding, -F::EPSILON, F::EPSILON);
        let is_over = centre.dot(&centre) > threshold * threshold * margin;
        *sliding = is_over | (*sliding & (shift.dot(&shift) == F::ZERO));
        let limit = select(*sliding, moving, at_rest);
        let mean = profile.settle(shift, load.contact_radius, limit * compliance);
        let dashpot = select(*sliding, F::ZERO, stiffness.dashpot);
        let force = mean * -stiffness.spring - slip * dashpot;
        force * share_within(force, limit)
    }

    fn stiffness(
        &self,
        params: &Self::Params,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Stiffness<F> {
        params.stiffness(contact, load)
    }

    #[inline(always)]
    fn energy(
        &self,
        params: &Self::Params,
        (profile, _): &Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> F {
        F::of(0.5) * params.stiffness(contact, load).spring * profile.mean_square()
    }
}
