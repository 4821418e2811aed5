//! A fluid in a world: what each grain has read of the grid, and what it owes the grid.
//!
//! A grain is *placed* on the grid, *reads* the flow there, and is pushed by that for some steps.
//! Its impulses then go back to the cells that it read, and it is placed afresh.

use std::f64::consts::PI;

use nalgebra::Vector3;

use super::drag::LEAST_VOID;
use super::kernel::{Kernel, Stencil};
use super::{DragLaw, Exchange, Fluid};
use crate::engine::body::is_wall_member;
use crate::engine::parallel::{Blocks, PerBlock};
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Job};
use crate::error::{finite_vector, positive, saved, within};
use crate::float::widen;
use crate::{Error, Float, ParticleId, Result};

/// One sphere. A member of a clump has its share of the clump's volume and loads.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Row {
    /// Where it was placed, and its body's diameter.
    pub center: Vector3<f64>,
    pub diameter: f64,
    /// Zero outside the fluid.
    pub share: f64,
    /// What it has read.
    pub flow: Vector3<f64>,
    pub gradient: Vector3<f64>,
    pub void: f64,
    /// Of drag and of pressure: at the last evaluation, and since it was placed.
    pub forces: [Vector3<f64>; 2],
    pub impulses: [Vector3<f64>; 2],
    pub resistance: f64,
}

impl Row {
    #[inline(always)]
    pub(super) fn volume(&self) -> f64 {
        self.share * (PI / 6.0) * self.diameter * self.diameter * self.diameter
    }

    /// Counts its forces as having acted for `duration`.
    #[inline(always)]
    pub(super) fn accrue(&mut self, duration: f64) {
        self.impulses[0] += self.forces[0] * duration;
        self.impulses[1] += self.forces[1] * duration;
    }
}

/// The rows of one block.
#[derive(Clone, Default)]
pub(super) struct Page {
    pub rows: Vec<Row>,
    /// The kicks that its forces have made, which are counted when those are replaced.
    pub owed: f64,
}

/// All that is kept by cell, and the clocks.
#[derive(Clone, Default)]
pub(crate) struct Fields {
    /// The host's velocity and pressure gradient. Without them the fluid is at rest.
    pub flow: Option<Vec<[Vector3<f64>; 2]>>,
    /// The grains' volume times their velocity, and their volume.
    pub solids: Vec<[Quad<f64>; 1]>,
    /// The impulse of drag on the fluid with the resistance, and that of pressure.
    pub impulses: Vec<[Quad<f64>; 2]>,
    /// The kicks since the last evaluation, and since the last exchange.
    pub kicked: f64,
    pub duration: f64,
    /// The step at which the grains were placed, and whether they have yet to read the grid.
    pub placed_at: u64,
    pub is_unread: bool,
}

#[derive(Clone)]
pub(crate) struct Coupling {
    pub fluid: Fluid,
    pub fields: Fields,
    kernel: Kernel,
    pub(super) pages: PerBlock<Page>,
    /// The sphere of each row, and the layout in which rows are slots.
    ids: Vec<ParticleId>,
    layout: Option<u64>,
    /// The velocity with the void fraction, and the pressure gradient, as the grains read them.
    readable: Vec<[Quad<f64>; 2]>,
    pub(super) has_clumps: bool,
    /// For each clump: its velocity, and the other forces on it.
    pub(super) clumps: Vec<[Vector3<f64>; 2]>,
}

impl Coupling {
    pub fn new<F: Float>(fluid: Fluid, scene: &Scene<F>) -> Result<Self> {
        let mut this = Self::unplaced(fluid, scene)?;
        this.fields.solids = vec![[Quad::ZERO]; this.kernel.len()];
        this.fields.impulses = vec![[Quad::ZERO; 2]; this.kernel.len()];
        this.place_all(scene);
        Ok(this)
    }

