//! Saved states within a step, for integrators that iterate or reject steps.

use nalgebra::{UnitQuaternion, Vector3};

use super::Dynamics;
use crate::engine::body::{Load, Posed, whole_center};
use crate::engine::quad::Quad;
use crate::geometry::{Ball, Domain};
use crate::wall::{Free, WallState};
use crate::{Error, Float, Result};

/// The motion, forces and time of a [`System`](crate::integrator::System), saved during a step.
/// It is valid until that step commits its forces. Keep it between steps to reuse its memory.
#[derive(Clone, Debug, Default)]
pub struct Snapshot<F: Float> {
    epoch: Option<u64>,
    balls: Vec<Ball<F>>,
    velocities: Vec<Quad<F>>,
    spins: Vec<Quad<F>>,
    orientations: Vec<UnitQuaternion<F>>,
    shapes: Vec<Option<Posed>>,
    remainders: [Vec<Quad<F>>; 4],
    turns: Vec<Vector3<F>>,
    loads: Vec<Load<F>>,
    walls: Vec<WallState>,
    domain: Domain,
    extensions: Vec<f64>,
    extension_loads: Vec<f64>,
    /// The time, that advanced in the step, and that since the last commit.
    clocks: [f64; 3],
    moved: bool,
}

/// How far apart two states are: for each quantity, the sum over grains of the difference's norm.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Distance {
    /// In m.
    pub position: f64,
    /// In rad.
    pub rotation: f64,
    /// In m/s.
    pub velocity: f64,
    /// In rad/s.
    pub spin: f64,
}

impl<F: Float> Dynamics<F> {
    pub fn save(&mut self, snapshot: &mut Snapshot<F>) -> Result<()> {
        self.settle()?;
        let (bodies, progress) = (&self.scene.bodies, &mut self.progress);
        if !std::mem::replace(&mut progress.pinned, true) {
            progress.turns.clear();
            progress.turns.resize(bodies.len(), Vector3::zeros());
        }
        snapshot.epoch = Some(progress.epoch);
        snapshot.balls.clone_from(&bodies.balls);
        snapshot.velocities.clone_from(&bodies.velocities);
        snapshot.spins.clone_from(&bodies.spins);
        snapshot.orientations.clone_from(&bodies.orientations.values);
        for (saved, column) in snapshot.remainders.iter_mut().zip(bodies.remainders.columns()) {
            saved.clone_from(&column.values);
        }
        snapshot.shapes.clone_from(&bodies.shapes.values);
        snapshot.loads.clone_from(&bodies.loads);
        snapshot.turns.clone_from(&progress.turns);
        snapshot.domain = self.scene.domain;
        snapshot.walls.clear();
        snapshot.walls.extend(self.scene.walls.iter().map(|(_, wall)| wall.state));
        snapshot.extensions.clear();
        self.extensions
            .iter()
            .for_each(|extension| extension.save_motion(&mut snapshot.extensions));
        snapshot.extension_loads.clear();
        self.extensions.iter().for_each(|each| each.save_loads(&mut snapshot.extension_loads));
        snapshot.clocks = [self.scene.time, progress.advanced, progress.uncommitted];
        snapshot.moved = progress.moved;
        Ok(())
    }

