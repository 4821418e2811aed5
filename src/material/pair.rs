use std::collections::BTreeMap;

use super::reads::Source;
use super::{Material, Mixing, Property};
use crate::value::DemandLog;
use crate::{Access, Error, Result, Value, ValueType};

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
    pub(crate) demands: Option<&'a DemandLog>,
}

impl<'a> MaterialPair<'a> {
    /// A pair with default mixing and no overrides, for using a law outside a world.
    pub fn new(a: &'a Material, b: &'a Material) -> Self {
        Self { materials: [a, b], overrides: None, rules: None, demands: None }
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

    /// Asks for the two bodies' `value` at each contact, to read with
    /// [`Contact::values`](crate::law::Contact::values). A world's laws together, and each piece of
    /// [physics](crate::physics), may ask for eight numbers; a vector is three.
    pub fn access<T: ValueType>(&self, value: Value<T>) -> Result<Access<T>> {
        DemandLog::access(self.demands, value)
    }

    /// The same pair, which notes in `log` what is asked of it.
    pub(crate) fn logged<'b>(&'b self, log: &'b DemandLog) -> MaterialPair<'b> {
        MaterialPair { demands: Some(log), ..*self }
    }

    /// The contact's value of a property that otherwise belongs to each body, if the user has given
    /// it one: by an override, or by a mixing rule.
    pub(crate) fn chosen(&self, property: Property) -> Result<Option<f64>> {
        let is_chosen = self.overridden(property).is_some() | self.rule(property).is_some();
        is_chosen.then(|| self.get(property)).transpose()
    }

    /// Adds to an error of a law's `params` which law that was, and for which materials.
    #[cold]
    pub(crate) fn blame(&self, family: &str, law: &str, error: Error) -> Error {
        error.raised_by(format!("the {family} law {law}, for {}", self.names()))
    }

    fn rule(&self, property: Property) -> Option<Mixing> {
        self.materials[0].reads.note(Source::Mixing, property);
        self.rules?.get(property.name()).copied()
    }

    fn overridden(&self, property: Property) -> Option<f64> {
        self.materials[0].reads.note(Source::Override, property);
        self.overrides?.get(property.name()).copied()
    }

    fn mix(&self, property: Property, read: impl Fn(&Material) -> Result<f64>) -> Result<f64> {
        let ([a, b], rule) = (self.materials, self.rule(property));
        let value = match (self.overridden(property), read(a), read(b)) {
            (Some(value), ..) => value,
            (None, Ok(x), Ok(y)) => rule.unwrap_or(property.mixing()).mix(x, y),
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
            let read = |property| {
                let own = material.require(property);
                self.overridden(property).map_or(own, Ok)
            };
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

    pub(crate) fn names(&self) -> String {
        format!("\"{}\" on \"{}\"", self.materials[0].name(), self.materials[1].name())
    }
}
