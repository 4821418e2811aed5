//! The motion of a free wall, as kicks and drifts.
//!
//! Every list of six is along the mount's axes: the pivot's three slides, then the three turns about
//! it. Where one is free the momentum is known, where it is held the rate is, and those give the rest.

use nalgebra::{Isometry3, Matrix3, Matrix6, UnitQuaternion, Vector3, Vector6};
use serde::{Deserialize, Serialize};

use super::{Freedom, Mass};
use crate::rotation::turned;
use crate::wall::WallState;
use crate::{Error, Result};

/// Each round finds the middle of a drift better by about the angle of that drift.
const ROUNDS: usize = 4;

type Six = Vector6<f64>;

/// A [`FreeBody`](super::FreeBody) on its wall.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Mount {
    pub mass: Mass,
    /// In the shape's frame.
    pub pivot: Vector3<f64>,
    /// From the mount's axes to the world's.
    pub axes: UnitQuaternion<f64>,
    pub freedoms: [Freedom; 6],
    /// The pose in which the springs are slack.
    pub rest: Isometry3<f64>,
}

/// What makes a wall free.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Free {
    pub mount: Mount,
    /// The user's force at the centre of mass, and torque.
    pub applied: [Vector3<f64>; 2],
    /// The rates that unit impulses give, in the wall's present pose.
    pub mobility: Matrix6<f64>,
}

/// What a step changes of a free wall, beside its pose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Flight {
    pub momentum: Six,
    /// Of the sprung turns. They count whole revolutions, which a pose does not.
    pub angles: Vector3<f64>,
    /// All that the last evaluation found.
    pub load: Six,
}

/// The motion of a free wall, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FreeState {
    /// Its mass.
    pub mass: f64,
    /// Where its centre of mass is.
    pub center_of_mass: Vector3<f64>,
    /// Its linear momentum.
    pub momentum: Vector3<f64>,
    /// Its angular momentum about the world's origin.
    pub angular_momentum: Vector3<f64>,
    /// Of its translation and its rotation.
    pub kinetic_energy: f64,
    /// The energy in its springs.
    pub spring_energy: f64,
}

fn join(linear: Vector3<f64>, angular: Vector3<f64>) -> Six {
    Six::new(linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)
}

fn split(six: &Six) -> [Vector3<f64>; 2] {
    [Vector3::new(six[0], six[1], six[2]), Vector3::new(six[3], six[4], six[5])]
}

impl Mount {
    fn along_axes(&self, [linear, angular]: [Vector3<f64>; 2]) -> Six {
        join(self.axes.inverse() * linear, self.axes.inverse() * angular)
    }

    fn in_world(&self, six: &Six) -> [Vector3<f64>; 2] {
        split(six).map(|part| self.axes * part)
    }

    fn pivot_at(&self, pose: &Isometry3<f64>) -> Vector3<f64> {
        pose.translation.vector + pose.rotation * self.pivot
    }

    /// The momenta that unit rates give, when the body is turned by `rotation`.
    fn inertia(&self, rotation: UnitQuaternion<f64>) -> Matrix6<f64> {
        let Mass { mass, center, inertia } = self.mass;
        let frame = (self.axes.inverse() * rotation).to_rotation_matrix().into_inner();
        let arm = (frame * (center - self.pivot)).cross_matrix();
        let turning = frame * inertia * frame.transpose() - arm * arm * mass;
        let blocks = [[Matrix3::identity() * mass, -arm * mass], [arm * mass, turning]];
        Matrix6::from_fn(|row, column| blocks[row / 3][column / 3][(row % 3, column % 3)])
    }

    /// The inverse of `inertia` among the freedoms that are not held, and zero elsewhere.
    fn mobility(&self, mut matrix: Matrix6<f64>) -> Matrix6<f64> {
        let is_free = self.freedoms.map(|freedom| freedom.rate().is_none());
        matrix =
            Matrix6::from_fn(|i, j| if is_free[i] && is_free[j] { matrix[(i, j)] } else { 0.0 });
        // Gauss–Jordan elimination in place. A positive definite matrix needs no pivoting.
        for k in (0..6).filter(|&k| is_free[k]) {
            let inverse = 1.0 / std::mem::replace(&mut matrix[(k, k)], 1.0);
            (0..6).for_each(|j| matrix[(k, j)] *= inverse);
            for i in (0..6).filter(|&i| i != k) {
                let factor = std::mem::take(&mut matrix[(i, k)]);
                (0..6).for_each(|j| matrix[(i, j)] -= factor * matrix[(k, j)]);
            }
        }
        matrix
    }