    fn unplaced<F: Float>(fluid: Fluid, scene: &Scene<F>) -> Result<Self> {
        within("the fluid's density", fluid.density, 1e-30, 1e30)?;
        within("the fluid's viscosity", fluid.viscosity, 1e-30, 1e30)?;
        positive("the fluid's interval", fluid.interval as f64)?;
        Self::check_space(scene)?;
        Ok(Self {
            kernel: Kernel::new(&fluid, scene)?,
            fluid,
            fields: Fields::default(),
            pages: PerBlock::default(),
            ids: Vec::new(),
            layout: None,
            readable: Vec::new(),
            has_clumps: false,
            clumps: Vec::new(),
        })
    }

    fn check_space<F: Float>(scene: &Scene<F>) -> Result<()> {
        let what = "a fluid in a cell that is tilted or deforms, since its grid cannot follow";
        scene.domain.cell().map_or(Ok(()), |_| Err(Error::unsupported(what)))
    }

    /// Every row, with the kicks that it has yet to count.
    pub fn rows(&self) -> Vec<(ParticleId, Row)> {
        let mut rows = Vec::with_capacity(self.ids.len());
        for page in (0..self.pages.len()).map(|block| self.pages.get(block)) {
            for mut row in page.rows.iter().copied() {
                row.accrue(page.owed);
                rows.push((self.ids[rows.len()], row));
            }
        }
        rows
    }

    pub fn restored<F: Float>(
        fluid: Fluid,
        scene: &Scene<F>,
        fields: Fields,
        rows: Vec<(ParticleId, Row)>,
    ) -> Result<Self> {
        let mut this = Self::unplaced(fluid, scene)?;
        let lengths = [fields.solids.len(), fields.impulses.len()].into_iter();
        let mut lengths = lengths.chain(fields.flow.as_ref().map(Vec::len));
        lengths.try_for_each(|length| this.kernel.check_length("saved cells", length))?;
        let sums = fields.solids.as_flattened().iter().chain(fields.impulses.as_flattened());
        let mut total = fields.kicked + fields.duration + sums.flat_map(|it| it.lanes).sum::<f64>();
        total += fields.flow.iter().flatten().flatten().sum::<Vector3<f64>>().sum();
        for (_, row) in &rows {
            let vectors = row.forces.iter().chain(&row.impulses).chain([
                &row.center,
                &row.flow,
                &row.gradient,
            ]);
            total += vectors.sum::<Vector3<f64>>().sum() + row.volume() + row.void + row.resistance;
        }
        saved(total.is_finite(), "its fluid is not finite")?;
        this.pages.resize(1);
        (this.ids, this.pages.get_mut(0).rows) = rows.into_iter().unzip();
        this.fields = fields;
        Ok(this)
    }

    pub fn set_flow(
        &mut self,
        velocities: &[Vector3<f64>],
        gradients: &[Vector3<f64>],
    ) -> Result<()> {
        self.kernel.check_length("the fluid's velocities", velocities.len())?;
        self.kernel.check_length("pressure gradients", gradients.len())?;
        let checked = |name, vector| {
            within(name, finite_vector(name, vector)?.amax(), 0.0, 1e30).and(Ok(vector))
        };
        let cell = |(&velocity, &gradient)| {
            Ok([
                checked("the fluid's velocity", velocity)?,
                checked("a pressure gradient", gradient)?,
            ])
        };
        self.fields.flow = Some(velocities.iter().zip(gradients).map(cell).collect::<Result<_>>()?);
        self.fields.is_unread = true;
        Ok(())
    }

    pub fn exchange<F: Float>(&mut self, scene: &Scene<F>) -> Exchange {
        self.place_all(scene);
        let Self { fields: Fields { solids, impulses, duration, .. }, kernel, .. } = self;
        let velocity =
            |[it]: &[Quad<f64>; 1]| if it.w() > 0.0 { it.xyz() / it.w() } else { Vector3::zeros() };
        let exchange = Exchange {
            duration: std::mem::take(duration),
            void_fractions: solids
                .iter()
                .enumerate()
                .map(|(cell, [it])| kernel.void_fraction(cell, it.w()))
                .collect(),
            grain_velocities: solids.iter().map(velocity).collect(),
            drag_impulses: impulses.iter().map(|it| it[0].xyz()).collect(),
            pressure_impulses: impulses.iter().map(|it| it[1].xyz()).collect(),
            resistances: impulses.iter().map(|it| it[0].w()).collect(),
        };
        impulses.fill([Quad::ZERO; 2]);
        exchange
    }

