//! Contacts: the lists that find them, the loop that evaluates them, and the map that shows them.

mod block;
mod carried;
mod dormant;
mod eased;
mod gather;
mod halo;
mod impedance;
mod kernel;
mod lists;
mod live;
mod loaded;
mod map;
mod pair_list;
mod pair_loop;
mod pair_search;
#[cfg_attr(not(feature = "mpi"), allow(dead_code))]
mod ranks;
mod rebuild;
mod record;
mod saved;
mod skin;
mod tile;
mod touches;
mod view;
mod wall_images;
mod wall_list;
mod wall_loop;
mod wall_near;
mod wall_patches;
mod wall_search;
mod wall_share;

pub(crate) use block::Pass;
pub(crate) use eased::{Eased, EasedPair};
pub(crate) use halo::Halos;
pub(crate) use kernel::{Kernel, kernel_of};
pub(crate) use lists::{Contacts, Sizes};
pub(crate) use loaded::Loaded;
pub use map::ContactMap;
pub(crate) use record::ContactRecord;
pub use record::Counterpart;
pub(crate) use record::pair_contact;
pub(crate) use record::partner;
pub(crate) use saved::{History, SavedContacts};
pub use view::ContactView;
pub(crate) use wall_images::{for_each_image, world_bounds};
pub(crate) use wall_list::WallTravel;
