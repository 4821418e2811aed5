//! The rules that every contact law and bond model should obey.

mod bond;
mod circuit;
mod cycle;
mod findings;
mod ledger;
mod probe;
mod slopes;
mod turning;
mod whirl;

use std::f64::consts::PI;
use std::fmt;

use self::findings::{Fault, Findings};
use self::whirl::Whirl;
use super::subject::{AnyLaw, Subject};
use super::words::{Rounded, Si};
use super::{ContactPath, Leg};
use crate::bond::BondModel;
use crate::error::{positive, within};
use crate::law::{ContactLaw, Response, StoredEnergy};
use crate::material::MaterialPair;
use crate::{Error, Float, Material, Property, Result};

/// A rule of [`Conformance`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// The law accepts the material, and the check's own settings are valid. It cannot be skipped.
    Setup,
    /// Every output is finite, also at grazing touch, at rest, without load and for fixed bodies.
    Finite,
    /// The tangential force lies in the contact plane, within the static friction times the load.
    CoulombLimit,
    /// A second evaluation, with no time elapsed, gives the same force and leaves the state alone.
    Repeatable,
    /// No cycle from apart to apart gives out more work than it took. Nor does a loop of unloading
    /// and reloading, or of shear, that is run again and again.
    NoEnergyCreated,
    /// Turning the two bodies together, before or during contact, only turns the result. At up to
    /// 0.1 rad a step, it makes no energy in a loaded pair, whether or not that vibrates.
    FrameIndifferent,
    /// The force is no stiffer, and no more damped, than `stiffness` declares: on first loading,
    /// after unloading or slip, and across a gap.
    DeclaredStiffness,
    /// `energy` rises by no more than the work taken, and falls by no less than the work given.
    DeclaredEnergy,
}

/// A broken [`Rule`]. It prints as one message, also when unwrapped.
#[derive(Clone, PartialEq, thiserror::Error)]
#[error("rule {rule:?} is broken: {finding}.\n{advice}\nSeen {input}")]
#[non_exhaustive]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// Which law broke it, and what was measured.
    pub finding: String,
    /// What to change, in a sentence.
    pub advice: String,
    /// The path or the contact that shows it, in words.
    pub input: String,
}

impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Checks a law against every [`Rule`], on a wall and between unequal spheres, slowly and at the
/// speed of a collision. It samples these motions, so a pass is evidence and not proof; the rules
/// on energy and frames allow 2%, and a repeated loop 0.5%.
///
/// ```
/// use grainfall::law::{normal::Hertz, tangential::{Mindlin, TotalMindlin}};
/// use grainfall::testing::{Conformance, Rule};
///
/// let suite = Conformance::default();
/// suite.check::<f64>(&(Hertz::new(), Mindlin::new(), (), (), ())).unwrap();
///
/// let fault = suite.check::<f64>(&(Hertz::new(), TotalMindlin::new(), (), (), ())).unwrap_err();
/// assert_eq!(fault.rule, Rule::NoEnergyCreated);
/// ```
#[derive(Clone, Debug)]
pub struct Conformance {
    material: Material,
    radius: f64,
    strain: f64,
    skipped: Vec<Rule>,
}

/// A soft glass: 2500 kg/m³, `E` 100 MPa, `ν` 0.25, `e` 0.7, `μ` 0.5 and `μ_r` 0.1.
impl Default for Conformance {
    fn default() -> Self {
        let glass = Material::new("soft glass").density(2500.0).young_modulus(1e8);
        Self::new(glass.poisson_ratio(0.25).restitution(0.7).friction(0.5).rolling_friction(0.1))
    }
}

impl Conformance {
    /// A check on bodies of this material, which needs a density and whatever the law reads.
    pub fn new(material: Material) -> Self {
        Self { material, radius: 1e-3, strain: 0.01, skipped: Vec::new() }
    }

    /// Sets the first sphere's radius, in m. The default is 1 mm.
    #[must_use]
    pub fn radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    /// Sets the largest overlap as a share of the radius, from 1e-6 to 0.5. The default is 0.01.
    #[must_use]
    pub fn strain(self, strain: f64) -> Self {
        Self { strain, ..self }
    }

    /// Leaves out a rule that the law is known to break.
    #[must_use]
    pub fn skip(mut self, rule: Rule) -> Self {
        self.skipped.push(rule);
        self
    }

