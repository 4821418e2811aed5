//! How values become bytes. A section can hold only a [`Record`], and each record's layout is
//! spelled out in this module, so no type elsewhere in the crate decides what a file holds.

use std::collections::BTreeMap;

use nalgebra::{Isometry3, Quaternion, SVector, UnitQuaternion, Vector3};

use crate::Float;

/// A value with a fixed layout, in postcard's encoding.
pub(super) trait Record: Sized {
    fn write(&self, out: &mut Vec<u8>);

    /// Takes one from the front of `bytes`. `None` if they are too few, or make no such value.
    fn read(bytes: &mut &[u8]) -> Option<Self>;
}

/// Fixes the order and the types in which a struct's fields are saved.
///
/// A field that is added to the struct does not compile until it is listed under `unsaved`, with the
/// value that it has in a loaded world. To save it, use a new section. A `where` clause says which
/// values may be loaded.
macro_rules! layout {
    (
        $name:ident $(<$float:ident>)? { $($field:ident: $kind:ty),* $(,)? }
        $(unsaved { $($other:ident: $default:expr),+ $(,)? })?
        $(where $is_valid:expr)?
    ) => {
        impl$(<$float: $crate::Float>)? $crate::checkpoint::record::Record for $name$(<$float>)? {
            fn write(&self, out: &mut Vec<u8>) {
                $(<$kind as $crate::checkpoint::record::Record>::write(&self.$field, out);)*
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self {
                    $($field: <$kind as $crate::checkpoint::record::Record>::read(bytes)?,)*
                    $($($other: $default,)+)?
                })
                $(.filter($is_valid))?
            }
        }
    };
}

/// Declares a struct that exists only to be saved, with its fields in order.
macro_rules! record {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident $(<$float:ident>)? {
            $($(#[$doc:meta])* $field:ident: $kind:ty),* $(,)?
        }
    ) => {
        $(#[$meta])*
        $vis struct $name$(<$float: $crate::Float>)? {
            $($(#[$doc])* $field: $kind,)*
        }

        $crate::checkpoint::record::layout!($name$(<$float>)? { $($field: $kind),* });
    };
}

/// Fixes the number and the fields of each variant of an enum. A new variant takes a new number.
macro_rules! variants {
    ($name:ident { $(
        $number:literal => $variant:ident
        $(($($item:ident: $item_kind:ty),+))?
        $({ $($field:ident: $kind:ty),+ })?
    ),+ $(,)? }) => {
        impl $crate::checkpoint::record::Record for $name {
            fn write(&self, out: &mut Vec<u8>) {
                use $crate::checkpoint::record::Record;
                match self {$(
                    Self::$variant $(($($item),+))? $({ $($field),+ })? => {
                        <u32 as Record>::write(&$number, out);
                        $($(<$item_kind as Record>::write($item, out);)+)?
                        $($(<$kind as Record>::write($field, out);)+)?
                    }
                )+}
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                use $crate::checkpoint::record::Record;
                match <u32 as Record>::read(bytes)? {
                    $($number => Some(
                        Self::$variant
                        $(($(<$item_kind as Record>::read(bytes)?),+))?
                        $({ $($field: <$kind as Record>::read(bytes)?),+ })?
                    ),)+
                    _ => None,
                }
            }
        }
    };
}

/// Saves a type as another record, from which it is built again and checked.
macro_rules! saved_as {
    ($name:ty => $kind:ty, |$value:ident| $to:expr, |$saved:pat_param| $from:expr) => {
        impl $crate::checkpoint::record::Record for $name {
            fn write(&self, out: &mut Vec<u8>) {
                let $value = self;
                <$kind as $crate::checkpoint::record::Record>::write(&$to, out);
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                let $saved = <$kind as $crate::checkpoint::record::Record>::read(bytes)?;
                $from
            }
        }
    };
}

pub(super) use {layout, record, saved_as, variants};

macro_rules! scalars {
    ($($(@$float:ident)? $kind:ty),+) => {$(
        impl$(<$float: Float>)? Record for $kind {
            fn write(&self, out: &mut Vec<u8>) {
                postcard::to_io(self, out).expect("a vector takes all bytes");
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                let value;
                (value, *bytes) = postcard::take_from_bytes(bytes).ok()?;
                Some(value)
            }
        }
    )+};
}

scalars!((), bool, u8, u32, u64, u128, usize, String, @F F);

macro_rules! tuple {
    ($($part:ident $place:tt),+) => {
        impl<$($part: Record),+> Record for ($($part,)+) {
            fn write(&self, out: &mut Vec<u8>) {
                $(self.$place.write(out);)+
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                Some(($($part::read(bytes)?,)+))
            }
        }
    };
}

tuple!(A 0, B 1);
tuple!(A 0, B 1, C 2);
tuple!(A 0, B 1, C 2, D 3);

impl<T: Record> Record for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|value| value.write(out));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        if bool::read(bytes)? { T::read(bytes).map(Some) } else { Some(None) }
    }
}

impl<T: Record, const N: usize> Record for [T; N] {
    fn write(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|item| item.write(out));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let items = [(); N].map(|()| T::read(bytes));
        items.iter().all(Option::is_some).then(|| items.map(|item| item.expect("all are read")))
    }
}

impl<T: Record> Record for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    /// The list grows with the items that are there, whatever length is stated.
    fn read(bytes: &mut &[u8]) -> Option<Self> {
        (0..usize::read(bytes)?).map(|_| T::read(bytes)).collect()
    }
}

impl<K: Record + Ord, V: Record> Record for BTreeMap<K, V> {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        for (key, value) in self {
            key.write(out);
            value.write(out);
        }
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Vec::<(K, V)>::read(bytes).map(Self::from_iter)
    }
}

impl<F: Float, const N: usize> Record for SVector<F, N> {
    fn write(&self, out: &mut Vec<u8>) {
        self.data.0[0].write(out);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        <[F; N]>::read(bytes).map(Self::from)
    }
}

/// The vector part comes first. Whoever reads one checks its length.
impl<F: Float> Record for UnitQuaternion<F> {
    fn write(&self, out: &mut Vec<u8>) {
        self.coords.write(out);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some(Self::new_unchecked(Quaternion { coords: Record::read(bytes)? }))
    }
}

saved_as!(
    Isometry3<f64> => (UnitQuaternion<f64>, Vector3<f64>),
    |pose| (pose.rotation, pose.translation.vector),
    |(rotation, shift)| Some(Self::from_parts(shift.into(), rotation))
);
