//! Grain sizes and arrangements.
