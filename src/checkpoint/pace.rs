//! What the choice of the time step remembers, and whether clumps share their damping.

use super::container::{Sections, Tag, Writer};
use crate::dynamics::{Dynamics, Schedule};
use crate::law::Partner;
use crate::scene::Stale;
use crate::{Float, Result, World};

const SHARING: Tag = *b"SHAR";
/// Without it the step is chosen afresh.
const PACE: Tag = *b"pace";

/// The survey's step, the share taken, the leanest share and the two peak speeds; whether a second
/// check is due; and the temperatures of the surveyed grains, which heat may since have changed.
type PaceRecord = ([f64; 5], bool, Vec<f64>);

pub(super) fn save_global<F: Float>(world: &World<F>, out: &mut Writer<'_>) -> Result<()> {
    let Dynamics { scene, pace, .. } = &world.dynamics;
    let Schedule { base, share, leanest, peaks, checks_again } = pace.schedule;
    let probes = pace.probes.movers.iter().chain(&pace.probes.others);
    // After an edit they are outdated, and will be found again.
    let probes = probes.filter(|_| !scene.stale.contains(Stale::SURVEY));
    let temperatures = probes.map(|probe| probe.body.temperature.as_f64()).collect();
    let record: PaceRecord =
        ([base, share, leanest, peaks[0], peaks[1]], checks_again, temperatures);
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
pub(super) fn load<F: Float>(dynamics: &mut Dynamics<F>, sections: &mut Sections) {
    let Dynamics { scene, contacts, pace, time_step, step_choice, .. } = dynamics;
    if contacts.has_slots() {
        contacts.count_contacts(scene);
    }
    let fits = |&([base, share, ..], ..): &PaceRecord| {
        let lowest = if step_choice.fixed.is_some() { 1.0 } else { Schedule::SMALLEST_SHARE };
        (lowest..=1.0).contains(&share) && base * share == *time_step
    };
    let record = sections.optional::<PaceRecord>(PACE).ok().flatten().filter(fits);
    let Some(([base, share, leanest, moving, spinning], checks_again, temperatures)) = record
    else {
        scene.stale |= Stale::SURVEY;
        return;
    };
    pace.schedule = Schedule { base, share, leanest, peaks: [moving, spinning], checks_again };
    let (movers, others) = (&mut pace.probes.movers, &mut pace.probes.others);
    if temperatures.len() == movers.len() + others.len() {
        for (probe, temperature) in movers.iter_mut().chain(others).zip(temperatures) {
            probe.body = Partner { temperature: F::of(temperature), ..probe.body };
        }
    }
}
