//! Adding and removing grains, walls and materials. A refused edit changes nothing.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Dynamics, SizeSummary};
use crate::engine::body::{Bodies, NewBody};
use crate::engine::contact::Kernel;
use crate::engine::scene::{Scene, Stale};
use crate::error::at_most;
use crate::float::widen;
use crate::geometry::Ball;
use crate::material::{MaterialTable, pair_index};
use crate::wall::WallBody;
use crate::{Float, MaterialId, ParticleId, Property, Result, WallId};

/// The materials that grains and walls have had. The law has parameters for each pair that can
/// meet, and is never asked about the others.
#[derive(Clone, Debug, Default)]
pub(super) struct MaterialsInUse {
    grains: BTreeSet<MaterialId>,
    walls: BTreeSet<MaterialId>,
}

impl MaterialsInUse {
    fn has_pair(&self, [a, b]: [MaterialId; 2]) -> bool {
        let is_used = |id| self.grains.contains(id) || self.walls.contains(id);
        self.grains.contains(&a) && is_used(&b) || self.grains.contains(&b) && is_used(&a)
    }

    fn pairs(&self) -> Vec<[MaterialId; 2]> {
        let partners = |&grain| self.grains.union(&self.walls).map(move |&other| [grain, other]);
        self.grains.iter().flat_map(partners).collect()
    }
}

impl<F: Float> Dynamics<F> {
    /// The pairs of materials that can meet.
    pub fn material_pairs(&self) -> Vec<[MaterialId; 2]> {
        self.in_use.pairs()
    }

    /// A copy in which to read the contacts that edits have made, or `None` if there is no need or
    /// no way. Its extensions are stand-ins, so it calls none of the user's forces.
    pub fn with_current_contacts(&self) -> Option<Self> {
        if self.scene.stale.is_empty() || self.scene.bodies.slots.is_divided() {
            return None;
        }
        let mut copy = self.clone();
        copy.extensions.0 = self.extensions.iter().filter_map(|each| each.stand_in()).collect();
        copy.step_choice.allow_unstable = true;
        copy.prepare().is_ok().then_some(copy)
    }

    pub(super) fn tell_extensions(&mut self) -> Result<()> {
        self.cell.iter_mut().for_each(|drive| drive.needed = None);
        if self.extensions.is_empty() {
            return Ok(());
        }
        let pairs = self.material_pairs();
        self.extensions.iter_mut().try_for_each(|each| each.follow_edit(&mut self.scene, &pairs))
    }

    fn bind(&mut self, in_use: MaterialsInUse) -> Result<()> {
        self.contacts.kernel =
            self.contacts.kernel.bind(&self.scene.materials, &in_use.pairs(), true)?;
        self.in_use = in_use;
        Ok(())
    }

    /// Binds the laws and finds the sizes of a scene that was just loaded. The time step is the
    /// saved one: a survey now could choose another than the last did.
    pub fn resume(&mut self, to_come: Vec<MaterialId>, time_step: f64) -> Result<()> {
        let walls = self.scene.walls.iter().filter(|(_, wall)| wall.has_surface());
        let mut in_use = MaterialsInUse {
            grains: to_come.into_iter().collect(),
            walls: walls.map(|(_, wall)| wall.material).collect(),
        };
        in_use.grains.extend(&self.scene.bodies.materials);
        self.contacts.kernel =
            self.contacts.kernel.bind(&self.scene.materials, &in_use.pairs(), false)?;
        (self.in_use, self.time_step) = (in_use, time_step);
        if !self.scene.stale.contains(Stale::SURVEY) {
            self.tell_extensions()?;
        }
        let survey = SizeSummary::new(self);
        let (sizes, smallest) = (survey.checked_sizes(), survey.smallest);
        self.pace.probes = survey.probes;
        self.pace.schedule.base = time_step;
        match (sizes, smallest) {
            (Ok((sizes, reach)), smallest) => {
                (self.contacts.sizes, self.scene.longest_reach, self.smallest_radius) =
                    (sizes, reach, smallest);
            }
            // It was saved in mid-edit, and the next step will report what is wrong.
            (Err(_), _) if self.scene.stale.contains(Stale::SURVEY) => {
                self.scene.stale = Stale::all()
            }
            (Err(error), _) => return Err(error),
        }
        Ok(())
    }

