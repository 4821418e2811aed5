//! The world's methods for flow.
