use super::World;
use crate::material::{MaterialPair, Mixing};
use crate::precompiled::precompiled;
use crate::{Error, Float, Material, MaterialId, Property, Result};

/// # Materials
impl<F: Float> World<F> {
    /// Adds a material; a world holds up to 255. That it has what the laws need is checked when a
    /// grain or a wall first uses it, so set pair overrides before that.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialId> {
        self.dynamics.scene.materials.add(material)
    }

    /// A material of this world.
    pub fn material(&self, id: MaterialId) -> Result<&Material> {
        self.dynamics.scene.materials.get(id)
    }

    /// Replaces a material, as when friction is switched on after settling. Grains keep their mass
    /// and contacts their history.
    pub fn set_material(&mut self, id: MaterialId, material: Material) -> Result<()> {
        precompiled!(|world: &mut World<F>, id: MaterialId, material: Material| -> Result<()> {
            if world.material(id)?.is_rigid() != material.is_rigid() {
                return Err(Error::invalid_input(
                    id.to_string(),
                    "it cannot change between rigid and deformable",
                ));
            }
            world.dynamics.change_materials(|materials| materials.replace(id, material))?;
            world.note_inlets();
            Ok(())
        })(self, id, material)
    }

    /// Gives contacts between two materials their own value of a property, in place of mixing.
    pub fn set_pair(
        &mut self,
        a: MaterialId,
        b: MaterialId,
        property: Property,
        value: f64,
    ) -> Result<()> {
        precompiled!(|world: &mut World<F>,
                      a: MaterialId,
                      b: MaterialId,
                      property: Property,
                      value: f64|
         -> Result<()> { world.dynamics.set_pair([a, b], property, value) })(
            self, a, b, property, value,
        )
    }

    /// Changes how a property mixes. Elastic moduli always combine in series, as Hertz's theory
    /// requires.
    pub fn set_mixing(&mut self, property: Property, mixing: Mixing) -> Result<()> {
        precompiled!(|world: &mut World<F>, property: Property, mixing: Mixing| -> Result<()> {
            world.dynamics.change_materials(|materials| {
                materials.set_mixing(property, mixing);
                Ok(())
            })
        })(self, property, mixing)
    }

    /// Two materials as the laws see them, with mixing rules and overrides.
    pub fn material_pair(&self, a: MaterialId, b: MaterialId) -> Result<MaterialPair<'_>> {
        self.dynamics.scene.materials.pair(a, b)
    }
}
