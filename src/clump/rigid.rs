//! The motion of one rigid body. It is held in `f64` in either precision.

use nalgebra::{Matrix3, Quaternion, UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use crate::engine::dynamics::BodyState;
use crate::rotation::{mean_spin, turned};
use crate::{ClumpId, Locks};

pub(crate) const BATCH: usize = 8;

const LINEAR: [Locks; 3] = [Locks::X, Locks::Y, Locks::Z];
const ANGULAR: [Locks; 3] = [Locks::SPIN_X, Locks::SPIN_Y, Locks::SPIN_Z];

/// A force, and a torque about the centre of mass.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Wrench {
    pub force: Vector3<f64>,
    pub torque: Vector3<f64>,
}

/// What placing the members reads comes first, to share cache lines.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[repr(C)]
pub(crate) struct Rigid {
    pub position: Vector3<f64>,
    /// From the body's frame to the world's.
    pub orientation: UnitQuaternion<f64>,
    pub velocity: Vector3<f64>,
    pub spin: Vector3<f64>,
    /// The steady spin that would have made the last drift's turn. It is read only in that drift.
    #[serde(skip)]
    pub mean_spin: Vector3<f64>,
    /// About the centre of mass, in the world's frame.
    pub angular_momentum: Vector3<f64>,
    /// From the last evaluation: everything but gravity and `applied`.
    pub load: Wrench,
    pub inverse_mass: f64,
    /// About the axes of the body's frame.
    pub inverse_inertia: Vector3<f64>,
    pub applied: Option<Box<Wrench>>,
    pub id: ClumpId,
    pub locks: Locks,
}

impl Rigid {
    #[inline(always)]
    pub fn net_load(&self, gravity: Vector3<f64>) -> Wrench {
        let Wrench { force, torque } = self.load_without_weight();
        Wrench { force: force + gravity / self.inverse_mass, torque }
    }

    #[inline(always)]
    fn load_without_weight(&self) -> Wrench {
        self.applied.as_ref().map_or(self.load, |applied| Wrench {
            force: self.load.force + applied.force,
            torque: self.load.torque + applied.torque,
        })
    }

    #[inline]
    pub fn state(&self) -> BodyState {
        let Self { inverse_mass, position, velocity, spin, angular_momentum, .. } = *self;
        BodyState { mass: 1.0 / inverse_mass, position, velocity, spin, angular_momentum }
    }

    /// The inertia tensor in the world's frame.
    pub fn inertia(&self) -> Matrix3<f64> {
        let axes = self.orientation.to_rotation_matrix().into_inner();
        axes * Matrix3::from_diagonal(&self.inverse_inertia.map(f64::recip)) * axes.transpose()
    }

    pub fn set_spin(&mut self, spin: Vector3<f64>) {
        (self.spin, self.angular_momentum) = (spin, self.inertia() * spin);
    }

    /// Changes the momenta. The spin is left to [`drift`](Self::drift) or
    /// [`update_spin`](Self::update_spin).
    #[inline(always)]
    pub fn kick(&mut self, gravity: Vector3<f64>, duration: f64) {
        let Wrench { force, torque } = self.load_without_weight();
        let mut acceleration = force * self.inverse_mass + gravity;
        if self.locks.intersects(Locks::TRANSLATION) {
            for axis in (0..3).filter(|&axis| self.locks.contains(LINEAR[axis])) {
                acceleration[axis] = 0.0;
            }
        }
        self.velocity += acceleration * duration;
        self.angular_momentum += torque * duration;
    }

    #[inline(always)]
    pub fn update_spin(&mut self) {
        if self.locks.intersects(Locks::ROTATION) {
            self.update_locked_spin();
        } else {
            let momentum = rotate(&self.orientation.conjugate(), self.angular_momentum);
            self.spin = rotate(&self.orientation, momentum.component_mul(&self.inverse_inertia));
        }
    }

