use std::f64::consts::PI;
use std::hint::select_unpredictable as select;

use nalgebra::Vector3;

use super::field::AnyField;
use super::{BodyForce, Field, Grain};
use crate::error::{non_negative, positive};
use crate::law::math::powf;
use crate::{Dimensions, Error, Result};

/// The drag of a fluid, against the velocity `w = v - u` of a grain relative to the flow `u`.
///
/// The grains do not change the flow, nor shield each other, so it suits dilute systems.
///
/// Source: Campello (2016), 2.36 to 2.43.
#[derive(Clone, Debug)]
pub struct Drag {
    pub(super) law: Law,
    pub(super) flow: AnyField,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Law {
    Reynolds { density: f64, viscosity: f64 },
    Stokes { viscosity: f64 },
    Linear { coefficient: f64 },
}

impl Drag {
    /// `F = -ρ C π r² |w| w / 2` on a smooth sphere, with the fluid's `density` `ρ` in kg/m³ and
    /// `viscosity` `η` in Pa·s. Choose it unless the flow is known to creep.
    ///
    /// | `Re = 2 r ρ w / η` up to | 1 | 400 | 3·10⁵ | 2·10⁶ | ∞ |
    /// |---|---|---|---|---|---|
    /// | `C` | `24/Re` | `24/Re^0.646` | 0.5 | `0.000366 Re^0.4275` | 0.18 |
    ///
    /// This fit is up to 30% from the standard drag curve of Clift, Grace and Weber: 28% above it
    /// at `Re` = 16, 16% below at 400 and 29% above at 5,500. It also jumps at 3·10⁵, where the
    /// real drag crisis is gradual. A [`Fluid`](crate::fluid::Fluid) has a closer curve.
    pub fn reynolds(density: f64, viscosity: f64) -> Self {
        Self { law: Law::Reynolds { density, viscosity }, flow: AnyField::zero() }
    }

    /// `F = -6 π η r w` on a sphere, with `viscosity` `η` in Pa·s. It holds for `Re` below 1.
    pub fn stokes(viscosity: f64) -> Self {
        Self { law: Law::Stokes { viscosity }, flow: AnyField::zero() }
    }

    /// `F = -c w` on a grain of any size or shape, with `coefficient` `c` in N·s/m.
    pub fn linear(coefficient: f64) -> Self {
        Self { law: Law::Linear { coefficient }, flow: AnyField::zero() }
    }

    /// Sets the velocity of the fluid, in m/s, which is otherwise at rest.
    #[must_use]
    pub fn flow(self, flow: impl Field) -> Self {
        Self { flow: AnyField::new(flow), ..self }
    }
}

impl Law {
    /// The force over the relative speed, and the power of the speed that the force follows.
    #[inline(always)]
    fn resistance(self, radius: f64, speed: f64) -> (f64, f64) {
        match self {
            Self::Linear { coefficient } => (coefficient, 1.0),
            Self::Stokes { viscosity } => (6.0 * PI * viscosity * radius, 1.0),
            Self::Reynolds { density, viscosity } => {
                let reynolds = radius * speed * (2.0 * density / viscosity);
                let up_to =
                    |limit: f64, below: f64, above: f64| select(reynolds <= limit, below, above);
                let curved = powf(reynolds, up_to(400.0, 0.354, 1.4275));
                // `C Re`, which stays finite at rest.
                let fast =
                    up_to(3e5, 0.5 * reynolds, up_to(2e6, 0.000366 * curved, 0.18 * reynolds));
                let product = up_to(1.0, 24.0, up_to(400.0, 24.0 * curved, fast));
                let power =
                    up_to(1.0, 1.0, up_to(400.0, 1.354, up_to(3e5, 2.0, up_to(2e6, 2.4275, 2.0))));
                (0.25 * PI * viscosity * radius * product, power)
            }
        }
    }

    #[inline(always)]
    pub(super) fn force(self, grain: &Grain, flow: Vector3<f64>) -> Vector3<f64> {
        let wind = flow - grain.velocity();
        wind * self.resistance(grain.radius(), wind.dot(&wind).sqrt()).0
    }
}

impl BodyForce for Drag {
    #[inline]
    fn force(&self, grain: &Grain) -> Vector3<f64> {
        self.law.force(grain, self.flow.around(grain))
    }

    fn damping(&self, grain: &Grain) -> f64 {
        let speed = (self.flow.around(grain) - grain.velocity()).norm();
        let (resistance, power) = self.law.resistance(grain.radius(), speed);
        resistance * power
    }

    fn validate(&self, dimensions: Dimensions) -> Result<()> {
        self.flow.validate()?;
        let viscosity = match self.law {
            Law::Linear { coefficient } => {
                return non_negative("the coefficient of drag", coefficient).map(drop);
            }
            Law::Stokes { viscosity } => viscosity,
            Law::Reynolds { density, viscosity } => {
                positive("the fluid's density", density)?;
                viscosity
            }
        };
        positive("the fluid's viscosity", viscosity)?;
        if matches!(dimensions, Dimensions::Discs { .. }) {
            return Err(Error::unsupported("the drag of a sphere on discs; use `Drag::linear`"));
        }
        Ok(())
    }
}