    /// Makes the rows those of the slots, with fresh readings if any are due.
    pub(super) fn update<F: Float>(&mut self, scene: &Scene<F>, may_place: bool) -> Result<()> {
        Self::check_space(scene)?;
        self.follow_slots(scene);
        let age = scene.steps.saturating_sub(self.fields.placed_at);
        if may_place && (age >= self.fluid.interval || self.fields.is_unread && age > 0) {
            self.place_all(scene);
        }
        if std::mem::take(&mut self.fields.is_unread) {
            self.read_all(scene);
        }
        let kicked = std::mem::take(&mut self.fields.kicked);
        self.pages.iter_mut().for_each(|page| page.owed += kicked);
        Ok(())
    }

    /// Moves each row to its sphere's slot. The grid gets what removed spheres owed it, and new
    /// ones are added to it.
    pub(super) fn follow_slots<F: Float>(&mut self, scene: &Scene<F>) {
        let (bodies, blocks) = (&scene.bodies, Blocks::new(scene.bodies.len()));
        if self.layout.replace(bodies.layout) == Some(bodies.layout) {
            return;
        }
        let (mut rows, mut gone) = (vec![None; bodies.len()], Vec::new());
        for (id, row) in self.rows() {
            match bodies.find(id) {
                Some(slot) => rows[slot] = Some(row),
                None => gone.push(row),
            }
        }
        let Self { kernel, fields: Fields { impulses, solids, kicked, is_unread, .. }, .. } = self;
        scene.simd.run(Repay { kernel, rows: &mut gone, kicked: *kicked, impulses });
        self.pages = PerBlock::default();
        self.pages.resize(blocks.count);
        for (block, page) in self.pages.iter_mut().enumerate() {
            page.rows = blocks.range(block).map(|slot| rows[slot].unwrap_or_default()).collect();
            for (slot, row) in blocks.range(block).zip(page.rows.chunks_mut(1)) {
                if rows[slot].is_none() {
                    scene.simd.run(Place { kernel, scene, start: slot, rows: row, solids });
                    *is_unread = true;
                }
            }
        }
        self.ids.clone_from(&bodies.ids);
        self.has_clumps = bodies.memberships.is_enabled();
    }

    fn place_all<F: Float>(&mut self, scene: &Scene<F>) {
        self.follow_slots(scene);
        let Self { kernel, fields: Fields { impulses, solids, kicked, .. }, pages, .. } = self;
        solids.fill([Quad::ZERO]);
        impulses.iter_mut().for_each(|[drag, _]| drag.lanes[3] = 0.0);
        let (mut start, kicked) = (0, std::mem::take(kicked));
        for Page { rows, owed } in pages.iter_mut() {
            scene.simd.run(Repay { kernel, rows, kicked: kicked + std::mem::take(owed), impulses });
            scene.simd.run(Place { kernel, scene, start, rows, solids });
            start += rows.len();
        }
        (self.fields.placed_at, self.fields.is_unread) = (scene.steps, true);
    }

    fn read_all<F: Float>(&mut self, scene: &Scene<F>) {
        let Self { kernel, fields, readable, fluid, pages, .. } = self;
        let at_rest = [Vector3::zeros(), widen(scene.gravity) * fluid.density];
        readable.clear();
        readable.extend(fields.solids.iter().enumerate().map(|(cell, [solid])| {
            let [velocity, gradient] = fields.flow.as_ref().map_or(at_rest, |flow| flow[cell]);
            let is_alone = fluid.law == DragLaw::SingleSphere;
            let void = if is_alone { 1.0 } else { kernel.void_fraction(cell, solid.w()) };
            [Quad::join(velocity, void), Quad::join(gradient, 0.0)]
        }));
        let (kernel, cells, pages) = (&*kernel, &**readable, &*pages);
        let read =
            |block, ()| scene.simd.run(Read { kernel, rows: &mut pages.get(block).rows, cells });
        scene.threads.map_reduce(pages.len(), (), read, |(), ()| ());
        if self.has_clumps {
            self.even_out_clumps(scene);
        }
    }

