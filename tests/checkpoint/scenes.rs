use grainfall::bond::{ParallelBond, PointBond};
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::force::{Damping, Grain, Pair, Reach};
use grainfall::geometry::{Axis, Ball, Region, TriMesh};
use grainfall::law::rolling::ConstantTorque;
use grainfall::law::{normal::Hertz, tangential::Mindlin};
use grainfall::material::Mixing;
use grainfall::measure::FlowMeter;
use grainfall::nalgebra::Isometry3;
use grainfall::packing::{Amount, Sizes};
use grainfall::thermal::{Bar, Heat};
use grainfall::wall::shape::{Cone, Cuboid, Cylinder, Disc, MeshShape, Plane, Plate, Side};
use grainfall::wall::{Motion, Servo, shape};
use grainfall::wear::Archard;
use grainfall::{
    Checkpoint, Float, Material, MaterialId, Property, Sphere, Vector3, Wall, World, WorldBuilder,
};

pub const RADIUS: f64 = 0.01;

pub fn rubber() -> Material {
    Material::new("rubber")
        .density(2500.0)
        .young_modulus(1e7)
        .poisson_ratio(0.3)
        .friction(0.5)
        .rolling_friction(0.1)
        .restitution(0.6)
        .with(Property::SPECIFIC_HEAT, 1.0)
        .with(Property::THERMAL_CONDUCTIVITY, 50.0)
}

pub fn builder<F: Float>() -> WorldBuilder<F, Hertz, Mindlin, ConstantTorque> {
    World::builder().rolling(ConstantTorque::new())
}

/// Unequal grains that touch, slide and spin, in a block that starts at the origin.
pub fn block([nx, ny, nz]: [usize; 3], material: MaterialId) -> impl Iterator<Item = Sphere> {
    (0..nx * ny * nz).map(move |k| {
        let place = Vector3::new(k % nx, k / nx % ny, k / nx / ny).map(|i| i as f64 + 0.5);
        let noise = |salt: usize| {
            Vector3::from_fn(|axis, _| ((7 * k + 3 * axis + salt).pow(2) % 101) as f64 / 50.0 - 1.0)
        };
        Sphere::new(RADIUS * (0.995 + 0.01 * noise(0).x), material)
            .position(place * 2.0 * RADIUS)
            .velocity(noise(1) * 0.5)
            .spin(noise(2) * 30.0)
    })
}

/// A frictional pile on a shaken floor, periodic along x.
pub fn pile<F: Float>(empty: World<F>, cells: [usize; 3]) -> World<F> {
    let mut world = empty;
    let rubber = world.add_material(rubber()).unwrap();
    world.set_gravity([0.0, 0.0, -9.81]).unwrap();
    world
        .add_wall(Wall::new(Plane::floor()).motion(Motion::vibration(
            [0.002, 0.0, 0.001],
            40.0,
            0.0,
        )))
        .unwrap();
    world.insert_all(block(cells, rubber)).unwrap();
    world
}

