//! A body force with its type erased: one dynamic call for a tile of grains.

use std::any::Any;

use nalgebra::Vector3;

use super::drag::Law;
use super::tile::{Grains, Parts};
use super::{BodyForce, Buoyancy, Drag, Electric, Grain, Magnetic, Magnus};

pub(crate) trait StoredBodyForce: BodyForce + Any {
    /// The force, the torque and the deflection.
    fn parts(&self, grain: &Grain) -> [Vector3<f64>; 3];

    /// The same for a tile of grains.
    fn run(&self, grains: &Grains<'_>, parts: &mut Parts);
}

impl<B: BodyForce> StoredBodyForce for B {
    #[inline(always)]
    fn parts(&self, grain: &Grain) -> [Vector3<f64>; 3] {
        [self.force(grain), self.torque(grain), self.deflection(grain)]
    }

    fn run(&self, grains: &Grains<'_>, parts: &mut Parts) {
        if !run_built_in(self, grains, parts) {
            grains.load(
                self,
                parts,
                #[inline(always)]
                |force, grain, _| force.parts(grain),
            );
        }
    }
}

/// The built-in forces hold fields of any type, so each field fills a lane before the force's own
/// loop runs. Those loops come ready-made, and are fast even in a program that is not optimised.
#[inline(never)]
fn run_built_in(force: &dyn Any, grains: &Grains<'_>, parts: &mut Parts) -> bool {
    let none = Vector3::zeros;
    if let Some(drag) = force.downcast_ref::<Drag>() {
        drag.flow.sample(grains, parts);
        // The compiler does not vectorise a loop that chooses among the laws.
        match drag.law {
            Law::Linear { coefficient } => {
                run_drag(grains, parts, move || Law::Linear { coefficient })
            }
            Law::Stokes { viscosity } => run_drag(grains, parts, move || Law::Stokes { viscosity }),
            Law::Reynolds { density, viscosity } => {
                run_drag(grains, parts, move || Law::Reynolds { density, viscosity })
            }
        }
    } else if let Some(lift) = force.downcast_ref::<Magnus>() {
        lift.flow.sample(grains, parts);
        grains.load(
            lift,
            parts,
            #[inline(always)]
            |lift, grain, flow| {
                [lift.deflection(grain).cross(&flow), none(), lift.deflection(grain)]
            },
        );
    } else if let Some(Electric(field)) = force.downcast_ref() {
        field.sample(grains, parts);
        grains.load(&(), parts, |(), grain, field| [field * grain.charge(), none(), none()]);
    } else if let Some(Magnetic(field)) = force.downcast_ref() {
        field.sample(grains, parts);
        grains.load(&(), parts, |(), grain, field| [none(), none(), field * grain.charge()]);
    } else if let Some(buoyancy) = force.downcast_ref::<Buoyancy>() {
        grains.load(buoyancy, parts, |buoyancy, grain, _| buoyancy.parts(grain));
    } else {
        return false;
    }
    true
}

#[inline]
fn run_drag(grains: &Grains<'_>, parts: &mut Parts, law: impl Fn() -> Law) {
    grains.load(
        &law,
        parts,
        #[inline(always)]
        |law, grain, flow| [law().force(grain, flow), Vector3::zeros(), Vector3::zeros()],
    );
}
