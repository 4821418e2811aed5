//! The stress of a whole periodic cell.

use nalgebra::Matrix3;

use crate::engine::dynamics::{Observed, moments};
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::{Error, Float, Result};

pub(super) fn checked_volume<F: Float>(scene: &Scene<F>) -> Result<f64> {
    let refusal = || {
        Error::invalid_input(
            "the domain",
            "it has an open axis, so it is no cell; measure a region",
        )
    };
    Some(scene.cell_volume()).filter(|volume| volume.is_finite()).ok_or_else(refusal)
}

/// That of this rank's grains.
pub(crate) fn cell_stress<F: Float>(world: Observed<'_, F>) -> Result<Matrix3<f64>> {
    let volume = checked_volume(world.scene)?;
    let mut moment =
        moments::of_joints(world).0 + moments::of_members(world) + moments::of_motion(world).0;
    for contact in world.contact_map().iter() {
        let [first, second] = contact.levers();
        let offset = widen(second - first);
        moment += widen(contact.force()) * offset.transpose();
    }
    Ok(moment / volume)
}