    /// Moves and turns up to [`BATCH`] bodies at constant momenta. A turn is one long chain of
    /// operations, so each stage is done for all the bodies, and the processor overlaps them.
    #[inline(always)]
    pub fn drift(batch: &mut [Self], duration: f64) {
        let mut turns = [Precession::NONE; BATCH];
        let mut starts = [UnitQuaternion::identity(); BATCH];
        for ((rigid, turn), start) in batch.iter_mut().zip(&mut turns).zip(&mut starts) {
            *start = rigid.orientation;
            rigid.position += rigid.velocity * duration;
            turn.momentum = rotate(&rigid.orientation.conjugate(), rigid.angular_momentum);
        }
        for (stage, (axis, share)) in [(0, 0.25), (2, 0.5), (0, 0.25)].into_iter().enumerate() {
            for (rigid, turn) in batch.iter().zip(&mut turns) {
                let inverse = rigid.inverse_inertia;
                let rate = share * duration * (inverse[axis] - inverse.y);
                let (half_angle, [a, b]) = (rate * turn.momentum[axis], [[1, 2], [0, 1]][axis / 2]);
                turn.halves[stage] = counter_turn(half_angle, &mut turn.momentum, a, b);
            }
        }
        for (rigid, turn) in batch.iter_mut().zip(&turns).filter(|(rigid, _)| rigid.turns_freely())
        {
            rigid.orientation = UnitQuaternion::new_unchecked(*rigid.orientation * turn.whole());
        }
        for rigid in batch.iter_mut() {
            if rigid.turns_freely() {
                let angle = rigid.angular_momentum * (rigid.inverse_inertia.y * duration);
                rigid.orientation = turned(rigid.orientation, angle);
            } else {
                rigid.turn_locked(duration);
            }
        }
        for (rigid, turn) in batch.iter_mut().zip(&turns).filter(|(rigid, _)| rigid.turns_freely())
        {
            let spin = turn.momentum.component_mul(&rigid.inverse_inertia);
            rigid.spin = rotate(&rigid.orientation, spin);
        }
        for (rigid, start) in batch.iter_mut().zip(starts) {
            let mean = mean_spin([start, rigid.orientation], duration);
            rigid.mean_spin = mean.filter(|_| rigid.spin != Vector3::zeros()).unwrap_or(rigid.spin);
        }
    }

    #[inline(always)]
    fn turns_freely(&self) -> bool {
        !self.locks.intersects(Locks::ROTATION)
    }

    /// The implicit midpoint rule, which a steady axis satisfies at once.
    #[inline(never)]
    fn turn_locked(&mut self, duration: f64) {
        self.update_locked_spin();
        let start = self.orientation;
        let steady = self.locks.contains(Locks::ROTATION) || self.is_hinged();
        for _ in 0..if steady { 0 } else { 3 } {
            self.orientation = turned(start, self.spin * (0.5 * duration));
            self.update_locked_spin();
        }
        self.orientation = turned(start, self.spin * duration);
        self.update_locked_spin();
    }

    /// Whether two components of the spin are held at zero.
    fn is_hinged(&self) -> bool {
        let held = |&axis: &usize| self.locks.contains(ANGULAR[axis]) && self.spin[axis] == 0.0;
        (0..3).filter(held).count() == 2
    }

    /// A lock supplies torque about its own axis only. So the free components of the momentum and
    /// the locked ones of the spin are known, and give the rest.
    #[inline(never)]
    fn update_locked_spin(&mut self) {
        let inertia = self.inertia();
        let locked = ANGULAR.map(|lock| self.locks.contains(lock));
        let held = Vector3::from_fn(|axis, _| if locked[axis] { self.spin[axis] } else { 0.0 });
        let known = self.angular_momentum - inertia * held;
        self.spin = held;
        for (a, b) in [(0, 1), (1, 2), (2, 0)] {
            let (aa, ab, bb) = (inertia[(a, a)], inertia[(a, b)], inertia[(b, b)]);
            if !locked[a] && !locked[b] {
                self.spin[a] = (known[a] - ab / bb * known[b]) / (aa - ab / bb * ab);
                self.spin[b] = (known[b] - ab * self.spin[a]) / bb;
            } else if !locked[a] && locked[3 - a - b] {
                self.spin[a] = known[a] / aa;
            }
        }
        let whole = inertia * self.spin;
        for axis in (0..3).filter(|&axis| locked[axis]) {
            self.angular_momentum[axis] = whole[axis];
        }
    }