    /// The rates. The held parts of `momentum` become what the mount makes them.
    fn rates(&self, rotation: UnitQuaternion<f64>, momentum: &mut Six) -> Six {
        let inertia = self.inertia(rotation);
        let held = Six::from(self.freedoms.map(|freedom| freedom.rate().unwrap_or(0.0)));
        let rates = held + self.mobility(inertia) * (*momentum - inertia * held);
        let whole = inertia * rates;
        (0..6).filter(|&k| self.freedoms[k].rate().is_some()).for_each(|k| momentum[k] = whole[k]);
        rates
    }

    /// The turn away from rest, along the mount's axes.
    fn turn(&self, pose: &Isometry3<f64>) -> UnitQuaternion<f64> {
        self.axes.inverse() * pose.rotation * self.rest.rotation.inverse() * self.axes
    }

    /// How far each spring is stretched.
    fn stretch(&self, state: &WallState) -> Six {
        let shift = self.pivot_at(&state.pose) - self.pivot_at(&self.rest);
        join(self.axes.inverse() * shift, state.flight.angles)
    }

    /// Gives `state` the velocities that go with its momentum.
    fn show_rates(&self, state: &mut WallState) {
        let rates = self.rates(state.pose.rotation, &mut state.flight.momentum);
        let [velocity, spin] = self.in_world(&rates);
        (state.velocity, state.spin) =
            (velocity - spin.cross(&state.world_direction(self.pivot)), spin);
    }

    /// The pivot's velocity, and the spin.
    pub fn motion_of(&self, state: &WallState) -> [Vector3<f64>; 2] {
        [state.velocity + state.spin.cross(&state.world_direction(self.pivot)), state.spin]
    }
}

impl Free {
    pub fn new(mount: Mount, applied: [Vector3<f64>; 2], pose: &Isometry3<f64>) -> Self {
        Self { mount, applied, mobility: mount.mobility(mount.inertia(pose.rotation)) }
    }

    /// Follows a new pose.
    pub fn follow(&mut self, state: &mut WallState) {
        *self = Self::new(self.mount, self.applied, &state.pose);
        let turn = self.mount.turn(&state.pose);
        for (axis, angle) in state.flight.angles.iter_mut().enumerate() {
            if self.mount.freedoms[3 + axis].spring()[0] > 0.0 {
                // Of the angles that give this pose, the nearest to the last.
                let (sin, cos) = (0.5 * *angle).sin_cos();
                let (part, whole) = (turn.imag()[axis], turn.w);
                *angle += 2.0 * ((part * cos - whole * sin) / (whole * cos + part * sin)).atan();
            }
        }
    }

    /// Gives the pivot this velocity and the body this spin, as far as the mount lets it.
    pub fn launch(&mut self, state: &mut WallState, motion: [Vector3<f64>; 2]) {
        let (mount, wanted) = (self.mount, self.mount.along_axes(motion));
        let rates = Six::from_fn(|k, _| mount.freedoms[k].rate().unwrap_or(wanted[k]));
        state.flight.momentum = mount.inertia(state.pose.rotation) * rates;
        self.follow(state);
        mount.show_rates(state);
    }

    /// Adds its weight, the user's loads and the springs' to those of the grains.
    pub fn find_load(&self, state: &mut WallState, gravity: Vector3<f64>) {
        let (mount, Mass { mass, center, .. }) = (&self.mount, self.mount.mass);
        let own = gravity * mass + self.applied[0];
        let torque = state.torque - state.world_direction(mount.pivot).cross(&state.force)
            + state.world_direction(center - mount.pivot).cross(&own)
            + self.applied[1];
        let mut load = mount.along_axes([state.force + own, torque]);
        let (stretch, rates) = (mount.stretch(state), mount.along_axes(mount.motion_of(state)));
        let turn = mount.turn(&state.pose);
        for (k, [stiffness, damping]) in mount.freedoms.map(Freedom::spring).into_iter().enumerate()
        {
            load[k] -= damping * rates[k];
            if k < 3 {
                load[k] -= stiffness * stretch[k];
            } else if stiffness > 0.0 {
                // The gradient of the angle, so that three springs together make no energy.
                let (axis, parts) = (Vector3::ith(k - 3, 1.0), turn.imag());
                let slope = (axis * turn.w + parts.cross(&axis)) * turn.w + parts * parts[k - 3];
                let slope = slope / (turn.w * turn.w + parts[k - 3] * parts[k - 3]);
                load -= join(Vector3::zeros(), slope * (stiffness * stretch[k]));
            }
        }
        state.flight.load = load;
    }

