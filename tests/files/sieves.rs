use grainfall::Result;
use grainfall::io::{TableOptions, read_sieve_curve};
use grainfall::packing::SieveCurve;

use crate::files::assert_refused;

pub const FORMS: &[&str] = &[
    "d (mm),passing (%)\n0.5,0\n1,37.5\n2,100\n",
    "Sand 3\nSieve size [mm];% Finer\n2;100\n1;37,5\n0,5;0\nPan;0\n",
    "Sieve,Opening (µm),Retained (g),Percent passing\nNo. 10,2000,0,100%\nNo. 18,1000,5,37.5 %\nNo. 35,500,3,0%\n",
    "passing size_m\n0 0\n0 0.0005\n0.375 0.001\n1 0.002\n",
    "size_mm\tpassing\n0.5\t0\n1\t37.5\n2\t100\n",
];

fn read(text: &str) -> Result<SieveCurve> {
    read_sieve_curve(text.as_bytes(), &TableOptions::new())
}

#[test]
fn every_form_gives_the_same_curve() {
    let curve = SieveCurve::new(vec![(0.0005, 0.0), (0.001, 0.375), (0.002, 1.0)]).unwrap();
    for form in FORMS {
        assert_eq!(read(form).map_err(|error| error.to_string()), Ok(curve.clone()), "{form}");
    }
    let in_mm = TableOptions::new().length_unit(0.001);
    assert_eq!(read_sieve_curve("0.5 0\n1 37.5\n2 100".as_bytes(), &in_mm).unwrap(), curve);
}

#[test]
fn faults_and_doubts_are_named_with_their_line() {
    assert_refused(read("size,passing\n1,0\n2,100"), 1, "no unit");
    assert_refused(read("d (mm),retained (g)\n1,40\n2,10"), 1, "no passing");
    assert_refused(read("d (mm),passing\n1,100\n2,0"), 3, "retained");
    assert_refused(read("d (mm),passing\n1,0\n2,120"), 3, "from 0.0 to 1.0");
    assert_refused(read("d (mm),passing\n1,0\n1,100"), 3, "twice");
    assert_refused(read("no,d (mm),passing\n#4,4.75,100\n#10,2,0\nx,1,0"), 2, "#4");
}
