//! The world's methods for clumps.
