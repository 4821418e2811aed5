//! Measurements, none of which changes a run.
