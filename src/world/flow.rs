use super::World;
use crate::engine::dynamics::Probe;
use crate::engine::scene::Stale;
use crate::error::kelvin;
use crate::float::widen;
use crate::flow::{Drain, Feeder, Inlet, InletId, InletView, Outlet, OutletId, OutletView};
use crate::packing::{Filled, NewGrain, Obstacles, check_closed};
use crate::precompiled::precompiled;
use crate::sorting::Arrange;
use crate::{Float, Result};

/// # Inlets and outlets
impl<F: Float> World<F> {
    /// Adds an inlet, which starts with the next step.
    pub fn add_inlet(&mut self, inlet: Inlet) -> Result<InletId> {
        precompiled!(|world: &mut World<F>, inlet: Inlet| -> Result<InletId> {
            let scene = &world.dynamics.scene;
            let stream = (scene.steps << 16).wrapping_add(world.flow.inlets.len() as u64);
            world.check_assignments(&inlet.values)?;
            inlet
                .temperature
                .map(|value| kelvin::<F>("an inlet's temperature", value))
                .transpose()?;
            check_closed(scene, &inlet.stock.outside)?;
            let feeder = Feeder::new(inlet.behind_face(scene)?, scene, stream)?;
            let space = feeder.inlet.space(scene)?;
            let extremes =
                space.supply.extremes().map(|each| world.to_body(space.supply.sphere(&each)));
            let extremes = extremes.collect::<Result<Vec<_>>>()?;
            world.dynamics.admit(&extremes)?;
            world
                .dynamics
                .scene
                .bodies
                .store_values(feeder.inlet.values.iter().map(|it| &it.spec))?;
            let id = world.flow.inlets.insert(feeder);
            world.note_inlets();
            Ok(id)
        })(self, inlet)
    }

    /// Removes an inlet. Its grains stay.
    pub fn remove_inlet(&mut self, id: InletId) -> Result<()> {
        self.flow.inlets.remove(id)?;
        self.note_inlets();
        Ok(())
    }

    /// Tells the choice of the time step which grains are yet to come.
    pub(super) fn note_inlets(&mut self) {
        let expected =
            precompiled!(|world: &World<F>| -> Vec<Probe<F>> { world.expected_spheres() })(self);
        if expected != self.dynamics.expected {
            self.dynamics.expected = expected;
            self.dynamics.scene.stale |= Stale::SURVEY;
        }
    }

    /// The spheres of each inlet's smallest and largest grains. One that the world would refuse is
    /// left out, to be reported if it is ever drawn.
    pub(crate) fn expected_spheres(&self) -> Vec<Probe<F>> {
        let (scene, mut probes) = (&self.dynamics.scene, Vec::new());
        for (_, feeder) in self.flow.inlets.iter().filter(|(_, feeder)| !feeder.is_finished) {
            let Ok(space) = feeder.inlet.space(scene) else {
                continue;
            };
            for grain in space.supply.extremes() {
                let found = match space.supply.describe(&grain, grain.position) {
                    NewGrain::Clump(clump) => clump
                        .to_body(scene)
                        .map(|clump| (clump.spheres, clump.shape.map(|shape| shape.1))),
                    NewGrain::Sphere(sphere) => self.to_body(sphere).map(|body| (vec![body], None)),
                };
                let (spheres, posed) = found.unwrap_or_default();
                probes.extend(
                    spheres
                        .iter()
                        .map(|sphere| Probe::of_new(sphere, spheres.len()).shaped(posed.as_ref())),
                );
            }
        }
        probes
    }

