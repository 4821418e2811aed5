//! The conformance check finds energy that turning makes.

use grainfall::bond::{Bond, BondLoad, BondModel, ParallelBond, PointBond};
use grainfall::law::{Contact, Partner, Stiffness, normal::Hertz};
use grainfall::testing::{Conformance, Rule, Violation};
use grainfall::{Float, Result};

use crate::turning::common::{OwnSpring, SPRING, V};

#[track_caller]
fn assert_turning_makes_energy(outcome: std::result::Result<(), Violation>) {
    let violation = outcome.unwrap_err();
    assert_eq!(violation.rule, Rule::FrameIndifferent, "{violation}");
    assert!(violation.finding.ends_with("because the pair turned"), "{violation}");
}

#[test]
fn a_law_fails_only_if_turning_gives_it_energy() {
    let check = |law: OwnSpring| Conformance::default().check(&(Hertz::new(), law, (), (), ()));
    check(OwnSpring::Carried).unwrap();
    check(OwnSpring::Shortened).unwrap();
    assert_turning_makes_energy(check(OwnSpring::Lengthened));
    assert_turning_makes_energy(check(OwnSpring::CarriedAfterAdding));
}

#[test]
fn a_bond_fails_if_turning_gives_it_energy_or_leaves_its_load_behind() {
    let check = |model: OwnSpring| Conformance::default().check_bond(&model);
    check(OwnSpring::Carried).unwrap();
    assert_turning_makes_energy(check(OwnSpring::Lengthened));
    assert_turning_makes_energy(check(OwnSpring::CarriedAfterAdding));
    assert_eq!(check(OwnSpring::LeftBehind).unwrap_err().rule, Rule::FrameIndifferent);
}

#[test]
fn the_built_in_bonds_conform() {
    fn check<F: Float>(suite: &Conformance) {
        let (beam, point) = (ParallelBond::new(1e9), PointBond::new(1e6, 4e5));
        for beam in [beam, beam.damping_ratio(0.7).radius_ratio(0.3), beam.strengths(1e4, 1e4)] {
            suite.check_bond::<F>(&beam).unwrap();
        }
        for point in [point, point.damping_ratio(0.7).tension_stiffness(1e5)] {
            suite.check_bond::<F>(&point).unwrap();
        }
    }
    for (radius, strain) in [(1e-3, 0.01), (0.1, 1e-4), (1e-5, 0.2)] {
        let suite = Conformance::default().radius(radius).strain(strain);
        check::<f64>(&suite);
        check::<f32>(&suite);
    }
}

/// A spring along the bond, which breaks one rule.
struct Rod(Rule);

impl BondModel<f64> for Rod {
    /// The rule, and the age.
    type State = [f64; 2];

    fn make(&self, _: &Bond<f64>) -> Result<[f64; 2]> {
        Ok([f64::from(self.0 as u8), 0.0])
    }

    fn respond([rule, age]: &mut [f64; 2], bond: &Bond<f64>) -> BondLoad<f64> {
        let when = |broken: Rule, fault| if *rule == f64::from(broken as u8) { fault } else { 0.0 };
        let (stretch, contact) = (bond.stretch(), bond.contact());
        *age += contact.elapsed() + when(Rule::Repeatable, contact.time_step());
        let push = when(Rule::NoEnergyCreated, contact.overlap_rate() * contact.time_step());
        let tension = SPRING * (stretch + push) + when(Rule::Finite, 0.0 * stretch.recip());
        let energy = (0.5 + when(Rule::DeclaredEnergy, 0.1)) * SPRING * stretch * stretch;
        BondLoad::new(tension, V::zeros(), energy)
    }

    fn stiffness(_: &[f64; 2], _: &Bond<f64>) -> [Stiffness<f64>; 4] {
        [SPRING, 0.0, 0.0, 0.0].map(|spring| Stiffness::new(spring, 0.0))
    }
}

#[test]
fn each_fault_of_a_bond_breaks_its_rule() {
    let suite = Conformance::default();
    for rule in [Rule::Finite, Rule::Repeatable, Rule::NoEnergyCreated, Rule::DeclaredEnergy] {
        assert_eq!(suite.check_bond(&Rod(rule)).unwrap_err().rule, rule);
    }
    suite.clone().skip(Rule::DeclaredEnergy).check_bond(&Rod(Rule::DeclaredEnergy)).unwrap();
    assert_eq!(suite.check_bond::<f64>(&ParallelBond::new(-1.0)).unwrap_err().rule, Rule::Setup);
}

#[test]
fn a_contact_built_by_hand_has_the_rates_of_its_instant() {
    let first = Partner::sphere(2.0, 1.0).velocity([1.0, 2.0, -3.0]).spin([0.5, 0.0, 4.0]);
    let contact = Contact::new(first, Partner::sphere(1.0, 1.0), V::z(), 0.0, 0.1);
    assert_eq!((contact.overlap_rate(), contact.twisting_rate()), (3.0, 4.0));
    assert_eq!(contact.slip_velocity(), V::new(1.0, 3.0, 0.0));
    assert_eq!(contact.rolling_rate(), V::new(0.5, 0.0, 0.0));
}
