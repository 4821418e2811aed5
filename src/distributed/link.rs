//! Bytes and numbers between ranks, with errors that reach every rank.
//!
//! Every operation begins with the same small reduction, the check-in. A rank that has failed
//! skips whatever it had left to do and checks in once with an alarm, which is bound to meet the
//! next operation of the others. Nothing that can fail runs between a check-in and its messages.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Traffic;
use crate::error::at_most;
use crate::{Error, Result};

/// MPI counts in `i32`, so longer messages go in pieces.
const LONGEST_MESSAGE: usize = 1 << 30;
/// Alarms. The largest wins, and a rank that leaves adds its number.
const FAILED: f64 = 1.0;
const LEFT: f64 = 2.0;

#[derive(Clone, Copy)]
enum Operation {
    CheckIn,
    Greatest,
    Sum,
    Gather,
    Exchange,
    End,
}

/// Bytes for one rank, or from it.
pub(super) type Parcel = (usize, Vec<u8>);

pub(crate) struct Link {
    communicator: SimpleCommunicator,
    pub rank: usize,
    pub ranks: usize,
    /// Stands for the user's call, so that ranks which make different ones are told.
    call: Cell<u32>,
    /// Whether the call under way has been broken off on all ranks.
    alarmed: Cell<bool>,
    /// A rank that has dropped its world.
    gone: Cell<Option<usize>>,
    traffic: Cell<Traffic>,
}

impl Link {
    pub fn new(communicator: &impl Communicator) -> Self {
        let communicator = communicator.duplicate();
        Self {
            rank: communicator.rank() as usize,
            ranks: communicator.size() as usize,
            communicator,
            call: Cell::default(),
            alarmed: Cell::default(),
            gone: Cell::default(),
            traffic: Cell::default(),
        }
    }

    pub fn traffic(&self) -> Traffic {
        self.traffic.get()
    }

    pub fn tally(&self, change: impl FnOnce(&mut Traffic)) {
        let mut traffic = self.traffic.get();
        change(&mut traffic);
        self.traffic.set(traffic);
    }

    /// Runs `work` on every rank. If it fails or panics on any, it is an error on all.
    pub fn together<T>(
        &self,
        (call, argument): (&str, u64),
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.check_present()?;
        self.call.set(crc32fast::hash(call.as_bytes()) ^ crc32fast::hash(&argument.to_le_bytes()));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        let outcome = outcome.unwrap_or_else(|panic| Err(self.explain(&*panic)));
        let is_culprit = outcome.is_err() && !self.alarmed.get();
        let alarm = if is_culprit { FAILED } else { 0.0 };
        let is_calm = self.signal(Operation::End, alarm, [0.0; 2]).is_ok();
        self.alarmed.set(false);
        if is_calm {
            return outcome;
        }
        let own = outcome.err().filter(|_| is_culprit);
        if self.gone.get().is_some() {
            return Err(own.or(self.check_present().err()).unwrap_or_else(interrupted));
        }
        let message = own.as_ref().map(|error| match error {
            Error::OnRank { message, .. } => message.clone(),
            error => error.to_string(),
        });
        let first = self.first_message(message);
        Err(own.or(first).unwrap_or_else(|| {
            let cause = "the ranks made different calls; all must make the same ones, in the same order and with the same arguments";
            Error::invalid_input("a distributed world", cause)
        }))
    }

    fn explain(&self, panic: &(dyn Any + Send)) -> Error {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Error::OnRank { rank: self.rank, message: format!("it panicked: {text}") }
    }

    /// The error of the lowest rank that has one.
    fn first_message(&self, message: Option<String>) -> Option<Error> {
        let (own, mut rank) = (if message.is_some() { self.rank } else { self.ranks } as u64, 0u64);
        self.communicator.all_reduce_into(&own, &mut rank, SystemOperation::min());
        let rank = Some(rank as usize).filter(|&rank| rank < self.ranks)?;
        let mut bytes = message.filter(|_| rank == self.rank).unwrap_or_default().into_bytes();
        bytes.truncate(1 << 16);
        let bytes = self.gather_sized(&bytes, &self.sizes(bytes.len())).swap_remove(rank);
        Some(Error::OnRank { rank, message: String::from_utf8_lossy(&bytes).into_owned() })
    }

