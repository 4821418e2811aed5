use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ConductionModel;
use super::tile::{StoredConduction, built_in};
use crate::engine::scene::Scene;
use crate::error::{kelvin, non_negative, positive, within};
use crate::material::MaterialPair;
use crate::{Float, Property, Result};

/// The numbers of a [`Heat`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub friction_share: f64,
    /// The coefficient, and the fluid's temperature.
    pub convection: Option<(f64, f64)>,
    pub radiation_gap: Option<f64>,
    pub surroundings: Option<f64>,
    pub interval: u64,
}

/// The ways in which a world makes and moves heat, to pass to
/// [`World::set_heat`](crate::World::set_heat).
///
/// Each grain obeys `m c T' = Σ Q`, where `c` is [`Property::SPECIFIC_HEAT`]. Walls are insulated
/// unless [held at a temperature](crate::World::hold_temperature).
#[derive(Clone, Debug)]
pub struct Heat {
    pub(crate) settings: Settings,
    pub(crate) conduction: Option<Arc<dyn StoredConduction>>,
}

impl Default for Heat {
    fn default() -> Self {
        let settings = Settings {
            friction_share: 0.0,
            convection: None,
            radiation_gap: None,
            surroundings: None,
            interval: 1,
        };
        Self { settings, conduction: None }
    }
}

impl Heat {
    /// No source and no exchange yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Turns this share, from 0 to 1, of the work that the tangential law dissipates into heat.
    /// Each body takes half; against an insulated wall the grain takes all.
    #[must_use]
    pub fn friction_share(mut self, share: f64) -> Self {
        self.settings.friction_share = share;
        self
    }

    /// Conducts through contacts and bonds, and between the touching spheres of a wall. It needs
    /// [`Property::THERMAL_CONDUCTIVITY`].
    #[must_use]
    pub fn conduction(self, model: impl ConductionModel) -> Self {
        Self { conduction: Some(built_in(&model).unwrap_or_else(|| Arc::new(model))), ..self }
    }

    /// Adds `Q = h A (T_f - T)` over each grain's whole surface, with the `coefficient` `h` in
    /// W/(m²·K) and the fluid's `temperature` in K.
    #[must_use]
    pub fn convection(mut self, coefficient: f64, temperature: f64) -> Self {
        self.settings.convection = Some((coefficient, temperature));
        self
    }

    /// Adds `Q = σ ε₁ ε₂ A₁ F₁₂ (T₂⁴ - T₁⁴)` between grains whose surfaces are at most `gap` apart,
    /// in m. It needs [`Property::EMISSIVITY`], and a search at each thermal step, which may find up
    /// to 100 pairs for each grain.
    #[must_use]
    pub fn radiation_within(mut self, gap: f64) -> Self {
        self.settings.radiation_gap = Some(gap);
        self
    }

    /// Adds `Q = σ ε A (T_s⁴ - T⁴)`, to surroundings at `temperature`, in K. `A` is the part of a
    /// grain's surface that does not face the neighbours of
    /// [`radiation_within`](Self::radiation_within). It needs [`Property::EMISSIVITY`].
    #[must_use]
    pub fn radiation_to(mut self, temperature: f64) -> Self {
        self.settings.surroundings = Some(temperature);
        self
    }

    /// Makes one thermal step of this many mechanical ones; the default is 1. Friction is still
    /// summed at every step. A thermal step above half of
    /// [`critical_thermal_step`](crate::World::critical_thermal_step) is divided, into at most
    /// 10,000 parts.
    #[must_use]
    pub fn interval(mut self, steps: u64) -> Self {
        self.settings.interval = steps;
        self
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let settings = &self.settings;
        within(
            "the share of frictional work that becomes heat",
            settings.friction_share,
            0.0,
            1.0,
        )?;
        positive("the number of steps in a thermal step", settings.interval as f64)?;
        if let Some((coefficient, temperature)) = settings.convection {
            non_negative("the coefficient of convection", coefficient)?;
            kelvin::<f64>("the fluid's temperature", temperature)?;
        }
        if let Some(gap) = settings.radiation_gap {
            non_negative("the gap that radiation crosses", gap)?;
        }
        if let Some(temperature) = settings.surroundings {
            kelvin::<f64>("the temperature of the surroundings", temperature)?;
        }
        self.conduction.as_ref().map_or(Ok(()), |model| model.validate())
    }

    /// The properties that each grain's material must have.
    fn needs(&self) -> impl Iterator<Item = Property> {
        let radiates = self.settings.radiation_gap.or(self.settings.surroundings).is_some();
        let conductivity = self.conduction.as_ref().map(|_| Property::THERMAL_CONDUCTIVITY);
        let emissivity = radiates.then_some(Property::EMISSIVITY);
        [Some(Property::SPECIFIC_HEAT), conductivity, emissivity].into_iter().flatten()
    }

    /// Looks up all that a thermal step would, so that warnings know what is read.
    pub(crate) fn read_properties(&self, pair: &MaterialPair<'_>) {
        for material in pair.materials() {
            self.needs().for_each(|property| _ = material.get(property));
        }
        if self.conduction.is_some() {
            _ = pair.chosen(Property::THERMAL_CONDUCTIVITY);
        }
        if self.settings.radiation_gap.is_some() {
            _ = pair.chosen(Property::EMISSIVITY);
        }
    }

    /// Refuses a scene whose grains lack a property that this needs.
    pub(crate) fn check_materials<F: Float>(&self, scene: &Scene<F>) -> Result<()> {
        let mut in_use = [false; 256];
        scene.bodies.materials.iter().for_each(|material| in_use[material.index()] = true);
        for (_, material) in scene.materials.iter().filter(|(id, _)| in_use[id.index()]) {
            for property in self.needs() {
                material
                    .require(property)
                    .map_err(|error| error.raised_by("the world's heat".into()))?;
            }
        }
        Ok(())
    }
}
