//! The values by which a checkpoint recognises a force.
//!
//! For a built-in force they are those of its first formula, repeated here for good. They then
//! follow its parameters, and no correction of the force makes a saved world a stranger to it.

use std::any::Any;
use std::f64::consts::PI;

use nalgebra::Vector3;

use super::drag::Law;
use super::pair_loop::StoredPairForce;
use super::power_law::Term;
use super::stored::StoredBodyForce;
use super::{Buoyancy, Drag, Electric, Electrostatic, Grain, InversePower, Magnetic, Magnus, Pair};

/// The force, the torque and the deflection.
pub(crate) fn body_sample(force: &dyn StoredBodyForce, grain: &Grain) -> [Vector3<f64>; 3] {
    let (any, zero) = (force as &dyn Any, Vector3::zeros());
    if let Some(drag) = any.downcast_ref::<Drag>() {
        let wind = drag.flow.around(grain) - grain.velocity();
        [wind * resistance(drag.law, grain.radius(), wind.norm()), zero, zero]
    } else if let Some(Buoyancy { density }) = any.downcast_ref() {
        [grain.gravity() * (-density * grain.volume()), zero, zero]
    } else if let Some(Magnus { density, coefficient, flow }) = any.downcast_ref() {
        let deflection = grain.spin() * (-coefficient * density * grain.volume());
        [deflection.cross(&flow.around(grain)), zero, deflection]
    } else if let Some(Electric(field)) = any.downcast_ref() {
        [field.around(grain) * grain.charge(), zero, zero]
    } else if let Some(Magnetic(field)) = any.downcast_ref() {
        [zero, zero, field.around(grain) * grain.charge()]
    } else {
        force.parts(grain)
    }
}

fn resistance(law: Law, radius: f64, speed: f64) -> f64 {
    let (density, viscosity) = match law {
        Law::Linear { coefficient } => return coefficient,
        Law::Stokes { viscosity } => (0.0, viscosity),
        Law::Reynolds { density, viscosity } => (density, viscosity),
    };
    let reynolds = 2.0 * radius * density * speed / viscosity;
    let (factor, power) = match reynolds {
        ..=1.0 => (24.0, 0.0),
        ..=400.0 => (24.0, 0.354),
        ..=3e5 => (0.5, 1.0),
        ..=2e6 => (0.000366, 1.4275),
        _ => (0.18, 1.0),
    };
    0.25 * PI * viscosity * radius * (factor * reynolds.powf(power))
}

/// The repulsion.
pub(crate) fn pair_sample(force: &dyn StoredPairForce, pair: &Pair<'_>) -> f64 {
    let (any, inverse) = (force as &dyn Any, 1.0 / pair.distance());
    if let Some(Electrostatic { relative_permittivity }) = any.downcast_ref() {
        let [first, second] = pair.charges();
        first * second * inverse * inverse / (4.0 * PI * 8.854_187_82e-12 * relative_permittivity)
    } else if let Some(InversePower { attraction, repulsion, .. }) = any.downcast_ref() {
        let at = |term: &Term| match term.coefficient {
            0.0 => 0.0,
            coefficient => coefficient * inverse.powf(term.exponent),
        };
        at(repulsion) - at(attraction)
    } else {
        force.repulsion(pair)
    }
}
