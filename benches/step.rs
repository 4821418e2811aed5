//! The whole step, and its phases, on a dense bed and on a gas.

mod scenes;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use grainfall::broadphase::{Broadphase, CellGrid, Search};
use grainfall::integrator::{Integrator, System};
use grainfall::law::{normal::Hertz, tangential::TotalMindlin};
use grainfall::{Result, World, WorldBuilder};
use scenes::Scene;

const STEPS: u64 = 50;

/// Evaluates the forces of a scene that all but stands still.
#[derive(Clone)]
struct ForcesOnly;

impl Integrator<f64> for ForcesOnly {
    fn step(&mut self, system: &mut System<f64>, time_step: f64) -> Result<()> {
        system.drift(1e-6 * time_step)?;
        (0..STEPS).try_for_each(|_| system.commit_forces())
    }
}

/// Kicks and drifts back and forth, with one evaluation at the end.
#[derive(Clone)]
struct MotionOnly;

impl Integrator<f64> for MotionOnly {
    fn step(&mut self, system: &mut System<f64>, time_step: f64) -> Result<()> {
        for duration in
            [time_step, -0.999 * time_step].into_iter().cycle().take(10 * STEPS as usize)
        {
            system.kick(1e-6 * duration)?;
            system.drift(1e-6 * duration)?;
        }
        Ok(())
    }
}

fn phases(criterion: &mut Criterion, name: &str, scene: &Scene) -> Result<()> {
    let mut group = criterion.benchmark_group(name);
    let grains = scene.grains.len() as u64;
    let ready = |builder: WorldBuilder<f64, Hertz, TotalMindlin>| -> Result<World> {
        let mut world = scene.fill(builder.build()?, 1)?;
        world.refresh()?;
        Ok(world)
    };
    let runs = [
        ("step", ready(scene.builder())?, STEPS, STEPS),
        ("step, two threads", ready(scene.builder().threads(2))?, STEPS, STEPS),
        ("step, portable", ready(scene.builder().portable())?, STEPS, STEPS),
        ("forces", ready(scene.builder().integrator(ForcesOnly))?, 1, STEPS),
        ("kick and drift", ready(scene.builder().integrator(MotionOnly))?, 1, 10 * STEPS),
    ];
    group.sample_size(10);
    for (label, world, steps, passes) in &runs {
        group.throughput(Throughput::Elements(grains * passes));
        group.bench_function(*label, |bencher| {
            let run = |world: &mut World| world.run_steps(*steps).expect("the scene is stable");
            bencher.iter_batched_ref(|| world.clone(), run, BatchSize::PerIteration);
        });
    }
    group.throughput(Throughput::Elements(grains));
    let world = &runs[0].1;
    let search = Search::new(world.balls().0, scene.skin, world.domain())?;
    let (mut grid, mut pairs) = (CellGrid::new(), Vec::new());
    group.bench_function("broadphase", |bencher| {
        bencher.iter(|| {
            pairs.clear();
            grid.prepare(&search);
            grid.find(&search, 0..search.balls().len(), &mut pairs);
        });
    });
    group.bench_function("contact map", |bencher| bencher.iter(|| world.contacts().len()));
    group.finish();
    Ok(())
}

fn benches(criterion: &mut Criterion) {
    for name in ["chute", "gas"] {
        scenes::load(name)
            .and_then(|scene| phases(criterion, name, &scene))
            .expect("the scene is valid");
    }
}

criterion_group!(all, benches);
criterion_main!(all);
