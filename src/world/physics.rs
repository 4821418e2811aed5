use super::World;
use crate::engine::dynamics::Change;
use crate::physics::{ContactPhysics, GrainUpdate, Physics, PhysicsId, Piece};
use crate::precompiled::precompiled;
use crate::{Error, Float, Result};

/// # Physics of your own
///
/// See [`physics`](crate::physics). In a step, all contact physics comes first, and then the
/// updates in the order of their handles. A material that either refuses is an error here or, if
/// its first grain comes later, at the next step.
impl<F: Float> World<F> {
    /// Runs `physics` at every contact from now on.
    pub fn add_contact_physics(&mut self, physics: impl ContactPhysics<F>) -> Result<PhysicsId> {
        self.add_piece(Piece::contact(physics))
    }

    /// Runs `update` on every grain from now on.
    pub fn add_grain_update(&mut self, update: impl GrainUpdate) -> Result<PhysicsId> {
        self.add_piece(Piece::update(update))
    }

    /// Stops a piece of physics. The values stay as they are.
    pub fn remove_physics(&mut self, id: PhysicsId) -> Result<()> {
        precompiled!(|world: &mut World<F>, id: PhysicsId| -> Result<()> {
            let physics = world.dynamics.extensions.get_mut::<Physics<F>>();
            physics.ok_or_else(|| Error::stale(id))?.pieces.remove(id)?;
            world.dynamics.note(Change::Physics);
            Ok(())
        })(self, id)
    }

    /// The handle and the name of each contact physics and grain update.
    pub fn physics(&self) -> impl Iterator<Item = (PhysicsId, &str)> + Clone {
        let all = self.dynamics.extensions.get::<Physics<F>>().into_iter();
        all.flat_map(|all| all.pieces.iter()).map(|(id, piece)| (id, piece.name()))
    }

    pub(crate) fn add_piece(&mut self, piece: Piece<F>) -> Result<PhysicsId> {
        precompiled!(|world: &mut World<F>, piece: Piece<F>| -> Result<PhysicsId> {
            let dynamics = &mut world.dynamics;
            let piece = piece.bind(&dynamics.scene.materials, &dynamics.material_pairs())?;
            dynamics.scene.bodies.store_values(piece.demands().values.iter())?;
            dynamics.note(Change::Physics);
            Ok(dynamics.extensions.get_or_insert_with(Physics::default).pieces.insert(piece))
        })(self, piece)
    }
}
