use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::engine::body::Bodies;
use crate::error::within;
use crate::geometry::Domain;
use crate::law::short_name;
use crate::{Error, Float, MaterialId, ParticleId, Result};

/// A force between two spheres, along the line of their centres, whether they touch or not. A
/// closure from `&Pair` to the repulsion is one.
///
/// It acts between members of different clumps, and on the spheres of rough walls.
///
/// ```
/// use grainfall::World;
/// use grainfall::force::{Pair, Reach};
///
/// let gravitation = |pair: &Pair| {
///     let [first, second] = pair.masses();
///     -6.674e-11 * first * second / pair.distance().powi(2)
/// };
/// let mut world: World = World::builder().build()?;
/// world.add_pair_force(gravitation, Reach::AllPairs)?;
/// # Ok::<(), grainfall::Error>(())
/// ```
#[allow(unused_variables)]
pub trait PairForce: Send + Sync + 'static {
    /// The force that pushes the two apart, in N. An attraction is negative.
    fn repulsion(&self, pair: &Pair<'_>) -> f64;

    /// The steepest slope of the force that is likely to be met, in N/m. It limits the time step.
    /// After each edit of the world it is asked of every sphere, `touching` a copy of itself.
    fn stiffness(&self, touching: &Pair<'_>) -> f64 {
        0.0
    }

    /// Refuses bad parameters, when the force is handed to a world.
    fn validate(&self) -> Result<()> {
        Ok(())
    }

    /// The name in errors and listings.
    fn name(&self) -> &str {
        short_name(std::any::type_name::<Self>())
    }
}

impl<C: Fn(&Pair<'_>) -> f64 + Send + Sync + 'static> PairForce for C {
    #[inline(always)]
    fn repulsion(&self, pair: &Pair<'_>) -> f64 {
        self(pair)
    }

    fn name(&self) -> &str {
        "closure"
    }
}

/// The pairs that a [`PairForce`] acts on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reach {
    /// Those whose centres are nearer than this, in m, which may be at most half of any period.
    /// The force is not shifted, so it jumps there. It has a list of its own, of up to 2²⁷ pairs.
    Within(f64),
    /// Every pair, of up to 2¹⁷ spheres, at a cost that grows as the square of their number.
    /// No axis may be periodic.
    AllPairs,
}

impl Reach {
    pub(crate) fn validate(self, domain: &Domain) -> Result<()> {
        let half = 0.5 * domain.lengths().into_iter().fold(f64::INFINITY, f64::min);
        match self {
            Self::Within(cutoff) if cutoff > half => {
                let requirement = format!("at most half the shortest period, {half:?}");
                Err(Error::invalid_value("the cut-off", cutoff, requirement))
            }
            Self::Within(cutoff) => within("the cut-off", cutoff, 1e-30, 1e30).map(drop),
            Self::AllPairs if domain.is_periodic() => Err(Error::unsupported(
                "a force over all pairs with a periodic axis, whose images never end; give a cut-off",
            )),
            Self::AllPairs => Ok(()),
        }
    }
}

/// What pair forces read of one slot, in one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Site {
    pub position: Vector3<f64>,
    pub radius: f64,
    mass: f64,
    charge: f64,
    pub id: ParticleId,
    pub group: u32,
    material: MaterialId,
}

impl Site {
    #[inline]
    pub fn new<F: Float>(bodies: &Bodies<F>, slot: usize) -> Self {
        Self {
            position: bodies.center(slot),
            radius: bodies.law_radius(slot).as_f64(),
            mass: bodies.mass(slot).as_f64(),
            charge: bodies.charges.get(slot),
            id: bodies.ids[slot],
            group: bodies.groups.get(slot),
            material: bodies.materials[slot],
        }
    }
}

/// Two spheres as a [`PairForce`] sees them, in SI units, with the lower handle first. A member of
/// a clump has its shares of the clump's mass and charge.
#[derive(Clone, Copy, Debug)]
pub struct Pair<'a> {
    sites: [&'a Site; 2],
    distance: f64,
}

impl<'a> Pair<'a> {
    #[inline(always)]
    pub(super) fn new(a: &'a Site, b: &'a Site, distance: f64) -> Self {
        Self { sites: if a.id.index() < b.id.index() { [a, b] } else { [b, a] }, distance }
    }

    /// The distance between the centres, of the nearest periodic images.
    #[inline(always)]
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// Their handles.
    #[inline(always)]
    pub fn ids(&self) -> [ParticleId; 2] {
        [self.sites[0].id, self.sites[1].id]
    }

    /// Their materials.
    #[inline(always)]
    pub fn materials(&self) -> [MaterialId; 2] {
        [self.sites[0].material, self.sites[1].material]
    }

    /// Their radii.
    #[inline(always)]
    pub fn radii(&self) -> [f64; 2] {
        [self.sites[0].radius, self.sites[1].radius]
    }

    /// Their masses.
    #[inline(always)]
    pub fn masses(&self) -> [f64; 2] {
        [self.sites[0].mass, self.sites[1].mass]
    }

    /// Their electric charges.
    #[inline(always)]
    pub fn charges(&self) -> [f64; 2] {
        [self.sites[0].charge, self.sites[1].charge]
    }
}

/// Shows `read` two spheres as if half as far again as touching.
pub(crate) fn sample_pair<F: Float>(
    bodies: &Bodies<F>,
    slots: [usize; 2],
    read: impl FnOnce(&Pair<'_>) -> f64,
) -> f64 {
    let [a, b] = slots.map(|slot| Site::new(bodies, slot));
    read(&Pair::new(&a, &b, 1.5 * (a.radius + b.radius)))
}
