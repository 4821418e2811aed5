//! Laws of attraction, added to a normal law.
