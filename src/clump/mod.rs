//! Rigid aggregates of overlapping spheres.
