use approx::assert_relative_eq;
use grainfall::clump::Clump;
use grainfall::geometry::Axis;
use grainfall::{Dimensions, Error, Locks, Material, Sphere, UnitQuaternion, World};

use crate::clumps::common::*;

#[test]
fn removal_takes_the_members_and_leaves_the_others_moving() {
    let mut world: World = World::builder().build().unwrap();
    let (material, shape) = (world.add_material(rubber()).unwrap(), lopsided());
    let sphere = world.insert(Sphere::new(R, material).position([0.0, 0.5, 0.0])).unwrap();
    let clump = |x| Clump::new(&shape, material).position([x, 0.0, 0.0]).spin([1.0, 2.0, x]);
    let ids = world.insert_clumps([0.1, 0.2, 0.3].map(clump)).unwrap();
    world.run_steps(10).unwrap();
    let (mut untouched, member) = (world.clone(), world.clump(ids[0]).unwrap().members()[1]);
    assert!(world.remove(member).is_err() && world.particle_mut(member).is_err());
    world.remove_clump(ids[0]).unwrap();
    assert_eq!((world.particle_count(), world.clumps().count()), (7, 2));
    let newcomer = world.insert_clump(clump(0.4)).unwrap();
    assert!(matches!(world.clump(ids[0]), Err(Error::StaleHandle { .. })));
    assert!(world.remove_clump(ids[0]).is_err() && world.particle(member).is_err());
    world.run_steps(50).unwrap();
    untouched.run_steps(50).unwrap();
    for &id in &ids[1..] {
        assert_eq!(world.clump(id).unwrap().spin(), untouched.clump(id).unwrap().spin());
        assert_rigid(&world, id, &shape);
    }
    assert_rigid(&world, newcomer, &shape);
    assert_eq!(world.particle(sphere).unwrap().clump(), None);
}

#[test]
fn edits_reach_the_members_and_the_contacts() {
    let mut world: World = World::builder().build().unwrap();
    let (material, shape) = (world.add_material(rubber()).unwrap(), lopsided());
    world.insert(Sphere::new(R, material).position([0.5, 0.0, 1.5 * R])).unwrap();
    let id = world.insert_clump(Clump::new(&shape, material)).unwrap();
    world.step().unwrap();
    assert!(world.contacts().is_empty());
    let mut clump = world.clump_mut(id).unwrap();
    clump.set_position([0.5, 0.0, 0.0]).unwrap();
    clump.set_spin([1.0, 2.0, 3.0]).unwrap();
    clump.set_orientation(tilt()).unwrap();
    clump.set_velocity([0.0, 0.1, 0.0]).unwrap();
    clump.set_charge(2.0).unwrap();
    clump.set_locks(Locks::ALL);
    assert!(clump.set_spin([f64::NAN, 0.0, 0.0]).is_err());
    assert_rigid(&world, id, &shape);
    world.step().unwrap();
    let clump = world.clump(id).unwrap();
    assert!(clump.force().z < 0.0);
    assert_eq!((clump.velocity(), clump.spin()), (V::y() * 0.1, V::new(1.0, 2.0, 3.0)));
    assert_relative_eq!(clump.charge(), 2.0, epsilon = 1e-12);
    assert_relative_eq!(clump.orientation(), tilt(), epsilon = 1e-3);
}

#[test]
fn bad_clumps_are_refused_and_change_nothing() {
    let mut world: World<f32> = World::builder().build().unwrap();
    let good = Clump::new(&lopsided(), world.add_material(rubber()).unwrap());
    let rigid = world.add_material(Material::rigid("steel").density(1.0)).unwrap();
    for bad in [
        good.clone().scale(0.0),
        good.clone().scale(1e-20),
        good.clone().density(-1.0),
        good.clone().charge(f64::NAN),
        good.clone().position([1e300, 0.0, 0.0]),
        good.clone().velocity([f64::NAN, 0.0, 0.0]),
        good.clone().spin([f64::INFINITY, 0.0, 0.0]),
        good.clone().orientation(UnitQuaternion::new_unchecked([0.0; 4].into())),
        Clump::new(&lopsided(), rigid),
    ] {
        assert!(world.insert_clumps([good.clone(), bad.clone()]).is_err(), "{bad:?}");
        assert_eq!((world.particle_count(), world.clumps().count()), (0, 0));
    }
}

#[test]
fn a_planar_world_refuses_what_leaves_the_plane() {
    let mut world: World = World::builder().dimensions(Dimensions::PlanarSpheres).build().unwrap();
    let flat = Clump::new(&lopsided(), world.add_material(rubber()).unwrap());
    assert!(world.insert_clump(flat.clone().orientation(tilt())).is_err());
    assert!(world.insert_clump(flat.clone().spin(V::x())).is_err());
    let about_z = |angle| UnitQuaternion::from_scaled_axis(V::z() * angle);
    let id = world.insert_clump(flat.orientation(about_z(1.0))).unwrap();
    assert!(world.clump_mut(id).unwrap().set_orientation(tilt()).is_err());
    assert_relative_eq!(world.clump(id).unwrap().orientation(), about_z(1.0), epsilon = 1e-12);
    world.clump_mut(id).unwrap().set_orientation(about_z(2.0)).unwrap();
    assert_relative_eq!(world.clump(id).unwrap().orientation(), about_z(2.0), epsilon = 1e-12);
    assert_rigid(&world, id, &lopsided());
}

#[test]
fn a_clump_that_could_touch_its_own_image_is_refused() {
    let mut world: World = World::builder().periodic(Axis::Y, 0.0, 5.0 * R).build().unwrap();
    let material = world.add_material(rubber()).unwrap();
    let rod = template(&[[0.0, 0.0, 0.0, 1.0], [4.0, 0.0, 0.0, 1.0]]);
    world.insert_clump(Clump::new(&rod, material)).unwrap();
    assert!(matches!(world.step(), Err(Error::PeriodTooSmall { axis: Axis::Y, .. })));
}

#[test]
fn a_runaway_clump_is_an_error() {
    let builder = World::builder().time_step(1e100).allow_unstable_time_step();
    let mut world: World = builder.build().unwrap();
    let material = world.add_material(rubber()).unwrap();
    let id = world.insert_clump(Clump::new(&lopsided(), material)).unwrap();
    world.clump_mut(id).unwrap().set_applied_force([1e150, 0.0, 0.0]).unwrap();
    assert!(matches!(world.step(), Err(Error::Unstable { .. })));
}
