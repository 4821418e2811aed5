//! Warnings, and the wording of errors.

use grainfall::law::normal::Linear;
use grainfall::law::{Contact, NormalModel};
use grainfall::material::{MaterialPair, Mixing};
use grainfall::thermal::{Bar, Heat};
use grainfall::wall::shape::Plane;
use grainfall::{Float, Locks, Material, Property, Result, Sphere, Wall, WarningKind, World};

use super::scenes::*;

fn messages<F: Float>(world: &World<F>, kind: WarningKind) -> Vec<String> {
    let warnings = world.warnings().into_iter().filter(|warning| warning.kind() == kind);
    warnings.map(|warning| warning.to_string()).collect()
}

#[track_caller]
fn assert_unread(world: &World, expected: &[&str]) {
    let found = messages(world, WarningKind::UnreadProperty);
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for words in expected {
        assert!(found.iter().any(|message| message.contains(words)), "{words}: {found:#?}");
    }
}

fn a_dropped_ball_gets_no_warning<F: Float>() -> Result<()> {
    let mut world = World::<F>::builder().gravity([0.0, 0.0, -9.81]).build()?;
    let material = world.add_material(rubber().rolling_friction(0.0))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    world.insert(Sphere::new(0.02, material).position([0.0, 0.0, 0.1]))?;
    for _ in 0..10 {
        assert_eq!(world.warnings(), []);
        world.run_for(0.1)?;
    }
    Ok(())
}

#[test]
fn a_correct_program_gets_no_warning() -> Result<()> {
    a_dropped_ball_gets_no_warning::<f64>().and(a_dropped_ball_gets_no_warning::<f32>())
}

#[test]
fn a_property_is_unread_until_a_law_or_heat_reads_it() -> Result<()> {
    let warm =
        rubber().with(Property::SPECIFIC_HEAT, 800.0).with(Property::THERMAL_CONDUCTIVITY, 3.0);
    let mut world = World::builder().build()?;
    let material = world.add_material(warm.clone())?;
    world.insert(Sphere::new(RADIUS, material))?;
    let rolling_friction =
        "rolling friction of material \"rubber\" (the laws are Hertz and Mindlin)";
    assert_unread(&world, &[rolling_friction, "specific heat", "thermal conductivity"]);

    let mut world = rolling().build()?;
    let material = world.add_material(warm)?;
    world.insert(Sphere::new(RADIUS, material))?;
    world.set_heat(Heat::new())?;
    assert_unread(&world, &["thermal conductivity"]);
    world.set_heat(Heat::new().conduction(Bar::new()))?;
    world.set_pair(material, material, Property::THERMAL_CONDUCTIVITY, 1.0)?;
    world.set_pair(material, material, Property::FRICTION, 0.2)?;
    world.set_mixing(Property::RESTITUTION, Mixing::Mean)?;
    assert_unread(&world, &[]);

    world.set_pair(material, material, Property::SPECIFIC_HEAT, 1.0)?;
    world.set_mixing(Property::YOUNG_MODULUS, Mixing::Max)?;
    let steel = world.add_material(Material::rigid("steel").young_modulus(2e11).friction(0.1))?;
    world.add_wall(Wall::new(Plane::floor()).material(steel))?;
    let expected = [
        "specific heat set for \"rubber\" on \"rubber\"",
        "mixing rule set for the Young's modulus",
        "Young's modulus of material \"steel\"",
    ];
    assert_unread(&world, &expected);
    Ok(())
}

const HARDNESS: Property = Property::new("hardness", Mixing::Min);

/// Reads the materials themselves, and so no pair's value.
struct Indenter;

impl NormalModel<f64> for Indenter {
    type Params = f64;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<f64> {
        let [a, b] = pair.materials();
        Ok(a.require(HARDNESS)?.min(b.require(HARDNESS)?))
    }

    fn force(&self, hardness: &f64, _: &mut (), contact: &Contact<f64>) -> f64 {
        hardness * contact.effective_radius() * contact.overlap()
    }
}

#[test]
fn what_a_users_law_reads_is_known() -> Result<()> {
    let mut world = World::builder().normal(Indenter).tangential(()).build()?;
    let lead = Material::new("lead").density(11_000.0).with(HARDNESS, 4e7);
    let lead = world.add_material(lead.with(Property::new("hardnes", Mixing::Min), 5e7))?;
    world.insert(Sphere::new(RADIUS, lead))?;
    world.set_pair(lead, lead, HARDNESS, 1e7)?;
    assert_unread(&world, &["the hardnes of material \"lead\"", "the hardness set for"]);
    Ok(())
}

