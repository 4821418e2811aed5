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
    pub(in crate::io) columns: Option<String>,
    pub(in crate::io) length_unit: Option<f64>,
    pub(super) decimal_comma: Option<bool>,
    pub(in crate::io) max_rows: Option<usize>,
    pub(in crate::io) radius: Option<f64>,
    pub(in crate::io) type_names: Vec<String>,
    pub(in crate::io) kept: Vec<String>,
    pub(super) sheet: Option<String>,
}

impl TableOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The columns from the left, written as a header: `"r x y z"`, or `"_ x y z d[mm]"`, where `_`
    /// passes a column over. They take the place of the file's header, which then gives only the
    /// units that they leave out. A shorter list of columns that the header names picks those.
    ///
    /// The default is `x y z r` for spheres and `size passing` for a sieve curve.
    pub fn columns(mut self, columns: impl Into<String>) -> Self {
        self.columns = Some(columns.into());
        self
    }

    /// The unit, in m, of positions and sizes whose column states none: 0.001 for mm. Velocities
    /// with no unit are then in this unit per second. It takes the place of a unit in a title.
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

    /// The radius of every particle, in m, as for a file that has only their centres.
    pub fn radius(mut self, radius: f64) -> Self {
        self.radius = Some(radius);
        self
    }

    /// The names of types 1, 2 and so on. Any other name is then an error. By default, names are
    /// numbered as they first appear in a frame.
    pub fn type_names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.type_names = names.into_iter().map(Into::into).collect();
        self
    }

    /// Keeps the numbers of the column with exactly this heading, such as `mass`, for
    /// [`ParticleFrame::column`](crate::io::ParticleFrame::column). The components of an array in
    /// VTK or XYZ are headed `force:0`, `force:1` and so on.
    pub fn keep(mut self, heading: impl Into<String>) -> Self {
        self.kept.push(heading.into());
        self
    }

    /// The sheet to read, of a workbook with several tables. Workbooks need the `xlsx` feature.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet = Some(name.into());
        self
    }
}
