//! The world's methods for heat.
