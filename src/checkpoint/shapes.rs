//! The convex shapes of grains, and of those that inlets add.

use nalgebra::Vector3;

use super::container::{Sections, Tag, Writer};
use super::record::{layout, record, variants};
use crate::clump::{ClumpTemplate, Clumps};
use crate::convex::{Convex, Outline, Recipe};
use crate::error::saved;
use crate::flow::InletId;
use crate::handle::Key;
use crate::{Float, ParticleId, Result, World};

const SHAPES: Tag = *b"SHPS";
const FEEDS: Tag = *b"ISHP";

type Vector = Vector3<f64>;

variants!(Outline {
    0 => Capsule { radius: f64, length: f64 },
    1 => Cylinder { radius: f64, length: f64 },
    2 => Tablet { radius: f64, band: f64, thickness: f64 },
    3 => Cuboid(lengths: Vector),
    4 => Ellipsoid(axes: Vector),
    5 => Superquadric(axes: Vector, exponents: [f64; 2]),
    6 => Hull(points: Vec<Vector>),
    7 => Polygon(corners: Vec<Vector>),
});
layout!(Recipe { outline: Outline, rounding: Option<f64> });

record! {
    /// One shape, and the grains of a piece that have it, each with its scale.
    struct ShapeRecord {
        recipe: Recipe,
        grains: Vec<(ParticleId, f64)>,
    }
}

/// An inlet, and the shape of each of its templates.
type FeedRecord = (Key, Vec<Option<Recipe>>);

pub(super) fn save_global<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let feeds = world.flow.inlets.iter().map(|(id, feeder)| -> FeedRecord {
        let templates = feeder.inlet.stock.templates.iter().flatten();
        (id.0, templates.map(|each| each.shape().cloned().map(Recipe::from)).collect())
    });
    out.list(FEEDS, feeds.filter(|(_, shapes)| shapes.iter().any(Option::is_some)))
}

pub(super) fn save_piece<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let (bodies, mut by_key) =
        (&world.dynamics.scene.bodies, std::collections::BTreeMap::<_, Vec<_>>::new());
    for (slot, posed) in bodies.own_slots().filter_map(|slot| Some((slot, bodies.posed(slot)?))) {
        by_key.entry(posed.key).or_default().push((bodies.ids[slot], posed.scale));
    }
    let record =
        |(key, grains)| ShapeRecord { recipe: bodies.library.get(key).clone().into(), grains };
    out.list(SHAPES, by_key.into_iter().map(record))
}

/// The clumps must have been loaded.
pub(super) fn load<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    let (scene, clumps) = (&mut world.dynamics.scene, world.dynamics.extensions.get::<Clumps>());
    for ShapeRecord { recipe, grains } in sections.list(SHAPES)? {
        let known = scene.bodies.library.iter().find(|shape| shape.0.recipe == recipe).cloned();
        let shape = known.map_or_else(|| Convex::try_from(recipe), Ok)?;
        let Some(clumps) = clumps else { return saved(false, "a shape has no clump") };
        grains
            .into_iter()
            .try_for_each(|(id, scale)| clumps.store.load_shape(scene, id, &shape, scale))?;
    }
    Ok(())
}

/// The inlets must have been loaded.
pub(super) fn load_feeds<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    for (id, recipes) in sections.optional::<Vec<FeedRecord>>(FEEDS)?.unwrap_or_default() {
        let feeder = world.flow.inlets.get_mut(InletId(id))?;
        let templates =
            feeder.inlet.stock.templates.as_mut().filter(|all| all.len() == recipes.len());
        let Some(templates) = templates else { return saved(false, "an inlet has other shapes") };
        for (template, recipe) in templates.iter_mut().zip(recipes) {
            if let Some(recipe) = recipe {
                *template = ClumpTemplate::from(Convex::try_from(recipe)?);
            }
        }
        feeder.check_saved(&world.dynamics.scene)?;
    }
    Ok(())
}
