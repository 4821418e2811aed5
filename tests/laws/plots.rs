//! The rig for unloading and reloading, and pictures of traces.

use grainfall::law::normal::{Hertz, Luding};
use grainfall::law::tangential::Mindlin;
use grainfall::testing::{Quantity, TracePlot, assert_close};

use crate::common::*;

#[test]
fn a_load_cycle_gives_each_legs_force_and_work() {
    // Pressed beyond `δ*`, which is a quarter of the depth, it unloads with the slope 5e5 N/m.
    let law = alone(Luding::new(1e5, 5.0, 1e-3).adhesion_ratio(1.0));
    let cycle = rig().load_cycle::<f64>(&law, &[DEPTH, 0.5 * DEPTH, DEPTH, 0.0]).unwrap();
    for (force, expected) in cycle.forces.iter().zip([4.0, 1.5, 4.0]) {
        assert_close(*force, expected, EXACT);
    }
    assert_close(cycle.work[1], -2.75 * 0.5 * DEPTH, EXACT);
    assert_close(cycle.work[2], 2.75 * 0.5 * DEPTH, EXACT);
    assert_close(cycle.strongest_pull, 1.0 / 6.0, 0.01);
    for bad in [&[][..], &[f64::NAN], &[2.0 * RADIUS]] {
        assert!(rig().load_cycle::<f64>(&law, bad).unwrap_err().to_string().contains("overlap"));
    }
}

#[test]
fn a_plot_draws_each_trace_to_scale() {
    let law = (Hertz::elastic(), Mindlin::new(), (), (), ());
    let cycle = rig().load_cycle::<f64>(&law, &[DEPTH]).unwrap();
    let impact = rig().oblique::<f32>(&law, 0.1, 0.1, 0.0).unwrap();
    let plot = TracePlot::new(Quantity::Overlap, Quantity::NormalForce);
    assert!(plot.to_svg().is_err());
    let plot = plot.line("slow <& steady>", &cycle.trace).line("impact", &impact.trace);
    let svg = plot.to_svg().unwrap();
    for part in ["overlap (µm)", "normal force (mN)", "slow &lt;&amp; steady&gt;", ">80<"] {
        assert!(svg.contains(part), "{svg}");
    }
    // The first line ends at the right of an area 480 by 300, whose top is 80 mN.
    let line = svg.lines().find(|line| line.contains("#0072b2")).unwrap();
    let (x, y) = line.split_whitespace().rev().nth(1).unwrap().split_once(',').unwrap();
    assert_close(x.parse::<f64>().unwrap(), 480.0, 0.005);
    assert_close(300.0 - y.parse::<f64>().unwrap(), 300.0 * LOAD / 0.08, 0.005);
    assert!(plot.save_svg("no/such/folder/plot.svg").unwrap_err().to_string().contains("plot.svg"));
}