    /// All members of a clump take the mean of their readings, so that the fluid does not turn it.
    fn even_out_clumps<F: Float>(&mut self, scene: &Scene<F>) {
        let mut sums =
            std::collections::BTreeMap::<_, (Vector3<f64>, Vector3<f64>, f64, f64)>::new();
        for is_summing in [true, false] {
            let rows = self.pages.iter_mut().flat_map(|page| &mut page.rows);
            for (row, member) in rows.zip(&scene.bodies.memberships.values) {
                let Some(member) = member.filter(|it| it.count > 1 && row.share > 0.0) else {
                    continue;
                };
                let (flow, gradient, void, share) = sums.entry(member.clump).or_default();
                if is_summing {
                    (*flow, *gradient) =
                        (*flow + row.flow * row.share, *gradient + row.gradient * row.share);
                    (*void, *share) = (*void + row.void * row.share, *share + row.share);
                } else {
                    (row.flow, row.gradient) = (*flow / *share, *gradient / *share);
                    row.void = (*void / *share).min(1.0);
                }
            }
        }
    }
}

/// Gives the grid the opposite of the rows' impulses.
struct Repay<'a> {
    kernel: &'a Kernel,
    rows: &'a mut [Row],
    kicked: f64,
    impulses: &'a mut [[Quad<f64>; 2]],
}

impl Job for Repay<'_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let mut stencil = Stencil::EMPTY;
        for row in self.rows {
            row.accrue(self.kicked);
            let [drag, pressure] = std::mem::take(&mut row.impulses);
            if self.kernel.place(row.center, row.diameter, &mut stencil) {
                let amounts = [Quad::join(-drag, row.resistance), Quad::join(-pressure, 0.0)];
                self.kernel.spread(isa, &stencil, amounts, self.impulses);
            }
        }
    }
}

/// Puts the rows where their spheres are, and adds their volume to the grid.
struct Place<'a, F: Float> {
    kernel: &'a Kernel,
    scene: &'a Scene<F>,
    start: usize,
    rows: &'a mut [Row],
    solids: &'a mut [[Quad<f64>; 1]],
}

impl<F: Float> Job for Place<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let (bodies, mut stencil) = (&self.scene.bodies, Stencil::EMPTY);
        for (slot, row) in (self.start..).zip(self.rows) {
            let center = self.kernel.image(self.scene, bodies.center(slot));
            let diameter = 2.0 * bodies.body_radius(slot).as_f64();
            // One that has left stays where it was last, since its last forces have yet to be repaid.
            row.share = 0.0;
            if !is_wall_member(bodies, slot) && self.kernel.place(center, diameter, &mut stencil) {
                (row.center, row.diameter) = (center, diameter);
                row.share = bodies.mass_shares.get(slot).as_f64();
                let (velocity, volume) = (widen(bodies.velocities[slot].xyz()), row.volume());
                self.kernel.spread(
                    isa,
                    &stencil,
                    [Quad::join(velocity * volume, volume)],
                    self.solids,
                );
            }
        }
    }
}

struct Read<'a> {
    kernel: &'a Kernel,
    rows: &'a mut [Row],
    cells: &'a [[Quad<f64>; 2]],
}

impl Job for Read<'_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let mut stencil = Stencil::EMPTY;
        for row in self.rows {
            if row.share > 0.0 && self.kernel.place(row.center, row.diameter, &mut stencil) {
                let [flow, gradient] = self.kernel.read(isa, &stencil, self.cells);
                (row.flow, row.gradient) = (flow.xyz(), gradient.xyz());
                row.void = flow.w().clamp(LEAST_VOID, 1.0);
            }
        }
    }
}
