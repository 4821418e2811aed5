//! Bad input is refused with an error that names it.

use grainfall::law::{ContactLaw, adhesion::*, normal::*, rolling::*, tangential::*, twisting::*};
use grainfall::material::MaterialPair;
use grainfall::testing::{Conformance, ContactPath, Leg, Rule};
use grainfall::{Error, Material};

use crate::common::*;

#[test]
fn bad_constants_are_named() {
    fn refused(law: impl ContactLaw<f64>, name: &str) {
        let error =
            law.params(&MaterialPair::new(&glass(), &Material::rigid("wall"))).err().unwrap();
        assert!(
            matches!(error, Error::InvalidValue { .. }) && error.to_string().contains(name),
            "{error}"
        );
    }
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        refused((Linear::new(bad), (), (), (), ()), "normal stiffness");
        refused((Linear::with_dashpot(1.0, bad), (), (), (), ()), "normal dashpot");
        refused((Hertz::with_damping_ratio(bad), (), (), (), ()), "damping ratio");
        refused((Viscoelastic::new(bad), (), (), (), ()), "dissipative time");
        refused((WaltonBraun::new(bad), (), (), (), ()), "normal stiffness");
        refused((PowerLaw::new(1.0, bad), (), (), (), ()), "exponent");
        refused((Jkr::new(bad), (), (), (), ()), "work of adhesion");
        refused((Luding::new(1.0, bad, 0.1), (), (), (), ()), "unloading ratio");
        refused((Luding::new(1.0, 2.0, bad), (), (), (), ()), "plastic depth");
        refused((Luding::new(1.0, 2.0, 0.1).adhesion_ratio(bad), (), (), (), ()), "adhesion ratio");
        refused((Eepa::new(bad, 1.0), (), (), (), ()), "plasticity ratio");
        refused((Eepa::new(0.5, bad), (), (), (), ()), "plastic adhesion");
        refused((Eepa::new(0.5, 1.0).tensile_exponent(bad), (), (), (), ()), "tensile exponent");
        refused((ThorntonNing::new(bad, 0.0), (), (), (), ()), "yield pressure");
        refused(((), MindlinDeresiewicz::new().damping_ratio(bad), (), (), ()), "damping ratio");
        refused(((), (), (), (), VanDerWaals::new(bad, 1e-9)), "Hamaker");
        refused(((), (), (), (), VanDerWaals::new(1e-19, bad)), "closest approach");
        refused(((), (), (), (), Lubrication::new(bad, 1e-6)), "viscosity");
        refused(((), (), (), (), Lubrication::new(1.0, bad)), "roughness");
        refused(((), (), (), (), Lubrication::new(1.0, 1e-6).range(bad)), "range");
        refused(((), Mindlin::new().damping_ratio(bad), (), (), ()), "damping ratio");
        refused(((), CundallStrack::new(bad), (), (), ()), "tangential stiffness");
        refused(((), RegularizedCoulomb::new(bad), (), (), ()), "stiffness ratio");
        refused(((), HaffWerner::new(bad), (), (), ()), "tangential dashpot");
        refused(((), StoppingCoulomb::new().over_steps(bad), (), (), ()), "steps");
        refused(((), (), RollingAngle::new(bad), (), ()), "rolling angle");
        refused(((), (), ViscousRolling::new(bad), (), ()), "rolling viscosity");
        refused(((), (), ElasticPlastic::new().stiffness_ratio(bad), (), ()), "stiffness ratio");
        refused(((), (), (), ViscousTwisting::new(bad), ()), "twisting viscosity");
        refused(((), (), (), SpringSlider::new().damping_ratio(bad), ()), "damping ratio");
        refused(((), (), (), (), Dmt::new(bad)), "work of adhesion");
        refused(((), (), (), (), SimplifiedJkr::new(bad)), "cohesion");
        refused(((), (), (), (), StrainAdhesion::new(bad, 1.0)), "adhesion coefficient");
        refused(((), (), (), (), CapillaryBridge::new(0.07, bad)), "bridge volume");
    }
}

#[test]
fn bad_paths_and_checks_are_refused() {
    let (law, material) = ((Hertz::new(), (), (), (), ()), glass());
    let good = || ContactPath::new(RADIUS, MASS).then(Leg::new());
    for path in [
        ContactPath::new(0.0, MASS),
        good().against(RADIUS, f64::NAN),
        good().time_step(0.0),
        good().steps_per_leg(0),
        good().steps_per_leg(usize::MAX),
        good().then(Leg::new().twist(f64::INFINITY)),
    ] {
        assert!(
            path.drive::<f64>(&law, &MaterialPair::new(&material, &material)).is_err(),
            "{path:?}"
        );
    }
    for suite in
        [Conformance::new(Material::new("bare").density(1.0)), Conformance::default().radius(-1.0)]
    {
        assert_eq!(suite.check::<f64>(&law).unwrap_err().rule, Rule::Setup);
    }
}
