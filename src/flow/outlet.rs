use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::{DEFAULT_INTERVAL, OutletId, check_interval};
use crate::Result;
use crate::error::{LARGEST_COUNT, direction, finite_vector, saved};
use crate::geometry::{Domain, Region};

/// The description of an outlet, to pass to [`World::add_outlet`](crate::World::add_outlet).
///
/// Each batch removes the grains whose centres are in the outlet at that moment. A region must
/// therefore be deep enough that no grain crosses it between two batches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outlet {
    pub(crate) zone: Zone,
    pub(crate) interval: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Zone {
    Inside(Region),
    Outside(Region),
    Beyond { point: Vector3<f64>, normal: Vector3<f64> },
}

impl Outlet {
    /// Removes the grains in `region`.
    pub fn inside(region: Region) -> Self {
        Self { zone: Zone::Inside(region), interval: DEFAULT_INTERVAL }
    }

    /// Removes the grains that have left `region`.
    pub fn outside(region: Region) -> Self {
        Self { zone: Zone::Outside(region), interval: DEFAULT_INTERVAL }
    }

    /// Removes the grains past the plane through `point`, on the side that `normal` points to.
    pub fn beyond(point: impl Into<Vector3<f64>>, normal: impl Into<Vector3<f64>>) -> Self {
        let zone = Zone::Beyond { point: point.into(), normal: normal.into() };
        Self { zone, interval: DEFAULT_INTERVAL }
    }

    /// Sets the number of steps between batches. The default is 100.
    #[must_use]
    pub fn interval(self, steps: u64) -> Self {
        Self { interval: steps, ..self }
    }
}

/// An outlet at work.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Drain {
    pub outlet: Outlet,
    pub count: u64,
    pub mass: f64,
}

impl Drain {
    pub fn new(mut outlet: Outlet) -> Result<Self> {
        check_interval(outlet.interval)?;
        if let Zone::Beyond { point, normal } = &mut outlet.zone {
            finite_vector("an outlet's point", *point)?;
            *normal = direction("an outlet's normal", *normal)?;
        }
        Ok(Self { outlet, count: 0, mass: 0.0 })
    }

    #[inline]
    pub fn is_due(&self, steps: u64) -> bool {
        steps.is_multiple_of(self.outlet.interval)
    }

    /// Whether it removes a grain at `center`, which is inside the periodic box.
    pub fn takes(&self, center: Vector3<f64>, domain: &Domain) -> bool {
        // A region may reach across a periodic seam.
        let holds = |region: &Region| {
            let middle = region.bounds().center();
            region.contains(center)
                || domain.is_periodic()
                    && region.contains(middle + domain.separation(middle, center))
        };
        match &self.outlet.zone {
            Zone::Inside(region) => holds(region),
            Zone::Outside(region) => !holds(region),
            Zone::Beyond { point, normal } => (center - point).dot(normal) > 0.0,
        }
    }

    pub fn check_saved(&self) -> Result<()> {
        saved(
            self.count <= LARGEST_COUNT && self.mass.is_finite(),
            "an outlet's totals are impossible",
        )?;
        Self::new(self.outlet.clone()).map(drop)
    }

    pub fn record(&mut self, mass: f64) {
        self.count += 1;
        self.mass += mass;
    }
}

/// One outlet of a world.
#[derive(Clone, Copy, Debug)]
pub struct OutletView<'w> {
    pub(crate) id: OutletId,
    pub(crate) drain: &'w Drain,
}

impl OutletView<'_> {
    /// Its handle.
    pub fn id(&self) -> OutletId {
        self.id
    }

    /// The number of grains that it has removed. A clump counts as one.
    pub fn count(&self) -> u64 {
        self.drain.count
    }

    /// The mass that it has removed, in kg.
    pub fn mass(&self) -> f64 {
        self.drain.mass
    }
}
