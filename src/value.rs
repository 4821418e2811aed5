//! The names and types of the values that users keep on grains and walls.

use std::borrow::Cow;
use std::fmt::Debug;
use std::sync::{Mutex, PoisonError};

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::error::finite;
use crate::{Error, Float, Result};

/// The most numbers that one law or one piece of physics may ask for. A vector is three.
pub(crate) const MAX_ACCESSED: usize = 8;
/// Tags pass through lanes of the world's precision, and `f32` is exact up to here.
const LARGEST_TAG: f64 = 16_777_216.0;
const LONGEST_NAME: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Number,
    Vector,
    Tag,
}

impl Kind {
    #[inline(always)]
    pub(crate) const fn width(self) -> usize {
        if matches!(self, Self::Vector) { 3 } else { 1 }
    }

    fn noun(self) -> &'static str {
        ["a number", "a vector", "a tag"][self as usize]
    }
}

/// One value of every slot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Data {
    Numbers(Vec<f64>),
    Vectors(Vec<Vector3<f64>>),
    Tags(Vec<i32>),
}

/// Any value as three numbers, of which a number or a tag uses the first.
pub(crate) type Words = [f64; 3];

pub trait Stored: Copy + Debug + PartialEq + Send + Sync + 'static {
    const KIND: Kind;
    fn to_words(self) -> Words;
    fn from_words(words: Words) -> Self;
    fn slice(data: &Data) -> Option<&[Self]>;
}

/// What a [`Value`] can hold: `f64`, `Vector3<f64>`, or an `i32` tag. The trait is sealed.
pub trait ValueType: Stored {
    /// The same in a world's precision, as a contact shows it: `F`, `Vector3<F>` or `i32`.
    type In<F: Float>: Copy;

    #[doc(hidden)]
    fn narrow<F: Float>(word: impl Fn(usize) -> F) -> Self::In<F>;
}

/// A [`ValueType`] that can be added up: all but the tag.
pub trait Additive: ValueType {
    #[doc(hidden)]
    fn component<F: Float>(value: Self::In<F>, index: usize) -> F;
}

macro_rules! stored {
    ($type:ty, $kind:ident, $data:ident, |$value:ident| $to:expr, |$words:ident| $from:expr) => {
        impl Stored for $type {
            const KIND: Kind = Kind::$kind;

            #[inline(always)]
            fn to_words(self) -> Words {
                let $value = self;
                $to
            }

            #[inline(always)]
            fn from_words($words: Words) -> Self {
                $from
            }

            fn slice(data: &Data) -> Option<&[Self]> {
                if let Data::$data(values) = data { Some(values) } else { None }
            }
        }
    };
}

stored!(f64, Number, Numbers, |number| [number, 0.0, 0.0], |words| words[0]);
stored!(i32, Tag, Tags, |tag| [tag.into(), 0.0, 0.0], |words| words[0] as i32);
stored!(Vector3<f64>, Vector, Vectors, |v| [v.x, v.y, v.z], |w| Vector3::new(w[0], w[1], w[2]));

impl ValueType for f64 {
    type In<F: Float> = F;

    #[inline(always)]
    fn narrow<F: Float>(word: impl Fn(usize) -> F) -> F {
        word(0)
    }
}

impl ValueType for i32 {
    type In<F: Float> = i32;

    #[inline(always)]
    fn narrow<F: Float>(word: impl Fn(usize) -> F) -> i32 {
        word(0).as_f64() as i32
    }
}

impl ValueType for Vector3<f64> {
    type In<F: Float> = Vector3<F>;

    #[inline(always)]
    fn narrow<F: Float>(word: impl Fn(usize) -> F) -> Vector3<F> {
        Vector3::new(word(0), word(1), word(2))
    }
}

impl Additive for f64 {
    #[inline(always)]
    fn component<F: Float>(value: F, _: usize) -> F {
        value
    }
}

impl Additive for Vector3<f64> {
    #[inline(always)]
    fn component<F: Float>(value: Vector3<F>, index: usize) -> F {
        value.data.0[0][index]
    }
}

/// Names something that every grain and wall has: a number, a vector or an integer tag.
///
/// ```
/// use grainfall::{Value, Vector3};
///
/// const MOISTURE: Value = Value::new("moisture", 0.0);
/// const DIPOLE: Value<Vector3<f64>> = Value::new("dipole", Vector3::new(0.0, 0.0, 1.0));
/// const BATCH: Value<i32> = Value::new("batch", 0);
/// ```
///
/// Two values with one name are the same value, and must have the same type. A world stores it,
/// in `f64` in either precision, from the moment that it is first set or asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Value<T = f64> {
    name: &'static str,
    key: u32,
    initial: T,
}

impl<T: ValueType> Value<T> {
    /// A value that is `initial` until it is set. The name has 1 to 64 bytes and no control
    /// characters. Numbers must be finite, and a tag within ±2²⁴.
    pub const fn new(name: &'static str, initial: T) -> Self {
        Self { name, key: key_of(name), initial }
    }

    /// Its name, as files show it.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// What a body has until it is set.
    pub const fn initial(&self) -> T {
        self.initial
    }

    /// This value together with an amount, to give to new grains.
    pub fn of(self, amount: T) -> Assignment {
        Assignment { spec: self.spec(), words: amount.to_words() }
    }