    pub fn kick(&self, state: &mut WallState, duration: f64) {
        state.flight.momentum += state.flight.load * duration;
        self.mount.show_rates(state);
    }

    /// The implicit midpoint rule. `state` is left with the velocities of the middle.
    pub fn drift(&mut self, state: &mut WallState, duration: f64) -> Result<()> {
        let (mount, start, before) = (self.mount, state.pose, state.flight.momentum);
        let (mut rates, mut lost) = (Six::zeros(), Six::zeros());
        let turn = |rates: &Six, time: f64| turned(start.rotation, mount.in_world(rates)[1] * time);
        for _ in 0..ROUNDS {
            let mut middle = before - lost * 0.5;
            rates = mount.rates(turn(&rates, 0.5 * duration), &mut middle);
            // The angular momentum is about a point that moves.
            lost = join(Vector3::zeros(), split(&rates)[0].cross(&split(&middle)[0]) * duration);
        }
        let ([velocity, spin], rotation) = (mount.in_world(&rates), turn(&rates, duration));
        let origin = mount.pivot_at(&start) + velocity * duration - rotation * mount.pivot;
        if !(origin + velocity).sum().is_finite() || spin.norm() * duration.abs() > 1.0 {
            let cause = "its motion is not finite, or it turns by over a radian in one step; the likely cause is a time step that is too long or a load that is too large";
            return Err(Error::invalid_input("a free wall", cause));
        }
        (state.pose, state.flight.momentum) =
            (Isometry3::from_parts(origin.into(), rotation), before - lost);
        (state.velocity, state.spin) = (velocity - spin.cross(&(rotation * mount.pivot)), spin);
        self.follow(state);
        Ok(())
    }

    /// One over the mass that a push along the unit `direction` meets at `point`.
    pub fn inverse_mass(
        &self,
        state: &WallState,
        point: Vector3<f64>,
        direction: Vector3<f64>,
    ) -> f64 {
        let arm = point - self.mount.pivot_at(&state.pose);
        let push = self.mount.along_axes([direction, arm.cross(&direction)]);
        push.dot(&(self.mobility * push)).max(0.0)
    }

    /// The same for a push through its centre, if that can move it. No pose changes this.
    pub fn central_inverse_mass(&self) -> f64 {
        let slides = self.mount.freedoms[..3].iter().any(|freedom| freedom.rate().is_none());
        if slides { 1.0 / self.mount.mass.mass } else { 0.0 }
    }

    /// The sums of its own springs and dashpots, each over the inertia that it moves.
    pub fn spring_rates(&self) -> [f64; 2] {
        let springs = self.mount.freedoms.map(Freedom::spring);
        [0, 1].map(|kind| (0..6).map(|k| springs[k][kind] * self.mobility[(k, k)]).sum())
    }

    pub fn describe(&self, state: &WallState) -> FreeState {
        let (mount, mut momentum) = (&self.mount, state.flight.momentum);
        let (rates, stretch) =
            (mount.rates(state.pose.rotation, &mut momentum), mount.stretch(state));
        let [linear, angular] = mount.in_world(&momentum);
        let stored = |k: usize| 0.5 * mount.freedoms[k].spring()[0] * stretch[k] * stretch[k];
        FreeState {
            mass: mount.mass.mass,
            center_of_mass: state.origin() + state.world_direction(mount.mass.center),
            momentum: linear,
            angular_momentum: angular + mount.pivot_at(&state.pose).cross(&linear),
            kinetic_energy: 0.5 * rates.dot(&momentum),
            spring_energy: (0..6).map(stored).sum(),
        }
    }
}
