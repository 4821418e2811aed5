use std::collections::BTreeMap;

use super::{Material, Mixing, Property};
use crate::{Error, Result};

pub(super) type Overrides = BTreeMap<String, f64>;
pub(super) type MixingRules = BTreeMap<String, Mixing>;

/// Two materials in contact, from which a law computes its parameters once.
///
/// The pair has no order: one set of parameters serves whichever body is first in a contact.
#[derive(Clone, Copy, Debug)]
pub struct MaterialPair<'a> {
    pub(super) materials: [&'a Material; 2],
    pub(super) overrides: Option<&'a Overrides>,
    pub(super) rules: Option<&'a MixingRules>,
}

impl<'a> MaterialPair<'a> {
    /// A pair with default mixing and no overrides, for using a law outside a world.
    pub fn new(a: &'a Material, b: &'a Material) -> Self {
        Self { materials: [a, b], overrides: None, rules: None }
    }

    /// The two materials.
    pub fn materials(&self) -> [&'a Material; 2] {
        self.materials
    }

    /// The pair's override of `property`, or else the two materials' values, mixed.
    pub fn get(&self, property: Property) -> Result<f64> {
        self.mix(property, |material| material.require(property))
    }

    /// As [`get`](Self::get), with `default` standing in for a material that lacks the property.
    /// A rigid material still takes the other's value.
    pub fn get_or(&self, property: Property, default: f64) -> Result<f64> {
        self.mix(property, |material| match material.get(property) {
            None if !material.is_rigid() => Ok(default),
            _ => material.require(property),
        })
    }

    /// `E*`, in Pa, where `1/E* = (1 - ν₁²)/E₁ + (1 - ν₂²)/E₂`. A rigid material adds nothing.
    pub fn effective_young_modulus(&self) -> Result<f64> {
        self.in_series(|young, poisson| (1.0 - poisson * poisson) / young)
    }

    /// `G*`, in Pa, where `1/G* = (2 - ν₁)/G₁ + (2 - ν₂)/G₂` and `G = E / (2 (1 + ν))`.
    pub fn effective_shear_modulus(&self) -> Result<f64> {
        self.in_series(|young, poisson| 2.0 * (2.0 - poisson) * (1.0 + poisson) / young)
    }

    /// The static and the kinetic coefficient of friction, the second never above the first.
    pub fn friction(&self) -> Result<(f64, f64)> {
        let (sticking, sliding) = (Property::FRICTION, Property::KINETIC_FRICTION);
        let at_rest = self.get(sticking)?;
        let given = self.materials.iter().any(|material| material.get(sliding).is_some());
        if self.overridden(sliding).is_none() && (!given || self.overridden(sticking).is_some()) {
            return Ok((at_rest, at_rest));
        }
        let moving = self.mix(sliding, |material| {
            material.require(if material.get(sliding).is_some() { sliding } else { sticking })
        })?;
        if moving > at_rest {
            let name = format!("kinetic friction of {}", self.names());
            return Err(Error::invalid_value(
                name,
                moving,
                format!("at most the static {at_rest}"),
            ));
        }
        Ok((at_rest, moving))
    }

    fn overridden(&self, property: Property) -> Option<f64> {
        self.overrides?.get(property.name()).copied()
    }

    fn mix(&self, property: Property, read: impl Fn(&Material) -> Result<f64>) -> Result<f64> {
        let [a, b] = self.materials;
        let value = match (self.overridden(property), read(a), read(b)) {
            (Some(value), ..) => value,
            (None, Ok(x), Ok(y)) => {
                let rule = self.rules.and_then(|rules| rules.get(property.name()).copied());
                rule.unwrap_or(property.mixing()).mix(x, y)
            }
            (None, Err(Error::MissingProperty { .. }), other) if a.is_rigid() => other?,
            (None, other, Err(Error::MissingProperty { .. })) if b.is_rigid() => other?,
            (None, Err(error), _) | (None, _, Err(error)) => return Err(error),
        };
        match property.unmet_requirement(value) {
            None => Ok(value),
            Some(requirement) => {
                let name = format!("{} of {}", property.name(), self.names());
                Err(Error::invalid_value(name, value, requirement))
            }
        }
    }

    fn in_series(&self, compliance: impl Fn(f64, f64) -> f64) -> Result<f64> {
        let mut total = 0.0;
        for material in self.materials.into_iter().filter(|material| !material.is_rigid()) {
            let read =
                |property| self.overridden(property).map_or_else(|| material.require(property), Ok);
            total += compliance(read(Property::YOUNG_MODULUS)?, read(Property::POISSON_RATIO)?);
        }
        if total > 0.0 {
            Ok(1.0 / total)
        } else {
            Err(Error::invalid_input(
                self.names(),
                "both are rigid, so their contact has no modulus",
            ))
        }
    }

    fn names(&self) -> String {
        format!("\"{}\" on \"{}\"", self.materials[0].name(), self.materials[1].name())
    }
}
