//! Laws of friction.
