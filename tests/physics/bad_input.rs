use grainfall::material::{MaterialPair, Mixing};
use grainfall::physics::*;
use grainfall::prelude::*;
use grainfall::{Access, Checkpoint, Error, Result, Value};

use super::kinds::*;

fn touching() -> Result<(World, ParticleId)> {
    let mut world = World::builder().build()?;
    let rubber = world.add_material(rubber())?;
    world.insert(Sphere::new(0.01, rubber).position([0.0199, 0.0, 0.0]))?;
    let id = world.insert(Sphere::new(0.01, rubber))?;
    Ok((world, id))
}

#[track_caller]
fn assert_names<T: std::fmt::Debug>(outcome: Result<T>, words: &[&str]) {
    let message = outcome.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn bad_values_are_refused_by_name_and_change_nothing() -> Result<()> {
    let (mut world, id) = touching()?;
    world.set_value(id, DYE, 1.0)?;
    let sphere = Sphere::new(0.01, world.particle(id)?.material()).position([1.0; 3]);
    assert_names(world.set_value(id, DYE, f64::NAN), &["dye", "NaN"]);
    assert_names(world.set_value(id, STEPS, i32::MAX), &["steps", "tag"]);
    assert_names(world.set_value(id, Value::new("dye", 0), 1), &["dye", "a tag", "a number"]);
    assert_names(world.value(id, Value::new("dye", 0)), &["dye"]);
    assert_names(world.set_value(id, Value::new("", 0.0), 1.0), &["name"]);
    assert_names(world.set_value(id, Value::new("a\nb", 0.0), 1.0), &["control"]);
    assert_names(world.set_values(DYE, &[1.0]), &["dye", "one for each"]);
    assert_names(world.set_values(DYE, &[5.0, f64::INFINITY]), &["dye"]);
    assert_names(world.insert_with(sphere, &[AGE.of(1.0), DYE.of(f64::NAN)]), &["dye"]);
    assert_eq!(
        (world.particle_count(), world.total(DYE)?, world.value_names().count()),
        (2, 1.0, 1)
    );
    for count in 2..=65 {
        let value = Value::new(format!("v{count}").leak(), 0.0);
        assert_eq!(world.set_value(id, value, 1.0).is_ok(), count <= 64);
    }
    Ok(())
}

/// Asks for this many vectors, needs a property if that is none, and gives NaN.
struct Faulty(usize);

impl ContactPhysics<f64> for Faulty {
    type Params = Access;

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Access> {
        for name in &["a", "b", "c"][..self.0] {
            pair.access(Value::new(name, Vector3::zeros()))?;
        }
        if self.0 == 0 {
            pair.get(Property::new("wettability", Mixing::Mean))?;
        }
        pair.access(DYE)
    }

    fn exchange(&self, &dye: &Access, contact: &Interaction<'_, f64>, sums: &mut Sums<'_, f64>) {
        sums.transfer(dye, (-contact.overlap()).sqrt());
    }
}

impl GrainUpdate for Faulty {
    type Params = Access;

    fn params(&self, kind: &GrainKind<'_>) -> Result<Access> {
        kind.access(AGE)
    }

    fn update(&self, &age: &Access, grain: &mut GrainRow<'_>) {
        assert!(self.0 == 0, "a user's own panic");
        grain.set(age, 1.0 / grain.get(age));
    }
}

#[test]
fn faulty_physics_is_named_and_leaves_the_values_finite() -> Result<()> {
    let (mut world, _) = touching()?;
    assert_names(world.add_contact_physics(Faulty(3)), &["Faulty", "8"]);
    assert_names(world.add_contact_physics(Faulty(0)), &["Faulty", "wettability", "rubber"]);
    assert_eq!((world.physics().count(), world.value_names().count()), (0, 0));
    let id = world.add_contact_physics(Faulty(1))?;
    assert_names(world.step(), &["Faulty", "dye", "not finite"]);
    world.remove_physics(id)?;
    assert!(matches!(world.remove_physics(id), Err(Error::StaleHandle { .. })));
    let id = world.add_grain_update(Faulty(0))?;
    assert_names(world.step(), &["Faulty", "age", "not finite"]);
    world.remove_physics(id)?;
    let id = world.add_grain_update(Faulty(1))?;
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| world.step())).is_err());
    world.remove_physics(id)?;
    world.run_steps(5)?;
    assert_eq!((world.total(DYE)?, world.total(AGE)?, world.value_names().count()), (0.0, 0.0, 3));
    Ok(())
}

#[test]
fn a_restart_without_the_saved_physics_is_refused() -> Result<()> {
    let (mut world, mut bytes) = (touching()?.0, Vec::new());
    add_all(&mut world)?;
    world.write_checkpoint(&mut bytes)?;
    let mut other = World::<f64>::builder().build()?;
    other.add_contact_physics(Staining(50.0))?;
    assert_names(other.restore(Checkpoint::read(&bytes[..])?), &["Bookkeeper"]);
    Ok(())
}
