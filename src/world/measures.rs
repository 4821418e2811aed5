use nalgebra::Vector3;

use super::{Particle, World};
use crate::engine::dynamics::Dynamics;
use crate::error::{finite_vector, non_negative};
use crate::float::widen;
use crate::geometry::Region;
use crate::measure::{
    Accountant, Bulk, ContactEvent, Crossings, EventLog, FlowMeter, FlowMeterId, FlowMeters, Grid,
    Ledger, Network, Profile, ReposeAngles, lacey_index,
};
use crate::precompiled::precompiled;
use crate::sorting::Arrange;
use crate::{Error, Float, ParticleId, Result};

/// # Measurements of the present state
///
/// Contacts are those of the last step, so call [`refresh`](Self::refresh) after an edit. Regions
/// and grids wrap along periodic axes.
impl<F: Float> World<F> {
    /// The mean number of grains and walls that a grain touches or is bonded to.
    pub fn coordination_number(&self) -> f64 {
        precompiled!(|world: &World<F>| -> f64 {
            Network::new(world.dynamics.observed()).coordination_number()
        })(self)
    }

    /// The mean net force on a free grain over the mean force of a contact or a bond. A packing is
    /// usually called static below 0.001. It is infinite while grains fall without touching.
    pub fn unbalanced_force_ratio(&self) -> f64 {
        precompiled!(|world: &World<F>| -> f64 {
            Network::new(world.dynamics.observed()).unbalanced_force_ratio()
        })(self)
    }

    /// Solid fraction, stress, fabric, granular temperature and more, in a region no longer than
    /// a period.
    pub fn bulk(&self, region: &Region) -> Result<Bulk> {
        precompiled!(|world: &World<F>, region: &Region| -> Result<Bulk> {
            world.dynamics.scene.check_whole("measuring")?;
            Bulk::of_region(world.dynamics.observed(), region)
        })(self, region)
    }

    /// The same averages, coarse-grained on a grid.
    pub fn profile(&self, grid: &Grid) -> Result<Profile> {
        precompiled!(|world: &World<F>, grid: &Grid| -> Result<Profile> {
            world.dynamics.scene.check_whole("measuring")?;
            Profile::new(world.dynamics.observed(), *grid)
        })(self, grid)
    }

    /// Lacey's index of the grains that `is_marked` picks, by number, with the grid's cells as
    /// samples: 0 if no cell holds both kinds, 1 for a random mixture, and more for an ordered
    /// one. A clump is judged by its first sphere.
    pub fn mixing_index(
        &self,
        grid: &Grid,
        mut is_marked: impl FnMut(Particle<'_, F>) -> bool,
    ) -> Result<f64> {
        let scene = &self.dynamics.scene;
        scene.check_whole("measuring")?;
        precompiled!(|world: &World<F>,
                      grid: &Grid,
                      is_marked: &mut dyn FnMut(usize) -> bool|
         -> Result<f64> {
            lacey_index(world.dynamics.observed(), *grid, is_marked)
        })(self, grid, &mut |slot| is_marked(Particle { scene, slot }))
    }

    /// The slopes of the heap that the free grains centred in `region` form under gravity.
    ///
    /// In a plane, or with exactly one periodic horizontal axis, the heap is a ridge with two
    /// flanks.
    pub fn angle_of_repose(&self, region: &Region) -> Result<ReposeAngles> {
        precompiled!(|world: &World<F>, region: &Region| -> Result<ReposeAngles> {
            world.dynamics.scene.check_whole("measuring")?;
            ReposeAngles::of(world.dynamics.observed(), region)
        })(self, region)
    }

    /// The spheres that reach within `distance` of `point`, in m, with the nearest surface first.
    /// A distance of zero gives those that hold the point. It looks at every sphere.
    pub fn neighbors(
        &self,
        point: impl Into<Vector3<f64>>,
        distance: f64,
    ) -> Result<Vec<ParticleId>> {
        self.spheres_near(point.into(), distance)
    }

    fn spheres_near(&self, point: Vector3<f64>, distance: f64) -> Result<Vec<ParticleId>> {
        precompiled!(|world: &World<F>,
                      point: Vector3<f64>,
                      distance: f64|
         -> Result<Vec<ParticleId>> {
            finite_vector("the point", point)?;
            non_negative("the distance", distance)?;
            let (balls, ids) = world.balls();
            let gaps = balls.iter().map(|ball| {
                world.domain().separation(point, widen(ball.center())).norm()
                    - ball.radius().as_f64()
            });
            let mut near: Vec<_> = gaps.zip(ids).filter(|(gap, _)| *gap <= distance).collect();
            near.arrange_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(b.1)));
            Ok(near.into_iter().map(|(_, &id)| id).collect())
        })(self, point, distance)
    }
}

