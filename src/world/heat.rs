use super::{Particle, WallView, World};
use crate::engine::scene::Stale;
use crate::error::{finite, kelvin};
use crate::precompiled::precompiled;
use crate::thermal::{Heat, HeatBalance, PENDING, SOURCE, Thermal, spec};
use crate::{Counterpart, Float, ParticleId, Result};

/// # Heat
///
/// Temperatures are in K, and are 293.15 until set. Laws read them whether or not the world has
/// heat. A clump has one temperature, which any of its members stands for.
impl<F: Float> World<F> {
    /// Makes and moves heat in these ways from now on, in place of any before.
    pub fn set_heat(&mut self, heat: Heat) -> Result<()> {
        precompiled!(|world: &mut World<F>, heat: Heat| -> Result<()> {
            heat.validate()?;
            heat.check_materials(&world.dynamics.scene)?;
            let thermal = world.dynamics.extensions.get_or_insert_with(Thermal::default);
            (thermal.data.settings, thermal.conduction) = (Some(heat.settings), heat.conduction);
            world.dynamics.scene.stale |= Stale::LOADS | Stale::SURVEY;
            Ok(())
        })(self, heat)
    }

    /// Sets the temperature of a grain, a clump or one of a wall's spheres. One that is held stays
    /// held, at the new value.
    pub fn set_temperature(&mut self, id: ParticleId, temperature: f64) -> Result<()> {
        let temperature = kelvin("a grain's temperature", temperature)?;
        self.spheres_of(id.into())?
            .into_iter()
            .try_for_each(|id| self.write_temperature(id, temperature))
    }

    /// Keeps a grain, a clump, or a wall with its spheres, at a temperature, whatever heat that
    /// takes. A wall conducts only while it is held.
    pub fn hold_temperature(
        &mut self,
        body: impl Into<Counterpart>,
        temperature: f64,
    ) -> Result<()> {
        self.hold(body.into(), temperature)
    }

    fn hold(&mut self, body: Counterpart, temperature: f64) -> Result<()> {
        precompiled!(|world: &mut World<F>, body: Counterpart, temperature: f64| -> Result<()> {
            let narrowed = kelvin("a held temperature", temperature)?;
            let spheres = world.spheres_of(body)?;
            if let Counterpart::Wall(id) = body {
                world.dynamics.scene.walls.get_mut(id)?.temperature = temperature;
            }
            let thermal = world.dynamics.extensions.get_or_insert_with(Thermal::default);
            thermal.data.held.extend(spheres.iter().map(|&id| id.into()).chain([body]));
            world.dynamics.scene.stale |= Stale::LOADS | Stale::SURVEY;
            spheres.into_iter().try_for_each(|id| world.write_temperature(id, narrowed))
        })(self, body, temperature)
    }

    /// Ends [`hold_temperature`](Self::hold_temperature): spheres follow their heat again, and a
    /// wall's surface is insulated.
    pub fn release_temperature(&mut self, body: impl Into<Counterpart>) -> Result<()> {
        let body = body.into();
        let spheres = self.spheres_of(body)?;
        if let Some(thermal) = self.dynamics.extensions.get_mut::<Thermal>() {
            for body in spheres.into_iter().map(Counterpart::from).chain([body]) {
                thermal.release(body);
            }
        }
        Ok(())
    }

    /// Makes heat in a grain or a clump at this `power`, in W, until it is set again. A negative
    /// one takes heat away. A world without heat gets [`Heat::new`].
    pub fn set_heat_source(&mut self, id: ParticleId, power: f64) -> Result<()> {
        precompiled!(|world: &mut World<F>, id: ParticleId, power: f64| -> Result<()> {
            let (power, spheres) =
                (finite("a source of heat", power)?, world.spheres_of(id.into())?);
            if world.dynamics.extensions.get::<Thermal>().and_then(Thermal::heat).is_none() {
                world.set_heat(Heat::new())?;
            }
            let bodies = &mut world.dynamics.scene.bodies;
            let slot = bodies.slot(spheres[0])?;
            bodies.values.enable_numbers(&spec(SOURCE), bodies.balls.len())[slot] = power;
            Ok(())
        })(self, id, power)
    }

    /// The power of the source in a grain or a clump, in W.
    pub fn heat_source(&self, id: ParticleId) -> Result<f64> {
        let bodies = &self.dynamics.scene.bodies;
        let slot = bodies.slot(self.spheres_of(id.into())?[0])?;
        Ok(bodies.values.numbers(SOURCE.1).get(slot).copied().unwrap_or(0.0))
    }

    /// `Σ m c T` over all spheres, with the heat that waits for the next thermal step, in J.
    pub fn thermal_energy(&self) -> Result<f64> {
        precompiled!(|world: &World<F>| -> Result<f64> { Thermal::energy(&world.dynamics.scene) })(
            self,
        )
    }

    /// Where the grains' heat came from.
    pub fn heat_balance(&self) -> HeatBalance {
        self.dynamics
            .extensions
            .get::<Thermal>()
            .map(|thermal| thermal.data.balance)
            .unwrap_or_default()
    }

    /// The stability limit of a thermal step, `min(m c / Σ G)` over the grains, in s. It holds for
    /// the contacts of the last step or [`refresh`](Self::refresh), and is infinite without heat.
    pub fn critical_thermal_step(&self) -> Result<f64> {
        precompiled!(|world: &World<F>| -> Result<f64> {
            let Some(thermal) = world.dynamics.extensions.get::<Thermal>() else {
                return Ok(f64::INFINITY);
            };
            thermal.stability_limit(&world.dynamics.scene, &world.contacts())
        })(self)
    }

    /// The spheres that share a body's temperature, or a clump's values.
    pub(super) fn spheres_of(&self, body: Counterpart) -> Result<Vec<ParticleId>> {
        Ok(match body {
            Counterpart::Wall(id) => self.wall(id)?.particles().collect(),
            Counterpart::Particle(id) => match self.particle(id)?.clump() {
                Some(clump) => self.clump(clump)?.members().to_vec(),
                None => vec![id],
            },
        })
    }

    pub(super) fn write_temperature(&mut self, id: ParticleId, temperature: F) -> Result<()> {
        let scene = &mut self.dynamics.scene;
        let slot = scene.bodies.slot(id)?;
        scene.bodies.temperatures.enable(scene.bodies.balls.len())[slot] = temperature;
        scene.stale |= Stale::LOADS | Stale::SURVEY;
        scene.bodies.values.find_mut(PENDING.1).into_iter().for_each(|it| it.set(slot, [0.0; 3]));
        Ok(())
    }
}

impl<F: Float> Particle<'_, F> {
    /// Its temperature as of the last thermal step, in K.
    pub fn temperature(&self) -> F {
        self.scene.bodies.temperatures.get(self.slot)
    }
}

impl WallView<'_> {
    /// The temperature of its surface, in K.
    pub fn temperature(&self) -> f64 {
        self.wall.temperature
    }
}
