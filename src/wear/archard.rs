use serde::{Deserialize, Serialize};

use crate::error::{at_most, kelvin, non_negative, positive};
use crate::{Error, Result};

const MAX_POINTS: usize = 10_000;

/// Archard's law: sliding a distance `s` under a load `F_n` wears off the volume `k F_n s / H(T)`.
///
/// `k` has no unit. The hardness `H`, in Pa, is taken at the temperature of the body that wears.
/// `s` is the work that friction dissipates over the friction force, so a contact that sticks or
/// rolls wears nothing, unless a tangential dashpot lets it creep.
///
/// Source: Archard (1953).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Archard {
    pub(crate) coefficient: f64,
    /// Temperature and hardness.
    pub(crate) hardness: Vec<(f64, f64)>,
    pub(crate) worn_through_at: f64,
}

impl Archard {
    /// The law with the `coefficient` `k`, and one `hardness` at every temperature.
    pub fn new(coefficient: f64, hardness: f64) -> Self {
        Self::with_hardness_curve(coefficient, [(crate::law::ROOM_TEMPERATURE, hardness)])
    }

    /// The law with a hardness that is linear between up to 10,000 points of rising temperature, in
    /// K, and hardness. Beyond the ends it is constant.
    pub fn with_hardness_curve(
        coefficient: f64,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let hardness = points.into_iter().take(MAX_POINTS + 1).collect();
        Self { coefficient, hardness, worn_through_at: 1.0 }
    }

    /// Removes a sphere once it has lost this share of its volume, above 0 and up to the default
    /// of 1. Until then it keeps its size and mass.
    #[must_use]
    pub fn worn_through_at(self, share: f64) -> Self {
        Self { worn_through_at: share, ..self }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        non_negative("the wear coefficient", self.coefficient)?;
        if !(self.worn_through_at > 0.0 && self.worn_through_at <= 1.0) {
            let name = "the share at which a sphere is worn through";
            return Err(Error::invalid_value(name, self.worn_through_at, "above 0 and at most 1"));
        }
        at_most("the number of points of a hardness curve", self.hardness.len(), MAX_POINTS)?;
        for &(temperature, hardness) in &self.hardness {
            kelvin::<f64>("a temperature of a hardness curve", temperature)?;
            positive("a hardness", hardness)?;
            non_negative("the wear coefficient over the hardness", self.coefficient / hardness)?;
        }
        if self.hardness.is_empty() || !self.hardness.is_sorted_by(|a, b| a.0 < b.0) {
            return Err(Error::invalid_input(
                "a hardness curve",
                "it needs points, in order of rising temperature",
            ));
        }
        Ok(())
    }

    /// The volume lost for each unit of load times distance. The law must be valid.
    pub(super) fn rate(&self, temperature: f64) -> f64 {
        let above = self.hardness.partition_point(|point| point.0 <= temperature);
        let (low, high) = (
            self.hardness[above.saturating_sub(1)],
            self.hardness[above.min(self.hardness.len() - 1)],
        );
        let along = if high.0 > low.0 { (temperature - low.0) / (high.0 - low.0) } else { 0.0 };
        self.coefficient / (low.1 * (1.0 - along) + high.1 * along)
    }
}
