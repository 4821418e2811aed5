//! The stability limit of each body under all its contacts, at their present depths.
//!
//! A spring between two free bodies stores no more than two springs of twice its stiffness would,
//! each tying one body to the ground. So no mode of the whole bed is quicker than the quickest body
//! so tied. The same holds for dashpots. Directions are ignored, which errs on the safe side too.

use crate::Float;
use crate::engine::body::Bodies;
use crate::engine::contact::{Kernel, Pressed};
use crate::engine::dynamics::Dynamics;
use crate::engine::dynamics::probes::{
    Probe, REFERENCE_STRAIN, believed_modes, critical_step, damped_limit, materials, normal_mass,
    pressed, stability_limit,
};
use crate::engine::parallel::{Chunks, per_block};
use crate::law::Stiffness;

/// Shallower contacts count as this deep, in radii: a law's slope may be singular at first touch.
const SHALLOWEST: f64 = 1e-3;

/// In `(ω Δt)²`. The default step gives at most 0.09 for a shallow contact.
const STEEP: f64 = 0.2;

/// The sums of springs and of dashpots over a body's mass, with the step as the unit of time.
type Rates = [f32; 2];

/// Room for a review, kept so that a steady run allocates nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Sums {
    by_slot: Vec<Rates>,
    /// For each block, what it found for the grains of others.
    outboxes: Vec<Vec<(u32, Rates)>>,
    /// For members, with their clump's number.
    members: Vec<(u32, Rates)>,
}

/// Stability limits, in s.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    /// Of the quickest contact alone, among those deeper than the survey assumed.
    pub single: f64,
    /// Of a body under all its contacts.
    pub body: f64,
}

/// The limits of one body, told apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct BodyLimits {
    pub limits: Limits,
    /// Of the normal mode alone, of one contact.
    pub normal: f64,
    /// Of all the laws that turn it.
    pub turning: f64,
}

/// A contact as its laws linearise it.
struct Linearised<F> {
    pair: [Probe<F>; 2],
    strain: f64,
    modes: [Stiffness<F>; 4],
    weight: f64,
}

impl<F: Float> Linearised<F> {
    #[inline]
    fn new(kernel: &dyn Kernel<F>, bodies: &Bodies<F>, contact: &Pressed<'_>, step: f64) -> Self {
        let second = match contact.second {
            Ok(slot) => Probe::of_slot(bodies, slot),
            Err(wall) => {
                let mut surface = Probe::of_wall(wall);
                surface.body = surface.body.temperature(F::of(wall.temperature));
                surface
            }
        };
        let pair = [Probe::of_slot(bodies, contact.first), second]
            .map(|it| it.at_depth(F::of(contact.overlap)));
        let radius = pair[0].body.radius.at_most(pair[1].body.radius).as_f64();
        let strain = (contact.overlap / radius).max(SHALLOWEST);
        let at_rest = pressed(&pair[0], &pair[1], strain);
        let steep = F::of(STEEP / (step * step) * at_rest.effective_mass().as_f64());
        let modes = believed_modes(kernel, materials(pair.each_ref()), &at_rest, steep);
        Self { pair, strain, modes, weight: contact.weight }
    }

    /// Its own limits: of any mode, and of the normal one.
    fn limits(&self) -> [f64; 2] {
        let [first, second] = &self.pair;
        let is_free = |body: &Probe<F>| body.body.inverse_mass.max(body.body.inverse_inertia);
        if self.strain <= REFERENCE_STRAIN || is_free(first).max(is_free(second)) <= F::ZERO {
            return [f64::INFINITY; 2];
        }
        let contact = pressed(first, second, self.strain);
        let moves = contact.inverse_masses() != [F::ZERO; 2];
        let any = critical_step(self.modes, normal_mass([first, second], &contact), &contact);
        let normal = damped_limit(self.modes[0], contact.effective_mass()).ok().filter(|_| moves);
        [any.ok(), normal].map(|limit| limit.unwrap_or(f64::INFINITY))
    }

    /// The spring and the dashpot over the mass of one side: all of them, and those that turn it.
    #[inline]
    fn rates(&self, side: usize) -> [[f64; 2]; 2] {
        let free = |inverse: F| inverse.as_f64().max(0.0);
        let (own, other) = (&self.pair[side], &self.pair[1 - side].body);
        let (moving, turning) = (free(own.body.inverse_mass), free(own.body.inverse_inertia));
        let sliding = moving + turning * own.body.radius.as_f64().powi(2);
        let pushing = if own.members > 1 { sliding } else { moving };
        let is_shared = free(other.inverse_mass) + free(other.inverse_inertia) > 0.0;
        let weight = if is_shared { 2.0 * self.weight } else { self.weight };
        let sum = |[normal, tangential, rolling, twisting]: [F; 4]| {
            let size = |value: F| Some(value.as_f64().abs()).filter(|size| size.is_finite());
            let size = |value: F| size(value).unwrap_or(0.0);
            let couples = size(rolling).max(size(twisting)) * turning;
            let slip = size(tangential) * sliding;
            [weight * (slip.max(size(normal) * pushing) + couples), weight * (slip + couples)]
        };
        let springs = sum(self.modes.map(|mode| mode.spring));
        let dashpots = sum(self.modes.map(|mode| mode.dashpot));
        [[springs[0], dashpots[0]], [springs[1], dashpots[1]]]
    }

