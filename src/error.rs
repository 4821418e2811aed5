//! The crate's one error type, and the checks that produce it.

use std::fmt;
use std::path::{Path, PathBuf};

use nalgebra::Vector3;

use crate::geometry::Axis;
use crate::handle::ParticleId;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong. A call that refuses its input leaves the world as it was.
///
/// `Debug` shows the same message as `Display`, since `unwrap` and `?` in `main` print that.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is not finite, or has no physical meaning.
    #[error("{name} is {value:?}, but must be {requirement}{}", in_law(law))]
    #[non_exhaustive]
    InvalidValue {
        /// What the number stands for.
        name: String,
        /// The number.
        value: f64,
        /// What it has to be.
        requirement: String,
        /// The law and the pair of materials that were being set up, if any.
        law: Option<String>,
    },
    /// An input is wrong as a whole: an open mesh, an empty list, a grain bonded to itself.
    #[error("{subject}: {cause}{}", in_law(law))]
    #[non_exhaustive]
    InvalidInput {
        /// The input.
        subject: String,
        /// What is wrong with it.
        cause: String,
        /// The law and the pair of materials that were being set up, if any.
        law: Option<String>,
    },
    /// A material lacks a property that a law or a grain needs.
    #[error("material \"{material}\" has no {property}, which is needed {}", needed_by(law))]
    #[non_exhaustive]
    MissingProperty {
        /// The material's name.
        material: String,
        /// The property's name.
        property: String,
        /// The law and the pair of materials that were being set up, if any.
        law: Option<String>,
    },
    /// A handle names something that was removed, or belongs to another world.
    #[error("{handle} is not in this world: it was removed, or belongs to another")]
    #[non_exhaustive]
    StaleHandle {
        /// The handle, as it displays.
        handle: String,
    },
    /// Two grains have the same centre, so their contact has no direction.
    #[error("{first} and {second} have the same centre; move or remove one")]
    #[non_exhaustive]
    CoincidentCenters {
        /// The grain with the lower handle.
        first: ParticleId,
        /// The other.
        second: ParticleId,
    },
    /// A periodic axis is so short that a grain could touch two images of another.
    #[error("the period along {axis} is {length:?} m, but these grains need at least {needed:?} m")]
    #[non_exhaustive]
    PeriodTooSmall {
        /// The axis.
        axis: Axis,
        /// The period, in m.
        length: f64,
        /// The shortest period that would do, in m.
        needed: f64,
    },
    /// The time step is above the stability limit of the stiffest contact.
    #[error(
        "the time step {time_step:e} s is above the critical {critical:e} s; \
         shorten it, or opt out with `allow_unstable_time_step`"
    )]
    #[non_exhaustive]
    TimeStepTooLarge {
        /// The step asked for, in s.
        time_step: f64,
        /// The limit, in s.
        critical: f64,
    },
    /// The run blew up. The world stays as it was at that moment, and can be inspected.
    #[error("the run became unstable at step {step}: {particle} {cause}")]
    #[non_exhaustive]
    Unstable {
        /// The first grain found at fault.
        particle: ParticleId,
        /// The step in progress, counted from 1.
        step: u64,
        /// What happened to the grain, and the likely reason.
        cause: String,
    },
    /// An implicit integrator failed to converge at its smallest step.
    #[error(
        "the iteration did not converge at time {time:e} s, even with a step of {time_step:e} s"
    )]
    #[non_exhaustive]
    NoConvergence {
        /// The time at the start of the step, where the world now stands, in s.
        time: f64,
        /// The smallest step tried, in s.
        time_step: f64,
    },
    /// An input is larger than a stated limit.
    #[error("{name} is {size}, above the limit of {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// What was counted.
        name: String,
        /// The count.
        size: u64,
        /// The largest count allowed.
        limit: u64,
    },
    /// A valid request that the library does not serve.
    #[error("not supported: {what}")]
    #[non_exhaustive]
    Unsupported {
        /// The request.
        what: String,
    },
    /// A search or a packing ended short of its target.
    #[error("{name} reached {reached}, short of the target {target}")]
    #[non_exhaustive]
    TargetNotReached {
        /// The quantity.
        name: String,
        /// What was asked for.
        target: f64,
        /// What was reached.
        reached: f64,
    },
    /// A file's content is malformed or ambiguous.
    #[error("{location}: {cause}")]
    #[non_exhaustive]
    Parse {
        /// Where in the file.
        location: Location,
        /// What is wrong there.
        cause: String,
    },
    /// A call on a distributed world failed on another rank, or panicked on any.
    #[error("on rank {rank}: {message}")]
    #[non_exhaustive]
    OnRank {
        /// The lowest rank that failed.
        rank: usize,
        /// Its error, as it displays.
        message: String,
    },
    /// A checkpoint was written in another precision, or with code that the world does not have.
    #[error("the checkpoint's {what} is {saved}, but this world's is {supplied}")]
    #[non_exhaustive]
    Mismatch {
        /// What differs, such as "normal law".
        what: String,
        /// What the checkpoint has.
        saved: String,
        /// What the world has.
        supplied: String,
    },
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// Another error, met in a named file.
    #[error("{}: {error}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        error: Box<Error>,
    },
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn in_law(law: &Option<String>) -> String {
    law.as_ref().map_or_else(String::new, |law| format!(" (in {law})"))
}

