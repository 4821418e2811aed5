use grainfall::Result;
use grainfall::choice::{LawDescription, Laws};
use grainfall::law::{adhesion::*, normal::*, rolling::*, tangential::*, twisting::*};
use grainfall::prelude::*;

use super::common::*;

/// Runs a heap under both, with and without something that reads each law's part.
fn assert_same<F: Float>(text: &str, compiled: Laws<F>) -> Result<()> {
    let description: LawDescription = toml::from_str(text).unwrap();
    let bytes = postcard::to_stdvec(&description).unwrap();
    assert_eq!(postcard::from_bytes(&bytes), Ok(description));
    let ((mut first, _), (mut second, _)) = (heap(&described(text), 3)?, heap(&compiled, 3)?);
    for world in [&mut first, &mut second] {
        world.set_values(FilmBridge::LIQUID, &[1e-8; 27])?;
        world.run_steps(30)?;
        world.start_ledger();
        world.run_steps(30)?;
    }
    assert!(motion(&first) == motion(&second), "{text}");
    assert_eq!(first.ledger(), second.ledger(), "{text}");
    let read = |world: &World<F>| -> Vec<_> {
        world.contacts().iter().map(|it| (*it.response(), *it.energy())).collect()
    };
    assert!(!read(&first).is_empty() && read(&first) == read(&second), "{text}");
    first.restore(saved(&second)?)
}

// These are combinations that other tests compile too.
#[test]
fn described_laws_give_what_compiled_ones_do() -> Result<()> {
    let (mindlin, dmt) = (Mindlin::new(), Dmt::new(0.05));
    assert_same::<f64>(
        "normal.hertz.damping.ratio = 0.2\nrolling.constant_torque = {}
         twisting.spring_slider = {}\nadhesion.dmt.work_of_adhesion = 0.05",
        Laws::new((
            Hertz::with_damping_ratio(0.2),
            mindlin,
            ConstantTorque::new(),
            SpringSlider::new(),
            dmt,
        ))?,
    )?;
    let bridge = CapillaryBridge::new(0.07, 1e-10);
    assert_same::<f64>(
        "normal.jkr = { work_of_adhesion = 1.5, damping = 'none' }\ntangential.total_mindlin = {}
         rolling.rolling_angle.angle = 0.2
         adhesion.capillary_bridge = { surface_tension = 0.07, volume = 1e-10 }",
        Laws::new((Jkr::elastic(1.5), TotalMindlin::new(), RollingAngle::new(0.2), (), bridge))?,
    )?;
    assert_same::<f64>(
        "normal.eepa = { plasticity_ratio = 0.7, plastic_adhesion = 5 }
         tangential.mindlin_deresiewicz = {}\nrolling.elastic_plastic = {}
         adhesion.dmt.work_of_adhesion = 0.05",
        Laws::new((
            Eepa::new(0.7, 5.0),
            MindlinDeresiewicz::new(),
            ElasticPlastic::new(),
            (),
            dmt,
        ))?,
    )?;
    let oil = Lubrication::new(0.02, 1e-5);
    assert_same::<f64>(
        "normal.luding = { loading_stiffness = 3e3, unloading_ratio = 4, plastic_depth = 0.02 }
         tangential.cundall_strack.stiffness = 1e3
         adhesion.lubrication = { viscosity = 0.02, roughness = 1e-5 }",
        Laws::new((Luding::new(3e3, 4.0, 0.02), CundallStrack::new(1e3), (), (), oil))?,
    )?;
    assert_same::<f64>(
        "adhesion.film_bridge = { surface_tension = 0.07, largest_volume = 1e-9 }",
        Laws::new((Hertz::new(), mindlin, (), (), FilmBridge::new(0.07, 1e-9)))?,
    )?;
    let (linear, spring) = (Linear::with_dashpot(1e3, 0.1), CundallStrack::new(3e2));
    assert_same::<f32>(
        "normal.linear = { stiffness = 1e3, dashpot = 0.1, damping = 'none' }
         tangential.cundall_strack.stiffness = 3e2\nrolling.elastic_plastic = {}
         twisting.viscous_twisting.viscosity = 0.5\nadhesion.simplified_jkr.energy_density = 1e3",
        Laws::new((
            linear,
            spring,
            ElasticPlastic::new(),
            ViscousTwisting::new(0.5),
            SimplifiedJkr::new(1e3),
        ))?,
    )
}

#[test]
fn every_built_in_law_can_be_described() {
    for (family, module) in [
        ("normal", include_str!("../../src/law/normal/mod.rs")),
        ("tangential", include_str!("../../src/law/tangential/mod.rs")),
        ("rolling", include_str!("../../src/law/rolling/mod.rs")),
        ("twisting", include_str!("../../src/law/twisting/mod.rs")),
        ("adhesion", include_str!("../../src/law/adhesion/mod.rs")),
    ] {
        let refusal =
            toml::from_str::<LawDescription>(&format!("{family}.other = {{}}")).unwrap_err();
        let known = refusal.message().replace('_', "");
        let exports: Vec<_> = module.lines().filter(|line| line.starts_with("pub use")).collect();
        assert!(exports.len() > 1);
        for law in exports.iter().filter_map(|line| line.trim_end_matches(';').rsplit("::").next())
        {
            assert!(known.contains(&format!("`{}`", law.to_lowercase())), "{law}: {known}");
        }
    }
}

#[test]
fn a_bad_description_is_refused_by_name() {
    for (text, word) in [
        ("normal.hertz.dampin = 'none'", "dampin"),
        ("tangential.coulomb.friction = 0.3", "friction"),
        ("normal.jkr = {}", "work_of_adhesion"),
        ("cohesion = 'none'", "cohesion"),
    ] {
        assert!(toml::from_str::<LawDescription>(text).unwrap_err().message().contains(word));
    }
    let laws = described::<f64>("adhesion.dmt.work_of_adhesion = -1");
    assert_refused(heap(&laws, 1), &["work of adhesion", "-1", "the adhesion law Dmt"]);
}
