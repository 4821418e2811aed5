use std::f64::consts::{LN_10, LOG10_E};
use std::hint::select_unpredictable as select;

use crate::Result;
use crate::error::within;
use crate::law::math::{exp, ln, powf};

/// No bed is tighter. It keeps the drag finite where grains are far larger than the cells.
pub(super) const LEAST_VOID: f64 = 0.05;

/// The drag on a grain of diameter `d` among others: `3 π η d ε w f(Re, ε)`.
///
/// `w` is the fluid's velocity between the grains less the grain's, `ε` the void fraction,
/// `φ = 1 - ε`, and `Re = ρ ε |w| d / η`. The push of the pressure gradient is apart from this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DragLaw {
    /// `f = 10 φ/ε² + ε² (1 + 1.5 √φ) + (0.413 Re / (24 ε²)) (1/ε + 3 ε φ + 8.4 Re^-0.343) /
    /// (1 + 10^(3φ) Re^-(0.5 + 2φ))`.
    ///
    /// Choose it for beds of equal spheres, up to `Re` = 1,000. It is smooth at every density.
    ///
    /// Source: Beetstra, van der Hoef and Kuipers (2007), AIChE Journal 53, 489.
    Beetstra,
    /// `f = (Re/24) (0.63 + 4.8/√Re)² ε^-χ`, with `χ = 3.7 - 0.65 exp(-(1.5 - log₁₀ Re)²/2)`.
    ///
    /// Choose it for settling and for beds that liquids fluidise.
    ///
    /// Source: Di Felice (1994), International Journal of Multiphase Flow 20, 153.
    DiFelice,
    /// Ergun's `f = (150 φ + 1.75 Re) / (18 ε²)` below `ε` = 0.8. Above, Wen and Yu's
    /// `f = (1 + 0.15 Re^0.687) ε^-3.65`, with `0.44 Re/24` for the bracket from `Re` = 1,000.
    ///
    /// Choose it to agree with Ergun's pressure drop, or with two-fluid models. It jumps at 0.8.
    ///
    /// Source: Gidaspow (1994), Multiphase Flow and Fluidization.
    Gidaspow,
    /// `f = 1 + 0.15 Re^0.687 + 0.0175 Re / (1 + 42,500 Re^-1.16)`, with `ε` taken as 1.
    ///
    /// Choose it for grains that are far apart. It is within 6% of the standard drag curve up to
    /// `Re` = 3·10⁵, and has no drag crisis beyond.
    ///
    /// Source: Clift and Gauvin (1971), Canadian Journal of Chemical Engineering 49, 439.
    SingleSphere,
}

impl DragLaw {
    /// `f` at a Reynolds number up to 10¹², and a void fraction from 0.05 to 1.
    pub fn factor(self, reynolds: f64, void_fraction: f64) -> Result<f64> {
        within("the Reynolds number", reynolds, 0.0, 1e12)?;
        Ok(self.at(reynolds, within("the void fraction", void_fraction, LEAST_VOID, 1.0)?))
    }

    #[inline(always)]
    pub(super) fn at(self, reynolds: f64, void: f64) -> f64 {
        let (solid, log) = (1.0 - void, ln(select(reynolds > 1e-30, reynolds, 1e-30)));
        match self {
            Self::Beetstra => {
                let rising = 1.0 / void + 3.0 * void * solid + 8.4 * exp(-0.343 * log);
                let onset = 1.0 + exp(3.0 * LN_10 * solid - (0.5 + 2.0 * solid) * log);
                let crowded = 10.0 * solid + 0.413 / 24.0 * reynolds * rising / onset;
                crowded / (void * void) + void * void * (1.0 + 1.5 * solid.sqrt())
            }
            Self::DiFelice => {
                let (decades, root) = (1.5 - log * LOG10_E, 0.63 * reynolds.sqrt() + 4.8);
                root * root / 24.0 * powf(void, 0.65 * exp(-0.5 * decades * decades) - 3.7)
            }
            Self::Gidaspow => {
                let alone =
                    select(reynolds < 1e3, 1.0 + 0.15 * exp(0.687 * log), 0.44 / 24.0 * reynolds);
                let ergun = (150.0 * solid + 1.75 * reynolds) / (18.0 * void * void);
                select(void < 0.8, ergun, alone * powf(void, -3.65))
            }
            Self::SingleSphere => {
                1.0 + 0.15 * exp(0.687 * log)
                    + 0.0175 * reynolds / (1.0 + 42_500.0 * exp(-1.16 * log))
            }
        }
    }

    /// `f` at rest, or a little less: the drag's slope is then at most `2 f` less this.
    #[inline(always)]
    pub(super) fn creeping(self, void: f64) -> f64 {
        let (solid, square) = (1.0 - void, void * void);
        match self {
            Self::Beetstra => 10.0 * solid / square + square * (1.0 + 1.5 * solid.sqrt()),
            Self::DiFelice => 0.96 / (square * void),
            Self::Gidaspow => {
                select(void < 0.8, 150.0 / 18.0 * solid / square, 1.0 / (square * void))
            }
            Self::SingleSphere => 1.0,
        }
    }
}
