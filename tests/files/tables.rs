use grainfall::geometry::Ball;
use grainfall::io::{ParticleRecord, TableOptions, read_clump, read_particle_file, read_particles};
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
    "# columns: x y z r mass\n1,-2,0.5,0.25,7\n0,3,4,0.125,8\n",
    "# Fields: d,x,y,z\n0.5,1,-2,0.5\n0.25,0,3,4\n",
    "#\tx\ty\tz\tr\tmass\n1\t-2\t0.5\t0.25\t7\n0\t3\t4\t0.125\t8\n",
    "#\tx\ty\tz\tr\n1\t1\t-2\t0.5\t0.25\n2\t0\t3\t4\t0.125\n",
    "#,x,y,z,r,note\n1,1,-2,0.5,0.25,\n2,0,3,4,0.125,\n",
    "% x y z r\n1 -2 0.5 0.25\n0 3 4 0.125\n",
    "label,x,y,z,r\n#1,1,-2,0.5,0.25\n#N/A,0,3,4,0.125\n",
    "x,y,z,r\n1,-2,0.5,0.25\n#5,5,5,5\n# 6,6,6,6\n0,3,4,0.125\n",
    "2\n1 -2 0.5 0.25\n0 3 4 0.125\n",
    "# length_unit=mm, 2 grains\n! x y z r\n1000 -2000 500 250\n0 3000 4000 125\n",
    "Diameter,Position,,\n0.5,1,-2,0.5\n0.25,0,3,4\n",
    "Position (mm),,,Radius (cm)\nx,y,z,r\n1000,-2000,500,25\n0,3000,4000,12.5\n",
    "mm,mm,mm,cm\nx,y,z,r\n1000,-2000,500,25\n0,3000,4000,12.5\n",
    "# all lengths in mm\nx,y,z,r\n1000,-2000,500,250\n0,3000,4000,125\n",
    "Glass beads (units: cm)\n100 -200 50 25\n0 300 400 12.5\n",
    "Beads of 5 mm, at 10:30 (hh:mm)\nDrum (mm): 300\n1 -2 0.5 0.25\n0 3 4 0.125\n",
    "x,y,z,r,unit\n100,-200,50,25,cm\n0,3,4,0.125,m\n",
    "x y z r\n1 m -2 m 50 cm 250 mm\n0m 3m 4m 125mm\n",
    "x_mm,y_mm,z_mm,r_mm\n\"1,000.0\",\"-2,000\",500,250\n0,3 000,4'000,125\n",
    "x_mm;y_mm;z_mm;r_mm\n1.000,0;-2.000;500;250\n0;3.000;4\u{a0}000;125\n",
    "x\ty\tz\tr\tnote\n1\t-2\t0.5\t0.25\t\"\n0\t3\t4\t0.125\t\"\n",
    "a\tb\tx\ty\tz\tr\tnote\n\"\t\"\t1\t-2\t0.5\t0.25\t\"big\nc\td\t0\t3\t4\t0.125\t5\"\n",
    "x,y,z,r\n1,-2,0.5,0.25\n0,3,4,0.125\nTotal,1,4.5,0.375\nMean,0.5,2.25,0.19\n",
    "x,y,z,r\n1,-2,0.5,0.25\n0,3,4,0.125\n\nExported by the lab\nRows:,2\n",
    "Points:0,Points:1,Points:2,radius,v0\n1,-2,0.5,0.25,9\n0,3,4,0.125,9\n",
    "pos[1] pos[2] pos[3] radius\n1 -2 0.5 0.25\n0 3 4 0.125\n",
    "x,y,z,d,d (mm)\nm,m,m,,\n1,-2,0.5,9,500\n0,3,4,9,250\n",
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
        ("x,y,z,r,R\n1,2,3,4,5", 1, "twice"),
        ("x,y,z,radius,r (m)\n0.3,0.4,0.1,0.005,0.5", 1, "twice"),
        ("x;y;z;r\n1;1;1;0,1\n#NV;2;2;0,1\n3;3;3;0,1", 3, "#NV"),
        ("x;y;z;r\n1;1;1;0,1\n#¡VALOR!;#¡VALOR!;#¡VALOR!;#¡VALOR!", 3, "VALOR"),
        ("x,y,z,r\n1,1,1,0.1\n########,2,2,0.1", 3, "####"),
        ("#REF!,2,2,0.1\n1,1,1,0.1", 1, "not a full row"),
        ("x,y,z,r\n1,2,3,4\nn/a,n/a,n/a,n/a", 3, "n/a"),
        ("x,y,z,r\nn/a,n/a,n/a,n/a\n1,2,3,4", 1, "header"),
        ("x,y,z,r\n1,2,3,4\nsecond layer\n1,2,3,4", 3, "1 values"),
        ("x,y,z,r\n1,2,3,4\n\nx,y,z,r\n1,2,3,4", 4, "second table"),
        ("x,y,z,r\n1,2,3,4\n1;2;3;4", 3, "1 values"),
        ("1,2,3,4\nx,y,z,r\n1,2,3,4", 1, "above the header"),
        ("# x y z r and more\n1 2 3 4 5", 1, "does not fit"),
        ("# radius in mm\nx,y,z,r\n1,2,3,4", 1, "\"mm\""),
        ("Positions in m, radii in µm\n1,2,3,4", 1, "µm"),
        ("x,y,z,r\n1,2,3,4\n\nAll dimensions in mm", 4, "\"mm\""),
        ("# lengths in mm\nx,y,z,r,vx\n1,2,3,4,5", 1, "vx has no unit"),
        ("x,y,z,r\nm,m,m,furlong\n1,2,3,4", 1, "furlong"),
        ("x,y,z,r\n1,2,3,4 mm", 2, "x has no unit"),
        ("x,y,z,r,,note\n1,2,3,4,mm", 2, "\"mm\""),
        ("x,y,z,r,vx_knots\n1,2,3,4,5", 1, "vx_knots"),
        ("x,y,z,r,Density of solid\n1,2,3,4,5", 1, "Density of solid"),
        ("n,x,y,z,r\n#1,1,2,3,4\n2,1,2,3,4", 2, "a row or a comment"),
        ("# 1:r 2:x 3:y 4:z\n1 2 3 4", 1, "header"),
        ("# scale: 1 unit = 1 mm\n1 2 3 4", 1, "\"mm\""),
        ("x,y,z,r,(mm)\n1,2,3,4", 1, "\"mm\""),
        ("x,y,z,r,lin_vel_x\n1,2,3,4,5", 1, "lin_vel_x"),
        ("x,y,z,r,u,v,w\n1,2,3,4,5,6,7", 1, "no vx"),
        ("x,y,z,r\n1,2,3,4\n#WERT!,,,", 3, "1 values"),
        ("x,y,z,r\n1,2,3,4\nErr:502,Err:502,3,4", 3, "Err:502"),
        ("name,x,y,z,r\na,1,2,3,4\nb,,,,", 3, "1 values"),
        ("name x y z r\na 1 2 3 4\nb NA NA NA NA", 3, "NA"),
        ("x,y,Höhe,r\n1,2,3,4", 1, "Höhe"),
        ("type,x,y,z,r\nsand,1,2,3,4\n2,1,2,3,4", 3, "among names"),
        ("type,x,y,z,r\nsand,1,2,3,4\n#N/A,1,2,3,4", 3, "#N/A"),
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
fn what_the_options_state_wins() {
    let with = |table, columns| read_with(table, TableOptions::new().columns(columns)).unwrap();
    let in_mm = "x[mm] y[mm] z[mm] r[mm]";
    for (table, columns) in [
        ("x,y,z,r\n1000,-2000,500,250", in_mm),
        ("x (m),y (m),z (m),r (m)\n1000,-2000,500,250", in_mm),
        ("id,r,x,y,z\n1,250,1000,-2000,500", in_mm),
        ("x,y,z,r\n0.25,1,-2,0.5", "r x y z"),
        ("Probe,7\nRayon (mm),A (m),B (m),C (cm)\n250,1,-2,50", "r x y z"),
        ("x,y,z,r,vx_knots\n1,-2,0.5,0.25,3", "x y z r _"),
        ("a b c 1 -2 0.5 0.25", "_ _ _ x y z r"),
    ] {
        assert_eq!(with(table, columns), grains()[..1], "{table}");
    }
    let in_m = TableOptions::new().length_unit(1.0);
    assert_eq!(read_with("# lengths in mm\n1 -2 0.5 0.25", in_m).unwrap(), grains()[..1]);
    assert_eq!(
        read_with("x,y,z\n1,-2,0.5", TableOptions::new().radius(0.25)).unwrap(),
        grains()[..1]
    );
}

