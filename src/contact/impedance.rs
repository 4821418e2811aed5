//! How hard a wall's contacts resist its motion, which sets a servo's gain.

use super::lists::Contacts;
use super::record::{partner, wall_contact};
use super::tile::separate;
use crate::error::finite;
use crate::law::Contact;
use crate::material::pair_index;
use crate::scene::Scene;
use crate::wall::{RoughWalls, Touch, stable_drag};
use crate::{Float, Result, WallId};

impl<F: Float> Contacts<F> {
    /// The drag that keeps a servo on this wall stable in any direction, in N·s/m.
    pub fn least_drag(
        &self,
        scene: &Scene<F>,
        id: WallId,
        rough: Option<&RoughWalls>,
        time_step: f64,
    ) -> Result<f64> {
        let (bodies, wall, step) = (&scene.bodies, scene.walls.get(id)?, F::of(time_step));
        let of_contact = |pair: usize, contact: Contact<F>| {
            let [normal, tangential, ..] = (self.kernel.stiffness(pair, &contact))
                .map(|mode| stable_drag(mode.spring.as_f64(), mode.dashpot.as_f64(), time_step));
            // A neck has no stiffness worth the name, and laws need not give one for a gap.
            if contact.overlap > F::ZERO { normal.max(tangential) } else { 0.0 }
        };
        let mut sum = 0.0;
        let known = self.lists.iter().flat_map(|block| &block.walls.history.contacts);
        for known in known.filter(|known| known.wall == id) {
            let Some(slot) = bodies.find(known.particle) else { continue };
            let touch = Touch::new(known.normal, known.distance);
            let (contact, _) = wall_contact(bodies, slot, wall, &touch, known.shift, step);
            sum += of_contact(pair_index(bodies.materials[slot], wall.material), contact);
        }
        if let Some(rough) = rough.filter(|rough| rough.members(id).next().is_some()) {
            self.for_each_live_pair(&bodies.ids, |ids, _| {
                if let [Some(a), Some(b)] = ids.map(|id| bodies.find(id))
                    && (bodies.is_member(a) && rough.has_member(id, ids[0])
                        || bodies.is_member(b) && rough.has_member(id, ids[1]))
                {
                    let (first, second) = (bodies.balls[a], bodies.balls[b]);
                    let offset = scene.domain.separation(second.center(), first.center());
                    let (normal, overlap) = separate(offset, first.radius() + second.radius());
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
