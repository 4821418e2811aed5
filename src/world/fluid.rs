use nalgebra::Vector3;

use super::World;
use crate::engine::scene::Stale;
use crate::fluid::{Coupling, Exchange, Fluid};
use crate::precompiled::precompiled;
use crate::{Error, Float, Result};

fn no_fluid() -> Error {
    Error::invalid_input("the world", "it has no fluid; call `set_fluid` first")
}

/// # Fluids
///
/// Lists have an item for each cell of the [fluid](crate::fluid)'s grid, with x running fastest and
/// then y.
impl<F: Float> World<F> {
    /// Fills a grid with a fluid, in place of any other. Until it is given a flow, it is at rest and
    /// buoys the grains up.
    pub fn set_fluid(&mut self, fluid: Fluid) -> Result<()> {
        precompiled!(|world: &mut World<F>, fluid: Fluid| -> Result<()> {
            world.dynamics.scene.check_whole("a fluid in")?;
            let coupling = Coupling::new(fluid, &world.dynamics.scene)?;
            world.remove_fluid();
            world.dynamics.extensions.get_or_insert_with(|| coupling);
            Ok(())
        })(self, fluid)
    }

    /// Removes the fluid, if there is one.
    pub fn remove_fluid(&mut self) {
        precompiled!(|world: &mut World<F>| {
            world.dynamics.extensions.remove::<Coupling>();
            world.dynamics.scene.stale |= Stale::LOADS;
        })(self)
    }

    /// Sets the fluid's velocity between the grains, in m/s, and the gradient of its whole pressure,
    /// hydrostatic part included, in Pa/m. They hold until they are set again.
    pub fn set_fluid_flow(
        &mut self,
        velocities: &[Vector3<f64>],
        pressure_gradients: &[Vector3<f64>],
    ) -> Result<()> {
        precompiled!(|world: &mut World<F>,
                      velocities: &[Vector3<f64>],
                      gradients: &[Vector3<f64>]|
         -> Result<()> {
            let coupling = world.dynamics.extensions.get_mut::<Coupling>().ok_or_else(no_fluid)?;
            coupling.set_flow(velocities, gradients)?;
            world.dynamics.scene.stale |= Stale::LOADS;
            Ok(())
        })(self, velocities, pressure_gradients)
    }

    /// The grains on the fluid's grid, and the momentum that they have given it since this was last
    /// called.
    pub fn take_fluid_exchange(&mut self) -> Result<Exchange> {
        precompiled!(|world: &mut World<F>| -> Result<Exchange> {
            let coupling = world.dynamics.extensions.get_mut::<Coupling>().ok_or_else(no_fluid)?;
            Ok(coupling.exchange(&world.dynamics.scene))
        })(self)
    }
}
