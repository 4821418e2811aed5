//! The built-in laws obey the rules, but for two documented faults.

use grainfall::law::{adhesion::*, normal::*, rolling::*, tangential::*, twisting::*};
use grainfall::testing::{Conformance, Rule};
use grainfall::{Float, Property};

use crate::common::glass;

in_both_precisions!(
    built_in_laws_conform,
    the_laws_for_powders_conform,
    the_known_faults_are_the_only_ones
);

fn built_in_laws_conform<F: Float>() {
    let rough = glass().restitution(0.2).with(Property::KINETIC_FRICTION, 0.3);
    let rough = rough.with(Property::TANGENTIAL_DAMPING_RATIO, 0.3);
    for suite in [Conformance::default(), Conformance::new(rough).radius(5e-3).strain(2e-3)] {
        let (hertz, mindlin, linear) = (Hertz::new(), Mindlin::new(), Linear::new(1e4));
        let (rolling, twisting) = (ElasticPlastic::new(), SpringSlider::new());
        let viscous = (ViscousRolling::new(0.1), ViscousTwisting::new(1e3));
        let binder = StrainAdhesion::new(1.0, 1.0).critical_strain(1e-4);
        let results = [
            suite.check::<F>(&(hertz, mindlin, ConstantTorque::new(), twisting, ())),
            suite.check::<F>(&(Jkr::new(0.5), mindlin, rolling, twisting, ())),
            suite.check::<F>(&(linear, CundallStrack::new(3e3), rolling, (), Dmt::new(0.5))),
            suite.check::<F>(&(
                Viscoelastic::new(1e-6),
                HaffWerner::new(0.1),
                viscous.0,
                viscous.1,
                (),
            )),
            suite.check::<F>(&(
                WaltonBraun::new(1e4),
                RegularizedCoulomb::new(1.0),
                (),
                (),
                binder,
            )),
            suite.check::<F>(&(PowerLaw::new(1e9, 2.0), RegularizedCoulomb::new(0.3), (), (), ())),
            suite.check::<F>(&(hertz, StoppingCoulomb::new(), (), (), SimplifiedJkr::new(1e5))),
            suite.check::<F>(&(
                hertz,
                (),
                RollingAngle::new(0.1),
                (),
                CapillaryBridge::new(0.07, 1e-12),
            )),
        ];
        let faults: Vec<_> =
            results.iter().enumerate().filter(|(_, result)| result.is_err()).collect();
        assert!(faults.is_empty(), "{faults:#?}");
    }
}

fn the_laws_for_powders_conform<F: Float>() {
    let rough = glass().restitution(0.2).with(Property::KINETIC_FRICTION, 0.3);
    let rough = rough.with(Property::TANGENTIAL_DAMPING_RATIO, 0.3);
    let (partial, rolling, twisting) =
        (MindlinDeresiewicz::new(), ElasticPlastic::new(), SpringSlider::new());
    let mut faults = Vec::new();
    for (material, radius, strain) in
        [(glass(), 1e-3, 0.01), (rough, 1e-2, 2e-3), (glass().restitution(1.0), 1e-5, 0.05)]
    {
        let suite = Conformance::new(material).radius(radius).strain(strain);
        // From a slight dent and adhesion to a deep dent that sticks hard.
        for level in [0.01, 0.3, 1.0] {
            let luding =
                Luding::new(1e7 * radius, 1.0 + 30.0 * level, 0.01).adhesion_ratio(3.0 * level);
            let eepa =
                Eepa::new(0.98 * level, 1e5 * radius * level).tensile_exponent(1.0 + 19.0 * level);
            let thornton = ThorntonNing::new(3e5 / level, 200.0 * radius * level);
            let surface = VanDerWaals::new(1e-19 * level, 4e-10);
            let fluid = Lubrication::new(level, 1e-3 * radius);
            let results = [
                suite.check::<F>(&(luding, CundallStrack::new(3e6 * radius), rolling, (), fluid)),
                suite.check::<F>(&(eepa, Mindlin::new(), rolling, twisting, Dmt::new(0.05))),
                suite.check::<F>(&(eepa, partial, (), (), surface)),
                suite.check::<F>(&(thornton, partial, rolling, twisting, ())),
            ];
            faults.extend(
                results.into_iter().enumerate().filter_map(|(k, it)| Some((k, level, it.err()?))),
            );
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

fn the_known_faults_are_the_only_ones<F: Float>() {
    let total = (Hertz::new(), TotalMindlin::new(), (), (), ());
    assert_eq!(Conformance::default().check::<F>(&total).unwrap_err().rule, Rule::NoEnergyCreated);
    let lenient = Conformance::default().skip(Rule::NoEnergyCreated).skip(Rule::DeclaredEnergy);
    lenient.check::<F>(&total).unwrap();

    let plain = (Hertz::new(), Coulomb::new(), (), (), ());
    assert_eq!(
        Conformance::default().check::<F>(&plain).unwrap_err().rule,
        Rule::DeclaredStiffness
    );
    Conformance::default().skip(Rule::DeclaredStiffness).check::<F>(&plain).unwrap();
}
