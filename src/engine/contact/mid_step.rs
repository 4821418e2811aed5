//! Contacts outside the pair loop, put in the frame of their velocities; see `law::frame`.

use nalgebra::Vector3;

use crate::Float;
use crate::float::{narrow, widen};
use crate::law::{Contact, RateFrame};
use crate::wall::WallBody;

/// A grain's contact with `wall` at `point`, `elapsed` after its normal was `previous`. The
/// grain's `velocity` is that of `lag` ago, and so the wall's is taken where they touched then.
#[inline(always)]
pub(super) fn on_wall<F: Float>(
    contact: Contact<F>,
    (wall, point): (&WallBody, Vector3<f64>),
    velocity: Vector3<F>,
    previous: Option<Vector3<f64>>,
    [elapsed, lag]: [F; 2],
) -> Contact<F> {
    let normal = contact.normal;
    let frame = RateFrame::since(lag, elapsed, previous.map_or(normal, narrow), normal);
    let mut contact = Contact { frame, ..contact };
    let (state, zero) = (&wall.state, Vector3::zeros());
    if lag != F::ZERO && (state.spin != zero || state.surface_velocity != zero) {
        let (lag, axis, belt) = (lag.as_f64(), widen(frame.axis), state.surface_velocity);
        let stride = wall.stride();
        let origin = state.origin() - stride.velocity * lag;
        let touched = point - widen(contact.point_travel(velocity));
        let mut surface = stride.velocity + stride.spin.cross(&(touched - origin));
        if belt != zero {
            surface += belt - axis * (belt.dot(&axis) / axis.dot(&axis));
        }
        contact.center_velocity = velocity - narrow(surface);
        contact.spins[1] = narrow(stride.spin);
    }
    contact
}
