use super::model::{constant, damped, strength};
use super::{Bond, BondLoad, BondModel, BreakMode};
use crate::error::within;
use crate::law::Stiffness;
use crate::{Float, Result};

/// Springs at one point: `F_n = k_n u_n + c u_n'` and `F_t = -k_t u_t`, with no moments.
///
/// `k_n` may differ in tension and compression, and `c = 2 ξ √(m* k_n)`. The bond breaks when the
/// spring's tension exceeds `R_n` or `|F_t|` exceeds `R_t`; compression never breaks it. Choose it
/// for rock whose grains have many neighbours: a single such bond is a hinge.
///
/// Source: the springs of Cundall and Strack (1979), with a limit on each force. The
/// dashpot's force does not count towards breaking, so the strength does not depend on damping.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointBond {
    compression_stiffness: f64,
    tension_stiffness: f64,
    shear_stiffness: f64,
    strengths: [f64; 2],
    damping_ratio: f64,
}

impl PointBond {
    /// An undamped bond that never breaks, with `k_n` and `k_t` in N/m.
    pub fn new(normal_stiffness: f64, shear_stiffness: f64) -> Self {
        Self {
            compression_stiffness: normal_stiffness,
            tension_stiffness: normal_stiffness,
            shear_stiffness,
            strengths: [f64::INFINITY; 2],
            damping_ratio: 0.0,
        }
    }

    /// Gives `k_n` another value in tension, in N/m.
    #[must_use]
    pub fn tension_stiffness(self, tension_stiffness: f64) -> Self {
        Self { tension_stiffness, ..self }
    }

    /// Sets the forces `R_n` and `R_t` that break it, in N. Either may be infinite.
    #[must_use]
    pub fn strengths(self, tensile: f64, shear: f64) -> Self {
        Self { strengths: [tensile, shear], ..self }
    }

    /// Sets `ξ`, the normal dashpot as a fraction of critical, from 0 to 10.
    #[must_use]
    pub fn damping_ratio(self, damping_ratio: f64) -> Self {
        Self { damping_ratio, ..self }
    }
}

impl<F: Float> BondModel<F> for PointBond {
    /// The stiffnesses in compression, tension and shear, the two strengths, and `ξ`.
    type State = ([F; 3], [F; 2], F);

    fn make(&self, _: &Bond<F>) -> Result<Self::State> {
        let springs = [
            constant("a bond's normal stiffness", self.compression_stiffness)?,
            constant("a bond's stiffness in tension", self.tension_stiffness)?,
            constant("a bond's shear stiffness", self.shear_stiffness)?,
        ];
        let strengths = [
            strength("a bond's tensile strength", self.strengths[0])?,
            strength("a bond's shear strength", self.strengths[1])?,
        ];
        let ratio = within("a bond's damping ratio", self.damping_ratio, 0.0, 10.0)?;
        Ok((springs, strengths.map(F::of), F::of(ratio)))
    }

    #[inline(always)]
    fn respond(state: &mut Self::State, bond: &Bond<F>) -> BondLoad<F> {
        let ([compression, tension, across], strengths, ratio) = *state;
        let (stretch, contact) = (bond.stretch(), bond.contact());
        let spring = if stretch > F::ZERO { tension } else { compression };
        let dashpot = damped(spring, ratio, contact.effective_mass()).dashpot;
        let (pull, shear) = (spring * stretch, bond.shear() * -across);
        let energy = (pull * stretch - shear.dot(&bond.shear())) * F::of(0.5);
        let used = [pull / strengths[0], shear.dot(&shear).sqrt() / strengths[1]];
        let mode = if used[0] >= used[1] { BreakMode::Tension } else { BreakMode::Shear };
        BondLoad::new(pull - dashpot * contact.overlap_rate(), shear, energy)
            .with_failure((used[0].at_least(used[1]) > F::ONE).then_some(mode))
    }

    fn stiffness(state: &Self::State, bond: &Bond<F>) -> [Stiffness<F>; 4] {
        let ([compression, tension, across], _, ratio) = *state;
        let normal = damped(compression.at_least(tension), ratio, bond.contact().effective_mass());
        [normal, Stiffness::new(across, F::ZERO), Stiffness::default(), Stiffness::default()]
    }
}
