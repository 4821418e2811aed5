use std::f64::consts::TAU;

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::error::{finite, positive};
use crate::geometry::Axis;
use crate::{Error, Result};

/// How a periodic cell deforms, to pass to [`World::set_deformation`](crate::World::set_deformation).
///
/// It has the nine components of the velocity gradient `L_ij = ∂v_i/∂x_j`. Each is zero until it is
/// given a rate, or a stress to hold. Rates are in 1/s, and negative in compression. Stresses are in
/// Pa, and positive in compression, as [`Bulk::stress`](crate::measure::Bulk::stress) gives them.
///
/// | Test | Deformation |
/// |---|---|
/// | isotropic compression | `new().pressure(p)` |
/// | drained triaxial | `new().rate(Z, Z, -r).stress(X, X, p).stress(Y, Y, p)` |
/// | undrained triaxial | `new().rate(Z, Z, -r).constant_volume()` |
/// | simple shear at fixed volume | `new().rate(X, Y, r)` |
/// | simple shear at fixed pressure | `new().rate(X, Y, r).pressure(p)` |
/// | cyclic shear | `new().oscillate(X, Y, strain, period)` |
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[must_use = "a deformation does nothing until it is given to a world"]
pub struct Deformation {
    pub(crate) components: [[Component; 3]; 3],
    pub(crate) pressure: Option<f64>,
    pub(crate) keeps_volume: bool,
    pub(crate) max_rate: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Component {
    pub rate: Option<f64>,
    /// The amplitude of the strain, and the period.
    pub wave: Option<(f64, f64)>,
    pub stress: Option<f64>,
}

impl Component {
    fn is_driven(&self) -> bool {
        self.rate.is_some() || self.wave.is_some()
    }
}

impl Deformation {
    /// A cell that keeps its shape.
    pub fn new() -> Self {
        Self::default()
    }

    /// The whole velocity gradient. Its zeros count as not given.
    pub fn gradient(gradient: Matrix3<f64>) -> Self {
        let component = |rate: f64| Component {
            rate: Some(rate).filter(|&rate| rate != 0.0),
            ..Component::default()
        };
        Self {
            components: [0, 1, 2].map(|i| [0, 1, 2].map(|j| component(gradient[(i, j)]))),
            ..Self::new()
        }
    }

    /// Sets the rate at which the velocity along `of` grows with the distance `along`.
    pub fn rate(mut self, of: Axis, along: Axis, rate: f64) -> Self {
        self.components[of.index()][along.index()].rate = Some(rate);
        self
    }

    /// Adds the strain `amplitude sin(2π t / period)` to that component, with `t` in s from when the
    /// deformation is set. For any other history, set a new rate from a
    /// [hook](crate::World::run_steered); that costs nothing.
    pub fn oscillate(mut self, of: Axis, along: Axis, amplitude: f64, period: f64) -> Self {
        self.components[of.index()][along.index()].wave = Some((amplitude, period));
        self
    }

    /// Lets that component take whatever rate holds its `stress`. There is no gain to tune. Shear at
    /// a positive rate has a negative stress.
    pub fn stress(mut self, of: Axis, along: Axis, stress: f64) -> Self {
        self.components[of.index()][along.index()].stress = Some(stress);
        self
    }

    /// Holds the mean normal stress, by one rate for the normal components that are not given.
    pub fn pressure(self, pressure: f64) -> Self {
        Self { pressure: Some(pressure), ..self }
    }

    /// Keeps the volume, by one rate for the normal components that are not given.
    pub fn constant_volume(self) -> Self {
        Self { keeps_volume: true, ..self }
    }

    /// Limits the rates that hold stresses. The default is that of an inertial number of 0.01, or the
    /// fastest given rate if that is more.
    pub fn max_rate(self, rate: f64) -> Self {
        Self { max_rate: Some(rate), ..self }
    }

    fn each(&self) -> impl Iterator<Item = ((usize, usize), Component)> {
        (0..9).map(|k| ((k / 3, k % 3), self.components[k / 3][k % 3]))
    }

    /// The normal components that are not given.
    pub(super) fn free_axes(&self, axes: usize) -> impl Iterator<Item = usize> + Clone {
        (0..axes).filter(|&axis| self.components[axis][axis] == Component::default())
    }

    pub(super) fn stresses(&self) -> impl Iterator<Item = ((usize, usize), f64)> {
        self.each().filter_map(|(entry, component)| Some((entry, component.stress?)))
    }

    pub(super) fn holds_stress(&self) -> bool {
        self.pressure.is_some() || self.stresses().next().is_some()
    }

    /// The given rates, as their means from `start` over `duration`.
    pub(super) fn given_rates(&self, start: f64, duration: f64) -> Matrix3<f64> {
        let mut rates = Matrix3::zeros();
        for (entry, Component { rate, wave, .. }) in self.each() {
            let swing = |(amplitude, period): (f64, f64)| {
                let (middle, half) =
                    (TAU * (start + 0.5 * duration) / period, 0.5 * TAU * duration / period);
                2.0 * amplitude * middle.cos() * half.sin() / duration
            };
            rates[entry] = rate.unwrap_or(0.0) + wave.map_or(0.0, swing);
        }
        rates
    }

    pub(crate) fn validate(&self, axes: usize) -> Result<()> {
        for ((i, j), component) in self.each().filter(|(_, each)| *each != Component::default()) {
            let name = format!("the cell's component {}{}", Axis::ALL[i], Axis::ALL[j]);
            let refuse = |cause| Err(Error::invalid_input(&name, cause));
            component.rate.map(|rate| finite(&format!("the rate of {name}"), rate)).transpose()?;
            component
                .stress
                .map(|stress| finite(&format!("the stress of {name}"), stress))
                .transpose()?;
            if let Some((amplitude, period)) = component.wave {
                finite(&format!("the amplitude of {name}"), amplitude)?;
                positive(&format!("the period of {name}"), period)?;
            }
            if i.max(j) >= axes {
                return refuse("a two-dimensional world has none along z");
            }
            if component.stress.is_some() && component.is_driven() {
                return refuse("it has both a stress and a rate; give one");
            }
            if i != j && component.stress.is_some() && self.components[j][i].stress.is_some() {
                return refuse("it and its transpose hold the same stress; give one");
            }
        }
        self.pressure.map(|pressure| finite("the cell's pressure", pressure)).transpose()?;
        self.max_rate.map(|rate| positive("the cell's greatest rate", rate)).transpose()?;
        let refuse = |cause| Err(Error::invalid_input("the cell's deformation", cause));
        match (self.pressure.is_some(), self.keeps_volume) {
            (true, true) => refuse("it cannot hold both its pressure and its volume"),
            (true, _) | (_, true) if self.free_axes(axes).next().is_none() => refuse(
                "every normal component is given, so none is left to hold the pressure or the volume",
            ),
            _ => Ok(()),
        }
    }
}
