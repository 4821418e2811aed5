use grainfall::law::rolling::ConstantTorque;
use grainfall::law::{normal::Hertz, tangential::Mindlin};
use grainfall::{Float, Material, MaterialId, Sphere, Vector3, World, WorldBuilder};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub const RADIUS: f64 = 0.01;
pub const DENSITY: f64 = 2500.0;
pub const MASS: f64 = DENSITY * 4.0 / 3.0 * std::f64::consts::PI * RADIUS * RADIUS * RADIUS;

/// Runs a generic test in both precisions.
#[macro_export]
macro_rules! in_both_precisions {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            fn f64() {
                super::$test::<f64>();
            }

            #[test]
            fn f32() {
                super::$test::<f32>();
            }
        }
    )+};
}

pub fn epsilon<F: Float>() -> f64 {
    F::EPSILON.as_f64()
}

pub fn wide<F: Float>(vector: Vector3<F>) -> Vector3<f64> {
    vector.map(F::as_f64)
}

pub fn rubber() -> Material {
    Material::new("rubber")
        .density(DENSITY)
        .young_modulus(1e7)
        .poisson_ratio(0.3)
        .friction(0.5)
        .rolling_friction(0.1)
        .restitution(0.6)
}

pub fn with_rubber<F: Float>(world: grainfall::Result<World<F>>) -> (World<F>, MaterialId) {
    let mut world = world.unwrap();
    let material = world.add_material(rubber()).unwrap();
    (world, material)
}

pub fn rolling<F: Float>() -> WorldBuilder<F, Hertz, Mindlin, ConstantTorque> {
    World::builder().rolling(ConstantTorque::new())
}

/// A cube of unequal, moving, spinning grains from the origin, some already touching. It is
/// `side` spacings of `2 RADIUS` wide.
pub fn cloud(side: usize, materials: &[MaterialId], seed: u64) -> Vec<Sphere> {
    cloud_mapped(side, materials, seed, |position| position, |vector| vector)
}

pub fn cloud_mapped(
    side: usize,
    materials: &[MaterialId],
    seed: u64,
    place: impl Fn(Vector3<f64>) -> Vector3<f64>,
    turn: impl Fn(Vector3<f64>) -> Vector3<f64>,
) -> Vec<Sphere> {
    let mut random = Pcg64::seed_from_u64(seed);
    (0..side.pow(3))
        .map(|k| {
            let mut jitter = |size: f64| Vector3::from_fn(|_, _| random.random_range(-size..size));
            let cell =
                Vector3::new(k % side, k / side % side, k / side / side).map(|i| i as f64 + 0.5);
            let (position, velocity, spin) =
                (cell * 2.0 * RADIUS + jitter(0.01 * RADIUS), jitter(0.5), jitter(30.0));
            let material = materials[random.random_range(0..materials.len())];
            Sphere::new(RADIUS * random.random_range(0.93..1.01), material)
                .position(place(position))
                .velocity(turn(velocity))
                .spin(turn(spin))
        })
        .collect()
}

/// Position, velocity and spin of each grain, in the order of the handles.
pub fn motion<F: Float>(world: &World<F>) -> Vec<[Vector3<f64>; 3]> {
    world.particles().map(|p| [p.position(), p.velocity(), p.spin()].map(wide)).collect()
}

pub fn bits<F: Float>(world: &World<F>) -> Vec<u64> {
    motion(world).iter().flatten().flatten().map(|x| x.to_bits()).collect()
}

/// The largest difference in velocity, or in spin times the radius.
pub fn speed_gap(a: &[[Vector3<f64>; 3]], b: &[[Vector3<f64>; 3]]) -> f64 {
    assert_eq!(a.len(), b.len());
    let gaps = a.iter().zip(b).map(|(a, b)| (a[1] - b[1]).norm() + RADIUS * (a[2] - b[2]).norm());
    gaps.inspect(|gap| assert!(gap.is_finite())).fold(0.0, f64::max)
}

pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