#[test]
fn deep_overlaps_are_found_before_the_first_step() -> Result<()> {
    let (mut world, material) = with_rubber(rolling::<f64>().build());
    world.add_wall(Wall::new(Plane::floor()))?;
    let at = |x: f64, z: f64| Sphere::new(RADIUS, material).position([x, 0.0, z * RADIUS]);
    world.insert_all([at(0.0, 0.91), at(1.0, 0.5).locks(Locks::ALL), at(2.0, 5.0)])?;
    assert_eq!(world.warnings(), []);
    world.insert(Sphere::new(0.1 * RADIUS, material).position([2.0, 0.0, 6.07 * RADIUS]))?;
    world.insert(at(3.0, 0.89))?;
    let [message] = &messages(&world, WarningKind::DeepOverlap)[..] else { panic!() };
    let expected = "particle 2 (\"rubber\") overlaps particle 3 (\"rubber\") by 30% of the smaller \
                    radius, and one more contact";
    assert!(message.starts_with(expected), "{message}");
    Ok(())
}

/// Two such beads overlap by 0.4 µm at 0.1 m/s. `f32` has steps of 0.12 µm at 1 m, and of 1 nm at
/// 1 cm.
#[test]
fn f32_is_too_coarse_for_stiff_beads_far_from_the_origin() -> Result<()> {
    fn is_coarse<F: Float>(x: f64) -> Result<bool> {
        let mut world = World::<F>::builder().build()?;
        let glass = world.add_material(rubber().young_modulus(6e10))?;
        world
            .insert(Sphere::new(0.001, glass).position([x, 0.0, 0.0]).velocity([0.1, 0.0, 0.0]))?;
        Ok(!messages(&world, WarningKind::CoarsePrecision).is_empty())
    }
    assert!(is_coarse::<f32>(1e4)?);
    assert!(!is_coarse::<f32>(100.0)? && !is_coarse::<f32>(0.0)? && !is_coarse::<f64>(1e4)?);
    Ok(())
}

#[test]
fn asking_for_warnings_changes_no_run() -> Result<()> {
    let run = |asks: bool| {
        let (mut world, material) = with_rubber(rolling::<f32>().build());
        let ids = world.insert_all(cloud(7, &[material], 3))?;
        for id in &ids[..5] {
            world.remove(*id)?;
            for _ in 0..2 {
                drop(asks.then(|| world.warnings()));
                world.run_steps(10)?;
            }
        }
        Ok::<_, grainfall::Error>(bits(&world))
    };
    assert_eq!(run(true)?, run(false)?);
    Ok(())
}

#[test]
fn an_error_names_the_law_and_the_materials_even_when_unwrapped() -> Result<()> {
    let mut world = World::<f64>::builder().build()?;
    let bare = Material::new("bare").density(1.0).young_modulus(1e6).poisson_ratio(0.3);
    let bare = world.add_material(bare.restitution(0.5))?;
    let error = world.insert(Sphere::new(RADIUS, bare)).unwrap_err();
    assert_eq!(
        format!("{error:?}"),
        "material \"bare\" has no friction, which is needed by the tangential law Mindlin, for \
         \"bare\" on \"bare\""
    );
    let (mut world, material) =
        with_rubber(World::<f64>::builder().normal(Linear::elastic(-1.0)).tangential(()).build());
    let message = world.insert(Sphere::new(RADIUS, material)).unwrap_err().to_string();
    assert!(message.contains("the normal law Linear, for \"rubber\" on \"rubber\""), "{message}");
    Ok(())
}

#[test]
fn a_stale_handle_does_not_read_like_its_successor() -> Result<()> {
    let (mut world, material) = with_rubber(World::<f64>::builder().build());
    let old = world.insert(Sphere::new(RADIUS, material))?;
    world.remove(old)?;
    let new = world.insert(Sphere::new(RADIUS, material))?;
    assert_eq!(old.index(), new.index());
    assert_eq!(new.to_string(), "particle 0 (generation 1)");
    let message = world.particle(old).unwrap_err().to_string();
    assert!(message.starts_with("particle 0 is not in this world"), "{message}");
    Ok(())
}
