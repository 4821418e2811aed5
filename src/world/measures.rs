//! The world's methods for measures.
