//! Densification: grains are thrown in regardless of each other, and then pushed apart.
//!
//! The energy of their overlaps is minimised by inertial descent: the velocity is steered toward
//! the force while it runs downhill, and dropped when it runs uphill.

use nalgebra::{UnitQuaternion, Vector3};

use super::relaxation::{Push, Springs, Strains};
use super::{Addition, Candidate, Obstacles, Random, Space, sort_largest_first};
use crate::geometry::Ball;

const MAX_STEPS: usize = 20_000;
/// The grains are jammed if this many steps leave over `STALL` of the energy.
const WINDOW: usize = 150;
const STALL: f64 = 0.9;
/// With a mass of one for each spring on a grain, steps up to 1 are stable.
const TIME_STEP: f64 = 0.9;
/// In radii of a grain's smallest sphere, so that none jumps through a thin wall.
const LONGEST_MOVE: f64 = 0.3;
const THROWS: usize = 1000;
/// Rounds of freeing caught grains that may pass without progress.
const MAX_SETBACKS: usize = 6;

/// Arranges the grains without overlap. If they jam, the error holds the share of their volume at
/// which they did come clear.
pub(super) fn arrange(
    space: &Space<'_>,
    obstacles: &Obstacles<'_>,
    grains: &mut [Candidate],
    random: &mut Random,
) -> Result<(), f64> {
    if !scatter(space, obstacles, grains, random) {
        // The free space is too scarce to find by chance.
        sort_largest_first(grains);
        let placed = Addition::new(space, obstacles).place_all(grains, random);
        let room =
            |grains: &[Candidate]| grains.iter().map(|each| space.supply.room(each)).sum::<f64>();
        return if placed == grains.len() {
            Ok(())
        } else {
            Err(room(&grains[..placed]) / room(grains))
        };
    }
    let mut scale = 1.0f64;
    for _ in 0..16 {
        let stall = if scale == 1.0 { STALL } else { 0.6 };
        let strains = relax_and_free(space, obstacles, grains, stall, random);
        if strains.are_clear() {
            return if scale == 1.0 { Ok(()) } else { Err(scale.powi(space.supply.axes())) };
        }
        let shrink = 1.0 - (strains.squares / strains.count).sqrt().clamp(0.005, 0.3);
        grains.iter_mut().for_each(|grain| grain.diameter *= shrink);
        scale *= shrink;
    }
    Err(0.0)
}

/// Relaxes the grains, and throws again those caught in pockets that are too small for them.
fn relax_and_free(
    space: &Space<'_>,
    obstacles: &Obstacles<'_>,
    grains: &mut [Candidate],
    stall: f64,
    random: &mut Random,
) -> Strains {
    let (mut least, mut setbacks) = (f64::INFINITY, 0);
    loop {
        let (strains, pushes) = relax(space, obstacles, grains, stall);
        if strains.squares < 0.8 * least {
            (least, setbacks) = (strains.squares, 0);
        } else {
            setbacks += 1;
        }
        let is_caught = |push: &Push| push.worst > 0.3 * strains.worst;
        let pressed = pushes.iter().filter(|push| push.worst > 0.1 * strains.worst).count();
        // When most grains are pressed, the whole is jammed and there is no better place.
        if strains.are_clear() || 2 * pressed > grains.len() || setbacks == MAX_SETBACKS {
            return strains;
        }
        let mut others = space.empty_grid();
        for (grain, _) in grains.iter().zip(&pushes).filter(|(_, push)| !is_caught(push)) {
            space.balls(grain).for_each(|ball| others.insert(ball));
        }
        for (grain, _) in grains.iter_mut().zip(&pushes).filter(|(_, push)| is_caught(push)) {
            // It accepts ever more overlap with the grains that can make way.
            let mut trial = *grain;
            let mut lands = |throw: usize| {
                space.throw(&mut trial, random);
                let core = 1.0 - throw as f64 / THROWS as f64;
                let meets =
                    |ball: Ball| others.overlaps(Ball::new(ball.center(), core * ball.radius()));
                !space.balls(&trial).any(|ball| meets(ball) || obstacles.blocks(ball))
                    && space.holds(&trial)
            };
            if (0..THROWS).any(&mut lands) {
                *grain = trial;
            }
            space.balls(grain).for_each(|ball| others.insert(ball));
        }
    }
}

