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
    "Sieve,Opening (mm),% Passing,Remarks\n#10,2,100,\n#18,1,37.5,\n#35,0.5,0,\n",
    "Sieve,% Passing\n#10,100\nNo. 18,37.5\n35 mesh,0\n",
    "#10,100\n#18,37.5\n#35,0\n",
    "Sieve No.,Percent finer\n10,100\n18,37.5\n35,0\nPan,-\n",
    "Sieve   Passing (%)\nNo. 10 (2.00 mm)   100\nNo. 18   37.5\nNo. 35   0\n",
    "Sieve size (in),Sieve size (mm),% Passing\n0.0787,2,100\n0.0394,1,37.5\n0.0197,0.5,0\n",
    "Sieve (mm),Passing (g),Passing (%)\n2,80,100\n1,30,37.5\n0.5,0,0\n",
    "Sieve (mm),Passing (g)\n2,80\n1,30\n0.5,0\nTotal,80\n",
    "Sieve size,% Passing\n2 mm,100\n1mm,37.5\n500 µm,0\n",
    "size passing\n2 mm 100 %\n1 mm 37.5 %\n500 µm 0 %\n",
    "Size,Unit,Passing\n2,mm,100\n1,mm,37.5\n500,µm,0\n",
    "Sizes in µm\nSize,Passing\n\"2,000\",100\n\"1,000\",37.5\n500,0\n",
    "Sieve (mm),Passing (%)\n2,100\n1,37.5\n#0.7,20\n0.5,0\n<0.5,0\n",
    "Size (um),Passing\n500,-1e-17\n1000,0.375\n2000,1.0000000000000002\n",
    "Size (um),Passing (%)\n500,0\n1000,37.5\n2000,100.00000000000001\n",
    "Sieve size (mm),Mass retained (g)\n2,0\n1,50\n0.5,30\nPan,0\nTotal,80\n",
    "Sieve size (mm),Weight (g)\n2,0\n1,50\n0.5,30\n0,0\n,80\n",
    "Sieve (mm),Mass of sieve (g),Sieve + soil (g),Soil retained (g)\n2,400,400,0\n1,390,440,50\n0.5,380,410,30\nPan,300,300,0\n",
    "Sieve (mm),% Retained\n2,0\n1,62.5\n0.5,37.5\n",
    "Sieve (mm),Cumulative % retained\n2,0\n1,62.5\n0.5,100\nPan,100\n",
    "Sieve (mm),Cum. mass retained (g)\n2,0\n1,50\n0.5,80\nPan,80\n",
    "Sieve,Cumulative\nsize,retained\n(mm),(%)\n2,0\n1,62.5\n0.5,100\n",
    "Maschenweite [mm];Rückstand [g];Durchgang [%]\n2;0;100\n1;50;37,5\n0,5;30;0\nSumme;80;\n",
    "Size (µm),% Volume Under\n500,0\n1000,37.5\n2000,100\n\nD50 (µm),1149\nOperator,Ann\n",
    "Size(um),%Chan,%Pass\n2000,62.5,100\n1000,37.5,37.5\n500,0,0\nD10,600\n",
    "Size class (mm),Mass (g)\n1-2,50\n0.5 – 1,30\n",
    "Fraction,Mass %\n>2 mm,0\n1-2 mm,62.5\n500 µm-1 mm,37.5\n<0.5 mm,0\n",
    "From (mm),To (mm),Mid size (mm),Cumulative (%)\n0,0.5,0.25,0\n0.5,1,0.75,37.5\n1,2,1.5,100\n",
    "Channel Diameter (Lower)\tDiff.\num\tVolume\n\t%\n500\t37.5\n1000\t62.5\n2000\n",
    "Lower (µm),Upper (µm),Diff. volume (%),Cum. < volume (%)\n500,1000,37.5,0\n1000,2000,62.5,37.5\n2000,4000,0,100\n",
    "a.rdf\tb.afg\txc_min\t01.02.2020\t10:30\n\nSize class\t[mm]\tp3 [%]\tQ3 [%]\tq3 [%/mm]\tQ0 [%]\n\
     0,000\t0,500\t0,0\t0,0\t0\t0\n0,500\t1,000\t37,5\t37,5\t75\t80\n1,000\t2,000\t62,5\t100,0\t62,5\t100\n\
     2,000\t1000000,000\t0,0\t100,0\t0\t100\nShape\tclass\tQ3(SPHT) [%]\tQ3(b/l) [%]\n0,0\t0,5\t3\t20\n",
    "Q3 [%]\tx [mm]\n10\t0.6\n90\t1.8\n\nSize class\t[mm]\tp3 [%]\tQ3 [%]\n0.5\t1\t37.5\t37.5\n1\t2\t62.5\t100\n\
     Shape\tclass\tp3 [%]\tQ3 [%]\n0\t0.5\t3\t3\n",
    "x [µm];Q3(x) [%];dQ3(x) [%];Diff q3 (%)\n500;0;0;0\n1000;37,5;37,5;37,5\n2000;100;62,5;62,5\n",
    "Sample mass: 0.08 kg\nSieve (mm),Retained (g)\n2,0\n1,50\n0.5,30\n",
    "Size class,,p3,Q3\nmm,mm,%,%\n0.5,1,37.5,37.5\n1,2,62.5,100\n",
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
    assert_refused(read("d (mm),retained (g)\n1,40\n2,10"), 1, "for the pan");
    assert_refused(read("d (mm),passing\n1,100\n2,0"), 3, "retained");
    assert_refused(read("d (mm),passing\n1,0\n2,120"), 3, "from 0.0 to 1.0");
    assert_refused(read("d (mm),passing\n1,0\n1,100"), 3, "twice");
    for (table, line, words) in [
        ("d (mm),passing\n#4,100\n2,0", 2, "a sieve or a comment"),
        ("no,d (mm),passing\n# 4,4.75,100\n10,2,0\n18,1,0", 2, "a sieve or a comment"),
        ("no,d (mm),passing\n3/8,9.5,100\n#4,4.75,\n#10,2,0", 3, "missing"),
        ("Sieve,passing\n#4,100\n#11,50\n#20,0", 3, "#11"),
        ("Sieve No.,passing\n1,100\n2,0", 2, "ASTM"),
        ("d (mm),passing\n2,100\nSand\n1,0", 3, "Sand"),
        ("d (mm),passing\n2,100\n1,50\n\nHydrometer,Finer\n0.03,10", 5, "Hydrometer"),
        ("d (mm),passing (%)\n2,1\n1,0.4", 1, "fractions"),
        ("d (mm),passing (g)\n2,500\n1,40", 1, "total"),
        ("d (mm),passing (%),passing (%)\n2,100,100\n1,40,45", 1, "twice"),
        ("d (mm),% retained\n2,0\n1,60\n0.5,90\nPan,100", 1, "cumulative"),
        ("d (mm),retained (g)\n2,0\n1,60\nPan,10\nTotal,100", 5, "70.0%"),
        ("d (mm),retained (g)\n2,0\n1,-60\nPan,100", 3, "negative"),
        ("Size (µm),% Volume In\n10,40\n20,60", 1, "either bound"),
        ("Size (µm),Q0 [%]\n10,40\n20,100", 1, "no passing"),
        ("Initial dry mass (g),200\nd (mm),retained (g)\n2,0\n1,90\nPan,10", 1, "50.0%"),
        ("d (mm),passing\n1,0\n2,100\nSample B\nd (mm),passing\n1,5\n2,100", 5, "second table"),
        ("Size (mm),Number passing (%)\n2,100\n1,40", 1, "no passing"),
        ("Size (phi),passing\n1,100\n2,0", 1, "phi"),
    ] {
        assert_refused(read(table), line, words);
    }
}