    /// Goes back to a snapshot's motion and time and, with `loads`, to its forces.
    pub fn restore(&mut self, snapshot: &Snapshot<F>, loads: bool) -> Result<()> {
        self.check_current(snapshot)?;
        self.progress.kicks.clear();
        self.settle()?;
        let (bodies, progress) = (&mut self.scene.bodies, &mut self.progress);
        let back = self.scene.domain.advection(snapshot.clocks[0] - self.scene.time);
        let jumps = snapshot.balls.iter().enumerate().map(|(slot, then)| {
            let (now, then) =
                (bodies.center(slot), whole_center(then, snapshot.remainders[0].get(slot)));
            let carried =
                back.map_or_else(Vector3::zeros, |it| it.displacement(now, Vector3::zeros()));
            (now - then + carried).norm()
        });
        let jump = jumps
            .fold(0.0, |longest, jump| if jump <= longest { longest } else { jump.min(f64::MAX) });
        bodies.balls.clone_from(&snapshot.balls);
        bodies.velocities.clone_from(&snapshot.velocities);
        bodies.spins.clone_from(&snapshot.spins);
        bodies.orientations.values.clone_from(&snapshot.orientations);
        for (column, saved) in bodies.remainders.columns_mut().into_iter().zip(&snapshot.remainders)
        {
            // A column that the first drift started was all zeros before it.
            if saved.is_empty() {
                column.values.fill(Quad::ZERO)
            } else {
                column.values.clone_from(saved)
            }
        }
        bodies.shapes.values.clone_from(&snapshot.shapes);
        progress.turns.clone_from(&snapshot.turns);
        if loads {
            bodies.loads.clone_from(&snapshot.loads);
            let mut saved = snapshot.extension_loads.as_slice();
            self.extensions.iter_mut().for_each(|extension| extension.restore_loads(&mut saved));
            self.contacts.loaded.iter_mut().for_each(crate::engine::contact::LoadMask::mark_all);
        }
        let mut travel = crate::engine::contact::WallTravel::default();
        for ((_, wall), saved) in self.scene.walls.iter_mut().zip(&snapshot.walls) {
            travel.include(&wall.state.pose, &saved.pose);
            let WallState { force, torque, flight, .. } = if loads { *saved } else { wall.state };
            wall.state = WallState { force, torque, ..*saved };
            if let Some(free) = &mut wall.free {
                wall.state.flight.load = flight.load;
                **free = Free::new(free.mount, free.applied, &saved.pose);
            }
        }
        let mut motion = snapshot.extensions.as_slice();
        self.extensions.iter_mut().for_each(|extension| extension.restore_motion(&mut motion));
        let mut strained = 0.0;
        if let Some(back) = back {
            strained = self.contacts.note_advection(&back, self.scene.longest_reach);
            self.scene.domain = snapshot.domain;
        }
        [self.scene.time, progress.advanced, progress.uncommitted] = snapshot.clocks;
        progress.kicked_at = f64::INFINITY;
        progress.moved = snapshot.moved || !loads;
        self.contacts.note_closing(2.0 * jump + strained);
        self.contacts.note_travel(|_| jump, travel);
        Ok(())
    }

    pub fn distance_from(&mut self, snapshot: &Snapshot<F>) -> Result<Distance> {
        self.check_current(snapshot)?;
        self.settle()?;
        Ok(self.sum_over_bodies(&snapshot.walls, |slot| {
            [
                snapshot.balls[slot].center(),
                snapshot.turns[slot],
                snapshot.velocities[slot].xyz(),
                snapshot.spins[slot].xyz(),
            ]
        }))
    }

    /// The distance that rounding alone can put between two states near the present one.
    pub fn resolution(&mut self) -> Result<Distance> {
        self.settle()?;
        let size = self.sum_over_bodies(&[], |_| [Vector3::zeros(); 4]);
        let [position, rotation, velocity, spin] =
            [size.position, size.rotation, size.velocity, size.spin]
                .map(|sum| sum * F::EPSILON.as_f64());
        Ok(Distance { position, rotation, velocity, spin })
    }

    /// The distance from other states of the walls and of each slot. Missing walls are all zeros.
    fn sum_over_bodies(
        &self,
        walls: &[WallState],
        other: impl Fn(usize) -> [Vector3<F>; 4],
    ) -> Distance {
        let bodies = &self.scene.bodies;
        let mut sum = Distance::default();
        for slot in 0..bodies.len() {
            let [position, turn, velocity, spin] = other(slot);
            let turned = self.progress.turns.get(slot).filter(|_| self.progress.pinned);
            sum.position += (bodies.balls[slot].center() - position).norm().as_f64();
            sum.rotation += turned.map_or(0.0, |turned| (turned - turn).norm().as_f64());
            sum.velocity += (bodies.velocities[slot].xyz() - velocity).norm().as_f64();
            sum.spin += (bodies.spins[slot].xyz() - spin).norm().as_f64();
        }
        let all = self.scene.walls.iter().enumerate();
        for (place, (_, wall)) in all.filter(|(_, (_, wall))| wall.free.is_some()) {
            let (now, then) = (&wall.state, walls.get(place).copied().unwrap_or_default());
            let turn =
                walls.get(place).map(|_| now.pose.rotation.coords - then.pose.rotation.coords);
            sum.position += (now.origin() - then.origin()).norm();
            sum.rotation += 2.0 * turn.map_or(1.0, |turn| turn.norm());
            sum.velocity += (now.velocity - then.velocity).norm();
            sum.spin += (now.spin - then.spin).norm();
        }
        sum
    }

    fn check_current(&self, snapshot: &Snapshot<F>) -> Result<()> {
        let fits = snapshot.balls.len() == self.scene.bodies.len() && self.progress.pinned;
        if snapshot.epoch == Some(self.progress.epoch) && fits {
            return Ok(());
        }
        Err(Error::invalid_input(
            "the snapshot",
            "it was not saved since the last commit of forces in this step",
        ))
    }
}
