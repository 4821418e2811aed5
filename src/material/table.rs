use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::pair::{MixingRules, Overrides};
use super::reads::{ReadLog, Setting, Source};
use super::{Material, MaterialId, MaterialPair, Mixing, Property};
use crate::error::{at_most, saved};
use crate::{Error, Result};

/// A world's materials, with its mixing rules and pair overrides.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct MaterialTable {
    pub materials: Vec<Material>,
    pub overrides: BTreeMap<usize, Overrides>,
    pub rules: MixingRules,
}

/// The place of an unordered pair in a triangular table. Adding materials moves no pair.
#[inline(always)]
pub(crate) fn pair_index(a: MaterialId, b: MaterialId) -> usize {
    let (low, high) = (a.min(b).index(), a.max(b).index());
    high * (high + 1) / 2 + low
}

impl MaterialTable {
    pub fn new() -> Self {
        let materials = vec![Material::rigid("rigid wall")];
        Self { materials, overrides: BTreeMap::new(), rules: BTreeMap::new() }
    }

    pub fn check_saved(&self) -> Result<()> {
        let is_sound =
            self.materials.first().is_some_and(Material::is_rigid) && self.materials.len() <= 256;
        let values =
            self.materials.iter().map(|material| &material.values).chain(self.overrides.values());
        saved(
            is_sound && values.flat_map(|values| values.values()).all(|value| value.is_finite()),
            "its materials are impossible",
        )?;
        self.materials.iter().try_for_each(Material::validate)
    }

    pub fn add(&mut self, material: Material) -> Result<MaterialId> {
        material.validate()?;
        let index = at_most("the number of materials", self.materials.len(), u8::MAX.into())?;
        self.materials.push(material);
        Ok(MaterialId(index as u8))
    }

    pub fn replace(&mut self, id: MaterialId, material: Material) -> Result<()> {
        self.get(id)?;
        material.validate()?;
        self.materials[id.index()] = material;
        Ok(())
    }

    pub fn get(&self, id: MaterialId) -> Result<&Material> {
        self.materials.get(id.index()).ok_or_else(|| Error::stale(id))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (MaterialId, &Material)> {
        self.materials
            .iter()
            .enumerate()
            .map(|(index, material)| (MaterialId(index as u8), material))
    }

    /// Sets a pair's value, unless `accept` refuses the pair as it would then be.
    pub fn set_override(
        &mut self,
        ids: [MaterialId; 2],
        property: Property,
        value: f64,
        accept: impl FnOnce(&MaterialPair<'_>) -> Result<()>,
    ) -> Result<()> {
        let pair = self.pair(ids[0], ids[1])?;
        if let Some(requirement) = property.unmet_requirement(value) {
            return Err(Error::invalid_value(property.name(), value, requirement));
        }
        let mut overrides = pair.overrides.cloned().unwrap_or_default();
        overrides.insert(property.name().into(), value);
        accept(&MaterialPair { overrides: Some(&overrides), ..pair })?;
        self.overrides.insert(pair_index(ids[0], ids[1]), overrides);
        Ok(())
    }

    pub fn set_mixing(&mut self, property: Property, mixing: Mixing) {
        self.rules.insert(property.name().into(), mixing);
    }

    /// Whether any pair has a [chosen](MaterialPair::chosen) value of `property`.
    pub fn has_chosen(&self, property: Property) -> bool {
        self.rules.contains_key(property.name())
            || self.overrides.values().any(|values| values.contains_key(property.name()))
    }

    /// A copy that logs what is read from it, for [`unread`](Self::unread).
    pub fn logging_reads(&self) -> Self {
        let mut copy = self.clone();
        copy.materials.iter_mut().for_each(|material| material.reads = ReadLog::started());
        copy
    }

    /// What is set for these `pairs` and their materials, and has not been read.
    pub fn unread(&self, pairs: &[[MaterialId; 2]]) -> BTreeSet<Setting> {
        // No friction, or no loss, is just what the lack of a law gives.
        let matters = |&(name, &value): &(&String, &f64)| {
            value != if name == Property::RESTITUTION.name() { 1.0 } else { 0.0 }
        };
        let mut unread = BTreeSet::new();
        let in_use: BTreeSet<_> = pairs.iter().flatten().collect();
        for material in in_use.iter().map(|id| &self.materials[id.index()]) {
            for (name, _) in material.values.iter().filter(matters) {
                if !material.reads.has(Source::Value, name) {
                    let (material, property) = (material.name().into(), name.clone());
                    unread.insert(Setting::Value { material, property });
                }
            }
        }
        for pair in pairs.iter().filter_map(|&[a, b]| self.pair(a, b).ok()) {
            for (name, _) in pair.overrides.into_iter().flatten().filter(matters) {
                if !pair.materials[0].reads.has(Source::Override, name) {
                    let (materials, property) = (pair.names(), name.clone());
                    unread.insert(Setting::Override { materials, property });
                }
            }
        }
        for name in self.rules.keys().filter(|_| !pairs.is_empty()) {
            if !self.materials.iter().any(|material| material.reads.has(Source::Mixing, name)) {
                unread.insert(Setting::Mixing { property: name.clone() });
            }
        }
        unread
    }

    pub fn pair(&self, a: MaterialId, b: MaterialId) -> Result<MaterialPair<'_>> {
        Ok(MaterialPair {
            materials: [self.get(a.min(b))?, self.get(a.max(b))?],
            overrides: self.overrides.get(&pair_index(a, b)),
            rules: Some(&self.rules),
            demands: None,
        })
    }
}
