//! The union or the difference of two regions.

use std::sync::OnceLock;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::{Aabb, Form, Region};

const SAMPLES: u32 = 1 << 18;
/// The steps of a sequence of points that covers a cube evenly: powers of the root of `x⁴ = x + 1`.
const STEPS: [f64; 3] = [0.819_172_513_396_164_4, 0.671_043_606_703_789_2, 0.549_700_477_901_970_2];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Combination {
    pub parts: [Region; 2],
    /// If not, the second is taken from the first.
    pub is_union: bool,
    /// The volume and the section that both parts hold.
    #[serde(skip)]
    shared: [OnceLock<f64>; 2],
}

impl PartialEq for Combination {
    fn eq(&self, other: &Self) -> bool {
        self.parts == other.parts && self.is_union == other.is_union
    }
}

impl Combination {
    /// The most simple regions in one.
    pub const MAX_PARTS: usize = 64;

    pub fn new(parts: [Region; 2], is_union: bool) -> Self {
        Self { parts, is_union, shared: Default::default() }
    }

    pub fn part_count(&self) -> usize {
        let count =
            |part: &Region| if let Form::Combined(it) = &part.0 { it.part_count() } else { 1 };
        self.parts.iter().map(count).sum()
    }

    pub fn contains(&self, point: Vector3<f64>) -> bool {
        let [first, second] = &self.parts;
        match self.is_union {
            true => first.contains(point) || second.contains(point),
            false => first.contains(point) && !second.contains(point),
        }
    }

    pub fn signed_distance(&self, point: Vector3<f64>) -> f64 {
        let [first, second] = self.parts.each_ref().map(|part| part.signed_distance(point));
        if self.is_union { first.min(second) } else { first.max(-second) }
    }

    pub fn bounds(&self) -> Aabb {
        let [first, second] = self.parts.each_ref().map(Region::bounds);
        if self.is_union { first.union(&second) } else { first }
    }

    /// The volume, or the area of the section, given those of the parts.
    pub fn measure(&self, [first, second]: [f64; 2], is_section: bool) -> f64 {
        let shared = self.shared[usize::from(is_section)].get_or_init(|| self.sample(is_section));
        first - shared.min(first).min(second) + if self.is_union { second } else { 0.0 }
    }

    fn sample(&self, is_section: bool) -> f64 {
        let [first, second] = self.parts.each_ref().map(Region::bounds);
        let (mut low, high) = (first.min().sup(&second.min()), first.max().inf(&second.max()));
        let mut size = (high - low).sup(&Vector3::zeros());
        let whole = if is_section { size.xy().product() } else { size.product() };
        if is_section {
            (low.z, size.z) = (0.0, 0.0);
        }
        let is_shared = |&count: &u32| {
            let place = Vector3::from(STEPS).map(|step| (0.5 + step * f64::from(count)).fract());
            self.parts.iter().all(|part| part.contains(low + place.component_mul(&size)))
        };
        let samples = if whole > 0.0 { SAMPLES } else { 0 };
        whole * (0..samples).filter(is_shared).count() as f64 / f64::from(SAMPLES)
    }
}
