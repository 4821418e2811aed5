use grainfall::bond::{Bond, BondLoad, BondModel};
use grainfall::law::{Contact, NormalLoad, Stiffness, TangentialModel};
use grainfall::material::MaterialPair;
use grainfall::{Float, Material, Result, Vector3, World};

pub type V = Vector3<f64>;

pub const RADIUS: f64 = 0.01;
pub const DENSITY: f64 = 2500.0;
pub const GRAVITY: f64 = 9.81;
pub const SPRING: f64 = 1e4;

pub fn rubber() -> Material {
    let elastic = Material::new("rubber").density(DENSITY).young_modulus(1e7).poisson_ratio(0.25);
    elastic.friction(0.8).restitution(0.3)
}

/// The largest value of `measure` in each of `spans` runs of `steps`.
pub fn peaks<F: Float>(
    world: &mut World<F>,
    [spans, steps]: [usize; 2],
    measure: impl Fn(&World<F>) -> f64,
) -> Vec<f64> {
    const BETWEEN_LOOKS: usize = 7;
    let mut look = || {
        world.run_steps(BETWEEN_LOOKS as u64).unwrap();
        measure(world)
    };
    (0..spans).map(|_| (0..steps / BETWEEN_LOOKS).map(|_| look()).fold(0.0, f64::max)).collect()
}

/// A user's shear spring, as a tangential law and as a bond, by how it follows the contact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OwnSpring {
    /// As the manual teaches.
    Carried,
    /// Turns the increment a second time.
    CarriedAfterAdding,
    /// Grows with the square of each step's turn, as under a rotation of first order.
    Lengthened,
    /// Loses as much. That is inexact, but makes no energy.
    Shortened,
    LeftBehind,
}

impl OwnSpring {
    const ALL: [Self; 5] = [
        Self::Carried,
        Self::CarriedAfterAdding,
        Self::Lengthened,
        Self::Shortened,
        Self::LeftBehind,
    ];

    fn advance(self, stretch: &mut V, contact: &Contact<f64>) {
        let (added, carried) =
            (contact.slip_velocity() * contact.elapsed(), contact.carry(*stretch));
        let growth = 0.5 * (carried - *stretch).norm_squared() / stretch.norm_squared().max(1e-60);
        *stretch = match self {
            Self::Carried => carried + added,
            Self::CarriedAfterAdding => contact.carry(*stretch + added),
            Self::Lengthened => carried * (1.0 + growth) + added,
            Self::Shortened => carried * (1.0 - growth) + added,
            Self::LeftBehind => *stretch + added,
        };
    }
}

impl TangentialModel<f64> for OwnSpring {
    type Params = f64;
    type State = V;

    fn params(&self, pair: &MaterialPair) -> Result<f64> {
        Ok(pair.friction()?.0)
    }

    fn force(
        &self,
        friction: &f64,
        stretch: &mut V,
        at: &Contact<f64>,
        load: &NormalLoad<f64>,
    ) -> V {
        self.advance(stretch, at);
        *stretch = stretch.cap_magnitude(friction * load.force / SPRING);
        *stretch * -SPRING
    }

    fn stiffness(&self, _: &f64, _: &Contact<f64>, _: &NormalLoad<f64>) -> Stiffness<f64> {
        Stiffness::new(SPRING, 0.0)
    }

    fn energy(&self, _: &f64, stretch: &V, _: &Contact<f64>, _: &NormalLoad<f64>) -> f64 {
        0.5 * SPRING * stretch.norm_squared()
    }
}

impl BondModel<f64> for OwnSpring {
    /// The shear, and the place of the variant in `ALL`.
    type State = (V, f64);

    fn make(&self, _: &Bond<f64>) -> Result<Self::State> {
        Ok((V::zeros(), f64::from(*self as u8)))
    }

    fn respond((shear, variant): &mut Self::State, bond: &Bond<f64>) -> BondLoad<f64> {
        Self::ALL[*variant as usize].advance(shear, bond.contact());
        let energy = 0.5 * SPRING * (bond.stretch().powi(2) + shear.norm_squared());
        BondLoad::new(SPRING * bond.stretch(), *shear * -SPRING, energy)
    }

    fn stiffness(_: &Self::State, _: &Bond<f64>) -> [Stiffness<f64>; 4] {
        [SPRING, SPRING, 0.0, 0.0].map(|spring| Stiffness::new(spring, 0.0))
    }
}
