//! The manual's pages, so that their programs are compiled and run with the doctests.

macro_rules! pages {
    ($($name:ident $path:literal,)+) => {$(
        #[doc = include_str!(concat!("../", $path))]
        mod $name {}
    )+};
}

pages! {
    readme "README.md",
    choosing_laws "docs/choosing-laws.md",
    custom_laws "docs/custom-laws.md",
    custom_physics "docs/custom-physics.md",
    cells "docs/cells.md",
    bonds "docs/bonds.md",
    clumps "docs/clumps.md",
    shapes "docs/shapes.md",
    checkpoints "docs/checkpoints.md",
    embedding "docs/embedding.md",
    files "docs/files.md",
    forces "docs/forces.md",
    heat_and_wear "docs/heat-and-wear.md",
    lab "docs/lab.md",
    measurements "docs/measurements.md",
    walls "docs/walls.md",
    worlds "docs/worlds.md",
    packings "docs/packings.md",
    pictures "docs/pictures.md",
}

#[cfg(feature = "mpi")]
pages! {
    distributed "docs/distributed.md",
}
