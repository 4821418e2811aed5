//! Loading, unloading and reloading a contact.

use super::Rig;
use super::bodies::Bodies;
use crate::error::{finite, within};
use crate::law::ContactLaw;
use crate::material::MaterialPair;
use crate::testing::subject::AnyLaw;
use crate::testing::{Leg, PathSample};
use crate::{Error, Float, Result};

const STEPS_PER_LEG: usize = 500;

/// What a [`Rig`] measured in pressing a contact to one overlap after another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LoadCycle<F> {
    /// The normal force at each of the overlaps, in N; positive pushes apart.
    pub forces: Vec<f64>,
    /// The work that the contact took on the way to each, in J; negative if it gave work back.
    pub work: Vec<f64>,
    /// The strongest pull on the whole path, in N; zero without adhesion.
    pub strongest_pull: f64,
    /// Every step, from touch; 500 for each overlap.
    pub trace: Vec<PathSample<F>>,
}

impl Rig {
    /// Moves the bodies from touch to each of these `overlaps` in turn, in m, too slowly for a
    /// dashpot to matter. A gap is negative.
    ///
    /// ```
    /// use grainfall::testing::{Rig, assert_close};
    /// use grainfall::{Material, law::normal::WaltonBraun};
    ///
    /// let rig = Rig::new(Material::new("wax").density(900.0).restitution(0.5));
    /// let law = (WaltonBraun::new(1e4), (), (), (), ());
    /// // Load, unload, and reload further.
    /// let cycle = rig.load_cycle::<f64>(&law, &[1e-5, 0.5e-5, 2e-5])?;
    /// assert_close(-cycle.work[1] / cycle.work[0], 0.25, 1e-3);
    /// assert_close(cycle.forces[2], 0.2, 1e-9);
    /// # Ok::<(), grainfall::Error>(())
    /// ```
    pub fn load_cycle<F: Float>(
        &self,
        law: &impl ContactLaw<F>,
        overlaps: &[f64],
    ) -> Result<LoadCycle<F>> {
        self.press_in_turn(law, overlaps)
    }

    fn press_in_turn<F: Float>(
        &self,
        law: &dyn AnyLaw<F>,
        overlaps: &[f64],
    ) -> Result<LoadCycle<F>> {
        if overlaps.is_empty() {
            return Err(Error::invalid_input("the list of overlaps", "it is empty"));
        }
        let bodies = Bodies::new(self, law)?;
        let radius = bodies.smaller_radius();
        let mut path = self.slow_path(&bodies, 0.01 * radius)?.steps_per_leg(STEPS_PER_LEG);
        let mut reached = 0.0;
        for &overlap in overlaps {
            let overlap = within("an overlap", overlap, -1e3 * radius, radius)?;
            path = path.then(Leg::new().press(overlap - std::mem::replace(&mut reached, overlap)));
        }
        let trace =
            path.drive_any(law, &MaterialPair::new(&self.materials[0], &self.materials[1]))?;
        let (mut forces, mut work) = (vec![0.0; overlaps.len()], vec![0.0; overlaps.len()]);
        let (mut last, mut strongest_pull) = ([0.0; 2], 0.0_f64);
        for sample in &trace {
            let force = finite("the law's normal force", sample.response.normal_force().as_f64())?;
            let overlap = sample.contact.overlap().as_f64();
            work[sample.leg] += 0.5 * (force + last[0]) * (overlap - last[1]);
            (forces[sample.leg], last) = (force, [force, overlap]);
            strongest_pull = strongest_pull.max(-force);
        }
        Ok(LoadCycle { forces, work, strongest_pull, trace })
    }
}
