//! The few grains that bound the rest, and the steps that contacts between them could need.

use nalgebra::Vector3;

use crate::engine::body::{Bodies, NewBody, Posed};
use crate::engine::contact::{Kernel, partner};
use crate::error::finite;
use crate::law::{Contact, Partner, Stiffness};
use crate::material::pair_index;
use crate::wall::WallBody;
use crate::{Float, MaterialId, Result};

/// Nonlinear laws are linearised at this overlap, in radii of the smaller grain.
pub(super) const REFERENCE_STRAIN: f64 = 0.01;
/// How many times deeper [`believed_modes`] looks for a slope again.
const PAST_A_JUMP: f64 = 1.003;
/// An impact is followed through overlaps that grow by √2 this many times, to 45% of a radius.
const RUNGS: usize = 11;
/// The ways in which a grain can be the quickest; see [`Probe::quickness`].
pub(super) const MEASURES: usize = 5;

/// A sphere or a wall, as the laws would see it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Probe<F> {
    pub material: MaterialId,
    pub body: Partner<F>,
    /// The number of spheres in its clump, all of which may touch something at once; else 1.
    pub members: u32,
    /// What a metre of overlap adds to its inverse mass, as a share, when a flat face rocks.
    pub rocking: F,
}

impl<F: Float> Probe<F> {
    #[inline]
    pub fn of_slot(bodies: &Bodies<F>, slot: usize) -> Self {
        let members = bodies.memberships.get(slot).map_or(1, |member| member.count);
        let body = partner(bodies, slot).velocity(Vector3::zeros()).spin(Vector3::zeros());
        Self { material: bodies.materials[slot], body, members, rocking: F::ZERO }
            .shaped(bodies.posed(slot))
    }

    /// A sphere that is not in the world yet, as one of `members`.
    pub fn of_new(new: &NewBody<F>, members: usize) -> Self {
        let NewBody { material, inverse_mass, inverse_inertia, .. } = *new;
        let body =
            Partner { radius: new.ball.radius(), inverse_mass, inverse_inertia, ..Partner::wall() };
        Self { material, body, members: members as u32, rocking: F::ZERO }
    }

    /// With a convex shape, it is a sphere that yields as readily as any point of that does.
    #[inline]
    pub fn shaped(mut self, posed: Option<&Posed>) -> Self {
        let Some(&Posed { radius, leverage, .. }) = posed else { return self };
        let body = &mut self.body;
        body.radius = F::of(radius);
        if body.inverse_inertia > F::ZERO {
            let turning = body.inverse_mass.abs()
                * F::of((leverage.any - leverage.normal) / (radius * radius));
            body.inverse_inertia = body.inverse_inertia.at_least(turning);
            body.inverse_mass *= F::of(1.0 + leverage.normal);
            self.rocking = F::of(leverage.rocking / (1.0 + leverage.normal));
        }
        self
    }

    /// The same body at an `overlap`, with its rocking in its mass.
    #[inline]
    pub fn at_depth(mut self, overlap: F) -> Self {
        self.body.inverse_mass *= F::ONE + std::mem::take(&mut self.rocking) * overlap;
        self
    }

    pub fn of_wall(wall: &WallBody) -> Self {
        let inverse_mass =
            F::of(wall.free.as_ref().map_or(0.0, |free| free.central_inverse_mass()));
        let body = Partner { inverse_mass, ..Partner::wall() };
        Self { material: wall.material, body, members: 1, rocking: F::ZERO }
    }

    /// How fast it responds: to a fixed stiffness, to one that grows with the radius, in rotation,
    /// and to the first two on all its members.
    #[inline]
    pub fn quickness(&self) -> [F; MEASURES] {
        let Partner { radius, inverse_mass, inverse_inertia, .. } =
            self.at_depth(self.body.radius * F::of(REFERENCE_STRAIN)).body;
        let (one, all) = (inverse_mass.abs(), inverse_mass.abs() * F::of(self.members.into()));
        [one, one * radius, inverse_inertia.abs() * radius * radius, all, all * radius]
    }
}

