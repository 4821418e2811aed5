//! Seeded runs of every kind of edit. After each batch, a checkpoint taken in mid-edit must go on
//! with the same bits, and the contacts must be those that a search of all pairs finds.

use std::collections::BTreeSet;

use grainfall::bond::ParallelBond;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::force::Damping;
use grainfall::geometry::Ball;
use grainfall::prelude::*;
use grainfall::thermal::{Bar, Heat};
use grainfall::wear::Archard;
use grainfall::{Checkpoint, Counterpart, Result};
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::scenes::*;

const SPACING: f64 = 1.99 * RADIUS;
const KINDS_OF_EDIT: usize = 27;

/// A lattice that is periodic along x and stands on a floor, with y up.
#[derive(Clone, Copy)]
struct Bed {
    cells: [usize; 3],
    dimensions: Dimensions,
}

impl Bed {
    fn period(self) -> f64 {
        self.cells[0] as f64 * SPACING
    }

    fn empty<F: Float>(self) -> Result<World<F>> {
        let builder = World::builder().dimensions(self.dimensions).gravity([1.0, -9.81, 0.0]);
        builder.periodic(Axis::X, 0.0, self.period()).build()
    }
}

fn solid() -> Material {
    let soft = rubber().young_modulus(1e6).with(Property::SPECIFIC_HEAT, 800.0);
    soft.with(Property::THERMAL_CONDUCTIVITY, 3.0)
}

struct Editor<F: Float> {
    world: World<F>,
    bed: Bed,
    random: Pcg64,
    materials: Vec<MaterialId>,
    /// The contact law may leave these pairs alone although they overlap.
    ever_bonded: BTreeSet<[ParticleId; 2]>,
    /// The height above which nothing has been put yet.
    top: f64,
}

impl<F: Float> Editor<F> {
    fn new(bed: Bed, seed: u64) -> Result<Self> {
        let (mut world, mut random) = (bed.empty()?, Pcg64::seed_from_u64(seed));
        let materials =
            vec![world.add_material(solid())?, world.add_material(solid().friction(0.2))?];
        world.add_wall(Wall::new(Plane::new([0.0; 3], [0.0, 1.0, 0.0])?))?;
        let [across, up, deep] = bed.cells;
        for k in 0..across * up * deep {
            let cell = Vector3::new(k % across, k / across % up, k / across / up).map(|i| i as f64);
            let grain = Sphere::new(RADIUS, materials[random.random_range(0..2)]);
            let velocity = [random.random_range(-0.5..0.5), random.random_range(-0.2..0.2), 0.0];
            world
                .insert(grain.position((cell + Vector3::y() * 0.5) * SPACING).velocity(velocity))?;
        }
        let top = (up + 10) as f64 * SPACING;
        Ok(Self { world, bed, random, materials, ever_bonded: BTreeSet::new(), top })
    }

