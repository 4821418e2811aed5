/// What a table does not say about itself. The defaults suit most files.
///
/// ```
/// use grainfall::io::{self, TableOptions};
///
/// let options = TableOptions::new().columns("d x y z").length_unit(0.001);
/// let grains = io::read_particles("4 0 0 500".as_bytes(), &options)?;
/// assert_eq!((grains[0].radius, grains[0].position.z), (0.002, 0.5));
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct TableOptions {
    pub(super) columns: Option<String>,
    pub(super) length_unit: Option<f64>,
    pub(super) decimal_comma: Option<bool>,
    pub(super) max_rows: Option<usize>,
}

impl TableOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The columns of a table with no header that the reader knows, written as a header:
    /// `"r x y z"`, or `"_ x y z d[mm]"`, where `_` passes a column over.
    ///
    /// The default is `x y z r` for spheres and `size passing` for a sieve curve.
    pub fn columns(mut self, columns: impl Into<String>) -> Self {
        self.columns = Some(columns.into());
        self
    }

    /// The unit, in m, of positions and sizes whose column states none: 0.001 for mm. Velocities
    /// with no unit are then in this unit per second.
    pub fn length_unit(mut self, meters: f64) -> Self {
        self.length_unit = Some(meters);
        self
    }

    /// Whether the decimal mark is a comma. Needed only if all the numbers look like `1,250`.
    pub fn decimal_comma(mut self, comma: bool) -> Self {
        self.decimal_comma = Some(comma);
        self
    }

    /// Reads only the first `count` rows of numbers, whatever follows them.
    pub fn max_rows(mut self, count: usize) -> Self {
        self.max_rows = Some(count);
        self
    }
}
