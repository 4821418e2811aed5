//! Reading and steering walls that have mass, and the impulses on any wall.

use nalgebra::Vector3;

use super::{WallMut, WallView};
use crate::error::finite_vector;
use crate::float::widen;
use crate::wall::{Free, FreeState, Freedom, Impulse, Mount};
use crate::{Error, Float, Result};

impl WallView<'_> {
    /// Its mass, momenta and energy, if it is [free](crate::wall::Motion::free). The world's totals
    /// do not include them.
    pub fn free_state(&self) -> Option<FreeState> {
        self.wall.free.as_ref().map(|free| free.describe(&self.wall.state))
    }
}

impl<F: Float> WallMut<'_, F> {
    /// What the grains have given it since this was last called, or since it was added. The grains
    /// have had exactly the opposite.
    pub fn take_impulse(&mut self) -> Result<Impulse> {
        let state = &mut self.dynamics.scene.walls.get_mut(self.id)?.state;
        let [linear, about_zero] = std::mem::take(&mut state.impulse);
        Ok(Impulse { linear, angular: about_zero - state.origin().cross(&linear) })
    }

    /// Applies a force at a free wall's centre of mass, in N, from now until it is set again.
    pub fn set_applied_force(&mut self, force: impl Into<Vector3<f64>>) -> Result<()> {
        let force = finite_vector("an applied force", force.into())?;
        self.dynamics.scene.dimensions.check_in_plane("an applied force", force)?;
        self.apply(0, force)
    }

    /// Applies a torque to a free wall, in N·m, from now until it is set again.
    pub fn set_applied_torque(&mut self, torque: impl Into<Vector3<f64>>) -> Result<()> {
        let torque = finite_vector("an applied torque", torque.into())?;
        self.dynamics.scene.dimensions.check_about_normal("an applied torque", torque)?;
        self.apply(1, torque)
    }

    /// Replaces what holds a free wall's slides and turns, as a throttle or a brake does. It keeps
    /// its velocity as far as it can, and its springs stay slack where they were.
    pub fn set_freedoms(&mut self, slides: [Freedom; 3], turns: [Freedom; 3]) -> Result<()> {
        let (scene, Free { mount, applied, .. }) = (&self.dynamics.scene, self.free()?);
        let freedoms = [slides[0], slides[1], slides[2], turns[0], turns[1], turns[2]];
        let mut wall = scene.walls.get(self.id)?.clone();
        let new = Mount { freedoms, ..mount }.checked(scene.dimensions)?;
        let (mut free, motion) =
            (Free::new(new, applied, &wall.state.pose), mount.motion_of(&wall.state));
        free.launch(&mut wall.state, motion);
        wall.free = Some(Box::new(free));
        self.replace(wall)
    }

    fn apply(&mut self, kind: usize, load: Vector3<f64>) -> Result<()> {
        let mut free = self.free()?;
        free.applied[kind] = load;
        let scene = &mut self.dynamics.scene;
        let wall = scene.walls.get_mut(self.id)?;
        free.find_load(&mut wall.state, widen(scene.gravity));
        wall.free = Some(Box::new(free));
        Ok(())
    }

    fn free(&self) -> Result<Free> {
        let cause = "it has no mass; give it `Motion::free` first";
        let free = self.dynamics.scene.walls.get(self.id)?.free.as_deref().copied();
        free.ok_or_else(|| Error::invalid_input(self.id.to_string(), cause))
    }
}
