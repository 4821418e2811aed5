use approx::assert_relative_eq;
use grainfall::clump::Clump;
use grainfall::geometry::Axis;
use grainfall::integrator::{
    Integrator, Leapfrog, Snapshot, SymplecticEuler, System, Trapezoid, VelocityVerlet,
};
use grainfall::law::{adhesion, normal, rolling, tangential, twisting};
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Float, MaterialId, Sphere, Wall, World, WorldBuilder};

use crate::clumps::common::*;

fn with_floor<F: Float>(mut world: World<F>) -> (World<F>, MaterialId) {
    let material = world.add_material(rubber()).unwrap();
    world.add_wall(Wall::new(Plane::floor()).material(material)).unwrap();
    (world, material)
}

/// An oblique collision of two spinning clumps around `center`, in the plane if the world is.
fn collision<F: Float>(mut world: World<F>, center: V) -> World<F> {
    let material = world.add_material(rubber()).unwrap();
    let clump = Clump::new(&lopsided(), material);
    let mut first = clump.clone().position(center - V::x() * 2.1 * R).velocity([1.0, 0.1, 0.0]);
    if world.dimensions() == Dimensions::Three {
        first = first.orientation(tilt());
    }
    let second = clump.position(center + V::new(2.1, 0.5, 0.0) * R).spin([0.0, 0.0, 9.0]);
    world.insert_clumps([first, second.velocity([-1.0, 0.0, 0.0])]).unwrap();
    world
}

fn assert_conserves<F: Float>(world: World<F>, tolerance: f64) {
    let mut world = collision(world, V::zeros());
    let before = (world.momentum(), world.angular_momentum(), world.kinetic_energy());
    world.run_for(0.02).unwrap();
    let first = world.clumps().next().unwrap();
    let mass = first.mass().as_f64();
    assert!(first.velocity().x.as_f64() < 0.7, "they missed: {world:?}");
    assert!((world.momentum() - before.0).norm() < tolerance * mass, "{world:?}");
    assert!((world.angular_momentum() - before.1).norm() < tolerance * mass * R, "{world:?}");
    assert!(world.kinetic_energy() < before.2, "{world:?}");
}

#[test]
fn a_collision_conserves_momenta_under_every_law() {
    macro_rules! each {
        ($($family:ident: $($law:expr),+;)+) => {$($(
            assert_conserves(World::<f64>::builder().$family($law).build().unwrap(), 1e-12);
        )+)+};
    }
    each! {
        normal: normal::Hertz::new(), normal::Linear::new(1e5), normal::Jkr::new(0.1),
            normal::Viscoelastic::new(1e-5), normal::WaltonBraun::new(1e5),
            normal::PowerLaw::new(1e6, 1.5);
        tangential: tangential::Coulomb::new(), tangential::CundallStrack::new(1e4),
            tangential::HaffWerner::new(5.0), tangential::RegularizedCoulomb::new(0.8),
            tangential::StoppingCoulomb::new(), tangential::TotalMindlin::new();
        rolling: rolling::ConstantTorque::new(), rolling::ElasticPlastic::new(),
            rolling::RollingAngle::new(0.1), rolling::ViscousRolling::new(1e-3);
        twisting: twisting::SpringSlider::new(), twisting::ViscousTwisting::new(1.0);
        adhesion: adhesion::Dmt::new(0.1), adhesion::SimplifiedJkr::new(1e3),
            adhesion::CapillaryBridge::new(0.07, 1e-9), adhesion::StrainAdhesion::new(1.0, 1.5);
    }
}

#[test]
fn a_collision_conserves_momenta_in_every_mode() {
    assert_conserves(World::<f32>::builder().build().unwrap(), 1e-5);
    let builder = World::<f64>::builder;
    assert_conserves(builder().integrator(SymplecticEuler::new()).build().unwrap(), 1e-12);
    assert_conserves(builder().integrator(Leapfrog::new()).build().unwrap(), 1e-12);
    assert_conserves(builder().integrator(Trapezoid::new()).build().unwrap(), 1e-3);
    for dimensions in [Dimensions::PlanarSpheres, Dimensions::Discs { thickness: R }] {
        assert_conserves(builder().dimensions(dimensions).build().unwrap(), 1e-12);
        let mut world = collision(builder().dimensions(dimensions).build().unwrap(), V::zeros());
        world.run_for(0.02).unwrap();
        assert!(world.particles().all(|p| p.position().z == 0.0 && p.spin().xy().norm() == 0.0));
    }
}

