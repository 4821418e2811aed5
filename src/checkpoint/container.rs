//! Tagged sections with lengths and checksums, in one global part and then in pieces.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{ErrorKind, Read, Write};

use crc32fast::Hasher;

use super::record::Record;
use crate::error::saved;
use crate::{Error, Result};

pub(super) type Tag = [u8; 4];

const MAGIC: [u8; 8] = *b"\x89GFALL\r\n";
const FORMAT: u32 = 1;
const PIECE: Tag = *b"PIEC";
const END: Tag = *b"END ";

pub(super) struct Writer<'a> {
    out: &'a mut dyn Write,
    /// Of all the payloads and headers so far, so that a lost or moved section shows.
    checksum: Hasher,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut dyn Write) -> Result<Self> {
        let mut writer = Self { out, checksum: Hasher::new() };
        writer.write(&MAGIC)?;
        writer.write(&FORMAT.to_le_bytes())?;
        Ok(writer)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.checksum.update(bytes);
        Ok(self.out.write_all(bytes)?)
    }

    fn section(&mut self, tag: Tag, payload: &[u8]) -> Result<()> {
        self.write(&tag)?;
        self.write(&(payload.len() as u64).to_le_bytes())?;
        self.write(payload)?;
        Ok(self.out.write_all(&self.checksum.clone().finalize().to_le_bytes())?)
    }

    pub fn put(&mut self, tag: Tag, value: &impl Record) -> Result<()> {
        let mut payload = Vec::new();
        value.write(&mut payload);
        self.section(tag, &payload)
    }

    pub fn put_some(&mut self, tag: Tag, value: Option<impl Record>) -> Result<()> {
        value.map_or(Ok(()), |value| self.put(tag, &value))
    }

    /// An empty list is left out.
    pub fn list(&mut self, tag: Tag, records: impl IntoIterator<Item: Record>) -> Result<()> {
        let (mut length, mut items) = (Vec::new(), Vec::new());
        let mut count = 0usize;
        for record in records {
            record.write(&mut items);
            count += 1;
        }
        if count == 0 {
            return Ok(());
        }
        count.write(&mut length);
        items.splice(..0, length);
        self.section(tag, &items)
    }

    pub fn begin_piece(&mut self) -> Result<()> {
        self.section(PIECE, &[])
    }

    #[cfg(feature = "mpi")]
    pub fn copy_piece(&mut self, piece: Sections) -> Result<()> {
        self.begin_piece()?;
        piece
            .sections
            .iter()
            .try_for_each(|((tag, _), section)| self.section(*tag, &section.payload))
    }

    pub fn finish(mut self) -> Result<()> {
        self.section(END, &[])?;
        Ok(self.out.flush()?)
    }
}

#[derive(Clone)]
struct Section {
    offset: u64,
    payload: Vec<u8>,
}

impl Section {
    /// `None` if it is malformed and optional.
    fn decode<T: Record>(self, tag: Tag) -> Result<Option<T>> {
        let mut rest = &self.payload[..];
        let value = T::read(&mut rest).filter(|_| rest.is_empty());
        if value.is_some() || is_optional(tag) {
            return Ok(value);
        }
        let cause = format!("the checkpoint's section {} is malformed", tag.escape_ascii());
        Err(Error::at_offset(self.offset, cause))
    }
}

/// A world can be restored without a section whose tag starts with a small letter.
fn is_optional(tag: Tag) -> bool {
    tag[0].is_ascii_lowercase()
}

/// The sections that have not been decoded yet, by tag and then by part. Part 0 is the global one.
#[derive(Clone)]
pub(super) struct Sections {
    sections: BTreeMap<(Tag, usize), Section>,
    pub pieces: usize,
}

struct Reader<R> {
    source: R,
    offset: u64,
}

impl<R: Read> Reader<R> {
    fn cut_short(&self) -> Error {
        Error::at_offset(self.offset, "the checkpoint is cut short or damaged")
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        match self.source.read_exact(&mut bytes) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Err(self.cut_short()),
            outcome => outcome?,
        }
        self.offset += N as u64;
        Ok(bytes)
    }

    /// The buffer grows with what arrives, whatever `length` claims.
    fn payload(&mut self, length: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.offset += self.source.by_ref().take(length).read_to_end(&mut bytes)? as u64;
        if (bytes.len() as u64) < length { Err(self.cut_short()) } else { Ok(bytes) }
    }
}

impl Sections {
    pub fn read(source: impl Read) -> Result<Self> {
        Self::read_some(source, |_, _, _| Ok(false))
    }

