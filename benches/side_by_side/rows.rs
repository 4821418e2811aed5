//! What is measured.

use grainfall::geometry::TriMesh;
use grainfall::io::{ParticleRecord, save_lammps_data};
use grainfall::law::rolling::ConstantTorque;
use grainfall::wall::shape::MeshShape;
use grainfall::{Float, Locks, Sphere, Vector3, Wall, World};

use crate::Outcome;
use crate::own_law::{OwnHertz, OwnMindlin};
use crate::peers::Peer;
use crate::scenes::{self, Scene};
use crate::timing::{median, runner, seconds_per_step, take_peak_memory, time_ratio};

type Row = (&'static str, fn() -> Outcome);

/// The largest scene is first, so that its memory is not reused from the others.
pub const ALL: &[Row] = &[
    ("million", million),
    ("chute", || spheres("chute")),
    ("gas", || spheres("gas")),
    ("graded", || spheres("graded")),
    ("shallow", || spheres("shallow")),
    ("threads", threads),
    ("f32", single_precision),
    ("own-law", own_law),
    ("materials", materials),
    ("rolling", rolling),
    ("bonds", crate::bonds::intact),
    ("broken-bonds", crate::bonds::broken),
    ("drag", crate::meters::drag),
    ("damping", crate::meters::damping),
    ("events", crate::meters::events),
    ("ledger", crate::meters::ledger),
    ("read-contacts", crate::meters::read_contacts),
    ("jkr", crate::physics::jkr),
    ("conduction", crate::physics::conduction),
    ("conduction-peer", crate::physics::conduction_beside_liggghts),
    ("friction-heat", crate::physics::friction_heat),
    ("wear", crate::physics::wear),
    ("own-physics", crate::physics::own_physics),
    ("powder-laws", crate::laws::run),
    ("described-laws", crate::choices::described),
    ("pair-laws", crate::choices::by_pair),
    ("film-bridges", crate::choices::films),
    ("shear", crate::cell::beside_lammps),
    ("cell-servo", crate::cell::servo),
    ("shapes", crate::shapes::run),
    ("free-body", crate::host::free_body),
    ("fluid", crate::host::fluid),
    ("edits", crate::host::edits),
    ("queries", crate::host::queries),
    ("boulder", boulder),
    ("mesh-floor", mesh_floor),
    ("automatic-step", automatic_step),
    ("shared-damping", crate::clumps::shared_damping),
    ("pair", pair),
    ("clumps", crate::clumps::run),
    ("drum", crate::drum::run),
];

const PEER_STEPS: u64 = 1000;
/// Each turn spans a few rebuilds of the lists.
pub const TURN: u64 = 150;
pub const TURNS: usize = 25;

/// Runs the peers' inputs and our world in turn, and prints the median rates.
pub fn beside_peers(
    decks: &[(Peer, String)],
    cores: usize,
    world: impl Fn() -> Outcome<World>,
) -> Outcome {
    each_beside_peers(decks, cores, &[("ours", &|| rate_of(world()?))])
}

/// Finds a rate in million sphere-steps a second, and the number of spheres.
type Contender<'a> = (&'a str, &'a dyn Fn() -> Outcome<[f64; 2]>);

fn rate_of<F: Float>(mut world: World<F>) -> Outcome<[f64; 2]> {
    world.refresh()?;
    let count = world.particle_count() as f64;
    Ok([1e-6 * count / seconds_per_step(&mut world, PEER_STEPS)?, count])
}

fn each_beside_peers(decks: &[(Peer, String)], cores: usize, ours: &[Contender<'_>]) -> Outcome {
    let (mut theirs, mut own) = (vec![Vec::new(); decks.len()], vec![Vec::new(); ours.len()]);
    for _ in 0..3 {
        let mut count = 0.0;
        for ((_, run), rates) in ours.iter().zip(&mut own) {
            let rate;
            [rate, count] = run()?;
            rates.push(rate);
        }
        for ((peer, deck), rates) in decks.iter().zip(&mut theirs) {
            rates.push(1e-6 * count / peer.seconds_per_step(deck, PEER_STEPS, cores)?);
        }
    }
    let theirs: Vec<f64> = theirs.into_iter().map(median).collect();
    print!("  {cores} core(s), million sphere-steps/s:");
    decks.iter().zip(&theirs).for_each(|((peer, _), rate)| print!(" {peer:?} {rate:.2},"));
    let fastest = theirs.into_iter().fold(0.0, f64::max);
    for ((name, _), rate) in ours.iter().zip(own.into_iter().map(median)) {
        print!(" {name} {rate:.2} ({:.2}x the fastest peer)", rate / fastest);
    }
    println!();
    Ok(())
}

fn spheres(name: &str) -> Outcome {
    let (scene, path) = (scenes::load(name)?, scenes::folder()?.join("peer.data"));
    save_lammps_data(&path, &scene.data())?;
    let decks = [Peer::Lammps, Peer::Liggghts]
        .map(|peer| (peer, peer.deck(&scene, &path, "fix move all nve/sphere\n")));
    [1, 2].into_iter().try_for_each(|cores| {
        let wide = || rate_of(scene.fill(scene.builder::<f64>().threads(cores).build()?, 1)?);
        let narrow = || rate_of(scene.fill(scene.builder::<f32>().threads(cores).build()?, 1)?);
        each_beside_peers(&decks, cores, &[("f64", &wide), ("f32", &narrow)])
    })
}

/// The time of a variant of the chute over that of the plain one.
pub fn cost_of<F: Float>(variant: impl Fn(&Scene) -> grainfall::Result<World<F>>) -> Outcome<f64> {
    let scene = scenes::load("chute")?;
    time_ratio(TURNS, runner(variant(&scene)?, TURN)?, runner(scene.world::<f64>()?, TURN)?)
}

pub fn print_cost(what: &str, ratio: f64) -> Outcome {
    println!("  {what}: {:+.1}% time", 100.0 * (ratio - 1.0));
    Ok(())
}

fn threads() -> Outcome {
    let ratio = cost_of(|scene| scene.fill(scene.builder::<f64>().threads(2).build()?, 1))?;
    println!("  two threads over one: {:.2}x", 1.0 / ratio);
    Ok(())
}

fn single_precision() -> Outcome {
    println!("  f32 over f64: {:.2}x", 1.0 / cost_of(Scene::world::<f32>)?);
    let scene = scenes::load("chute")?;
    let (mut narrow, mut wide) = (scene.world::<f32>()?, scene.world::<f64>()?);
    narrow.run_steps(PEER_STEPS)?;
    wide.run_steps(PEER_STEPS)?;
    let pairs = narrow.particles().zip(wide.particles());
    let gaps = pairs
        .map(|(a, b)| (a.velocity().cast::<f64>() - b.velocity()).norm() / b.velocity().norm());
    let energy = (narrow.kinetic_energy() / wide.kinetic_energy() - 1.0).abs();
    println!(
        "  relative gaps after {PEER_STEPS} steps: kinetic energy {energy:.1e}, median velocity {:.1e}",
        median(gaps.collect())
    );
    Ok(())
}

fn own_law() -> Outcome {
    let own = |scene: &Scene| {
        scene.fill(scene.builder().normal(OwnHertz).tangential(OwnMindlin).build()?, 1)
    };
    print_cost("a law from another crate", cost_of(own)?)
}

fn materials() -> Outcome {
    print_cost("three materials", cost_of(|scene| scene.fill(scene.builder::<f64>().build()?, 3))?)
}

fn rolling() -> Outcome {
    let resisted = |scene: &Scene| {
        scene.fill(scene.builder::<f64>().rolling(ConstantTorque::new()).build()?, 1)
    };
    print_cost("rolling resistance", cost_of(resisted)?)
}

/// Each turn spans the longest wait between two reviews of the contacts.
fn automatic_step() -> Outcome {
    let scene = scenes::load("chute")?;
    let mut automatic = scene.fill(scene.automatic_builder::<f64>().build()?, 1)?;
    automatic.refresh()?;
    let mut unchecked = scene.builder::<f64>().time_step(automatic.time_step()?);
    unchecked = unchecked.allow_unstable_time_step();
    let unchecked = scene.fill(unchecked.build()?, 1)?;
    let ratio = time_ratio(9, runner(automatic, 256)?, runner(unchecked, 256)?)?;
    print_cost("the automatic step, over the same step fixed and unchecked", ratio)
}

fn mesh_floor() -> Outcome {
    const CELLS: [u32; 2] = [316, 159];
    let on_mesh = |scene: &Scene| {
        let (row, cell) =
            (CELLS[0] + 1, [0, 1].map(|axis| scene.size[axis] / f64::from(CELLS[axis])));
        let vertex =
            |k: u32| Vector3::new(f64::from(k % row) * cell[0], f64::from(k / row) * cell[1], 0.0);
        let corners = (0..row * CELLS[1]).filter(|k| k % row < CELLS[0]);
        let faces = corners.flat_map(|k| [[k, k + 1, k + row], [k + 1, k + row + 1, k + row]]);
        let mesh = TriMesh::new((0..row * (CELLS[1] + 1)).map(vertex).collect(), faces.collect())?;
        let mut world = scene.world::<f64>()?;
        let planes: Vec<_> = world.walls().map(|wall| (wall.id(), wall.material())).collect();
        world.remove_wall(planes[0].0)?;
        world.add_wall(Wall::new(MeshShape::new(mesh)?).material(planes[0].1))?;
        Ok(world)
    };
    print_cost(&format!("a floor of {} triangles", 2 * CELLS[0] * CELLS[1]), cost_of(on_mesh)?)
}

fn million() -> Outcome {
    let (small, large) = (scenes::load("chute")?, scenes::chute_tile()?.tiled(16, 16));
    take_peak_memory();
    let before = take_peak_memory();
    let ratio =
        time_ratio(7, runner(large.world::<f64>()?, 70)?, runner(small.world::<f64>()?, 600)?)?;
    let grains = [&small, &large].map(|scene| scene.grains.len() as f64);
    println!(
        "  {} grains: {:.0}% of the rate of {}",
        grains[1],
        100.0 * grains[1] / grains[0] / ratio,
        grains[0]
    );
    if let (Some(before), Some(peak)) = (before, take_peak_memory()) {
        println!("  {:.0} bytes a grain at the peak", (peak - before) / (grains[0] + grains[1]));
    }
    Ok(())
}

/// A shallow bed, with and without a sphere that has sunk into it.
fn boulder() -> Outcome {
    let mut layer = scenes::chute_tile()?;
    layer.grains.sort_by(|a, b| a.position.z.total_cmp(&b.position.z));
    layer.grains.truncate(1065);
    let mut fines = layer.tiled(10, 10);
    let boulder = ParticleRecord::new(0, [0.11, 0.11, 0.1], 0.1);
    fines
        .grains
        .retain(|fine| (fine.position - boulder.position).norm() > boulder.radius + fine.radius);
    let mut both = fines.clone();
    both.grains.push(boulder);
    let ratio =
        time_ratio(11, runner(both.world::<f64>()?, TURN)?, runner(fines.world::<f64>()?, TURN)?)?;
    print_cost(&format!("one sphere 100 times larger among {} fines", fines.grains.len()), ratio)
}

/// One sphere that rests on another, so that they always touch.
fn pair() -> Outcome {
    let mut world = World::<f64>::builder().gravity([0.0, 0.0, -9.81]).build()?;
    let material = world.add_material(scenes::material("grains").restitution(0.5))?;
    world.insert(Sphere::new(1e-3, material).locks(Locks::ALL))?;
    world.insert(Sphere::new(1e-3, material).position(Vector3::z() * 2e-3))?;
    let times =
        (0..TURNS).map(|_| seconds_per_step(&mut world, 200_000)).collect::<Outcome<_>>()?;
    println!("  two spheres in contact: {:.0} ns a step", 1e9 * median(times));
    Ok(())
}
