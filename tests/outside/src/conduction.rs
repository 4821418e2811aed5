//! Heat conduction, written again as a user would, and compared with the built-in kind.

use std::time::Instant;

use grainfall::material::MaterialPair;
use grainfall::physics::{ContactPhysics, GrainKind, GrainRow, GrainUpdate, Interaction, Sums};
use grainfall::prelude::*;
use grainfall::thermal::{ContactRadius, Heat};
use grainfall::{Access, Result, Value};

const TEMPERATURE: Value = Value::new("own temperature", 293.15);
/// Gained in this step, in J.
const HEAT: Value = Value::new("own heat", 0.0);

/// `Q = 2 κ a (T₂ - T₁)`. A wall keeps its temperature, since nothing updates it.
struct Conduction;

impl ContactPhysics<f64> for Conduction {
    type Params = (Access, Access, f64);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok((
            pair.access(TEMPERATURE)?,
            pair.access(HEAT)?,
            pair.get(Property::THERMAL_CONDUCTIVITY)?,
        ))
    }

    #[inline]
    fn exchange(
        &self,
        params: &Self::Params,
        contact: &Interaction<'_, f64>,
        sums: &mut Sums<'_, f64>,
    ) {
        let &(temperature, heat, conductivity) = params;
        let [first, second] = contact.values(temperature);
        let conductance = 2.0 * conductivity * contact.response().load.contact_radius;
        sums.transfer(heat, conductance * (second - first) * contact.elapsed());
    }
}

struct Warming;

impl GrainUpdate for Warming {
    type Params = (Access, Access, f64);

    fn params(&self, kind: &GrainKind<'_>) -> Result<Self::Params> {
        let specific_heat = kind.material().require(Property::SPECIFIC_HEAT)?;
        Ok((kind.access(TEMPERATURE)?, kind.access(HEAT)?, specific_heat))
    }

    #[inline]
    fn update(&self, &(temperature, heat, specific_heat): &Self::Params, grain: &mut GrainRow<'_>) {
        let rise = grain.take(heat) / (grain.mass() * specific_heat);
        grain.set(temperature, grain.get(temperature) + rise);
    }
}

/// A bed of two materials that flows down a hot slope: with the built-in heat, and with ours.
fn beds(side: f64, height: f64) -> Result<[World; 2]> {
    let builder = World::builder().gravity([3.7, 0.0, -9.1]).time_step(1e-5).threads(1);
    let mut world = builder.periodic(Axis::X, 0.0, side).periodic(Axis::Y, 0.0, side).build()?;
    let base = Material::new("base").density(2500.0).young_modulus(1e7).poisson_ratio(0.3);
    let base = base.friction(0.5).restitution(0.5).with(Property::SPECIFIC_HEAT, 8.0);
    let grains = world.add_material(base.clone().with(Property::THERMAL_CONDUCTIVITY, 30.0))?;
    let plate = world.add_material(base.with(Property::THERMAL_CONDUCTIVITY, 200.0))?;
    let floor = world.add_wall(Wall::new(Plane::floor()).material(plate))?;
    let (region, sizes) =
        (Region::cuboid([0.0; 3], [side, side, height])?, Sizes::uniform(0.0018, 0.0022)?);
    world.fill(&Packing::dense(region, sizes, grains, Amount::SolidFraction(0.58)))?;
    world.run_for(0.06)?;
    let (mut built_in, mut own) = (world.clone(), world);
    for id in own.particles().map(|grain| grain.id()).collect::<Vec<_>>() {
        let start = 300.0 + (id.index() % 50) as f64;
        built_in.set_temperature(id, start)?;
        own.set_value(id, TEMPERATURE, start)?;
    }
    built_in.set_heat(Heat::new().conduction(ContactRadius::new()))?;
    built_in.hold_temperature(floor, 500.0)?;
    own.add_contact_physics(Conduction)?;
    own.add_grain_update(Warming)?;
    own.set_value(floor, TEMPERATURE, 500.0)?;
    Ok([built_in, own])
}

/// The time of our conduction over that of the built-in kind, as the median of alternating turns.
pub fn race() -> Result<f64> {
    let (mut worlds, mut ratios) = (beds(0.07, 0.03)?, Vec::new());
    for _ in 0..21 {
        let mut seconds = [0.0; 2];
        for (world, seconds) in worlds.iter_mut().zip(&mut seconds) {
            let start = Instant::now();
            world.run_steps(100)?;
            *seconds = start.elapsed().as_secs_f64();
        }
        ratios.push(seconds[1] / seconds[0]);
    }
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[ratios.len() / 2])
}

#[test]
fn it_matches_the_built_in_heat() -> Result<()> {
    let [mut built_in, mut own] = beds(0.012, 0.01)?;
    built_in.run_steps(2000)?;
    own.run_steps(2000)?;
    let mut hottest = 0.0f64;
    for grain in built_in.particles() {
        let (expected, found) = (grain.temperature(), own.value(grain.id(), TEMPERATURE)?);
        assert!((found - expected).abs() < 1e-9, "{found} K and {expected} K");
        hottest = hottest.max(found);
    }
    assert!(hottest > 400.0, "the floor has warmed no grain beyond {hottest} K");
    let floor = own.walls().next().expect("it has a floor").id();
    grainfall::testing::assert_close(-own.value(floor, HEAT)?, built_in.heat_balance().held, 1e-9);
    Ok(())
}
