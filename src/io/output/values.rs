//! The columns of the values that a user keeps on the grains.

use std::collections::BTreeSet;

use super::grains::GrainColumn;
use super::snapshot::one_word;
use crate::value::Kind;
use crate::{Float, World};

/// Appends a column for each value. They are written unasked, so no name may make a file fail: one
/// that is taken, or does not start with a letter, gets `value_` before it.
pub(super) fn append_values<'w, F: Float>(
    world: &'w World<F>,
    columns: &mut Vec<GrainColumn<'w, F>>,
) {
    let keys = |column: &GrainColumn<'w, F>| -> BTreeSet<String> {
        let names = column.label.headings.iter().chain([&column.label.name]);
        names.map(|name| one_word(name).to_lowercase()).collect()
    };
    let mut taken: BTreeSet<_> = columns.iter().flat_map(keys).collect();
    for stored in world.dynamics.scene.bodies.values.users() {
        let named = |name: &str| match stored.spec.kind {
            Kind::Number => GrainColumn::scalar(name, |grain| stored.get(grain.slot)[0]),
            Kind::Vector => GrainColumn::reals(name, |grain| stored.get(grain.slot)),
            Kind::Tag => GrainColumn::wholes(name, |grain| [stored.get(grain.slot)[0] as i64]),
        };
        let mut name = stored.spec.name.to_string();
        while !name.starts_with(char::is_alphabetic) || !taken.is_disjoint(&keys(&named(&name))) {
            name.insert_str(0, "value_");
        }
        taken.extend(keys(&named(&name)));
        columns.push(named(&name));
    }
}
