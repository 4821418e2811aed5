//! The eight benchmark tests of Chung and Ooi (2011).

use grainfall::Result;

use super::Tolerance::{Absolute, Relative};
use super::collision::{ALUMINA, Collision, Rebound, Solid, Target};
use super::{Figure, Report, Standard, Step, worst};

const ALUMINIUM: Solid = Solid("aluminium", 70.0, 0.33, 2700.0);
const NYLON: Solid = Solid("nylon", 2.5, 0.4, 1000.0);
const SLIDING: Standard = Standard("rigid-body sliding", Relative(0.02));

/// Peak overlap in µm, peak force in N and duration in µs, for each collision.
fn elastic(
    step: Step,
    speed: f64,
    cases: [(Collision, [f64; 3]); 2],
    mut figure: Figure,
) -> Result<Report> {
    let (mut rows, hertz, mut marks) = (Vec::new(), Standard("Hertz", Relative(2e-3)), Vec::new());
    for (collision, [overlap, force, duration]) in cases {
        let (name, rebound) = (collision.solid.0, collision.run(step, speed, 0.0, 0.0)?);
        let peak =
            |column: usize| rebound.history.iter().map(|row| row[column]).fold(0.0, f64::max);
        rows.extend([
            hertz.row(format!("{name}: peak overlap (µm)"), 1e6 * peak(1), overlap),
            hertz.row(format!("{name}: peak force (N)"), peak(2), force),
            hertz.row(format!("{name}: duration (µs)"), 1e6 * rebound.duration, duration),
        ]);
        let thinned = rebound.history.iter().step_by(10);
        figure.line(name, thinned.map(|&[time, _, force]| [1e6 * time, force]));
        marks.extend([[0.5 * duration, force], [duration, 0.0]]);
    }
    figure.marks("Hertz's peak and end", marks);
    Ok(Report { rows, figures: vec![figure] })
}

pub fn elastic_pair(step: Step) -> Result<Report> {
    let target = Target::Twin;
    let of = |solid| Collision { solid, radius: 0.01, friction: 0.35, restitution: 1.0, target };
    let cases = [
        (of(Solid("glass", 48.0, 0.2, 2800.0)), [274.11, 10697.0, 40.34]),
        (of(Solid("limestone", 20.0, 0.25, 2500.0)), [368.30, 7108.0, 54.20]),
    ];
    let texts = ["Chung–Ooi 1: two elastic spheres", "time (µs)", "force (N)"];
    elastic(step, 10.0, cases, Figure::new("chung-ooi-1", texts))
}

pub fn elastic_on_plane(step: Step) -> Result<Report> {
    let target = Target::RigidPlane;
    let of = |solid| Collision { solid, radius: 0.1, friction: 0.0, restitution: 1.0, target };
    let cases = [
        (of(Solid("aluminium", 70.0, 0.3, 2699.0)), [49.72, 11370.0, 731.7]),
        (of(Solid("magnesium", 40.0, 0.35, 1800.0)), [52.12, 7233.0, 767.1]),
    ];
    let texts = ["Chung–Ooi 2: an elastic sphere on a plane", "time (µs)", "force (N)"];
    elastic(step, 0.2, cases, Figure::new("chung-ooi-2", texts))
}

pub fn restitution(step: Step) -> Result<Report> {
    let (mut report, target) = (Report::default(), Target::RigidPlane);
    for solid in [ALUMINA, Solid("iron", 100.0, 0.25, 7000.0)] {
        let mut sweep = Vec::new();
        for restitution in [0.2, 0.4, 0.6, 0.8, 1.0] {
            let collision = Collision { solid, radius: 0.0025, friction: 0.0, restitution, target };
            let measured = collision.run(step, 3.9, 0.0, 0.0)?.velocity.z / 3.9;
            let quantity = format!("{}: restitution", solid.0);
            sweep.push(Standard("the input", Relative(2e-3)).row(quantity, measured, restitution));
        }
        report.rows.push(worst(sweep));
    }
    Ok(report)
}

/// The tangential restitution and the spin of a sphere that strikes at 3.9 m/s, at an angle in
/// degrees from the normal.
pub fn strike_at(step: Step, solid: Solid, degrees: f64) -> Result<[f64; 2]> {
    strike_with(solid, degrees, |collision, down, along| collision.run(step, down, along, 0.0))
}

/// As [`strike_at`], with `run` given the collision and its normal and tangential speeds.
pub fn strike_with(
    solid: Solid,
    degrees: f64,
    run: impl Fn(Collision, f64, f64) -> Result<Rebound>,
) -> Result<[f64; 2]> {
    let target = Target::RigidPlane;
    let collision = Collision { solid, radius: 0.0025, friction: 0.092, restitution: 0.98, target };
    let (sin, cos) = degrees.to_radians().sin_cos();
    let rebound = run(collision, 3.9 * cos, 3.9 * sin)?;
    Ok([rebound.velocity.x / (3.9 * sin), rebound.spin])
}

/// As [`strike_at`], for a rigid sphere that slides throughout, as it does above 32.5°.
pub fn sliding_at(degrees: f64) -> [f64; 2] {
    let (angle, impulse) = (degrees.to_radians(), 0.092 * 1.98);
    [1.0 - impulse / angle.tan(), 2.5 * impulse * 3.9 * angle.cos() / 0.0025]
}