    /// `skip` is given each payload's part and length, and says whether it has moved past it. The
    /// checksum of such a section is taken on trust.
    pub fn read_some<R: Read>(
        source: R,
        skip: impl Fn(&mut R, usize, u64) -> Result<bool>,
    ) -> Result<Self> {
        let (mut reader, mut checksum) = (Reader { source, offset: 0 }, Hasher::new());
        if reader.array()? != MAGIC {
            return Err(Error::at_offset(0, "this is not a grainfall checkpoint"));
        }
        let format = u32::from_le_bytes(reader.array()?);
        if format != FORMAT {
            return Err(Error::unsupported(format!(
                "checkpoint format {format}; this version reads format {FORMAT}"
            )));
        }
        checksum.update(&MAGIC);
        checksum.update(&format.to_le_bytes());
        let mut found = Self { sections: BTreeMap::new(), pieces: 0 };
        loop {
            let (offset, tag, length) = (reader.offset, reader.array()?, reader.array()?);
            let bytes = u64::from_le_bytes(length);
            if ![END, PIECE].contains(&tag) && skip(&mut reader.source, found.pieces, bytes)? {
                reader.offset = reader.offset.saturating_add(bytes);
                checksum = Hasher::new_with_initial(u32::from_le_bytes(reader.array()?));
                continue;
            }
            let payload = reader.payload(bytes)?;
            [&tag[..], &length, &payload].into_iter().for_each(|bytes| checksum.update(bytes));
            if u32::from_le_bytes(reader.array()?) != checksum.clone().finalize() {
                return Err(Error::at_offset(
                    offset,
                    "the checkpoint is damaged: a section fails its checksum",
                ));
            }
            match tag {
                END => return saved(found.pieces > 0, "it has no piece").map(|()| found),
                PIECE => found.pieces += 1,
                _ => {
                    let earlier =
                        found.sections.insert((tag, found.pieces), Section { offset, payload });
                    saved(earlier.is_none() || is_optional(tag), "a section is there twice")?;
                }
            }
        }
    }

    #[cfg(feature = "mpi")]
    pub fn retain(&mut self, keeps_part: impl Fn(usize) -> bool) {
        self.sections.retain(|&(_, part), _| keeps_part(part));
    }

    pub fn optional<T: Record>(&mut self, tag: Tag) -> Result<Option<T>> {
        self.sections.remove(&(tag, 0)).map_or(Ok(None), |section| section.decode(tag))
    }

    pub fn required<T: Record>(&mut self, tag: Tag) -> Result<T> {
        let missing = || {
            Error::invalid_input(
                "the checkpoint",
                format!("it has no section {}", tag.escape_ascii()),
            )
        };
        self.optional(tag)?.ok_or_else(missing)
    }

    /// The section of each piece that has it.
    pub fn of_pieces<T: Record>(&mut self, tag: Tag) -> Result<Vec<T>> {
        let keys: Vec<_> =
            self.sections.range((tag, 1)..=(tag, usize::MAX)).map(|(key, _)| *key).collect();
        keys.iter()
            .filter_map(|key| self.sections.remove(key))
            .filter_map(|section| section.decode(tag).transpose())
            .collect()
    }

    /// The pieces' lists, end to end.
    pub fn list<T: Record>(&mut self, tag: Tag) -> Result<Vec<T>> {
        let join = |mut all: Vec<T>, more| {
            all.extend(more);
            all
        };
        Ok(self.of_pieces::<Vec<T>>(tag)?.into_iter().reduce(join).unwrap_or_default())
    }

    /// As [`list`](Self::list), without the records whose key an earlier piece has.
    pub fn distinct<T: Record, K: Ord>(
        &mut self,
        tag: Tag,
        key: impl Fn(&T) -> K,
    ) -> Result<Vec<T>> {
        let (mut all, mut seen, mut noted) = (Vec::new(), BTreeSet::new(), 0);
        for piece in self.of_pieces::<Vec<T>>(tag)? {
            seen.extend(all[noted..].iter().map(&key));
            noted = all.len();
            all.extend(piece.into_iter().filter(|record| !seen.contains(&key(record))));
        }
        Ok(all)
    }

    /// Refuses a section that nothing has read, unless it is optional.
    pub fn finish(self) -> Result<()> {
        match self.sections.keys().find(|(tag, _)| !is_optional(*tag)) {
            Some((tag, _)) => Err(Error::unsupported(format!(
                "the checkpoint's section {}, which is out of place or from a later version",
                tag.escape_ascii()
            ))),
            None => Ok(()),
        }
    }
}
