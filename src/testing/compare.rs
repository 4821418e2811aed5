use crate::Float;

/// `|value - reference| / |reference|`; zero if the two are equal.
pub fn relative_error(value: impl Float, reference: f64) -> f64 {
    let value = value.as_f64();
    if value == reference { 0.0 } else { ((value - reference) / reference).abs() }
}

/// Compares a value of either precision with a reference. For vectors, or for a reference of zero,
/// use the macros of [`approx`].
///
/// # Panics
///
/// If the [`relative_error`] is above `tolerance`, or is not a number.
#[track_caller]
pub fn assert_close(value: impl Float, reference: f64, tolerance: f64) {
    let error = relative_error(value, reference);
    assert!(
        error <= tolerance,
        "{value:e} is off the reference {reference:e} by {error:.2e} of it; {tolerance:e} is allowed"
    );
}
