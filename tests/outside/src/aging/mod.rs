//! A new law, with its own state and material property: friction that grows while a contact sticks.

#[cfg(test)]
mod tests;

use grainfall::law::{Contact, ContactState, NormalLoad, Stiffness, TangentialModel};
use grainfall::material::{MaterialPair, Mixing};
use grainfall::{Float, Property, Result, Vector3};

/// The time `τ` in which a contact gains half its extra strength, in s.
pub const AGING_TIME: Property = Property::new("aging time", Mixing::Max).positive();

/// A spring, in N/m, that slips at `μ_k + (μ_s - μ_k) t / (t + τ)` after sticking for a time `t`.
pub struct Aging(pub f64);

#[derive(Clone)]
pub struct Params<F> {
    spring: F,
    aged: F,
    fresh: F,
    time: F,
}

#[derive(Clone, Copy)]
pub struct Grip<F> {
    pub force: Vector3<F>,
    pub age: F,
}

impl<F: Float> ContactState<F> for Grip<F> {
    const WORDS: usize = 4;

    #[inline(always)]
    fn read(next: &mut impl FnMut() -> F) -> Self {
        Self { force: ContactState::read(next), age: next() }
    }

    #[inline(always)]
    fn write(&self, put: &mut impl FnMut(F)) {
        (self.force, self.age).write(put);
    }
}

impl<F: Float> TangentialModel<F> for Aging {
    type Params = Params<F>;
    type State = Grip<F>;

    fn params(&self, pair: &MaterialPair) -> Result<Params<F>> {
        let (aged, fresh) = pair.friction()?;
        let [spring, aged, fresh, time] = [self.0, aged, fresh, pair.get(AGING_TIME)?].map(F::of);
        Ok(Params { spring, aged, fresh, time })
    }

    #[inline(always)]
    fn force(
        &self,
        &Params { spring, aged, fresh, time }: &Params<F>,
        grip: &mut Grip<F>,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Vector3<F> {
        grip.age += contact.elapsed();
        grip.force =
            contact.carry(grip.force) - contact.slip_velocity() * (spring * contact.elapsed());
        let friction = fresh + (aged - fresh) * grip.age / (grip.age + time);
        let size = grip.force.norm();
        if size > friction * load.force {
            *grip = Grip { force: grip.force * (fresh * load.force / size), age: F::ZERO };
        }
        grip.force
    }

    fn stiffness(&self, params: &Params<F>, _: &Contact<F>, _: &NormalLoad<F>) -> Stiffness<F> {
        Stiffness::new(params.spring, F::ZERO)
    }

    fn energy(&self, params: &Params<F>, grip: &Grip<F>, _: &Contact<F>, _: &NormalLoad<F>) -> F {
        F::of(0.5) * grip.force.norm_squared() / params.spring
    }
}
