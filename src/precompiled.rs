//! Generic code that is compiled here, once for each precision, and not again by every user.
//!
//! Rust compiles a generic function in the crate that calls it, with that crate's settings. Left
//! alone, the engine would be rebuilt at each change of a user's program, and would run unoptimised
//! in their tests. So each public function that does much work hands it to [`precompiled!`].

use std::any::Any;

/// Turns a closure that is generic over `F`, and captures nothing, into a pointer to this crate's
/// own machine code for it.
macro_rules! precompiled {
    (|| $($rest:tt)*) => {
        precompiled!(| | $($rest)*)
    };
    (|$($name:ident: $kind:ty),* $(,)?| $(-> $output:ty)? { $($body:tt)* }) => {{
        fn generic<F: $crate::Float>($($name: $kind),*) $(-> $output)? { $($body)* }
        type Pointer<F> = fn($($kind),*) $(-> $output)?;
        #[inline(never)]
        fn for_f64() -> Pointer<f64> {
            generic::<f64>
        }
        #[inline(never)]
        fn for_f32() -> Pointer<f32> {
            generic::<f32>
        }
        // The test is a constant, so that a program links only the precision that it uses.
        if const { size_of::<F>() == size_of::<f64>() } {
            $crate::precompiled::same_type::<_, Pointer<F>>(for_f64())
        } else {
            $crate::precompiled::same_type::<_, Pointer<F>>(for_f32())
        }
    }};
}
pub(crate) use precompiled;

/// Renames a type that the caller knows, and the compiler does not, to be `B`.
#[inline(always)]
pub(crate) fn same_type<A: Any, B: Any + Copy>(value: A) -> B {
    *(&value as &dyn Any).downcast_ref().expect("`Float` is sealed")
}
