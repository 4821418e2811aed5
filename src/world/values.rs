use std::borrow::Cow;

use super::{Particle, World};
use crate::engine::body::{Column, Leaders, with_data};
use crate::engine::dynamics::Change;
use crate::precompiled::precompiled;
use crate::value::{Spec, Words};
use crate::{
    Additive, Assignment, Counterpart, Error, Float, ParticleId, Result, Sphere, Value, ValueType,
};

/// # Values
///
/// A [`Value`] follows its grain through every step, checkpoint and rank, and into files and
/// pictures. A clump has one amount of each, which any of its members stands for. A world holds up
/// to 64 values.
impl<F: Float> World<F> {
    /// Adds a grain that has these values, as in `insert_with(sphere, &[MOISTURE.of(0.2)])`.
    pub fn insert_with(&mut self, sphere: Sphere, values: &[Assignment]) -> Result<ParticleId> {
        self.check_assignments(values)?;
        let id = self.insert(sphere)?;
        values.iter().try_for_each(|each| self.assign(id.into(), each)).map(|()| id)
    }

    /// A grain's or a wall's amount of a value.
    pub fn value<T: ValueType>(&self, body: impl Into<Counterpart>, value: Value<T>) -> Result<T> {
        match body.into() {
            Counterpart::Particle(id) => self.particle(id)?.value(value),
            Counterpart::Wall(id) => {
                let column = self.wall(id).and_then(|_| self.column(&value.spec()))?;
                Ok(column.map_or(value.initial(), |column| T::from_words(column.of_wall(id))))
            }
        }
    }

    /// Sets a grain's or a wall's amount of a value. A rough wall's spheres each have their own.
    pub fn set_value<T: ValueType>(
        &mut self,
        body: impl Into<Counterpart>,
        value: Value<T>,
        amount: T,
    ) -> Result<()> {
        self.assign(body.into(), &value.of(amount))
    }

    /// Every sphere's amount of a value, in the order of [`balls`](Self::balls), which any step may
    /// change. Once the value is stored, this makes no copy.
    pub fn values<T: ValueType>(&self, value: Value<T>) -> Result<Cow<'_, [T]>> {
        let stored = self.column(&value.spec())?.and_then(|column| T::slice(&column.data));
        Ok(stored.map_or_else(|| vec![value.initial(); self.balls().0.len()].into(), Cow::from))
    }

    /// Sets every sphere's amount of a value, in the order of [`balls`](Self::balls), or none if
    /// one is refused. A clump takes the amount of its member with the lowest handle.
    pub fn set_values<T: ValueType>(&mut self, value: Value<T>, amounts: &[T]) -> Result<()> {
        precompiled!(|world: &mut World<F>,
                      spec: &Spec,
                      len: usize,
                      amount: &dyn Fn(usize) -> Words|
         -> Result<()> {
            let bodies = &mut world.dynamics.scene.bodies;
            if len != bodies.len() {
                let name = format!("the number of amounts of {:?}", spec.name);
                return Err(Error::invalid_value(
                    name,
                    len as f64,
                    format!("{}, one for each sphere", bodies.len()),
                ));
            }
            (0..len).try_for_each(|slot| spec.check(amount(slot)))?;
            bodies.store_values([spec].into_iter())?;
            let mut leaders = Leaders::default();
            leaders.follow(bodies);
            let column = bodies.values.enable(spec, len);
            (0..len).for_each(|slot| column.set(slot, amount(slot)));
            with_data!(&mut column.data, items => leaders.spread(items));
            world.dynamics.note(Change::Value(spec.key));
            Ok(())
        })(self, &value.spec(), amounts.len(), &|slot| amounts[slot].to_words())
    }

    /// The sum of a value over the grains, with each clump counted once, and no wall's surface.
    pub fn total<T: Additive>(&self, value: Value<T>) -> Result<T> {
        self.sum_of(&value.spec()).map(T::from_words)
    }

    /// The names of the values that are stored, in alphabetical order.
    pub fn value_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.dynamics.scene.bodies.values.users().map(|column| &*column.spec.name)
    }

    pub(crate) fn sum_of(&self, spec: &Spec) -> Result<Words> {
        precompiled!(|world: &World<F>, spec: &Spec| -> Result<Words> {
            let (bodies, column) = (&world.dynamics.scene.bodies, world.column(spec)?);
            let (mut leaders, mut counts) = (Leaders::default(), vec![true; bodies.len()]);
            leaders.follow(bodies);
            leaders.followers().iter().for_each(|&[slot, _]| counts[slot] = false);
            let slots = bodies.slots_by_handle().filter(|&slot| counts[slot]);
            let amounts = slots.map(|slot| column.map_or(spec.initial, |column| column.get(slot)));
            Ok(amounts.fold([0.0; 3], |sum, words| [0, 1, 2].map(|k| sum[k] + words[k])))
        })(self, spec)
    }

    fn column(&self, spec: &Spec) -> Result<Option<&Column>> {
        self.dynamics.scene.bodies.values.of_user(spec)
    }

    pub(crate) fn check_assignments(&self, values: &[Assignment]) -> Result<()> {
        self.dynamics.scene.bodies.values.check(values.iter().map(|each| &each.spec))?;
        values.iter().try_for_each(|each| each.spec.check(each.words))
    }

    pub(crate) fn assign(&mut self, body: Counterpart, assignment: &Assignment) -> Result<()> {
        precompiled!(|world: &mut World<F>,
                      body: Counterpart,
                      assignment: &Assignment|
         -> Result<()> {
            let Assignment { spec, words } = assignment;
            world.check_assignments(std::slice::from_ref(assignment))?;
            let slots = world.dynamics.scene.bodies.len();
            match body {
                Counterpart::Particle(id) => {
                    for id in world.spheres_of(id.into())? {
                        let bodies = &mut world.dynamics.scene.bodies;
                        let slot = bodies.slot(id)?;
                        bodies.values.enable(spec, slots).set(slot, *words);
                    }
                }
                Counterpart::Wall(id) => {
                    world.wall(id)?;
                    world.dynamics.scene.bodies.values.enable(spec, slots).walls.insert(id, *words);
                }
            }
            world.dynamics.note(Change::Value(spec.key));
            Ok(())
        })(self, body, assignment)
    }
}

impl<F: Float> Particle<'_, F> {
    /// Its amount of a value. It is an error if the world has another type under that name.
    pub fn value<T: ValueType>(&self, value: Value<T>) -> Result<T> {
        let column = self.scene.bodies.values.of_user(&value.spec())?;
        Ok(column.map_or(value.initial(), |column| T::from_words(column.get(self.slot))))
    }
}
