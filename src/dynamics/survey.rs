//! What the sizes and materials of the grains imply: reaches, the time step, the shortest period.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::Dynamics;
use crate::body::{Bodies, Locks};
use crate::contact::{Kernel, Sizes, partner};
use crate::error::{non_negative, positive};
use crate::geometry::Axis;
use crate::law::{Contact, Partner, Stiffness};
use crate::material::pair_index;
use crate::scene::Scene;
use crate::{Error, Float, MaterialId, Property, Result};

/// Nonlinear laws are linearised at this overlap, in radii of the smaller grain.
const REFERENCE_STRAIN: f64 = 0.01;
/// The default step over the critical one: about twenty steps in a collision, and room for a
/// grain with many contacts or a deep one.
const SAFETY: f64 = 0.15;
pub(super) const STEP_WITHOUT_CONTACTS: f64 = 1e-3;

/// The user's wishes for the time step.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct StepChoice {
    pub fixed: Option<f64>,
    pub allow_unstable: bool,
}

/// The grains of one material that bound the rest.
#[derive(Clone, Copy)]
struct Extremes<F> {
    material: MaterialId,
    largest: Partner<F>,
    /// Those that respond fastest: to a fixed stiffness, to one that grows with the radius, and in
    /// rotation. `None` if all are fixed.
    quickest: Option<[Partner<F>; 3]>,
}

pub(crate) struct Survey<'a, F: Float> {
    scene: &'a Scene<F>,
    kernel: &'a dyn Kernel<F>,
    extremes: Vec<Extremes<F>>,
    /// The two largest radii, the smallest and the mean.
    largest: [f64; 2],
    pub(super) smallest: f64,
    pub(super) mean: f64,
    all_fixed: bool,
    /// The most spheres in any body that moves.
    pub(super) most_members: usize,
}

impl<'a, F: Float> Survey<'a, F> {
    pub fn new(dynamics: &'a Dynamics<F>) -> Self {
        Self::of(dynamics, &dynamics.scene.bodies)
    }

    /// A survey of `bodies` in place of the scene's own.
    pub(super) fn of(dynamics: &'a Dynamics<F>, bodies: &Bodies<F>) -> Self {
        let scene = &dynamics.scene;
        let mut by_material: Vec<Option<Extremes<F>>> = vec![None; scene.materials.iter().len()];
        let (mut largest, mut smallest, mut sum) = ([0.0f64; 2], f64::INFINITY, 0.0);
        let all_fixed = (0..bodies.len()).all(|slot| is_fixed(bodies, slot));
        // In the order of the handles, so that re-sorting changes no result.
        for slot in bodies.slots_by_handle() {
            let (grain, material) = (partner(bodies, slot), bodies.materials[slot]);
            let radius = grain.radius.as_f64();
            largest = [largest[0].max(radius), largest[1].max(largest[0].min(radius))];
            (smallest, sum) = (smallest.min(radius), sum + radius);
            let extremes = by_material[material.index()].get_or_insert(Extremes {
                material,
                largest: grain,
                quickest: None,
            });
            if grain.radius > extremes.largest.radius {
                extremes.largest = grain;
            }
            if all_fixed || !is_fixed(bodies, slot) {
                let quickest = extremes.quickest.get_or_insert([grain; 3]);
                for (measure, best) in quickest.iter_mut().enumerate() {
                    if quickness(&grain)[measure] > quickness(best)[measure] {
                        *best = grain;
                    }
                }
            }
        }
        let extremes = by_material.into_iter().flatten().collect();
        let mean = if bodies.len() == 0 { 1.0 } else { sum / bodies.len() as f64 };
        let most_members = dynamics.extensions.iter().map(|each| each.most_members()).max();
        let (kernel, most_members) = (&*dynamics.contacts.kernel, most_members.unwrap_or(1));
        Self { scene, kernel, extremes, largest, smallest, mean, all_fixed, most_members }
    }

    fn wall_materials(&self) -> impl Iterator<Item = MaterialId> {
        self.scene
            .walls
            .iter()
            .filter(|(_, wall)| wall.has_surface())
            .map(|(_, wall)| wall.material)
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
    }

