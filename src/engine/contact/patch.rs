//! Adding or removing a sphere in lists that stay current, which costs far less than a rebuild.

use super::lists::Contacts;
use super::load_mask::LoadMask;
use super::pair_list::Kind;
use crate::Float;
use crate::engine::body::NewBody;
use crate::engine::parallel::Blocks;
use crate::engine::scene::{Scene, Stale};

/// Beyond this many edits between two steps, a rebuild is cheaper.
const MOST_PATCHES: u32 = 48;

/// The pairs that were taken out of the lists, by their old slots.
#[derive(Default)]
struct Loose<F> {
    live: Vec<[u32; 2]>,
    states: Vec<F>,
    dormant: Vec<[u32; 2]>,
}

impl<F: Float> Contacts<F> {
    /// Whether the lists can be patched to hold `count` slots.
    pub fn can_patch(&self, scene: &Scene<F>, count: usize) -> bool {
        self.has_slots()
            && !scene.stale.contains(Stale::LISTS)
            && !scene.bodies.slots.is_divided()
            && scene.domain.cell().is_none()
            && count > 0
            && !self.untidy
            && self.patches < MOST_PATCHES
            && self.disorder < 1.0
            && Blocks::new(count).count == self.blocks.count
    }

    /// The slots that a new sphere must be listed with. `None` if it may need wider lists than the
    /// spheres that are there, or lies outside the periodic box.
    pub fn neighbors_of(&self, scene: &Scene<F>, new: &NewBody<F>) -> Option<Vec<u32>> {
        let (bodies, center, radius) = (&scene.bodies, new.ball.center(), new.ball.radius());
        let is_as_large = |&slot: &usize| {
            bodies.balls[slot].radius() >= radius
                && bodies.materials[slot] == new.material
                && !bodies.is_member(slot)
        };
        (0..bodies.len())
            .filter(is_as_large)
            .nth(1)
            .filter(|_| scene.domain.wrap(center) == center)?;
        let range =
            radius + F::of(self.skin.width + scene.longest_reach + self.rounding(&[new.ball]));
        let periods = scene.domain.lengths().map(F::of);
        let mut near = Vec::new();
        for (ball, slot) in self.skin.reference.iter().zip(0..) {
            let gap = |axis: usize| {
                let direct = (ball.0.lanes[axis] - center[axis]).abs();
                direct.at_most((periods[axis] - direct).abs()).powi(2)
            };
            if gap(0) + gap(1) + gap(2) < (range + ball.radius()).powi(2) {
                near.push(slot);
            }
        }
        Some(near)
    }

    /// Follows the push of a sphere, which is near the slots `near`.
    pub fn patch_in(&mut self, scene: &Scene<F>, near: &[u32]) {
        let (bodies, new) = (&scene.bodies, scene.bodies.len() - 1);
        self.skin.reference.push(bodies.balls[new]);
        let mut loose = self.loosen(Blocks::new(bodies.len()), &[]);
        for &other in near {
            let is_first = bodies.ids[new] < bodies.ids[other as usize];
            let pair = if is_first { [new as u32, other] } else { [other, new as u32] };
            loose.dormant.extend((!scene.excludes(pair)).then_some(pair));
        }
        self.relist(scene, loose, Some);
    }

    /// Follows the removal of the sphere in `slot`, whose place the last slot has taken.
    pub fn patch_out(&mut self, scene: &Scene<F>, slot: usize) {
        let last = scene.bodies.len();
        self.skin.reference.swap_remove(slot);
        let loose = self.loosen(Blocks::new(last), &[slot, last]);
        let renamed = |old: u32| if old as usize == last { slot as u32 } else { old };
        self.relist(scene, loose, |old| (old as usize != slot).then(|| renamed(old)));
    }

    /// Takes out the pairs of the `changed` slots, and of those that `blocks` gives a new owner.
    fn loosen(&mut self, blocks: Blocks, changed: &[usize]) -> Loose<F> {
        let (old, mut loose) = (self.blocks, Loose::default());
        let mut marks = vec![false; old.slots];
        changed.iter().for_each(|&slot| marks[slot] = true);
        for block in 1..old.count {
            let ends = [old.size, blocks.size].map(|size| (block * size).min(old.slots));
            marks[ends[0].min(ends[1])..ends[0].max(ends[1])].fill(true);
        }
        let is_marked = |[a, b]: [u32; 2]| marks[a as usize] | marks[b as usize];
        for (index, block) in self.lists.iter_mut().enumerate() {
            let has_marks = marks[old.range(index)].iter().fold(false, |any, mark| any | mark);
            for group in block.pairs.groups.iter_mut().filter(|it| has_marks || it.kind.is_border())
            {
                let mut end = group.live.len();
                while let Some(place) =
                    group.live.pairs[..end].iter().rposition(|&it| is_marked(it))
                {
                    loose.states.extend(group.live.state(place));
                    loose.live.push(group.live.swap_remove(place));
                    end = place;
                }
                group.dormant.take_out(is_marked, &mut loose.dormant);
            }
        }
        loose
    }

    /// Lists the `loose` pairs again, under the slots that `rename` gives those that remain.
    fn relist(&mut self, scene: &Scene<F>, loose: Loose<F>, rename: impl Fn(u32) -> Option<u32>) {
        let (blocks, words) = (Blocks::new(scene.bodies.len()), self.kernel.words());
        self.all_outboxes.resize([&self.blocks, &blocks]);
        self.blocks = blocks;
        for (index, pair) in loose.live.iter().chain(&loose.dormant).enumerate() {
            let [Some(a), Some(b)] = pair.map(&rename) else { continue };
            let block = a as usize / blocks.size;
            let kind = Kind::of([a, b], &scene.bodies, &blocks.range(block));
            let list = &mut self.lists[block].pairs;
            let place = list.place_of(kind, words);
            let group = &mut list.groups[place];
            if index < loose.live.len() {
                group.live.push([a, b], loose.states[index * words..][..words].iter().copied());
                group.may_hide = true;
            } else {
                group.dormant.watch([a, b]);
            }
            if kind.is_border() {
                self.all_outboxes.connect(&blocks, block, b as usize);
            }
        }
        self.hand_out_wall_history(scene);
        self.outdate_wall_lists();
        // A new sphere has not shared the others' drift, so the running bound no longer holds.
        self.skin.note_closing(f64::MAX);
        self.loaded.fill(LoadMask::ALL);
        self.watched_by.clear();
        self.note_edit(blocks.slots);
        self.patches += 1;
    }
}
