//! The trait that a bond is written against, and its form with the types erased.

use std::any::{TypeId, type_name};

use nalgebra::Vector3;

use super::kinematics::DeformationLanes;
use super::tile::BondTile;
use super::{Bond, BreakMode, ParallelBond, PointBond};
use crate::engine::contact::Lane;
use crate::engine::simd::Simd;
use crate::error::{at_most, positive};
use crate::law::{ContactState, Stiffness, read_words, short_name};
use crate::precompiled::precompiled;
use crate::{Float, Result};

pub(super) const MAX_WORDS: usize = 16;

pub(super) type Words<F> = [F; MAX_WORDS];

/// A kind of bond.
///
/// A value of the type describes bonds to be made. All that one bond needs afterwards, constants
/// and history alike, is its [`State`](Self::State): plain numbers, which a checkpoint carries with
/// no further code. That is why only [`make`](Self::make) takes `self`.
pub trait BondModel<F: Float>: 'static {
    /// The constants and the history of one bond, in at most 16 numbers.
    type State: ContactState<F>;

    /// The state of a new bond. It refuses bad parameters.
    fn make(&self, bond: &Bond<F>) -> Result<Self::State>;

    /// The load of a bond, and whether that breaks it. Trial steps and queries pass a copy of the
    /// state. Mark it `#[inline(always)]`, and keep to arithmetic, `sqrt` and `if`, so that it is
    /// vectorised.
    fn respond(state: &mut Self::State, bond: &Bond<F>) -> BondLoad<F>;

    /// The largest stiffness and damping in stretch, shear, bending and twist, for the time step.
    fn stiffness(state: &Self::State, bond: &Bond<F>) -> [Stiffness<F>; 4];

    /// The name by which a checkpoint recognises the model. The default is the type's own name,
    /// without its module.
    fn name() -> &'static str {
        short_name(type_name::<Self>())
    }
}

/// What a bond puts on its first grain, at the bond's middle. The second gets the reaction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BondLoad<F> {
    /// The force along the bond, in N; positive draws the grains together.
    pub tension: F,
    /// The force across the bond, in N.
    pub shear: Vector3<F>,
    /// The couple across the bond, in N·m.
    pub bending: Vector3<F>,
    /// The couple about the normal, in N·m.
    pub twisting: F,
    /// The energy that the bond stores, in J.
    pub energy: F,
    /// How this load breaks the bond, if it does.
    pub failure: Option<BreakMode>,
}

impl<F: Float> BondLoad<F> {
    /// Forces alone, from a bond that holds and stores `energy`.
    #[inline(always)]
    pub fn new(tension: F, shear: Vector3<F>, energy: F) -> Self {
        Self { tension, shear, bending: Vector3::zeros(), twisting: F::ZERO, energy, failure: None }
    }

    /// Adds the couples.
    #[must_use]
    #[inline(always)]
    pub fn with_moments(self, bending: Vector3<F>, twisting: F) -> Self {
        Self { bending, twisting, ..self }
    }

    /// Says whether the bond breaks, and how.
    #[must_use]
    #[inline(always)]
    pub fn with_failure(self, failure: Option<BreakMode>) -> Self {
        Self { failure, ..self }
    }

    /// The force on the first grain, and the torque on each about its centre.
    #[inline(always)]
    pub(super) fn resolve(&self, bond: &Bond<F>) -> (Vector3<F>, [Vector3<F>; 2]) {
        let (normal, arms) = (bond.contact.normal, bond.contact.arms);
        let (lever, couple) = (self.shear.cross(&normal), self.bending + normal * self.twisting);
        (self.shear - normal * self.tension, [lever * arms[0] + couple, lever * arms[1] - couple])
    }
}

/// [`BondTile::run`] for one model.
type Run<F> = fn(&mut BondTile<F>, Simd, &DeformationLanes<F>, &mut [Lane<F>], usize);

/// The code of a [`BondModel`]. It holds no parameters, so the type alone restores it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Code<F: Float> {
    pub name: &'static str,
    /// How many numbers a bond's state has.
    pub words: usize,
    pub(super) model: TypeId,
    pub(super) run: Run<F>,
    /// One bond, evaluated on a copy of its state.
    pub(super) respond: fn(&Words<F>, &Bond<F>) -> BondLoad<F>,
    pub(super) stiffness: fn(&Words<F>, &Bond<F>) -> [Stiffness<F>; 4],
}

impl<F: Float> Code<F> {
    pub fn of<M: BondModel<F>>() -> Result<Self> {
        at_most("the count of numbers in a bond's state", M::State::WORDS, MAX_WORDS)?;
        // The built-in models come ready-made, so they are fast in a program that is not optimised.
        Ok(if TypeId::of::<M>() == TypeId::of::<ParallelBond>() {
            precompiled!(|| -> Code<F> { Code::compile::<ParallelBond>() })()
        } else if TypeId::of::<M>() == TypeId::of::<PointBond>() {
            precompiled!(|| -> Code<F> { Code::compile::<PointBond>() })()
        } else {
            Self::compile::<M>()
        })
    }

    fn compile<M: BondModel<F>>() -> Self {
        Self {
            name: M::name(),
            words: M::State::WORDS,
            model: TypeId::of::<M>(),
            run: BondTile::run::<M>,
            respond: |words, bond| M::respond(&mut read_words(words), bond),
            stiffness: |words, bond| M::stiffness(&read_words(words), bond),
        }
    }
}

/// A constant that is finite and above zero in the world's precision.
pub(super) fn constant<F: Float>(name: &str, value: f64) -> Result<F> {
    positive(name, value)?;
    positive(name, F::of(value).as_f64()).map(F::of)
}

/// A strength, which may be infinite.
pub(super) fn strength(name: &str, value: f64) -> Result<f64> {
    if value == f64::INFINITY { Ok(value) } else { positive(name, value) }
}

/// A spring with the dashpot `2 ratio √(inertia spring)`.
#[inline(always)]
pub(super) fn damped<F: Float>(spring: F, ratio: F, inertia: F) -> Stiffness<F> {
    let dashpot =
        if ratio > F::ZERO { (ratio + ratio) * (inertia * spring).sqrt() } else { F::ZERO };
    Stiffness::new(spring, dashpot)
}
