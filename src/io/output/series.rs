use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::Snapshot;
use super::grains::grain_bounds;
use super::lines::{bond_grid, contact_grid};
use super::pvd::{self, Frame, Index};
use super::shapes::shape_grid;
use super::vtu::{Cell, Grid};
use super::walls::wall_grid;
use crate::atomic_file::write_atomically;
use crate::error::{at_most, finite};
use crate::geometry::Aabb;
use crate::precompiled::precompiled;
use crate::{Error, Float, Result};

const KINDS: [&str; 5] = ["grains", "contacts", "bonds", "walls", "shapes"];
const MAX_FRAMES: usize = 100_000;
const MAX_INDEX_BYTES: u64 = 1 << 28;

/// A folder of binary VTK files that ParaView plays: `grains.pvd` and, once the world has any,
/// `contacts.pvd`, `bonds.pvd`, `walls.pvd` and `shapes.pvd`. Each lists one `.vtu` for each frame.
///
/// A frame is streamed to its files, and only when they are whole is it listed, by one small write.
/// So each frame costs the same, and a series can be opened during a run or after a crash. It holds
/// up to 100,000 frames.
///
/// ```no_run
/// # let mut world = grainfall::World::<f64>::builder().build()?;
/// let mut series = grainfall::io::VtkSeries::create("results")?;
/// for _ in 0..100 {
///     world.run_for(0.01)?;
///     series.add(&world)?;
/// }
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct VtkSeries {
    folder: PathBuf,
    frames: Vec<Frame>,
    /// The first frame of each kind, once it has one.
    starts: [Option<usize>; KINDS.len()],
    with_contacts: bool,
}

/// A frame that is on disk, and that the series does not count yet.
pub(crate) struct Written {
    number: usize,
    frame: Frame,
    starts: [Option<usize>; KINDS.len()],
}

/// The processes that each write a piece of a frame. By default there is one.
pub(crate) trait Writers {
    /// This one's number, and their count. The first writes the walls and the indexes.
    fn place(&self) -> (usize, usize) {
        (0, 1)
    }

    /// Whether something holds for any of them. It waits for all.
    fn any(&self, holds: bool) -> Result<bool> {
        Ok(holds)
    }

    fn union(&self, bounds: Aabb) -> Result<Aabb> {
        Ok(bounds)
    }
}

impl Writers for () {}

impl VtkSeries {
    /// Starts a series, and makes its folder if need be. The first frame replaces any series there.
    pub fn create(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref().to_owned();
        fs::create_dir_all(&folder).map_err(|error| Error::from(error).in_file(&folder))?;
        let starts = [None; KINDS.len()];
        Ok(Self { folder, frames: Vec::new(), starts, with_contacts: true })
    }

    /// Continues the series in a folder from `time`, in s, as after loading a checkpoint. The next
    /// frame takes the place of any later ones. With no series there, it starts one.
    pub fn resume(folder: impl AsRef<Path>, time: f64) -> Result<Self> {
        finite("the time to resume from", time)?;
        let mut series = Self::create(folder)?;
        for (place, kind) in KINDS.into_iter().enumerate() {
            let path = series.index_path(kind);
            let Some((frames, start)) = read_index(&path).map_err(|error| error.in_file(&path))?
            else {
                continue;
            };
            if place == 0 {
                series.frames = frames.into_iter().take_while(|frame| frame.time <= time).collect();
            }
            series.starts[place] = Some(start).filter(|&start| start < series.frames.len());
        }
        Ok(series)
    }

    /// Leaves out the contacts, which in a dense bed take several times the room of the grains.
    #[must_use]
    pub fn without_contacts(self) -> Self {
        Self { with_contacts: false, ..self }
    }

    /// Adds a frame at the world's time. At the time of the last frame it replaces that frame, and
    /// at an earlier time it is refused.
    pub fn add<'w, F: Float>(&mut self, snapshot: impl Into<Snapshot<'w, F>>) -> Result<()> {
        let snapshot = snapshot.into();
        snapshot.world.dynamics.scene.check_whole("adding a frame of")?;
        precompiled!(|series: &mut VtkSeries, snapshot: Snapshot<'_, F>| -> Result<()> {
            series.write_piece(snapshot, &()).map(|written| series.count(written))
        })(self, snapshot)
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn frames(&self) -> usize {
        self.frames.len()
    }

    pub(crate) fn count(&mut self, Written { number, frame, starts }: Written) {
        self.frames.truncate(number);
        self.frames.push(frame);
        self.starts = starts;
    }

    pub(crate) fn write_piece<F: Float>(
        &self,
        snapshot: Snapshot<'_, F>,
        writers: &impl Writers,
    ) -> Result<Written> {
        let (world, time) = (snapshot.world, snapshot.world.time());
        if let Some(last) = self.frames.last().map(|last| last.time).filter(|&last| time < last) {
            let requirement = format!("at least that of the last frame, {last:?}");
            return Err(Error::invalid_value("the time of a frame", time, requirement));
        }
        let frame = self.frames.partition_point(|each| each.time < time);
        at_most("the number of frames", frame + 1, MAX_FRAMES)?;
        let (part, count) = writers.place();
        let walls = wall_grid(world, writers.union(grain_bounds(world))?)?;
        let contacts = self.with_contacts.then(|| world.contacts());
        let grids = [
            Grid::apart(Cell::Vertex, snapshot.grain_table(0)?),
            contact_grid(world, contacts.as_ref()),
            bond_grid(world),
            if part == 0 { walls } else { walls.emptied() },
            shape_grid(world),
        ];

        let (earlier, newest) = (&self.frames[..frame], Frame { time, parts: count });
        let (mut starts, mut indexes) = (self.starts, Vec::new());
        for ((kind, grid), start) in KINDS.into_iter().zip(grids).zip(&mut starts) {
            // An index left by another run is replaced even if this world has nothing for it.
            let is_needed =
                kind == KINDS[0] || grid.cells.len > 0 || self.index_path(kind).exists();
            if start.is_none() && !writers.any(is_needed)? {
                continue;
            }
            let start = *start.get_or_insert(frame);
            let index = Index { kind, earlier, newest, start };
            if start == frame && start > 0 && part == 0 {
                let path = self.folder.join(index.empty_file());
                write_atomically(&path, |file| grid.emptied().write(file, None))?;
            }
            let path = self.folder.join(index.file(frame, part));
            write_atomically(&path, |file| grid.write(file, Some(time)))?;
            indexes.push(index);
        }
        // A frame is listed only once all its pieces are there.
        writers.any(false)?;
        // The grains' index goes last, since it says which frames a resumed series has.
        for index in indexes.iter().rev().filter(|_| part == 0) {
            let path = self.index_path(index.kind);
            if !index.append(&path).map_err(|error| Error::from(error).in_file(&path))? {
                write_atomically(&path, |file| Ok(index.write(file)?))?;
            }
        }
        Ok(Written { number: frame, frame: newest, starts })
    }

    fn index_path(&self, kind: &str) -> PathBuf {
        self.folder.join(format!("{kind}.pvd"))
    }
}

fn read_index(path: &Path) -> Result<Option<pvd::Listing>> {
    let file = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        opened => opened?,
    };
    at_most("the size of the file", file.metadata()?.len() as usize, MAX_INDEX_BYTES as usize)?;
    let mut text = String::new();
    file.take(MAX_INDEX_BYTES).read_to_string(&mut text)?;
    pvd::read(&text).map(Some)
}
