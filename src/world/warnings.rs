use super::World;
use crate::precompiled::precompiled;
use crate::warning::{findings, warnings};
use crate::{Float, Warning};

/// # Warnings
impl<F: Float> World<F> {
    /// What is legal and probably a mistake, in the world as it is now. Each displays as a
    /// sentence that says what to do; [`WarningKind`](crate::WarningKind) lists what is checked.
    ///
    /// Ask once the scene is built, and again after a run. Asking never changes a run, and costs
    /// about as much as reading every contact.
    ///
    /// ```
    /// use grainfall::{Material, Sphere, World};
    ///
    /// let mut world = World::<f64>::builder().build()?; // It has no rolling law.
    /// let sand = Material::new("sand").density(2600.0).young_modulus(1e7).poisson_ratio(0.3);
    /// let sand = world.add_material(sand.restitution(0.5).friction(0.5).rolling_friction(0.1))?;
    /// world.insert(Sphere::new(0.001, sand))?;
    /// let warnings = world.warnings();
    /// assert!(warnings[0].to_string().starts_with("nothing reads the rolling friction"));
    /// # Ok::<(), grainfall::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<Warning> {
        precompiled!(|world: &World<F>| -> Vec<Warning> { warnings(findings(&world.dynamics)) })(
            self,
        )
    }
}
