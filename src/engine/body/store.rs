//! The grains' columns. A slot is a row; slots are re-sorted, and handles follow them.

use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::{
    GHOST, Library, Locks, MEMBER, Posed, Remainders, Values, carries_remainders, with_data,
};
use crate::engine::handle_table::HandleTable;
use crate::engine::quad::Quad;
use crate::engine::simd::roomy;
use crate::geometry::Ball;
use crate::law::ROOM_TEMPERATURE;
use crate::{ClumpId, Float, MaterialId, ParticleId, Result};

/// The force and torque on one slot. The fourth lanes stay zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Load<F: Float> {
    pub force: Quad<F>,
    pub torque: Quad<F>,
}

impl<F: Float> Load<F> {
    pub const ZERO: Self = Self { force: Quad::ZERO, torque: Quad::ZERO };
}

/// The one group of every wall's spheres, because walls pass through each other.
pub(crate) const WALL_GROUP: u32 = u32::MAX;

#[inline]
pub(crate) fn is_wall_member<F: Float>(bodies: &Bodies<F>, slot: usize) -> bool {
    bodies.groups.get(slot) == WALL_GROUP
}

/// A checked sphere, ready to be stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NewBody<F: Float> {
    pub ball: Ball<F>,
    /// What rounding has left out of its centre.
    pub remainder: Vector3<F>,
    pub velocity: Vector3<F>,
    pub spin: Vector3<F>,
    pub inverse_mass: F,
    pub inverse_inertia: F,
    pub material: MaterialId,
    pub locks: Locks,
    pub orientation: Option<UnitQuaternion<F>>,
    pub charge: f64,
    pub temperature: Option<F>,
}

/// What ties a sphere to its clump.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Membership<F> {
    pub clump: ClumpId,
    /// The radius of the grain that has the clump's volume.
    pub radius: F,
    /// The clump's.
    pub locks: Locks,
    /// The number of spheres in the clump.
    pub count: u32,
}

/// A column that takes no memory until a slot differs from the default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Optional<T> {
    /// Empty, or one value for each slot.
    pub values: Vec<T>,
    pub default: T,
    pub(super) enabled: bool,
}

impl<T: Copy> Optional<T> {
    fn new(default: T) -> Self {
        Self { values: Vec::new(), default, enabled: false }
    }

    #[inline]
    pub fn is_enabled(&self) -> bool {
        self.enabled
    }

    #[inline]
    pub fn get(&self, slot: usize) -> T {
        self.values.get(slot).copied().unwrap_or(self.default)
    }

    /// The whole column, which from now on is stored.
    pub fn enable(&mut self, slots: usize) -> &mut [T] {
        self.enabled = true;
        self.values.resize(slots, self.default);
        &mut self.values
    }