/// # Measurements that follow a run
///
/// Each costs time at every step while it is on, and changes no bit of the run.
impl<F: Float> World<F> {
    /// Opens a new energy ledger, which starts with the next step.
    pub fn start_ledger(&mut self) {
        precompiled!(|world: &mut World<F>| {
            let Dynamics { scene, contacts, extensions, .. } = &mut world.dynamics;
            *extensions.get_or_insert_with(Accountant::default) = Accountant::new(scene, contacts);
        })(self)
    }

    /// The energy ledger as of the last step, if one was started.
    pub fn ledger(&self) -> Option<Ledger> {
        let books = &self.dynamics.extensions.get::<Accountant<F>>()?.books;
        if books.is_open {
            return Some(books.ledger);
        }
        let (kinetic, potential, elastic) =
            (self.kinetic_energy(), self.potential_energy(), self.elastic_energy());
        Some(Ledger {
            kinetic,
            potential,
            elastic,
            initial: kinetic + potential + elastic,
            ..Ledger::default()
        })
    }

    /// Stops keeping the energy ledger.
    pub fn stop_ledger(&mut self) {
        self.dynamics.extensions.remove::<Accountant<F>>();
    }

    /// Logs each contact that begins or ends from now on. The log grows until it is
    /// [taken](Self::take_contact_events).
    pub fn start_contact_events(&mut self) {
        precompiled!(|world: &mut World<F>| {
            if world.dynamics.extensions.get::<EventLog<F>>().is_none() {
                let log = EventLog::new(world.dynamics.observed());
                world.dynamics.extensions.get_or_insert_with(|| log);
            }
        })(self)
    }

    /// The logged events, oldest first.
    pub fn contact_events(&self) -> &[ContactEvent] {
        self.dynamics.extensions.get::<EventLog<F>>().map_or(&[], |log| &log.events)
    }

    /// Empties the log, which goes on recording.
    pub fn take_contact_events(&mut self) -> Vec<ContactEvent> {
        let log = self.dynamics.extensions.get_mut::<EventLog<F>>();
        log.map(|log| std::mem::take(&mut log.events)).unwrap_or_default()
    }

    /// Stops logging contacts, and drops the log.
    pub fn stop_contact_events(&mut self) {
        self.dynamics.extensions.remove::<EventLog<F>>();
    }

    /// Adds a surface that counts the grains that cross it.
    pub fn add_flow_meter(&mut self, meter: FlowMeter) -> Result<FlowMeterId> {
        precompiled!(|world: &mut World<F>, meter: FlowMeter| -> Result<FlowMeterId> {
            let entry = (meter.checked()?, Crossings::default());
            Ok(world
                .dynamics
                .extensions
                .get_or_insert_with(FlowMeters::default)
                .meters
                .insert(entry))
        })(self, meter)
    }

    /// What has crossed a flow meter.
    pub fn flow_meter(&self, id: FlowMeterId) -> Result<Crossings> {
        let all = self.dynamics.extensions.get::<FlowMeters>().ok_or_else(|| Error::stale(id))?;
        Ok(all.meters.get(id)?.1)
    }

    /// Every flow meter's reading, in the order of the handles.
    pub fn flow_meters(&self) -> impl Iterator<Item = (FlowMeterId, Crossings)> + Clone {
        let all = self.dynamics.extensions.get::<FlowMeters>().into_iter();
        all.flat_map(|all| all.meters.iter()).map(|(id, entry)| (id, entry.1))
    }

    /// Removes a flow meter.
    pub fn remove_flow_meter(&mut self, id: FlowMeterId) -> Result<()> {
        let all =
            self.dynamics.extensions.get_mut::<FlowMeters>().ok_or_else(|| Error::stale(id))?;
        all.meters.remove(id).map(drop)
    }
}