    /// Returns whether the world had something for this `kind` of edit to work on.
    fn edit(&mut self, kind: usize) -> Result<bool> {
        let Self { world, bed, random, materials, ever_bonded, top } = self;
        let members: BTreeSet<_> = world.walls().flat_map(|wall| wall.particles()).collect();
        let free =
            world.particles().filter(|it| it.clump().is_none() && !members.contains(&it.id()));
        let (grain, center) = free.choose(random).map(|it| (it.id(), wide(it.position()))).unwrap();
        let wall = world.walls().map(|wall| wall.id()).choose(random);
        let clump = world.clumps().map(|clump| clump.id()).choose(random);
        let bond = world.bonds().map(|bond| [bond.first(), bond.second()]).choose(random);
        let (material, share) =
            (materials[random.random_range(0..materials.len())], random.random::<f64>());
        *top += 6.0 * RADIUS;
        let spot = Vector3::new(share * bed.period(), *top, 0.0);
        let (sphere, along) = (Sphere::new(RADIUS, material).position(spot), Vector3::x() * share);
        match (kind, wall, clump, bond) {
            (0, ..) => drop(world.insert(sphere)?),
            (1, ..) => world.remove(grain)?,
            (2, ..) => world.particle_mut(grain)?.set_position(spot.map(F::of))?,
            (3, ..) => {
                let image = center + Vector3::x() * bed.period() * (6.0 * share - 3.0).round();
                world.particle_mut(grain)?.set_position(image.map(F::of))?;
            }
            (4, ..) => world.particle_mut(grain)?.set_velocity(along.map(F::of))?,
            (5, ..) => world.particle_mut(grain)?.set_applied_force(along.map(F::of))?,
            (6, ..) => {
                world.particle_mut(grain)?.set_locks(Locks::from_bits_truncate(random.random()))
            }
            (7, ..) => {
                let pair =
                    ClumpTemplate::new(&[0.0, RADIUS].map(|x| Ball::new([x, 0.0, 0.0], RADIUS)))?;
                world.insert_clump(Clump::new(&pair, material).position(spot).velocity(along))?;
            }
            (8, _, Some(clump), _) => world.remove_clump(clump)?,
            (9, _, Some(clump), _) => world.clump_mut(clump)?.set_position(spot.map(F::of))?,
            (10, _, Some(clump), _) => {
                world.clump_mut(clump)?.set_spin([0.0, 0.0, share].map(F::of))?
            }
            (11, ..) => materials.push(world.add_material(solid())?),
            (12, ..) => world.set_material(material, solid().young_modulus(1e6 * (0.5 + share)))?,
            (13, ..) => world.set_pair(material, materials[0], Property::FRICTION, share)?,
            (14, ..) => {
                world.add_wall(Wall::rough([sphere]))?;
                world.insert(sphere.position(spot + Vector3::y() * SPACING))?;
            }
            (15, Some(wall), ..) => world.remove_wall(wall)?,
            (16, Some(wall), ..) => {
                let lift = Isometry3::translation(0.0, 0.04 * RADIUS * (share - 0.5), 0.0);
                let pose = lift * world.wall(wall)?.pose();
                world.wall_mut(wall)?.set_pose(pose)?;
            }
            (17, Some(wall), ..) => world.wall_mut(wall)?.set_velocity(along)?,
            (18, ..) => {
                for other in world.neighbors(center, 1.1 * RADIUS)? {
                    if other != grain && world.bond(grain, other).is_none() {
                        world.add_bond(
                            grain,
                            other,
                            &ParallelBond::new(1e6).strengths(3e3, 3e3),
                        )?;
                        ever_bonded.insert([grain.min(other), grain.max(other)]);
                    }
                }
            }
            (19, _, _, Some([first, second])) => world.remove_bond(first, second)?,
            (20, ..) => {
                let heat = Heat::new().friction_share(share.round()).conduction(Bar::new());
                world.set_heat(heat.interval(random.random_range(1..5)))?;
            }
            (21, Some(wall), ..) => world.hold_temperature(wall, 500.0)?,
            (22, ..) => world.set_wear(grain, Archard::new(1e3, 1e3))?,
            (23, Some(wall), ..) => world.set_wear(wall, Archard::new(1.0, 1e3))?,
            (24, ..) => world.start_ledger(),
            (25, ..) => world.start_contact_events(),
            (26, ..) => world.set_damping(Damping::new().non_viscous(0.3 * share.round(), 0.0))?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn run_beside_a_restart(&mut self) -> Result<()> {
        let (mut bytes, mut restarted) = (Vec::new(), self.bed.empty::<F>()?);
        self.world.write_checkpoint(&mut bytes)?;
        restarted.restore(Checkpoint::read(&bytes[..])?)?;
        let steps = self.random.random_range(1..12);
        self.world.run_steps(steps).and(restarted.run_steps(steps))?;
        assert!(fingerprint(&self.world) == fingerprint(&restarted), "the restart differs");
        Ok(())
    }

    fn compare_contacts_with_all_pairs(&self) -> Result<()> {
        let mut world = self.world.clone();
        world.refresh()?;
        let members: BTreeSet<_> = world.walls().flat_map(|wall| wall.particles()).collect();
        let mut spheres: Vec<_> =
            world.particles().map(|it| (it.id(), wide(it.position()), it.clump())).collect();
        let gap = |a, b| world.domain().separation::<f64>(a, b).norm() - 2.0 * RADIUS;
        let (contacts, rounding) =
            (world.contacts(), 4.0 * epsilon::<F>() * self.top.max(self.bed.period()));
        spheres.sort_by(|a, b| a.1.y.total_cmp(&b.1.y));
        for (place, &(first, here, clump)) in spheres.iter().enumerate() {
            let level = spheres[place + 1..].iter().take_while(|it| it.1.y < here.y + 2.0 * RADIUS);
            for &(second, _, other_clump) in level.filter(|it| gap(here, it.1) < -rounding) {
                let is_exempt = clump.is_some() && clump == other_clump
                    || members.contains(&first) && members.contains(&second)
                    || self.ever_bonded.contains(&[first.min(second), first.max(second)]);
                assert!(
                    is_exempt || contacts.get(first, second).is_some(),
                    "{first} misses {second}"
                );
            }
        }
        let center = |id| world.particle(id).map(|it| wide(it.position()));
        let mut seen = BTreeSet::new();
        for contact in contacts.iter() {
            if let Counterpart::Particle(second) = contact.second() {
                assert!(gap(center(contact.first())?, center(second)?) < rounding, "{contact:?}");
                assert!(seen.insert([contact.first(), second]), "{contact:?} is there twice");
            }
        }
        Ok(())
    }
}

fn fingerprint<F: Float>(world: &World<F>) -> Vec<u64> {
    let counts = [world.contact_events().len(), world.worn_out().len(), world.bond_count()];
    let imbalance = world.ledger().map_or(0.0, |ledger| ledger.imbalance());
    let mut values = vec![world.time(), imbalance, world.heat_balance().total()];
    values.extend(counts.map(|count| count as f64));
    values.extend(world.particles().map(|grain| grain.temperature().as_f64()));
    for wall in world.walls() {
        values.extend(wall.force().iter().chain([&world.worn_volume(wall.id()).unwrap()]));
    }
    values.into_iter().map(f64::to_bits).chain(bits(world)).collect()
}

fn edit_at_random<F: Float>(bed: Bed, seeds: u64, batches: usize) -> Result<()> {
    let mut kinds_made = BTreeSet::new();
    for seed in 0..seeds {
        let mut editor = Editor::<F>::new(bed, seed)?;
        for batch in 0..batches {
            for _ in 0..editor.random.random_range(0..8) {
                let kind = editor.random.random_range(0..KINDS_OF_EDIT);
                println!("seed {seed}, batch {batch}: edit {kind}");
                kinds_made.extend(editor.edit(kind)?.then_some(kind));
            }
            editor.run_beside_a_restart()?;
            editor.compare_contacts_with_all_pairs()?;
        }
    }
    assert!(kinds_made.len() > KINDS_OF_EDIT * 3 / 4, "only {kinds_made:?} were made");
    Ok(())
}

fn in_one_block<F: Float>() {
    edit_at_random::<F>(Bed { cells: [7, 6, 7], dimensions: Dimensions::Three }, 3, 20).unwrap();
}

/// Two blocks hold one grain fewer, so edits can change the count of blocks.
fn in_several_blocks<F: Float>() {
    edit_at_random::<F>(Bed { cells: [17, 241, 1], dimensions: Dimensions::Three }, 1, 20).unwrap();
}

fn in_the_plane<F: Float>() {
    let dimensions = Dimensions::Discs { thickness: RADIUS };
    edit_at_random::<F>(Bed { cells: [20, 15, 1], dimensions }, 3, 20).unwrap();
}

crate::in_both_precisions!(in_one_block, in_several_blocks, in_the_plane);
