use super::DragLaw;
use crate::measure::Grid;

/// The description of a fluid, to pass to [`World::set_fluid`](crate::World::set_fluid).
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Fluid {
    pub(crate) density: f64,
    pub(crate) viscosity: f64,
    pub(crate) grid: Grid,
    pub(crate) law: DragLaw,
    pub(crate) open_fractions: Option<Vec<f64>>,
    pub(crate) interval: u64,
}

impl Fluid {
    /// A fluid with a `density` in kg/m³ and a `viscosity` in Pa·s, which fills a `grid`. A grain
    /// whose centre is outside the grid neither feels it nor is felt.
    ///
    /// A grain is spread either way over the greatest of the grid's smoothing, half a cell and one
    /// and a half of its diameters, but over no more than 16 cells. Among planar spheres the grid
    /// has one cell along z, as deep as the bed.
    pub fn new(density: f64, viscosity: f64, grid: Grid) -> Self {
        Self {
            density,
            viscosity,
            grid,
            law: DragLaw::Beetstra,
            open_fractions: None,
            interval: 100,
        }
    }

    /// Chooses the drag. The default is [`DragLaw::Beetstra`].
    pub fn drag(self, law: DragLaw) -> Self {
        Self { law, ..self }
    }

    /// Sets the share of each cell that is inside the vessel, from 0 to 1, where walls cut through
    /// the grid. Grains are then spread over that part alone. By default every cell is open.
    pub fn open_fractions(self, fractions: Vec<f64>) -> Self {
        Self { open_fractions: Some(fractions), ..self }
    }

    /// Sets the most steps for which a grain keeps what it has read of the grid, if no exchange
    /// comes first. The default is 100.
    pub fn interval(self, steps: u64) -> Self {
        Self { interval: steps, ..self }
    }
}
