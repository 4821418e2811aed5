//! Laws of resistance to turning about the normal.
