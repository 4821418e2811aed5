//! Closed scenes of drawn laws, grains, containers and spins, at the automatic step.
//! `GRAINFALL_ENERGY_CASES` sets how many are drawn.

use grainfall::Result;
use grainfall::bond::{ParallelBond, PointBond};
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::law::adhesion::Dmt;
use grainfall::law::normal::{Jkr, Linear};
use grainfall::law::rolling::{ConstantTorque, ElasticPlastic, ViscousRolling};
use grainfall::law::tangential::{CundallStrack, Mindlin};
use grainfall::law::twisting::SpringSlider;
use grainfall::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::stability::containers::{CONTAINERS, Container, ROOM};
use crate::stability::scenes::{R, soft};

/// Verlet's energy swings by `(ω Δt)² / 4` of that in a collision, and the default step has
/// `ω Δt = 0.3`.
const SWING: f64 = 0.3 * 0.3 / 4.0;
/// The run lasts as long as a grain takes to cross the container this many times.
const CROSSINGS: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
enum Laws {
    HertzMindlin,
    LinearWithRollingSprings,
    Dmt,
    ConstantTorque,
    ViscousRolling,
    Jkr,
}

/// Without friction and damping, these have a potential. JKR's neck loses energy as it snaps.
const ELASTIC: [Laws; 3] = [Laws::HertzMindlin, Laws::LinearWithRollingSprings, Laws::Dmt];
const ALL_LAWS: [Laws; 6] = [
    Laws::HertzMindlin,
    Laws::LinearWithRollingSprings,
    Laws::Dmt,
    Laws::ConstantTorque,
    Laws::ViscousRolling,
    Laws::Jkr,
];

