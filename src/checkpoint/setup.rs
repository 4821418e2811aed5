//! Space, time and materials.

use nalgebra::Vector3;

use super::container::{Sections, Tag, Writer};
use super::record::record;
use crate::engine::body::Bodies;
use crate::engine::dynamics::{Dynamics, StepChoice};
use crate::engine::scene::{Scene, Stale};
use crate::error::{LARGEST_COUNT, non_negative, positive, saved};
use crate::float::widen;
use crate::geometry::{Axis, Domain};
use crate::material::MaterialTable;
use crate::{Dimensions, Float, Result, World};

pub(super) const TAG: Tag = *b"SETU";
const MATERIALS: Tag = *b"MATL";

const OUTDATED: [Stale; 3] = [Stale::LOADS, Stale::LISTS, Stale::SURVEY];

record! {
    pub(super) struct Setup {
        dimensions: Dimensions,
        periods: [Option<(f64, f64)>; 3],
        gravity: Vector3<f64>,
        inertia_scale: f64,
        time: f64,
        steps: u64,
        time_step: f64,
        fixed_step: Option<f64>,
        allow_unstable: bool,
        outdated: [bool; 3],
    }
}

impl Setup {
    pub fn save<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
        let Dynamics { scene, step_choice, time_step, .. } = &world.dynamics;
        let setup = Self {
            dimensions: scene.dimensions,
            periods: Axis::ALL.map(|axis| scene.domain.period(axis)),
            gravity: widen(scene.gravity),
            inertia_scale: scene.inertia_scale,
            time: scene.time,
            steps: scene.steps,
            time_step: *time_step,
            fixed_step: step_choice.fixed,
            allow_unstable: step_choice.allow_unstable,
            outdated: OUTDATED.map(|flag| scene.stale.contains(flag)),
        };
        out.put(TAG, &setup)?;
        out.put(MATERIALS, &scene.materials)
    }

    pub fn time_step(&self) -> f64 {
        self.time_step
    }

    /// A world with the saved settings, the code of `source`, and no bodies.
    pub fn empty_world<F: Float>(
        &self,
        source: &World<F>,
        sections: &mut Sections,
    ) -> Result<World<F>> {
        let materials: MaterialTable = sections.required(MATERIALS)?;
        materials.check_saved()?;
        for step in self.fixed_step.into_iter().chain([self.time_step]) {
            positive("the saved time step", F::of(step).as_f64())?;
        }
        if let Dimensions::Discs { thickness } = self.dimensions {
            positive("the discs' thickness", thickness)?;
        }
        saved(
            self.dimensions == Dimensions::Three || self.periods[2].is_none(),
            "a plane is periodic along z",
        )?;
        saved(self.steps <= LARGEST_COUNT, "its count of steps is too large")?;
        let mut domain = Domain::open();
        for (axis, period) in Axis::ALL.into_iter().zip(self.periods) {
            domain = period.map_or(Ok(domain), |(min, max)| domain.periodic(axis, min, max))?;
        }
        let scene = Scene {
            bodies: Bodies::new(),
            walls: Default::default(),
            materials,
            domain,
            dimensions: self.dimensions,
            gravity: Vector3::zeros(),
            inertia_scale: positive("the scale of inertia", self.inertia_scale)?,
            excluded: Default::default(),
            passing: source.dynamics.scene.passing.clone(),
            contact_counts: None,
            longest_reach: 0.0,
            time: non_negative("the saved time", self.time)?,
            steps: self.steps,
            stale: OUTDATED
                .into_iter()
                .zip(self.outdated)
                .filter(|flag| flag.1)
                .map(|flag| flag.0)
                .collect(),
            threads: source.dynamics.scene.threads.clone(),
            simd: source.dynamics.scene.simd,
        };
        let choice = StepChoice { fixed: self.fixed_step, allow_unstable: self.allow_unstable };
        let dynamics = Dynamics::new(scene, source.dynamics.contacts.emptied(), choice);
        let mut world =
            World { dynamics, integrator: source.integrator.clone(), flow: Default::default() };
        world.set_gravity(self.gravity)?;
        Ok(world)
    }
}
