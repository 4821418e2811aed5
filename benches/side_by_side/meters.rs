//! The chute under forces that need no contact, and while it is being measured.

use std::hint::black_box;
use std::time::Instant;

use grainfall::force::{Damping, Drag};
use grainfall::{Result, Vector3, World};

use crate::Outcome;
use crate::rows::{TURN, TURNS, cost_of, print_cost};
use crate::scenes::{self, Scene};
use crate::timing::{runner, time_ratio};

fn cost_with(what: &str, change: fn(&mut World) -> Result<()>) -> Outcome {
    let changed = |scene: &Scene| {
        let mut world = scene.world()?;
        world.refresh()?;
        change(&mut world).and(Ok(world))
    };
    print_cost(what, cost_of(changed)?)
}

pub fn drag() -> Outcome {
    cost_with("the drag of air", |world| world.add_force(Drag::reynolds(1.2, 1.8e-5)).map(drop))
}

pub fn damping() -> Outcome {
    cost_with("non-viscous damping", |world| {
        world.set_damping(Damping::new().non_viscous(0.01, 0.01))
    })
}

pub fn events() -> Outcome {
    cost_with("contact events", |world| {
        world.start_contact_events();
        Ok(())
    })
}

pub fn ledger() -> Outcome {
    cost_with("the energy ledger", |world| {
        world.start_ledger();
        Ok(())
    })
}

pub fn read_contacts() -> Outcome {
    const READS: u32 = 20;
    let mut world = scenes::load("chute")?.world::<f64>()?;
    world.run_steps(TURN)?;
    let read = || {
        let start = Instant::now();
        for _ in 0..READS {
            black_box(world.contacts().iter().map(|contact| contact.force()).sum::<Vector3<f64>>());
        }
        Ok(start.elapsed().as_secs_f64() / f64::from(READS))
    };
    let steps = time_ratio(TURNS, Box::new(read), runner(world.clone(), TURN)?)?;
    println!("  reading the force of every contact: {steps:.1} steps");
    Ok(())
}
