//! The world's methods for bonds.
