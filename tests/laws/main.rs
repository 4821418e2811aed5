//! The contact laws and the tools that test them.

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
mod common;
mod conformance;
mod default_step;
mod faulty;
mod faulty_history;
mod gaps;
mod input;
mod math;
mod normal;
mod partial_slip;
mod pitfalls;
mod plastic;
mod plots;
#[cfg(feature = "proptest")]
mod properties;
mod rigs;
mod rotation;
mod scaling;
mod tangential;
