use super::Contact;
use crate::Float;

/// The length by which Campello's strain divides the overlap: `R₁ + R₂`, or `R₁` at a wall.
#[inline(always)]
pub(super) fn gauge_length<F: Float>(contact: &Contact<F>) -> F {
    let [first, second] = contact.radii();
    if second == F::INFINITY { first } else { first + second }
}
