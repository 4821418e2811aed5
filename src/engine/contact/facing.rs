//! One contact of a convex grain: where it is, and how the laws are shown it.
//!
//! Laws know spheres. So each body is shown as the sphere whose centre is on the contact's normal
//! line, level with its own centre, and that moves with the body there. The *lever* from the true
//! centre to that one then adds to the torque.

use nalgebra::{Matrix3, Vector3};

use super::kernel::Outcome;
use super::record::partner;
use super::tile::Times;
use crate::Float;
use crate::convex::{Meeting, perpendicular, point_offsets};
use crate::engine::scene::Scene;
use crate::float::{narrow, widen};
use crate::law::{Contact, Partner, RateFrame};
use crate::wall::WallBody;

/// The geometry that a contact remembers, as [`Memos::SHAPES`](super::Memos::SHAPES).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Facing {
    /// While the bodies are apart, only its normal is kept: a direction that parts them.
    pub meeting: Meeting,
    /// None while they are apart. A contact that has once lain flat keeps three.
    pub points: u8,
    /// It turns with the first body, and tells the three apart.
    tangent: Vector3<f64>,
    /// From the middle to two of them.
    offsets: [Vector3<f64>; 2],
}

impl Facing {
    /// The places of its numbers, and their count.
    pub const POINTS: usize = 3;
    pub const OVERLAP: usize = 4;
    const ARM: usize = 5;
    pub const TANGENT: usize = 8;
    pub const WORDS: usize = 17;

    #[inline(always)]
    pub fn read<F: Float>(word: impl Fn(usize) -> F) -> Self {
        let vector = |at: usize| widen(Vector3::new(word(at), word(at + 1), word(at + 2)));
        let points = word(Self::POINTS).as_f64() as u8;
        let mut facing = Self { points, ..Self::default() };
        facing.meeting.normal = vector(0);
        if points > 0 {
            facing.meeting.overlap = word(Self::OVERLAP).as_f64();
            facing.meeting.arm = vector(Self::ARM);
        }
        if facing.is_flat() {
            facing.tangent = vector(Self::TANGENT);
            facing.offsets = [vector(Self::TANGENT + 3), vector(Self::TANGENT + 6)];
        }
        facing
    }

    /// It leaves out the numbers that [`read`](Self::read) would.
    #[inline(always)]
    pub fn write<F: Float>(&self, mut set: impl FnMut(usize, F)) {
        set(Self::POINTS, F::of(self.points.into()));
        set(Self::OVERLAP, F::of(self.meeting.overlap));
        let mut put = |at: usize, vector: Vector3<f64>| {
            (0..3).for_each(|axis| set(at + axis, F::of(vector[axis])));
        };
        put(0, self.meeting.normal);
        put(Self::ARM, self.meeting.arm);
        if self.is_flat() {
            put(Self::TANGENT, self.tangent);
            put(Self::TANGENT + 3, self.offsets[0]);
            put(Self::TANGENT + 6, self.offsets[1]);
        }
    }

    #[inline(always)]
    pub fn is_flat(&self) -> bool {
        self.points > 1
    }

    /// What follows it once the first body has made a `turn`.
    #[inline(always)]
    pub fn next(&self, meeting: Meeting, spread: Option<Matrix3<f64>>, turn: Vector3<f64>) -> Self {
        if spread.is_none() && !self.is_flat() {
            return Self { meeting, points: 1, ..Self::default() };
        }
        let (normal, turned) = (meeting.normal, self.tangent + turn.cross(&self.tangent));
        let tangent = (turned - normal * turned.dot(&normal)).try_normalize(1e-3);
        let tangent = tangent.unwrap_or_else(|| perpendicular(normal));
        let offsets = spread.map(|spread| point_offsets(&spread, normal, tangent));
        Self { meeting, points: 3, tangent, offsets: offsets.unwrap_or_default() }
    }

    /// From the middle to each of three points.
    #[inline]
    pub fn offsets(&self) -> [Vector3<f64>; 3] {
        let [first, second] = self.offsets;
        [first, second, -(first + second)]
    }
}

