use grainfall::distributed::Distributed;
use grainfall::force::{InversePower, Reach};
use grainfall::integrator::Trapezoid;
use grainfall::law::{Contact, NormalLoad, TangentialModel};
use grainfall::material::MaterialPair;
use grainfall::mpi::traits::Communicator;
use grainfall::wall::shape::Plane;
use grainfall::{Error, Result, Sphere, Vector3, Wall, World};

use crate::launch::Ranks;
use crate::scenes::*;

on_ranks!(
    a_faulty_law_on_one_rank_stops_all,
    a_refused_edit_on_one_rank_fails_on_all,
    ranks_that_differ_are_told,
    a_rank_that_leaves_frees_the_others,
    what_cannot_be_distributed_is_refused,
);

/// Goes wrong once a contact is a few steps old.
#[derive(Clone)]
struct Faulty {
    panics: bool,
}

impl TangentialModel<f64> for Faulty {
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
        assert!(*age < 3e-4 || !self.panics, "the law gave up");
        Vector3::repeat(if *age < 3e-4 { 0.0 } else { f64::NAN })
    }
}

/// A row of grains far apart, and a last one that will hit the end of the row.
fn row(world: Result<World>) -> Result<World> {
    let (mut world, material) = with_rubber(world)?;
    let at = |x: f64| Sphere::new(RADIUS, material).position([x, 0.0, 0.0]);
    world.insert_all((0..15).map(|k| at(0.1 * f64::from(k))))?;
    world.insert(at(1.421).velocity([-1.0, 0.0, 0.0]))?;
    Ok(world)
}

fn message<T>(outcome: Result<T>) -> String {
    outcome.err().expect("it should fail").to_string()
}

fn a_faulty_law_on_one_rank_stops_all(ranks: &Ranks) -> Result<()> {
    for panics in [false, true] {
        let mut world =
            Distributed::new(row(space([0; 3]).tangential(Faulty { panics }).build())?, ranks)?;
        let (last, error) = (world.ranks() - 1, world.run_steps(1000).unwrap_err());
        match &error {
            Error::Unstable { .. } => assert!(!panics && world.rank() == last),
            Error::OnRank { rank, .. } => {
                assert!(*rank == last && (panics || world.rank() != last))
            }
            other => panic!("{other}"),
        }
        assert!(error.to_string().contains(if panics { "the law gave up" } else { "not finite" }));
        assert!(message(world.step()).contains("can only be read"));
        assert!(message(world.edit(|_| Ok(()))).contains("can only be read"));
        assert_eq!(world.sum([world.local().particles().count() as f64])?, [16.0]);
    }
    Ok(())
}

fn a_refused_edit_on_one_rank_fails_on_all(ranks: &Ranks) -> Result<()> {
    let mut world = Distributed::new(row(space([0; 3]).build())?, ranks)?;
    let material = world.local().particles().next().unwrap().material();
    let radius = if world.rank() == 0 { -1.0 } else { RADIUS };
    let sphere = Sphere::new(radius, material).position([0.0, 1.0 + world.rank() as f64, 0.0]);
    assert!(message(world.edit_own(|part| part.insert(sphere))).contains("radius is -1.0"));
    assert_eq!(world.particle_count() as usize, 15 + world.ranks());
    world.edit(|part| part.set_time_step(1.0))?;
    assert!(matches!(world.step(), Err(Error::TimeStepTooLarge { .. })));
    world.edit(|part| part.set_time_step(1e-5))?;
    let fails = world.rank() == 0;
    let condition = |_: &Distributed| {
        if fails { Err(Error::invalid_input("a probe", "it broke")) } else { Ok(false) }
    };
    assert!(message(world.run_until(1.0, condition)).contains("it broke"));
    world.run_steps(3)
}

fn ranks_that_differ_are_told(ranks: &Ranks) -> Result<()> {
    if ranks.size() == 1 {
        return Ok(());
    }
    let is_odd = ranks.rank() == 1;
    let gravity = [0.0, 0.0, f64::from(is_odd)];
    let differing = Distributed::new(row(space([0; 3]).gravity(gravity).build())?, ranks);
    assert!(message(differing).contains("ranks 0 and 1 have different settings"));
    let mut whole = row(space([0; 3]).build())?;
    let mut world = Distributed::new(whole.clone(), ranks)?;
    let last = whole.particles().last().unwrap().id();
    whole.particle_mut(last)?.set_velocity(gravity)?;
    assert!(message(Distributed::new(whole, ranks)).contains("different added grains"));

    assert!(message(world.run_steps(if is_odd { 2 } else { 3 })).contains("different calls"));
    let mixed = if is_odd { world.kinetic_energy().map(drop) } else { world.edit(|_| Ok(())) };
    assert!(message(mixed).contains("different calls"));
    world.run_steps(2)?;
    let walls =
        world.edit(|part| is_odd.then(|| part.add_wall(Wall::new(Plane::floor()))).transpose());
    assert!(message(walls).contains("different walls"));
    assert!(message(world.step()).contains("can only be read"));
    Ok(())
}

fn a_rank_that_leaves_frees_the_others(ranks: &Ranks) -> Result<()> {
    let mut world = Distributed::new(row(space([0; 3]).build())?, ranks)?;
    world.step()?;
    if world.rank() != 1 && world.ranks() > 1 {
        assert!(matches!(world.step(), Err(Error::OnRank { rank: 1, .. })));
        assert!(message(world.kinetic_energy()).contains("has dropped"));
    }
    Ok(())
}

fn what_cannot_be_distributed_is_refused(ranks: &Ranks) -> Result<()> {
    let refusal = |world: World| match Distributed::new(world, ranks) {
        Err(error @ Error::Unsupported { .. }) => error.to_string(),
        other => panic!("{other:?}"),
    };
    assert!(
        refusal(row(space([0; 3]).integrator(Trapezoid::new()).build())?).contains("Trapezoid")
    );
    let mut world = Distributed::new(row(space([0; 3]).build())?, ranks)?;
    let mut whole = row(space([0; 3]).build())?;
    whole.add_pair_force(InversePower::new().attraction(1e-9, 2.0), Reach::AllPairs)?;
    assert!(refusal(whole).contains("all pairs"));
    let start_ledger = |part: &mut World| {
        part.start_ledger();
        Ok(())
    };
    assert!(message(world.edit(start_ledger)).contains("ledger"));
    assert!(message(world.step()).contains("ledger"));
    world.edit(|part| {
        part.stop_ledger();
        Ok(())
    })?;
    assert!(refusal(world.local().clone()).contains("one rank's part"));
    assert!(matches!(world.edit(World::step), Err(Error::Unsupported { .. })));
    world.step()
}
