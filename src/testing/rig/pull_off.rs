//! Pulling a contact apart.

use super::Rig;
use super::bodies::Bodies;
use crate::error::finite;
use crate::law::ContactLaw;
use crate::material::MaterialPair;
use crate::testing::subject::AnyLaw;
use crate::testing::{ContactPath, Leg, PathSample};
use crate::{Float, Result};

const STEPS_PER_LEG: usize = 25;
const HALVINGS: i32 = 40;
const LEGS_ACROSS_GAP: usize = 41;

/// What a [`Rig`] measured in pulling a contact apart.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PullOff<F> {
    /// The strongest pull, in N; zero without adhesion.
    pub force: f64,
    /// The widest gap across which a force acted, in m, to a thousandth of the law's reach.
    pub gap: f64,
    /// Every step, from touch.
    pub trace: Vec<PathSample<F>>,
}

impl Rig {
    /// Presses the bodies to 1% of the smaller radius, or to twice the overlap at which they would
    /// rest if that is more. Then it draws them apart, too slowly for a dashpot to matter.
    pub fn pull_off<F: Float>(&self, law: &impl ContactLaw<F>) -> Result<PullOff<F>> {
        self.press_and_part(law)
    }

    /// An empty path for the rig's bodies, too slow for a dashpot to matter at `depth`.
    pub(super) fn slow_path<F: Float>(
        &self,
        bodies: &Bodies<'_, F>,
        depth: f64,
    ) -> Result<ContactPath> {
        let slow = Some(1e6 * bodies.critical_step(depth)?).filter(|step| step.is_finite());
        let path = ContactPath::new(bodies.first.radius, bodies.first.mass)
            .time_step(self.time_step.or(slow).unwrap_or(1.0));
        Ok(match bodies.second {
            Some(second) => path.against(second.radius, second.mass),
            None => path,
        })
    }

    fn press_and_part<F: Float>(&self, law: &dyn AnyLaw<F>) -> Result<PullOff<F>> {
        let bodies = Bodies::new(self, law)?;
        let depth = (2.0 * bodies.overlap_under(|_| 0.0)?).max(0.01 * bodies.smaller_radius());
        let mut path = self
            .slow_path(&bodies, depth)?
            .steps_per_leg(STEPS_PER_LEG)
            .then(Leg::new().press(depth));
        // The strongest pull may be at any scale of overlap, down to touch itself.
        let halvings = (1..=HALVINGS).map(|count| depth * 0.5_f64.powi(count));
        let stride = bodies.reach()? / (LEGS_ACROSS_GAP - 1) as f64;
        let last_overlap = depth * 0.5_f64.powi(HALVINGS);
        let strides = [stride.max(last_overlap); LEGS_ACROSS_GAP];
        for distance in halvings.chain(strides) {
            path = path.then(Leg::new().press(-distance));
        }

        let trace =
            path.drive_any(law, &MaterialPair::new(&self.materials[0], &self.materials[1]))?;
        let (mut force, mut gap) = (0.0_f64, 0.0_f64);
        for sample in trace.iter().filter(|sample| sample.response.normal_force() != F::ZERO) {
            let push = finite("the law's normal force", sample.response.normal_force().as_f64())?;
            force = force.max(-push);
            gap = gap.max(-sample.contact.overlap().as_f64());
        }
        Ok(PullOff { force, gap, trace })
    }
}
