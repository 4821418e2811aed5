//! What the choice of the time step remembers, and whether clumps share their damping.

use super::container::{Sections, Tag, Writer};
use super::record::layout;
use crate::engine::dynamics::{Dynamics, Schedule};
use crate::engine::scene::Stale;
use crate::law::Partner;
use crate::{Float, Result, World};

const SHARING: Tag = *b"SHAR";
/// Without it the step is chosen afresh.
const PACE: Tag = *b"pace";

/// Without it the lists may be rebuilt sooner.
const PATCHES: Tag = *b"ptch";

layout!(Schedule {
    base: f64,
    share: f64,
    leanest: f64,
    peaks: [f64; 2],
    depths: [f64; 2],
    checks_again: bool,
});

/// With the temperatures of the surveyed grains, which heat may since have changed.
type PaceRecord = (Schedule, Vec<f64>);

pub(super) fn save_global<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let Dynamics { scene, contacts, pace, .. } = &world.dynamics;
    let probes = pace.probes.movers.iter().chain(&pace.probes.others);
    // After an edit they are outdated, and will be found again.
    let probes = probes.filter(|_| !scene.stale.contains(Stale::SURVEY) && contacts.patches == 0);
    out.put_some(PATCHES, Some(contacts.patches).filter(|&count| count > 0))?;
    let temperatures = probes.map(|probe| probe.body.temperature.as_f64()).collect();
    let record: PaceRecord = (pace.schedule, temperatures);
    out.put_some(SHARING, scene.contact_counts.as_ref().map(drop))?;
    out.put(PACE, &record)
}

/// Restores what a survey reads.
pub(super) fn load_settings<F: Float>(world: &mut World<F>, sections: &mut Sections) -> Result<()> {
    let sharing = sections.optional::<()>(SHARING)?;
    world.dynamics.scene.contact_counts = sharing.map(|()| Default::default());
    world.dynamics.expected = world.expected_spheres();
    Ok(())
}

/// Restores the rest, once the scene is surveyed and has its contacts.
pub(super) fn load<F: Float>(dynamics: &mut Dynamics<F>, sections: &mut Sections) -> Result<()> {
    let Dynamics { scene, contacts, pace, time_step, step_choice, .. } = dynamics;
    if contacts.has_slots() {
        contacts.count_contacts(scene);
    }
    contacts.patches = sections.optional(PATCHES)?.unwrap_or(0);
    let fits = |&(Schedule { base, share, .. }, _): &PaceRecord| {
        let lowest = if step_choice.fixed.is_some() { 1.0 } else { Schedule::SMALLEST_SHARE };
        (lowest..=1.0).contains(&share) && base * share == *time_step
    };
    let record = sections.optional::<PaceRecord>(PACE)?.filter(fits);
    let Some((schedule, temperatures)) = record else {
        scene.stale |= Stale::SURVEY;
        return Ok(());
    };
    pace.schedule = schedule;
    let (movers, others) = (&mut pace.probes.movers, &mut pace.probes.others);
    if temperatures.len() == movers.len() + others.len() {
        for (probe, temperature) in movers.iter_mut().chain(others).zip(temperatures) {
            probe.body = Partner { temperature: F::of(temperature), ..probe.body };
        }
    }
    Ok(())
}
