use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Property;
use super::reads::{ReadLog, Source};
use crate::{Error, Result};

/// A named set of [`Property`] values, in SI units. Set only what the world's laws read.
///
/// ```
/// use grainfall::Material;
///
/// let glass = Material::new("glass")
///     .density(2500.0)
///     .young_modulus(1e8)
///     .poisson_ratio(0.25)
///     .friction(0.4)
///     .restitution(0.8);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub(crate) name: String,
    pub(crate) rigid: bool,
    pub(crate) values: BTreeMap<String, f64>,
    /// Values outside their property's range, kept to be reported when the material is used.
    pub(crate) refused: BTreeMap<String, String>,
    #[serde(skip)]
    pub(crate) reads: ReadLog,
}

impl Material {
    /// A material with no properties yet. The name appears in errors.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            rigid: false,
            values: BTreeMap::new(),
            refused: BTreeMap::new(),
            reads: ReadLog::default(),
        }
    }

    /// A wall material that does not deform. At a contact, any property it lacks is the grain's.
    pub fn rigid(name: impl Into<String>) -> Self {
        Self { rigid: true, ..Self::new(name) }
    }

    /// Sets any property, built in or the user's own.
    #[must_use]
    pub fn with(mut self, property: Property, value: f64) -> Self {
        let name = property.name().to_owned();
        match property.unmet_requirement(value) {
            Some(requirement) => self.refused.insert(name.clone(), requirement),
            None => self.refused.remove(&name),
        };
        self.values.insert(name, value);
        self
    }

    /// Sets [`Property::DENSITY`], in kg/m³.
    #[must_use]
    pub fn density(self, value: f64) -> Self {
        self.with(Property::DENSITY, value)
    }

    /// Sets [`Property::YOUNG_MODULUS`], in Pa.
    #[must_use]
    pub fn young_modulus(self, value: f64) -> Self {
        self.with(Property::YOUNG_MODULUS, value)
    }

    /// Sets [`Property::POISSON_RATIO`].
    #[must_use]
    pub fn poisson_ratio(self, value: f64) -> Self {
        self.with(Property::POISSON_RATIO, value)
    }

    /// Sets [`Property::FRICTION`].
    #[must_use]
    pub fn friction(self, value: f64) -> Self {
        self.with(Property::FRICTION, value)
    }

    /// Sets [`Property::ROLLING_FRICTION`].
    #[must_use]
    pub fn rolling_friction(self, value: f64) -> Self {
        self.with(Property::ROLLING_FRICTION, value)
    }

    /// Sets [`Property::RESTITUTION`].
    #[must_use]
    pub fn restitution(self, value: f64) -> Self {
        self.with(Property::RESTITUTION, value)
    }

    /// The material's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it was made by [`Material::rigid`].
    pub fn is_rigid(&self) -> bool {
        self.rigid
    }

    /// The value of a property, if it is set.
    pub fn get(&self, property: Property) -> Option<f64> {
        self.reads.note(Source::Value, property);
        self.values.get(property.name()).copied()
    }

    /// The value of a property, or an error that names the material and what it lacks.
    pub fn require(&self, property: Property) -> Result<f64> {
        let value = self.get(property).ok_or_else(|| self.lacks(property))?;
        match property.unmet_requirement(value) {
            Some(requirement) => Err(self.refusal(property.name(), value, requirement)),
            None => Ok(value),
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        match self.values.iter().find_map(|(name, &v)| Some((name, v, self.refused.get(name)?))) {
            Some((name, value, requirement)) => Err(self.refusal(name, value, requirement.clone())),
            None => Ok(()),
        }
    }

    fn lacks(&self, property: Property) -> Error {
        Error::MissingProperty {
            material: self.name.clone(),
            property: property.name().into(),
            law: None,
        }
    }

    fn refusal(&self, property: &str, value: f64, requirement: String) -> Error {
        Error::invalid_value(format!("{property} of \"{}\"", self.name), value, requirement)
    }
}

/// The handle of a material in a world. Another world takes it for its own material of that number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct MaterialId(pub(crate) u8);

impl MaterialId {
    /// The material of walls that are given none: [`Material::rigid`] with no properties.
    pub const RIGID: Self = Self(0);

    /// The material's number: 0 for [`MaterialId::RIGID`], then from 1 in the order added.
    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl fmt::Display for MaterialId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "material {}", self.0)
    }
}
