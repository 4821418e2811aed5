//! Timing on a machine whose speed wanders.

use std::time::Instant;

use grainfall::{Float, World};

use crate::Outcome;

/// Takes some more steps, and returns the seconds for each.
pub type Runner<'a> = Box<dyn FnMut() -> Outcome<f64> + 'a>;

pub fn seconds_per_step<F: Float>(world: &mut World<F>, steps: u64) -> Outcome<f64> {
    let start = Instant::now();
    world.run_steps(steps)?;
    Ok(start.elapsed().as_secs_f64() / steps as f64)
}

pub fn runner<F: Float>(mut world: World<F>, steps: u64) -> Outcome<Runner<'static>> {
    world.refresh()?;
    Ok(Box::new(move || seconds_per_step(&mut world, steps)))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Alternates two runners, and returns the median of the first's time over the second's.
pub fn time_ratio(rounds: usize, mut first: Runner<'_>, mut second: Runner<'_>) -> Outcome<f64> {
    let times = (0..rounds).map(|_| Ok([first()?, second()?])).collect::<Outcome<Vec<_>>>()?;
    let [first, second] = [0, 1].map(|side| median(times.iter().map(|pair| pair[side]).collect()));
    println!("  {:.3} ms and {:.3} ms a step", 1e3 * first, 1e3 * second);
    Ok(median(times.iter().map(|[first, second]| first / second).collect()))
}

/// The most memory that this process has held since the last call, in bytes. Linux only.
pub fn take_peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    std::fs::write("/proc/self/clear_refs", "5").ok()?;
    Some(1024.0 * line.split_whitespace().nth(1)?.parse::<f64>().ok()?)
}
