//! How much grains see of each other.

use std::f64::consts::PI;

use crate::Dimensions;

/// In W/(m²·K⁴).
pub(super) const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-8;

/// The area of a sphere, or of a disc's rim.
pub(super) fn surface(dimensions: Dimensions, radius: f64) -> f64 {
    match dimensions {
        Dimensions::Discs { thickness } => 2.0 * PI * radius * thickness,
        _ => 4.0 * PI * radius * radius,
    }
}

/// `A₁ F₁₂`, from the product of the angles that each grain fills at the other's centre. It is
/// symmetric, exact at a distance, and 4% to 5% low for equal grains that touch.
pub(super) fn exchange_area(dimensions: Dimensions, radii: [f64; 2], distance: f64) -> f64 {
    let [first, second] = radii.map(|radius| (radius / distance).min(1.0));
    match dimensions {
        Dimensions::Discs { thickness } => {
            2.0 * thickness * distance * first.asin() * second.asin()
        }
        _ => {
            let cap = |sine: f64| sine * sine / (1.0 + (1.0 - sine * sine).sqrt());
            4.0 * PI * distance * distance * cap(first) * cap(second)
        }
    }
}
