//! Laws and other code as a user of 0.1.0 wrote them. The files hold their samples, so none may change.

use grainfall::bond::{Bond, BondLoad, BondModel};
use grainfall::law::{
    AdhesionModel, Contact, NormalLoad, NormalModel, RollingLoad, RollingModel, Stiffness,
    TangentialModel, TwistingModel,
};
use grainfall::material::MaterialPair;
use grainfall::thermal::{ConductionModel, ThermalContact};
use grainfall::wall::{Shape, Touch};
use grainfall::{Result, Vector3};

/// A law of any of three families, which reads all that a contact offers.
pub struct Inquisitive(pub f64);

/// A number of order one that every measure of the contact moves.
fn digest(contact: &Contact<f64>) -> f64 {
    let (radius, step) = (contact.effective_radius(), contact.time_step());
    let skew = Vector3::new(0.3, 0.7, 1.1);
    let rates = contact.slip_velocity().dot(&skew) / radius
        + contact.overlap_rate() / radius
        + contact.rolling_rate().dot(&skew)
        + contact.twisting_rate();
    let masses = contact.tangential_mass() / contact.effective_mass()
        + contact.effective_inertia() / (contact.effective_mass() * radius * radius);
    let lengths = contact.arms()[0] / contact.radii()[0] + contact.temperatures()[1] / 1e3;
    let carried = contact.carry(contact.normal().cross(&skew)).dot(&skew);
    1.0 + 0.1 * (rates * step + masses + lengths + carried + contact.elapsed() / step).tanh()
}

impl NormalModel<f64> for Inquisitive {
    type Params = ();
    type State = f64;

    fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), age: &mut f64, contact: &Contact<f64>) -> f64 {
        *age += contact.elapsed();
        1e4 * self.0 * contact.overlap() * digest(contact)
    }
}

impl TangentialModel<f64> for Inquisitive {
    type Params = ();
    type State = Vector3<f64>;

    fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
        Ok(())
    }

    fn force(
        &self,
        _: &(),
        stretch: &mut Vector3<f64>,
        contact: &Contact<f64>,
        load: &NormalLoad<f64>,
    ) -> Vector3<f64> {
        *stretch = contact.carry(*stretch) + contact.slip_velocity() * contact.elapsed();
        let spring = 0.2 * load.stiffness.spring + load.force / contact.effective_radius();
        *stretch * (-self.0 * spring * digest(contact))
    }
}

impl TwistingModel<f64> for Inquisitive {
    type Params = ();
    type State = f64;

    fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
        Ok(())
    }

    fn torque(
        &self,
        _: &(),
        angle: &mut f64,
        contact: &Contact<f64>,
        load: &NormalLoad<f64>,
    ) -> f64 {
        *angle += contact.twisting_rate() * contact.elapsed();
        -self.0 * *angle * load.force * load.contact_radius * digest(contact)
    }
}

/// Half of a built-in law.
pub struct Halved<L>(pub L);

impl<L: RollingModel<f64>> RollingModel<f64> for Halved<L> {
    type Params = L::Params;
    type State = L::State;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<L::Params> {
        self.0.params(pair)
    }

    fn resistance(
        &self,
        params: &L::Params,
        state: &mut L::State,
        contact: &Contact<f64>,
        load: &NormalLoad<f64>,
    ) -> RollingLoad<f64> {
        RollingLoad::torque(self.0.resistance(params, state, contact, load).torque * 0.5)
    }
}

impl<L: AdhesionModel<f64>> AdhesionModel<f64> for Halved<L> {
    type Params = L::Params;
    type State = L::State;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<L::Params> {
        self.0.params(pair)
    }

    fn attraction(&self, params: &L::Params, state: &mut L::State, contact: &Contact<f64>) -> f64 {
        0.5 * self.0.attraction(params, state, contact)
    }
}

/// A floor at some height.
#[derive(Debug)]
pub struct Shelf(pub f64);

impl Shape for Shelf {
    fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        let height = center.z - self.0;
        found.extend((height < range).then(|| Touch::new(Vector3::z(), height)));
    }
}

/// A bond that pulls less and less.
pub struct Fading;

impl BondModel<f64> for Fading {
    type State = f64;

    fn make(&self, _: &Bond<f64>) -> Result<f64> {
        Ok(0.01)
    }

    fn respond(tension: &mut f64, _: &Bond<f64>) -> BondLoad<f64> {
        *tension *= 0.9;
        BondLoad::new(*tension, Vector3::zeros(), 0.0)
    }

    fn stiffness(_: &f64, _: &Bond<f64>) -> [Stiffness<f64>; 4] {
        Default::default()
    }
}

/// A fixed conductance.
#[derive(Debug)]
pub struct Rivet(pub f64);

impl ConductionModel for Rivet {
    fn conductance(&self, _: &ThermalContact) -> f64 {
        self.0
    }
}
