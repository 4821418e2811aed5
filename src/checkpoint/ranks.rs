//! Writing a checkpoint from the parts of a distributed world, and reading one into them.

use std::fs::File;
use std::io::{BufReader, Write};
use std::path::Path;

use super::container::{Sections, Tag, Writer};
use super::{Checkpoint, Readers, bodies};
use crate::{Error, Float, Result, World};

/// The widest gap across which a rank needs another's sphere, which no piece shows alone.
const RANGE: Tag = *b"rnge";

impl<F: Float> World<F> {
    /// This part's piece, as a file with nothing else in it.
    pub(crate) fn piece_as_bytes(&self) -> Result<Vec<u8>> {
        bodies::check_finite(&self.dynamics.scene)?;
        let mut bytes = Vec::new();
        let mut out = Writer::new(&mut bytes)?;
        self.write_piece(&mut out)?;
        out.finish().and(Ok(bytes))
    }

    /// A checkpoint with this part's piece, and then the `others`.
    pub(crate) fn write_with_pieces(
        &self,
        mut writer: impl Write,
        range: f64,
        others: impl Iterator<Item = Result<Vec<u8>>>,
    ) -> Result<()> {
        bodies::check_finite(&self.dynamics.scene)?;
        let mut out = Writer::new(&mut writer)?;
        self.write_global_part(&mut out)?;
        out.put(RANGE, &range)?;
        self.write_piece(&mut out)?;
        for bytes in others {
            out.copy_piece(Sections::read(&bytes?[..])?)?;
        }
        out.finish()
    }
}

fn is_for((rank, ranks): (usize, usize), piece: usize) -> bool {
    piece == 0 || (piece - 1) % ranks == rank
}

impl<F: Float> Checkpoint<F> {
    /// Reads the global part and one rank's pieces, and seeks past the rest.
    pub(crate) fn load_share(path: &Path, place: (usize, usize)) -> Result<Self> {
        let skip = |file: &mut BufReader<File>, piece, length| {
            let Some(length) = i64::try_from(length).ok().filter(|_| !is_for(place, piece)) else {
                return Ok(false);
            };
            Ok(file.seek_relative(length).map(|()| true)?)
        };
        let read = || Self::of(Sections::read_some(BufReader::new(File::open(path)?), skip)?);
        let checkpoint = read().map_err(|error| error.in_file(path))?;
        Ok(Self { share: Some(place), ..checkpoint })
    }

    /// One rank's part, and how far its ghosts must reach.
    pub(crate) fn into_part(
        mut self,
        source: &World<F>,
        readers: &dyn Readers<F>,
    ) -> Result<(World<F>, f64)> {
        let place = readers.place();
        if self.share.replace(place).is_some_and(|read_for| read_for != place) {
            return Err(Error::invalid_input("the checkpoint", "it was read for another rank"));
        }
        self.sections.retain(|piece| is_for(place, piece));
        let range =
            self.sections.optional(RANGE)?.filter(|range| (0.0..f64::INFINITY).contains(range));
        Ok((self.into_world(source, Some(readers))?, range.unwrap_or(0.0)))
    }
}
