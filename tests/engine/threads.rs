//! Large worlds do use their threads. That they give the same bits is tested elsewhere.

use std::collections::HashSet;
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use grainfall::Result;
use grainfall::flow::{Inlet, Rate};
use grainfall::force::Grain;
use grainfall::law::{Contact, NormalModel};
use grainfall::material::MaterialPair;
use grainfall::prelude::*;

use super::scenes::*;

/// Notes the threads that call it. The first worker waits for a second, so that a busy machine
/// cannot let one do all the work. The wait runs out only if the test is going to fail.
#[derive(Clone, Default)]
struct Meeting(Arc<(Mutex<HashSet<ThreadId>>, Condvar)>);

impl Meeting {
    fn attend(&self) {
        let (seen, arrival) = &*self.0;
        let mut seen = seen.lock().unwrap();
        if rayon::current_thread_index().is_some() && seen.insert(thread::current().id()) {
            arrival.notify_all();
            drop(arrival.wait_timeout_while(seen, Duration::from_secs(20), |seen| seen.len() < 2));
        }
    }

    fn workers(&self) -> usize {
        self.0.0.lock().unwrap().len()
    }

    fn as_force(&self) -> impl Fn(&Grain) -> Vector3<f64> + Send + Sync + use<> {
        let meeting = self.clone();
        move |_| {
            meeting.attend();
            Vector3::zeros()
        }
    }
}

impl NormalModel<f64> for Meeting {
    type Params = ();
    type State = ();

    fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), _: &mut (), contact: &Contact<f64>) -> f64 {
        // The time step is chosen on one thread, from contacts at rest.
        if contact.slip_velocity() != Vector3::zeros() && contact.elapsed() > 0.0 {
            self.attend();
        }
        1e3 * contact.overlap()
    }
}

fn workers_on_contacts(side: usize, threads: Option<usize>) -> Result<usize> {
    let meeting = Meeting::default();
    let builder = World::builder().normal(meeting.clone()).tangential(());
    let (mut world, material) =
        with_rubber(threads.into_iter().fold(builder, |it, n| it.threads(n)).build());
    world.insert_all(cloud(side, &[material], 1))?;
    world.run_steps(2)?;
    Ok(meeting.workers())
}

#[test]
fn a_large_world_uses_its_own_pool_or_the_callers() -> Result<()> {
    assert_eq!(workers_on_contacts(13, Some(2))?, 2);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    assert_eq!(pool.install(|| workers_on_contacts(13, None))?, 2);
    Ok(())
}

#[test]
fn a_small_world_or_one_thread_enters_no_pool() -> Result<()> {
    assert_eq!(workers_on_contacts(12, Some(2))?, 0);
    assert_eq!(workers_on_contacts(13, Some(1))?, 0);
    Ok(())
}

#[test]
fn a_world_that_grows_within_one_run_starts_its_threads() -> Result<()> {
    let (mut world, material) =
        with_rubber(World::<f64>::builder().threads(2).time_step(1e-6).build());
    let (space, sizes) = (Region::cuboid([0.0; 3], [0.3; 3])?, Sizes::fixed(0.002)?);
    let inlet = Inlet::new(space, sizes, material, Rate::Count(1e9));
    world.add_inlet(inlet.interval(1).limit(Amount::Count(3000)))?;
    let (meeting, mut divided) = (Meeting::default(), world.clone());
    world.add_force(meeting.as_force())?;
    world.run_steps(8)?;
    assert_eq!((meeting.workers(), world.steps()), (2, 8));
    (0..8).try_for_each(|_| divided.step())?;
    assert_eq!(bits(&world), bits(&divided));
    Ok(())
}
