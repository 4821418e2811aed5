//! The tie to the other ranks, and errors that reach every one of them.
//!
//! Every operation begins with the same small reduction, the check-in. A rank that has failed
//! skips whatever it had left to do and checks in once with an alarm, which is bound to meet the
//! next operation of the others. No failure keeps a rank from the messages that follow a check-in.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};

use super::Traffic;
use crate::{Error, Result};

/// Alarms. The largest wins, and a rank that leaves adds its number.
const FAILED: f64 = 1.0;
const LEFT: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) enum Operation {
    CheckIn,
    Greatest,
    Sum,
    Gather,
    Exchange,
    End,
}

pub(crate) struct Link {
    pub(super) communicator: SimpleCommunicator,
    pub rank: usize,
    pub ranks: usize,
    /// Stands for the user's call, so that ranks which make different ones are told.
    call: Cell<u32>,
    /// Whether the call under way has been broken off on all ranks.
    pub(super) alarmed: Cell<bool>,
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

    pub(super) fn signal(
        &self,
        operation: Operation,
        alarm: f64,
        [a, b]: [f64; 2],
    ) -> Result<[f64; 2]> {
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

    pub(super) fn reduce(&self, values: &mut [f64], operation: SystemOperation) {
        let own = smallvec::SmallVec::<[f64; 16]>::from_slice(values);
        self.communicator.all_reduce_into(&own[..], values, operation);
        self.note_collective(size_of_val(values));
    }

    pub(super) fn note_collective(&self, bytes: usize) {
        self.tally(|traffic| {
            traffic.collectives += 1;
            traffic.bytes += bytes as u64;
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
pub(super) fn interrupted() -> Error {
    Error::invalid_input("a distributed world", "another rank has failed")
}
