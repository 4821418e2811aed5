use std::f64::consts::PI;

use grainfall::Result;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::fluid::{DragLaw, Fluid};
use grainfall::geometry::Ball;
use grainfall::measure::Grid;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::scenes::*;

const LAWS: [DragLaw; 4] =
    [DragLaw::Beetstra, DragLaw::DiFelice, DragLaw::Gidaspow, DragLaw::SingleSphere];

#[test]
fn the_drag_laws_have_their_published_values() -> Result<()> {
    let places =
        [(0.1, 1.0), (0.1, 100.0), (0.4, 1.0), (0.4, 100.0), (0.6, 1.0), (0.6, 100.0), (0.6, 1e3)];
    let values = [
        [2.4982, 8.5537, 11.8432, 30.7416, 37.8654, 89.7894, 468.456],
        [1.7743, 7.1366, 7.3015, 25.3523, 30.0463, 90.0628, 622.833],
        [1.6893, 6.6822, 9.5293, 36.2654, 31.8576, 92.0139, 638.889],
    ];
    for (law, values) in LAWS.into_iter().zip(values) {
        for ((solid, reynolds), value) in places.into_iter().zip(values) {
            assert_close(law.factor(reynolds, 1.0 - solid)?, value, 5e-5);
        }
    }
    // The standard curve of Clift, Grace and Weber (1978).
    for (reynolds, drag) in
        [(1.0, 27.16), (10.0, 4.26), (100.0, 1.087), (1e3, 0.471), (1e4, 0.417), (1e5, 0.502)]
    {
        assert_close(DragLaw::SingleSphere.factor(reynolds, 1.0)? * 24.0 / reynolds, drag, 0.06);
    }
    Ok(())
}

fn tank(viscosity: f64) -> Fluid {
    Fluid::new(1000.0, viscosity, Grid::new([-50.0; 3], [50.0; 3], [1; 3]))
        .drag(DragLaw::SingleSphere)
}

#[test]
fn a_grain_settles_as_stokes_says_however_soon_it_responds() -> Result<()> {
    let pair = ClumpTemplate::new(&[Ball::new([0.0; 3], 0.5), Ball::new([0.6, 0.0, 0.0], 0.5)])?;
    let pair = pair.scaled(2.0 * RADIUS / pair.equivalent_diameter())?;
    for (steps_to_respond, is_clump) in [(20.0, false), (0.3, false), (1e-3, false), (1e-3, true)] {
        let (mut world, sand) = with_sand(falling::<f64>().time_step(1e-5))?;
        match is_clump {
            true => drop(world.insert_clump(Clump::new(&pair, sand))?),
            false => drop(world.insert(Sphere::new(RADIUS, sand))?),
        }
        let response = 1e-5 * steps_to_respond;
        world.set_fluid(tank(2500.0 * RADIUS * RADIUS / (4.5 * response)))?;
        world.run_steps(30)?;
        let speed = 0.6 * G * response * (1.0 - (-30.0 / steps_to_respond).exp());
        assert_close(-world.momentum().z / world.total_mass(), speed, 0.015);
    }
    Ok(())
}

#[test]
fn a_fast_grain_reaches_its_terminal_velocity() -> Result<()> {
    let (mut world, sand) = with_sand(falling::<f32>())?;
    let grain = world.insert(Sphere::new(RADIUS, sand))?;
    world.set_fluid(tank(1e-3))?;
    world.run_for(0.6)?;
    let speed = -f64::from(world.particle(grain)?.velocity().z);
    let factor = DragLaw::SingleSphere.factor(1e6 * speed * 2.0 * RADIUS, 1.0)?;
    let weight = 0.6 * G * world.total_mass();
    assert_close(6.0 * PI * 1e-3 * RADIUS * speed * factor, weight, 1e-3);
    Ok(())
}

#[test]
fn a_fixed_bed_has_erguns_resistance() -> Result<()> {
    let side = 12.0 * RADIUS;
    let (mut world, sand) =
        with_sand(periodic(World::<f64>::builder(), side).periodic(Axis::Z, 0.0, side))?;
    let site = |k: u32| {
        Vector3::new(k % 6, k / 6 % 6, k / 36).map(|it| 2.0 * RADIUS * (0.3 + f64::from(it)))
    };
    world.insert_all(
        (0..216).map(|k| Sphere::new(RADIUS, sand).position(site(k)).locks(Locks::ALL)),
    )?;
    world.set_fluid(
        Fluid::new(1.2, 1.8e-5, Grid::new([0.0; 3], [side; 3], [2, 3, 2])).drag(DragLaw::Gidaspow),
    )?;
    let (void, size, superficial) = (1.0 - PI / 6.0, 2.0 * RADIUS, 0.4);
    world.set_fluid_flow(&[Vector3::z() * superficial / void; 12], &[Vector3::zeros(); 12])?;
    world.run_steps(10)?;
    let (exchange, solid) = (world.take_fluid_exchange()?, 1.0 - void);
    let viscous = 150.0 * 1.8e-5 * solid * solid * superficial / (size * size);
    let ergun = (viscous + 1.75 * 1.2 * solid * superficial * superficial / size) / void.powi(3);
    for cell in 0..12 {
        assert_close(exchange.void_fractions[cell], void, 1e-12);
        let drag = -exchange.drag_impulses[cell].z / exchange.duration;
        assert_close(drag * 12.0 / (side.powi(3) * void), ergun, 1e-12);
        assert_close(exchange.resistances[cell] * superficial / void, drag, 1e-12);
    }
    Ok(())
}

