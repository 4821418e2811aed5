//! The further ingredients of inlets, and the walls that they keep out of.

use super::container::{Sections, Tag, Writer};
use super::record::record;
use crate::clump::ClumpTemplate;
use crate::convex::{Convex, Recipe};
use crate::flow::{Feeder, InletId};
use crate::handle::Key;
use crate::packing::{Ingredient, Sizes};
use crate::{Float, MaterialId, Result, WallId, World};

const MIXTURES: Tag = *b"IMIX";

record! {
    struct IngredientRecord {
        mass_share: f64,
        sizes: Sizes,
        material: MaterialId,
        templates: Option<Vec<(ClumpTemplate, Option<Recipe>)>>,
    }
}

type MixtureRecord = (Key, Vec<IngredientRecord>, Vec<WallId>);

pub(super) fn save<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let template = |it: &ClumpTemplate| (it.clone(), it.shape().cloned().map(Recipe::from));
    let ingredient = |(mass_share, it): &(f64, Ingredient)| IngredientRecord {
        mass_share: *mass_share,
        sizes: it.sizes.clone(),
        material: it.material,
        templates: it.templates.as_ref().map(|all| all.iter().map(template).collect()),
    };
    let records = world.flow.inlets.iter().map(|(id, feeder)| -> MixtureRecord {
        let stock = &feeder.inlet.stock;
        (id.0, stock.others.iter().map(ingredient).collect(), stock.outside.clone())
    });
    out.list(MIXTURES, records.filter(|record| record.1.len() + record.2.len() > 0))
}

/// Those that have yet to be given to their inlets.
pub(super) struct Mixtures(Vec<MixtureRecord>);

impl Mixtures {
    pub fn read(sections: &mut Sections) -> Result<Self> {
        Ok(Self(sections.optional(MIXTURES)?.unwrap_or_default()))
    }

    pub fn complete(&mut self, id: InletId, feeder: &mut Feeder) -> Result<()> {
        let Some(place) = self.0.iter().position(|record| record.0 == id.0) else { return Ok(()) };
        let ((_, others, outside), stock) = (self.0.swap_remove(place), &mut feeder.inlet.stock);
        let template = |(plain, recipe): (_, Option<Recipe>)| {
            recipe.map_or(Ok(plain), |recipe| Convex::try_from(recipe).map(ClumpTemplate::from))
        };
        for IngredientRecord { mass_share, sizes, material, templates } in others {
            let templates =
                templates.map(|all| all.into_iter().map(template).collect()).transpose()?;
            stock.others.push((mass_share, Ingredient { sizes, material, templates }));
        }
        stock.outside = outside;
        Ok(())
    }
}
