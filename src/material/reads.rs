//! A log of the look-ups in a material, which shows what no law reads.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::Property;

/// What a look-up of a property takes into account.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    /// The material's own value.
    Value,
    /// A pair's value, from `set_pair`.
    Override,
    /// A rule from `set_mixing`.
    Mixing,
}

/// Something that the user has set, in the words of a message.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Setting {
    Value { material: String, property: String },
    Override { materials: String, property: String },
    Mixing { property: String },
}

type Reads = BTreeSet<(Source, &'static str)>;

/// Off in every material but the copies that warnings make. It is no part of a material's value.
#[derive(Clone, Default)]
pub(crate) struct ReadLog(Option<Arc<Mutex<Reads>>>);

impl ReadLog {
    pub fn started() -> Self {
        Self(Some(Arc::default()))
    }

    #[inline]
    pub fn note(&self, source: Source, property: Property) {
        if let Some(reads) = &self.0 {
            reads.lock().unwrap_or_else(PoisonError::into_inner).insert((source, property.name()));
        }
    }

    pub fn has(&self, source: Source, property: &str) -> bool {
        self.0.as_ref().is_some_and(|reads| {
            let reads = reads.lock().unwrap_or_else(PoisonError::into_inner);
            reads.iter().any(|&read| read == (source, property))
        })
    }
}

impl PartialEq for ReadLog {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for ReadLog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
