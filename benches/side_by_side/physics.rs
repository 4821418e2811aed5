//! Physics beyond plain contacts, each on the chute.

use grainfall::io::save_lammps_data;
use grainfall::law::normal::Jkr;
use grainfall::material::MaterialPair;
use grainfall::physics::{ContactPhysics, GrainKind, GrainRow, GrainUpdate, Interaction, Sums};
use grainfall::thermal::{ContactRadius, Heat};
use grainfall::wear::{Archard, Finnie};
use grainfall::{Access, Result, Value, World};

use crate::Outcome;
use crate::peers::Peer;
use crate::rows::{beside_peers, cost_of, print_cost};
use crate::scenes::{self, Scene};

fn with(what: &str, add: impl Fn(&mut World) -> Result<()>) -> Outcome {
    let variant = |scene: &Scene| {
        let mut world = scene.world()?;
        add(&mut world).map(|()| world)
    };
    print_cost(what, cost_of(variant)?)
}

fn conducting() -> Heat {
    Heat::new().conduction(ContactRadius::new())
}

pub fn conduction() -> Outcome {
    with("conduction at every step", |world| world.set_heat(conducting()))
}

pub fn conduction_beside_liggghts() -> Outcome {
    let (scene, path) = (scenes::load("chute")?, scenes::folder()?.join("peer.data"));
    save_lammps_data(&path, &scene.data())?;
    let fixes = format!(
        "fix move all nve/sphere\n\
         fix kappa all property/global thermalConductivity peratomtype {}\n\
         fix capacity all property/global thermalCapacity peratomtype {}\n\
         fix conduct all heat/gran initial_temperature 293.15\n",
        scenes::CONDUCTIVITY,
        scenes::SPECIFIC_HEAT
    );
    let decks = [(Peer::Liggghts, Peer::Liggghts.deck(&scene, &path, &fixes))];
    [1, 2].into_iter().try_for_each(|cores| {
        beside_peers(&decks, cores, || {
            let mut world = scene.fill(scene.builder().threads(cores).build()?, 1)?;
            world.set_heat(conducting())?;
            Ok(world)
        })
    })
}

pub fn friction_heat() -> Outcome {
    let heat = conducting().friction_share(0.9).interval(50);
    with("frictional heat, with conduction at every 50th step", |world| {
        world.set_heat(heat.clone())
    })
}

pub fn wear() -> Outcome {
    with("wear and erosion of the floor", |world| {
        world.walls().map(|wall| wall.id()).collect::<Vec<_>>().into_iter().try_for_each(|floor| {
            world.set_wear(floor, Archard::new(1e-3, 2e9))?;
            world.set_erosion(floor, Finnie::new(1e-10))
        })
    })
}

pub fn jkr() -> Outcome {
    let sticky = |scene: &Scene| {
        let mut world = scene.fill(scene.builder::<f64>().normal(Jkr::new(0.01)).build()?, 1)?;
        world.refresh().map(|()| world)
    };
    print_cost("the JKR law", cost_of(sticky)?)
}

const MOISTURE: Value = Value::new("moisture", 0.1);

struct Wicking;

impl ContactPhysics<f64> for Wicking {
    type Params = Access;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Access> {
        pair.access(MOISTURE)
    }

    #[inline]
    fn exchange(
        &self,
        &moisture: &Access,
        contact: &Interaction<'_, f64>,
        sums: &mut Sums<'_, f64>,
    ) {
        let ([first, second], spot) =
            (contact.values(moisture), contact.response().load.contact_radius);
        sums.transfer(moisture, 1e3 * spot * (second - first) * contact.elapsed());
    }
}

struct Drying;

impl GrainUpdate for Drying {
    type Params = Access;

    fn params(&self, kind: &GrainKind<'_>) -> Result<Access> {
        kind.access(MOISTURE)
    }

    #[inline]
    fn update(&self, &moisture: &Access, grain: &mut GrainRow<'_>) {
        grain.set(moisture, grain.get(moisture) * (1.0 - 1e-3 * grain.elapsed() / grain.radius()));
    }
}

pub fn own_physics() -> Outcome {
    with("moisture that wicks and dries, from another crate", |world| {
        world.add_contact_physics(Wicking)?;
        world.add_grain_update(Drying).map(drop)
    })
}
