use std::sync::Arc;

use super::World;
use crate::bond::Bonds;
use crate::choice::Laws;
use crate::engine::contact::{ANY_PAIR, Handover, Kernel, Paired, Passing};
use crate::material::pair_index;
use crate::measure::Accountant;
use crate::physics::film::{self, has_films};
use crate::precompiled::precompiled;
use crate::{Float, MaterialId, Result};

/// # Laws
///
/// A change keeps each contact's history in every family whose law stays of the same type, whatever
/// its settings. The other families begin afresh. Laws that refuse a material in use are an error,
/// which changes nothing.
impl<F: Float> World<F> {
    /// The laws of every pair of materials that has none of its own.
    pub fn laws(&self) -> Laws<F> {
        self.laws_at(ANY_PAIR)
    }

    /// The laws between two materials.
    pub fn pair_laws(&self, a: MaterialId, b: MaterialId) -> Result<Laws<F>> {
        self.material_pair(a, b).map(|_| self.laws_at(pair_index(a, b)))
    }

    /// Replaces the laws of every pair of materials that has none of its own.
    pub fn set_laws(&mut self, laws: &Laws<F>) -> Result<()> {
        precompiled!(|world: &mut World<F>, laws: &Laws<F>| -> Result<()> {
            world.change_laws(Paired::with_usual(&world.dynamics.contacts.kernel, laws.0.clone()))
        })(self, laws)
    }

    /// Gives contacts between two materials their own laws. A wall counts by its material, which is
    /// [`MaterialId::RIGID`] unless it was given one.
    pub fn set_pair_laws(&mut self, a: MaterialId, b: MaterialId, laws: &Laws<F>) -> Result<()> {
        self.choose_for_pair([a, b], Some(laws))
    }

    /// Returns two materials to the world's [`laws`](Self::laws).
    pub fn clear_pair_laws(&mut self, a: MaterialId, b: MaterialId) -> Result<()> {
        self.choose_for_pair([a, b], None)
    }

    fn laws_at(&self, pair: usize) -> Laws<F> {
        let kernel = &self.dynamics.contacts.kernel;
        Laws(kernel.laws_of(pair).with_memos(kernel.memos()))
    }

    fn choose_for_pair(&mut self, ids: [MaterialId; 2], laws: Option<&Laws<F>>) -> Result<()> {
        precompiled!(|world: &mut World<F>,
                      ids: [MaterialId; 2],
                      laws: Option<&Laws<F>>|
         -> Result<()> {
            world.material_pair(ids[0], ids[1])?;
            let laws = laws.map(|laws| laws.0.clone());
            world.change_laws(Paired::with_pair(&world.dynamics.contacts.kernel, ids, laws))
        })(self, ids, laws)
    }

    fn change_laws(&mut self, kernel: Arc<dyn Kernel<F>>) -> Result<()> {
        let (old, bodies) = (self.dynamics.contacts.kernel.clone(), &self.dynamics.scene.bodies);
        if has_films(&*kernel) {
            bodies.values.check(film::VALUES.map(|value| value.spec()).iter())?;
        }
        self.dynamics.change_laws(&*kernel)?;
        let (scene, contacts) = (&self.dynamics.scene, &self.dynamics.contacts);
        if let Some(Bonds { cuts, .. }) = self.dynamics.extensions.get_mut::<Bonds<F>>() {
            for (ids, Handover { hidden, state }) in cuts.clone().iter() {
                let pair = scene.pair_of(ids[0], ids[1].into()).unwrap_or(ANY_PAIR);
                let state = state.as_ref().map(|state| contacts.kernel.inherit(&*old, pair, state));
                cuts.insert(ids, Handover { hidden: *hidden, state });
            }
        }
        self.follow_laws()
    }

    /// Brings up to date whatever else depends on which laws the world has.
    pub(crate) fn follow_laws(&mut self) -> Result<()> {
        let dynamics = &mut self.dynamics;
        dynamics.scene.passing = Passing::of(&*dynamics.contacts.kernel);
        if let Some(accountant) = dynamics.extensions.get_mut::<Accountant<F>>() {
            accountant.follow_laws(&dynamics.contacts);
        }
        if has_films(&*dynamics.contacts.kernel) { film::add_to(self) } else { Ok(()) }
    }
}
