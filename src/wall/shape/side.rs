use serde::{Deserialize, Serialize};

/// Where the grains are. The other side is solid: a grain that sinks into it is pushed back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Side {
    /// The shape is a container.
    Inside,
    /// The shape is an obstacle.
    Outside,
}