/// Two bodies, and where they meet now and did at the last commit.
pub(super) struct Encounter<'a, F> {
    partners: [Partner<F>; 2],
    center: Vector3<f64>,
    /// From the second's centre, or a wall's origin, to the first's, and the rate of that.
    offset: Vector3<f64>,
    velocity: Vector3<f64>,
    /// Of a conveyor's surface.
    belt: Vector3<f64>,
    pub old: &'a Facing,
    pub now: &'a Facing,
    times: Times<F>,
}

/// A body as the laws see it when it is pushed at `arm` along `normal`. Turning makes it yield more.
#[inline(always)]
fn yielding<F: Float>(
    scene: &Scene<F>,
    slot: usize,
    arm: Vector3<f64>,
    normal: Vector3<f64>,
) -> Partner<F> {
    let mut partner = partner(&scene.bodies, slot);
    if let Some(posed) = scene.bodies.posed(slot) {
        partner.radius = F::of(posed.radius);
        if partner.inverse_inertia > F::ZERO {
            let lever = arm.cross(&normal);
            let about = |axis: usize| {
                posed.ease[axis] * Vector3::from(posed.axes.data.0[axis]).dot(&lever).powi(2)
            };
            partner.inverse_mass *= F::of(1.0 + about(0) + about(1) + about(2));
        }
    }
    partner
}

/// From the second slot's centre to the first's. Within the root of `direct`, no image is nearer.
#[inline(always)]
pub(super) fn offset_of<F: Float>(
    scene: &Scene<F>,
    [a, b]: [usize; 2],
    direct: f64,
) -> Vector3<f64> {
    let (from, to) = (scene.bodies.center(b), scene.bodies.center(a));
    let offset = to - from;
    if offset.dot(&offset) < direct { offset } else { scene.domain.separation(from, to) }
}

