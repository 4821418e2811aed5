use std::fmt;
use std::sync::Arc;

use nalgebra::Vector3;

use super::World;
use crate::broadphase::{Broadphase, CellGrid, StoredBroadphase};
use crate::choice::Laws;
use crate::engine::body::Bodies;
use crate::engine::contact::{Contacts, Kernel, Memos};
use crate::engine::dynamics::{Dynamics, StepChoice};
use crate::engine::parallel::Threads;
use crate::engine::scene::{Scene, Stale};
use crate::engine::simd::Simd;
use crate::error::{positive, within};
use crate::geometry::{Axis, Domain};
use crate::integrator::{Integrator, StoredIntegrator, VelocityVerlet};
use crate::law::normal::Hertz;
use crate::law::tangential::Mindlin;
use crate::law::{AdhesionModel, NormalModel, RollingModel, TangentialModel, TwistingModel};
use crate::material::MaterialTable;
use crate::precompiled::precompiled;
use crate::{Dimensions, Error, Float, Result};

const MAX_THREADS: f64 = 1024.0;

/// The settings of a [`World`]. The laws' types are known here and erased by
/// [`build`](Self::build), which also checks every value.
#[derive(Clone)]
#[must_use]
pub struct WorldBuilder<F: Float = f64, N = Hertz, T = Mindlin, R = (), W = (), A = ()> {
    law: (N, T, R, W, A),
    settings: Settings<F>,
}

#[derive(Clone)]
struct Settings<F: Float> {
    gravity: Vector3<f64>,
    periods: [Option<(f64, f64)>; 3],
    dimensions: Dimensions,
    step: StepChoice,
    inertia_scale: f64,
    track_orientation: bool,
    shares_clump_damping: bool,
    threads: Option<usize>,
    skin: Option<f64>,
    portable: bool,
    integrator: Box<dyn StoredIntegrator<F>>,
    broadphase: Box<dyn StoredBroadphase<F>>,
}

impl<F: Float> Default for WorldBuilder<F> {
    fn default() -> Self {
        let settings = precompiled!(|| -> Settings<F> { Settings::new() })();
        Self { law: (Hertz::new(), Mindlin::new(), (), (), ()), settings }
    }
}

impl<F: Float> Settings<F> {
    fn new() -> Self {
        Self {
            gravity: Vector3::zeros(),
            periods: [None; 3],
            dimensions: Dimensions::Three,
            step: StepChoice::default(),
            inertia_scale: 1.0,
            track_orientation: false,
            shares_clump_damping: false,
            threads: None,
            skin: None,
            portable: false,
            integrator: Box::new(VelocityVerlet),
            broadphase: Box::new(CellGrid::new()),
        }
    }
}

impl<F: Float, N, T, R, W, A> WorldBuilder<F, N, T, R, W, A> {
    /// Sets the normal law. The default is [`Hertz::new`].
    pub fn normal<L: NormalModel<F>>(self, law: L) -> WorldBuilder<F, L, T, R, W, A> {
        self.map_law(|(_, t, r, w, a)| (law, t, r, w, a))
    }

    /// Sets the tangential law. The default is [`Mindlin::new`]; `()` gives no friction.
    pub fn tangential<L: TangentialModel<F>>(self, law: L) -> WorldBuilder<F, N, L, R, W, A> {
        self.map_law(|(n, _, r, w, a)| (n, law, r, w, a))
    }

    /// Sets the rolling law. The default is none.
    pub fn rolling<L: RollingModel<F>>(self, law: L) -> WorldBuilder<F, N, T, L, W, A> {
        self.map_law(|(n, t, _, w, a)| (n, t, law, w, a))
    }

    /// Sets the twisting law. The default is none.
    pub fn twisting<L: TwistingModel<F>>(self, law: L) -> WorldBuilder<F, N, T, R, L, A> {
        self.map_law(|(n, t, r, _, a)| (n, t, r, law, a))
    }

    /// Sets the adhesion law. The default is none.
    pub fn adhesion<L: AdhesionModel<F>>(self, law: L) -> WorldBuilder<F, N, T, R, W, L> {
        self.map_law(|(n, t, r, w, _)| (n, t, r, w, law))
    }

    fn map_law<N2, T2, R2, W2, A2>(
        self,
        map: impl FnOnce((N, T, R, W, A)) -> (N2, T2, R2, W2, A2),
    ) -> WorldBuilder<F, N2, T2, R2, W2, A2> {
        WorldBuilder { law: map(self.law), settings: self.settings }
    }

    /// Sets the acceleration of gravity, in m/s². The default is none.
    pub fn gravity(mut self, gravity: impl Into<Vector3<f64>>) -> Self {
        self.settings.gravity = gravity.into();
        self
    }

    /// Makes `axis` wrap from `max` back to `min`, in m. The period must be at least the sum of
    /// the two largest diameters, plus twice any law's reach.
    pub fn periodic(mut self, axis: Axis, min: f64, max: f64) -> Self {
        self.settings.periods[axis.index()] = Some((min, max));
        self
    }

    /// Makes the world planar, with spheres or discs.
    pub fn dimensions(mut self, dimensions: Dimensions) -> Self {
        self.settings.dimensions = dimensions;
        self
    }

    /// Fixes the time step, in s. By default it is 15% of the
    /// [critical step](World::critical_time_step), and shortens for hard impacts and crowded grains.
    /// A run in which a fixed step becomes unstable ends in [`Error::Unstable`].
    pub fn time_step(mut self, seconds: f64) -> Self {
        self.settings.step.fixed = Some(seconds);
        self
    }

    /// Accepts a fixed step above the critical one, and lets a run go on if it becomes unstable.
    pub fn allow_unstable_time_step(mut self) -> Self {
        self.settings.step.allow_unstable = true;
        self
    }

