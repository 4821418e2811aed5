//! Rigid aggregates of overlapping spheres.

mod cover;
mod description;
mod dynamics;
mod fit;
mod form;
mod links;
mod medial;
#[cfg(feature = "mpi")]
mod ranks;
mod rigid;
mod saved;
mod shares;
mod store;
mod template;
mod union;
mod view;

pub use description::Clump;
pub(crate) use dynamics::Clumps;
pub use fit::ClumpFit;
pub(crate) use form::Form;
pub(crate) use rigid::Rigid;
pub(crate) use saved::ClumpRecord;
pub use template::ClumpTemplate;
pub(crate) use template::Data as TemplateData;
pub use view::{ClumpMut, ClumpView};
