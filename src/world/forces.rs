//! The world's methods for forces.
