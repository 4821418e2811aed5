//! The built-in laws as data.

use serde::{Deserialize, Serialize};

use super::Laws;
use crate::engine::contact::{Chain, Stage, stage};
use crate::law::normal::Hertz;
use crate::law::tangential::Mindlin;
use crate::{Float, Result};

macro_rules! family {
    ($name:ident in $family:ident, by default $default:expr, [$($law:ident),+ $(,)?]) => {
        #[doc = concat!("Any law of [`law::", stringify!($family), "`](crate::law::", stringify!($family), "), with its settings.")]
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum $name {
            /// No law.
            None,
            $(
                #[doc = concat!("[`", stringify!($law), "`](crate::law::", stringify!($family), "::", stringify!($law), ").")]
                $law(crate::law::$family::$law),
            )+
        }

        impl Default for $name {
            fn default() -> Self {
                $default
            }
        }

        $(impl From<crate::law::$family::$law> for $name {
            fn from(law: crate::law::$family::$law) -> Self {
                Self::$law(law)
            }
        })+

        impl $name {
            fn stage<F: Float>(self) -> Box<dyn Stage<F>> {
                match self {
                    Self::None => stage::$family(()),
                    $(Self::$law(law) => stage::$family(law),)+
                }
            }
        }

        impl LawDescription {
            #[doc = concat!("Sets the ", stringify!($family), " law.")]
            #[must_use]
            pub fn $family(self, law: impl Into<$name>) -> Self {
                Self { $family: law.into(), ..self }
            }
        }
    };
}

// Some formats know a law by its place, so a new one goes at the end of its list.
family!(NormalLaw in normal, by default Hertz::new().into(), [
    Hertz, Linear, PowerLaw, Viscoelastic, WaltonBraun, Jkr, Luding, Eepa, ThorntonNing,
]);
family!(TangentialLaw in tangential, by default Mindlin::new().into(), [
    Mindlin, TotalMindlin, MindlinDeresiewicz, CundallStrack, RegularizedCoulomb, HaffWerner,
    Coulomb, StoppingCoulomb,
]);
family!(RollingLaw in rolling, by default Self::None, [
    ConstantTorque, ElasticPlastic, RollingAngle, ViscousRolling,
]);
family!(TwistingLaw in twisting, by default Self::None, [SpringSlider, ViscousTwisting]);
family!(AdhesionLaw in adhesion, by default Self::None, [
    Dmt, SimplifiedJkr, StrainAdhesion, CapillaryBridge, VanDerWaals, Lubrication, FilmBridge,
]);

/// One built-in law of each family, to read or write with serde and pass to [`Laws::described`].
///
/// A family that is left out has the builder's default: Hertz, Mindlin, and no other law. A key
/// that is not known is an error. A setting's range is checked once a grain or a wall needs the law.
///
/// ```toml
/// normal.jkr = { work_of_adhesion = 0.05 }
/// tangential.mindlin = {}
/// rolling.elastic_plastic = { damping_ratio = 0.2 }
/// twisting = "none"
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LawDescription {
    /// The normal law.
    pub normal: NormalLaw,
    /// The tangential law.
    pub tangential: TangentialLaw,
    /// The rolling law.
    pub rolling: RollingLaw,
    /// The twisting law.
    pub twisting: TwistingLaw,
    /// The adhesion law.
    pub adhesion: AdhesionLaw,
}

impl LawDescription {
    pub(super) fn laws<F: Float>(&self) -> Result<Laws<F>> {
        let Self { normal, tangential, rolling, twisting, adhesion } = *self;
        // The default laws have a loop of their own already.
        if let (NormalLaw::Hertz(hertz), TangentialLaw::Mindlin(mindlin)) = (normal, tangential)
            && (rolling, twisting, adhesion) == Default::default()
        {
            return Laws::new((hertz, mindlin, (), (), ()));
        }
        let stages = [
            normal.stage(),
            tangential.stage(),
            rolling.stage(),
            twisting.stage(),
            adhesion.stage(),
        ];
        Chain::of(stages).map(Laws)
    }
}