    /// Multiplies every grain's moment of inertia. Above 1, rotation limits the time step less and
    /// is no longer true to time, which suits quasi-static runs.
    pub fn inertia_scale(mut self, factor: f64) -> Self {
        self.settings.inertia_scale = factor;
        self
    }

    /// Integrates each sphere's orientation. Contacts do not need it, so it is off by default.
    pub fn track_orientation(mut self) -> Self {
        self.settings.track_orientation = true;
        self
    }

    /// Gives a clump its material's restitution however many of its members land at once.
    ///
    /// The `n` contacts between a clump and one other body, or the walls, each show the laws an
    /// `n`th of the mass. By default each shows the whole, and such a landing is damped `√n` times
    /// too much. Counting the contacts takes time at every step, and the automatic step is shorter.
    pub fn share_clump_damping(mut self) -> Self {
        self.settings.shares_clump_damping = true;
        self
    }

    /// Sets the integrator. The default is [`VelocityVerlet`].
    pub fn integrator(mut self, integrator: impl Integrator<F> + Clone) -> Self {
        self.settings.integrator = Box::new(integrator);
        self
    }

    /// Sets the broadphase. The default is [`CellGrid`].
    pub fn broadphase(mut self, broadphase: impl Broadphase<F> + Clone) -> Self {
        self.settings.broadphase = Box::new(broadphase);
        self
    }

    /// Fixes the margin of the pair lists, in m. By default it adapts to the run. It affects speed,
    /// and results only through round-off.
    pub fn skin(mut self, width: f64) -> Self {
        self.settings.skin = Some(width);
        self
    }

    /// Runs on `count` threads of the world's own, from 1 to 1024. By default it uses the rayon
    /// pool it is called in. A world of up to 2,048 spheres stays on the calling thread. The
    /// count never changes a result.
    pub fn threads(mut self, count: usize) -> Self {
        self.settings.threads = Some(count);
        self
    }

    /// Uses the portable code even where AVX2 is present. The results are the same, bit for bit.
    pub fn portable(mut self) -> Self {
        self.settings.portable = true;
        self
    }

    /// Makes an empty world that has these `laws` in place of the builder's.
    pub fn build_with(self, laws: &Laws<F>) -> Result<World<F>> {
        self.settings.build(laws)
    }
}

impl<F, N, T, R, W, A> WorldBuilder<F, N, T, R, W, A>
where
    F: Float,
    N: NormalModel<F>,
    T: TangentialModel<F>,
    R: RollingModel<F>,
    W: TwistingModel<F>,
    A: AdhesionModel<F>,
{
    /// Makes an empty world.
    pub fn build(self) -> Result<World<F>> {
        self.settings.build(&Laws::new(self.law)?)
    }
}

impl<F: Float> Settings<F> {
    fn build(self, laws: &Laws<F>) -> Result<World<F>> {
        precompiled!(|settings: Settings<F>, laws: &Laws<F>| -> Result<World<F>> {
            settings.into_world(laws.0.with_memos(Memos::empty()))
        })(self, laws)
    }

    fn into_world(self, kernel: Arc<dyn Kernel<F>>) -> Result<World<F>> {
        // Laws that come from another world still have the parameters of its materials.
        let kernel = kernel.bind(&MaterialTable::new(), &[], false)?;
        self.integrator.validate()?;
        if let Some(seconds) = self.step.fixed {
            super::time_step::check::<F>(seconds)?;
        }
        let skin = self.skin.map(|width| positive("the skin", width)).transpose()?;
        let threads = self
            .threads
            .map(|count| within("the number of threads", count as f64, 1.0, MAX_THREADS));
        if let Dimensions::Discs { thickness } = self.dimensions {
            positive("the discs' thickness", thickness)?;
        }
        let mut scene = Scene {
            bodies: Bodies::new(),
            walls: Default::default(),
            materials: MaterialTable::new(),
            domain: self.domain()?,
            dimensions: self.dimensions,
            gravity: Vector3::zeros(),
            inertia_scale: positive("the scale of inertia", self.inertia_scale)?,
            excluded: Default::default(),
            passing: Default::default(),
            contact_counts: self.shares_clump_damping.then(Default::default),
            longest_reach: 0.0,
            time: 0.0,
            steps: 0,
            stale: Stale::all(),
            threads: threads
                .transpose()?
                .map_or(Threads::Ambient, |count| Threads::exactly(count as usize)),
            simd: Simd::new(self.portable),
        };
        if self.track_orientation {
            scene.bodies.orientations.enable(0);
        }
        let dynamics =
            Dynamics::new(scene, Contacts::new(kernel, self.broadphase, skin), self.step);
        let mut world = World { dynamics, integrator: self.integrator, flow: Default::default() };
        world.set_gravity(self.gravity)?;
        world.follow_laws()?;
        Ok(world)
    }

    fn domain(&self) -> Result<Domain> {
        if self.dimensions != Dimensions::Three && self.periods[Axis::Z.index()].is_some() {
            return Err(Error::invalid_input(
                "the z axis",
                "it cannot be periodic in a two-dimensional world",
            ));
        }
        Axis::ALL.into_iter().zip(self.periods).try_fold(
            Domain::open(),
            |domain, (axis, period)| {
                period.map_or(Ok(domain), |(min, max)| domain.periodic(axis, min, max))
            },
        )
    }
}

impl<F: Float, N, T, R, W, A> fmt::Debug for WorldBuilder<F, N, T, R, W, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WorldBuilder")
            .field("laws", &std::any::type_name::<(N, T, R, W, A)>())
            .field("integrator", &self.settings.integrator.name())
            .field("gravity", &self.settings.gravity)
            .finish_non_exhaustive()
    }
}
