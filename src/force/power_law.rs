use super::{Pair, PairForce};
use crate::Result;
use crate::error::{non_negative, positive, within};

/// Attraction and repulsion by powers of the distance `d` between centres:
/// `F = k_r / d^α_r - k_a / d^α_a`, which is positive when it repels.
///
/// Choose it for cohesion that reaches well beyond contact, as in a droplet of fine grains.
///
/// Source: Campello (2016), 2.44. The potential 2.46 is printed with its signs reversed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct InversePower {
    pub(super) attraction: Term,
    pub(super) repulsion: Term,
    /// The depth and the size that were given for the Lennard-Jones form.
    well: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Term {
    pub coefficient: f64,
    pub exponent: f64,
    /// The exponent, if it is a whole number.
    whole: Option<u8>,
}

impl Term {
    fn new(coefficient: f64, exponent: f64) -> Self {
        let whole = Some(exponent as u8).filter(|&whole| f64::from(whole) == exponent);
        Self { coefficient, exponent, whole }
    }

    #[inline(always)]
    fn at(&self, inverse_distance: f64) -> f64 {
        let square = inverse_distance * inverse_distance;
        let sixth = square * square * square;
        let power = match self.whole {
            Some(1) => inverse_distance,
            Some(2) => square,
            Some(7) => sixth * inverse_distance,
            Some(13) => sixth * sixth * inverse_distance,
            Some(whole) => inverse_distance.powi(whole.into()),
            None if self.coefficient == 0.0 => 0.0,
            None => inverse_distance.powf(self.exponent),
        };
        self.coefficient * power
    }
}

impl InversePower {
    /// No force, until a term is set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The force of the potential `4 ε ((σ/d)¹² - (σ/d)⁶)`, with `depth` `ε` in J and `size` `σ`
    /// in m.
    pub fn lennard_jones(depth: f64, size: f64) -> Self {
        Self { well: Some([depth, size]), ..Self::new() }
            .attraction(24.0 * depth * size.powi(6), 7.0)
            .repulsion(48.0 * depth * size.powi(12), 13.0)
    }

    /// Sets `k_a`, in N·m^α, and `α_a`, from 0 to 20.
    #[must_use]
    pub fn attraction(self, coefficient: f64, exponent: f64) -> Self {
        Self { attraction: Term::new(coefficient, exponent), ..self }
    }

    /// Sets `k_r`, in N·m^α, and `α_r`, from 0 to 20.
    #[must_use]
    pub fn repulsion(self, coefficient: f64, exponent: f64) -> Self {
        Self { repulsion: Term::new(coefficient, exponent), ..self }
    }
}

impl PairForce for InversePower {
    #[inline(always)]
    fn repulsion(&self, pair: &Pair<'_>) -> f64 {
        let inverse = 1.0 / pair.distance();
        self.repulsion.at(inverse) - self.attraction.at(inverse)
    }

    /// Where the force has a well, grains stay near it and may never touch. Its slope is then taken
    /// at 0.89 of the well's distance, where Lennard-Jones's potential is zero.
    fn stiffness(&self, touching: &Pair<'_>) -> f64 {
        let Self { attraction, repulsion, .. } = self;
        let steeper = repulsion.exponent - attraction.exponent;
        let well = if steeper > 0.0 && attraction.coefficient > 0.0 {
            (repulsion.coefficient / attraction.coefficient).powf(1.0 / steeper)
        } else {
            0.0
        };
        let inverse = 1.0 / touching.distance().max(0.89 * well);
        let slope = |term: &Term| term.exponent * term.at(inverse) * inverse;
        (slope(repulsion) - slope(attraction)).abs()
    }

    fn validate(&self) -> Result<()> {
        if let Some([depth, size]) = self.well {
            positive("the depth of the Lennard-Jones well", depth)?;
            within("the Lennard-Jones size", size, 1e-15, 1e15)?;
        }
        for (name, term) in [("attraction", self.attraction), ("repulsion", self.repulsion)] {
            non_negative(&format!("the coefficient of {name}"), term.coefficient)?;
            within(&format!("the exponent of {name}"), term.exponent, 0.0, 20.0)?;
        }
        Ok(())
    }
}
