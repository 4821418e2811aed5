use nalgebra::Vector3;

use crate::Float;

/// What a law remembers about one contact, as a fixed number of floats.
///
/// It is implemented for `()`, `F`, `bool`, `Vector3<F>`, and arrays and tuples of those. Being
/// plain numbers, state is vectorised and checkpointed with no further code. A new contact's state
/// reads as all zeros. A world's laws may hold 32 numbers between them.
///
/// To name the parts of a state, implement it for a struct:
///
/// ```
/// use grainfall::{Vector3, law::ContactState};
///
/// #[derive(Clone, Copy)]
/// struct Grip {
///     force: Vector3<f64>,
///     age: f64,
/// }
///
/// impl ContactState<f64> for Grip {
///     const WORDS: usize = 4;
///
///     fn read(next: &mut impl FnMut() -> f64) -> Self {
///         Self { force: ContactState::read(next), age: next() }
///     }
///
///     fn write(&self, put: &mut impl FnMut(f64)) {
///         (self.force, self.age).write(put);
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    note = "state is made of `bool`s and floats of the world's precision; for a struct, implement `ContactState`"
)]
pub trait ContactState<F: Float>: Copy + Send + Sync + 'static {
    /// How many numbers `read` takes and `write` gives.
    const WORDS: usize;

    /// Builds the state from its numbers, in order.
    fn read(next: &mut impl FnMut() -> F) -> Self;

    /// Gives the state's numbers, in the order that `read` takes them.
    fn write(&self, put: &mut impl FnMut(F));

    /// The state of a contact that has just begun.
    #[inline(always)]
    fn fresh() -> Self {
        Self::read(&mut || F::ZERO)
    }
}

impl<F: Float> ContactState<F> for () {
    const WORDS: usize = 0;

    #[inline(always)]
    fn read(_: &mut impl FnMut() -> F) {}

    #[inline(always)]
    fn write(&self, _: &mut impl FnMut(F)) {}
}

impl<F: Float> ContactState<F> for F {
    const WORDS: usize = 1;

    #[inline(always)]
    fn read(next: &mut impl FnMut() -> F) -> Self {
        next()
    }

    #[inline(always)]
    fn write(&self, put: &mut impl FnMut(F)) {
        put(*self);
    }
}

impl<F: Float> ContactState<F> for bool {
    const WORDS: usize = 1;

    #[inline(always)]
    fn read(next: &mut impl FnMut() -> F) -> Self {
        next() != F::ZERO
    }

    #[inline(always)]
    fn write(&self, put: &mut impl FnMut(F)) {
        put(if *self { F::ONE } else { F::ZERO });
    }
}

impl<F: Float> ContactState<F> for Vector3<F> {
    const WORDS: usize = 3;

    #[inline(always)]
    fn read(next: &mut impl FnMut() -> F) -> Self {
        Vector3::new(next(), next(), next())
    }

    #[inline(always)]
    fn write(&self, put: &mut impl FnMut(F)) {
        put(self.x);
        put(self.y);
        put(self.z);
    }
}

impl<F: Float, S: ContactState<F>, const N: usize> ContactState<F> for [S; N] {
    const WORDS: usize = N * S::WORDS;

    #[inline(always)]
    fn read(next: &mut impl FnMut() -> F) -> Self {
        let mut items = [S::fresh(); N];
        for item in &mut items {
            *item = S::read(next);
        }
        items
    }

    #[inline(always)]
    fn write(&self, put: &mut impl FnMut(F)) {
        for item in self {
            item.write(put);
        }
    }
}

macro_rules! impl_for_tuple {
    ($($part:ident $index:tt),+) => {
        impl<F: Float, $($part: ContactState<F>),+> ContactState<F> for ($($part,)+) {
            const WORDS: usize = 0 $(+ $part::WORDS)+;

            #[inline(always)]
            fn read(next: &mut impl FnMut() -> F) -> Self {
                ($($part::read(next),)+)
            }

            #[inline(always)]
            fn write(&self, put: &mut impl FnMut(F)) {
                $(self.$index.write(put);)+
            }
        }
    };
}

impl_for_tuple!(A 0, B 1);
impl_for_tuple!(A 0, B 1, C 2);
impl_for_tuple!(A 0, B 1, C 2, D 3);
impl_for_tuple!(A 0, B 1, C 2, D 3, E 4);

/// A state from stored numbers. Those that are missing count as zeros.
#[inline]
pub(crate) fn read_words<F: Float, S: ContactState<F>>(words: &[F]) -> S {
    let mut words = words.iter();
    S::read(&mut || words.next().copied().unwrap_or(F::ZERO))
}

/// Stores as many of a state's numbers as there is room for.
#[inline]
pub(crate) fn write_words<F: Float, S: ContactState<F>>(state: &S, words: &mut [F]) {
    let mut words = words.iter_mut();
    state.write(&mut |value| words.next().into_iter().for_each(|word| *word = value));
}