fn velocity_after_collision(builder: WorldBuilder<f64>) -> V {
    let mut world = collision(builder.build().unwrap(), V::zeros());
    world.run_for(0.015).unwrap();
    world.clumps().next().unwrap().velocity()
}

/// Velocity Verlet, after a long trial step that it takes back.
#[derive(Clone, Default)]
struct Hesitant(Snapshot<f64>);

impl Integrator<f64> for Hesitant {
    fn step(&mut self, system: &mut System<'_, f64>, time_step: f64) -> grainfall::Result<()> {
        system.save(&mut self.0)?;
        system.kick(3.0 * time_step)?;
        system.drift(5.0 * time_step)?;
        system.try_forces()?;
        system.kick(time_step)?;
        system.restore(&self.0)?;
        VelocityVerlet::new().step(system, time_step)
    }
}

#[test]
fn a_rejected_step_leaves_no_trace() {
    let hesitant = velocity_after_collision(World::builder().integrator(Hesitant::default()));
    assert_relative_eq!(hesitant, velocity_after_collision(World::builder()), epsilon = 1e-10);
}

#[test]
fn the_implicit_scheme_converges_to_the_explicit_ones_collision() {
    let builder = || World::builder().time_step(2e-6);
    let implicit = velocity_after_collision(builder().integrator(Trapezoid::new()));
    assert_relative_eq!(implicit, velocity_after_collision(builder()), epsilon = 2e-3);
}

#[test]
fn a_collision_on_a_periodic_corner_equals_one_in_mid_box() {
    let [middle, corner] = [V::repeat(0.1), V::zeros()].map(|center| {
        let periodic = |builder: WorldBuilder<f64>, axis| builder.periodic(axis, 0.0, 0.2);
        let builder = Axis::ALL.into_iter().fold(World::builder(), periodic);
        let mut world = collision(builder.build().unwrap(), center);
        world.run_for(0.02).unwrap();
        let clump = world.clumps().next().unwrap();
        (clump.velocity(), clump.spin())
    });
    assert!(middle.0.x < 0.7);
    assert_relative_eq!(middle.0, corner.0, epsilon = 1e-9);
    assert_relative_eq!(middle.1, corner.1, epsilon = 1e-7);
}

#[test]
fn a_clump_of_one_sphere_is_that_sphere() {
    let builder = World::<f64>::builder().gravity(GRAVITY).rolling(rolling::ConstantTorque::new());
    let (mut free, material) = with_floor(builder.build().unwrap());
    let (mut clumped, place, velocity) = (free.clone(), [0.0, 0.0, 1.1 * R], [0.5, 0.0, -0.3]);
    let sphere = free.insert(Sphere::new(R, material).position(place).velocity(velocity)).unwrap();
    let clump = Clump::new(&template(&[[0.0, 0.0, 0.0, 1.0]]), material);
    let clump = clumped.insert_clump(clump.position(place).velocity(velocity)).unwrap();
    free.run_steps(2000).unwrap();
    clumped.run_steps(2000).unwrap();
    let (sphere, clump) = (free.particle(sphere).unwrap(), clumped.clump(clump).unwrap());
    assert_relative_eq!(clump.position(), sphere.position(), epsilon = 1e-9);
    assert_relative_eq!(clump.spin(), sphere.spin(), epsilon = 1e-6);
}

#[test]
fn damping_uses_the_clumps_mass() {
    let (mut world, material) =
        with_floor(World::<f64>::builder().time_step(2e-6).build().unwrap());
    let column = template(&[[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 2.0, 1.0], [0.0, 0.0, 4.0, 1.0]]);
    let clump = Clump::new(&column, material).position([0.0, 0.0, 3.0 * R]).velocity(-V::z());
    let id = world.insert_clump(clump).unwrap();
    world.run_for(0.006).unwrap();
    assert_relative_eq!(world.clump(id).unwrap().velocity().z, 0.5, max_relative = 5e-3);
}

