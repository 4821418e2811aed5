//! The code that each file of 0.1.0 needs. The files hold its samples, so none may change.

use std::cell::Cell;

use grainfall::force::{
    Buoyancy, Drag, Electric, Electrostatic, Grain, InversePower, Magnetic, Magnus, Pair, Reach,
};
use grainfall::geometry::Axis;
use grainfall::integrator::{Leapfrog, SymplecticEuler, Trapezoid};
use grainfall::law::{adhesion::*, normal::*, rolling::*, tangential::*, twisting::*};
use grainfall::thermal::Heat;
use grainfall::wall::{Motion, shape::Plane};
use grainfall::{Dimensions, Float, Isometry3, Result, Vector3, Wall, World};

use super::own_code::{Halved, Inquisitive, Rivet, Shelf};

/// Hands out the parameters of a set-up, with one of them changed if asked.
#[derive(Default)]
pub struct Dials {
    pub changed: Option<usize>,
    pub count: Cell<usize>,
}

impl Dials {
    fn at(&self, value: f64) -> f64 {
        let place = self.count.replace(self.count.get() + 1);
        if self.changed == Some(place) { 1.01 * value } else { value }
    }
}

pub type Setup<F> = fn(&Dials) -> Result<World<F>>;

pub const IN_F64: [(&str, Setup<f64>); 7] = [
    ("hertz", hertz),
    ("jkr", jkr),
    ("viscoelastic", viscoelastic),
    ("own-laws", own_laws),
    ("own-friction", own_friction),
    ("full-f64", full),
    ("ranks", on_ranks),
];

pub const IN_F32: [(&str, Setup<f32>); 4] = [
    ("linear", linear),
    ("power-law", power_law),
    ("walton-braun", walton_braun),
    ("full-f32", full),
];

fn hertz(dial: &Dials) -> Result<World> {
    World::builder()
        .normal(Hertz::with_damping_ratio(dial.at(0.2)))
        .tangential(Mindlin::new().damping_ratio(dial.at(0.1)))
        .rolling(ConstantTorque::new())
        .twisting(SpringSlider::new().damping_ratio(dial.at(0.2)))
        .adhesion(Dmt::new(dial.at(2.0)))
        .build()
}

/// No sample of 0.1.0 shows the volume of a bridge.
fn jkr(dial: &Dials) -> Result<World> {
    World::builder()
        .normal(Jkr::new(dial.at(1.5)))
        .tangential(TotalMindlin::new().damping_ratio(dial.at(0.1)))
        .rolling(RollingAngle::new(dial.at(0.2)))
        .adhesion(CapillaryBridge::new(dial.at(0.07), 1e-10).contact_angle(dial.at(0.3)))
        .integrator(Leapfrog::new())
        .build()
}

/// Nor does one show a small critical strain.
fn viscoelastic(dial: &Dials) -> Result<World> {
    World::builder()
        .normal(Viscoelastic::new(dial.at(1e-4)))
        .tangential(StoppingCoulomb::new().over_steps(dial.at(4.0)))
        .adhesion(StrainAdhesion::new(dial.at(2.0), dial.at(0.5)).critical_strain(0.002))
        .integrator(Trapezoid::new().adaptive(1e-9, 5))
        .build()
}

fn linear(dial: &Dials) -> Result<World<f32>> {
    World::builder()
        .normal(Linear::with_dashpot(dial.at(1e4), dial.at(3.0)))
        .tangential(CundallStrack::new(dial.at(3e3)).damping_ratio(dial.at(0.1)))
        .rolling(ElasticPlastic::new().stiffness_ratio(dial.at(0.3)).damping_ratio(dial.at(0.2)))
        .twisting(ViscousTwisting::new(dial.at(50.0)))
        .adhesion(SimplifiedJkr::new(dial.at(1e4)))
        .dimensions(Dimensions::Discs { thickness: 0.015 })
        .build()
}

