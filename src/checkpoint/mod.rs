//! Checkpoints: a whole world as bytes. `docs/checkpoints.md` gives the format.
//!
//! What is written here must stay readable. Never change the layout under a tag: write a new tag,
//! and go on reading the old one. The layouts are the `record!`s of each file, and `layouts`.

mod bodies;
mod cell;
mod code;
mod contacts;
mod container;
mod fluid;
mod free_walls;
mod heat;
mod hidden_constants;
mod laws;
mod layouts;
mod mixtures;
mod pace;
#[cfg(feature = "mpi")]
mod ranks;
mod record;
mod revision;
mod services;
mod setup;
mod shapes;
mod values;
mod walls;

use std::fmt;
use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::Path;

use code::Scrutiny;
use container::{Sections, Writer};
use laws::Inheritance;
use revision::REVISION;
use setup::Setup;

use crate::atomic_file::write_atomically;
use crate::bond::{BondModel, Code};
use crate::engine::scene::Stale;
use crate::precompiled::precompiled;
use crate::{Error, Float, ParticleId, Result, World};

/// A saved world that has been read and checksummed, to pass to [`World::restore`].
///
/// ```
/// use grainfall::{Checkpoint, World};
///
/// let mut world: World = World::builder().gravity([0.0, 0.0, -9.81]).build()?;
/// world.run_steps(10)?;
/// let mut bytes = Vec::new();
/// world.write_checkpoint(&mut bytes)?;
///
/// let mut resumed: World = World::builder().build()?;
/// resumed.restore(Checkpoint::read(&bytes[..])?)?;
/// assert_eq!((resumed.steps(), resumed.gravity()), (10, world.gravity()));
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone)]
pub struct Checkpoint<F: Float = f64> {
    sections: Sections,
    /// The version of the crate that wrote it.
    writer: String,
    revision: u32,
    bond_models: Vec<fn() -> Result<Code<F>>>,
    scrutiny: Scrutiny,
    /// Whether the world may have other laws than the file, and whether it has been found to.
    allows_other_laws: bool,
    has_other_laws: bool,
    /// The rank, and the number of ranks, if it holds only that rank's pieces.
    share: Option<(usize, usize)>,
}

/// The ranks that each restore some of the pieces.
pub(crate) trait Readers<F: Float> {
    /// This rank, and the number of ranks.
    #[cfg(feature = "mpi")]
    fn place(&self) -> (usize, usize);
    /// Whether something holds for any of them.
    fn any(&self, holds: bool) -> Result<bool>;
    /// Gives every rank those of some spheres that it lacks, as ghosts.
    fn lend(&self, world: &mut World<F>, ids: &[ParticleId]) -> Result<()>;
}

const HEAD: container::Tag = *b"HEAD";
const VERSION: &str = env!("CARGO_PKG_VERSION");

fn bits<F: Float>() -> u8 {
    8 * size_of::<F>() as u8
}

impl<F: Float> Checkpoint<F> {
    /// Reads one checkpoint, and nothing beyond its end.
    pub fn read(mut reader: impl Read) -> Result<Self> {
        precompiled!(|reader: &mut dyn Read| -> Result<Checkpoint<F>> {
            Checkpoint::of(Sections::read(reader)?)
        })(&mut reader)
    }

    fn of(mut sections: Sections) -> Result<Self> {
        let (precision, writer): (u8, String) = sections.required(HEAD)?;
        if precision != bits::<F>() {
            return Err(mismatch(
                "precision",
                format!("f{precision}"),
                format!("f{}", bits::<F>()),
            ));
        }
        let revision = sections.optional(revision::TAG)?.unwrap_or(0);
        let (bond_models, scrutiny) = (Vec::new(), Scrutiny::Strict);
        Ok(Self {
            sections,
            writer,
            revision,
            bond_models,
            scrutiny,
            allows_other_laws: false,
            has_other_laws: false,
            share: None,
        })
    }

    /// Whether the saved forces, lists and time step are those that this engine and code would find.
    fn is_from_same_code(&self) -> bool {
        self.writer == VERSION
            && self.revision == REVISION
            && self.scrutiny != Scrutiny::Changed
            && !self.has_other_laws
    }

    /// Notes a law that has the saved name and gives other values, or refuses it.
    fn note_changed_law(&mut self, what: &str, name: &str) -> Result<()> {
        self.has_other_laws |= self.allows_other_laws;
        if self.allows_other_laws { Ok(()) } else { self.scrutiny.note_change(what, name) }
    }