impl<'a, F: Float> Encounter<'a, F> {
    #[inline(always)]
    pub fn of_pair(
        scene: &Scene<F>,
        ([a, b], offset): ([usize; 2], Vector3<f64>),
        [old, now]: [&'a Facing; 2],
        times: Times<F>,
    ) -> Self {
        let Meeting { normal, arm, .. } = now.meeting;
        let partners = [yielding(scene, a, arm, normal), yielding(scene, b, arm + offset, normal)];
        let mut velocity = widen(partners[0].velocity - partners[1].velocity);
        if let Some(gradient) = scene.domain.flow() {
            velocity += gradient * offset;
        }
        let center = scene.bodies.center(a);
        Self { partners, center, offset, velocity, belt: Vector3::zeros(), old, now, times }
    }

    /// `shift` takes the grain to the periodic image that touches.
    pub fn on_wall(
        scene: &Scene<F>,
        (slot, wall, shift): (usize, &WallBody, Vector3<f64>),
        [old, now]: [&'a Facing; 2],
        times: Times<F>,
    ) -> Self {
        let (state, stride) = (&wall.state, wall.stride());
        let (velocity, spin) = match times.lag == F::ZERO {
            true => (state.velocity, state.spin),
            false => (stride.velocity, stride.spin),
        };
        let grain = yielding(scene, slot, now.meeting.arm, now.meeting.normal);
        let surface = Partner::wall().spin(narrow(spin)).temperature(F::of(wall.temperature));
        let center = scene.bodies.center(slot) + shift;
        let inverse_mass = F::of(wall.inverse_mass(center + now.meeting.arm, now.meeting.normal));
        let surface = Partner { inverse_mass, ..surface };
        Self {
            partners: [grain, surface],
            center,
            offset: center - state.origin(),
            velocity: widen(grain.velocity) - velocity,
            belt: state.surface_velocity,
            old,
            now,
            times,
        }
    }

    /// The contact at the middle of the patch, and the two levers. A wall has none.
    #[inline(always)]
    pub fn middle(&self) -> (Contact<F>, [Vector3<F>; 2]) {
        self.at([Vector3::zeros(); 2])
    }

    /// The contact at one of the three points of a flat one.
    #[inline(always)]
    pub fn point(&self, point: usize) -> Contact<F> {
        let old = if self.old.is_flat() { self.old } else { self.now };
        self.at([old.offsets()[point], self.now.offsets()[point]]).0
    }

    #[inline(always)]
    fn at(&self, [old_offset, new_offset]: [Vector3<f64>; 2]) -> (Contact<F>, [Vector3<F>; 2]) {
        let (Meeting { normal, overlap, arm }, [first, second]) = (self.now.meeting, self.partners);
        let (Times { elapsed, lag, time_step }, arm) = (self.times, arm + new_offset);
        // The velocities are those of `lag` ago, and so are taken where the contact was then.
        let (mut axis, mut earlier) = (normal, arm);
        if self.old.points > 0 && lag != F::ZERO {
            let share = (lag / elapsed).as_f64();
            axis += (self.old.meeting.normal - normal) * share;
            earlier += (self.old.meeting.arm + old_offset - arm) * share;
        }
        let (spins, on_wall) =
            ([widen(first.spin), widen(second.spin)], second.radius == F::INFINITY);
        let other = earlier + self.offset - self.velocity * lag.as_f64();
        let mut rate = self.velocity + spins[0].cross(&earlier) - spins[1].cross(&other);
        let mut arms = [-arm.dot(&normal), (arm + self.offset).dot(&normal)];
        let mut levers = [arm + normal * arms[0], arm + self.offset - normal * arms[1]];
        if on_wall {
            (arms[1], levers[1]) = (0.0, Vector3::zeros());
            rate -= self.belt - axis * (self.belt.dot(&axis) / axis.dot(&axis));
        }
        let turning = spins[0] * arms[0] + spins[1] * arms[1];
        let contact = Contact {
            arms: [F::of(arms[0]), F::of(arms[1])],
            center_velocity: narrow(rate - axis.cross(&turning)),
            elapsed,
            frame: RateFrame::new(lag, narrow(axis), narrow(normal)),
            point: narrow(self.center + arm),
            ..Contact::new(first, second, narrow(normal), F::of(overlap), time_step)
        };
        (contact, [narrow(levers[0]), narrow(levers[1])])
    }
}

/// One contact that stands for three points, which each carry a third. What their forces do about
/// the middle counts as resistance to twisting and to rolling.
#[inline(always)]
pub(super) fn merge_points<F: Float>(points: &[Outcome<F>; 3], facing: &Facing) -> Outcome<F> {
    let (normal, third) = (narrow::<F>(facing.meeting.normal), F::of(1.0 / 3.0));
    macro_rules! mean {
        (|$it:ident| $of:expr) => {{
            let of = |$it: &Outcome<F>| $of;
            (of(&points[0]) + of(&points[1]) + of(&points[2])) * third
        }};
    }
    let mut couple = Vector3::zeros();
    for (Outcome { response, .. }, offset) in points.iter().zip(facing.offsets()) {
        let force = normal * response.normal_force() + response.tangential + response.rolling_force;
        couple += narrow::<F>(offset).cross(&force) * third;
    }
    let (Outcome { mut response, mut energy }, twist) = (points[0], couple.dot(&normal));
    response.repulsion = mean!(|it| it.response.repulsion);
    response.attraction = mean!(|it| it.response.attraction);
    response.tangential = mean!(|it| it.response.tangential);
    response.rolling_force = mean!(|it| it.response.rolling_force);
    response.rolling_torque = mean!(|it| it.response.rolling_torque) + couple - normal * twist;
    response.twisting_torque = mean!(|it| it.response.twisting_torque) + twist;
    response.load.force = mean!(|it| it.response.load.force);
    // The springs' energy divides as the squares of their forces do.
    let (springs, all) =
        (mean!(|it| it.energy.tangential), mean!(|it| it.response.tangential.norm_squared()));
    let sliding = if all > F::TINY { response.tangential.norm_squared() / all } else { F::ONE };
    energy.normal = mean!(|it| it.energy.normal);
    energy.adhesion = mean!(|it| it.energy.adhesion);
    energy.tangential = springs * sliding;
    energy.rolling = mean!(|it| it.energy.rolling);
    energy.twisting = mean!(|it| it.energy.twisting) + springs * (F::ONE - sliding);
    Outcome { response, energy }
}
