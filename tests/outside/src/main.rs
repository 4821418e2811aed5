//! Uses of grainfall from another crate: a host application, a new law in a study, that law's unit
//! tests, new physics, and three programs that combine features. `cargo test --workspace` runs them.
//!
//! `cargo run --release -p outside race` times that physics beside the built-in kind.

mod aging;
mod conduction;
mod host;
#[cfg(test)]
mod settling_tank;
#[cfg(test)]
mod sheared_capsules;
mod study;
#[cfg(test)]
mod wet_tablets;

fn main() -> grainfall::Result<()> {
    if std::env::args().any(|word| word == "race") {
        println!("our conduction takes {:.2} times as long as the built-in", conduction::race()?);
        return Ok(());
    }
    let mut sandbox = host::Sandbox::new()?;
    for frame in 1..=30 {
        sandbox.frame(0.002 * f64::from(frame))?;
        println!("frame {frame}: the heap spans {:?} m", sandbox.extent());
    }
    let bed = study::run(2, Some("bed.checkpoint".as_ref()))?;
    println!("the oldest contact has stuck for {:e} s", study::oldest_contact(&bed));
    Ok(())
}
