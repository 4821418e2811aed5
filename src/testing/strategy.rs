//! [`proptest`](mod@proptest) strategies for the inputs of a law.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;
use proptest::prelude::*;

use crate::float::narrow;
use crate::law::{Contact, Partner};
use crate::{Float, Material};

/// A number from `low` to `high`, both above zero, spread evenly over the decades.
pub fn log_uniform(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (0.0..=1.0).prop_map(move |share: f64| low * (high / low).powf(share))
}

/// A unit vector, spread evenly over the sphere.
pub fn direction() -> impl Strategy<Value = Vector3<f64>> {
    (-1.0..=1.0, 0.0..TAU).prop_map(|(z, turn): (f64, f64)| {
        let radius = (1.0 - z * z).sqrt();
        Vector3::new(radius * turn.cos(), radius * turn.sin(), z)
    })
}

/// A material between rubber and steel, with elasticity, restitution and both kinds of friction.
pub fn material() -> impl Strategy<Value = Material> {
    let bulk = (log_uniform(500.0, 1e4), log_uniform(1e6, 2e11), 0.0..=0.5);
    (bulk, 0.05..=1.0, 0.0..=1.0, 0.0..=0.5).prop_map(
        |((density, young, poisson), restitution, friction, rolling)| {
            Material::new("arbitrary")
                .density(density)
                .young_modulus(young)
                .poisson_ratio(poisson)
                .restitution(restitution)
                .friction(friction)
                .rolling_friction(rolling)
        },
    )
}

/// A moving sphere of 0.1 to 10 mm that touches another, or a wall, in a step of 1 µs.
pub fn contact<F: Float>() -> impl Strategy<Value = Contact<F>> {
    (sphere(), prop::option::weighted(0.75, sphere()), direction(), log_uniform(1e-6, 0.05))
        .prop_map(|((radius, first), second, normal, strain)| {
            let (other_radius, second) = second.unwrap_or((radius, Partner::wall()));
            let overlap = F::of(strain * radius.min(other_radius));
            Contact::new(first, second, narrow(normal), overlap, F::of(1e-6))
        })
}

fn sphere<F: Float>() -> impl Strategy<Value = (f64, Partner<F>)> {
    let velocity = || (direction(), log_uniform(1e-6, 10.0)).prop_map(|(way, speed)| way * speed);
    (log_uniform(1e-4, 1e-2), log_uniform(500.0, 1e4), velocity(), velocity()).prop_map(
        |(radius, density, center, rim)| {
            let mass = density * 4.0 / 3.0 * PI * radius.powi(3);
            let sphere = Partner::sphere(F::of(radius), F::of(mass));
            (radius, sphere.velocity(narrow(center)).spin(narrow(rim / radius)))
        },
    )
}
