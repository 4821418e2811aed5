//! Tables of numbers as people save them. One layer serves particles, clumps, gradings and
//! triangles, each of which is a `Schema`. It keeps four rules:
//!
//! - Every line below the header is a row, a comment, a footer or an error (`rows`).
//! - What the options state wins (`list`, `scale`).
//! - A unit near the header, or a column that looks like one of ours, is used or named in an error
//!   (`header`, `notes`, `scale`).
//! - What was understood goes into a `ReadReport`.

mod cells;
mod grading;
mod header;
mod heading;
mod labels;
mod layout;
mod list;
mod listing;
mod notes;
mod number;
mod options;
mod rows;
mod scale;
mod schema;
mod sphere_names;
mod spheres;
mod triangles;
mod units;
mod values;
#[cfg(feature = "xlsx")]
mod workbook;

pub use grading::{explain_sieve_curve, load_sieve_curve, read_sieve_curve};
pub(super) use listing::Listing;
pub use options::TableOptions;
pub use spheres::{explain_clump, load_clump, read_clump};
pub(super) use spheres::{is_particle_header, parse_particles, particle_text};
pub(super) use triangles::parse_triangles;
pub(super) use units::{UnitSystem, convert, length as length_unit};

use self::schema::Schema;
use super::text;
use crate::Result;

/// A table as text, wherever it came from.
#[derive(Clone)]
pub(super) struct Source {
    pub text: String,
    /// The name of the workbook's sheet that held it.
    pub sheet: Option<String>,
}

impl Source {
    #[cfg_attr(not(feature = "xlsx"), expect(unused_variables))]
    fn of(mut bytes: Vec<u8>, schema: &'static Schema, options: &TableOptions) -> Result<Self> {
        #[cfg(feature = "xlsx")]
        if bytes.starts_with(text::ZIP_MARK) {
            return workbook::table(&bytes, schema, options);
        }
        Ok(Self { text: text::decode(&mut bytes)?, sheet: None })
    }
}
