//! The reader of the example `from_file`.

#[path = "../../examples/from_file/keys.rs"]
mod keys;
#[path = "../../examples/from_file/scene.rs"]
mod scene;

use std::path::Path;

const TEXT: &str = include_str!("../../examples/from_file/sieve.toml");

fn read(text: &str) -> Result<scene::Scene, String> {
    scene::read(text, Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/from_file")))
}

#[test]
fn the_screen_holds_the_gravel_and_passes_the_powder() -> grainfall::Result<()> {
    let text = TEXT.replace("count = 12", "count = 2").replace("count = 500", "count = 10");
    let scene::Scene { mut world, materials, duration } = read(&text).unwrap();
    world.run_for(duration / 3.0)?;
    assert_eq!(world.particle_count(), 12);
    for grain in world.particles() {
        assert_eq!(grain.position().z > 0.03, grain.material() == materials["gravel"]);
    }
    Ok(())
}

#[test]
fn a_bad_value_is_named_by_its_key() {
    let mut faults = Vec::new();
    for (good, bad, key) in [
        ("duration = 0.6", "duration = -1", "duration"),
        ("-9.81", "nan", "gravity"),
        ("density = 1500", "density = 'heavy'", "materials.powder.density"),
        ("density = 1500", "densty = 1500", "materials.powder.densty"),
        ("density = 1500", "", "materials.powder.density"),
        ("restitution = 0.2", "restitution = 2", "materials.powder.restitution"),
        ("young_modulus = 1e8", "", "materials.wire.young_modulus"),
        ("normal.hertz", "normal.herz", "laws.normal.herz"),
        ("damping_ratio = 0.25", "damping = 0.25", "laws.rolling.elastic_plastic.damping"),
        (
            "damping_ratio = 0.25",
            "damping_ratio = -0.2",
            "laws.rolling.elastic_plastic.damping_ratio",
        ),
        ("adhesion = 0.15", "adhesion = -0.15", "pairs[0].laws.normal.jkr.work_of_adhesion"),
        ("work_of_adhesion = 0.15", "", "pairs[0].laws.normal.jkr"),
        ("\"powder\", \"wire\"", "\"powder\", \"wir\"", "pairs[1].materials[1]"),
        ("contact = false", "contact = true", "pairs[1]"),
        ("screen.obj", "missing.obj", "meshes[1].file"),
        ("unit = 0.001", "unit = 0", "meshes[0].unit"),
        ("[0.006, 0.008]", "[-0.006, 0.008]", "inlets[0].diameters"),
        ("[0.0, 0.018, 0.07]", "[0.0, 0.018, 0.04]", "inlets[0].region"),
        ("rate = 1500", "rate = -1500", "inlets[1].rate"),
        ("count = 500", "count = -5", "inlets[1].count"),
        ("[0, 0, -0.2]", "[0, inf, -0.2]", "inlets[1].velocity"),
    ] {
        let message = read(&TEXT.replacen(good, bad, 1)).err().unwrap_or_default();
        if !["`", "["].iter().any(|end| message.starts_with(&format!("`{key}{end}"))) {
            faults.push((bad, message));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
