//! The trait for what each grain makes of its values, and what it sees and writes.

use std::any::type_name;

use nalgebra::Vector3;

use crate::engine::contact::{Lane, TILE};
use crate::law::short_name;
use crate::value::{DemandLog, MAX_ACCESSED};
use crate::{Access, Material, Result, Value, ValueType};

/// What each grain does with its values in a step, once the contacts have added to them: heat
/// becomes temperature, liquid evaporates, charge leaks away.
///
/// It works in `f64` in either precision. A clump is one grain. Walls are not updated.
pub trait GrainUpdate: Send + Sync + 'static {
    /// What it works out once for each material, with an [`Access`] for each value.
    type Params: Send + Sync + 'static;

    /// The parameters of a material. It refuses a bad or missing property.
    fn params(&self, kind: &GrainKind<'_>) -> Result<Self::Params>;

    /// Advances one grain's values over [`elapsed`](GrainRow::elapsed). Mark it `#[inline]`, so
    /// that it is vectorised.
    fn update(&self, params: &Self::Params, grain: &mut GrainRow<'_>);

    /// The name in errors and checkpoints. The default is the type's own, without its module.
    fn name(&self) -> &str {
        short_name(type_name::<Self>())
    }
}

/// The grains of one material, for which a [`GrainUpdate`] computes its parameters.
#[derive(Clone, Copy, Debug)]
pub struct GrainKind<'a> {
    pub(super) material: &'a Material,
    pub(super) demands: &'a DemandLog,
}

impl<'a> GrainKind<'a> {
    /// Their material.
    pub fn material(&self) -> &'a Material {
        self.material
    }

    /// Asks to read and set their `value`. One update may ask for eight numbers; a vector is three.
    pub fn access<T: ValueType>(&self, value: Value<T>) -> Result<Access<T>> {
        DemandLog::access(Some(self.demands), value)
    }
}

pub(super) type ValueLanes = [Lane<f64>; MAX_ACCESSED];

/// One grain as a [`GrainUpdate`] sees it, in SI units.
#[derive(Debug)]
pub struct GrainRow<'a> {
    pub(super) lanes: &'a mut ValueLanes,
    pub(super) k: usize,
    pub(super) radius: f64,
    pub(super) inverse_mass: f64,
    pub(super) position: Vector3<f64>,
    pub(super) velocity: Vector3<f64>,
    pub(super) temperature: f64,
    pub(super) elapsed: f64,
    pub(super) time: f64,
}

impl GrainRow<'_> {
    /// Its amount of a value, with what this step's contacts have added.
    #[inline(always)]
    pub fn get<T: ValueType>(&self, access: Access<T>) -> T {
        let word = |component: usize| {
            let component = component.min(T::KIND.width() - 1);
            self.lanes[(access.lane + component) % MAX_ACCESSED].0[self.k % TILE]
        };
        T::from_words([word(0), word(1), word(2)])
    }

    /// Sets its amount of a value. One that is not finite stops the run with an error.
    #[inline(always)]
    pub fn set<T: ValueType>(&mut self, access: Access<T>, amount: T) {
        let words = amount.to_words();
        for (component, &word) in words[..T::KIND.width()].iter().enumerate() {
            self.lanes[(access.lane + component) % MAX_ACCESSED].0[self.k % TILE] = word;
        }
    }

    /// Its amount of a value, which goes back to the initial one. This empties a sum.
    #[inline(always)]
    pub fn take<T: ValueType>(&mut self, access: Access<T>) -> T {
        let amount = self.get(access);
        self.set(access, access.initial);
        amount
    }

    /// Its radius; for a clump, that of the sphere of its volume.
    #[inline(always)]
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// Its mass.
    #[inline(always)]
    pub fn mass(&self) -> f64 {
        1.0 / self.inverse_mass
    }

    /// Its centre, inside the box along periodic axes; for a clump, that of its first member.
    #[inline(always)]
    pub fn position(&self) -> Vector3<f64> {
        self.position
    }

    /// The velocity of that centre during the step.
    #[inline(always)]
    pub fn velocity(&self) -> Vector3<f64> {
        self.velocity
    }

    /// Its temperature under the world's own [heat](crate::thermal), in K.
    #[inline(always)]
    pub fn temperature(&self) -> f64 {
        self.temperature
    }

    /// The time since the last update.
    #[inline(always)]
    pub fn elapsed(&self) -> f64 {
        self.elapsed
    }

    /// The simulated time.
    #[inline(always)]
    pub fn time(&self) -> f64 {
        self.time
    }
}
