use std::hint::select_unpredictable;

use nalgebra::Vector3;

use super::{Keyed, RateFrame};
use crate::error::at_most;
use crate::value::MAX_ACCESSED;
use crate::{Access, Float, Result, Value, ValueType};

/// The temperature, in K, of bodies that have been given none.
pub(crate) const ROOM_TEMPERATURE: f64 = 293.15;

/// One of the two bodies of a [`Contact`] that is built by hand, outside a world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partner<F> {
    /// Infinite for a wall.
    pub(crate) radius: F,
    /// Negated if the body is held in place; zero for a wall.
    pub(crate) inverse_mass: F,
    /// Negated if the body cannot turn; zero for a wall.
    pub(crate) inverse_inertia: F,
    pub(crate) velocity: Vector3<F>,
    pub(crate) spin: Vector3<F>,
    pub(crate) temperature: F,
}

impl<F: Float> Partner<F> {
    /// A solid sphere at rest.
    pub fn sphere(radius: F, mass: F) -> Self {
        Self {
            radius,
            inverse_mass: F::ONE / mass,
            inverse_inertia: F::of(2.5) / (mass * radius * radius),
            ..Self::wall()
        }
    }

    /// A flat wall at rest. It can only be the second body of a contact.
    pub fn wall() -> Self {
        Self {
            radius: F::INFINITY,
            inverse_mass: F::ZERO,
            inverse_inertia: F::ZERO,
            velocity: Vector3::zeros(),
            spin: Vector3::zeros(),
            temperature: F::of(ROOM_TEMPERATURE),
        }
    }

    /// Sets the velocity of a sphere's centre, or of a wall at the contact point, in m/s.
    #[must_use]
    pub fn velocity(self, velocity: impl Into<Vector3<F>>) -> Self {
        Self { velocity: velocity.into(), ..self }
    }

    /// Sets the angular velocity, in rad/s.
    #[must_use]
    pub fn spin(self, spin: impl Into<Vector3<F>>) -> Self {
        Self { spin: spin.into(), ..self }
    }

    /// Sets the temperature, in K.
    #[must_use]
    pub fn temperature(self, temperature: F) -> Self {
        Self { temperature, ..self }
    }
}

/// The kinematics of one contact: all that a law may read besides its parameters and state.
///
/// The first body is the grain with the lower handle; a wall is always second. Relative quantities
/// are the first body's less the second's. Both lever arms end at one point, midway through the
/// overlap. What a law does not ask for is never computed.
///
/// In a step, the velocities are those of its middle. The rates are then taken about the normal of
/// that time and turned into the present contact plane, so two bodies that turn as one have none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact<F> {
    pub(crate) normal: Vector3<F>,
    pub(crate) overlap: F,
    pub(crate) effective_radius: F,
    pub(crate) radii: [F; 2],
    pub(crate) arms: [F; 2],
    pub(crate) inverse_masses: [F; 2],
    pub(crate) inverse_inertias: [F; 2],
    /// Of the centres, or of the first centre relative to a wall's surface.
    pub(crate) center_velocity: Vector3<F>,
    pub(crate) spins: [Vector3<F>; 2],
    pub(crate) temperatures: [F; 2],
    /// Whether a checkpoint is taking the values by which it recognises the laws. A built-in law
    /// that has been corrected then answers as it first did, so that older files still know it,
    /// and know any law that is built on it or reads its load.
    pub(crate) is_sample: bool,
    pub(crate) elapsed: F,
    pub(crate) time_step: F,
    pub(crate) frame: RateFrame<F>,
    pub(crate) point: Vector3<F>,
    pub(crate) time: f64,
    pub(crate) values: Keyed<F>,
}

impl<F: Float> Contact<F> {
    /// A contact outside a world, with the unit `normal` pointing from `second` to `first`. Both
    /// [`elapsed`](Self::elapsed) and [`time_step`](Self::time_step) are `time_step`. The
    /// partners' velocities are taken to be those of this instant.
    #[inline(always)]
    pub fn new(
        first: Partner<F>,
        second: Partner<F>,
        normal: Vector3<F>,
        overlap: F,
        time_step: F,
    ) -> Self {
        let on_wall = second.radius == F::INFINITY;
        Self {
            normal,
            overlap,
            effective_radius: if on_wall {
                first.radius
            } else {
                reduced(first.radius, second.radius)
            },
            radii: [first.radius, second.radius],
            arms: [
                arm(first.radius, overlap),
                if on_wall { F::ZERO } else { arm(second.radius, overlap) },
            ],
            inverse_masses: [first.inverse_mass, second.inverse_mass],
            inverse_inertias: [first.inverse_inertia, second.inverse_inertia],
            center_velocity: first.velocity - second.velocity,
            spins: [first.spin, second.spin],
            temperatures: [first.temperature, second.temperature],
            is_sample: false,
            elapsed: time_step,
            time_step,
            frame: RateFrame::present(normal),
            point: Vector3::new(F::ZERO, F::ZERO, F::ZERO),
            time: 0.0,
            values: Keyed::NONE,
        }
    }

