//! Wear.
