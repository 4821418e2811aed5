//! How two [`Material`]s, and each [`Property`] of theirs, mix at
//! a contact.

pub(crate) mod description;
mod pair;
pub(crate) mod property;
mod reads;
mod scaling;
mod table;

pub use pair::MaterialPair;
pub use property::Mixing;
pub(crate) use reads::Setting;
pub(crate) use table::{MaterialTable, pair_index};

pub(crate) use crate::{Material, MaterialId, Property};
