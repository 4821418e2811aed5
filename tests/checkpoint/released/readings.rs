//! What a user can read of a saved world, as text. Forces are left out: a corrected law changes them.

use std::fmt::Write;

use grainfall::{Float, Vector3, World};

fn xyz<F: Float>(vector: Vector3<F>) -> [F; 3] {
    vector.into()
}

pub fn readings<F: Float>(world: &World<F>) -> String {
    let mut text = String::new();
    macro_rules! line {
        ($name:literal, $($value:expr),+) => {{
            text += $name;
            $(write!(text, " {:?}", $value).unwrap();)+
            text += "\n";
        }};
    }
    line!("clock", world.time(), world.steps(), xyz(world.gravity()));
    for each in world.particles() {
        let (id, motion) = (each.id(), [each.position(), each.velocity(), each.spin()].map(xyz));
        line!("sphere", id.index(), each.material().index(), each.radius(), each.mass(), motion);
        line!(" with", each.temperature(), each.charge(), world.worn_volume(id).unwrap());
    }
    for each in world.clumps() {
        let motion = [each.position(), each.velocity(), each.spin()].map(xyz);
        line!("clump", each.id().index(), each.mass(), xyz(each.orientation().imag()), motion);
    }
    for each in world.walls() {
        let (id, pose, bounds) = (each.id(), each.pose(), each.shape().bounds());
        line!("wall", id.index(), each.material().index(), each.temperature(), each.shape().name());
        line!(" at", xyz(pose.translation.vector), xyz(pose.rotation.imag()), xyz(each.velocity()));
        line!(" spans", xyz(bounds.min()), xyz(bounds.max()), world.worn_volume(id).unwrap());
    }
    for each in world.bonds() {
        line!("bond", each.first().index(), each.second().index());
    }
    for each in world.bond_breaks() {
        line!(
            "break",
            each.first.index(),
            each.time,
            xyz(each.point),
            each.released_energy,
            each.mode
        );
    }
    for each in world.worn_out() {
        line!("worn out", each.particle.index(), each.time, xyz(each.position));
    }
    for each in world.contact_events().iter().rev().take(5) {
        line!("event", each.kind, each.time, each.first.index(), each.approach_speed);
    }
    for each in world.inlets() {
        line!("inlet", each.count(), each.mass(), each.backlog(), each.is_finished());
    }
    for each in world.outlets() {
        line!("outlet", each.count(), each.mass());
    }
    for (_, each) in world.flow_meters() {
        line!("meter", each.forward, each.backward, each.net_mass);
    }
    let heat = world.heat_balance();
    line!("heat", heat.friction, heat.held, heat.convection, heat.radiation);
    if let Some(ledger) = world.ledger() {
        let (work, lost) = (ledger.work, ledger.dissipation);
        line!("ledger", ledger.initial, ledger.inserted, ledger.removed);
        line!("work", work.walls, work.locks, work.applied, work.fields, work.pair_forces);
        line!("lost", lost.normal, lost.tangential, lost.rolling, lost.bonds, lost.damping);
    }
    text
}
