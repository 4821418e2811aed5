//! One trait for each family of laws, with `()` as "no law".

use std::any::type_name;

use nalgebra::Vector3;

use super::{Contact, ContactState};
use crate::material::MaterialPair;
use crate::{Float, Result};

/// A law's linearisation at one contact, from which the time step is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stiffness<F> {
    /// Force per displacement, in N/m, or torque per angle, in N·m/rad.
    pub spring: F,
    /// Force per speed, in N·s/m, or torque per angular speed, in N·m·s/rad.
    pub dashpot: F,
}

impl<F: Float> Stiffness<F> {
    /// A spring beside a dashpot.
    pub fn new(spring: F, dashpot: F) -> Self {
        Self { spring, dashpot }
    }
}

/// What the normal and adhesion laws found, for the laws that resist slip, rolling and twist.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NormalLoad<F> {
    /// The load that caps friction, in N. It is never negative.
    pub force: F,
    /// The radius of the contact area, in m. It may be zero.
    pub contact_radius: F,
    /// The normal law's [`stiffness`](NormalModel::stiffness).
    pub stiffness: Stiffness<F>,
}

/// What a rolling law returns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RollingLoad<F> {
    /// The couple on the first body, in N·m.
    pub torque: Vector3<F>,
    /// A force on the first body at the contact point, in N.
    pub force: Vector3<F>,
}

impl<F: Float> RollingLoad<F> {
    /// A couple alone.
    #[inline(always)]
    pub fn torque(torque: Vector3<F>) -> Self {
        Self { torque, force: Vector3::new(F::ZERO, F::ZERO, F::ZERO) }
    }

    /// Adds a force at the contact point.
    #[must_use]
    #[inline(always)]
    pub fn with_force(self, force: Vector3<F>) -> Self {
        Self { force, ..self }
    }
}

/// The items that every family has.
macro_rules! common_items {
    () => {
        /// What the law needs to know of a pair of materials.
        type Params: Clone + Send + Sync + 'static;
        /// What the law remembers about a contact; `()` for nothing.
        type State: ContactState<F>;

        /// Computes the parameters of a pair of materials, and refuses bad ones.
        fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params>;

        /// The name by which a checkpoint recognises the law. The default is the type's own name,
        /// without its module; override it to keep old checkpoints after a rename.
        fn name(&self) -> &str {
            short_name(type_name::<Self>())
        }
    };
}

/// The items of the two families that act along the normal.
macro_rules! along_normal_items {
    () => {
        /// The widest gap, in m, across which the law acts. The default is zero. It may depend on
        /// the bodies' radii, and must not shrink as they grow.
        #[inline(always)]
        fn reach(&self, _params: &Self::Params, _contact: &Contact<F>) -> F {
            F::ZERO
        }

        /// The energy that the contact would give back, in J. The default is zero.
        fn energy(&self, _params: &Self::Params, _state: &Self::State, _contact: &Contact<F>) -> F {
            F::ZERO
        }
    };
}

/// The items of the three families that act under a normal load.
macro_rules! under_load_items {
    () => {
        /// The largest stiffness and damping at this contact. The default is none, which leaves
        /// the time step to the other laws.
        fn stiffness(
            &self,
            _params: &Self::Params,
            _contact: &Contact<F>,
            _load: &NormalLoad<F>,
        ) -> Stiffness<F> {
            Stiffness::default()
        }

        /// The energy that the contact would give back, in J. The default is zero.
        fn energy(
            &self,
            _params: &Self::Params,
            _state: &Self::State,
            _contact: &Contact<F>,
            _load: &NormalLoad<F>,
        ) -> F {
            F::ZERO
        }
    };
}

/// The repulsion between two bodies that touch.
///
/// ```
/// use grainfall::law::{Contact, NormalModel};
/// use grainfall::{Result, material::MaterialPair};
///
/// struct ElasticHertz;
///
/// impl NormalModel<f64> for ElasticHertz {
///     type Params = f64;
///     type State = ();
///
///     fn params(&self, pair: &MaterialPair) -> Result<f64> {
///         Ok(4.0 / 3.0 * pair.effective_young_modulus()?)
///     }
///
///     #[inline(always)]
///     fn force(&self, modulus: &f64, _: &mut (), contact: &Contact<f64>) -> f64 {
///         modulus * (contact.effective_radius() * contact.overlap()).sqrt() * contact.overlap()
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    note = "a normal law must implement `NormalModel` for the world's precision"
)]
pub trait NormalModel<F: Float>: Send + Sync + 'static {
    common_items!();

    /// The force along the normal, in N; positive pushes the bodies apart.
    fn force(&self, params: &Self::Params, state: &mut Self::State, contact: &Contact<F>) -> F;

    along_normal_items!();

    /// The largest stiffness and damping at this overlap. The default differentiates
    /// [`force`](Self::force) on first loading; override it if the law unloads more stiffly.
    #[inline(always)]
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        differentiate(contact, |probe| self.force(params, &mut Self::State::fresh(), probe))
    }

    /// The load that caps friction, in N, given the `force` just returned. The default is that
    /// force; an adhesive law adds its pull.
    #[inline(always)]
    fn friction_load(
        &self,
        _params: &Self::Params,
        _state: &Self::State,
        _contact: &Contact<F>,
        force: F,
    ) -> F {
        force
    }

    /// The radius of the contact area, in m. The default is Hertz's, `√(R* δ)`.
    #[inline(always)]
    fn contact_radius(
        &self,
        _params: &Self::Params,
        _state: &Self::State,
        contact: &Contact<F>,
    ) -> F {
        (contact.effective_radius() * contact.overlap()).at_least(F::ZERO).sqrt()
    }
}

