use grainfall::geometry::Ball;
use grainfall::io::{ParticleRecord, TableOptions, read_clump, read_particles};
use grainfall::{Result, Vector3};

use crate::files::{assert_refused, encodings};

/// The same two grains, as people save them.
pub const FORMS: &[&str] = &[
    "1 -2 0.5 0.25\n0 3 4 0.125",
    "1,-2,0.5,0.25\n0, 3, 4, 1.25e-1\n",
    "1 -2 0,5 0,25\n0 3 4 0,125\n",
    "Run 7 of the drum test\n\n1\t-2\t0.5\t0.25 # large\n0 3\t4 0.125\n",
    "sep=;\nSample B;;;\n;;;\nX;Y;Z;Radius;\n1;-2;0,5;0,25;\n;;;\n0;3;4;0,125;\n",
    "# d x y z\n0.5 1 -2 0.5\n0.25 0 3 4\n# the end",
    "Radius[m]\tPosX[m] PosY[m] PosZ[m]\n 0.25 1 -2 0.5\n 0.125 0 3 4\n",
    "d (mm) x (m) y (m) z (cm)\n500 1 -2 50\n250 0 3 400\n",
    "Position X   Position Y   Position Z   Particle radius\n1 -2 0.5 0.25\n0 3 4 0.125\n",
    "x_m,y / m,z in m,r_µm\n1,\u{2212}2,.5,250000\n+0,3,4,125000\n",
    "x,y,z,d\n[m],[m],[m],[mm]\n1,-2,0.5,500\n0,3,4,250\n",
    "\"x\",\"y\",\"z\",\"r\"\n\"1\",\"-2\",\"0,5\",\"0,25\"\n0,3,4,\"0,125\"\n",
    "name,x,y,z,r,note\n\"a, \"\"b\"\"\",1,-2,0.5,0.25,\"two\nlines\"\nc,0,3,4,0.125\n",
    "name,site,who,x,y,z,r\na,b,c,1,-2,0.5,0.25\na,b,c,0,3,4,0.125\n",
    "| x | y | z | r | d |\n|---|---|---|---|---|\n| 1 | -2 | 0.5 | 0.25 | 0.5 |\n| 0 | 3 | 4 | 0.125 | 0.25 |\n",
    "```csv\nx,y,z,r（m）\nm,m,-,\n１,－２,０．５,0.25\n0,3,4,0.125\n```\n",
    ",,1,-2,0.5,0.25\n,,0,3,4,0.125\n",
];

fn grains() -> Vec<ParticleRecord> {
    vec![
        ParticleRecord::new(1, [1.0, -2.0, 0.5], 0.25),
        ParticleRecord::new(2, [0.0, 3.0, 4.0], 0.125),
    ]
}

fn read(text: &str) -> Result<Vec<ParticleRecord>> {
    read_with(text, TableOptions::new())
}

fn read_with(text: &str, options: TableOptions) -> Result<Vec<ParticleRecord>> {
    read_particles(text.as_bytes(), &options)
}

#[test]
fn every_form_gives_the_clean_result() {
    let balls: Vec<_> =
        grains().iter().map(|grain| Ball::new(grain.position, grain.radius)).collect();
    for form in FORMS {
        for file in encodings(form) {
            let particles = read_particles(file.as_slice(), &TableOptions::new());
            assert_eq!(particles.map_err(|error| error.to_string()), Ok(grains()), "{form}");
            assert_eq!(read_clump(file.as_slice(), &TableOptions::new()).unwrap(), balls);
        }
    }
}

#[test]
fn a_windows_code_page_keeps_its_micro_sign() {
    let file = b"Gr\xf6\xdfen\nx[m];y[m];z[m];r[\xb5m]\n1;-2;0,5;250000\n0;3;4;125000\n";
    assert_eq!(read_particles(&file[..], &TableOptions::new()).unwrap(), grains());
}

#[test]
fn optional_columns_are_read_in_si() {
    let table = "ID,type,x,y,z,r,density (g/cm³),vx [mm/s],vz,wy (rpm)\n7,2,0,0,0,1,2.5,500,-1,60";
    let grain = read(table).unwrap()[0];
    assert_eq!((grain.id, grain.type_id, grain.density), (7, 2, Some(2500.0)));
    assert_eq!(grain.velocity, Vector3::new(0.5, 0.0, -1.0));
    approx::assert_relative_eq!(grain.spin, Vector3::y() * std::f64::consts::TAU);
}

#[test]
fn faults_and_doubts_are_named_with_their_line() {
    for (table, line, words) in [
        ("", 1, "empty"),
        ("only words", 1, "no header"),
        ("x y z r\n", 1, "no row"),
        ("Rayon X Y Z\n1 2 3 4", 1, "no radius or diameter"),
        ("a,b,c,e\n1,2,3,4", 1, "looks like a header"),
        ("1,2,oops,4\n1,2,3,4", 1, "not a full row"),
        ("1,2,3\n1,2,3,4", 1, "not a full row"),
        ("1 2 3 4 5", 1, "5 values"),
        ("x,y,z,r\n1,2,3\n1,2,3,4", 2, "3 values"),
        ("x,y,z,r\n1,2,3,4\n1,,3,4", 3, "y is \"\""),
        ("x,y,z,r\n1,2,3,4\n#N/A,2,3,4", 3, "#N/A"),
        ("x,y,z,r\n1,2,3,4\n1,2,inf,4", 3, "finite"),
        ("x,y,z,r\n1,5,2,3,0,5", 2, "6 values"),
        ("x,y,z,r\n1,2,3,-4", 2, "radius"),
        ("x,y,z,r,d\n1,2,3,4,4", 2, "half"),
        ("x,y,z,r,R\n1,2,3,4,4", 1, "twice"),
        ("x,y,z,r (furlong)\n1,2,3,4", 1, "furlong"),
        ("x,y,z,d (mm)\n1,2,3,4", 1, "x has no unit"),
        ("x;y;z;r\n1,250;2;3;4", 2, "thousands"),
        ("x;y;z;r\n1.250;2;3;4", 2, "thousands"),
        ("x;y;z;r\n0,5;2;3;4\n1.250;2;3;4", 3, "decimal mark"),
        ("id,x,y,z,r\n1,1,2,3,4\n1,1,2,3,4", 3, "twice"),
        ("id,x,y,z,r\n1.5,1,2,3,4", 2, "whole"),
    ] {
        assert_refused(read(table), line, words);
    }
}

#[test]
fn options_settle_the_doubts() {
    let options = TableOptions::new;
    assert_eq!(
        read_with("Rayon X Y Z\n0.25 1 -2 0.5\n0.125 0 3 4", options().columns("r x y z")).unwrap(),
        grains()
    );
    assert_eq!(
        read_with("9 1 -2 0.5 500", options().columns("_ x y z d[mm]").length_unit(1.0)).unwrap(),
        grains()[..1]
    );
    assert_eq!(
        read_with("x;y;z;r\n1,250;2;3;4", options().decimal_comma(true)).unwrap()[0].position.x,
        1.25
    );
    assert!(
        read_with("1 2 3 4", options().columns("x y z raduis"))
            .unwrap_err()
            .to_string()
            .contains("raduis")
    );
    assert!(read_with("1 2 3 4", options().length_unit(f64::NAN)).is_err());
}

#[test]
fn a_last_row_in_another_layout_is_not_a_grain() {
    let table = format!("{} 5 0.01 0.01 0 0 0.06\n", FORMS[6]);
    assert_refused(read(&table), 4, "max_rows to 2");
    assert_eq!(read_with(&table, TableOptions::new().max_rows(2)).unwrap(), grains());
}