    /// Reads a checkpoint file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let read = || Self::read(BufReader::new(File::open(&path)?));
        read().map_err(|error| error.in_file(path.as_ref()))
    }

    /// Supplies a bond model of your own that the restoring world has no bond of.
    #[must_use]
    pub fn bond_model<M: BondModel<F>>(mut self) -> Self {
        self.bond_models.push(Code::of::<M>);
        self
    }

    /// Accepts laws, forces, shapes and paths that have the saved names but give other values, as
    /// after a deliberate change of a parameter or the repair of a law. The time step, and the
    /// forces if any value has changed, are then found afresh.
    #[must_use]
    pub fn allow_changed_code(self) -> Self {
        Self { scrutiny: Scrutiny::Lenient, ..self }
    }

    /// Continues under the restoring world's contact laws, whatever the saved ones were. A contact
    /// keeps its history in each family whose law has the saved name, and begins afresh in the
    /// others. All other code is checked as before.
    #[must_use]
    pub fn allow_changed_laws(self) -> Self {
        Self { allows_other_laws: true, ..self }
    }

    fn into_world(
        mut self,
        source: &World<F>,
        readers: Option<&dyn Readers<F>>,
    ) -> Result<World<F>> {
        let setup: Setup = self.sections.required(setup::TAG)?;
        let mut world = setup.empty_world(source, &mut self.sections)?;
        cell::load(&mut world, &mut self.sections)?;
        let laws = code::load_names(&mut world, &mut self.sections)?;
        let inheritance = Inheritance::new(&world, &mut self, laws)?;
        bodies::load(&mut world, &mut self.sections, readers.is_some())?;
        shapes::load(&mut world, &mut self.sections)?;
        walls::load(&mut world, source, &mut self)?;
        free_walls::load(&mut world, &mut self.sections)?;
        fluid::load(&mut world, &mut self.sections)?;
        bodies::load_bonds(&mut world, source, &mut self, readers)?;
        heat::load(&mut world, source, &mut self)?;
        services::load(&mut world, &mut self.sections)?;
        cell::load_rest(&mut world, &mut self.sections)?;
        values::load(&mut world, source, &mut self.sections)?;
        shapes::load_feeds(&mut world, &mut self.sections)?;
        pace::load_settings(&mut world, &mut self.sections)?;
        let inlets: Vec<_> =
            world.flow.inlets.iter().flat_map(|(_, each)| each.inlet.stock.materials()).collect();
        world.dynamics.resume(inlets, setup.time_step())?;
        code::load(&mut world, source, &mut self, readers)?;
        contacts::load(&mut world, &mut self, &inheritance)?;
        pace::load(&mut world.dynamics, &mut self.sections)?;
        if self.has_other_laws {
            world.follow_laws()?;
        }
        if self.scrutiny == Scrutiny::Lenient || self.allows_other_laws {
            // A law may declare another stiffness and still give the same samples.
            world.dynamics.scene.stale |= Stale::SURVEY;
        }
        self.sections.finish()?;
        Ok(world)
    }
}

impl<F: Float> fmt::Debug for Checkpoint<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint").field("written_by", &self.writer).finish_non_exhaustive()
    }
}

/// # Checkpoints
impl<F: Float> World<F> {
    /// Writes all that the run needs to continue, but for code. It changes nothing, and refuses a
    /// world that has blown up.
    pub fn write_checkpoint(&self, mut writer: impl Write) -> Result<()> {
        self.write_whole(&mut writer)
    }

    fn write_whole(&self, writer: &mut dyn Write) -> Result<()> {
        precompiled!(|world: &World<F>, writer: &mut dyn Write| -> Result<()> {
            world.dynamics.scene.check_whole("saving")?;
            bodies::check_finite(&world.dynamics.scene)?;
            services::check_all_known(world)?;
            let mut out = Writer::new(writer)?;
            world.write_global_part(&mut out)?;
            world.write_piece(&mut out)?;
            out.finish()
        })(self, writer)
    }

    /// Writes a checkpoint file. A full disk or a killed process leaves the previous file whole.
    pub fn save_checkpoint(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path.as_ref(), |file| self.write_checkpoint(file))
    }

    /// Becomes the saved world, with its handles, and continues as it would have, bit for bit.
    ///
    /// This world supplies only code: its laws, integrator, broadphase and threads, and any
    /// forces, wall paths, and shapes, bond models and conduction of your own. So build it as the
    /// saved one was built; grains are not needed. Code that is missing or different is an error,
    /// and after any error this world is as it was.
    pub fn restore(&mut self, checkpoint: Checkpoint<F>) -> Result<()> {
        precompiled!(|world: &mut World<F>, checkpoint: Checkpoint<F>| -> Result<()> {
            world.dynamics.scene.check_whole("restoring")?;
            if checkpoint.share.is_some() {
                return Err(Error::invalid_input(
                    "the checkpoint",
                    "it was read for one rank of a distributed world",
                ));
            }
            *world = checkpoint.into_world(world, None)?;
            Ok(())
        })(self, checkpoint)
    }

    /// What does not belong to any grain.
    fn write_global_part(&self, out: &mut Writer<'_>) -> Result<()> {
        out.put(HEAD, &(bits::<F>(), VERSION.to_owned()))?;
        out.put(revision::TAG, &REVISION)?;
        Setup::save(self, out)?;
        cell::save(self, out)?;
        code::save(self, out)?;
        laws::save(self, out)?;
        bodies::save_global(self, out)?;
        walls::save_global(self, out)?;
        free_walls::save(self, out)?;
        fluid::save(self, out)?;
        mixtures::save(self, out)?;
        contacts::save_global(self, out)?;
        heat::save_global(self, out)?;
        values::save_global(self, out)?;
        shapes::save_global(self, out)?;
        pace::save_global(self, out)?;
        services::save_global(self, out)
    }

    /// Grains, and all that is attached to them.
    fn write_piece(&self, out: &mut Writer<'_>) -> Result<()> {
        out.begin_piece()?;
        bodies::save_piece(self, out)?;
        shapes::save_piece(self, out)?;
        walls::save_piece(self, out)?;
        contacts::save_piece(self, out)?;
        heat::save_piece(self, out)?;
        values::save_piece(self, out)?;
        services::save_piece(self, out)
    }
}

fn mismatch(
    what: impl Into<String>,
    saved: impl Into<String>,
    supplied: impl Into<String>,
) -> Error {
    Error::Mismatch { what: what.into(), saved: saved.into(), supplied: supplied.into() }
}
