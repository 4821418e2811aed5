//! The manual. Start with [`worlds`] and [`conventions`].
//!
//! These modules hold only text. The pages are also in the package's `docs` folder, with their figures.

// A page names its links at its foot, as files. The first definition of a name counts, so those
// of `links.md` lead here instead. Rustdoc cannot hold the figures, so they lead to a blank image.
macro_rules! pages {
    ($($name:ident $file:literal,)+) => {$(
        #[doc = concat!(include_str!("links.md"), "\n", include_str!(concat!("../../docs/", $file)))]
        pub mod $name {}
    )+};
}

pages! {
    worlds "worlds.md",
    conventions "conventions.md",
    laws "laws.md",
    choosing_laws "choosing-laws.md",
    custom_laws "custom-laws.md",
    custom_physics "custom-physics.md",
    forces "forces.md",
    walls "walls.md",
    embedding "embedding.md",
    cells "cells.md",
    clumps "clumps.md",
    shapes "shapes.md",
    packings "packings.md",
    bonds "bonds.md",
    heat_and_wear "heat-and-wear.md",
    measurements "measurements.md",
    files "files.md",
    pictures "pictures.md",
    checkpoints "checkpoints.md",
    lab "lab.md",
    validation "validation.md",
    performance "performance.md",
    architecture "architecture.md",
}

#[cfg(any(not(doctest), feature = "mpi"))]
pages! {
    distributed "distributed.md",
}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}