pub fn angles(step: Step) -> Result<Report> {
    let mut report = Report::default();
    for solid in [ALUMINA, ALUMINIUM] {
        let (mut speeds, mut spins) = (Vec::new(), Vec::new());
        for degrees in [35.0, 45.0, 55.0, 65.0, 75.0, 85.0] {
            let (measured, expected) = (strike_at(step, solid, degrees)?, sliding_at(degrees));
            let label = |quantity| format!("{}: {quantity}", solid.0);
            speeds.push(SLIDING.row(label("e_t"), measured[0], expected[0]));
            spins.push(SLIDING.row(label("spin (rad/s)"), measured[1], expected[1]));
        }
        report.rows.extend([worst(speeds), worst(spins)]);
    }
    Ok(report)
}

pub fn tangential_speeds(step: Step) -> Result<Report> {
    let (radius, unit, target) = (1e-5, 0.3 * 5.0, Target::RigidPlane);
    let texts = ["Chung–Ooi 5: slip of the contact point", "before, V_t / μ V_n", "after"];
    let (mut rows, mut figure) = (Vec::new(), Figure::new("chung-ooi-5", texts));
    for solid in [Solid("steel", 208.0, 0.3, 7850.0), Solid("polyethylene", 1.0, 0.4, 1400.0)] {
        let collision = Collision { solid, radius, friction: 0.3, restitution: 1.0, target };
        let (mut losses, mut spins, mut curve) = (Vec::new(), Vec::new(), Vec::new());
        for velocity in [0.1].into_iter().chain((1..=21).map(f64::from)) {
            let rebound = collision.run(step, 5.0, velocity, 0.0)?;
            let rim = rebound.spin * radius / unit;
            let (before, after) = (velocity / unit, rebound.velocity.x / unit - rim);
            curve.push([before, after]);
            if before > 7.0 {
                let label = |quantity| format!("{}: {quantity}", solid.0);
                losses.push(SLIDING.row(label("fall of slip / μ V_n"), before - after, 7.0));
                spins.push(SLIDING.row(label("R ω / μ V_n"), rim, 5.0));
            }
        }
        rows.extend([worst(losses), worst(spins)]);
        figure.marks(solid.0, curve);
    }
    figure.line("rigid body", [[0.0, 0.0], [7.0, 0.0], [14.0, 7.0]]);
    Ok(Report { rows, figures: vec![figure] })
}

fn spinning(solid: Solid, target: Target) -> Collision {
    Collision { solid, radius: 0.1, friction: 0.4, restitution: 0.5, target }
}

/// A rigid sphere slides throughout above 4.2 rad/s.
fn spins(step: Step, target: Target, mut figure: Figure) -> Result<Report> {
    let mut rows = Vec::new();
    for solid in [ALUMINIUM, NYLON] {
        let (mut speeds, mut losses, mut curve) = (Vec::new(), Vec::new(), Vec::new());
        for spin in [0.175, 0.4, 0.8, 1.4, 2.0, 2.8, 3.5, 4.5, 6.0, 9.0, 12.0, 16.0, 21.0] {
            let rebound = spinning(solid, target).run(step, 0.2, 0.0, spin)?;
            curve.push([spin, rebound.velocity.x]);
            if spin > 4.2 {
                let label = |quantity| format!("{}: {quantity}", solid.0);
                speeds.push(SLIDING.row(label("V_t (m/s)"), rebound.velocity.x, 0.12));
                losses.push(SLIDING.row(label("fall of spin (rad/s)"), spin - rebound.spin, 3.0));
            }
        }
        rows.extend([worst(speeds), worst(losses)]);
        figure.marks(solid.0, curve);
    }
    figure.line("rigid body", [[0.0, 0.0], [4.2, 0.12], [21.0, 0.12]]);
    Ok(Report { rows, figures: vec![figure] })
}

pub fn spins_on_plane(step: Step) -> Result<Report> {
    let texts = ["Chung–Ooi 6: spin on a plane", "spin before (rad/s)", "V_t after (m/s)"];
    spins(step, Target::RigidPlane, Figure::new("chung-ooi-6", texts))
}

pub fn opposite_spins(step: Step) -> Result<Report> {
    let (mut report, no_slip) = (Report::default(), Standard("no slip", Absolute(1e-12)));
    for solid in [ALUMINIUM, Solid("copper", 120.0, 0.35, 8900.0)] {
        let (mut speeds, mut spins) = (Vec::new(), Vec::new());
        for spin in [0.175, 2.0, 21.0] {
            let rebound = spinning(solid, Target::Twin).run(step, 0.2, 0.0, spin)?;
            speeds.push(no_slip.row(format!("{}: V_t (m/s)", solid.0), rebound.velocity.x, 0.0));
            spins.push(no_slip.row(format!("{}: spin (rad/s)", solid.0), rebound.spin, spin));
        }
        report.rows.extend([worst(speeds), worst(spins)]);
    }
    Ok(report)
}

pub fn spins_on_large_sphere(step: Step) -> Result<Report> {
    let texts = ["Chung–Ooi 8: spin on a large sphere", "spin before (rad/s)", "V_t after (m/s)"];
    spins(step, Target::LargeSphere, Figure::new("chung-ooi-8", texts))
}
