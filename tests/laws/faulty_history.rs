//! The conformance check catches laws whose fault shows only with a history, or across a gap.

use grainfall::Result;
use grainfall::law::normal::Hertz;
use grainfall::law::tangential::{CundallStrack, Mindlin};
use grainfall::law::{AdhesionModel, Contact, NormalModel, Stiffness};
use grainfall::material::MaterialPair;
use grainfall::testing::{Conformance, Rule, Violation};

const LOADING: f64 = 1e4;
const UNLOADING: f64 = 4e4;
const TENSION: f64 = 5e3;

/// A linear contact that dents and sticks, with one fault or none.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Dent {
    Sound,
    /// Sound too: its force is a sum of increments.
    Incremental,
    UnloadsAboveLoading,
    ReloadsSoftly,
    ReloadsSoftlyNearThePeak,
    ReloadsSoftlyInTension,
    JumpsWhenItTurns,
    DeclaresItsLoading,
    ReloadsStiffly,
    CountsTheDentAsStored,
    CreepsInNoTime,
    FailsInTension,
}

impl NormalModel<f64> for Dent {
    type Params = ();
    /// The overlap and the force of the last step, the deepest overlap, and whether it has reloaded.
    type State = (f64, f64, f64, bool);

    fn params(&self, _: &MaterialPair) -> Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), state: &mut Self::State, contact: &Contact<f64>) -> f64 {
        let (overlap, (last, force, deepest, was_reloading)) = (contact.overlap(), *state);
        let reloads =
            if overlap == last { was_reloading } else { overlap > last && overlap < deepest };
        let slope = match self {
            Self::UnloadsAboveLoading if overlap < last => 0.7 * LOADING,
            Self::ReloadsStiffly if reloads => 2.0 * UNLOADING,
            _ => UNLOADING,
        };
        let travel = match self {
            Self::Incremental => contact.overlap_rate() * contact.elapsed(),
            _ => overlap - last,
        };
        let ceiling = if *self == Self::UnloadsAboveLoading && overlap <= last {
            f64::MAX
        } else {
            LOADING * overlap
        };
        let force = (force + slope * travel).min(ceiling).max(-TENSION * overlap);
        let creep = if *self == Self::CreepsInNoTime { 0.99 } else { 1.0 };
        *state = (overlap, force, creep * deepest.max(overlap), reloads);
        match self {
            Self::ReloadsSoftly if reloads => force - 0.3 * LOADING * overlap,
            Self::ReloadsSoftlyNearThePeak if reloads && overlap > 0.9 * deepest => 0.97 * force,
            Self::ReloadsSoftlyInTension if reloads && force < 0.0 => 1.5 * force,
            Self::JumpsWhenItTurns if reloads => force + 0.1 * LOADING * overlap,
            Self::FailsInTension => force.sqrt().powi(2),
            _ => force,
        }
    }

    fn stiffness(&self, _: &(), _: &Contact<f64>) -> Stiffness<f64> {
        Stiffness::new(if *self == Self::DeclaresItsLoading { LOADING } else { UNLOADING }, 0.0)
    }

    /// In tension this is zero but for rounding, which must not be held against the slider.
    fn friction_load(&self, _: &(), _: &Self::State, contact: &Contact<f64>, force: f64) -> f64 {
        force
            + contact.overlap() / (1.0 / TENSION)
                * (1.0 + f64::EPSILON * contact.elapsed().min(1.0).ceil())
    }

    fn energy(&self, _: &(), state: &Self::State, _: &Contact<f64>) -> f64 {
        let slope = if *self == Self::CountsTheDentAsStored { LOADING } else { UNLOADING };
        0.5 * state.1 * state.1 / slope
    }
}

const RANGE: f64 = 1e-6;
const PULL: f64 = 1e-3;

/// A pull that fades across a gap, with one fault or none.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Glue {
    Sound,
    /// Sound too: it is steep, and says so.
    Steep,
    HidesItsSlope,
    HidesItsDashpot,
    StiffensOnceTouched,
    LetsGoEarly,
    DeclaresNoEnergy,
    AgesInNoTime,
    FailsAcrossTheGap,
}

impl Glue {
    /// The gap over which the pull falls by `e`.
    fn decay(self) -> f64 {
        if matches!(self, Self::Steep | Self::HidesItsSlope) { 3e-4 * RANGE } else { 0.1 * RANGE }
    }

    fn pull(self, contact: &Contact<f64>) -> f64 {
        PULL * (contact.overlap().min(0.0) / self.decay()).exp()
    }
}

impl AdhesionModel<f64> for Glue {
    type Params = ();
    /// The deepest overlap, and the age.
    type State = (f64, f64);

    fn params(&self, _: &MaterialPair) -> Result<()> {
        Ok(())
    }