    /// The vector from the centre of mass to the point at `offset` in the body's frame.
    #[inline(always)]
    pub fn arm(&self, offset: Vector3<f64>) -> Vector3<f64> {
        rotate(&self.orientation, offset)
    }

    #[inline(always)]
    pub fn velocity_at(&self, arm: Vector3<f64>) -> Vector3<f64> {
        self.velocity + self.spin.cross(&arm)
    }

    pub fn save_motion(&self, values: &mut Vec<f64>) {
        for vector in [self.position, self.velocity, self.spin, self.angular_momentum] {
            values.extend(vector.iter());
        }
        values.extend(self.orientation.coords.iter());
    }

    pub fn restore_motion(&mut self, values: &mut &[f64]) {
        [self.position, self.velocity, self.spin, self.angular_momentum] =
            [(); 4].map(|()| take(values).into());
        self.orientation = UnitQuaternion::new_unchecked(take::<4>(values).into());
    }

    pub fn save_load(&self, values: &mut Vec<f64>) {
        values.extend(self.load.force.iter().chain(&self.load.torque));
    }

    pub fn restore_load(&mut self, values: &mut &[f64]) {
        self.load = Wrench { force: take(values).into(), torque: take(values).into() };
    }
}

/// A free body's energy is that of a sphere with the middle moment, `L²/2I₂`, plus a term in `L₁²`
/// and one in `L₃²`. Each alone is a steady rotation, and the first commutes with the others, so
/// composing them symmetrically is symplectic, of second order, and exact for a symmetric top.
/// This holds the turns that the last two make: about x, z and x again.
#[derive(Clone, Copy)]
struct Precession {
    /// In the body's frame.
    momentum: Vector3<f64>,
    /// The cosine and the sine of half of each turn.
    halves: [(f64, f64); 3],
}

impl Precession {
    const NONE: Self = Self { momentum: Vector3::new(0.0, 0.0, 0.0), halves: [(1.0, 0.0); 3] };

    #[inline(always)]
    fn whole(&self) -> Quaternion<f64> {
        let [(c1, s1), (c2, s2), (c3, s3)] = self.halves;
        Quaternion::new(
            c2 * (c1 * c3 - s1 * s3),
            c2 * (s1 * c3 + c1 * s3),
            s2 * (c1 * s3 - s1 * c3),
            s2 * (c1 * c3 + s1 * s3),
        )
    }
}

fn take<const N: usize>(values: &mut &[f64]) -> [f64; N] {
    let (first, rest) = values.split_first_chunk().expect("as many were saved");
    *values = rest;
    *first
}

#[inline(always)]
fn rotate(rotation: &UnitQuaternion<f64>, vector: Vector3<f64>) -> Vector3<f64> {
    let axis = Vector3::new(rotation.i, rotation.j, rotation.k);
    let twice = axis.cross(&vector) * 2.0;
    vector + twice * rotation.w + axis.cross(&twice)
}

/// Turns the frame of `vector` by twice `half_angle` from axis `a` toward `b`. Returns the cosine
/// and the sine of `half_angle`.
#[inline(always)]
fn counter_turn(half_angle: f64, vector: &mut Vector3<f64>, a: usize, b: usize) -> (f64, f64) {
    let squared = half_angle * half_angle;
    let (sin, cos) = if squared < 2.5e-5 {
        // At this size the series is exact to round-off.
        let series = |second: f64, fourth: f64| 1.0 + squared * (second + squared * fourth);
        (half_angle * series(-1.0 / 6.0, 1.0 / 120.0), series(-0.5, 1.0 / 24.0))
    } else {
        half_angle.sin_cos()
    };
    let (sine, cosine) = (2.0 * sin * cos, 1.0 - 2.0 * sin * sin);
    (vector[a], vector[b]) =
        (cosine * vector[a] + sine * vector[b], cosine * vector[b] - sine * vector[a]);
    (cos, sin)
}
