//! Laws of repulsion.
