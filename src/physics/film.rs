//! The accounts of the liquid in [`FilmBridge`]s.
//!
//! A grain's liquid includes its part of each bridge, and those parts are counted afresh at every
//! step. So however a bridge ends, by rupture or by an edit, nothing has to be handed back.

use std::any::TypeId;

use super::{ContactPhysics, GrainKind, GrainRow, GrainUpdate, Interaction, Piece, Sums};
use crate::engine::contact::Kernel;
use crate::law::ContactState;
use crate::law::adhesion::FilmBridge;
use crate::material::MaterialPair;
use crate::{Access, Float, Result, Value, World};

/// The sums of the step in progress. They are zero between steps.
const BRIDGING: Value = Value::new("liquid in bridges, so far", 0.0);
const CLAIMING: Value = Value::new("film claimed, so far", 0.0);

pub(crate) const VALUES: [Value; 5] =
    [FilmBridge::LIQUID, FilmBridge::BRIDGED, FilmBridge::CLAIMED, BRIDGING, CLAIMING];

struct FilmExchange;

impl<F: Float> ContactPhysics<F> for FilmExchange {
    type Params = [Access; 3];

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok([pair.access(FilmBridge::LIQUID)?, pair.access(BRIDGING)?, pair.access(CLAIMING)?])
    }

    #[inline(always)]
    fn exchange(
        &self,
        params: &Self::Params,
        contact: &Interaction<'_, F>,
        sums: &mut Sums<'_, F>,
    ) {
        let [liquid, bridging, claiming] = *params;
        let bridge = contact.adhesion_state::<FilmBridge>().unwrap_or_else(ContactState::fresh);
        sums.transfer(liquid, bridge.gain);
        sums.add(bridging, bridge.halves(contact));
        sums.add(claiming, bridge.claims(contact));
    }
}

struct FilmBalance;

impl GrainUpdate for FilmBalance {
    /// Each sum, and where it is kept for the next step.
    type Params = [[Access; 2]; 2];

    fn params(&self, kind: &GrainKind<'_>) -> Result<Self::Params> {
        Ok([
            [kind.access(BRIDGING)?, kind.access(FilmBridge::BRIDGED)?],
            [kind.access(CLAIMING)?, kind.access(FilmBridge::CLAIMED)?],
        ])
    }

    #[inline]
    fn update(&self, params: &Self::Params, grain: &mut GrainRow<'_>) {
        for &[sum, kept] in params {
            let amount = grain.take(sum);
            grain.set(kept, amount);
        }
    }
}

/// Whether any pair of materials has the law.
pub(crate) fn has_films<F: Float>(kernel: &dyn Kernel<F>) -> bool {
    kernel.all_laws().any(|laws| laws.families()[4].0 == TypeId::of::<FilmBridge>())
}

pub(crate) fn pieces<F: Float>() -> [Piece<F>; 2] {
    [Piece::contact(FilmExchange), Piece::update(FilmBalance)]
}

/// Adds those of the pieces that the world lacks.
pub(crate) fn add_to<F: Float>(world: &mut World<F>) -> Result<()> {
    for piece in pieces() {
        if world.physics().all(|(_, name)| name != piece.name()) {
            world.add_piece(piece)?;
        }
    }
    Ok(())
}
