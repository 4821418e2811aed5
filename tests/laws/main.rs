//! The contact laws and the tools that test them, without a world.

/// Runs generic test functions in both precisions.
macro_rules! in_both_precisions {
    ($($test:ident),+ $(,)?) => {
        mod double {
            $(#[test] fn $test() { super::$test::<f64>() })+
        }
        mod single {
            $(#[test] fn $test() { super::$test::<f32>() })+
        }
    };
}

mod adhesion;
mod conformance;
mod faulty;
mod input;
mod normal;
#[cfg(feature = "proptest")]
mod properties;
mod rig;
mod rotation;
mod tangential;
