//! Copies of other ranks' spheres that are near this rank's own, and keeping them current.

use std::collections::BTreeMap;

use nalgebra::Vector3;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::link::Link;
use super::messages::Parcel;
use crate::engine::body::{Bodies, carries_remainders};
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::geometry::{Aabb, Ball, Domain};
use crate::{Float, ParticleId, Result};

/// Slots this close in memory are mostly close in space, and are ruled out together.
const RUN: usize = 64;

/// A box around some spheres, which may reach across periodic seams.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Extent {
    center: Vector3<f64>,
    half: Vector3<f64>,
}

impl Extent {
    /// Around the images of `balls` that are nearest to `anchor`.
    fn around<F: Float>(balls: &[Ball<F>], anchor: Vector3<f64>, domain: &Domain) -> Self {
        let (mut low, mut high) = (Aabb::EMPTY.min(), Aabb::EMPTY.max());
        for ball in balls {
            let (offset, radius) = (domain.separation(anchor, widen(ball.center())), ball.radius());
            low = low.zip_map(&offset, |low, x| low.at_most(x - radius.as_f64()));
            high = high.zip_map(&offset, |high, x| high.at_least(x + radius.as_f64()));
        }
        Self { center: anchor + (low + high) * 0.5, half: (high - low) * 0.5 }
    }

    fn union(self, other: Self) -> Self {
        let low = (self.center - self.half).inf(&(other.center - other.half));
        let high = (self.center + self.half).sup(&(other.center + other.half));
        Self { center: (low + high) * 0.5, half: (high - low) * 0.5 }
    }

    #[inline]
    fn is_within(&self, range: f64, other: &Self, domain: &Domain) -> bool {
        let is_near = |offset: Vector3<f64>| {
            let gaps = offset.abs() - self.half - other.half;
            gaps.map(|gap| gap.at_least(0.0)).norm_squared() <= range * range
        };
        let Some(lattice) = domain.tilted() else {
            return is_near(domain.separation(self.center, other.center));
        };
        let (reach, mut found) = ((self.half + other.half).add_scalar(range), false);
        lattice.for_each_image(
            other.center - self.center,
            &Aabb::new(-reach, reach),
            &mut |image| found |= is_near(image),
        );
        found
    }
}

/// The spheres that go to one rank, or come from it, in the order of the messages.
#[derive(Clone, Debug)]
struct Lane {
    ids: Vec<ParticleId>,
    slots: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
struct Lanes {
    lanes: Vec<Lane>,
    parcels: Vec<Parcel>,
}

impl Lanes {
    fn push(&mut self, rank: usize, ids: Vec<ParticleId>) {
        self.lanes.push(Lane { ids, slots: Vec::new() });
        self.parcels.push((rank, Vec::new()));
    }

    fn iter(&self) -> impl Iterator<Item = (usize, &[ParticleId])> {
        self.parcels.iter().zip(&self.lanes).map(|((rank, _), lane)| (*rank, &lane.ids[..]))
    }

    /// A sphere that was removed is gone on both sides.
    fn locate<F: Float>(&mut self, bodies: &Bodies<F>) {
        for Lane { ids, slots } in &mut self.lanes {
            slots.clear();
            slots.extend(ids.iter().filter_map(|&id| bodies.find(id)).map(|slot| slot as u32));
        }
    }