/// The openings are those of ASTM E11.
#[test]
fn sieves_named_in_inches_have_their_standard_openings() {
    let table =
        "Sieve,% Passing\n1-1/2\",100\n1 in,95\n¾ in.,90\n\"1/2\"\"\",85\n3/8,80\n#4,60\nNo.200,5";
    let sizes: Vec<_> = read(table).unwrap().points().iter().map(|point| point.0).collect();
    assert_eq!(sizes, [0.000075, 0.00475, 0.0095, 0.0125, 0.019, 0.025, 0.0375]);
}

#[test]
fn what_is_in_the_pan_has_passed_the_finest_sieve() {
    for rest in ["Pan,10", "<0.6,10", "Total,100", "Pan,10\nTotal mass (g):,101"] {
        let curve =
            read(&format!("Sieve (mm),Retained (g)\n4.75,0\n2,40\n0.6,50\n{rest}")).unwrap();
        assert_eq!(curve.points(), [(0.0006, 0.1), (0.002, 0.6), (0.00475, 1.0)], "{rest}");
    }
}

#[test]
fn the_columns_say_which_bound_a_size_is() {
    let table = "Size (µm),% Volume In\n10,40\n20,60\n40,0";
    let d40 = |columns| {
        read_sieve_curve(table.as_bytes(), &TableOptions::new().columns(columns))
            .unwrap()
            .size_at(0.4)
            .unwrap()
    };
    assert_eq!([d40("lower share"), d40("upper share")], [20e-6, 10e-6]);
}

#[test]
fn shift_jis_keeps_its_micro_sign() {
    let file = b"Diameter(\x83\xcam)\tq(%)\tUnderSize(%)\n10\t0\t0\n50\t45\t45\n100\t55\t100\n";
    let curve = read_sieve_curve(&file[..], &TableOptions::new()).unwrap();
    assert_eq!(curve.points(), [(1e-5, 0.0), (5e-5, 0.45), (1e-4, 1.0)]);
}
