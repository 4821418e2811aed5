//! Driving a periodic cell: its velocity gradient at each step, and the limits on that.

mod deformation;
pub(crate) mod moments;
mod servo;

use nalgebra::{Matrix3, Vector3};

pub(crate) use deformation::Component;
pub use deformation::Deformation;
use servo::Sample;
pub(crate) use servo::Servo;

use super::Dynamics;
use crate::engine::contact::{GAUGED, Gauge};
use crate::engine::scene::Stale;
use crate::geometry::{Advection, Axis, Cell, Lattice};
use crate::{Dimensions, Error, Float, Result};

/// Beyond this strain in a step, grains would pass through each other.
const LARGEST_STRAIN: f64 = 0.01;
/// A tilted cell needs a little room for the skin, beyond what its grains need.
const SPARE_HEIGHT: f64 = 1.05;
/// The gauge's sums, then the joints' `Σ m l²` and the mass.
const SUMS: usize = GAUGED + 2;

#[derive(Clone, Debug, Default)]
pub(crate) struct Drive {
    pub deformation: Deformation,
    /// When it was set.
    pub start: f64,
    pub servo: Servo,
    /// This rank's part, from the step's last commit.
    sums: [f64; SUMS],
    /// The least height of the cell, found after each edit.
    pub needed: Option<f64>,
}

impl Drive {
    pub fn new(deformation: Deformation, start: f64, servo: Servo) -> Self {
        Self { deformation, start, servo, ..Self::default() }
    }
}

impl<F: Float> Dynamics<F> {
    fn axes(&self) -> usize {
        if self.scene.dimensions == Dimensions::Three { 3 } else { 2 }
    }

    fn check_has_no_walls(&self) -> Result<()> {
        match self.scene.walls.iter().next() {
            Some((id, _)) => Err(wall_in_cell(&id.to_string())),
            None => Ok(()),
        }
    }

    /// Makes all of space one periodic cell with these `edges`, which are columns.
    pub fn set_cell(&mut self, corner: Vector3<f64>, edges: Matrix3<f64>) -> Result<()> {
        self.check_has_no_walls()?;
        let (gradient, strain) =
            (self.scene.domain.velocity_gradient(), self.scene.domain.strain());
        let mut lattice = Lattice::checked(edges, corner, self.axes(), &gradient)?;
        let mut diagonal = if lattice.is_upright { edges.diagonal() } else { edges.column_sum() };
        diagonal.rows_mut(lattice.axes, 3 - lattice.axes).fill(0.0);
        self.scene.dimensions.check_in_plane("the cell's corner", corner)?;
        lattice.center += diagonal * 0.5;
        self.scene.domain.set_cell(Cell { lattice, gradient, strain });
        self.contacts.note_jump();
        self.scene.stale = Stale::all();
        Ok(())
    }

    pub fn set_deformation(&mut self, deformation: Deformation) -> Result<()> {
        let (axes, domain) = (self.axes(), self.scene.domain);
        deformation.validate(axes)?;
        if domain.cell().is_none() {
            let (mut corner, mut sides) = (Vector3::zeros(), Vector3::repeat(1.0));
            for (index, axis) in Axis::ALL.into_iter().enumerate().take(axes) {
                let cause =
                    format!("a cell deforms only if every axis is periodic, and {axis} is open");
                let (min, max) =
                    domain.period(axis).ok_or_else(|| Error::invalid_input("the domain", cause))?;
                (corner[index], sides[index]) = (min, max - min);
            }
            self.set_cell(corner, Matrix3::from_diagonal(&sides))?;
        }
        let drive = self.cell.get_or_insert_default();
        drive.servo.retarget(&drive.deformation, &deformation, axes);
        (drive.deformation, drive.start) = (deformation, self.scene.time);
        self.pace.schedule.checks_again |= domain.velocity_gradient() == Matrix3::zeros();
        let gradient = self.next_gradient();
        self.scene.domain.set_gradient(gradient);
        Ok(())
    }

    fn next_gradient(&self) -> Matrix3<f64> {
        let Some(Drive { deformation, start, servo, .. }) = self.cell.as_deref() else {
            return Matrix3::zeros();
        };
        let mut gradient =
            deformation.given_rates(self.scene.time - start, self.time_step) + servo.rates;
        if deformation.keeps_volume {
            let free = deformation.free_axes(self.axes());
            let rate = -gradient.trace() / free.clone().count() as f64;
            free.for_each(|axis| gradient[(axis, axis)] = rate);
        }
        gradient
    }