fn needed_by(law: &Option<String>) -> String {
    law.as_ref().map_or_else(|| "here".into(), |law| format!("by {law}"))
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// A line of text, counted from 1.
    Line(usize),
    /// A byte offset, counted from 0.
    Offset(u64),
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Offset(offset) => write!(f, "byte {offset}"),
        }
    }
}

impl Error {
    /// An [`Error::InvalidValue`], for a user's law that refuses a parameter.
    #[cold]
    pub fn invalid_value(
        name: impl Into<String>,
        value: f64,
        requirement: impl Into<String>,
    ) -> Self {
        Self::InvalidValue { name: name.into(), value, requirement: requirement.into(), law: None }
    }

    /// An [`Error::InvalidInput`].
    pub fn invalid_input(subject: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::InvalidInput { subject: subject.into(), cause: cause.into(), law: None }
    }

    /// Says which law refused a material or a parameter.
    pub(crate) fn raised_by(mut self, culprit: String) -> Self {
        if let Self::InvalidValue { law, .. }
        | Self::InvalidInput { law, .. }
        | Self::MissingProperty { law, .. } = &mut self
        {
            *law = Some(culprit);
        }
        self
    }

    pub(crate) fn stale(handle: impl fmt::Display) -> Self {
        Self::StaleHandle { handle: handle.to_string() }
    }

    pub(crate) fn unsupported(what: impl Into<String>) -> Self {
        Self::Unsupported { what: what.into() }
    }

    #[cfg(feature = "io")]
    pub(crate) fn at_line(line: usize, cause: impl Into<String>) -> Self {
        Self::Parse { location: Location::Line(line), cause: cause.into() }
    }

    pub(crate) fn at_offset(offset: u64, cause: impl Into<String>) -> Self {
        Self::Parse { location: Location::Offset(offset), cause: cause.into() }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self::File { path: path.to_owned(), error: Box::new(self) }
    }
}

#[inline]
fn require(holds: bool, name: &str, value: f64, requirement: &str) -> Result<f64> {
    if holds { Ok(value) } else { Err(Error::invalid_value(name, value, requirement)) }
}

#[inline]
pub(crate) fn finite(name: &str, value: f64) -> Result<f64> {
    require(value.is_finite(), name, value, "finite")
}

pub(crate) fn positive(name: &str, value: f64) -> Result<f64> {
    require(value.is_finite() && value > 0.0, name, value, "finite and above zero")
}

pub(crate) fn non_negative(name: &str, value: f64) -> Result<f64> {
    require(value.is_finite() && value >= 0.0, name, value, "finite and not negative")
}

pub(crate) fn within(name: &str, value: f64, low: f64, high: f64) -> Result<f64> {
    if (low..=high).contains(&value) {
        Ok(value)
    } else {
        Err(Error::invalid_value(name, value, format!("from {low:?} to {high:?}")))
    }
}

/// Far above any solid, and low enough that its fourth power is finite.
const HOTTEST: f64 = 1e9;

/// A temperature in K, in the world's precision.
pub(crate) fn kelvin<F: crate::Float>(name: &str, value: f64) -> Result<F> {
    if is_kelvin(value) {
        positive(name, F::of(value).as_f64()).map(F::of)
    } else {
        Err(Error::invalid_value(name, value, "above 0 K and at most 1e9 K"))
    }
}

#[inline(always)]
pub(crate) fn is_kelvin(value: f64) -> bool {
    value > 0.0 && value <= HOTTEST
}

pub(crate) fn finite_vector(name: &str, vector: Vector3<f64>) -> Result<Vector3<f64>> {
    for component in [vector.x, vector.y, vector.z] {
        require(component.is_finite(), name, component, "finite in every component")?;
    }
    Ok(vector)
}

/// The unit vector along `vector`.
pub(crate) fn direction(name: &str, vector: Vector3<f64>) -> Result<Vector3<f64>> {
    let largest = finite_vector(name, vector)?.amax();
    require(largest > 0.0, name, largest, "a vector of non-zero length")?;
    Ok((vector / largest).normalize())
}

pub(crate) fn at_most(name: &str, size: usize, limit: usize) -> Result<usize> {
    if size <= limit {
        Ok(size)
    } else {
        Err(Error::TooLarge { name: name.into(), size: size as u64, limit: limit as u64 })
    }
}

/// No run comes near it, and a count below it cannot overflow in one.
pub(crate) const LARGEST_COUNT: u64 = 1 << 62;

/// Refuses a checkpoint whose checksums hold but whose content no world could have written.
pub(crate) fn saved(holds: bool, fault: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::invalid_input("the checkpoint", fault)) }
}
