//! Inlets and outlets.
