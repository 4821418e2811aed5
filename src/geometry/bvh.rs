//! A hierarchy of bounding boxes.

use nalgebra::Vector3;

use super::Aabb;

const LEAF_SIZE: usize = 4;

/// A balanced tree over numbered boxes.
#[derive(Debug)]
pub(crate) struct Bvh {
    /// In depth-first order, so a branch's first child follows it.
    nodes: Vec<Node>,
    items: Vec<u32>,
}

#[derive(Debug)]
struct Node {
    bounds: Aabb,
    /// A leaf's first item, or a branch's second child.
    link: u32,
    /// A leaf's number of items; 0 for a branch.
    count: u32,
}

impl Bvh {
    pub fn new(boxes: impl IntoIterator<Item = (u32, Aabb)>) -> Self {
        let mut boxes: Vec<_> = boxes.into_iter().collect();
        let mut tree = Self { nodes: Vec::new(), items: Vec::with_capacity(boxes.len()) };
        if !boxes.is_empty() {
            tree.grow(&mut boxes);
        }
        tree
    }

    fn grow(&mut self, boxes: &mut [(u32, Aabb)]) {
        let bounds = boxes.iter().fold(Aabb::EMPTY, |all, (_, one)| all.union(one));
        let index = self.nodes.len();
        self.nodes.push(Node { bounds, link: self.items.len() as u32, count: 0 });
        if boxes.len() <= LEAF_SIZE {
            self.nodes[index].count = boxes.len() as u32;
            self.items.extend(boxes.iter().map(|(item, _)| item));
            return;
        }
        let axis = Aabb::around(boxes.iter().map(|(_, one)| one.center())).size().imax();
        let key = |one: &Aabb| one.min()[axis] + one.max()[axis];
        let half = boxes.len() / 2;
        boxes.select_nth_unstable_by(half, |a, b| {
            key(&a.1).total_cmp(&key(&b.1)).then(a.0.cmp(&b.0))
        });
        let (low, high) = boxes.split_at_mut(half);
        self.grow(low);
        self.nodes[index].link = self.nodes.len() as u32;
        self.grow(high);
    }

    /// The box around everything.
    pub fn bounds(&self) -> Aabb {
        self.nodes.first().map_or(Aabb::EMPTY, |root| root.bounds)
    }

    fn items_of(&self, leaf: &Node) -> &[u32] {
        &self.items[leaf.link as usize..][..leaf.count as usize]
    }

    /// Visits the items of every leaf that is reached through boxes that pass `enter`.
    pub fn search(&self, enter: impl Fn(&Aabb) -> bool, mut visit: impl FnMut(u32)) {
        // The tree is balanced, so 2³² items are at most 32 levels deep.
        let mut stack = [0_u32; 34];
        let mut depth = usize::from(!self.nodes.is_empty());
        while depth > 0 {
            depth -= 1;
            let index = stack[depth];
            let node = &self.nodes[index as usize];
            if !enter(&node.bounds) {
                continue;
            }
            if node.count > 0 {
                self.items_of(node).iter().copied().for_each(&mut visit);
            } else {
                (stack[depth], stack[depth + 1]) = (node.link, index + 1);
                depth += 2;
            }
        }
    }

    /// The item at the least `distance` from `point`, and that distance.
    pub fn nearest(
        &self,
        point: Vector3<f64>,
        distance: impl Fn(u32) -> f64,
    ) -> Option<(u32, f64)> {
        self.nearest_within(point, f64::INFINITY, |item, _| distance(item))
    }

    /// As [`nearest`](Self::nearest), below `range`. `distance` is told the least so far, and may
    /// give up beyond it.
    pub fn nearest_within(
        &self,
        point: Vector3<f64>,
        range: f64,
        distance: impl Fn(u32, f64) -> f64,
    ) -> Option<(u32, f64)> {
        let mut best = (u32::MAX, range);
        let mut stack = [(0_u32, 0.0); 34];
        let mut depth = usize::from(!self.nodes.is_empty());
        while depth > 0 {
            depth -= 1;
            let (index, squared_gap) = stack[depth];
            let node = &self.nodes[index as usize];
            if squared_gap > best.1 * best.1 {
                continue;
            }
            if node.count > 0 {
                for &item in self.items_of(node) {
                    let found = distance(item, best.1);
                    if found < best.1 {
                        best = (item, found);
                    }
                }
            } else {
                let [a, b] = [index + 1, node.link].map(|child| {
                    (child, self.nodes[child as usize].bounds.distance_squared(point))
                });
                (stack[depth], stack[depth + 1]) = if a.1 < b.1 { (b, a) } else { (a, b) };
                depth += 2;
            }
        }
        (best.1 < range).then_some(best)
    }
}
