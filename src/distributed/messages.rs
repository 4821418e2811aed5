//! Numbers and bytes between ranks.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::link::{Link, Operation, interrupted};
use super::{decode, encode};
use crate::Result;
use crate::error::at_most;

/// MPI counts in `i32`, so longer messages go in pieces.
const LONGEST_MESSAGE: usize = 1 << 30;

/// Bytes for one rank, or from it.
pub(super) type Parcel = (usize, Vec<u8>);

impl Link {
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

    pub(super) fn sizes(&self, own: usize) -> Vec<u64> {
        let mut sizes = vec![0u64; self.ranks];
        self.communicator.all_gather_into(&(own as u64), &mut sizes[..]);
        self.note_collective(size_of::<u64>());
        sizes
    }

    pub(super) fn gather_sized(&self, own: &[u8], sizes: &[u64]) -> Vec<Vec<u8>> {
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
    pub(super) fn swap(&self, outgoing: &[Parcel], incoming: &mut [Parcel]) {
        self.swap_during(outgoing, incoming, || ());
    }

    /// The same, with `work` done while they are under way. They arrive even if that panics.
    pub(super) fn swap_during<T>(
        &self,
        outgoing: &[Parcel],
        incoming: &mut [Parcel],
        work: impl FnOnce() -> T,
    ) -> T {
        let peer = |rank: usize| self.communicator.process_at_rank(rank as i32);
        let outcome = mpi::request::scope(|scope| {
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
            let outcome = catch_unwind(AssertUnwindSafe(work));
            receipts.into_iter().for_each(|request| request.wait_without_status());
            sendings.into_iter().for_each(|request| request.wait_without_status());
            outcome
        });
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }
}