impl Laws {
    fn world(self) -> Result<World> {
        let builder = World::builder();
        match self {
            Self::HertzMindlin => builder.build(),
            Self::LinearWithRollingSprings => builder
                .normal(Linear::new(3e4))
                .tangential(CundallStrack::new(1e4))
                .rolling(ElasticPlastic::new())
                .twisting(SpringSlider::new())
                .build(),
            Self::Dmt => builder.adhesion(Dmt::new(0.5)).build(),
            Self::ConstantTorque => builder.rolling(ConstantTorque::new()).build(),
            Self::ViscousRolling => builder.rolling(ViscousRolling::new(10.0)).build(),
            Self::Jkr => builder.normal(Jkr::new(0.5)).tangential(Mindlin::new()).build(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Grains {
    Spheres,
    Clumps,
    PointBonded,
    ParallelBonded,
    Mixed,
    /// One of each convex shape.
    Convex,
}

const GRAINS: [Grains; 5] =
    [Grains::Spheres, Grains::Clumps, Grains::PointBonded, Grains::ParallelBonded, Grains::Mixed];

#[derive(Clone, Copy, Debug)]
struct Case {
    laws: Laws,
    grains: Grains,
    container: Container,
    /// Of each component, at most, in m/s.
    speed: f64,
    /// The speed of a spinning surface over `speed`.
    spin: f64,
    seed: u64,
}

fn cases(laws: &'static [Laws], grains: &'static [Grains]) -> impl Strategy<Value = Case> {
    use proptest::sample::select;
    (select(laws), select(grains), select(&CONTAINERS[..]), 0.4..2.5, 0.0..3.0, any::<u64>())
        .prop_map(|(laws, grains, container, speed, spin, seed)| Case {
            laws,
            grains,
            container,
            speed,
            spin,
            seed,
        })
}

/// Eight bodies at the corners of a cube.
fn scene(case: &Case, material: Material) -> Result<World> {
    let (mut world, mut random) = (case.laws.world()?, Pcg64::seed_from_u64(case.seed));
    let material = world.add_material(material.young_modulus(5e7))?;
    world.add_wall(case.container.wall()?.material(material))?;
    let triangle = [[1.0, 0.0, 0.0], [-0.5, 0.87, 0.0], [-0.5, -0.87, 0.0]].map(Vector3::from);
    let template = ClumpTemplate::new(&triangle.map(|corner| Ball::new(corner * 0.8 * R, R)))?;
    for corner in 0..8 {
        let mut draw = |size: f64| Vector3::from_fn(|_, _| size * random.random_range(-1.0..1.0));
        let center = Vector3::from_fn(|k, _| f64::from(corner >> k & 1) - 0.5) * 5.0 * R;
        let (velocity, spin) = (draw(case.speed), draw(case.spin * case.speed / (2.0 * R)));
        let turn = UnitQuaternion::from_scaled_axis(draw(3.0));
        let sphere = |radius: f64, arm: Vector3<f64>| {
            let placed = Sphere::new(radius, material).position(center + arm);
            placed.velocity(velocity + spin.cross(&arm)).spin(spin)
        };
        match if let Grains::Mixed = case.grains {
            GRAINS[corner as usize % 4]
        } else {
            case.grains
        } {
            Grains::Spheres => {
                world.insert(sphere(1.7 * R + draw(0.7 * R).x, Vector3::zeros()))?;
            }
            Grains::Clumps => {
                let clump = Clump::new(&template, material).position(center).orientation(turn);
                world.insert_clump(clump.velocity(velocity).spin(spin))?;
            }
            Grains::Convex => {
                let shapes = crate::shapes::scenes::all_shapes(2.0 * R)?;
                let shape = &shapes[corner as usize % shapes.len()].1;
                let clump = Clump::new(shape, material).position(center).orientation(turn);
                world.insert_clump(clump.velocity(velocity).spin(spin))?;
            }
            bonded => {
                let ids = world.insert_all(triangle.map(|arm| sphere(R, turn * arm * 1.16 * R)))?;
                for (a, b) in [(ids[0], ids[1]), (ids[1], ids[2]), (ids[2], ids[0])] {
                    match bonded {
                        Grains::PointBonded => world.add_bond(a, b, &PointBond::new(4e4, 2e4))?,
                        _ => world.add_bond(a, b, &ParallelBond::new(5e7))?,
                    }
                }
            }
        }
    }
    Ok(world)
}

/// The total energy along the run, over that at the start.
fn energies(case: &Case, material: Material) -> Result<Vec<f64>> {
    let (mut world, mut energies) = (scene(case, material)?, Vec::new());
    world.run_observed::<()>(CROSSINGS * 2.0 * ROOM / case.speed, 97, |world| {
        energies.push(world.kinetic_energy() + world.elastic_energy());
        std::ops::ControlFlow::Continue(())
    })?;
    assert!(world.particles().all(|grain| grain.position().norm() < 2.0 * ROOM), "one has left");
    Ok(energies.iter().map(|energy| energy / energies[0]).collect())
}

fn config() -> ProptestConfig {
    let cases = std::env::var("GRAINFALL_ENERGY_CASES").map_or(10, |text| text.parse().unwrap());
    let rng_seed = RngSeed::Fixed(14);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

fn check_elastic(case: &Case) {
    let smooth = soft().restitution(1.0).friction(0.0).rolling_friction(0.0);
    let energies = energies(case, smooth).unwrap();
    let worst = energies.iter().fold(0.0f64, |worst, energy| worst.max((energy - 1.0).abs()));
    println!("{worst:.4} {case:?}");
    assert!(worst < SWING, "the energy is off by {worst}");
}

fn check_dissipative(case: &Case, restitution: f64, friction: f64) {
    let rough = soft().restitution(restitution.min(1.0)).friction(friction).rolling_friction(0.3);
    let (mut lowest, mut gain) = (1.0f64, 0.0f64);
    for energy in energies(case, rough).unwrap() {
        (lowest, gain) = (lowest.min(energy), gain.max(energy - lowest));
    }
    println!("{gain:.4} to {lowest:.3} {case:?}");
    assert!(gain < SWING / 4.0 && lowest < 1.0, "it gains {gain}, and falls to {lowest}");
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn elastic_scenes_keep_their_energy(case in cases(&ELASTIC, &GRAINS)) {
        check_elastic(&case);
    }

    #[test]
    fn elastic_shapes_keep_their_energy(case in cases(&ELASTIC, &[Grains::Convex])) {
        check_elastic(&case);
    }

    #[test]
    fn dissipative_scenes_never_gain(case in cases(&ALL_LAWS, &GRAINS), restitution in 0.3..1.2, friction in 0.0..1.0) {
        check_dissipative(&case, restitution, friction);
    }

    #[test]
    fn dissipative_shapes_never_gain(
        case in cases(&ALL_LAWS, &[Grains::Convex]),
        restitution in 0.3..1.2,
        friction in 0.0..1.0,
    ) {
        check_dissipative(&case, restitution, friction);
    }
}