    /// Reads one inlet.
    pub fn inlet(&self, id: InletId) -> Result<InletView<'_>> {
        Ok(InletView { id, feeder: self.flow.inlets.get(id)? })
    }

    /// Every inlet, in the order of the handles.
    pub fn inlets(&self) -> impl Iterator<Item = InletView<'_>> + Clone {
        self.flow.inlets.iter().map(|(id, feeder)| InletView { id, feeder })
    }

    /// Adds an outlet. It never removes the spheres of a wall.
    pub fn add_outlet(&mut self, outlet: Outlet) -> Result<OutletId> {
        Ok(self.flow.outlets.insert(Drain::new(outlet)?))
    }

    /// Removes an outlet.
    pub fn remove_outlet(&mut self, id: OutletId) -> Result<()> {
        self.flow.outlets.remove(id).map(drop)
    }

    /// Reads one outlet.
    pub fn outlet(&self, id: OutletId) -> Result<OutletView<'_>> {
        Ok(OutletView { id, drain: self.flow.outlets.get(id)? })
    }

    /// Every outlet, in the order of the handles.
    pub fn outlets(&self) -> impl Iterator<Item = OutletView<'_>> + Clone {
        self.flow.outlets.iter().map(|(id, drain)| OutletView { id, drain })
    }

    /// Runs the outlets and then the inlets that are due before the next step.
    pub(super) fn exchange_grains(&mut self) -> Result<()> {
        for id in self.due_outlets() {
            self.drain(id)?;
        }
        for id in self.due_inlets(self.particle_count() == 0) {
            self.feed(id, |_| Ok(()))?;
        }
        Ok(())
    }

    pub(crate) fn due_outlets(&self) -> Vec<OutletId> {
        let due = self.flow.outlets.iter().filter(|(_, drain)| drain.is_due(self.steps()));
        due.map(|(id, _)| id).collect()
    }

    pub(crate) fn due_inlets(&self, is_empty: bool) -> Vec<InletId> {
        let (time, steps) = (self.time(), self.steps());
        let due = self.flow.inlets.iter().filter(|(_, each)| each.is_due(time, steps, is_empty));
        due.map(|(id, _)| id).collect()
    }

    pub(crate) fn drain(&mut self, id: OutletId) -> Result<()> {
        self.dynamics.pace.flowed_at = Some(self.steps());
        self.dynamics.settle()?;
        let (scene, drain) = (&self.dynamics.scene, self.flow.outlets.get(id)?);
        let (bodies, domain) = (&scene.bodies, &scene.domain);
        let is_taken = |&slot: &usize| {
            !bodies.is_member(slot) && drain.takes(domain.wrap(bodies.center(slot)), domain)
        };
        let leaving = bodies.own_slots().filter(is_taken);
        let mut leaving: Vec<_> =
            leaving.map(|slot| (bodies.ids[slot], bodies.mass(slot))).collect();
        leaving.arrange_by_key(|&(particle, _)| particle);
        for (particle, mass) in leaving {
            self.remove(particle)?;
            self.flow.outlets.get_mut(id)?.record(mass.as_f64());
        }
        let (drain, domain) = (self.flow.outlets.get(id)?, self.domain());
        let leaving = self.clumps().filter(|clump| drain.takes(widen(clump.position()), domain));
        for (clump, mass) in leaving.map(|clump| (clump.id(), clump.mass())).collect::<Vec<_>>() {
            self.remove_clump(clump)?;
            self.flow.outlets.get_mut(id)?.record(mass.as_f64());
        }
        Ok(())
    }

    /// `consult` marks the candidates that other ranks find blocked.
    pub(crate) fn feed(
        &mut self,
        id: InletId,
        consult: impl Fn(&mut [bool]) -> Result<()>,
    ) -> Result<()> {
        self.dynamics.settle()?;
        // On a copy, so that a refused batch is neither counted nor lost.
        let (scene, mut feeder) = (&self.dynamics.scene, self.flow.inlets.get(id)?.clone());
        let inlet = feeder.inlet.clone();
        let space = inlet.space(scene)?;
        let batch =
            feeder.next_batch(&space, &Obstacles::new(scene, &space), scene.time, consult)?;
        let mut filled = Filled::default();
        self.insert_grains(&space, &batch, &mut filled)?;
        for id in filled.particles {
            inlet.values.iter().try_for_each(|each| self.assign(id.into(), each))?;
            inlet.temperature.map_or(Ok(()), |value| self.write_temperature(id, F::of(value)))?;
        }
        let has_finished = feeder.is_finished;
        *self.flow.inlets.get_mut(id)? = feeder;
        if has_finished {
            self.note_inlets();
        }
        self.dynamics.pace.flowed_at = Some(self.steps());
        Ok(())
    }
}
