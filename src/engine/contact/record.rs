//! One contact outside a tile: whose it is, its kinematics, and what the laws made of it.

use std::fmt;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::kernel::Outcome;
use super::tile::separate;
use super::wall_share::Share;
use crate::engine::body::Bodies;
use crate::engine::scene::Scene;
use crate::float::narrow;
use crate::law::{Contact, Partner};
use crate::value::Demands;
use crate::wall::{Touch, WallBody};
use crate::{Float, ParticleId, WallId};

/// What a grain touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Counterpart {
    /// Another sphere.
    Particle(ParticleId),
    /// A wall.
    Wall(WallId),
}

impl From<ParticleId> for Counterpart {
    fn from(id: ParticleId) -> Self {
        Self::Particle(id)
    }
}

impl From<WallId> for Counterpart {
    fn from(id: WallId) -> Self {
        Self::Wall(id)
    }
}

impl fmt::Display for Counterpart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Particle(id) => id.fmt(f),
            Self::Wall(id) => id.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ContactRecord<F> {
    pub contact: Contact<F>,
    /// Where contacts share a patch of a wall, this is already weighted.
    pub outcome: Outcome<F>,
    /// There, the normal and the adhesion law also push across the normal, through the centre.
    pub aside: [Vector3<F>; 2],
}

impl<F: Float> ContactRecord<F> {
    #[inline(always)]
    pub fn new(contact: Contact<F>, outcome: Outcome<F>, share: Option<&Share>) -> Self {
        let mut record = Self { contact, outcome, aside: [Vector3::zeros(); 2] };
        share.inspect(|share| share.apply_to_record(&mut record));
        record
    }

    /// Whether the bodies touch or pull on each other, and are not merely within a law's reach.
    #[inline(always)]
    pub fn is_engaged(&self) -> bool {
        self.contact.overlap > F::ZERO || self.outcome.response.normal_force() != F::ZERO
    }
}

#[inline]
pub(crate) fn partner<F: Float>(bodies: &Bodies<F>, slot: usize) -> Partner<F> {
    let (velocity, spin) = (bodies.velocities[slot], bodies.spins[slot]);
    Partner {
        radius: bodies.balls[slot].radius(),
        inverse_mass: velocity.w(),
        inverse_inertia: spin.w(),
        velocity: velocity.xyz(),
        spin: spin.xyz(),
        temperature: bodies.temperatures.get(slot),
    }
}

/// From the second slot's centre to the first's, and their normal and overlap, as a tile has them.
#[inline(always)]
pub(super) fn meeting<F: Float>(
    scene: &Scene<F>,
    [a, b]: [usize; 2],
) -> (Vector3<F>, (Vector3<F>, F)) {
    let (bodies, [first, second]) =
        (&scene.bodies, [a, b].map(|slot| scene.bodies.balls[slot].radius()));
    let whole = scene.domain.separation(bodies.center(b), bodies.center(a));
    let excess = (first.as_f64() + second.as_f64()).powi(2) - whole.dot(&whole);
    (narrow(whole), separate(narrow(whole), first + second, F::of(excess)))
}

/// The kinematics of two slots, whether or not they touch.
#[inline]
pub(crate) fn pair_contact<F: Float>(
    scene: &Scene<F>,
    [a, b]: [usize; 2],
    time_step: F,
) -> Contact<F> {
    let bodies = &scene.bodies;
    let first = bodies.balls[a];
    let (offset, (normal, overlap)) = meeting(scene, [a, b]);

    let mut contact =
        Contact::new(partner(bodies, a), partner(bodies, b), normal, overlap, time_step);
    if let Some(gradient) = scene.domain.flow() {
        contact.center_velocity += gradient.map(F::of) * offset;
    }
    contact.at(scene.domain.wrap(first.center() - normal * contact.arms[0]), scene.time)
}

/// The contact of `slot` with another slot or a wall, with the values that the laws read, and with
/// its point in the periodic box.
#[inline]
pub(crate) fn with_values<F: Float>(
    mut contact: Contact<F>,
    scene: &Scene<F>,
    demands: &Demands,
    slot: usize,
    second: Result<usize, WallId>,
) -> Contact<F> {
    contact.point = scene.domain.wrap(contact.point);
    for spec in &demands.values {
        if let Some(column) = scene.bodies.values.find(spec.key) {
            let second = second.map_or_else(|wall| column.of_wall(wall), |slot| column.get(slot));
            contact.values.insert(spec, [column.get(slot), second]);
        }
    }
    contact
}

/// A grain's contact with a wall, and the contact point on the wall itself. `shift` takes the
/// grain to the periodic image that touches.
#[inline(always)]
pub(super) fn wall_contact<F: Float>(
    scene: &Scene<F>,
    slot: usize,
    wall: &WallBody,
    touch: &Touch,
    shift: Vector3<f64>,
    time_step: F,
) -> (Contact<F>, Vector3<f64>) {
    let (bodies, ball) = (&scene.bodies, scene.bodies.balls[slot]);
    let overlap = ball.radius().as_f64() - touch.distance;
    let point = bodies.center(slot) + shift - touch.normal * (touch.distance + 0.5 * overlap);
    let inverse_mass = F::of(wall.inverse_mass(point, touch.normal));
    let surface = Partner { inverse_mass, ..Partner::wall() }
        .velocity(narrow(wall.state.velocity_at(point, touch.normal)))
        .spin(narrow(wall.state.spin))
        .temperature(F::of(wall.temperature));
    (
        Contact::new(
            partner(bodies, slot),
            surface,
            narrow(touch.normal),
            F::of(overlap),
            time_step,
        )
        .at(narrow::<F>(point), scene.time),
        point,
    )
}