    /// Applies `change` to the materials, if the law accepts the result.
    pub fn change_materials(
        &mut self,
        change: impl FnOnce(&mut MaterialTable) -> Result<()>,
    ) -> Result<()> {
        let mut materials = self.scene.materials.clone();
        change(&mut materials)?;
        self.contacts.kernel =
            self.contacts.kernel.bind(&materials, &self.in_use.pairs(), false)?;
        self.scene.materials = materials;
        self.scene.stale = Stale::all();
        Ok(())
    }

    /// Changes to these laws, if they accept the materials in use and the values that are stored.
    pub fn change_laws(&mut self, laws: &dyn Kernel<F>) -> Result<()> {
        let kernel = laws.bind(&self.scene.materials, &self.in_use.pairs(), false)?;
        self.scene.bodies.values.check(kernel.demands().values.iter())?;
        self.contacts.change_laws(&mut self.scene, kernel);
        Ok(())
    }

    /// Gives one pair of materials its own value, in a time that the other pairs do not add to.
    pub fn set_pair(&mut self, ids: [MaterialId; 2], property: Property, value: f64) -> Result<()> {
        let (kernel, is_in_use) = (&mut self.contacts.kernel, self.in_use.has_pair(ids));
        if Arc::get_mut(kernel).is_none() {
            // A clone of the world shares it.
            *kernel = kernel.bind(&self.scene.materials, &[], true)?;
        }
        let kernel = Arc::get_mut(kernel).filter(|_| is_in_use);
        self.scene.materials.set_override(ids, property, value, |pair| {
            kernel.map_or(Ok(()), |kernel| kernel.rebind(pair_index(ids[0], ids[1]), pair))
        })?;
        self.scene.stale = Stale::all();
        Ok(())
    }

    /// Checks everything that could refuse `bodies`, so that [`push`](Self::push) cannot fail.
    pub fn admit(&mut self, bodies: &[NewBody<F>]) -> Result<()> {
        at_most("the number of spheres", self.scene.bodies.len() + bodies.len(), Bodies::<F>::MAX)?;
        self.scene.bodies.slots.check_room(bodies.len())?;
        self.admit_materials(bodies.iter().map(|body| body.material))
    }

    pub(super) fn admit_materials(
        &mut self,
        materials: impl Iterator<Item = MaterialId> + Clone,
    ) -> Result<()> {
        if materials.clone().all(|material| self.in_use.grains.contains(&material)) {
            return Ok(());
        }
        let mut in_use = self.in_use.clone();
        in_use.grains.extend(materials);
        self.bind(in_use)
    }

    /// Stores a sphere that has been [admitted](Self::admit).
    pub fn push(&mut self, body: &NewBody<F>) -> ParticleId {
        self.begin_edit();
        self.scene.bodies.push(body)
    }

    /// As [`push`](Self::push), for a sphere that stays free. The lists are patched if they can be.
    pub fn push_free(&mut self, body: &NewBody<F>) -> ParticleId {
        let (scene, contacts) = (&mut self.scene, &mut self.contacts);
        let can_patch = contacts.can_patch(scene, scene.bodies.len() + 1);
        let Some(near) = can_patch.then(|| contacts.neighbors_of(scene, body)).flatten() else {
            return self.push(body);
        };
        // Only new contacts call for a review of the time step.
        scene.stale |= Stale::LOADS;
        if touches_anything(scene, &body.ball, &near) {
            scene.stale |= Stale::SURVEY;
        }
        let id = scene.bodies.push(body);
        contacts.patch_in(scene, &near);
        id
    }

