use grainfall::distributed::Distributed;
use grainfall::integrator::{Leapfrog, SymplecticEuler};
use grainfall::law::adhesion::CapillaryBridge;
use grainfall::law::rolling::ElasticPlastic;
use grainfall::law::{Contact, NormalLoad, TangentialModel};
use grainfall::material::MaterialPair;
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Locks, Result, Sphere, Vector3, Wall, World};

use crate::agreement::*;
use crate::launch::Ranks;
use crate::scenes::*;

on_ranks!(
    friction_crosses_borders_and_seams,
    a_users_law_keeps_its_state,
    sizes_materials_and_reaches_differ_between_ranks,
    other_schemes_and_a_plane_agree,
    a_rank_may_be_empty,
    threads_within_a_rank_change_no_bit,
    inner_blocks_run_while_ghosts_are_under_way,
    a_long_run_keeps_every_grain_and_its_balance,
);

const CELLS: [usize; 3] = [8, 7, 6];

fn friction_crosses_borders_and_seams(ranks: &Ranks) -> Result<()> {
    let whole = packed(space(CELLS).rolling(ElasticPlastic::new()).build(), CELLS)?;
    let (world, whole) = run_both(whole, ranks, 400)?;
    assert_crosses(&world, &whole, touching(&whole))?;

    let single = packed(space::<f32>(CELLS).build(), CELLS)?;
    let (mut world, mut whole) = (Distributed::new(single.clone(), ranks)?, single);
    world.run_steps(100).and(whole.run_steps(100))?;
    // Round-off in f32, at positions of 16 radii, is 2e-6 radii a step.
    assert!(gap(world.local(), &whole)? < 100.0 * 2e-6);
    Ok(())
}

/// A drag that stiffens with the age of the contact.
#[derive(Clone)]
struct Ageing;

impl TangentialModel<f64> for Ageing {
    type Params = ();
    type State = f64;

    fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
        Ok(())
    }

    fn force(
        &self,
        _: &(),
        age: &mut f64,
        contact: &Contact<f64>,
        _: &NormalLoad<f64>,
    ) -> Vector3<f64> {
        *age += contact.elapsed();
        contact.slip_velocity() * (-20.0 * *age)
    }
}

fn a_users_law_keeps_its_state(ranks: &Ranks) -> Result<()> {
    let mut whole = packed(space(CELLS).tangential(Ageing).build(), CELLS)?;
    // History from before the world is spread must survive too.
    whole.run_steps(30)?;
    let (world, whole) = run_both(whole, ranks, 200)?;
    let (twins, mut lifelong) = (whole.contacts(), 0.0);
    for contact in world.local().contacts().iter() {
        let age = contact.tangential_state::<Ageing>().unwrap();
        let twin = twins.get(contact.first(), contact.second()).unwrap();
        assert_eq!(Some(age), twin.tangential_state::<Ageing>());
        lifelong += f64::from(age > 0.999 * whole.time());
    }
    assert!(world.sum([lifelong])?[0] > 50.0);
    assert_crosses(&world, &whole, touching(&whole))
}

/// The time step and the reach follow from grains that only some ranks have.
fn sizes_materials_and_reaches_differ_between_ranks(ranks: &Ranks) -> Result<()> {
    let builder = World::builder().adhesion(CapillaryBridge::new(0.07, 1e-9)).threads(1);
    let (mut whole, soft) = with_rubber(builder.build())?;
    let hard = whole.add_material(rubber().young_modulus(4e7))?;
    for site in sites([10, 4, 4], Vector3::zeros()) {
        let sphere = site.sphere(if site.cell[0] == 0 { hard } else { soft });
        whole.insert(if site.cell == [4, 1, 1] { sphere.locks(Locks::ALL) } else { sphere })?;
    }
    let boulder = Sphere::new(5.0 * RADIUS, soft).position([0.1, 0.04, 0.132]);
    whole.insert(boulder.velocity([0.3, 0.0, -1.0]))?;
    let (world, whole) = run_both(whole, ranks, 400)?;
    assert_eq!(world.local().time_step()?, whole.time_step()?);
    assert!(whole.contacts().iter().any(|contact| contact.overlap() < 0.0));
    Ok(())
}