#[test]
fn motion_is_read_under_other_programs_names() {
    let mut grain = ParticleRecord::new(1, [0.1, 0.2, 0.3], 0.005);
    (grain.velocity, grain.spin) = ([1.0, 2.0, 3.0].into(), [10.0, 20.0, 30.0].into());
    grain.density = Some(2500.0);
    for header in [
        r#""v:0","v:1","v:2","omega:0","omega:1","omega:2","radius","Points:0","Points:1","Points:2","density""#,
        "vx_mps,vy_mps,vz_mps,wx_radps,wy_radps,wz_radps,r_m,x_m,y_m,z_m,density_kgm3",
        "Velocity,,,Angular velocity,,,,Position,,,\nX,Y,Z,X,Y,Z,Radius,X,Y,Z,Density",
        "U[1],U[2],U[3],ω_x,ω_y,ω_z,Particle Radius,Centroid X,Centroid Y,Centroid Z,ρ (kg·m⁻³)",
    ] {
        let table = format!("{header}\n1,2,3,10,20,30,0.005,0.1,0.2,0.3,2500");
        assert_eq!(read(&table).map_err(|error| error.to_string()), Ok(vec![grain]), "{header}");
    }
}

#[test]
fn a_flat_table_lies_at_zero_height() {
    let flat = [ParticleRecord::new(1, [0.1, 0.2, 0.0], 0.005)];
    assert_eq!(read("x,y,r\n0.1,0.2,0.005").unwrap(), flat);
    assert_eq!(read_with("0.1 0.2 0.01", TableOptions::new().columns("x y d")).unwrap(), flat);
}