fn check_conservation(cells: [usize; 3], law: DragLaw, smoothing: f64, is_cut: bool) -> Result<()> {
    let (mut world, sand) = with_sand(World::<f64>::builder().periodic(Axis::X, 0.0, 0.05))?;
    let pair = ClumpTemplate::new(&[Ball::new([0.0; 3], 0.5), Ball::new([0.6, 0.0, 0.0], 0.4)])?;
    let packing = cloud([0.0, 0.002, 0.002], [0.05, 0.038, 0.038], sand, 40)?;
    let filled = world.fill(&if is_cut { packing.clumps(&[pair]) } else { packing })?;
    let count = cells.iter().product();
    let open: Vec<_> =
        (0..count).map(|cell| if is_cut { 1.0 / (1 + cell % 3) as f64 } else { 1.0 }).collect();
    let grid = Grid::new([0.0; 3], [0.05, 0.04, 0.04], cells).smoothing(smoothing);
    world.set_fluid(
        Fluid::new(1000.0, 0.1, grid).drag(law).open_fractions(open.clone()).interval(7),
    )?;
    let wave = |cell: usize| Vector3::new(1.0, 2.0, 3.0).map(|k| (k * cell as f64 + k).sin());
    let flow: Vec<_> = (0..count).map(|cell| wave(cell) * 0.3).collect();
    world
        .set_fluid_flow(&flow, &(0..count).map(|cell| wave(cell + 1) * 1e4).collect::<Vec<_>>())?;
    world.run_steps(20)?;
    let before = world.momentum();
    match filled.clumps().first() {
        Some(&clump) => world.remove_clump(clump)?,
        None => world.remove(filled.particles()[0])?,
    }
    let taken = before - world.momentum();
    world.run_steps(20)?;

    let (exchange, cell_volume) = (world.take_fluid_exchange()?, 8e-5 / count as f64);
    let solids = exchange
        .void_fractions
        .iter()
        .zip(open)
        .map(|(void, open)| (1.0 - void) * open * cell_volume);
    assert_close(solids.clone().sum::<f64>() * 2500.0, world.total_mass(), 1e-12);
    let scale = 1e-12 * (2.0 * world.kinetic_energy() * world.total_mass()).sqrt();
    let carried =
        solids.zip(&exchange.grain_velocities).map(|(volume, velocity)| velocity * volume * 2500.0);
    assert_near(carried.sum(), world.momentum(), scale);
    let given = exchange.drag_impulses.iter().chain(&exchange.pressure_impulses);
    assert_near(given.sum(), -world.momentum() - taken, scale);
    assert_close(exchange.duration, world.time(), 1e-12);
    Ok(())
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn volume_and_momentum_are_kept(
        cells in [1..9usize, 1..9, 1..9], law in 0..4usize, smoothing in 0.0..0.1, is_cut: bool,
    ) {
        check_conservation(cells, LAWS[law], smoothing, is_cut).unwrap();
    }
}

#[test]
fn a_still_fluid_only_takes_energy() -> Result<()> {
    for (law, viscosity) in LAWS.into_iter().zip([1e-3, 1.0, 1e3, 1e5]) {
        let (mut world, sand) = with_sand(World::<f64>::builder())?;
        world.fill(&cloud([0.0; 3], [0.04; 3], sand, 60)?.velocity([1.0, 0.0, 0.0]))?;
        world.set_fluid(
            Fluid::new(1000.0, viscosity, Grid::new([-0.1; 3], [0.1; 3], [8; 3])).drag(law),
        )?;
        let (start, mut last) = (world.kinetic_energy(), world.kinetic_energy());
        for _ in 0..100 {
            world.step()?;
            assert!(world.kinetic_energy() <= last.max(1e-12 * start), "{law:?}");
            last = world.kinetic_energy();
        }
        assert!(last < 0.95 * start);
    }
    Ok(())
}

#[test]
fn bad_fluids_are_refused() -> Result<()> {
    let (mut world, _) = with_sand(periodic(World::<f64>::builder(), 1.0))?;
    let grid = |side, cells| Grid::new([0.0; 3], [side; 3], [cells; 3]);
    let water = || Fluid::new(1000.0, 1e-3, grid(1.0, 2));
    assert_says(world.take_fluid_exchange(), "no fluid");
    for (fluid, words) in [
        (Fluid::new(0.0, 1.0, grid(1.0, 2)), "density"),
        (Fluid::new(1.0, f64::NAN, grid(1.0, 2)), "viscosity"),
        (Fluid::new(1.0, 1.0, grid(2.0, 2)), "at most the period"),
        (Fluid::new(1.0, 1.0, grid(1.0, 0)), "number of cells"),
        (Fluid::new(1.0, 1.0, grid(1.0, usize::MAX)), "limit"),
        (water().open_fractions(vec![1.0; 7]), "one for each cell"),
        (water().open_fractions(vec![2.0; 8]), "open fraction"),
        (water().interval(0), "interval"),
    ] {
        assert_says(world.set_fluid(fluid), words);
    }
    world.set_fluid(water())?;
    let (still, wild) = ([Vector3::zeros(); 8], [Vector3::repeat(f64::NAN); 8]);
    assert_says(world.set_fluid_flow(&still[1..], &still), "one for each cell");
    assert_says(world.set_fluid_flow(&still, &wild), "pressure gradient");
    let mut discs =
        World::<f64>::builder().dimensions(Dimensions::Discs { thickness: 1.0 }).build()?;
    assert_says(discs.set_fluid(water()), "discs");
    Ok(())
}
