//! A law under test, without its type, so that the test kit is compiled once and not for each law.

use nalgebra::Vector3;
use smallvec::SmallVec;

use crate::law::{
    Contact, ContactLaw, ContactState, NormalLoad, Response, Stiffness, StoredEnergy, read_words,
    write_words,
};
use crate::material::MaterialPair;
use crate::{Float, Result};

/// A contact's state as the numbers that a world would keep.
pub(super) type State<F> = SmallVec<[F; 16]>;

pub(super) trait AnyLaw<F: Float> {
    fn between(&self, materials: &MaterialPair<'_>) -> Result<Box<dyn Subject<F> + '_>>;
}

/// A law with the parameters of one pair of materials. The methods are those of [`ContactLaw`].
pub(super) trait Subject<F: Float> {
    fn names(&self) -> [&str; 5];
    /// How many of the state's numbers each law has.
    fn words(&self) -> [usize; 5];
    fn fresh(&self) -> State<F>;
    /// From now on, responses have the pull of the adhesion's formula. What a law applies in its
    /// place allows for how the step moves the bodies, which means nothing on a prescribed path.
    fn prescribe(&mut self);
    fn reach(&self, contact: &Contact<F>) -> F;
    fn respond(&self, state: &mut [F], contact: &Contact<F>) -> Response<F>;
    fn energy(&self, state: &[F], contact: &Contact<F>, load: &NormalLoad<F>) -> StoredEnergy<F>;
    fn stiffness(&self, contact: &Contact<F>) -> [Stiffness<F>; 4];
    fn loads(&self, response: &Response<F>, contact: &Contact<F>) -> (Vector3<F>, [Vector3<F>; 2]);
}

impl<F: Float, L: ContactLaw<F>> AnyLaw<F> for L {
    fn between(&self, materials: &MaterialPair<'_>) -> Result<Box<dyn Subject<F> + '_>> {
        Ok(Box::new(Bound { law: self, params: self.params(materials)?, is_prescribed: false }))
    }
}

struct Bound<'a, F: Float, L: ContactLaw<F>> {
    law: &'a L,
    params: L::Params,
    is_prescribed: bool,
}

impl<F: Float, L: ContactLaw<F>> Subject<F> for Bound<'_, F, L> {
    fn names(&self) -> [&str; 5] {
        self.law.names()
    }

    fn words(&self) -> [usize; 5] {
        self.law.words_by_family()
    }

    fn prescribe(&mut self) {
        self.is_prescribed = true;
    }

    fn fresh(&self) -> State<F> {
        SmallVec::from_elem(F::ZERO, L::State::WORDS)
    }

    fn reach(&self, contact: &Contact<F>) -> F {
        self.law.reach(&self.params, contact)
    }

    fn respond(&self, state: &mut [F], contact: &Contact<F>) -> Response<F> {
        let mut typed = read_words::<F, L::State>(state);
        let before = typed;
        let mut response = self.law.respond(&self.params, &mut typed, contact);
        if self.is_prescribed && response.attraction.is_finite() {
            response.attraction = self.law.plain_attraction(&self.params, &before, contact);
        }
        write_words(&typed, state);
        response
    }

    fn energy(&self, state: &[F], contact: &Contact<F>, load: &NormalLoad<F>) -> StoredEnergy<F> {
        self.law.energy(&self.params, &read_words(state), contact, load)
    }

    fn stiffness(&self, contact: &Contact<F>) -> [Stiffness<F>; 4] {
        self.law.stiffness(&self.params, contact)
    }

    fn loads(&self, response: &Response<F>, contact: &Contact<F>) -> (Vector3<F>, [Vector3<F>; 2]) {
        L::loads(response, contact)
    }
}
