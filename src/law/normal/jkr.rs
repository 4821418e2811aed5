use std::f64::consts::PI;

use super::damping::Damping;
use super::hertz::HertzParams;
use crate::law::math::cbrt;
use crate::law::{Contact, NormalModel, Stiffness};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// Adhesive elastic spheres, joined by a neck that forms at touch and outlasts it.
///
/// The contact radius `a` solves `δ = a²/R* - √(2π w a / E*)`, and
/// `F = 4 E* a³ / (3 R*) - √(8π w E* a³)`, where `w` is [`Property::WORK_OF_ADHESION`], in J/m².
/// The strongest pull is `F_c = 1.5 π w R*`, and friction is capped by `F + 2 F_c`. The dashpot is
/// that of [`Hertz`](super::Hertz), so the materials' restitution is that of a fast impact. It is
/// cut off where the force would pull harder than `F_c`.
///
/// Choose it for soft or large adhesive grains. Its state is whether there is a neck.
///
/// Source: Johnson, Kendall and Roberts (1971).
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Jkr {
    work_of_adhesion: f64,
    #[serde(default)]
    damping: Damping,
}

impl Jkr {
    /// Damped according to the materials' restitution.
    pub fn new(work_of_adhesion: f64) -> Self {
        Self { work_of_adhesion, damping: Damping::Restitution }
    }

    /// Without a dashpot. Making and breaking the neck still costs energy.
    pub fn elastic(work_of_adhesion: f64) -> Self {
        Self { work_of_adhesion, damping: Damping::None }
    }
}

/// The constants of [`Jkr`].
#[derive(Clone, Copy, Debug)]
pub struct JkrParams<F> {
    hertz: HertzParams<F>,
    /// `√(π w / (8 E*))`.
    neck: F,
    /// `3 π w`.
    twice_pull_off: F,
}

/// Two surfaces that meet as spheres would. A dent makes both numbers differ from the contact's.
#[derive(Clone, Copy)]
pub(super) struct Caps<F> {
    /// The effective radius of curvature.
    pub radius: F,
    pub overlap: F,
}

impl<F: Float> Caps<F> {
    #[inline(always)]
    pub fn of(contact: &Contact<F>) -> Self {
        Self { radius: contact.effective_radius(), overlap: contact.overlap() }
    }
}

impl<F: Float> JkrParams<F> {
    pub(super) fn new(pair: &MaterialPair<'_>, work: f64, damping: Damping) -> Result<Self> {
        let work = pair.get_or(Property::WORK_OF_ADHESION, work)?;
        Ok(Self {
            hertz: HertzParams::new(pair, damping)?,
            neck: F::of((PI * work / (8.0 * pair.effective_young_modulus()?)).sqrt()),
            twice_pull_off: F::of(3.0 * PI * work),
        })
    }

    /// `a^1.5` when the neck breaks.
    #[inline(always)]
    pub(super) fn last_neck(&self, caps: Caps<F>) -> F {
        self.neck * caps.radius
    }

    #[inline(always)]
    pub(super) fn reach(&self, caps: Caps<F>) -> F {
        F::of(3.0) * self.neck * cbrt(self.last_neck(caps))
    }

    /// `a` and `a^1.5`.
    #[inline(always)]
    pub(super) fn radius(&self, caps: Caps<F>) -> (F, F) {
        // With √a = b + t, and b its value at rupture: t √(t² + 4 b t + 6 b²) = √(R* (δ + reach)).
        // The left side is nearly straight, so four Newton steps reach round-off.
        let b = cbrt(self.last_neck(caps));
        let stretch = (caps.overlap + self.reach(caps)).at_least(F::ZERO);
        let target = (caps.radius * stretch).sqrt();
        let offset = F::of(6.0) * b * b + F::TINY;
        let mut t = target / (offset + target).sqrt();
        for _ in 0..4 {
            let root = (t * (t + F::of(4.0) * b) + offset).sqrt();
            t -= (t * root - target) * root / (t * (t + t + F::of(6.0) * b) + offset);
        }
        let root = b + t;
        (root * root, root * root * root)
    }

    /// The force of a neck, with its dashpot.
    #[inline(always)]
    pub(super) fn force(&self, caps: Caps<F>, contact: &Contact<F>) -> F {
        let (radius, power) = self.radius(caps);
        let scale = self.hertz.modulus * power / caps.radius;
        let viscous = self.hertz.at_radius(radius, contact).dashpot * contact.overlap_rate();
        let pull = F::of(6.0) * scale * self.last_neck(caps);
        let strongest = F::of(0.5) * self.twice_pull_off * caps.radius;
        (scale * power + viscous - pull).at_least(-strongest)
    }

    #[inline(always)]
    pub(super) fn stiffness(&self, contact: &Contact<F>) -> Stiffness<F> {
        self.hertz.at_radius(self.radius(Caps::of(contact)).0, contact)
    }

    #[inline(always)]
    pub(super) fn friction_load(&self, caps: Caps<F>, force: F) -> F {
        force + self.twice_pull_off * caps.radius
    }

    /// The elastic energy of a neck, less the work that would part its area.
    #[inline(always)]
    pub(super) fn energy(&self, caps: Caps<F>) -> F {
        let ((radius, power), last) = (self.radius(caps), self.last_neck(caps));
        let volume = power * (F::of(0.4) * power - F::of(4.0) * last) + F::of(6.0) * last * last;
        self.hertz.modulus * (radius / caps.radius).powi(2) * volume
    }
}

impl<F: Float> NormalModel<F> for Jkr {
    type Params = JkrParams<F>;
    type State = bool;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        JkrParams::new(pair, self.work_of_adhesion, self.damping)
    }

    #[inline(always)]
    fn force(&self, params: &Self::Params, joined: &mut bool, contact: &Contact<F>) -> F {
        *joined |= contact.overlap() > F::ZERO;
        let force = params.force(Caps::of(contact), contact);
        if *joined { force } else { F::ZERO }
    }

    #[inline(always)]
    fn reach(&self, params: &Self::Params, contact: &Contact<F>) -> F {
        params.reach(Caps::of(contact))
    }

    #[inline(always)]
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        params.stiffness(contact)
    }

    #[inline(always)]
    fn friction_load(
        &self,
        params: &Self::Params,
        joined: &bool,
        contact: &Contact<F>,
        force: F,
    ) -> F {
        if *joined { params.friction_load(Caps::of(contact), force) } else { F::ZERO }
    }

    #[inline(always)]
    fn contact_radius(&self, params: &Self::Params, joined: &bool, contact: &Contact<F>) -> F {
        if *joined { params.radius(Caps::of(contact)).0 } else { F::ZERO }
    }

    #[inline(always)]
    fn energy(&self, params: &Self::Params, joined: &bool, contact: &Contact<F>) -> F {
        if *joined { params.energy(Caps::of(contact)) } else { F::ZERO }
    }
}