    #[inline]
    fn scaled_rates(&self, side: usize, step: f64) -> Rates {
        let [spring, dashpot] = self.rates(side)[0];
        [(spring * step * step) as f32, (dashpot * step) as f32]
    }
}

#[inline]
fn add<T: Copy + std::ops::Add<Output = T>>(sum: &mut [T; 2], rates: [T; 2]) {
    *sum = [sum[0] + rates[0], sum[1] + rates[1]];
}

impl<F: Float> Dynamics<F> {
    /// The deepest overlap, in radii of the smaller grain.
    pub(super) fn deepest_strain(&self) -> f64 {
        let (scene, contacts) = (&self.scene, &self.contacts);
        let of_block = |block, ()| {
            let mut deepest = 0.0;
            contacts.for_each_pressed(
                scene,
                block,
                |_| true,
                |contact| {
                    let radii = contact.slots().map(|slot| scene.bodies.law_radius(slot));
                    let radius = radii.fold(F::INFINITY, F::at_most).as_f64();
                    deepest = (contact.overlap / radius).at_least(deepest);
                },
            );
            deepest
        };
        if !contacts.has_slots() {
            return 0.0;
        }
        scene.threads.map_reduce(contacts.blocks.count, (), of_block, f64::max)
    }

    /// The shortest limits over all the contacts and all the bodies, with each overlap multiplied
    /// by `deepening`.
    pub(super) fn contact_limits(&mut self, deepening: f64) -> Limits {
        let (scene, contacts, step) = (&self.scene, &self.contacts, self.pace.schedule.base);
        let (bodies, kernel, blocks) = (&scene.bodies, &*contacts.kernel, contacts.blocks);
        let Sums { by_slot, outboxes, members } = &mut self.pace.sums;
        if !contacts.has_slots() {
            return Limits { single: f64::INFINITY, body: f64::INFINITY };
        }
        by_slot.clear();
        by_slot.resize(bodies.len(), [0.0; 2]);
        outboxes.resize_with(blocks.count, Vec::new);
        type Work<'a> = (Chunks<'a, Rates>, Chunks<'a, Vec<(u32, Rates)>>);
        let of_block = |block, (sums, outbox): Work<'_>| {
            let (start, outbox) = (blocks.range(block).start, &mut outbox.items[0]);
            let mut single = f64::INFINITY;
            outbox.clear();
            contacts.for_each_pressed(
                scene,
                block,
                |_| true,
                |contact| {
                    let contact = Pressed { overlap: contact.overlap * deepening, ..contact };
                    let linearised = Linearised::new(kernel, bodies, &contact, step);
                    single = single.min(linearised.limits()[0]);
                    for (side, slot) in contact.slots().enumerate() {
                        let rates = linearised.scaled_rates(side, step);
                        match sums.items.get_mut(slot.wrapping_sub(start)) {
                            Some(sum) => add(sum, rates),
                            None => outbox.push((slot as u32, rates)),
                        }
                    }
                },
            );
            single
        };
        let work = (blocks.per_slot(by_slot), per_block(outboxes));
        let single = scene.threads.map_reduce(blocks.count, work, of_block, f64::min);
        for &(slot, rates) in outboxes.iter().flatten() {
            add(&mut by_slot[slot as usize], rates);
        }
        let limit = |rates: Rates| step * stability_limit(rates.map(f64::from));
        let mut body = f64::INFINITY;
        members.clear();
        for slot in bodies.own_slots().filter(|&slot| by_slot[slot] != [0.0; 2]) {
            match bodies.groups.get(slot) {
                0 => body = body.min(limit(by_slot[slot])),
                group => members.push((group, by_slot[slot])),
            }
        }
        members.sort_unstable_by_key(|&(group, rates)| (group, rates.map(f32::to_bits)));
        for clump in members.chunk_by(|a, b| a.0 == b.0) {
            let mut sum = [0.0; 2];
            clump.iter().for_each(|&(_, rates)| add(&mut sum, rates));
            body = body.min(limit(sum));
        }
        Limits { single, body }
    }

    /// The limits of the body that has a sphere in `slot`.
    pub(super) fn limits_of(&self, slot: usize) -> BodyLimits {
        let (scene, contacts, bodies) = (&self.scene, &self.contacts, &self.scene.bodies);
        let is_own = |other: usize| other == slot || bodies.are_one_body([slot, other]);
        let (mut shortest, mut sums) = ([f64::INFINITY; 2], [[0.0; 2]; 2]);
        for block in (0..contacts.blocks.count).filter(|_| contacts.has_slots()) {
            contacts.for_each_pressed(scene, block, is_own, |contact| {
                let linearised =
                    Linearised::new(&*contacts.kernel, bodies, &contact, self.time_step);
                let limits = linearised.limits();
                shortest = [shortest[0].min(limits[0]), shortest[1].min(limits[1])];
                let rates = linearised.rates(usize::from(!is_own(contact.first)));
                sums.iter_mut().zip(rates).for_each(|(sum, rates)| add(sum, rates));
            });
        }
        let [body, turning] = sums.map(stability_limit);
        BodyLimits { limits: Limits { single: shortest[0], body }, normal: shortest[1], turning }
    }
}
