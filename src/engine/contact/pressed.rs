//! The contacts that are pressed together, as the choice of the time step reads them.

use super::facing::Facing;
use super::lists::Contacts;
use super::pair_list::Group;
use super::record::meeting;
use crate::Float;
use crate::engine::scene::Scene;
use crate::wall::WallBody;

pub(crate) struct Pressed<'a> {
    pub first: usize,
    /// A slot, or a wall.
    pub second: Result<usize, &'a WallBody>,
    pub overlap: f64,
    /// The share of the laws' load that it carries.
    pub weight: f64,
}

impl Pressed<'_> {
    pub fn slots(&self) -> impl Iterator<Item = usize> {
        std::iter::once(self.first).chain(self.second.ok())
    }
}

impl<F: Float> Contacts<F> {
    /// Whether the lists name the slots as they are. An edit ends that until the next rebuild.
    pub fn has_slots(&self) -> bool {
        !self.suspended && !self.lists.is_empty()
    }

    /// Visits one block's overlapping contacts that have a slot which `is_wanted`.
    pub fn for_each_pressed(
        &self,
        scene: &Scene<F>,
        block: usize,
        is_wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(Pressed<'_>),
    ) {
        let (bodies, lists) = (&scene.bodies, &self.lists[block]);
        let mut visit_pair = |[first, second]: [usize; 2], hidden: F, known: Option<F>| {
            if is_wanted(first) || is_wanted(second) {
                let overlap =
                    known.unwrap_or_else(|| meeting(scene, [first, second]).1.1 - hidden).as_f64();
                if overlap > 0.0 {
                    visit(Pressed { first, second: Ok(second), overlap, weight: 1.0 });
                }
            }
        };
        let (hidden_word, overlap_word) =
            (self.kernel.hidden_word(), self.kernel.shape_word() + Facing::OVERLAP);
        for Group { kind, live, may_hide, .. } in &lists.pairs.groups {
            let hidden_word = hidden_word.filter(|_| *may_hide);
            for (index, pair) in live.pairs.iter().enumerate() {
                let hidden = hidden_word.and_then(|word| live.state(index).nth(word));
                let known = kind.is_shaped().then(|| live.state(index).nth(overlap_word)).flatten();
                visit_pair(pair.map(|slot| slot as usize), hidden.unwrap_or(F::ZERO), known);
            }
        }
        for known in &lists.walls.history.contacts {
            if let Some(first) = bodies.find(known.particle).filter(|&slot| is_wanted(slot))
                && let Some(wall) = scene.walls.find(known.wall)
            {
                let overlap = bodies.balls[first].radius().as_f64() - known.distance;
                if overlap > 0.0 {
                    visit(Pressed { first, second: Err(wall), overlap, weight: known.weight() });
                }
            }
        }
    }
}
