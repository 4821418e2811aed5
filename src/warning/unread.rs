//! Properties that were given and that nothing reads.
//!
//! No law lists what it reads. So the laws are set up once more, on a copy of the materials that
//! logs each look-up, and that works for a user's law as for a built-in one.

use super::{Finding, WarningKind};
use crate::engine::dynamics::Dynamics;
use crate::material::Setting;
use crate::physics::Physics;
use crate::thermal::Thermal;
use crate::{Float, Property};

pub(super) fn find<F: Float>(dynamics: &Dynamics<F>) -> Vec<Finding> {
    let (materials, pairs) = (dynamics.scene.materials.logging_reads(), dynamics.material_pairs());
    let kernel = &dynamics.contacts.kernel;
    if kernel.bind(&materials, &pairs, false).is_err() {
        return Vec::new();
    }
    for (_, piece) in dynamics.extensions.get::<Physics<F>>().iter().flat_map(|it| it.pieces.iter())
    {
        if piece.bind(&materials, &pairs).is_err() {
            return Vec::new();
        }
    }
    let heat = dynamics.extensions.get::<Thermal>().and_then(Thermal::heat);
    for pair in pairs.iter().filter_map(|&[a, b]| materials.pair(a, b).ok()) {
        // A grain's mass reads the density. One material often serves for grains and walls alike.
        pair.materials().iter().for_each(|material| _ = material.get(Property::DENSITY));
        heat.iter().for_each(|heat| heat.read_properties(&pair));
    }
    let laws = kernel.law_list();
    let word = |setting| match setting {
        Setting::Value { material, property } => format!(
            "nothing reads the {property} of material \"{material}\" (the laws are {laws}); choose \
             a law or a kind of heat that uses it, or leave it out"
        ),
        Setting::Override { materials, property } => format!(
            "nothing reads the {property} set for {materials} (the laws are {laws}); choose a law \
             that takes it from the pair, or leave out that `set_pair`"
        ),
        Setting::Mixing { property } => format!(
            "nothing uses the mixing rule set for the {property} (the laws are {laws}); choose a \
             law that mixes it, or leave out that `set_mixing`"
        ),
    };
    let finding = |setting| {
        let mut finding = Finding::none(WarningKind::UnreadProperty);
        finding.note(0.0, || word(setting));
        finding
    };
    materials.unread(&pairs).into_iter().map(finding).collect()
}