    /// Gives a free sphere the size, the inertia and the material of `body`.
    pub fn reshape(&mut self, slot: usize, body: &NewBody<F>) -> Result<()> {
        self.admit_materials(std::iter::once(body.material))?;
        self.contacts.suspend(&self.scene.bodies.ids);
        let bodies = &mut self.scene.bodies;
        bodies.balls[slot].0.lanes[3] = body.ball.radius();
        bodies.velocities[slot].lanes[3] = body.inverse_mass;
        bodies.spins[slot].lanes[3] = body.inverse_inertia;
        bodies.materials[slot] = body.material;
        bodies.set_locks(slot, bodies.locks(slot));
        // Whatever is kept by slot may depend on what a grain is.
        bodies.layout += 1;
        self.scene.stale = Stale::all();
        Ok(())
    }

    /// Removes a sphere and, if it is in a clump, the rest of that.
    pub fn remove(&mut self, id: ParticleId) -> Result<()> {
        let slot = self.scene.bodies.slot(id)?;
        let body = self.extensions.iter().find_map(|each| each.body_with(&self.scene, slot));
        body.as_deref().unwrap_or(&[id]).iter().try_for_each(|&id| self.remove_sphere(id))
    }

    fn remove_sphere(&mut self, id: ParticleId) -> Result<()> {
        let (slot, left) = (self.scene.bodies.slot(id)?, self.scene.bodies.len() - 1);
        let patches =
            !self.scene.bodies.is_member(slot) && self.contacts.can_patch(&self.scene, left);
        if !patches {
            self.begin_edit();
        }
        for extension in self.extensions.iter_mut() {
            extension.removing(&mut self.scene, id);
        }
        self.scene.bodies.swap_remove(id)?;
        if patches {
            self.scene.stale |= Stale::LOADS;
            self.contacts.patch_out(&self.scene, slot);
        }
        Ok(())
    }

    fn begin_edit(&mut self) {
        self.contacts.suspend(&self.scene.bodies.ids);
        self.contacts.note_edit(self.scene.bodies.len());
        self.scene.stale = Stale::all();
    }

    pub fn add_wall(&mut self, wall: WallBody) -> Result<WallId> {
        if self.scene.domain.cell().is_some() {
            return Err(super::cell::wall_in_cell("a wall"));
        }
        self.scene.materials.get(wall.material)?;
        if self.scene.bodies.has_shapes() {
            crate::wall::convex::check_relief(&wall)?;
        }
        if wall.has_surface() && !self.in_use.walls.contains(&wall.material) {
            let mut in_use = self.in_use.clone();
            in_use.walls.insert(wall.material);
            self.bind(in_use)?;
        }
        self.scene.stale = Stale::all();
        Ok(self.scene.walls.insert(wall))
    }

    pub fn remove_wall(&mut self, id: WallId) -> Result<WallBody> {
        let wall = self.scene.walls.remove(id)?;
        self.scene.bodies.values.columns.iter_mut().for_each(|column| _ = column.walls.remove(&id));
        self.scene.stale = Stale::all();
        Ok(wall)
    }
}

/// Whether a ball overlaps a wall, or one of the slots `near` it.
fn touches_anything<F: Float>(scene: &Scene<F>, ball: &Ball<F>, near: &[u32]) -> bool {
    let mut touches = Vec::new();
    for (_, wall) in scene.walls.iter() {
        let center = wall.state.local_point(widen(ball.center()));
        wall.shape.touches(center, ball.radius().as_f64(), &mut touches);
    }
    let overlaps = |other: Ball<F>| {
        scene.domain.separation(ball.center(), other.center()).norm()
            < ball.radius() + other.radius()
    };
    !touches.is_empty() || near.iter().any(|&slot| overlaps(scene.bodies.balls[slot as usize]))
}