#[test]
fn names_of_types_are_numbered() {
    let table = "type,x,y,z,r\nsteel,0,0,0,1\nglass,0,0,0,1\nsteel,0,0,0,1";
    let frame = |options| read_particle_file(table.as_bytes(), &options).unwrap().frame(0);
    let types = |options| {
        frame(options).unwrap().particles.iter().map(|grain| grain.type_id).collect::<Vec<_>>()
    };
    assert_eq!(types(TableOptions::new()), [1, 2, 1]);
    assert_eq!(frame(TableOptions::new()).unwrap().type_names[&2], "glass");
    assert_eq!(types(TableOptions::new().type_names(["glass", "wood", "steel"])), [3, 1, 3]);
    assert_refused(frame(TableOptions::new().type_names(["steel"])), 3, "glass");
}

#[test]
fn every_line_and_column_is_accounted_for() {
    let table = "Run 7\n# lengths in mm\nx,y,z,d (µm),note\n1,2,3,4\n# odd\n1,2,3,4\nTotal,4,6,8\n\nThe end\nof it";
    let frame =
        read_particle_file(table.as_bytes(), &TableOptions::new()).unwrap().frame(0).unwrap();
    let expected = "\
format: table
header: line 3
column 1: \"x\" is x (mm, as line 2 says)
column 2: \"y\" is y (mm, as line 2 says)
column 3: \"z\" is z (mm, as line 2 says)
column 4: \"d (µm)\" is diameter (µm)
column 5: \"note\" is passed over
passed over: line 1, a title
passed over: line 2, a comment
passed over: line 5, a comment
passed over: line 7, a total
passed over: lines 9 to 10, a footer";
    assert_eq!(frame.report.to_string(), expected);
}

#[test]
fn one_byte_of_a_code_page_costs_no_memory() {
    let peak = |title: &[u8]| {
        let file = [
            title,
            "1.000000000001 2.000000000002 3.000000000003 4.000000000004\n"
                .repeat(20_000)
                .as_bytes(),
        ]
        .concat();
        let options = TableOptions::new().max_rows(1);
        allocation_counter::measure(|| assert!(read_particles(&file[..], &options).is_ok()))
            .bytes_max
    };
    assert!(peak(b"# 20 \xb0C\n") < peak(b"# 20 C\n") + 100_000);
}

#[test]
fn a_last_row_in_another_layout_is_not_a_grain() {
    let table = format!("{} 5 0.01 0.01 0 0 0.06\n", FORMS[6]);
    assert_refused(read(&table), 4, "max_rows to 2");
    assert_eq!(read_with(&table, TableOptions::new().max_rows(2)).unwrap(), grains());
}