/// An attraction that adds to the normal law's repulsion.
///
/// Friction is capped by the repulsion alone, so a contact that adhesion holds together resists
/// slip even when its net normal force is zero.
#[diagnostic::on_unimplemented(
    note = "an adhesion law must implement `AdhesionModel` for the world's precision"
)]
pub trait AdhesionModel<F: Float>: Send + Sync + 'static {
    common_items!();

    /// The pull along the normal, in N; positive draws the bodies together.
    fn attraction(&self, params: &Self::Params, state: &mut Self::State, contact: &Contact<F>)
    -> F;

    /// The pull that a contact applies, given the normal law's `repulsion`. The default is
    /// [`attraction`](Self::attraction). A law whose pull jumps can override it, to do the right
    /// work in the step that meets the jump.
    #[inline(always)]
    fn applied_attraction(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        _repulsion: F,
    ) -> F {
        self.attraction(params, state, contact)
    }

    /// The largest stiffness and damping at this overlap or on the way to it, across the gap too.
    /// Their signs do not matter. The time step adds them to the normal law's, and asks only of
    /// bodies that overlap.
    ///
    /// The default differentiates [`attraction`](Self::attraction) at this overlap on first
    /// loading. Override it if the law is steeper across a gap, or once it has a history.
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> Stiffness<F> {
        differentiate(contact, |probe| self.attraction(params, &mut Self::State::fresh(), probe))
    }

    along_normal_items!();
}

/// The resistance to slip.
#[diagnostic::on_unimplemented(
    note = "a tangential law must implement `TangentialModel` for the world's precision"
)]
pub trait TangentialModel<F: Float>: Send + Sync + 'static {
    common_items!();

    /// The force on the first body, in the contact plane, in N.
    fn force(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> Vector3<F>;

    under_load_items!();
}

/// The resistance to rolling.
#[diagnostic::on_unimplemented(
    note = "a rolling law must implement `RollingModel` for the world's precision"
)]
pub trait RollingModel<F: Float>: Send + Sync + 'static {
    common_items!();

    /// The couple on the first body, and any force that goes with it.
    fn resistance(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> RollingLoad<F>;

    under_load_items!();
}

/// The resistance to turning about the normal.
#[diagnostic::on_unimplemented(
    note = "a twisting law must implement `TwistingModel` for the world's precision"
)]
pub trait TwistingModel<F: Float>: Send + Sync + 'static {
    common_items!();

    /// The couple on the first body about the normal, in N·m.
    fn torque(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> F;

    under_load_items!();
}

macro_rules! no_law {
    ($family:ident, $method:ident($($load:ty)?) -> $output:ty = $nothing:expr) => {
        impl<F: Float> $family<F> for () {
            type Params = ();
            type State = ();

            fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
                Ok(())
            }

            #[inline(always)]
            fn $method(&self, _: &(), _: &mut (), _: &Contact<F> $(, _: $load)?) -> $output {
                $nothing
            }
        }
    };
}

no_law!(NormalModel, force() -> F = F::ZERO);
no_law!(AdhesionModel, attraction() -> F = F::ZERO);
no_law!(TangentialModel, force(&NormalLoad<F>) -> Vector3<F> = Vector3::new(F::ZERO, F::ZERO, F::ZERO));
no_law!(RollingModel, resistance(&NormalLoad<F>) -> RollingLoad<F> = RollingLoad::torque(Vector3::new(F::ZERO, F::ZERO, F::ZERO)));
no_law!(TwistingModel, torque(&NormalLoad<F>) -> F = F::ZERO);

pub(crate) fn short_name(path: &str) -> &str {
    let without_generics = path.split('<').next().unwrap_or(path);
    without_generics.rsplit("::").next().unwrap_or(path)
}

/// One-sided differences of a normal force in overlap and in approach speed.
#[inline(always)]
fn differentiate<F: Float>(contact: &Contact<F>, force: impl Fn(&Contact<F>) -> F) -> Stiffness<F> {
    let still = Contact { center_velocity: Vector3::zeros(), elapsed: F::ZERO, ..*contact };
    let step = contact.overlap.abs().at_least(contact.effective_radius * F::EPSILON) * F::of(1e-3);
    let speed = step / contact.time_step;
    let base = force(&still);
    let deeper = force(&Contact { overlap: still.overlap + step, ..still });
    let faster = force(&Contact { center_velocity: still.normal * -speed, ..still });
    Stiffness::new((deeper - base) / step, (faster - base) / speed)
}