    fn check_present(&self) -> Result<()> {
        let message = "it has dropped its part of the world".to_owned();
        self.gone.get().map_or(Ok(()), |rank| Err(Error::OnRank { rank, message }))
    }

    fn signal(&self, operation: Operation, alarm: f64, [a, b]: [f64; 2]) -> Result<[f64; 2]> {
        if self.alarmed.get() || self.gone.get().is_some() {
            return Err(interrupted());
        }
        let tag = f64::from(self.call.get()) * 8.0 + f64::from(operation as u8);
        let mut header = [alarm, tag, -tag, a, b];
        self.reduce(&mut header, SystemOperation::max());
        let [alarm, highest, lowest, a, b] = header;
        if alarm >= LEFT {
            self.gone.set(Some((alarm - LEFT) as usize));
        }
        self.alarmed.set(alarm > 0.0 || highest != -lowest);
        if self.alarmed.get() { Err(interrupted()) } else { Ok([a, b]) }
    }

    fn reduce(&self, values: &mut [f64], operation: SystemOperation) {
        let own = smallvec::SmallVec::<[f64; 16]>::from_slice(values);
        self.communicator.all_reduce_into(&own[..], values, operation);
        self.note_collective(size_of_val(values));
    }

    fn note_collective(&self, bytes: usize) {
        self.tally(|traffic| {
            traffic.collectives += 1;
            traffic.bytes += bytes as u64;
        });
    }

    /// The greatest of each of two values over the ranks, for the price of a check-in alone.
    pub fn check_in(&self, values: [f64; 2]) -> Result<[f64; 2]> {
        self.signal(Operation::CheckIn, 0.0, values)
    }

    pub fn least(&self, value: f64) -> Result<f64> {
        Ok(-self.check_in([-value, 0.0])?[0])
    }

    pub fn any(&self, holds: bool) -> Result<bool> {
        Ok(self.check_in([f64::from(holds), 0.0])?[0] > 0.0)
    }

    /// Replaces each value by its greatest over the ranks.
    pub fn greatest(&self, values: &mut [f64]) -> Result<()> {
        self.combine(Operation::Greatest, values, SystemOperation::max())
    }

    /// Replaces each value by its sum over the ranks.
    pub fn sum(&self, values: &mut [f64]) -> Result<()> {
        self.combine(Operation::Sum, values, SystemOperation::sum())
    }

    /// Marks whatever any rank has marked.
    pub fn union(&self, marks: &mut [bool]) -> Result<()> {
        let mut values: Vec<f64> = marks.iter().map(|&mark| f64::from(mark)).collect();
        self.greatest(&mut values)?;
        marks.iter_mut().zip(values).for_each(|(mark, value)| *mark = value > 0.0);
        Ok(())
    }

    pub fn total<const N: usize>(&self, mut values: [f64; N]) -> Result<[f64; N]> {
        self.sum(&mut values).and(Ok(values))
    }

    fn combine(
        &self,
        operation: Operation,
        values: &mut [f64],
        how: SystemOperation,
    ) -> Result<()> {
        let len =
            at_most("the count of numbers to combine", values.len(), i32::MAX as usize)? as f64;
        let [longest, shortest] = self.signal(operation, 0.0, [len, -len])?;
        if longest != -shortest {
            self.alarmed.set(true);
            return Err(interrupted());
        }
        if !values.is_empty() {
            self.reduce(values, how);
        }
        Ok(())
    }