    fn grow(&mut self) {
        if self.enabled {
            self.values.push(self.default);
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Bodies<F: Float> {
    pub balls: Vec<Ball<F>>,
    /// Velocity and inverse mass, which is negated while all translation is locked.
    pub velocities: Vec<Quad<F>>,
    /// Spin and inverse inertia, which is negated while all rotation is locked.
    pub spins: Vec<Quad<F>>,
    /// From the last evaluation: everything but gravity and `applied`.
    pub loads: Vec<Load<F>>,
    pub ids: Vec<ParticleId>,
    pub materials: Vec<MaterialId>,
    /// Lock bits, [`MEMBER`] and [`GHOST`].
    pub flags: Vec<u8>,
    pub applied: Optional<Load<F>>,
    pub orientations: Optional<UnitQuaternion<F>>,
    pub temperatures: Optional<F>,
    pub charges: Optional<f64>,
    /// Spheres with the same group, other than 0, never touch: they are one body. A clump's is
    /// the index of its handle plus one.
    pub groups: Optional<u32>,
    /// A member's share of its body's mass.
    pub mass_shares: Optional<F>,
    pub memberships: Optional<Option<Membership<F>>>,
    /// The wall that a sphere is part of.
    pub walls: Optional<Option<crate::WallId>>,
    pub shapes: Optional<Option<Posed>>,
    #[serde(skip)]
    pub library: Library,
    pub remainders: Remainders<F>,
    pub values: Values,
    pub slots: HandleTable<ParticleId, u32>,
    #[serde(skip)]
    pub(super) ghosts: usize,
    /// Whether this is one rank's part of a world that has spheres elsewhere.
    #[serde(skip)]
    pub others_hold_some: bool,
    /// Changes whenever a handle's slot may have, so that cached slots can be refreshed.
    pub layout: u64,
}

/// Runs `$body` with `$column` bound to each column that is in use.
macro_rules! each_column {
    ($bodies:expr, $column:ident => $body:expr) => {
        for added in &mut $bodies.values.columns {
            with_data!(&mut added.data, $column => { $body; });
        }
        each_column!($bodies, $column => $body; balls, velocities, spins, loads, ids, materials, flags,
            applied.values, orientations.values, temperatures.values, charges.values, groups.values,
            mass_shares.values, memberships.values, walls.values, shapes.values, remainders.positions.values,
            remainders.velocities.values, remainders.spins.values, remainders.orientations.values)
    };
    ($bodies:expr, $column:ident => $body:expr; $($($field:ident).+),+) => {$({
        let $column = &mut $bodies.$($field).+;
        if !$column.is_empty() {
            $body;
        }
    })+};
}

impl<F: Float> Bodies<F> {
    /// Slots and pairs are indexed with 32 bits.
    pub const MAX: usize = 1 << 30;

    pub fn new() -> Self {
        Self {
            balls: Vec::new(),
            velocities: Vec::new(),
            spins: Vec::new(),
            loads: Vec::new(),
            ids: Vec::new(),
            materials: Vec::new(),
            flags: Vec::new(),
            applied: Optional::new(Load::ZERO),
            orientations: Optional::new(UnitQuaternion::identity()),
            temperatures: Optional::new(F::of(ROOM_TEMPERATURE)),
            charges: Optional::new(0.0),
            groups: Optional::new(0),
            mass_shares: Optional::new(F::ONE),
            memberships: Optional::new(None),
            walls: Optional::new(None),
            shapes: Optional::new(None),
            library: Library::default(),
            remainders: Remainders::from_columns([Quad::ZERO; 4].map(Optional::new)),
            values: Values::default(),
            slots: HandleTable::default(),
            ghosts: 0,
            others_hold_some: false,
            layout: 0,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.balls.len()
    }

    #[inline]
    pub fn slot(&self, id: ParticleId) -> Result<usize> {
        self.slots.get(id).map(|&slot| slot as usize)
    }

    #[inline]
    pub fn find(&self, id: ParticleId) -> Option<usize> {
        self.slots.find(id).map(|&slot| slot as usize)
    }

    /// Every slot but the ghosts, in the order of the handles.
    #[inline]
    pub fn slots_by_handle(&self) -> impl Iterator<Item = usize> + Clone {
        self.slots.iter_where(|&slot| !self.is_ghost(slot as usize)).map(|(_, &slot)| slot as usize)
    }

    #[inline]
    pub fn is_ghost(&self, slot: usize) -> bool {
        self.flags[slot] & GHOST != 0
    }

    #[inline]
    pub fn has_ghosts(&self) -> bool {
        self.ghosts > 0
    }

    /// The number of spheres, less the ghosts.
    #[inline]
    pub fn own_count(&self) -> usize {
        self.len() - self.ghosts
    }

    /// Every slot but the ghosts.
    #[inline]
    pub fn own_slots(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.len()).filter(|&slot| !self.is_ghost(slot))
    }

    /// The slot of a sphere that is here, and is not a ghost.
    #[inline]
    pub fn own_slot(&self, id: ParticleId) -> Result<usize> {
        self.find(id).filter(|&slot| !self.is_ghost(slot)).ok_or_else(|| crate::Error::stale(id))
    }

    /// The slots of a pair in a checkpoint. One end may be missing from a rank's part.
    pub fn saved_pair(&self, ids: [ParticleId; 2]) -> Result<Option<[usize; 2]>> {
        match ids.map(|id| self.slot(id)) {
            [Ok(_), Err(_)] | [Err(_), Ok(_)] if self.slots.is_divided() => Ok(None),
            [first, second] => Ok(Some([first?, second?])),
        }
    }

    #[inline]
    pub fn owns(&self, id: ParticleId) -> bool {
        self.find(id).is_some_and(|slot| !self.is_ghost(slot))
    }

    pub fn push(&mut self, body: &NewBody<F>) -> ParticleId {
        let slot = self.len();
        let id = self.slots.insert(slot as u32);
        self.balls.push(body.ball);
        self.velocities.push(Quad::join(body.velocity, body.inverse_mass));
        self.spins.push(Quad::join(body.spin, body.inverse_inertia));
        self.loads.push(Load::ZERO);
        self.ids.push(id);
        self.materials.push(body.material);
        self.flags.push(0);
        self.applied.grow();
        self.orientations.grow();
        self.temperatures.grow();
        self.charges.grow();
        self.groups.grow();
        self.walls.grow();
        self.shapes.grow();
        self.mass_shares.grow();
        self.memberships.grow();
        self.remainders.columns_mut().into_iter().for_each(Optional::grow);
        if carries_remainders::<F>() {
            self.remainders.positions.enable(slot + 1)[slot].set_xyz(body.remainder);
        }
        self.values.resize(slot + 1);
        self.set_locks(slot, body.locks);
        if let Some(orientation) = body.orientation {
            self.orientations.enable(slot + 1)[slot] = orientation;
        }
        if let Some(temperature) = body.temperature {
            self.temperatures.enable(slot + 1)[slot] = temperature;
        }
        if body.charge != 0.0 {
            self.charges.enable(slot + 1)[slot] = body.charge;
        }
        self.layout += 1;
        debug_assert!(self.has_equal_columns());
        id
    }

    /// Removes a grain, and moves the last slot into its place.
    pub fn swap_remove(&mut self, id: ParticleId) -> Result<()> {
        let slot = self.slot(id)?;
        if self.is_ghost(slot) {
            self.slots.surrender(id);
            self.ghosts -= 1;
        } else {
            self.slots.remove(id)?;
        }
        self.close_gap(slot);
        Ok(())
    }

    pub(super) fn close_gap(&mut self, slot: usize) {
        each_column!(self, column => column.swap_remove(slot));
        self.relink(slot..(slot + 1).min(self.len()));
    }

    /// Moves the grain in slot `order[k]` to slot `k`.
    pub fn permute(&mut self, order: &[u32]) {
        each_column!(self, column => *column = permuted(column, order));
        self.relink(0..order.len());
    }

    fn relink(&mut self, slots: std::ops::Range<usize>) {
        for slot in slots {
            if let Ok(entry) = self.slots.get_mut(self.ids[slot]) {
                *entry = slot as u32;
            }
        }
        self.layout += 1;
        debug_assert!(self.has_equal_columns());
    }

    #[inline]
    pub fn locks(&self, slot: usize) -> Locks {
        Locks::from_bits_truncate(self.flags[slot])
    }

    pub fn set_locks(&mut self, slot: usize, locks: Locks) {
        self.flags[slot] = self.flags[slot] & !Locks::ALL.bits() | locks.bits();
        let signed = |value: F, held: bool| if held { -value.abs() } else { value.abs() };
        let (velocity, spin) = (&mut self.velocities[slot], &mut self.spins[slot]);
        velocity.lanes[3] = signed(velocity.w(), locks.contains(Locks::TRANSLATION));
        spin.lanes[3] = signed(spin.w(), locks.contains(Locks::ROTATION));
    }

    /// Whether no load can move or turn the slot's body. A member has every lock's flag, and
    /// shows its body's in the signs of its inverse mass and inertia.
    #[inline]
    pub fn is_fixed(&self, slot: usize) -> bool {
        self.velocities[slot].w() < F::ZERO && self.spins[slot].w() < F::ZERO
    }

    #[inline]
    pub fn is_member(&self, slot: usize) -> bool {
        self.flags[slot] & MEMBER != 0
    }

    /// Whether two slots are members of the same body.
    #[inline]
    pub fn are_one_body(&self, [a, b]: [usize; 2]) -> bool {
        self.groups.get(a) != 0 && self.groups.get(a) == self.groups.get(b)
    }

    /// The sphere's mass; for a member, its share of the body's.
    #[inline]
    pub fn mass(&self, slot: usize) -> F {
        self.mass_shares.get(slot) / self.velocities[slot].w().abs()
    }

    /// The sphere's radius; for a clump's member, that of the grain with the clump's volume.
    #[inline]
    pub fn body_radius(&self, slot: usize) -> F {
        self.memberships.get(slot).map_or(self.balls[slot].radius(), |member| member.radius)
    }

    #[inline]
    pub fn inertia(&self, slot: usize) -> F {
        F::ONE / self.spins[slot].w().abs()
    }

    /// The last evaluation's force, with the weight and the user's force.
    #[inline]
    pub fn net_force(&self, slot: usize, gravity: Vector3<F>) -> Vector3<F> {
        self.loads[slot].force.xyz()
            + self.applied.get(slot).force.xyz()
            + gravity * self.mass(slot)
    }

    #[inline]
    pub fn net_torque(&self, slot: usize) -> Vector3<F> {
        self.loads[slot].torque.xyz() + self.applied.get(slot).torque.xyz()
    }
}

fn permuted<T: Copy>(column: &[T], order: &[u32]) -> Vec<T> {
    let mut sorted = roomy(order.len());
    sorted.extend(order.iter().map(|&old| column[old as usize]));
    sorted
}