/// Puts each centre in free space, and neighbours close together in memory.
fn scatter(
    space: &Space<'_>,
    obstacles: &Obstacles<'_>,
    grains: &mut [Candidate],
    random: &mut Random,
) -> bool {
    let mut land = |grain: &mut Candidate| {
        (0..THROWS).any(|_| {
            space.throw(grain, random);
            // A clump astride a thin wall could never come off it.
            space.holds(grain)
                && space.balls(grain).all(|ball| !obstacles.wall_blocks(ball))
                && !obstacles.blocks(Ball::new(grain.position, 0.25 * grain.diameter))
        })
    };
    if !grains.iter_mut().all(&mut land) {
        return false;
    }
    grains.sort_by_cached_key(|grain| {
        let octave = grain.diameter.log2().floor();
        let cell = grain.position.map(|x| (x / (4.0 * octave.exp2())).floor() as i64);
        (-octave as i64, cell.z, cell.y, cell.x)
    });
    true
}

/// A turn is measured by how far it moves the grain's tip, so that it compares with a shift.
#[derive(Clone, Copy, Default)]
struct Motion {
    velocity: Vector3<f64>,
    tip_velocity: Vector3<f64>,
    mass: f64,
    longest_move: f64,
}

/// Moves the grains until they are clear of everything, or jammed.
fn relax(
    space: &Space<'_>,
    obstacles: &Obstacles<'_>,
    grains: &mut [Candidate],
    stall: f64,
) -> (Strains, Vec<Push>) {
    let supply = &space.supply;
    let at_rest = |grain: &Candidate| {
        let smallest = space.balls(grain).map(|ball| ball.radius()).fold(f64::INFINITY, f64::min);
        Motion { longest_move: LONGEST_MOVE * smallest, ..Motion::default() }
    };
    let mut motions: Vec<_> = grains.iter().map(at_rest).collect();
    let mut pushes = vec![Push::default(); grains.len()];
    let mut springs = Springs::new(space, obstacles, grains);
    let (mut steering, mut earlier) = (0.2f64, f64::INFINITY);
    let mut strains = springs.evaluate(grains, &mut pushes);
    for step in 0..MAX_STEPS {
        if strains.are_clear() {
            break;
        }
        if step % WINDOW == 0 {
            if strains.squares > stall * earlier {
                break;
            }
            earlier = strains.squares;
        }
        let (mut power, mut speeds, mut forces) = (0.0, 0.0, 0.0);
        for ((grain, motion), push) in grains.iter().zip(&mut motions).zip(&mut pushes) {
            push.torque /= supply.reach(grain);
            if supply.axes() == 2 {
                (push.force.z, push.torque.x, push.torque.y) = (0.0, 0.0, 0.0);
            }
            motion.mass = (0.98 * motion.mass).max(push.springs + 1.0);
            let (velocity, tip) = (&motion.velocity, &motion.tip_velocity);
            power += push.force.dot(velocity) + push.torque.dot(tip);
            speeds += motion.mass * (velocity.dot(velocity) + tip.dot(tip));
            forces += (push.force.dot(&push.force) + push.torque.dot(&push.torque)) / motion.mass;
        }
        let (kept, kick) = if power > 0.0 {
            steering = (0.98 * steering).max(0.02);
            (1.0 - steering, TIME_STEP + steering * (speeds / forces).sqrt())
        } else {
            steering = 0.2;
            (0.0, TIME_STEP)
        };
        for ((grain, motion), push) in grains.iter_mut().zip(&mut motions).zip(&pushes) {
            let limit = motion.longest_move / TIME_STEP;
            let accelerate = |velocity: Vector3<f64>, force: Vector3<f64>| {
                (velocity * kept + force * (kick / motion.mass)).cap_magnitude(limit)
            };
            motion.velocity = accelerate(motion.velocity, push.force);
            grain.position += motion.velocity * TIME_STEP;
            if supply.are_clumps {
                motion.tip_velocity = accelerate(motion.tip_velocity, push.torque);
                let turn = motion.tip_velocity * (TIME_STEP / supply.reach(grain));
                grain.orientation = UnitQuaternion::from_scaled_axis(turn) * grain.orientation;
            }
        }
        strains = springs.evaluate(grains, &mut pushes);
    }
    (strains, pushes)
}