    /// Runs the check in precision `F`. Of the rules that break, it reports the first in [`Rule`].
    pub fn check<F: Float>(&self, law: &impl ContactLaw<F>) -> Result<(), Violation> {
        self.check_any(law)
    }

    fn check_any<F: Float>(&self, law: &dyn AnyLaw<F>) -> Result<(), Violation> {
        let mut findings = Findings::new(&self.skipped);
        for on_wall in [true, false] {
            let bench = self.bench(law, on_wall).map_err(|error| self.refusal(&error))?;
            bench.check_edge_cases(&mut findings);
            for circuit in bench.circuits(on_wall) {
                bench.check_circuit(&circuit, &mut findings);
            }
            bench.check_frames(&mut findings);
            bench.check_turning(&mut findings);
            bench.check_stiffness(&mut findings);
        }
        findings.verdict()
    }

    /// Runs the check on a bond model, between unequal spheres that just touch. The rules are all
    /// but [`Rule::CoulombLimit`] and [`Rule::DeclaredStiffness`]. The bond is stretched or
    /// compressed, sheared, bent and twisted by 3% of the [`strain`](Self::strain), or by less if
    /// that would break it. Of the material, only the density is read.
    ///
    /// ```
    /// use grainfall::{bond::ParallelBond, testing::Conformance};
    ///
    /// Conformance::default().check_bond::<f64>(&ParallelBond::new(1e9)).unwrap();
    /// ```
    pub fn check_bond<F: Float>(&self, model: &impl BondModel<F>) -> Result<(), Violation> {
        let mut findings = Findings::new(&self.skipped);
        for sign in [-1.0, 1.0] {
            let checked = self.whirl(false).and_then(|whirl| {
                let overlap = [0.0, sign * whirl.roll * self.radius];
                bond::check(model, Whirl { overlap, twist: whirl.roll, ..whirl }, &mut findings)
            });
            checked.map_err(|error| self.refusal(&error))?;
        }
        findings.verdict()
    }

    fn refusal(&self, error: &Error) -> Violation {
        let (radius, strain) = (Si(self.radius, "m"), Rounded(self.strain));
        let material = self.material.name();
        Violation {
            rule: Rule::Setup,
            finding: error.to_string(),
            advice: "Give `Conformance::new` a material with a density and all that the law reads, and keep each value within its range.".into(),
            input: format!("with the material \"{material}\", a radius of {radius} and a strain of {strain}"),
        }
    }

    /// The bodies at the largest overlap, with a strain at which most contacts stick.
    fn whirl(&self, on_wall: bool) -> Result<Whirl> {
        let radius = positive("the radius", self.radius)?;
        let strain = within("the strain", self.strain, 1e-6, 0.5)?;
        let mass = self.material.require(Property::DENSITY)? * 4.0 / 3.0 * PI * radius.powi(3);
        Ok(Whirl {
            first: [radius, mass],
            second: (!on_wall).then_some([3.0 * radius, 27.0 * mass]),
            time_step: 1e-6,
            overlap: [radius * strain, 0.0],
            roll: 0.03 * strain,
            twist: 0.03 * strain.sqrt(),
            turn: [0.0; 3],
        })
    }

    fn bench<'a, F: Float>(&self, law: &'a dyn AnyLaw<F>, on_wall: bool) -> Result<Bench<'a, F>> {
        let whirl = self.whirl(on_wall)?;
        let ([radius, mass], depth) = (whirl.first, whirl.overlap[0]);
        let pair = MaterialPair::new(&self.material, &self.material);
        let mut law = law.between(&pair)?;
        law.prescribe();
        let bodies = ContactPath::new(radius, mass).steps_per_leg(STEPS);
        let bodies = match whirl.second {
            Some([radius, mass]) => bodies.against(radius, mass),
            None => bodies,
        };
        let deepest = bodies.contact::<F>(&Leg::new(), depth, None);
        let spring = law.stiffness(&deepest)[0].spring.as_f64();
        let [slow_step, fast_step] = slow_and_fast_steps(mass, spring);
        let (names, words) = (law.names(), law.words());
        Ok(Bench {
            culprits: std::array::from_fn(|k| format!("the {} law `{}`", FAMILIES[k], names[k])),
            owners: (0..5).flat_map(|family| std::iter::repeat_n(family, words[family])).collect(),
            reach: law.reach(&deepest).as_f64(),
            law,
            friction: self.material.get(Property::FRICTION),
            slow: bodies.clone().time_step(slow_step),
            fast: bodies.time_step(fast_step),
            whirl: Whirl { time_step: slow_step, ..whirl },
            radius,
            depth,
        })
    }
}

