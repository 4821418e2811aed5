//! The restitution between two hanging grains.

use std::ops::Range;

use nalgebra::Vector3;

use super::{Specimen, Trials, steps_in};
use crate::clump::Clump;
use crate::error::positive;
use crate::packing::Random;
use crate::precompiled::precompiled;
use crate::{Error, Float, MaterialId, Result, Sphere, World};

/// The longest run, in the time that the striker takes to cover both grains' radii.
const PATIENCE: f64 = 4.0;
/// The gap between the grains' bounding spheres at the start, in radii.
const GAP: f64 = 0.01;

/// One grain swings into another that hangs at rest, centre toward centre.
///
/// The strings give no impulse during so short a blow, so only the blow is simulated, between free
/// grains. Each seed draws two sizes, shapes and orientations.
///
/// Source: Zarattini and Gabrieli, 3.2.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct DoublePendulum {
    speed: f64,
}

/// One impact of a [`DoublePendulum`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rebound {
    /// The relative speed of the centres after over that before, which is the `e` of the balance
    /// `loss = m* v² (1 - e²) / 2`. Energy that goes into spin counts as lost. It is zero if the
    /// grains stick together.
    pub restitution: f64,
    /// The angle between the struck grain's path and the striker's, in rad. It is zero for spheres.
    /// It shows a blow that leaves the pendulum's plane, but not one that only spins the grains.
    pub deflection: f64,
}

impl DoublePendulum {
    /// An impact at `speed`, in m/s. That is `√(2 g h)` for a release from the height `h`.
    pub fn new(speed: f64) -> Self {
        Self { speed }
    }

    /// Makes one impact for each seed.
    pub fn run<F: Float>(
        &self,
        specimen: &Specimen<F>,
        seeds: Range<u64>,
    ) -> Result<Trials<Rebound>> {
        precompiled!(|test: &DoublePendulum,
                      specimen: &Specimen<F>,
                      seeds: Range<u64>|
         -> Result<Trials<Rebound>> {
            Trials::run(seeds, |seed| test.run_once(specimen, seed))
        })(self, specimen, seeds)
    }

    fn run_once<F: Float>(&self, specimen: &Specimen<F>, seed: u64) -> Result<Rebound> {
        let speed = positive("the speed of the pendulum", self.speed)?;
        let (mut world, material) = specimen.bench()?;
        let (sizes, mut random) = (specimen.sizes.sample(2, seed)?, Random::new(seed, 1));
        let mut hang = |size, side, speed| {
            hang(specimen, (&mut world, material), size, side, speed, &mut random)
        };
        let reach = hang(sizes[0], -1.0, speed)? + hang(sizes[1], 1.0, 0.0)?;

        let (mut was_struck, mut is_touching) = (false, false);
        for _ in 0..steps_in(&world, "the swing", PATIENCE * reach / speed)? {
            world.step()?;
            is_touching = !world.contacts().is_empty();
            was_struck |= is_touching;
            let [(striker, _), (struck, _)] = motions(&world);
            if was_struck && !is_touching && (struck - striker).norm() > reach {
                break;
            }
        }
        if !was_struck {
            let cause = format!("with seed {seed} the grains pass without touching");
            return Err(Error::invalid_input("a double pendulum", cause));
        }
        let [(_, striker), (_, struck)] = motions(&world);
        Ok(Rebound {
            restitution: if is_touching { 0.0 } else { (struck - striker).norm() / speed },
            deflection: struck.y.hypot(struck.z).atan2(struck.x),
        })
    }
}

/// Adds a grain just to one `side` of the plane `x = 0`, and returns its bounding radius.
fn hang<F: Float>(
    specimen: &Specimen<F>,
    (world, material): (&mut World<F>, MaterialId),
    diameter: f64,
    side: f64,
    speed: f64,
    random: &mut Random,
) -> Result<f64> {
    let (at, velocity) = (|reach: f64| [side * (1.0 + GAP) * reach, 0.0, 0.0], [speed, 0.0, 0.0]);
    let Some(templates) = &specimen.templates else {
        let radius = 0.5 * diameter;
        world.insert(Sphere::new(radius, material).position(at(radius)).velocity(velocity))?;
        return Ok(radius);
    };
    let template = &templates[random.below(templates.len())];
    let scale = diameter / template.equivalent_diameter();
    let reach = scale * template.bounding_radius();
    let clump = Clump::new(template, material).scale(scale).orientation(random.rotation());
    world.insert_clump(clump.position(at(reach)).velocity(velocity))?;
    Ok(reach)
}

/// The position and the velocity of the striker, and of the struck grain.
fn motions<F: Float>(world: &World<F>) -> [(Vector3<f64>, Vector3<f64>); 2] {
    let clumps = world.clumps().map(|clump| (clump.position(), clump.velocity()));
    let spheres = world.particles().map(|sphere| (sphere.position(), sphere.velocity()));
    let mut grains = clumps.chain(spheres).map(|(x, v)| (x.map(F::as_f64), v.map(F::as_f64)));
    [(); 2].map(|()| grains.next().unwrap_or_default())
}
