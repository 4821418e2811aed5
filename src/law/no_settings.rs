//! A law that has no settings is written as an empty table, like one whose settings are left out.

use serde::{Deserialize, Serialize};

use super::rolling::ConstantTorque;
use super::tangential::Coulomb;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NoSettings {}

macro_rules! convert {
    ($($law:ident),+) => {$(
        impl From<NoSettings> for $law {
            fn from(_: NoSettings) -> Self {
                Self
            }
        }

        impl From<$law> for NoSettings {
            fn from(_: $law) -> Self {
                Self {}
            }
        }
    )+};
}

convert!(ConstantTorque, Coulomb);
