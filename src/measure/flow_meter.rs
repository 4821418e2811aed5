//! Counting the grains that pass through a surface.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::for_each_grain;
use super::share::holds;
use crate::engine::dynamics::{Extension, Moment, Needs, Observed, Stage};
use crate::error::{direction, finite_vector};
use crate::geometry::{Domain, Region};
use crate::handle::{Arena, handle};
use crate::{Float, Result};

handle!(
    /// The handle of a flow meter. It stays valid until the meter is removed.
    FlowMeterId,
    "flow meter"
);

/// A flat surface that counts the grains whose centres cross it, and does not touch them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FlowMeter {
    pub(crate) point: Vector3<f64>,
    pub(crate) normal: Vector3<f64>,
    pub(crate) window: Option<Region>,
}

impl FlowMeter {
    /// The whole plane through `point`, in m. `normal` is the forward direction.
    pub fn plane(point: impl Into<Vector3<f64>>, normal: impl Into<Vector3<f64>>) -> Self {
        Self { point: point.into(), normal: normal.into(), window: None }
    }

    /// Keeps only the part of the plane that is inside `region`: a disc, a rectangle or any other
    /// outline.
    #[must_use]
    pub fn within(self, region: Region) -> Self {
        Self { window: Some(region), ..self }
    }

    pub(crate) fn checked(self) -> Result<Self> {
        finite_vector("a flow meter's point", self.point)?;
        direction("a flow meter's normal", self.normal)?;
        Ok(Self { normal: self.normal / self.normal.amax(), ..self })
    }

    /// Whether a grain went forward, if it crossed. One that wrapped has two images of its path.
    fn crossing(&self, domain: &Domain, from: Vector3<f64>, to: Vector3<f64>) -> Option<bool> {
        let along = |from: Vector3<f64>, to: Vector3<f64>| {
            let [before, after] = [from, to].map(|end| (end - self.point).dot(&self.normal));
            let is_inside =
                |window| holds(domain, window, from.lerp(&to, before / (before - after)));
            ((before < 0.0) != (after < 0.0) && self.window.as_ref().is_none_or(is_inside))
                .then_some(before < 0.0)
        };
        let wrap = domain.separation(from, to) - (to - from);
        along(from, to + wrap).or_else(|| along(from - wrap, to))
    }
}

/// What has crossed a [`FlowMeter`] since it was added. A rate is the difference of two readings
/// over the time between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Crossings {
    /// The number of crossings along the normal.
    pub forward: u64,
    /// The number against it.
    pub backward: u64,
    /// The mass that went forward less that which came back, in kg.
    pub net_mass: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FlowMeters {
    pub meters: Arena<FlowMeterId, (FlowMeter, Crossings)>,
    /// Where each grain began the step in progress.
    #[serde(skip)]
    starts: Vec<Vector3<f64>>,
}

impl<F: Float> Extension<F> for FlowMeters {
    fn stage(&self) -> Stage {
        Stage::Measurement
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn needs(&self) -> Needs {
        Needs::empty()
    }

    fn observe(&mut self, moment: Moment, world: Observed<'_, F>) {
        match moment {
            _ if self.meters.is_empty() => {}
            Moment::StepBegins => {
                self.starts.clear();
                for_each_grain(world, |grain| self.starts.push(grain.state.position));
            }
            Moment::StepEnded => {
                let mut starts = self.starts.iter();
                for_each_grain(world, |grain| {
                    let (Some(&from), body) = (starts.next(), grain.state) else { return };
                    for (_, (meter, count)) in self.meters.iter_mut() {
                        let Some(forward) =
                            meter.crossing(&world.scene.domain, from, body.position)
                        else {
                            continue;
                        };
                        let tally = if forward { &mut count.forward } else { &mut count.backward };
                        *tally = tally.saturating_add(1);
                        count.net_mass += if forward { body.mass } else { -body.mass };
                    }
                });
            }
            _ => {}
        }
    }
}
