//! `MindlinDeresiewicz` against the closed forms, and against a fine row of springs and sliders.

use std::f64::consts::{PI, TAU};

use grainfall::law::normal::{Eepa, Hertz};
use grainfall::law::tangential::MindlinDeresiewicz;
use grainfall::material::MaterialPair;
use grainfall::prelude::*;
use grainfall::testing::{ContactPath, Leg, PathSample, Rig, assert_close};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::*;

in_both_precisions!(
    loading_and_the_loss_in_a_cycle_follow_the_closed_forms,
    it_follows_a_fine_row_of_springs_along_any_path,
    no_repeated_loop_gives_out_work,
    kharazs_impacts_have_the_exact_values,
);

const LIMIT: f64 = 0.5 * LOAD;
/// The displacement at which the whole contact slides.
const SLIDING: f64 = 3.0 * LIMIT / (16.0 * SHEAR * AREA_RADIUS);

fn law() -> (Hertz, MindlinDeresiewicz, (), (), ()) {
    (Hertz::elastic(), MindlinDeresiewicz::new(), (), (), ())
}

/// The work that friction takes after the first of these samples.
fn work<F: Float>(trace: &[PathSample<F>]) -> f64 {
    let of_step = |pair: &[PathSample<F>]| {
        let (force, contact) =
            (pair[0].response.tangential + pair[1].response.tangential, pair[1].contact);
        -0.5 * (force.dot(&contact.slip_velocity()) * contact.elapsed()).as_f64()
    };
    trace.windows(2).map(of_step).sum()
}

fn loading_and_the_loss_in_a_cycle_follow_the_closed_forms<F: Float>() {
    for share in [0.03_f64, 0.1, 0.3, 0.6, 0.9, 0.999] {
        let rest = 1.0 - share;
        let swing = SLIDING * (1.0 - rest.powf(2.0 / 3.0));
        let slide = |times: f64| Leg::new().slide(0.6 * times * swing, 0.8 * times * swing);
        let legs = [1.0, -2.0, 2.0, -2.0, 2.0].map(slide);
        let trace = pressed::<F>(&law(), &glass(), &legs);
        assert_close(trace[199].response.tangential.norm(), share * LIMIT, 1e-4);
        let shape = 1.0 - rest.powf(5.0 / 3.0) - 5.0 / 6.0 * share * (1.0 + rest.powf(2.0 / 3.0));
        let loss = 0.9 * LIMIT * LIMIT / (SHEAR * AREA_RADIUS) * shape;
        assert_close(work(&trace[199..400]), loss, 5e-3);
        assert_close(work(&trace[399..]), loss, 5e-3);
    }
}

/// A path through these overlaps and displacements, in units of `DEPTH` and `SLIDING`.
fn through<F: Float>(points: &[[f64; 3]], steps: usize) -> Vec<PathSample<F>> {
    let starts = [[0.0; 3]].iter().chain(points);
    let legs = starts.zip(points).map(|(from, to)| {
        let [press, x, y] = [0, 1, 2].map(|k| to[k] - from[k]);
        Leg::new().press(press * DEPTH).slide(x * SLIDING, y * SLIDING)
    });
    let path = legs.fold(ContactPath::new(RADIUS, MASS).steps_per_leg(steps), ContactPath::then);
    path.drive(&law(), &MaterialPair::new(&glass(), &glass())).unwrap()
}

fn random_point(random: &mut Pcg64, size: f64, across: f64) -> [f64; 3] {
    let mut draw = || size * random.random_range(-1.0..1.0);
    [1.0 + 0.8 * draw(), draw(), across * draw()]
}

fn it_follows_a_fine_row_of_springs_along_any_path<F: Float>() {
    // The memory holds four turns along a line. A path with more, or one that bends, is smoothed.
    let [short, long] = [departure::<F>(4, 0.0), departure::<F>(8, 1.0)];
    assert!(short < 1e-4 && long < 0.05, "{short} and {long} of the limit");
}

/// The largest departure from that row, as a share of the limit, on random paths of so many legs.
fn departure<F: Float>(legs: usize, across: f64) -> f64 {
    const SPRINGS: usize = 600;
    let (mut random, mut worst) = (Pcg64::seed_from_u64(1), 0.0_f64);
    for _ in 0..8 {
        let points: Vec<_> = (0..legs).map(|_| random_point(&mut random, 0.7, across)).collect();
        let (mut row, width) = ([Vector3::zeros(); SPRINGS], 1.3 * AREA_RADIUS / SPRINGS as f64);
        for PathSample { contact, response, .. } in through::<F>(&points, 30) {
            let shift = (contact.slip_velocity() * contact.elapsed()).map(F::as_f64);
            for (k, stretch) in row.iter_mut().enumerate() {
                let depth =
                    contact.overlap().as_f64() - ((k as f64 + 0.5) * width).powi(2) / RADIUS;
                // A spring that arrives during the step takes only the rest of the shift.
                let pressed = (contact.overlap_rate() * contact.elapsed()).as_f64();
                let share = if pressed > depth { depth / pressed } else { 1.0 };
                *stretch =
                    (*stretch + shift * share).cap_magnitude(SLIDING * depth.max(0.0) / DEPTH);
            }
            let force = row.iter().sum::<Vector3<f64>>() * (-8.0 * SHEAR * width);
            worst = worst.max((response.tangential.map(F::as_f64) - force).norm() / LIMIT);
        }
    }
    worst
}

