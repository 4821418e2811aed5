use serde::{Deserialize, Serialize};

/// How the values of two materials become the value of their contact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mixing {
    /// The smaller.
    Min,
    /// The larger.
    Max,
    /// `(a + b) / 2`.
    Mean,
    /// `√(a b)`.
    GeometricMean,
    /// `2 a b / (a + b)`.
    HarmonicMean,
}

impl Mixing {
    pub(crate) fn mix(self, a: f64, b: f64) -> f64 {
        match self {
            _ if a == b => a,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Mean => 0.5 * (a + b),
            Self::GeometricMean => (a * b).sqrt(),
            Self::HarmonicMean => 2.0 * a * b / (a + b),
        }
    }
}

/// A number that a material can have: its name, its valid range and its default mixing rule.
/// Two properties with one name are the same property.
///
/// ```
/// use grainfall::{Material, Property, material::Mixing};
///
/// const YIELD_STRESS: Property = Property::new("yield stress", Mixing::Min).positive();
/// let clay = Material::new("clay").with(YIELD_STRESS, 2e5);
/// assert_eq!(clay.get(YIELD_STRESS), Some(2e5));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Property {
    name: &'static str,
    mixing: Mixing,
    low: f64,
    high: f64,
}

impl Property {
    /// Density of the solid, in kg/m³.
    pub const DENSITY: Self = Self::new("density", Mixing::Mean).positive();
    /// Young's modulus `E`, in Pa. As a pair override, it is the modulus of both bodies.
    pub const YOUNG_MODULUS: Self = Self::new("Young's modulus", Mixing::HarmonicMean).positive();
    /// Poisson's ratio `ν`, from -0.99 to 0.5.
    pub const POISSON_RATIO: Self = Self::new("Poisson's ratio", Mixing::Mean).range(-0.99, 0.5);
    /// Coefficient of static friction; the smaller of two.
    pub const FRICTION: Self = Self::new("friction", Mixing::Min).non_negative();
    /// Coefficient of friction while sliding; the smaller of two. A material without it slides at
    /// its [`Property::FRICTION`].
    pub const KINETIC_FRICTION: Self = Self::new("kinetic friction", Mixing::Min).non_negative();
    /// Coefficient of rolling resistance; the smaller of two.
    pub const ROLLING_FRICTION: Self = Self::new("rolling friction", Mixing::Min).non_negative();
    /// Rebound speed over impact speed, from 0.001 to 1; the smaller of two.
    pub const RESTITUTION: Self = Self::new("restitution", Mixing::Min).range(0.001, 1.0);

    /// A property that may be any finite number.
    pub const fn new(name: &'static str, mixing: Mixing) -> Self {
        Self { name, mixing, low: f64::MIN, high: f64::MAX }
    }

    /// Allows values from `low` to `high`, both included.
    #[must_use]
    pub const fn range(self, low: f64, high: f64) -> Self {
        Self { low, high, ..self }
    }

    /// Allows values above zero.
    #[must_use]
    pub const fn positive(self) -> Self {
        self.range(f64::MIN_POSITIVE, f64::MAX)
    }

    /// Allows zero and above.
    #[must_use]
    pub const fn non_negative(self) -> Self {
        self.range(0.0, f64::MAX)
    }

    /// The name, as errors and checkpoints give it.
    pub const fn name(self) -> &'static str {
        self.name
    }

    pub(crate) fn mixing(self) -> Mixing {
        self.mixing
    }

    pub(crate) fn unmet_requirement(self, value: f64) -> Option<String> {
        if value.is_finite() && (self.low..=self.high).contains(&value) {
            return None;
        }
        Some(match (self.low, self.high) {
            (f64::MIN, f64::MAX) => "finite".into(),
            (f64::MIN_POSITIVE, f64::MAX) => "finite and above zero".into(),
            (0.0, f64::MAX) => "finite and not negative".into(),
            (low, high) => format!("from {low:?} to {high:?}"),
        })
    }
}
