//! The world's methods for wear.