#[test]
fn an_eccentric_elastic_impact_gives_the_rigid_bodys_impulse() {
    let builder = World::<f64>::builder().normal(normal::Linear::elastic(1e7)).tangential(());
    let (mut world, material) = with_floor(builder.build().unwrap());
    let dumbbell = template(&[[-2.0, 0.0, -1.0, 1.0], [2.0, 0.0, 1.0, 1.0]]);
    let clump = Clump::new(&dumbbell, material).position([0.0, 0.0, 2.0 * R]);
    let id = world.insert_clump(clump.velocity([0.0, 0.0, -0.1])).unwrap();
    world.set_time_step(0.1 * world.time_step().unwrap()).unwrap();
    world.run_for(3e-4).unwrap();
    // Per unit mass, with the inertia `(0.4 + 5) R²` and the lever `2 R`.
    let (impulse, clump) = (0.2 / (1.0 + 4.0 / 5.4), world.clump(id).unwrap());
    assert_relative_eq!(clump.velocity().z, impulse - 0.1, max_relative = 5e-3);
    assert_relative_eq!(clump.spin().y, impulse * 2.0 / (5.4 * R), max_relative = 5e-3);
}

#[test]
fn the_critical_step_allows_for_a_long_lever() {
    let builder = World::<f64>::builder().normal(normal::Linear::elastic(1e5)).tangential(());
    let (mut world, material) = with_floor(builder.build().unwrap());
    let pin = template(&[[0.0, 0.0, 0.0, 2.0], [12.0, 0.0, 0.0, 0.3]]);
    let id = world.insert_clump(Clump::new(&pin, material)).unwrap();
    let clump = world.clump(id).unwrap();
    let lever = world.particle(clump.members()[1]).unwrap().position().x;
    let mobility = 1.0 / clump.mass() + lever * lever / clump.inertia().m22;
    assert!(mobility * clump.mass() > 50.0);
    let (limit, critical) = (2.0 / (2e5 * mobility).sqrt(), world.critical_time_step().unwrap());
    assert!(critical <= limit && critical > 0.5 * limit, "{critical} for {limit}");
    assert_relative_eq!(
        world.rayleigh_time().unwrap(),
        std::f64::consts::PI * 0.3 * R * (DENSITY * 2.6 / 1e7).sqrt() / (0.1631 * 0.3 + 0.8766),
        max_relative = 1e-9
    );
}

#[test]
fn a_raft_that_lands_on_all_its_spheres_settles_at_the_default_step() {
    let builder = World::<f64>::builder().gravity(GRAVITY).normal(normal::Linear::new(1e3));
    let (mut world, material) = with_floor(builder.build().unwrap());
    let balls: Vec<_> =
        (0..144).map(|k| [f64::from(k % 12) * 2.0, f64::from(k / 12) * 2.0, 0.0, 1.0]).collect();
    let raft = Clump::new(&template(&balls), material).position([0.0, 0.0, 1.1 * R]);
    let id = world.insert_clump(raft).unwrap();
    world.run_for(1.0).unwrap();
    let clump = world.clump(id).unwrap();
    let sag = clump.mass() * 9.81 / (144.0 * 1e3);
    assert_relative_eq!(R - clump.position().z, sag, max_relative = 1e-3);
    assert!(clump.velocity().norm() < 1e-6);
}

/// Several blocks of clumps and of spheres, which collide and are re-sorted.
fn crowd(threads: usize) -> World {
    let periodic = |builder: WorldBuilder<f64>, axis| builder.periodic(axis, 0.0, 13.0 * 3.8 * R);
    let builder = Axis::ALL.into_iter().fold(World::builder().threads(threads), periodic);
    let mut world = builder.build().unwrap();
    let (material, shape) = (world.add_material(rubber()).unwrap(), lopsided());
    let clump = |k: u32| {
        let cell = V::new((k % 13).into(), (k / 13 % 13).into(), (k / 169).into());
        let velocity = V::new(1.0, 2.0, 3.0).map(|rate| 3.0 * (rate * f64::from(k * k)).sin());
        Clump::new(&shape, material).position(cell * 3.8 * R).velocity(velocity)
    };
    world.insert_clumps((0..2197).map(clump)).unwrap();
    world
}

#[test]
fn threads_and_pauses_change_no_bit() {
    let (mut single, mut threaded) = (crowd(1), crowd(3));
    let (momentum, energy) = (single.momentum(), single.kinetic_energy());
    single.run_steps(120).unwrap();
    for _ in 0..12 {
        threaded = threaded.clone();
        threaded.run_steps(10).unwrap();
    }
    assert!(single.kinetic_energy() < 0.99 * energy);
    assert_relative_eq!(single.momentum(), momentum, epsilon = 1e-10);
    let shape = lopsided();
    for (a, b) in single.clumps().zip(threaded.clumps()) {
        assert_eq!((a.position(), a.spin()), (b.position(), b.spin()));
        assert_rigid(&single, a.id(), &shape);
    }
}
