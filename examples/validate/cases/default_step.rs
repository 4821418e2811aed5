//! The same cases at the step that a world chooses for itself.

use grainfall::Result;

use super::{Case, Row, Step};

/// How much of a step the bodies fly before they touch. A user's impacts begin at any of these.
const PHASES: [f64; 4] = [0.0, 0.25, 0.5, 0.75];

/// The case and the quantity of each value that the default step is known to miss.
const MISSES: &[(&str, &str)] = &[
    ("Chung–Ooi 1", "glass: peak force (N)"),
    ("Chung–Ooi 1", "limestone: peak force (N)"),
    ("Chung–Ooi 3", "alumina: restitution, worst of 5"),
    ("Chung–Ooi 3", "iron: restitution, worst of 5"),
    ("Kharaz", "1.84°: e_t"),
    ("Kharaz", "3.7°: e_t"),
    ("Kharaz", "6.1°: spin (rad/s)"),
    ("Kharaz", "11°: spin (rad/s)"),
    ("Kharaz, partial slip", "6.1°: spin (rad/s)"),
];

/// Each quantity at its worst phase.
pub fn rows(case: &Case) -> Result<Vec<Row>> {
    let mut worst = (case.run)(Step::Default(PHASES[0]))?.rows;
    for &phase in PHASES[1..].iter().filter(|_| case.is_impact) {
        for (known, row) in worst.iter_mut().zip((case.run)(Step::Default(phase))?.rows) {
            if row.error().total_cmp(&known.error()).is_gt() {
                *known = row;
            }
        }
    }
    for row in &mut worst {
        row.known_miss = MISSES.contains(&(case.name, &row.quantity));
    }
    Ok(worst)
}
