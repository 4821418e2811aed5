//! Reading and setting all the spheres at once.

use nalgebra::Vector3;

use super::World;
use crate::engine::body::representable;
use crate::engine::dynamics::Change;
use crate::engine::quad::PaddedVector;
use crate::engine::simd::as_padded;
use crate::float::widen;
use crate::precompiled::precompiled;
use crate::{Error, Float, Result};

/// # Slices
///
/// Each has an item for every sphere, in the order of [`balls`](Self::balls). Any step or edit may
/// change that order.
impl<F: Float> World<F> {
    /// The velocities, in m/s, without a copy.
    pub fn velocities(&self) -> &[PaddedVector<F>] {
        as_padded(&self.dynamics.scene.bodies.velocities)
    }

    /// The angular velocities, in rad/s, without a copy.
    pub fn spins(&self) -> &[PaddedVector<F>] {
        as_padded(&self.dynamics.scene.bodies.spins)
    }

    /// Applies these forces, in N, from now until they are set again, or none if one is refused.
    /// That of a member of a clump or a wall must be zero.
    pub fn set_applied_forces(&mut self, forces: &[Vector3<F>]) -> Result<()> {
        self.set_applied(forces, false)
    }

    /// As [`set_applied_forces`](Self::set_applied_forces), for torques in N·m.
    pub fn set_applied_torques(&mut self, torques: &[Vector3<F>]) -> Result<()> {
        self.set_applied(torques, true)
    }

    fn set_applied(&mut self, loads: &[Vector3<F>], are_torques: bool) -> Result<()> {
        precompiled!(|world: &mut World<F>,
                      loads: &[Vector3<F>],
                      are_torques: bool|
         -> Result<()> {
            let scene = &mut world.dynamics.scene;
            let name = if are_torques { "an applied torque" } else { "an applied force" };
            if loads.len() != scene.bodies.len() {
                let requirement = format!("{}, one for each sphere", scene.bodies.len());
                return Err(Error::invalid_value(
                    "the number of loads",
                    loads.len() as f64,
                    requirement,
                ));
            }
            for (slot, &load) in loads.iter().enumerate() {
                representable::<F>(name, widen(load))?;
                match are_torques {
                    true => scene.dimensions.check_about_normal(name, widen(load))?,
                    false => scene.dimensions.check_in_plane(name, widen(load))?,
                }
                if scene.bodies.is_member(slot) && load != Vector3::zeros() {
                    let cause = "it is part of a clump or a wall; apply the load to that instead";
                    return Err(Error::invalid_input(scene.bodies.ids[slot].to_string(), cause));
                }
            }
            for (applied, &load) in scene.bodies.applied.enable(loads.len()).iter_mut().zip(loads) {
                if are_torques { &mut applied.torque } else { &mut applied.force }.set_xyz(load);
            }
            world.dynamics.note(Change::AppliedLoad);
            Ok(())
        })(self, loads, are_torques)
    }
}
