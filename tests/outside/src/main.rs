//! Three uses of grainfall from another crate: a host application, a new law in a study, and that
//! law's unit tests. `cargo test --workspace` runs them.

mod aging;
mod host;
mod study;

fn main() -> grainfall::Result<()> {
    let mut sandbox = host::Sandbox::new()?;
    for frame in 1..=30 {
        sandbox.frame(0.002 * f64::from(frame))?;
        println!("frame {frame}: the heap spans {:?} m", sandbox.extent());
    }
    let bed = study::run(2, Some("bed.checkpoint".as_ref()))?;
    println!("the oldest contact has stuck for {:e} s", study::oldest_contact(&bed));
    Ok(())
}
