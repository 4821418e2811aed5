//! The conformance check names the rule that a deliberate fault breaks.

use grainfall::law::normal::Hertz;
use grainfall::law::{Contact, ContactLaw, NormalLoad, NormalModel, Stiffness, TangentialModel};
use grainfall::material::MaterialPair;
use grainfall::testing::{Conformance, Rule};
use grainfall::{Result, Vector3};

const SPRING: f64 = 1e4;

/// A linear spring, with one fault or none.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Spring {
    Sound,
    DividesByZero,
    NegativeDamping,
    UndeclaredDamping,
    StifferThanDeclared,
    TooLittleEnergy,
    TooMuchEnergy,
    NoLimit,
    IgnoresElapsed,
    StaysBehindItsFrame,
    PrefersAnAxis,
    SoftensForFree,
}

impl Spring {
    fn when(self, fault: Self, faulty: f64, sound: f64) -> f64 {
        if self == fault { faulty } else { sound }
    }

    fn declared(self) -> Stiffness<f64> {
        Stiffness::new(SPRING * self.when(Self::StifferThanDeclared, 0.8, 1.0), 0.0)
    }

    fn energy_share(self) -> f64 {
        self.when(Self::TooLittleEnergy, 0.4, self.when(Self::TooMuchEnergy, 0.6, 0.5))
    }
}

impl NormalModel<f64> for Spring {
    type Params = ();
    type State = ();

    fn params(&self, _: &MaterialPair) -> Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), _: &mut (), contact: &Contact<f64>) -> f64 {
        let rate = contact.overlap_rate();
        let dashpot =
            self.when(Self::NegativeDamping, -0.01, self.when(Self::UndeclaredDamping, 0.01, 0.0));
        SPRING * contact.overlap()
            + dashpot * rate
            + self.when(Self::DividesByZero, 0.0 / rate, 0.0)
    }

    fn stiffness(&self, _: &(), _: &Contact<f64>) -> Stiffness<f64> {
        self.declared()
    }

    fn energy(&self, _: &(), _: &(), contact: &Contact<f64>) -> f64 {
        self.energy_share() * SPRING * contact.overlap().powi(2)
    }
}

impl TangentialModel<f64> for Spring {
    type Params = f64;
    type State = Vector3<f64>;

    fn params(&self, pair: &MaterialPair) -> Result<f64> {
        Ok(pair.friction()?.0)
    }

    fn force(
        &self,
        friction: &f64,
        force: &mut Vector3<f64>,
        contact: &Contact<f64>,
        load: &NormalLoad<f64>,
    ) -> Vector3<f64> {
        let (normal, mut slip) = (contact.normal(), contact.slip_velocity());
        slip.x *= self.when(Self::PrefersAnAxis, 0.5, 1.0);
        let time = self.when(Self::IgnoresElapsed, contact.time_step(), contact.elapsed());
        let stiffness = self.when(Self::SoftensForFree, 1e8 * load.contact_radius, SPRING);
        let kept = if *self == Self::StaysBehindItsFrame { *force } else { contact.carry(*force) };
        let trial = kept - slip * (stiffness * time);
        let limit = self.when(Self::NoLimit, f64::MAX, friction * load.force);
        *force = (trial - normal * trial.dot(&normal)).cap_magnitude(limit);
        *force + self.when(Self::DividesByZero, 0.0 / slip.norm(), 0.0) * slip
    }

    fn stiffness(&self, _: &f64, _: &Contact<f64>, _: &NormalLoad<f64>) -> Stiffness<f64> {
        self.declared()
    }

    fn energy(&self, _: &f64, force: &Vector3<f64>, _: &Contact<f64>, _: &NormalLoad<f64>) -> f64 {
        self.energy_share() * force.norm_squared() / SPRING
    }
}

fn broken(law: &impl ContactLaw<f64>) -> Option<Rule> {
    Conformance::default().check(law).err().map(|violation| violation.rule)
}

#[test]
fn each_fault_breaks_its_rule() {
    let shared = [
        (Spring::Sound, None),
        (Spring::DividesByZero, Some(Rule::Finite)),
        (Spring::StifferThanDeclared, Some(Rule::DeclaredStiffness)),
        (Spring::TooLittleEnergy, Some(Rule::DeclaredEnergy)),
        (Spring::TooMuchEnergy, Some(Rule::DeclaredEnergy)),
    ];
    let normal = [
        (Spring::NegativeDamping, Some(Rule::NoEnergyCreated)),
        (Spring::UndeclaredDamping, Some(Rule::DeclaredStiffness)),
    ];
    let tangential = [
        (Spring::NoLimit, Some(Rule::CoulombLimit)),
        (Spring::IgnoresElapsed, Some(Rule::Repeatable)),
        (Spring::StaysBehindItsFrame, Some(Rule::FrameIndifferent)),
        (Spring::PrefersAnAxis, Some(Rule::FrameIndifferent)),
        (Spring::SoftensForFree, Some(Rule::NoEnergyCreated)),
    ];
    for (law, rule) in shared.into_iter().chain(normal) {
        assert_eq!(broken(&(law, (), (), (), ())), rule, "normal {law:?}");
    }
    for (law, rule) in shared.into_iter().chain(tangential) {
        assert_eq!(broken(&(Hertz::new(), law, (), (), ())), rule, "tangential {law:?}");
    }
}

#[test]
fn a_failure_gives_the_rule_and_the_input() {
    let law = (Hertz::new(), Spring::NoLimit, (), (), ());
    let message = Conformance::default().check(&law).unwrap_err().to_string();
    for part in
        ["CoulombLimit", "above the limit of", "on a wall, at an overlap of", "`Spring`", "Cap the"]
    {
        assert!(message.contains(part), "{message}");
    }
}
