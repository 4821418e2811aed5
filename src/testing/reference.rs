//! Closed-form results, in SI units. Masses, radii and moduli are the pair's effective ones.
//!
//! These are bare formulas: they do not check their arguments.

use std::f64::consts::PI;

/// The course of an elastic head-on collision.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ElasticImpact {
    /// The largest overlap, in m.
    pub peak_overlap: f64,
    /// The largest force, in N.
    pub peak_force: f64,
    /// The time in contact, in s.
    pub duration: f64,
}

/// A sphere's motion along a plane.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlaneMotion {
    /// The velocity of the center along the plane, in m/s.
    pub velocity: f64,
    /// The spin, in rad/s; it is `velocity / radius` in pure rolling.
    pub spin: f64,
}

/// Hertz's force at an overlap: `(4/3) E* √R* δ^1.5`.
pub fn hertz_force(modulus: f64, radius: f64, overlap: f64) -> f64 {
    4.0 / 3.0 * modulus * radius.sqrt() * overlap.powf(1.5)
}

/// The collision of Hertzian spheres that approach at `speed`.
pub fn hertz_impact(modulus: f64, radius: f64, mass: f64, speed: f64) -> ElasticImpact {
    /// `2 ∫ dx / √(1 - x^2.5)` from 0 to 1.
    const DURATION: f64 = 2.943_275_184;
    let peak_overlap = (15.0 * mass * speed * speed / (16.0 * modulus * radius.sqrt())).powf(0.4);
    ElasticImpact {
        peak_overlap,
        peak_force: hertz_force(modulus, radius, peak_overlap),
        duration: DURATION * peak_overlap / speed,
    }
}

/// The collision on a linear spring of bodies that approach at `speed`.
pub fn linear_impact(stiffness: f64, mass: f64, speed: f64) -> ElasticImpact {
    let time = (mass / stiffness).sqrt();
    let peak_overlap = speed * time;
    ElasticImpact { peak_overlap, peak_force: stiffness * peak_overlap, duration: PI * time }
}

/// The restitution of a linear spring with the dashpot `2 ξ √(m* k)`, if the force never pulls.
pub fn linear_restitution(damping_ratio: f64) -> f64 {
    crate::law::normal::linear_restitution(damping_ratio)
}

/// The restitution of Hertz's spring with the dashpot `2 ξ √(m* k)`, if the force never pulls.
pub fn hertz_restitution(damping_ratio: f64) -> f64 {
    linear_restitution(damping_ratio * 1.2_f64.sqrt())
}

/// A rigid solid sphere after it strikes a plane at `normal_speed`, with `velocity` along the
/// plane and `spin` as in [`PlaneMotion`].
///
/// Friction acts until the slip stops or the contact ends. A law with a spring agrees only when
/// the contact slides throughout.
pub fn rigid_oblique_impact(
    radius: f64,
    friction: f64,
    restitution: f64,
    normal_speed: f64,
    velocity: f64,
    spin: f64,
) -> PlaneMotion {
    let most = friction * (1.0 + restitution) * normal_speed;
    let impulse = (2.0 / 7.0 * (velocity - spin * radius)).min(most).max(-most);
    PlaneMotion { velocity: velocity - impulse, spin: spin + 2.5 * impulse / radius }
}

/// When a solid sphere launched along a level plane starts to roll, in s, and its motion then.
pub fn slide_to_roll(
    radius: f64,
    friction: f64,
    gravity: f64,
    velocity: f64,
    spin: f64,
) -> (f64, PlaneMotion) {
    let loss = 2.0 / 7.0 * (velocity - spin * radius);
    let velocity = velocity - loss;
    (loss.abs() / (friction * gravity), PlaneMotion { velocity, spin: velocity / radius })
}

/// The acceleration of a solid sphere released on a slope of `angle` rad, under a constant rolling
/// torque `μ_r R F_n` with `μ_r ≤ μ`. The sphere rests, rolls or slides.
pub fn incline_acceleration(angle: f64, friction: f64, rolling_friction: f64, gravity: f64) -> f64 {
    let (sin, cos) = angle.sin_cos();
    let rolling = 5.0 / 7.0 * (sin - rolling_friction * cos);
    gravity * rolling.max(sin - friction * cos).max(0.0)
}

/// The strongest pull of a JKR contact: `1.5 π w R*`.
pub fn jkr_pull_off(work_of_adhesion: f64, radius: f64) -> f64 {
    1.5 * PI * work_of_adhesion * radius
}

/// The gap at which a JKR neck breaks when the displacement is prescribed.
pub fn jkr_rupture_gap(work_of_adhesion: f64, modulus: f64, radius: f64) -> f64 {
    0.75 * ((PI * work_of_adhesion / modulus).powi(2) * radius).cbrt()
}

/// The strongest pull of a DMT contact: `2 π w R*`.
pub fn dmt_pull_off(work_of_adhesion: f64, radius: f64) -> f64 {
    2.0 * PI * work_of_adhesion * radius
}