/// The code that [`everything`] needs, and nothing else.
pub fn code_of_everything<F: Float>(
    builder: WorldBuilder<F, Hertz, Mindlin, ConstantTorque>,
) -> World<F> {
    let mut world = builder.build().unwrap();
    let lift = Motion::path(|time| Isometry3::translation(0.0, 0.1 * time, 3.0 * time * time));
    world.add_wall(Wall::new(Plane::floor()).motion(lift)).unwrap();
    world.add_force(|grain: &Grain| grain.velocity() * -0.01).unwrap();
    world.add_pair_force(|pair: &Pair<'_>| -1e-6 / pair.distance(), Reach::Within(0.03)).unwrap();
    world
}

/// A little of every kind of thing that a world can hold.
pub fn everything<F: Float>(builder: WorldBuilder<F, Hertz, Mindlin, ConstantTorque>) -> World<F> {
    let mut world = code_of_everything(
        builder.gravity([0.0, 0.0, -9.81]).periodic(Axis::X, 0.0, 0.08).track_orientation(),
    );
    let [rubber, other] =
        [rubber(), rubber().friction(0.2)].map(|each| world.add_material(each).unwrap());
    world.set_pair(rubber, other, Property::RESTITUTION, 0.4).unwrap();
    world.set_mixing(Property::FRICTION, Mixing::Mean).unwrap();
    let ids = world.insert_all(block([4, 2, 2], rubber)).unwrap();
    world.remove(ids[15]).unwrap();
    world.add_bond(ids[0], ids[1], &ParallelBond::new(1e6)).unwrap();
    world.add_bond(ids[2], ids[3], &PointBond::new(1e4, 1e4)).unwrap();
    for (a, b) in [(4, 5), (6, 7), (8, 9), (10, 11), (4, 12)] {
        world.add_bond(ids[a], ids[b], &PointBond::new(1e4, 1e4).strengths(0.05, 0.3)).unwrap();
    }
    let mut grain = world.particle_mut(ids[2]).unwrap();
    grain.set_charge(1e-9).unwrap();
    grain.set_applied_force([F::of(0.1), F::ZERO, F::ZERO]).unwrap();

    let dumbbell =
        ClumpTemplate::new(&[0.0, RADIUS].map(|x| Ball::new([x, 0.0, 0.0], RADIUS))).unwrap();
    let clump =
        |x: f64| Clump::new(&dumbbell, other).position([x, 0.0495, 0.0101]).spin([9.0, 3.0, 1.0]);
    let clumps = world.insert_clumps([0.0, 0.02, 0.04].map(clump)).unwrap();
    world.remove_clump(clumps[1]).unwrap();
    world
        .clump_mut(clumps[2])
        .unwrap()
        .set_applied_torque([F::of(1e-3), F::ZERO, F::ZERO])
        .unwrap();

    let (far, up) = (Vector3::new(0.0, 5.0, 0.0), Vector3::new(0.0, 5.0, 0.01));
    let gone = world.add_wall(Wall::new(Plane::floor())).unwrap();
    for wall in [
        Wall::new(Cuboid::new([-1.0; 3], [1.0; 3], Side::Inside).unwrap()),
        Wall::new(Plate::new(far, [0.01, 0.0, 0.0], [0.0, 0.01, 0.0]).unwrap())
            .motion(Motion::conveyor([1.0, 0.0, 0.0])),
        Wall::new(Disc::new(far, up, 0.01).unwrap()).motion(Motion::rotation(far, up)),
        Wall::new(Cylinder::open(far, up, 0.01).unwrap()),
        Wall::new(Cone::open(far, 0.0, up, 0.01).unwrap()),
        Wall::new(shape::SphereShape::new(far, 0.01, Side::Outside).unwrap()),
        Wall::new(Plane::new([0.0, 0.0, 0.04], [0.0, 0.0, -1.0]).unwrap())
            .motion(Motion::servo(Servo::force([0.0, 0.0, -1.0], 5.0))),
    ] {
        world.add_wall(wall).unwrap();
    }
    let corners = [[0.0, 0.0, -0.1], [0.08, 0.0, -0.1], [0.04, 0.0, 0.5]].map(Vector3::from);
    let side =
        Wall::new(MeshShape::new(TriMesh::new(corners.into(), vec![[0, 1, 2]]).unwrap()).unwrap());
    let side =
        world.add_wall(side.material(other).motion(Motion::translation([0.0, 0.05, 0.2]))).unwrap();
    let teeth = [0.07, 0.02]
        .map(|x| Sphere::new(0.8 * RADIUS, other).position([x, 0.02 + (0.07 - x), 0.0]));
    let teeth = teeth.map(|tooth| tooth.density(1e4));
    let rake = Wall::rough(teeth)
        .pose(Isometry3::translation(0.0, 0.01, 0.0279))
        .motion(Motion::translation([0.1, 0.0, -0.1]));
    let rake = world.add_wall(rake).unwrap();
    world.remove_wall(gone).unwrap();

    world.set_damping(Damping::new().viscous(1.0, 1.0)).unwrap();
    world.set_heat(Heat::new().friction_share(0.5).conduction(Bar::new()).interval(7)).unwrap();
    world.set_temperature(ids[1], 400.0).unwrap();
    world.hold_temperature(side, 250.0).unwrap();
    world.set_wear(side, Archard::new(1e-3, 1e6)).unwrap();
    world.set_wear(rake, Archard::new(1.0, 1e3).worn_through_at(1e-6)).unwrap();

    let source = Region::cuboid([0.0, 0.1, 0.005], [0.03, 0.13, 0.035]).unwrap();
    let inlet =
        Inlet::new(source, Sizes::uniform(0.016, 0.02).unwrap(), other, Rate::Count(2000.0));
    world.add_inlet(inlet.velocity([0.0, 5.0, 0.0]).limit(Amount::Count(50)).interval(30)).unwrap();
    world.add_outlet(Outlet::beyond([0.0, 0.13, 0.0], [0.0, 1.0, 0.0]).interval(30)).unwrap();
    world.add_flow_meter(FlowMeter::plane([0.0, 0.125, 0.0], [0.0, 1.0, 0.0])).unwrap();
    world.start_ledger();
    world.start_contact_events();
    world
}

pub fn bytes<F: Float>(world: &World<F>) -> Vec<u8> {
    let mut bytes = Vec::new();
    world.write_checkpoint(&mut bytes).unwrap();
    bytes
}

pub fn restored<F: Float>(mut world: World<F>, bytes: &[u8]) -> grainfall::Result<World<F>> {
    world.restore(Checkpoint::read(bytes)?).map(|()| world)
}

/// All that can be read of a world but its forces, with every digit, and not by way of a checkpoint.
pub fn readings<F: Float>(world: &World<F>) -> Vec<String> {
    let mut lines = vec![
        format!("{} {} {:?}", world.time(), world.steps(), world.gravity()),
        format!("{:?} {:?}", world.ledger(), world.heat_balance()),
        format!("{:?} {:?}", world.bond_breaks(), world.worn_out()),
        format!("{:?} {:?}", world.contact_events(), world.flow_meters().collect::<Vec<_>>()),
    ];
    lines.extend(world.particles().map(|each| {
        format!(
            "{each:?} {:?} {} {} {}",
            each.orientation(),
            each.temperature(),
            each.charge(),
            each.mass()
        )
    }));
    lines.extend(world.clumps().map(|each| format!("{each:?} {:?}", each.orientation())));
    lines.extend(world.walls().map(|each| {
        format!("{:?} {:?} {:?}", each.id(), each.pose(), world.worn_volume(each.id()))
    }));
    lines.extend(world.bonds().map(|each| format!("{each:?}")));
    lines.extend(world.contacts().iter().map(|each| format!("{each:?}")));
    lines.extend(
        world.inlets().map(|each| format!("{} {} {}", each.count(), each.mass(), each.backlog())),
    );
    lines.extend(world.outlets().map(|each| format!("{} {}", each.count(), each.mass())));
    lines
}

#[track_caller]
pub fn assert_same<F: Float>(a: &World<F>, b: &World<F>) {
    let (a, b) = (readings(a), readings(b));
    assert_eq!(a.len(), b.len());
    a.iter().zip(&b).for_each(|(a, b)| assert_eq!(a, b));
}
