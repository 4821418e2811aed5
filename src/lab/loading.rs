//! What the oedometer and the triaxial cell share.

use super::Bauer;
use crate::force::Damping;
use crate::{Error, Float, MaterialId, Property, Result, World};

/// A specimen is static when its unbalanced force ratio, and the relative error in each stress that
/// is held, are below this.
const TOLERANCE: f64 = 1e-3;
/// The steps between tests of that, and the most tests.
const WAIT: (u64, u64) = (250, 20_000);
const DAMPING: f64 = 0.3;

/// The state of a specimen under load. Stresses are those on the walls, in Pa. Compression is
/// positive, and strains count from the first reading.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The mean normal stress on the two ends.
    pub axial_stress: f64,
    /// The mean normal stress on the sides.
    pub lateral_stress: f64,
    /// The loss of height over the first height.
    pub axial_strain: f64,
    /// The loss of volume over the first volume; negative once the specimen has dilated.
    pub volumetric_strain: f64,
    /// The volume of the voids, those at the walls included, over that of the grains.
    pub void_ratio: f64,
    /// The mean overlap of a contact, in diameters of a grain of mean volume.
    pub overlap: f64,
}

impl Reading {
    /// The mean stress `p = (σ_axial + 2 σ_lateral) / 3`, in Pa.
    pub fn pressure(&self) -> f64 {
        (self.axial_stress + 2.0 * self.lateral_stress) / 3.0
    }

    /// The mobilised angle of friction, in rad: `sin φ = (σ_axial - σ_lateral) / (σ_axial + σ_lateral)`.
    pub fn friction_angle(&self) -> f64 {
        let (axial, lateral) = (self.axial_stress, self.lateral_stress);
        (axial - lateral).atan2(2.0 * (axial * lateral).abs().sqrt())
    }
}

/// The record of an [`Oedometer`](super::Oedometer) or a [`Triaxial`](super::Triaxial) test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loading<F: Float = f64> {
    /// The readings in order.
    pub readings: Vec<Reading>,
    /// The specimen and its walls at the end, to draw or to measure further.
    pub world: World<F>,
}

impl<F: Float> Loading<F> {
    /// Bauer's law, fitted to the first loading: the readings at a higher pressure than any before.
    pub fn bauer(&self) -> Result<Bauer> {
        let mut highest = 0.0;
        let is_first = |reading: &&Reading| {
            let is_higher = reading.pressure() > highest;
            highest = reading.pressure().max(highest);
            is_higher
        };
        Bauer::fit(self.readings.iter().filter(is_first).map(|it| (it.pressure(), it.void_ratio)))
    }

    /// The greatest [`Reading::friction_angle`], in rad.
    pub fn peak_friction_angle(&self) -> f64 {
        self.readings.iter().map(Reading::friction_angle).fold(0.0, f64::max)
    }
}

/// The size of a specimen, and the axial and lateral stresses on it.
#[derive(Clone, Copy)]
pub(super) struct Gauges {
    pub height: f64,
    pub volume: f64,
    pub stresses: [f64; 2],
}

/// Turns gauges into readings.
pub(super) struct Recorder {
    pub first: Gauges,
    pub density: f64,
    pub diameter: f64,
}

impl Recorder {
    pub fn read<F: Float>(&self, world: &World<F>, now: Gauges) -> Reading {
        let contacts = world.contacts();
        let overlaps: f64 = contacts.iter().map(|contact| contact.overlap().as_f64()).sum();
        Reading {
            axial_stress: now.stresses[0],
            lateral_stress: now.stresses[1],
            axial_strain: 1.0 - now.height / self.first.height,
            volumetric_strain: 1.0 - now.volume / self.first.volume,
            void_ratio: now.volume * self.density / world.total_mass() - 1.0,
            overlap: overlaps / (contacts.len().max(1) as f64 * self.diameter),
        }
    }
}

/// Switches on the damping of a slow test, and [equilibrates](equilibrate) with the grains'
/// friction set to `friction`, if one is given.
pub(super) fn compact<F: Float>(
    (world, grains): (&mut World<F>, MaterialId),
    friction: Option<f64>,
    error: impl Fn(&World<F>) -> Result<f64>,
) -> Result<()> {
    if world.damping() == Damping::new() {
        world.set_damping(Damping::new().non_viscous(DAMPING, DAMPING))?;
    }
    if let Some(friction) = friction {
        let own = world.material(grains)?.clone();
        let slippery = own.clone().friction(friction).with(Property::KINETIC_FRICTION, friction);
        world.set_material(grains, slippery)?;
        equilibrate(world, &error)?;
        world.set_material(grains, own)?;
    }
    equilibrate(world, error)
}

/// Runs until the specimen is static. `error` gives the worst relative error of the servos.
pub(super) fn equilibrate<F: Float>(
    world: &mut World<F>,
    error: impl Fn(&World<F>) -> Result<f64>,
) -> Result<()> {
    for _ in 0..WAIT.1 {
        world.run_steps(WAIT.0)?;
        if error(world)? < TOLERANCE && world.unbalanced_force_ratio() < TOLERANCE {
            return Ok(());
        }
    }
    let cause = format!(
        "it is not static after {} steps: its stress is off by {:.1e} and its unbalanced force \
         ratio is {:.1e}; the stress may be too low for grains so stiff",
        WAIT.0 * WAIT.1,
        error(world)?,
        world.unbalanced_force_ratio(),
    );
    Err(Error::invalid_input("the specimen", cause))
}

/// Refuses a specimen with no room left for its grains.
pub(super) fn check_voids<F: Float>(world: &World<F>, density: f64, volume: f64) -> Result<()> {
    if volume * density > world.total_mass() {
        return Ok(());
    }
    let cause = "it has no voids left; the stress is too high for grains so soft";
    Err(Error::invalid_input("the specimen", cause))
}