/// Long loops overflow the memory, and what is smoothed over must not make energy.
fn no_repeated_loop_gives_out_work<F: Float>() {
    let (mut random, mut least) = (Pcg64::seed_from_u64(2), 1.0_f64);
    for case in 0..120 {
        let (size, corners) = ([0.01, 0.1, 0.6][case % 3], 2 + case % 7);
        let (bias, across) = (random.random_range(0.0..0.6), (case % 2) as f64);
        let corner = |_| {
            let [depth, x, y] = random_point(&mut random, size, across);
            [depth, x + bias, y]
        };
        let corners: Vec<_> = (0..corners).map(corner).collect();
        let start = (0..4).map(|_| random_point(&mut random, 0.5, across));
        let points: Vec<_> = start.chain(corners.repeat(12)).collect();
        let trace = through::<F>(&points, 24);
        let rounds = &trace[trace.len() - 1 - 24 * 6 * corners.len()..];
        let stored = rounds[rounds.len() - 1].energy.tangential - rounds[0].energy.tangential;
        let taken = work(rounds) - stored.as_f64();
        least = least.min(taken / (LIMIT * SLIDING * rounds.len() as f64));
    }
    assert!(least > -F::EPSILON.as_f64(), "{least} in each step");
}

/// The angle from the normal, whether the value is the spin or `e_t`, and that value.
const KHARAZ: [(f64, bool, f64); 4] =
    [(6.1, true, 114.0), (11.0, true, 279.0), (1.84, false, 0.781), (3.7, false, 0.759)];

fn alumina() -> Material {
    let elastic = Material::new("alumina").density(4000.0).young_modulus(380e9).poisson_ratio(0.23);
    elastic.friction(0.092).restitution(0.98)
}

fn kharazs_impacts_have_the_exact_values<F: Float>() {
    let rig = Rig::new(alumina()).radius(2.5e-3).against_wall(Material::rigid("anvil"));
    let law = (Hertz::new(), MindlinDeresiewicz::new(), (), (), ());
    for (angle, is_spin, expected) in KHARAZ {
        let (sin, cos) = angle.to_radians().sin_cos();
        let after = rig.oblique::<F>(&law, 3.9 * cos, 3.9 * sin, 0.0).unwrap().rebound;
        assert_close(
            if is_spin { after.spin } else { after.velocity / (3.9 * sin) },
            expected,
            0.05,
        );
    }
}

#[test]
fn kharazs_impacts_have_the_exact_values_at_the_default_step() {
    let hertzian = eepa_world(Eepa::new(0.0, 0.0));
    for (angle, is_spin, expected) in KHARAZ {
        let (sin, cos) = angle.to_radians().sin_cos();
        let velocity = [3.9 * sin, 0.0, -3.9 * cos];
        for [after, spin] in rebounds(&hertzian, &alumina(), [2.5e-3, 0.0], velocity) {
            assert_close(if is_spin { spin.y } else { after.x / velocity[0] }, expected, 0.05);
        }
    }
}

/// A grain that cannot turn, on a gentle slope that shakes along its normal by a fifth of the weight.
#[test]
fn it_does_not_ratchet() {
    let (radius, frequency, cycles) = (5e-3, 50.0, 200.0);
    let mut world = eepa_world(Eepa::new(0.0, 0.0));
    world.set_gravity([0.2 * GRAVITY, 0.0, -GRAVITY]).unwrap();
    let soft = glass().young_modulus(1e7).poisson_ratio(0.3).restitution(0.5);
    let soft = world.add_material(soft).unwrap();
    let amplitude = 0.2 * GRAVITY / (TAU * frequency).powi(2);
    let shake = Motion::vibration([0.0, 0.0, amplitude], frequency, 0.5 * PI);
    world.add_wall(Wall::new(Plane::floor()).motion(shake)).unwrap();
    let grain = Sphere::new(radius, soft).position([0.0, 0.0, 0.999 * radius]);
    let grain = world.insert(grain.locks(Locks::ROTATION)).unwrap();
    let [start, end] = [(); 2].map(|()| {
        world.run_for(cycles / frequency).unwrap();
        world.particle(grain).unwrap().position().x
    });
    // `Mindlin` moves by a tenth of its elastic displacement in every cycle.
    assert!((end - start).abs() < 1e-4 * start, "from {start} to {end}");
}
