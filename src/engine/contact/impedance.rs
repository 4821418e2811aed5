//! How hard a wall's contacts resist its motion, which sets a servo's gain.

use super::lists::Contacts;
use super::record::{meeting, partner, wall_contact};
use crate::engine::scene::Scene;
use crate::error::finite;
use crate::law::Contact;
use crate::material::pair_index;
use crate::wall::stable_drag;
use crate::{Float, Result, WallId};

impl<F: Float> Contacts<F> {
    /// Visits the slot, the pair of materials, the kinematics and the weight of each live contact
    /// with a wall that is `wanted`.
    pub fn for_each_wall_contact(
        &self,
        scene: &Scene<F>,
        time_step: F,
        wanted: impl Fn(WallId) -> bool,
        mut visit: impl FnMut(usize, usize, Contact<F>, f64),
    ) {
        let (bodies, known) =
            (&scene.bodies, self.lists.iter().flat_map(|block| &block.walls.history.contacts));
        for known in known.filter(|known| wanted(known.wall)) {
            if let (Some(slot), Some(wall)) =
                (bodies.find(known.particle), scene.walls.find(known.wall))
            {
                let (contact, _) =
                    wall_contact(scene, slot, wall, &known.touch(), known.shift, time_step);
                visit(
                    slot,
                    pair_index(bodies.materials[slot], wall.material),
                    contact,
                    known.weight(),
                );
            }
        }
    }

    /// The drag that keeps a servo on this wall stable in any direction, in N·s/m.
    pub fn least_drag(&self, scene: &Scene<F>, id: WallId, time_step: f64) -> Result<f64> {
        let (bodies, step) = (&scene.bodies, F::of(time_step));
        let of_contact = |pair: usize, contact: Contact<F>| {
            let [normal, tangential, ..] = (self.kernel.stiffness(pair, &contact))
                .map(|mode| stable_drag(mode.spring.as_f64(), mode.dashpot.as_f64(), time_step));
            // A neck has no stiffness worth the name, and laws need not give one for a gap.
            if contact.overlap > F::ZERO { normal.max(tangential) } else { 0.0 }
        };
        let mut sum = 0.0;
        self.for_each_wall_contact(
            scene,
            step,
            |wall| wall == id,
            |_, pair, contact, weight| {
                sum += weight * of_contact(pair, contact);
            },
        );
        if bodies.walls.values.contains(&Some(id)) {
            let is_own = |slot| bodies.walls.get(slot) == Some(id) && !bodies.is_ghost(slot);
            self.for_each_live_pair(&bodies.ids, |ids, _| {
                if let [Some(a), Some(b)] = ids.map(|id| bodies.find(id))
                    && (is_own(a) || is_own(b))
                {
                    let (normal, overlap) = meeting(scene, [a, b]).1;
                    sum += of_contact(
                        pair_index(bodies.materials[a], bodies.materials[b]),
                        Contact::new(partner(bodies, a), partner(bodies, b), normal, overlap, step),
                    );
                }
            });
        }
        finite("the stiffness of a servo wall's contacts", sum)
    }
}