fn other_schemes_and_a_plane_agree(ranks: &Ranks) -> Result<()> {
    let cells = [5, 5, 4];
    run_both(packed(space(cells).integrator(Leapfrog::new()).build(), cells)?, ranks, 100)?;
    let builder = space([12, 12, 0]).integrator(SymplecticEuler::new()).track_orientation();
    let (mut whole, material) =
        with_rubber(builder.dimensions(Dimensions::Discs { thickness: 0.01 }).build())?;
    let flat = |vector: Vector3<f64>| vector.xy().push(0.0);
    for site in sites([12, 12, 1], WIND) {
        let disc = Sphere::new(site.radius, material).position(flat(site.position));
        whole.insert(disc.velocity(flat(site.velocity)))?;
    }
    let (world, whole) = run_both(whole, ranks, 200)?;
    for disc in world.local().particles() {
        let twin = whole.particle(disc.id())?.orientation().unwrap();
        assert!((disc.orientation().unwrap().coords - twin.coords).norm() < TOLERANCE);
    }
    assert_crosses(&world, &whole, touching(&whole))
}

fn a_rank_may_be_empty(ranks: &Ranks) -> Result<()> {
    let (mut whole, material) = with_rubber(space([0; 3]).build())?;
    run_both(whole.clone(), ranks, 3)?;
    for side in [-1.0, 1.0] {
        let sphere =
            Sphere::new(RADIUS, material).position([side * 1.3 * RADIUS, side * 0.004, 0.0]);
        whole.insert(sphere.velocity([-side, 0.0, 0.0]))?;
    }
    let (world, whole) = run_both(whole, ranks, 150)?;
    assert!(whole.particles().all(|grain| grain.spin().norm() > 1.0));
    let empty = world.sum([f64::from(world.local().particle_count() == 0)])?[0];
    assert_eq!(empty as usize, world.ranks().saturating_sub(2));
    Ok(())
}

fn threads_within_a_rank_change_no_bit(ranks: &Ranks) -> Result<()> {
    let cells = [24, 20, 20];
    let run = |threads| {
        let mut world =
            Distributed::new(packed(space::<f64>(cells).threads(threads).build(), cells)?, ranks)?;
        world.run_steps(16).and(Ok(world))
    };
    let (one, two) = (run(1)?, run(2)?);
    assert!(two.local().balls().0.len() > 2048, "a world of one block stays on one thread");
    assert!(two.traffic().rebuilds > 1);
    assert_eq!(gap(two.local(), one.local())?, 0.0);
    let mut whole = packed(space(cells).build(), cells)?;
    whole.run_steps(16)?;
    assert_agrees(&two, &whole)
}

/// A long bed, so that the middle of each rank's part is far from its borders.
fn inner_blocks_run_while_ghosts_are_under_way(ranks: &Ranks) -> Result<()> {
    let builder = space([1200, 4, 0]).skin(0.25 * RADIUS).gravity([0.0, 0.0, -9.81]);
    let mut whole = packed(builder.build(), [1200, 4, 4])?;
    whole.add_wall(Wall::new(Plane::floor()))?;
    let (world, _) = run_both(whole, ranks, 150)?;
    let traffic = world.traffic();
    assert!(traffic.overlapped_blocks >= 40 && traffic.rebuilds > 1, "{traffic:?}");
    Ok(())
}

/// A tower falls into a bed that slides down a periodic slope, so no first cut stays fair.
fn a_long_run_keeps_every_grain_and_its_balance(ranks: &Ranks) -> Result<()> {
    let builder = space([16, 5, 0]).skin(0.4 * RADIUS).gravity([20.0, 2.0, -30.0]).time_step(2e-4);
    let (mut whole, material) = with_rubber(builder.build())?;
    whole.add_wall(Wall::new(Plane::floor()))?;
    let ids = whole
        .insert_all(sites([4, 4, 20], Vector3::zeros()).iter().map(|site| site.sphere(material)))?;
    let mut world = Distributed::new(whole, ranks)?;
    for _ in 0..6 {
        world.run_steps(500)?;
        assert_holds_once(&world, ids.iter().copied())?;
    }
    let share = world.local().particle_count() as f64 * world.ranks() as f64 / ids.len() as f64;
    assert!((0.6..1.4).contains(&share), "a rank has {share} of the mean");
    assert!(world.local().particles().all(|grain| (0.0..0.2).contains(&grain.position().z)));
    let migrations = world.sum([world.traffic().migrations as f64])?[0];
    assert!(world.ranks() == 1 || migrations > 2.0 * ids.len() as f64, "{migrations} migrated");
    Ok(())
}