/// Two bodies at rest, overlapping by `strain` radii of the smaller.
#[inline]
pub(super) fn pressed<F: Float>(first: &Probe<F>, second: &Probe<F>, strain: f64) -> Contact<F> {
    let radius = first.body.radius.at_most(second.body.radius);
    // Only a scale for numerical derivatives: the time to cover one radius at 100 m/s.
    let time_scale = radius * F::of(0.01);
    let overlap = radius * F::of(strain);
    let [first, second] = [first, second].map(|probe| probe.at_depth(overlap).body);
    Contact::new(first, second, Vector3::z(), overlap, time_scale).with_elapsed(F::ZERO)
}

/// The stiffness of each mode of a `contact` at rest.
///
/// A slope that is found by differences is huge just short of a jump in the force, and means nothing
/// there. So a normal spring above `steep` is believed only as far as it is also found a little deeper.
#[inline]
pub(super) fn believed_modes<F: Float>(
    kernel: &dyn Kernel<F>,
    materials: usize,
    contact: &Contact<F>,
    steep: F,
) -> [Stiffness<F>; 4] {
    let mut modes = kernel.stiffness(materials, contact);
    if modes[0].spring > steep {
        let deeper = Contact { overlap: contact.overlap * F::of(PAST_A_JUMP), ..*contact };
        modes[0].spring = modes[0].spring.at_most(kernel.stiffness(materials, &deeper)[0].spring);
    }
    modes
}

/// The mass that a normal force meets. It also turns a clump, which then yields more readily.
pub(super) fn normal_mass<F: Float>(pair: [&Probe<F>; 2], contact: &Contact<F>) -> F {
    let (turning, arms) = (contact.inverse_inertias(), contact.arms());
    let levered = (0..2).filter(|&side| pair[side].members > 1);
    let extra: F = levered.map(|side| turning[side] * arms[side] * arms[side]).sum();
    let mass = contact.effective_mass();
    mass / (F::ONE + mass * extra)
}

/// Every contact that could be the quickest is between one of `movers` and one of `others`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Probes<F> {
    pub movers: Vec<Probe<F>>,
    pub others: Vec<Probe<F>>,
    /// Whether the contacts between two bodies share one mass; see `contact::sharing`.
    pub shares_mass: bool,
}

impl<F: Float> Probes<F> {
    pub fn pairs(&self) -> impl Iterator<Item = [&Probe<F>; 2]> {
        self.movers.iter().flat_map(|mover| self.others.iter().map(move |other| [mover, other]))
    }

    /// The stability limit of a clump that lands on all its members at once.
    pub fn landing_limit(
        &self,
        kernel: &dyn Kernel<F>,
        pair: [&Probe<F>; 2],
        strain: f64,
    ) -> Result<f64> {
        let [clump, other] = pair;
        if clump.members == 1 {
            return Ok(f64::INFINITY);
        }
        let (count, mut contact) = (F::of(clump.members.into()), pressed(clump, other, strain));
        // Loose spheres take one contact each, and answer for that themselves.
        let opposed = if other.members > 1 { other.members.min(clump.members) } else { 0 };
        let mobility = count * clump.body.inverse_mass.abs()
            + F::of(opposed.into()) * contact.inverse_masses()[1];
        if self.shares_mass {
            contact.inverse_masses = contact.inverse_masses.map(|inverse| inverse * count);
        }
        let [normal, tangential, ..] = believed_modes(kernel, materials(pair), &contact, F::ZERO);
        let mass = F::ONE / mobility;
        Ok(damped_limit(normal, mass)?.min(damped_limit(tangential, mass)?))
    }