    fn make_room(&mut self, stride: usize) {
        for (lane, (_, bytes)) in self.lanes.iter().zip(&mut self.parcels) {
            bytes.resize(lane.slots.len() * stride, 0);
        }
    }
}

/// The bytes that a ghost is sent each step: position, velocity, spin, any temperature and
/// shape's axes, and the user's values.
fn stride<F: Float>(bodies: &Bodies<F>) -> usize {
    let values: usize = bodies.values.users().map(|column| column.spec.kind.width()).sum();
    size_of::<F>()
        * (9 + 3 * usize::from(carries_remainders::<F>())
            + usize::from(bodies.temperatures.is_enabled()))
        + size_of::<f64>() * (values + 9 * usize::from(bodies.shapes.is_enabled()))
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ghosts {
    outgoing: Lanes,
    incoming: Lanes,
    layout: Option<u64>,
}

impl Ghosts {
    /// Gives every rank copies of the spheres with a gap of at most `margin` to one of its own.
    /// There must be no ghosts yet.
    pub fn choose<F: Float>(
        &mut self,
        link: &Link,
        scene: &mut Scene<F>,
        anchor: Vector3<f64>,
        margin: f64,
    ) -> Result<()> {
        let (bodies, domain) = (&mut scene.bodies, &scene.domain);
        *self = Self::default();
        let runs = bodies.balls.chunks(RUN).map(|balls| Extent::around(balls, anchor, domain));
        let runs: Vec<Extent> = runs.collect();
        let own = runs.iter().copied().reduce(Extent::union);
        let mut parcels = BTreeMap::new();
        for (rank, other) in link.gather(&own)?.into_iter().enumerate() {
            let (Some(own), Some(other)) = (own, other) else { continue };
            // The lists measure gaps in the world's precision.
            let scale = (other.center.abs() + other.half).max();
            let margin =
                margin + 16.0 * F::EPSILON.as_f64() * scale.min(own.center.amax() + own.half.max());
            if rank == link.rank || !own.is_within(margin, &other, domain) {
                continue;
            }
            let near = (0..runs.len()).filter(|&run| runs[run].is_within(margin, &other, domain));
            let is_near = |&slot: &usize| {
                let ball = bodies.balls[slot];
                let center = Extent { center: widen(ball.center()), half: Vector3::zeros() };
                center.is_within(margin + ball.radius().as_f64(), &other, domain)
            };
            let slots = near.flat_map(|run| RUN * run..(RUN * run + RUN).min(bodies.len()));
            let slots: Vec<u32> = slots.filter(is_near).map(|slot| slot as u32).collect();
            if !slots.is_empty() {
                let rows = bodies.select(&slots);
                self.outgoing.push(rank, rows.ids.clone());
                parcels.insert(rank, rows);
            }
        }
        for (rank, rows) in link.exchange(parcels)? {
            bodies.adopt(&rows, true);
            self.incoming.push(rank, rows.ids);
        }
        Ok(())
    }

    /// The rank that each ghost comes from.
    pub fn owners(&self) -> BTreeMap<ParticleId, usize> {
        self.incoming.iter().flat_map(|(rank, ids)| ids.iter().map(move |&id| (id, rank))).collect()
    }

    /// Gives each ghost the `value` that its owner finds for its slot there.
    pub fn tell<F: Float, T: Serialize + DeserializeOwned>(
        &self,
        link: &Link,
        bodies: &Bodies<F>,
        value: impl Fn(usize) -> T,
    ) -> Result<BTreeMap<ParticleId, T>> {
        let entry = |&id: &ParticleId| Some((id, value(bodies.find(id)?)));
        let lists = self.outgoing.iter();
        let lists =
            lists.map(|(rank, ids)| (rank, ids.iter().filter_map(entry).collect::<Vec<_>>()));
        Ok(link.exchange(lists)?.into_iter().flat_map(|(_, entries)| entries).collect())
    }

    /// Finds the slots again, if they may have moved.
    pub fn locate<F: Float>(&mut self, bodies: &Bodies<F>) {
        if self.layout.replace(bodies.layout) != Some(bodies.layout) {
            self.outgoing.locate(bodies);
            self.incoming.locate(bodies);
        }
    }

    /// Gives each ghost its owner's value. The slots must have been [located](Self::locate).
    pub fn spread(&self, link: &Link, by_slot: &mut [f64]) -> Result<()> {
        let parcels = |lanes: &Lanes| -> Vec<Parcel> {
            let bytes = |lane: &Lane| {
                lane.slots.iter().flat_map(|&slot| by_slot[slot as usize].to_le_bytes()).collect()
            };
            lanes
                .parcels
                .iter()
                .zip(&lanes.lanes)
                .map(|((rank, _), lane)| (*rank, bytes(lane)))
                .collect()
        };
        let (outgoing, mut incoming) = (parcels(&self.outgoing), parcels(&self.incoming));
        link.check_in([0.0; 2])?;
        link.swap(&outgoing, &mut incoming);
        for (lane, (_, bytes)) in self.incoming.lanes.iter().zip(incoming) {
            let mut bytes = bytes.as_slice();
            lane.slots.iter().for_each(|&slot| [by_slot[slot as usize]] = take(&mut bytes));
        }
        Ok(())
    }

    /// Writes the messages that [`swap_during`](Self::swap_during) will send.
    pub fn pack<F: Float>(&mut self, bodies: &Bodies<F>) {
        self.locate(bodies);
        let stride = stride(bodies);
        self.outgoing.make_room(stride);
        self.incoming.make_room(stride);
        for (lane, (_, bytes)) in self.outgoing.lanes.iter().zip(&mut self.outgoing.parcels) {
            for (&slot, mut record) in lane.slots.iter().zip(bytes.chunks_exact_mut(stride)) {
                let slot = slot as usize;
                for quad in [&bodies.balls[slot].0, &bodies.velocities[slot], &bodies.spins[slot]] {
                    put::<F, 3>(&mut record, quad.xyz().into());
                }
                if carries_remainders::<F>() {
                    put::<F, 3>(&mut record, bodies.remainders.positions.get(slot).xyz().into());
                }
                if bodies.temperatures.is_enabled() {
                    put(&mut record, [bodies.temperatures.get(slot)]);
                }
                if bodies.shapes.is_enabled() {
                    let axes =
                        bodies.posed(slot).map(|posed| posed.axes.data.0).unwrap_or_default();
                    axes.into_iter().for_each(|axis| put(&mut record, axis));
                }
                for column in bodies.values.users() {
                    let words = &column.get(slot)[..column.spec.kind.width()];
                    words.iter().for_each(|&word| put(&mut record, [word]));
                }
            }
        }
    }

    /// Sends and receives the messages while `work` runs. It must directly follow a check-in.
    pub fn swap_during<T>(&mut self, link: &Link, work: impl FnOnce() -> T) -> T {
        link.swap_during(&self.outgoing.parcels, &mut self.incoming.parcels, work)
    }

    /// Gives the ghosts the motion that has arrived, and returns the farthest that this moved one.
    pub fn unpack<F: Float>(&self, bodies: &mut Bodies<F>) -> f64 {
        let (stride, mut farthest) = (stride(bodies), 0.0f64);
        for (lane, (_, bytes)) in self.incoming.lanes.iter().zip(&self.incoming.parcels) {
            for (&slot, mut record) in lane.slots.iter().zip(bytes.chunks_exact(stride)) {
                let (slot, center) = (slot as usize, Vector3::from(take::<F, 3>(&mut record)));
                let before = bodies.center(slot);
                bodies.balls[slot].0.set_xyz(center);
                bodies.velocities[slot].set_xyz(take::<F, 3>(&mut record).into());
                bodies.spins[slot].set_xyz(take::<F, 3>(&mut record).into());
                if carries_remainders::<F>() {
                    bodies.remainders.positions.values[slot]
                        .set_xyz(take::<F, 3>(&mut record).into());
                }
                let correction = bodies.center(slot) - before;
                farthest = farthest.at_least(correction.dot(&correction));
                if bodies.temperatures.is_enabled() {
                    [bodies.temperatures.values[slot]] = take(&mut record);
                }
                if let Some(posed) = bodies.shapes.values.get_mut(slot) {
                    let axes = [(); 3].map(|()| take(&mut record));
                    posed.iter_mut().for_each(|posed| posed.axes.data.0 = axes);
                }
                for column in bodies.values.columns.iter_mut().filter(|column| column.is_users()) {
                    let mut words = [0.0; 3];
                    for word in &mut words[..column.spec.kind.width()] {
                        [*word] = take(&mut record);
                    }
                    column.set(slot, words);
                }
            }
        }
        farthest.sqrt()
    }
}

#[inline(always)]
fn put<F: Float, const N: usize>(record: &mut &mut [u8], values: [F; N]) {
    let (front, rest) = std::mem::take(record).split_at_mut(N * size_of::<F>());
    for (bytes, value) in front.chunks_exact_mut(size_of::<F>()).zip(values) {
        if size_of::<F>() == 4 {
            bytes.copy_from_slice(&(value.as_f64() as f32).to_le_bytes());
        } else {
            bytes.copy_from_slice(&value.as_f64().to_le_bytes());
        }
    }
    *record = rest;
}

#[inline(always)]
fn take<F: Float, const N: usize>(record: &mut &[u8]) -> [F; N] {
    let (front, rest) = record.split_at(N * size_of::<F>());
    *record = rest;
    std::array::from_fn(|k| match front[k * size_of::<F>()..][..size_of::<F>()] {
        [a, b, c, d] => F::of(f32::from_le_bytes([a, b, c, d]).into()),
        ref bytes => F::of(f64::from_le_bytes(bytes.try_into().unwrap_or_default())),
    })
}