    /// The same contact with another [`elapsed`](Self::elapsed) time.
    #[must_use]
    #[inline(always)]
    pub fn with_elapsed(self, elapsed: F) -> Self {
        Self { elapsed, ..self }
    }

    /// The same contact at another [`point`](Self::point) and [`time`](Self::time).
    #[must_use]
    pub fn at(self, point: impl Into<Vector3<F>>, time: f64) -> Self {
        Self { point: point.into(), time, ..self }
    }

    /// The same contact between bodies that have these `amounts` of a value. It holds up to eight
    /// numbers, and a value that it lacks has its initial amount.
    pub fn with_values<T: ValueType>(mut self, value: Value<T>, amounts: [T; 2]) -> Result<Self> {
        let (spec, amounts) = (value.spec(), amounts.map(T::to_words));
        amounts.iter().try_for_each(|&words| spec.check(words))?;
        let count = MAX_ACCESSED + usize::from(!self.values.insert(&spec, amounts));
        at_most("the count of numbers in a contact's values", count, MAX_ACCESSED).map(|_| self)
    }

    /// Each body's amount of a value that the law has
    /// [asked for](crate::material::MaterialPair::access), as of the step's start.
    ///
    /// The lists and the time step are found with the initial amounts, so a law's reach must not
    /// depend on values, and its stiffness should be the greatest that they can give.
    #[inline(always)]
    pub fn values<T: ValueType>(&self, access: Access<T>) -> [T::In<F>; 2] {
        [self.values.get(access, 0), self.values.get(access, 1)]
    }

    /// The contact point, in m; inside the box along periodic axes.
    #[inline(always)]
    pub fn point(&self) -> Vector3<F> {
        self.point
    }

    /// The simulated time, in s.
    #[inline(always)]
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The unit vector from the second body to the first: the way a repulsion pushes the first.
    #[inline(always)]
    pub fn normal(&self) -> Vector3<F> {
        self.normal
    }

    /// The overlap `δ`, in m. It is above zero unless the law declares a reach.
    #[inline(always)]
    pub fn overlap(&self) -> F {
        self.overlap
    }

    /// `dδ/dt`, in m/s: positive while the bodies approach.
    #[inline(always)]
    pub fn overlap_rate(&self) -> F {
        -self.frame.along(self.center_velocity)
    }

    /// `R* = R₁R₂ / (R₁ + R₂)`, in m; against a wall, the grain's radius.
    #[inline(always)]
    pub fn effective_radius(&self) -> F {
        self.effective_radius
    }

    /// `m* = m₁m₂ / (m₁ + m₂)`, in kg. Against a wall or a fixed grain it is the free grain's
    /// mass. A member of a clump has the clump's mass.
    #[inline(always)]
    pub fn effective_mass(&self) -> F {
        let [a, b] = free_or_both(self.inverse_masses);
        F::ONE / (a + b)
    }

    /// The mass that a tangential force at the contact point accelerates, in kg:
    /// `1 / Σ (1/m + arm²/I)`, which is `2 m*/7` for solid spheres.
    #[inline(always)]
    pub fn tangential_mass(&self) -> F {
        let [a, b] = free_or_both(self.inverse_masses);
        let [turn_a, turn_b] = self.inverse_inertias();
        let [arm_a, arm_b] = self.arms;
        F::ONE / (a + b + turn_a * arm_a * arm_a + turn_b * arm_b * arm_b)
    }

    /// `I* = I₁I₂ / (I₁ + I₂)` about the centres, in kg·m², with the rule of
    /// [`effective_mass`](Self::effective_mass) for bodies that cannot turn.
    #[inline(always)]
    pub fn effective_inertia(&self) -> F {
        let [a, b] = free_or_both(self.inverse_inertias);
        F::ONE / (a + b)
    }

    /// Each body's radius, in m; infinite for a wall.
    #[inline(always)]
    pub fn radii(&self) -> [F; 2] {
        self.radii
    }

    /// The distance from each centre to the contact point, in m; zero for a wall.
    #[inline(always)]
    pub fn arms(&self) -> [F; 2] {
        self.arms
    }

    /// Each body's `1/m`, in 1/kg; zero for a wall or a fixed grain.
    #[inline(always)]
    pub fn inverse_masses(&self) -> [F; 2] {
        [self.inverse_masses[0].at_least(F::ZERO), self.inverse_masses[1].at_least(F::ZERO)]
    }

