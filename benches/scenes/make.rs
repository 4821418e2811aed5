//! The scenes before they settle: loose lattices, disturbed at random.

use grainfall::Vector3;
use grainfall::io::ParticleRecord;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::Scene;

/// Grains of `radius` ± `spread` of it, at speeds of up to `speed` along each axis.
pub fn lattice(
    counts: [u32; 3],
    spacing: f64,
    (radius, spread): (f64, f64),
    speed: f64,
) -> Vec<ParticleRecord> {
    let mut random = Pcg64::seed_from_u64(7);
    let mut any = || random.random_range(-1.0..1.0);
    let [along_x, along_y, along_z] = counts;
    let grain = |index: u32| {
        let cell =
            Vector3::new(index % along_x, index / along_x % along_y, index / (along_x * along_y));
        let position = cell.cast::<f64>().add_scalar(0.5) * spacing;
        let mut grain =
            ParticleRecord::new(u64::from(index) + 1, position, radius * (1.0 + spread * any()));
        grain.velocity = Vector3::new(any(), any(), any()) * speed;
        grain
    };
    (0..along_x * along_y * along_z).map(grain).collect()
}

/// A dense bed of 2 mm grains.
pub fn chute() -> Scene {
    let grains = lattice([10, 10, 40], 2.2e-3, (1e-3, 0.1), 0.1);
    Scene {
        grains,
        size: Vector3::new(0.022, 0.022, 0.2),
        floor: true,
        time_step: 1e-5,
        skin: 3e-4,
    }
}

/// Three layers of those grains, a third of which touch the floor.
pub fn shallow() -> Scene {
    let grains = lattice([24, 24, 4], 2.2e-3, (1e-3, 0.1), 0.1);
    Scene { grains, size: Vector3::new(0.0528, 0.0528, 0.05), ..chute() }
}

/// A solid fraction of 0.1.
pub fn gas() -> Scene {
    let grains = lattice([32; 3], 3.473e-3, (1e-3, 0.0), 0.7);
    Scene {
        grains,
        size: Vector3::repeat(32.0 * 3.473e-3),
        floor: false,
        time_step: 1e-5,
        skin: 8e-4,
    }
}

/// A dense bed of 1 mm and 10 mm grains.
pub fn graded() -> Scene {
    let size = Vector3::new(0.0209, 0.0209, 0.1);
    let large = |index: u32| {
        let (layer, across) = (index / 2, f64::from(index % 2));
        let along = f64::from((index + layer) % 2);
        let center =
            [0.0052 + 0.0105 * across, 0.0052 + 0.0105 * along, 0.006 + 0.009 * f64::from(layer)];
        ParticleRecord::new(0, center, 5e-3)
    };
    let mut grains: Vec<_> = (0..8).map(large).collect();
    let mut fines = lattice([19, 19, 34], 1.1e-3, (5e-4, 0.1), 0.1);
    fines.retain(|fine| {
        grains
            .iter()
            .all(|large| (large.position - fine.position).norm() > large.radius + fine.radius)
    });
    grains.extend(fines);
    grains.iter_mut().zip(1..).for_each(|(grain, id)| grain.id = id);
    Scene { grains, size, floor: true, time_step: 5e-6, skin: 1.5e-4 }
}
