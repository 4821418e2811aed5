use serde::{Deserialize, Serialize};

use super::Sizes;
use crate::MaterialId;
use crate::clump::ClumpTemplate;

/// One more kind of grain, to mix into a [`Packing`](super::Packing::mix) or an
/// [`Inlet`](crate::flow::Inlet::mix).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ingredient {
    pub(crate) sizes: Sizes,
    pub(crate) material: MaterialId,
    /// `None` for spheres.
    pub(crate) templates: Option<Vec<ClumpTemplate>>,
}

impl Ingredient {
    /// Spheres.
    pub fn new(sizes: Sizes, material: MaterialId) -> Self {
        Self { sizes, material, templates: None }
    }

    /// Makes them clumps or convex grains, as [`Packing::clumps`](super::Packing::clumps) does.
    #[must_use]
    pub fn clumps(self, templates: &[ClumpTemplate]) -> Self {
        Self { templates: Some(templates.to_vec()), ..self }
    }
}