    fn attraction(&self, _: &(), (deepest, age): &mut (f64, f64), contact: &Contact<f64>) -> f64 {
        let (overlap, pull) = (contact.overlap(), self.pull(contact));
        *deepest = deepest.max(overlap);
        *age += if *self == Self::AgesInNoTime { contact.time_step() } else { contact.elapsed() };
        match self {
            Self::HidesItsDashpot if overlap < 0.0 => pull - contact.overlap_rate(),
            Self::StiffensOnceTouched => pull + 1e5 * (*deepest - overlap).min(0.1 * *deepest),
            Self::LetsGoEarly if overlap < *deepest => 0.5 * pull,
            Self::FailsAcrossTheGap => pull + 0.0 * overlap.sqrt(),
            _ => pull,
        }
    }

    fn reach(&self, _: &(), _: &Contact<f64>) -> f64 {
        RANGE
    }

    fn stiffness(&self, _: &(), _: &Contact<f64>) -> Stiffness<f64> {
        Stiffness::new(if *self == Self::Steep { PULL / self.decay() } else { 0.0 }, 0.0)
    }

    fn energy(&self, _: &(), _: &(f64, f64), contact: &Contact<f64>) -> f64 {
        let depth = self.decay() + contact.overlap().max(0.0);
        if *self == Self::DeclaresNoEnergy { 0.0 } else { -self.pull(contact) * depth }
    }
}

fn dented(law: Dent) -> Option<Violation> {
    Conformance::default().check(&(law, CundallStrack::new(1e4), (), (), ())).err()
}

fn glued(law: Glue) -> Option<Violation> {
    Conformance::default().check(&(Hertz::new(), Mindlin::new(), (), (), law)).err()
}

#[track_caller]
fn assert_verdict(
    law: impl std::fmt::Debug,
    found: Option<Violation>,
    rule: Option<Rule>,
    culprit: &str,
) {
    assert_eq!(found.as_ref().map(|it| it.rule), rule, "{law:?}: {found:?}");
    assert!(found.iter().all(|it| it.finding.starts_with(culprit)), "{law:?}: {found:?}");
}

#[test]
fn each_fault_of_a_dent_breaks_its_rule() {
    for (law, rule) in [
        (Dent::Sound, None),
        (Dent::Incremental, None),
        (Dent::UnloadsAboveLoading, Some(Rule::NoEnergyCreated)),
        (Dent::ReloadsSoftly, Some(Rule::NoEnergyCreated)),
        (Dent::ReloadsSoftlyNearThePeak, Some(Rule::NoEnergyCreated)),
        (Dent::ReloadsSoftlyInTension, Some(Rule::NoEnergyCreated)),
        (Dent::JumpsWhenItTurns, Some(Rule::DeclaredStiffness)),
        (Dent::DeclaresItsLoading, Some(Rule::DeclaredStiffness)),
        (Dent::ReloadsStiffly, Some(Rule::DeclaredStiffness)),
        (Dent::CountsTheDentAsStored, Some(Rule::DeclaredEnergy)),
        (Dent::CreepsInNoTime, Some(Rule::Repeatable)),
        (Dent::FailsInTension, Some(Rule::Finite)),
    ] {
        assert_verdict(law, dented(law), rule, "the normal law `Dent`");
    }
}

#[test]
fn each_fault_of_an_adhesion_is_laid_at_its_door() {
    for (law, rule) in [
        (Glue::Sound, None),
        (Glue::Steep, None),
        (Glue::HidesItsSlope, Some(Rule::DeclaredStiffness)),
        (Glue::HidesItsDashpot, Some(Rule::DeclaredStiffness)),
        (Glue::StiffensOnceTouched, Some(Rule::DeclaredStiffness)),
        (Glue::LetsGoEarly, Some(Rule::NoEnergyCreated)),
        (Glue::DeclaresNoEnergy, Some(Rule::DeclaredEnergy)),
        (Glue::AgesInNoTime, Some(Rule::Repeatable)),
        (Glue::FailsAcrossTheGap, Some(Rule::Finite)),
    ] {
        assert_verdict(law, glued(law), rule, "the adhesion law `Glue`");
    }
}

#[test]
fn a_failure_reads_as_prose() {
    let message = dented(Dent::DeclaresItsLoading).unwrap().to_string();
    for part in [
        "the normal law `Dent` has a spring of 40 kN/m, but its `stiffness` declares 10 kN/m.",
        "from `stiffness`",
        "a sphere of radius 1 mm on a wall, from touch",
        "1. press by 3 µm",
    ] {
        assert!(message.contains(part), "{message}");
    }
    let message = dented(Dent::ReloadsSoftlyNearThePeak).unwrap().to_string();
    for part in ["Reload at or above", "2. draw back by 300 nm", "4 to 7. repeat legs 2 to 3"] {
        assert!(message.contains(part), "{message}");
    }
}