    /// Sets the gradient of the coming step, unless that would spoil the cell. It is the same on
    /// all ranks, and so is an error.
    #[inline]
    pub fn begin_cell_step(&mut self) -> Result<()> {
        if self.cell.is_none() { Ok(()) } else { self.choose_gradient() }
    }

    fn choose_gradient(&mut self) -> Result<()> {
        let (gradient, needed) = (self.next_gradient(), self.least_height());
        let strain = gradient.amax() * self.time_step;
        if strain.is_nan() || strain > LARGEST_STRAIN {
            let requirement = "at most 0.01; lower the rate, or shorten the step";
            return Err(Error::invalid_value("the cell's strain in one step", strain, requirement));
        }
        let heights = self.scene.domain.lengths();
        // Only a cell that is nearly too thin is worth the look ahead.
        if heights.iter().any(|&height| height < 1.5 * needed)
            && let Some(mut cell) = self.scene.domain.cell().copied()
        {
            cell.gradient = gradient;
            cell.advance(&Advection::new(&cell, self.time_step), self.time_step);
            let mut next = cell.lattice.heights().into_iter().zip(heights).zip(Axis::ALL);
            let is_spoiled = |&((next, now), _): &((f64, f64), Axis)| next < needed && next < now;
            if let Some(((length, _), axis)) = next.find(is_spoiled) {
                return Err(Error::PeriodTooSmall { axis, length, needed });
            }
        }
        self.scene.domain.set_gradient(gradient);
        Ok(())
    }

    fn least_height(&mut self) -> f64 {
        let (Self { scene, contacts, extensions, .. }, Some(drive)) =
            (&*self, self.cell.as_deref())
        else {
            return 0.0;
        };
        let needed = drive.needed.unwrap_or_else(|| {
            let grains = 2.0 * SPARE_HEIGHT * (contacts.sizes.widest_pair + scene.longest_reach);
            extensions.iter().map(|extension| extension.least_period()).fold(grains, f64::max)
        });
        self.cell.iter_mut().for_each(|drive| drive.needed = Some(needed));
        needed
    }

    /// What watches a commit's contacts for the servo, if any stress is held.
    #[inline]
    pub(super) fn gauge(&self) -> Option<Gauge<F>> {
        let is_needed = self.cell.as_ref().is_some_and(|drive| drive.deformation.holds_stress());
        is_needed.then(|| Gauge(self.contacts.kernel.clone()))
    }

    /// Follows a commit that the gauge has watched.
    pub(super) fn read_gauge(&mut self) {
        let (world, mut sums) = (self.observed(), [0.0; SUMS]);
        let gauged = self.contacts.tallies::<Gauge<F>>().map(|tallies| tallies.totals());
        sums[..GAUGED].copy_from_slice(&gauged.unwrap_or_default()[..GAUGED]);
        let ((joints, joined), (motion, mass)) =
            (moments::of_joints(world), moments::of_motion(world));
        let rest = joints + motion + moments::of_members(world);
        sums.iter_mut().zip(&rest).for_each(|(sum, part)| *sum += part);
        sums[GAUGED..].copy_from_slice(&[joined, mass]);
        self.cell.iter_mut().for_each(|drive| drive.sums = sums);
    }

    /// Lets the servo answer the step that has just ended. `total` adds up over the ranks.
    #[inline]
    pub fn end_cell_step(&mut self, total: impl FnOnce(&mut [f64]) -> Result<()>) -> Result<()> {
        let axes = self.axes();
        let Some(drive) = self.cell.as_deref_mut().filter(|drive| drive.deformation.holds_stress())
        else {
            return Ok(());
        };
        total(&mut drive.sums)?;
        let (sums, volume, time_step) = (drive.sums, self.scene.cell_volume(), self.time_step);
        let largest =
            |first: usize| sums[first..first + 3].iter().copied().fold(0.0, f64::max) / volume;
        // A joint that is stable in a step is no stiffer than about `m / Δt²`.
        let joints = sums[GAUGED] / (axes as f64 * volume * time_step * time_step);
        let sample = Sample {
            stress: Matrix3::from_column_slice(&sums[..9]) / volume,
            stiffness: largest(9) + joints,
            viscosity: largest(12),
            inertia: sums[GAUGED + 1] / volume * (2.0 * self.contacts.sizes.mean_radius).powi(2),
        };
        let given = drive.deformation.given_rates(self.scene.time - drive.start, time_step).amax();
        drive.servo.steer(&drive.deformation, &sample, (axes, given), time_step);
        Ok(())
    }
}

pub(super) fn wall_in_cell(wall: &str) -> Error {
    Error::unsupported(format!(
        "{wall} in a cell that is tilted or deforms: its images would move with the faces, and it would not"
    ))
}