    /// The limits of one contact and of a landing, at the depth of an impact at `speed`. Both are
    /// infinite if no impact goes beyond the reference overlap.
    pub fn impact_limits(&self, kernel: &dyn Kernel<F>, speed: f64) -> [f64; 2] {
        let mut limits = [f64::INFINITY; 2];
        for pair in self.pairs() {
            let Some(strain) = deep_strain(kernel, pair, speed) else { continue };
            // A law need not hold at a depth that the run may never reach.
            let found =
                [single_limit(kernel, pair, strain), self.landing_limit(kernel, pair, strain)]
                    .map(|limit| limit.unwrap_or(f64::INFINITY));
            limits = [0, 1].map(|kind| limits[kind].min(found[kind]));
        }
        limits
    }
}

#[inline]
pub(super) fn materials<F>([first, second]: [&Probe<F>; 2]) -> usize {
    pair_index(first.material, second.material)
}

/// The stability limit of the quickest mode of one contact.
pub(super) fn single_limit<F: Float>(
    kernel: &dyn Kernel<F>,
    pair: [&Probe<F>; 2],
    strain: f64,
) -> Result<f64> {
    let contact = pressed(pair[0], pair[1], strain);
    let modes = believed_modes(kernel, materials(pair), &contact, F::ZERO);
    critical_step(modes, normal_mass(pair, &contact), &contact)
}

/// The overlap, in radii and rounded up, at which the work against the normal force has stopped
/// an approach at `speed`, if that is beyond the reference. Adhesion takes even a slow one there.
fn deep_strain<F: Float>(kernel: &dyn Kernel<F>, pair: [&Probe<F>; 2], speed: f64) -> Option<f64> {
    let push = |strain| {
        let contact = pressed(pair[0], pair[1], strain);
        let force = kernel.describe(materials(pair), &contact, &[]).response.normal_force();
        (force.as_f64(), contact.overlap().as_f64())
    };
    let energy = 0.5 * pressed(pair[0], pair[1], 0.0).effective_mass().as_f64() * speed * speed;
    let (mut strain, (mut force, mut overlap)) = (REFERENCE_STRAIN, push(REFERENCE_STRAIN));
    // This is exact for Hertz's law, and a fifth too low for a linear one.
    let mut work = 0.4 * force * overlap;
    for _ in 0..RUNGS {
        if work >= energy || work.is_nan() {
            break;
        }
        strain *= std::f64::consts::SQRT_2;
        let (next_force, next_overlap) = push(strain);
        work += 0.5 * (force + next_force) * (next_overlap - overlap);
        (force, overlap) = (next_force, next_overlap);
    }
    (strain > REFERENCE_STRAIN).then_some(strain)
}

/// The stability limit of the quickest of a contact's four modes.
pub(crate) fn critical_step<F: Float>(
    modes: [Stiffness<F>; 4],
    normal_mass: F,
    contact: &Contact<F>,
) -> Result<f64> {
    let inertia = contact.effective_inertia();
    let masses = [normal_mass, contact.tangential_mass(), inertia, inertia];
    let mut limits = modes.into_iter().zip(masses).map(|(mode, mass)| damped_limit(mode, mass));
    limits.try_fold(f64::INFINITY, |all, one| Ok(all.min(one?)))
}

pub(super) fn damped_limit<F: Float>(stiffness: Stiffness<F>, mass: F) -> Result<f64> {
    let spring = finite("a law's stiffness", stiffness.spring.as_f64())?.abs() / mass.as_f64();
    let dashpot = finite("a law's damping", stiffness.dashpot.as_f64())?.abs() / mass.as_f64();
    Ok(stability_limit([spring, dashpot]))
}

/// The step `h` at which `k h² + 2 c h = 4`, for a spring `k` and a dashpot `c` on a unit mass.
/// That is `(2/ω) (√(1 + ξ²) - ξ)`, in a form that also holds without a spring.
#[inline]
pub(crate) fn stability_limit([spring, dashpot]: [f64; 2]) -> f64 {
    4.0 / (dashpot + (dashpot * dashpot + 4.0 * spring).sqrt())
}