    /// Each body's `1/I`, in 1/(kg·m²); zero for a wall or a grain that cannot turn.
    #[inline(always)]
    pub fn inverse_inertias(&self) -> [F; 2] {
        [self.inverse_inertias[0].at_least(F::ZERO), self.inverse_inertias[1].at_least(F::ZERO)]
    }

    /// Each body's temperature, in K; 293.15 in a world without heat.
    #[inline(always)]
    pub fn temperatures(&self) -> [F; 2] {
        self.temperatures
    }

    /// The relative velocity of the two surfaces in the contact plane, in m/s.
    #[inline(always)]
    pub fn slip_velocity(&self) -> Vector3<F> {
        let turning = self.spins[0] * self.arms[0] + self.spins[1] * self.arms[1];
        self.bring_forward(self.center_velocity + self.frame.axis.cross(&turning))
    }

    /// The relative angular velocity in the contact plane, in rad/s.
    #[inline(always)]
    pub fn rolling_rate(&self) -> Vector3<F> {
        self.bring_forward(self.spins[0] - self.spins[1])
    }

    /// The relative angular velocity about the normal, in rad/s.
    #[inline(always)]
    pub fn twisting_rate(&self) -> F {
        self.frame.along(self.spins[0] - self.spins[1])
    }

    /// The time since the state was stored, in s. Integrate rates over this. It is zero when a
    /// force is read without advancing time.
    #[inline(always)]
    pub fn elapsed(&self) -> F {
        self.elapsed
    }

    /// The length of the step in progress, or of the next one, in s. It is never zero.
    #[inline(always)]
    pub fn time_step(&self) -> F {
        self.time_step
    }

    /// Carries a vector that lay in the previous contact plane into this one, keeping its length.
    /// It tilts with the normal, and turns about it with the bodies' mean spin. Carry first, and
    /// then add this step's increment: the rates are already in this plane.
    #[inline(always)]
    pub fn carry(&self, vector: Vector3<F>) -> Vector3<F> {
        let flat = self.frame.flatten(vector, self.normal);
        // With `t` the tangent of half the angle, the cosine and the sine are as `1 - t²` to `2 t`.
        // That is exactly twice the turn that `bring_forward` gives a rate.
        let sine = self.joint_twist() * (self.elapsed * F::of(0.5));
        let squared = sine * self.joint_twist() * (self.frame.lag * F::of(0.25));
        let (cosine, length) = (F::ONE - squared, F::ONE + squared);
        let turned = flat * cosine + self.normal.cross(&flat) * sine;
        let before = vector.dot(&vector) * (length * length);
        let after = flat.dot(&flat) * (cosine * cosine + sine * sine);
        // A rational form of `√(before / after)`, exact to the sixth order in the angle turned.
        let three = F::of(3.0);
        turned * ((three * before + after) / ((before + three * after) * length).at_least(F::TINY))
    }

    /// The sum of the two spins about the contact's axis.
    #[inline(always)]
    fn joint_twist(&self) -> F {
        (self.spins[0] + self.spins[1]).dot(&self.frame.axis)
    }

    /// The part of a rate across the axis, turned as the contact has since the time of that rate.
    #[inline(always)]
    fn bring_forward(&self, rate: Vector3<F>) -> Vector3<F> {
        let flat = self.frame.flatten(rate, self.normal);
        flat + self.normal.cross(&flat) * (self.joint_twist() * (self.frame.lag * F::of(0.5)))
    }

    /// The same two spheres, with velocities that are those of `lag` ago.
    #[inline]
    pub(crate) fn lagging(self, lag: F) -> Self {
        let (normal, inverse_distance) = (self.normal, F::ONE / (self.arms[0] + self.arms[1]));
        let axis = RateFrame::axis_of_pair(lag, normal, self.center_velocity, inverse_distance);
        Self { frame: RateFrame::new(lag, axis, normal), ..self }
    }

    /// How far the contact point has moved since the time of the first body's `velocity`.
    #[inline(always)]
    pub(crate) fn point_travel(&self, velocity: Vector3<F>) -> Vector3<F> {
        velocity * self.frame.lag + (self.frame.axis - self.normal) * self.arms[0]
    }
}

#[inline(always)]
pub(crate) fn reduced<F: Float>(a: F, b: F) -> F {
    a * b / (a + b)
}

#[inline(always)]
pub(crate) fn arm<F: Float>(radius: F, overlap: F) -> F {
    radius - overlap * F::of(0.5)
}

/// Drops a held body's inverse mass, unless both are held: their contact still has a force.
#[inline(always)]
fn free_or_both<F: Float>([a, b]: [F; 2]) -> [F; 2] {
    let either_free = a.at_least(b) > F::ZERO;
    [
        select_unpredictable(either_free, a.at_least(F::ZERO), -a),
        select_unpredictable(either_free, b.at_least(F::ZERO), -b),
    ]
}
