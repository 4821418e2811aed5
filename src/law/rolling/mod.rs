//! Laws of rolling resistance.