    fn sizes(&self) -> Result<Sizes<F>> {
        let count = self.scene.materials.iter().len();
        let mut reaches = vec![F::ZERO; count * (count + 1) / 2];
        for grain in &self.extremes {
            let grains = self.extremes.iter().map(|other| (other.material, other.largest));
            for (material, other) in
                grains.chain(self.wall_materials().map(|material| (material, Partner::wall())))
            {
                let pair = pair_index(grain.material, material);
                let reach = self.kernel.reach(pair, &probe(grain.largest, other, 0.0));
                non_negative("a law's reach", reach.as_f64())?;
                reaches[pair] = reaches[pair].at_least(reach);
            }
        }
        Ok(Sizes { mean_radius: self.mean, reaches })
    }

    /// The smallest that `time` gives over the contacts that could be the quickest.
    fn shortest(&self, time: impl Fn([MaterialId; 2], &Contact<F>) -> Result<f64>) -> Result<f64> {
        let mut others: Vec<_> =
            self.wall_materials().map(|material| (material, Partner::wall())).collect();
        for other in &self.extremes {
            let grains = other.quickest.into_iter().flatten().chain([other.largest]);
            others.extend(grains.map(|grain| (other.material, grain)));
        }
        let mut shortest = f64::INFINITY;
        for extremes in &self.extremes {
            for grain in extremes.quickest.into_iter().flatten() {
                for &(material, other) in &others {
                    let contact = probe(grain, other, REFERENCE_STRAIN);
                    shortest = shortest.min(time([extremes.material, material], &contact)?);
                }
            }
        }
        Ok(shortest)
    }

    /// The stability limit of central differences on the quickest mode of a single contact.
    fn critical_contact_step(&self) -> Result<f64> {
        self.shortest(|[a, b], contact| {
            let modes = self.kernel.stiffness(pair_index(a, b), contact);
            critical_step(modes, self.normal_mass(contact), contact)
        })
    }

    /// A normal force also turns a clump, so the mass that it meets may be as low as the tangential.
    fn normal_mass(&self, contact: &Contact<F>) -> F {
        if self.most_members > 1 { contact.tangential_mass() } else { contact.effective_mass() }
    }

    /// The stability limit of a clump that lands on all its members at once.
    fn crowded_step(&self) -> Result<f64> {
        if self.most_members == 1 {
            return Ok(f64::INFINITY);
        }
        self.shortest(|[a, b], contact| {
            let mass = contact.effective_mass() / F::of(self.most_members as f64);
            let [normal, tangential, ..] = self.kernel.stiffness(pair_index(a, b), contact);
            Ok(damped_limit(normal, mass)?.min(damped_limit(tangential, mass)?))
        })
    }

    /// The shortest Hertz collision at a relative `speed`.
    pub fn hertz_duration(&self, speed: f64) -> Result<f64> {
        positive("the impact speed", speed)?;
        self.shortest(|[a, b], contact| {
            let modulus = self.scene.materials.pair(a, b)?.effective_young_modulus()?;
            let (mass, radius) =
                (self.normal_mass(contact).as_f64(), contact.effective_radius().as_f64());
            Ok(2.868_266 * ((mass / modulus).powi(2) / (radius * speed)).powf(0.2))
        })
    }

    /// The shortest time that a Rayleigh wave takes to go from pole to pole of a grain.
    pub fn rayleigh_time(&self) -> Result<f64> {
        let (bodies, mut shortest) = (&self.scene.bodies, f64::INFINITY);
        let moves = |&slot: &usize| self.all_fixed || !is_fixed(bodies, slot);
        for slot in (0..bodies.len()).filter(moves) {
            let material = self.scene.materials.get(bodies.materials[slot])?;
            let poisson = material.require(Property::POISSON_RATIO)?;
            let shear = material.require(Property::YOUNG_MODULUS)? / (2.0 * (1.0 + poisson));
            let volume = self.scene.dimensions.volume(bodies.body_radius(slot).as_f64());
            let density = 1.0 / (bodies.velocities[slot].w().as_f64().abs() * volume);
            let radius = bodies.balls[slot].radius().as_f64();
            let time = std::f64::consts::PI * radius * (density / shear).sqrt()
                / (0.1631 * poisson + 0.8766);
            shortest = shortest.min(time);
        }
        Ok(shortest)
    }