const STEPS: usize = 40;
/// What the steps of a path leave uncertain, as a share of the largest value on it.
const TOLERANCE: f64 = 0.02;
const FAMILIES: [&str; 5] = ["normal", "tangential", "rolling", "twisting", "adhesion"];
const NORMAL: usize = 0;
const TANGENTIAL: usize = 1;
const ADHESION: usize = 4;

/// A step at which dashpots do next to nothing, and one at which a leg lasts about a collision.
fn slow_and_fast_steps(mass: f64, spring: f64) -> [f64; 2] {
    let period = (mass / spring).sqrt();
    let fast = if period.is_normal() { 2.0 * period / STEPS as f64 } else { 1e-6 };
    [1e4 * fast, fast]
}

/// The energy of each of [`FAMILIES`].
fn stored_by_family<F: Float>(energy: &StoredEnergy<F>) -> [f64; 5] {
    [energy.normal, energy.tangential, energy.rolling, energy.twisting, energy.adhesion]
        .map(F::as_f64)
}

/// A law on one pair of bodies.
struct Bench<'a, F: Float> {
    law: Box<dyn Subject<F> + 'a>,
    /// Each family's law, as a message names it.
    culprits: [String; 5],
    /// The family of each number in the state.
    owners: Vec<usize>,
    friction: Option<f64>,
    /// An empty path on which a leg lasts about as long as a collision.
    fast: ContactPath,
    /// An empty path on which dashpots do next to nothing.
    slow: ContactPath,
    /// A slow cycle of small strains, as yet without a turn.
    whirl: Whirl,
    radius: f64,
    depth: f64,
    reach: f64,
}

impl<F: Float> Bench<'_, F> {
    /// Slip by `share` of the depth, with rolling and twist to match.
    fn shear(&self, share: f64) -> Leg {
        let distance = share * self.depth;
        let angle = distance / self.radius;
        Leg::new()
            .slide(0.6 * distance, 0.8 * distance)
            .roll(angle, 0.5 * angle)
            .twist(distance / (self.radius * self.depth).sqrt())
    }

    /// As [`shear`](Self::shear), at right angles to it and without the twist.
    fn shear_across(&self, share: f64) -> Leg {
        let distance = share * self.depth;
        let angle = distance / self.radius;
        Leg::new().slide(-0.8 * distance, 0.6 * distance).roll(-0.5 * angle, angle)
    }
}

/// Plain arrays keep the check quick in an unoptimized build, where nalgebra is slow.
type Triple = [f64; 3];

fn triple<F: Float>(vector: nalgebra::Vector3<F>) -> Triple {
    let [[x, y, z]] = vector.data.0;
    [x.as_f64(), y.as_f64(), z.as_f64()]
}

fn dot(a: Triple, b: Triple) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn length(a: Triple) -> f64 {
    dot(a, a).sqrt()
}

fn distance(a: Triple, b: Triple) -> f64 {
    length([a[0] - b[0], a[1] - b[1], a[2] - b[2]])
}

/// One part of a response.
#[derive(Clone, Copy)]
struct Output {
    name: &'static str,
    unit: &'static str,
    family: usize,
}

const OUTPUTS: [Output; 6] = [
    Output { name: "repulsion", unit: "N", family: NORMAL },
    Output { name: "attraction", unit: "N", family: ADHESION },
    Output { name: "force", unit: "N", family: TANGENTIAL },
    Output { name: "force", unit: "N", family: 2 },
    Output { name: "torque", unit: "N·m", family: 2 },
    Output { name: "torque", unit: "N·m", family: 3 },
];

/// The parts of a response, in the order of [`OUTPUTS`].
fn outputs<F: Float>(response: &Response<F>) -> [Triple; 6] {
    [
        [response.repulsion.as_f64(), 0.0, 0.0],
        [response.attraction.as_f64(), 0.0, 0.0],
        triple(response.tangential),
        triple(response.rolling_force),
        triple(response.rolling_torque),
        [response.twisting_torque.as_f64(), 0.0, 0.0],
    ]
}