fn power_law(dial: &Dials) -> Result<World<f32>> {
    World::builder()
        .normal(PowerLaw::new(dial.at(2e3), dial.at(1.4)).of_strain())
        .tangential(HaffWerner::new(dial.at(0.5)))
        .rolling(ViscousRolling::new(dial.at(0.4)))
        .adhesion(StrainAdhesion::new(dial.at(0.1), 0.0))
        .integrator(SymplecticEuler::new())
        .inertia_scale(1.5)
        .time_step(2e-5)
        .build()
}

fn walton_braun(dial: &Dials) -> Result<World<f32>> {
    World::builder()
        .normal(WaltonBraun::new(dial.at(1e4)))
        .tangential(RegularizedCoulomb::new(dial.at(0.3)).damping_ratio(dial.at(0.1)))
        .rolling(RollingAngle::new(dial.at(0.1)))
        .adhesion(Dmt::new(dial.at(1.0)))
        .dimensions(Dimensions::PlanarSpheres)
        .build()
}

fn own_laws(dial: &Dials) -> Result<World> {
    let mut world = World::builder()
        .normal(Inquisitive(dial.at(1.0)))
        .tangential(Coulomb::new())
        .rolling(Halved(RollingAngle::new(dial.at(0.3))))
        .twisting(Inquisitive(dial.at(2.0)))
        .adhesion(Halved(Dmt::new(dial.at(3.0))))
        .build()?;
    world.add_wall(Wall::new(Shelf(dial.at(-0.00995))))?;
    world.set_heat(Heat::new().conduction(Rivet(dial.at(0.01))))?;
    Ok(world)
}

fn own_friction(dial: &Dials) -> Result<World> {
    let laws = World::builder().normal(Jkr::new(dial.at(2.0)));
    let mut world = laws.tangential(Inquisitive(dial.at(1.0))).build()?;
    let pull = InversePower::new().attraction(dial.at(1e-7), dial.at(2.5));
    world.add_pair_force(pull.repulsion(dial.at(1e-11), dial.at(4.0)), Reach::AllPairs)?;
    Ok(world)
}

/// Every built-in force, beside two closures and a path.
fn full<F: Float>(dial: &Dials) -> Result<World<F>> {
    let space = World::builder().periodic(Axis::X, 0.0, 0.08).track_orientation();
    let mut world = space.rolling(ConstantTorque::new()).build()?;
    let speed = dial.at(0.1);
    let path = Motion::path(move |time| Isometry3::translation(0.0, speed * time, 0.0));
    world.add_wall(Wall::new(Plane::floor()).motion(path))?;
    let (rate, strength, wind) = (dial.at(-0.01), dial.at(-1e-6), dial.at(40.0));
    world.add_force(move |grain: &Grain| grain.velocity() * rate)?;
    let gust = move |place: Vector3<f64>, _: f64| Vector3::new(wind * place.z, 0.0, 0.0);
    // At these speeds the drag does not depend on the viscosity.
    world.add_force(Drag::reynolds(dial.at(1.2), 1.8e-5).flow(gust))?;
    world.add_force(Drag::stokes(dial.at(1e-3)))?;
    world.add_force(Drag::linear(dial.at(1e-4)).flow([0.0, dial.at(1.0), 0.0]))?;
    world.add_force(Buoyancy::new(dial.at(1.2)))?;
    world.add_force(Magnus::new(dial.at(1.2), dial.at(0.5)).flow([dial.at(2.0), 0.0, 0.0]))?;
    world.add_force(Electric::new([0.0, 0.0, dial.at(1e3)]))?;
    world.add_force(Magnetic::new([0.0, dial.at(2.0), 0.0]))?;
    let near = Reach::Within(0.03);
    world.add_pair_force(move |pair: &Pair<'_>| strength / pair.distance(), near)?;
    world.add_pair_force(Electrostatic::new().relative_permittivity(dial.at(2.0)), near)?;
    world.add_pair_force(InversePower::lennard_jones(dial.at(1e-7), dial.at(0.015)), near)?;
    Ok(world)
}

fn on_ranks(dial: &Dials) -> Result<World> {
    let mut world = World::builder().build()?;
    world.add_force(Drag::stokes(dial.at(0.01)))?;
    Ok(world)
}