    /// The sizes and the longest reach, if the periods can hold them.
    pub(super) fn checked_sizes(&self) -> Result<(Sizes<F>, f64)> {
        let sizes = self.sizes()?;
        let longest_reach =
            sizes.reaches.iter().fold(0.0, |longest, reach| reach.as_f64().max(longest));
        self.check_periods(longest_reach).and(Ok((sizes, longest_reach)))
    }

    fn check_periods(&self, reach: f64) -> Result<()> {
        let needed = 2.0 * (self.largest[0] + self.largest[1] + reach);
        let too_short = self
            .scene
            .domain
            .lengths()
            .into_iter()
            .zip(Axis::ALL)
            .find(|&(length, _)| length < needed);
        too_short
            .map_or(Ok(()), |(length, axis)| Err(Error::PeriodTooSmall { axis, length, needed }))
    }
}

impl<F: Float> Dynamics<F> {
    pub fn critical_step(&self, survey: &Survey<'_, F>) -> Result<f64> {
        let contacts = survey.critical_contact_step()?;
        self.extensions
            .iter()
            .try_fold(contacts, |all, extension| Ok(all.min(extension.critical_step(&self.scene)?)))
    }

    pub fn choose_step(&self, survey: &Survey<'_, F>) -> Result<f64> {
        self.step_within(survey, self.critical_step(survey)?)
    }

    pub(super) fn step_within(&self, survey: &Survey<'_, F>, critical: f64) -> Result<f64> {
        match self.step_choice.fixed {
            Some(time_step) if time_step > critical && !self.step_choice.allow_unstable => {
                Err(Error::TimeStepTooLarge { time_step, critical })
            }
            Some(time_step) => Ok(time_step),
            None if critical.is_finite() => {
                let step = (SAFETY * critical).min(0.5 * survey.crowded_step()?);
                positive("the time step that the laws need", step)
            }
            None => Ok(STEP_WITHOUT_CONTACTS),
        }
    }

    /// Surveys the scene, and keeps the results if it can be run.
    pub(super) fn apply_survey(&mut self) -> Result<()> {
        let survey = Survey::new(self);
        let (sizes, longest_reach) = survey.checked_sizes()?;
        (self.time_step, self.smallest_radius) = (self.choose_step(&survey)?, survey.smallest);
        self.contacts.sizes = sizes;
        self.scene.longest_reach = longest_reach;
        Ok(())
    }
}

pub(super) fn is_fixed<F: Float>(bodies: &Bodies<F>, slot: usize) -> bool {
    let held = bodies.velocities[slot].w() < F::ZERO && bodies.spins[slot].w() < F::ZERO;
    held && bodies.locks(slot) == Locks::ALL
}

#[inline]
pub(super) fn quickness<F: Float>(grain: &Partner<F>) -> [F; 3] {
    let (mass, radius) = (grain.inverse_mass.abs(), grain.radius);
    [mass, mass * radius, grain.inverse_inertia.abs() * radius * radius]
}

/// Two bodies at rest, overlapping by `strain` radii of the smaller.
fn probe<F: Float>(first: Partner<F>, second: Partner<F>, strain: f64) -> Contact<F> {
    let at_rest = |body: Partner<F>| body.velocity(Vector3::zeros()).spin(Vector3::zeros());
    let radius = first.radius.at_most(second.radius);
    // Only a scale for numerical derivatives: the time to cover one radius at 100 m/s.
    let time_scale = radius * F::of(0.01);
    Contact::new(at_rest(first), at_rest(second), Vector3::z(), radius * F::of(strain), time_scale)
        .with_elapsed(F::ZERO)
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

/// `(2/ω) (√(1 + ξ²) - ξ)`, in a form that also holds without a spring.
fn damped_limit<F: Float>(stiffness: Stiffness<F>, mass: F) -> Result<f64> {
    let spring =
        crate::error::finite("a law's stiffness", stiffness.spring.as_f64())?.abs() / mass.as_f64();
    let dashpot =
        crate::error::finite("a law's damping", stiffness.dashpot.as_f64())?.abs() / mass.as_f64();
    Ok(4.0 / (dashpot + (dashpot * dashpot + 4.0 * spring).sqrt()))
}