    /// Every rank's value, in the order of the ranks.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: &T) -> Result<Vec<T>> {
        let bytes = encode(value)?;
        self.signal(Operation::Gather, 0.0, [0.0; 2])?;
        let sizes = self.sizes(bytes.len());
        at_most(
            "the number of bytes to share",
            sizes.iter().sum::<u64>() as usize,
            i32::MAX as usize,
        )?;
        self.gather_sized(&bytes, &sizes).iter().map(|bytes| decode(bytes)).collect()
    }

    fn sizes(&self, own: usize) -> Vec<u64> {
        let mut sizes = vec![0u64; self.ranks];
        self.communicator.all_gather_into(&(own as u64), &mut sizes[..]);
        self.note_collective(size_of::<u64>());
        sizes
    }

    fn gather_sized(&self, own: &[u8], sizes: &[u64]) -> Vec<Vec<u8>> {
        let counts: Vec<i32> = sizes.iter().map(|&size| size as i32).collect();
        let (mut starts, mut end) = (Vec::with_capacity(self.ranks), 0);
        for count in &counts {
            starts.push(end);
            end += count;
        }
        // The partition wants every start inside the buffer, even that of an empty piece.
        let mut all = vec![0u8; end as usize + 1];
        let mut pieces = PartitionMut::new(&mut all[..], &counts[..], &starts[..]);
        self.communicator.all_gather_varcount_into(own, &mut pieces);
        self.note_collective(own.len());
        let piece = |(&start, &count)| all[start as usize..][..count as usize].to_vec();
        starts.iter().zip(&counts).map(piece).collect()
    }

    /// Delivers values to the ranks that they name. Returns those for this rank, by their senders.
    pub fn exchange<T: Serialize + DeserializeOwned>(
        &self,
        values: impl IntoIterator<Item = (usize, T)>,
    ) -> Result<Vec<(usize, T)>> {
        let encoded = values.into_iter().map(|(rank, value)| Ok((rank, encode(&value)?)));
        let outgoing = encoded.collect::<Result<Vec<Parcel>>>()?;
        let (mut sent, mut expected) = (vec![0u64; self.ranks], vec![0u64; self.ranks]);
        outgoing.iter().for_each(|(rank, bytes)| sent[*rank] = bytes.len() as u64);
        self.signal(Operation::Exchange, 0.0, [0.0; 2])?;
        self.communicator.all_to_all_into(&sent[..], &mut expected[..]);
        self.note_collective(size_of_val(&sent[..]));
        let senders = expected.iter().enumerate().filter(|(_, size)| **size > 0);
        let mut incoming: Vec<Parcel> =
            senders.map(|(rank, &size)| (rank, vec![0; size as usize])).collect();
        self.swap(&outgoing, &mut incoming);
        incoming.into_iter().map(|(rank, bytes)| Ok((rank, decode(&bytes)?))).collect()
    }

    /// Messages whose lengths both sides know. It must directly follow a check-in.
    pub fn swap(&self, outgoing: &[Parcel], incoming: &mut [Parcel]) {
        let peer = |rank: usize| self.communicator.process_at_rank(rank as i32);
        mpi::request::scope(|scope| {
            let (mut receipts, mut sendings) = (Vec::new(), Vec::new());
            for (rank, bytes) in incoming {
                let pieces = bytes.chunks_mut(LONGEST_MESSAGE);
                receipts
                    .extend(pieces.map(|piece| peer(*rank).immediate_receive_into(scope, piece)));
            }
            for (rank, bytes) in outgoing {
                let pieces = bytes.chunks(LONGEST_MESSAGE);
                sendings.extend(pieces.map(|piece| peer(*rank).immediate_send(scope, piece)));
            }
            self.tally(|traffic| {
                traffic.messages += sendings.len() as u64;
                traffic.bytes += outgoing.iter().map(|(_, bytes)| bytes.len() as u64).sum::<u64>();
            });
            receipts.into_iter().for_each(|request| request.wait_without_status());
            sendings.into_iter().for_each(|request| request.wait_without_status());
        });
    }
}

/// A rank that leaves early, by an error or a panic in the user's own code, tells the others.
impl Drop for Link {
    fn drop(&mut self) {
        if mpi::environment::is_finalized() {
            // Freeing the communicator now would abort the process.
            return std::mem::forget(std::mem::replace(
                &mut self.communicator,
                SimpleCommunicator::self_comm(),
            ));
        }
        self.alarmed.set(false);
        let _ = self.signal(Operation::End, LEFT + self.rank as f64, [0.0; 2]);
    }
}

/// Never reaches the user: [`Link::together`] puts the cause in its place.
fn interrupted() -> Error {
    Error::invalid_input("a distributed world", "another rank has failed")
}

pub(crate) fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_stdvec(value).map_err(garbled)
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(garbled)
}

fn garbled(error: postcard::Error) -> Error {
    Error::invalid_input("a message between ranks", error.to_string())
}
