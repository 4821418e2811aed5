use super::Distributed;
use super::link::Link;
use crate::geometry::Aabb;
use crate::io::{Snapshot, VtkSeries, Writers};
use crate::{Error, Float, Result};

impl<F: Float> Distributed<F> {
    /// Adds a frame to a series, which every rank has made for the same shared folder. Each rank
    /// writes its own piece, from a `snapshot` of its [part](Self::local), and rank 0 the walls
    /// and the indexes.
    pub fn add_frame<'w>(
        &'w self,
        series: &mut VtkSeries,
        snapshot: impl Into<Snapshot<'w, F>>,
    ) -> Result<()> {
        let (link, snapshot) = (&*self.rank.link, snapshot.into());
        let written = link.together(("add_frame", series.frames() as u64), || {
            if !snapshot.is_of(&self.world) {
                return Err(Error::invalid_input("the snapshot", "it is not of this rank's part"));
            }
            series.write_piece(snapshot, link)
        })?;
        series.count(written);
        Ok(())
    }
}

impl Writers for Link {
    fn place(&self) -> (usize, usize) {
        (self.rank, self.ranks)
    }

    fn any(&self, holds: bool) -> Result<bool> {
        Link::any(self, holds)
    }

    fn union(&self, bounds: Aabb) -> Result<Aabb> {
        let mut ends: [[f64; 3]; 2] = [(-bounds.min()).into(), bounds.max().into()];
        self.greatest(ends.as_flattened_mut())?;
        Ok(Aabb::new(ends[0].map(|low| -low), ends[1]))
    }
}
