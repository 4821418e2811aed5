use std::f64::consts::PI;

use super::model::{constant, damped, strength};
use super::{Bond, BondLoad, BondModel, BreakMode};
use crate::error::{positive, within};
use crate::law::Stiffness;
use crate::{Dimensions, Float, Result};

/// A short elastic beam of cement, which carries force, bending and twist.
///
/// With its length `L` as made and radius `R = λ min(R₁, R₂)`, the stiffnesses are `E A/L`,
/// `E A/(κ L)`, `E I/L` and `E J/(κ L)`. Between spheres `A = π R²`, `I = π R⁴/4` and `J = 2 I`;
/// between discs `A = 2 R t` and `I = 2 R³ t/3`. It breaks when `F_n/A + |M_b| R/I` exceeds `σ`, or
/// `|F_t|/A + |M_t| R/J` exceeds `τ`; the larger term names the mode. Choose it for cemented rock,
/// fibres and beams.
///
/// Source: Potyondy and Cundall (2004). There the grains' contact acts beside the cement; here the
/// bond alone acts until it breaks, so `E` stands for both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParallelBond {
    young_modulus: f64,
    stiffness_ratio: f64,
    radius_ratio: f64,
    strengths: [f64; 2],
    damping_ratio: f64,
}

impl ParallelBond {
    /// An undamped bond that never breaks, with `E` in Pa, `κ = 2.5` and `λ = 1`.
    pub fn new(young_modulus: f64) -> Self {
        Self {
            young_modulus,
            stiffness_ratio: 2.5,
            radius_ratio: 1.0,
            strengths: [f64::INFINITY; 2],
            damping_ratio: 0.0,
        }
    }

    /// Sets `κ`, the normal stiffness over the shear stiffness. A beam has `κ = 2 (1 + ν)`.
    #[must_use]
    pub fn stiffness_ratio(self, stiffness_ratio: f64) -> Self {
        Self { stiffness_ratio, ..self }
    }

    /// Sets `λ`, the cement's radius over the smaller grain's.
    #[must_use]
    pub fn radius_ratio(self, radius_ratio: f64) -> Self {
        Self { radius_ratio, ..self }
    }

    /// Sets the stresses `σ` and `τ` that break it, in Pa. Either may be infinite.
    #[must_use]
    pub fn strengths(self, tensile: f64, shear: f64) -> Self {
        Self { strengths: [tensile, shear], ..self }
    }

    /// Puts a dashpot beside each of the four springs, at this fraction of critical, from 0 to 10.
    /// The dashpots do not count towards breaking.
    #[must_use]
    pub fn damping_ratio(self, damping_ratio: f64) -> Self {
        Self { damping_ratio, ..self }
    }
}

impl<F: Float> BondModel<F> for ParallelBond {
    /// In stretch, shear, bending and twist: the stiffness, and one over the load that alone would
    /// break it. Then the damping ratio.
    type State = ([F; 4], [F; 4], F);

    fn make(&self, bond: &Bond<F>) -> Result<Self::State> {
        let along = positive("a bond's modulus", self.young_modulus)? / bond.rest_length().as_f64();
        let across = along / positive("a bond's stiffness ratio", self.stiffness_ratio)?;
        let [first, second] = bond.contact().radii().map(F::as_f64);
        let radius = positive("a bond's radius ratio", self.radius_ratio)? * first.min(second);
        let tensile = strength("a bond's tensile strength", self.strengths[0])?;
        let shear = strength("a bond's shear strength", self.strengths[1])?;
        let ratio = within("a bond's damping ratio", self.damping_ratio, 0.0, 10.0)?;
        let (area, inertia) = match bond.dimensions() {
            Dimensions::Discs { thickness } => {
                (2.0 * radius * thickness, 2.0 / 3.0 * radius.powi(3) * thickness)
            }
            _ => (PI * radius * radius, PI / 4.0 * radius.powi(4)),
        };
        let polar = 2.0 * inertia;
        let springs = [
            constant("a bond's normal stiffness", along * area)?,
            constant("a bond's shear stiffness", across * area)?,
            constant("a bond's bending stiffness", along * inertia)?,
            constant("a bond's twisting stiffness", across * polar)?,
        ];
        let limits =
            [tensile * area, shear * area, tensile * inertia / radius, shear * polar / radius];
        Ok((springs, limits.map(|limit| F::of(1.0 / limit)), F::of(ratio)))
    }

    #[inline(always)]
    fn respond(state: &mut Self::State, bond: &Bond<F>) -> BondLoad<F> {
        let (springs, weakness, ratio) = *state;
        let (pull, shear) = (bond.stretch() * springs[0], bond.shear() * -springs[1]);
        let (bending, twisting) = (bond.bend() * -springs[2], bond.twist() * -springs[3]);
        let twice_energy = pull * bond.stretch()
            - shear.dot(&bond.shear())
            - bending.dot(&bond.bend())
            - twisting * bond.twist();
        let (pulled, bent) = (pull * weakness[0], bending.dot(&bending).sqrt() * weakness[2]);
        let (sheared, twisted) =
            (shear.dot(&shear).sqrt() * weakness[1], twisting.abs() * weakness[3]);
        let failure = ((pulled + bent).at_least(sheared + twisted) > F::ONE).then(|| {
            match (pulled + bent >= sheared + twisted, pulled >= bent, sheared >= twisted) {
                (true, true, _) => BreakMode::Tension,
                (true, false, _) => BreakMode::Bending,
                (false, _, true) => BreakMode::Shear,
                (false, _, false) => BreakMode::Twist,
            }
        });
        let mut load = BondLoad::new(pull, shear, twice_energy * F::of(0.5))
            .with_moments(bending, twisting)
            .with_failure(failure);
        if ratio > F::ZERO {
            let (modes, contact) = (Self::stiffness(state, bond), bond.contact());
            load.tension -= contact.overlap_rate() * modes[0].dashpot;
            load.shear -= contact.slip_velocity() * modes[1].dashpot;
            load.bending -= contact.rolling_rate() * modes[2].dashpot;
            load.twisting -= contact.twisting_rate() * modes[3].dashpot;
        }
        load
    }

    #[inline(always)]
    fn stiffness(&(springs, _, ratio): &Self::State, bond: &Bond<F>) -> [Stiffness<F>; 4] {
        let (contact, inertia) = (bond.contact(), bond.contact().effective_inertia());
        [
            damped(springs[0], ratio, contact.effective_mass()),
            damped(springs[1], ratio, contact.tangential_mass()),
            damped(springs[2], ratio, inertia),
            damped(springs[3], ratio, inertia),
        ]
    }
}
