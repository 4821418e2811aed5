//! A description that serde decodes has skipped its constructor. With any one number spoilt, it is
//! refused by the decoder or by the world, or else runs and stays finite.

use grainfall::Result;
use grainfall::clump::Clump;
use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::force::Damping;
use grainfall::measure::FlowMeter;
use grainfall::packing::SieveCurve;
use grainfall::prelude::*;
use grainfall::thermal::{Bar, ContactRadius, Heat};
use grainfall::wall::shape::{Cone, Disc, Plate, SphereShape};
use grainfall::wall::{Servo, Shape};
use grainfall::wear::Archard;
use serde::{Serialize, de::DeserializeOwned};

use crate::combinations::scene::{RADIUS, peanut, rubber, strip};

/// Two spheres that touch.
fn world() -> Result<(World, MaterialId)> {
    let mut world = World::builder().gravity([0.0, 0.0, -9.81]).build()?;
    let rubber = world.add_material(rubber())?;
    let at = |x: f64| Sphere::new(RADIUS, rubber).position([x, 0.005, 0.0099]);
    world.insert_all([at(0.03).temperature(300.0), at(0.0499).velocity([0.0, 1.0, 0.0])])?;
    Ok((world, rubber))
}

#[track_caller]
fn spoil<T: Serialize + DeserializeOwned, R>(value: T, add: impl Fn(&mut World, T) -> Result<R>) {
    let (start, bytes) = (world().unwrap().0, postcard::to_stdvec(&value).unwrap());
    let run = |value| {
        let mut world = start.clone();
        add(&mut world, value)?;
        world.run_steps(2).map(|()| world)
    };
    run(value).expect("the unspoilt value runs");

    let mut refused = 0;
    for offset in 0..=bytes.len() - 8 {
        // Most windows straddle two numbers; those that hold a plain one are the fields.
        let old = f64::from_le_bytes(bytes[offset..offset + 8].try_into().unwrap());
        if old != 0.0 && !(1e-15..1e15).contains(&old.abs()) {
            continue;
        }
        for bad in [f64::NAN, f64::INFINITY, -1.0, 0.0] {
            let mut bytes = bytes.clone();
            bytes[offset..offset + 8].copy_from_slice(&bad.to_le_bytes());
            match postcard::from_bytes(&bytes).ok().and_then(|value| run(value).ok()) {
                Some(world) => {
                    let energy = world.kinetic_energy() + world.thermal_energy().unwrap_or(0.0);
                    assert!(energy.is_finite(), "{bad} at byte {offset}");
                }
                None => refused += 1,
            }
        }
    }
    assert!(refused > 0);
}

#[track_caller]
fn spoil_shape(shape: impl Shape + Serialize + DeserializeOwned) {
    spoil(shape, |world, shape| world.add_wall(Wall::new(shape)));
}

#[test]
fn grains_and_materials() -> Result<()> {
    let (_, material) = world()?;
    let turned = UnitQuaternion::from_euler_angles(0.1, 0.2, 0.3);
    spoil(Sphere::new(RADIUS, material).orientation(turned).density(900.0), World::insert);
    spoil(Clump::new(&peanut([0.005, 0.0, 0.0])?, material), World::insert_clump);
    spoil(rubber(), |world, rubber| world.set_material(material, rubber));
    Ok(())
}

#[test]
fn walls() -> Result<()> {
    let (origin, up) = ([0.0; 3], [0.0, 0.0, 1.0]);
    spoil_shape(Plane::floor());
    spoil_shape(Cuboid::new([-1.0, -1.0, 0.0], [1.0; 3], Side::Inside)?);
    spoil_shape(SphereShape::new(origin, 0.06, Side::Inside)?);
    spoil_shape(Cylinder::capped(origin, up, 0.06, Side::Inside)?);
    spoil_shape(Cone::infinite(origin, up, 1.55, Side::Inside)?);
    spoil_shape(Disc::new(origin, up, 1.0)?);
    spoil_shape(Plate::new(origin, [1.0, 0.0, 0.0], [0.0, 1.0, 0.0])?);
    spoil_shape(strip(0.01, 1)?);
    spoil(Servo::force(up, 1.0).max_speed(0.1), |world, servo| {
        world.add_wall(Wall::new(Plane::floor()).motion(Motion::servo(servo)))
    });
    spoil(Archard::with_hardness_curve(1e-3, [(200.0, 2e9), (400.0, 1e9)]), |world, law| {
        let floor = world.add_wall(Wall::new(Plane::floor()))?;
        world.set_wear(floor, law)
    });
    Ok(())
}

#[test]
fn flow_damping_and_conduction() -> Result<()> {
    let (_, material) = world()?;
    let region = Region::cylinder([0.0, 0.0, 0.1], [0.0, 0.0, 0.2], 0.05)?;
    let sizes = Sizes::sieve(SieveCurve::new([(0.01, 0.0), (0.02, 1.0)])?)?;
    spoil(Inlet::new(region.clone(), sizes, material, Rate::Mass(1.0)), World::add_inlet);
    spoil(Outlet::inside(region.clone()), World::add_outlet);
    spoil(FlowMeter::plane([0.0; 3], [0.0, 1.0, 0.0]).within(region), World::add_flow_meter);
    spoil(Damping::new().viscous(1.0, 1.0).non_viscous(0.1, 0.1), World::set_damping);
    spoil(Bar::new(), |world, model| world.set_heat(Heat::new().conduction(model)));
    spoil(ContactRadius::new(), |world, model| world.set_heat(Heat::new().conduction(model)));
    Ok(())
}