    pub(crate) fn spec(&self) -> Spec {
        let (name, initial) = (self.name.into(), self.initial.to_words());
        Spec { name, key: self.key, kind: T::KIND, initial }
    }
}

/// FNV-1a. The two low bits are left for a vector's component, and no key is zero.
pub(crate) const fn key_of(name: &str) -> u32 {
    let (mut hash, mut index) = (0x811c_9dc5u32, 0);
    while index < name.len() {
        hash = (hash ^ name.as_bytes()[index] as u32).wrapping_mul(0x0100_0193);
        index += 1;
    }
    hash & !3 | 4
}

/// A [`Value`] and an amount of it, from [`Value::of`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub(crate) spec: Spec,
    pub(crate) words: Words,
}

/// A [`Value`] without its type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Spec {
    pub name: Cow<'static, str>,
    pub key: u32,
    pub kind: Kind,
    pub initial: Words,
}

impl Spec {
    pub fn validate(&self) -> Result<()> {
        let name = &*self.name;
        let is_text = !name
            .contains(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'))
            && self.key == key_of(name);
        if name.is_empty() || name.len() > LONGEST_NAME || !is_text {
            let shown: String = name.chars().take(LONGEST_NAME).collect();
            let cause = "a name has 1 to 64 bytes, and no control characters";
            return Err(Error::invalid_input(format!("the value {shown:?}"), cause));
        }
        self.check(self.initial)
    }

    /// The largest size of a number that it can hold.
    #[inline]
    pub fn limit(&self) -> f64 {
        if self.kind == Kind::Tag { LARGEST_TAG } else { f64::MAX }
    }

    #[inline]
    pub fn check(&self, words: Words) -> Result<()> {
        if words.iter().all(|word| word.abs() <= self.limit()) {
            Ok(())
        } else {
            self.refuse(words)
        }
    }

    #[cold]
    fn refuse(&self, words: Words) -> Result<()> {
        let name = format!("the value {:?}", self.name);
        words.iter().try_for_each(|&word| finite(&name, word).map(drop))?;
        Err(Error::invalid_value(name, words[0], "a tag within ±16,777,216"))
    }

    /// Refuses another value that has this one's key and is not the same.
    pub fn check_same(&self, other: &Self) -> Result<()> {
        let cause = if self.name != other.name {
            format!("it cannot be told from {:?}; rename one of them", self.name)
        } else if self.kind != other.kind {
            format!("it is {} here, and {} elsewhere", other.kind.noun(), self.kind.noun())
        } else {
            return Ok(());
        };
        Err(Error::invalid_input(format!("the value {:?}", other.name), cause))
    }
}

/// The right to use a [`Value`] in a law or in physics, from
/// [`MaterialPair::access`](crate::material::MaterialPair::access). Keep it in the parameters.
///
/// Asking for it is what tells the world to fetch the value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Access<T = f64> {
    pub(crate) key: u32,
    /// Its first lane among those of whoever asked.
    pub(crate) lane: usize,
    pub(crate) initial: T,
}

/// What one law or one piece of physics has asked for, over all materials.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Demands {
    /// In the order of their lanes.
    pub values: Vec<Spec>,
    pub dissipation: bool,
}

impl Demands {
    /// Each value with its first lane.
    #[inline]
    pub fn lanes(&self) -> impl Iterator<Item = (usize, &Spec)> {
        self.values
            .iter()
            .scan(0, |next, spec| Some((std::mem::replace(next, *next + spec.kind.width()), spec)))
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.values.iter().map(|spec| spec.kind.width()).sum()
    }

    /// These, and then those of `other` that are new.
    pub fn joined(&self, other: &Self) -> Result<Self> {
        let mut all = self.clone();
        other.values.iter().try_for_each(|spec| all.place(spec.clone()).map(drop)).map(|()| all)
    }

    fn place(&mut self, spec: Spec) -> Result<usize> {
        if let Some((lane, known)) = self.lanes().find(|(_, known)| known.key == spec.key) {
            return known.check_same(&spec).map(|()| lane);
        }
        let lane = self.width();
        if lane + spec.kind.width() > MAX_ACCESSED {
            let cause = "asking for it makes more than 8 numbers, of which a vector is three";
            return Err(Error::invalid_input(format!("the value {:?}", spec.name), cause));
        }
        self.values.push(spec);
        Ok(lane)
    }
}

/// Takes down demands while parameters are computed.
#[derive(Debug, Default)]
pub(crate) struct DemandLog(Mutex<Demands>);

impl DemandLog {
    pub fn continuing(demands: Demands) -> Self {
        Self(Mutex::new(demands))
    }

    pub fn finish(self) -> Demands {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_dissipation(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).dissipation = true;
    }

    /// Outside a world there is no log, and a contact finds the value by its key.
    pub fn access<T: ValueType>(log: Option<&Self>, value: Value<T>) -> Result<Access<T>> {
        let spec = value.spec();
        spec.validate()?;
        let place = |log: &Self| log.0.lock().unwrap_or_else(PoisonError::into_inner).place(spec);
        Ok(Access { key: value.key, lane: log.map_or(Ok(0), place)?, initial: value.initial })
    }
}
