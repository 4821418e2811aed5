//! Laws that read values, the contact point and the time.

use grainfall::law::{AdhesionModel, Contact, Partner};
use grainfall::material::MaterialPair;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::{Access, Counterpart, Result, Value};

use super::kinds::*;

/// A pull in which each input has a digit of its own.
struct Telltale;

const SEED: Value<Vector3<f64>> = Value::new("seed", Vector3::new(0.0, 4.0, 0.0));

impl AdhesionModel<f64> for Telltale {
    type Params = (Access, Access<i32>, Access<Vector3<f64>>);
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok((pair.access(DYE)?, pair.access(STEPS)?, pair.access(SEED)?))
    }

    #[inline(always)]
    fn attraction(
        &self,
        &(dye, tag, seed): &Self::Params,
        _: &mut (),
        contact: &Contact<f64>,
    ) -> f64 {
        let ([first, second], [_, tag], [seed, _]) =
            (contact.values(dye), contact.values(tag), contact.values(seed));
        first
            + 10.0 * second
            + 100.0 * f64::from(tag)
            + 1e3 * seed.y
            + contact.point().x
            + 1e6 * contact.time()
    }
}

#[test]
fn a_law_sees_the_same_in_a_step_and_in_a_query() -> Result<()> {
    let builder = World::<f64>::builder().adhesion(Telltale).periodic(Axis::X, 0.0, 1.0);
    let mut world = builder.time_step(1e-6).allow_unstable_time_step().build()?;
    let rubber = world.add_material(rubber())?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    // Both move with the same speed, and leave the box on the way.
    let sphere = |z| {
        Sphere::new(0.01, rubber)
            .position([0.9995, 0.0, z])
            .velocity([100.0, 0.0, 0.0])
            .locks(Locks::ALL)
    };
    let upper = world.insert_with(sphere(0.0298), &[DYE.of(1.0)])?;
    let lower = world.insert_with(sphere(0.0099), &[DYE.of(2.0), STEPS.of(3)])?;
    world.set_value(floor, DYE, 5.0)?;
    world.set_value(floor, STEPS, 6)?;
    world.run_steps(10)?;
    let contacts = world.contacts();
    let [pair, on_floor] =
        [Counterpart::from(upper), floor.into()].map(|other| contacts.get(lower, other).unwrap());
    assert_close(pair.response().attraction, 4321.0 + 0.0005 + 10.0, 1e-12);
    assert_close(on_floor.response().attraction, 4652.0 + 0.0005 + 10.0, 1e-12);
    assert_close(world.particle(upper)?.force().z, pair.force().z, 1e-12);
    assert_close(world.wall(floor)?.force().z, -on_floor.force().z, 1e-12);

    let before = world.particle(upper)?.force().z;
    world.set_value(upper, DYE, 8.0)?;
    world.refresh()?;
    assert_close(before - world.particle(upper)?.force().z, 7.0, 1e-9);
    Ok(())
}

#[test]
fn a_contact_built_by_hand_has_the_values_given_and_otherwise_the_initial_ones() -> Result<()> {
    let (material, sphere) = (rubber(), Partner::sphere(0.01, 1.0));
    let params = Telltale.params(&MaterialPair::new(&material, &material))?;
    let contact = Contact::new(sphere, sphere, Vector3::z(), 1e-4, 1e-6).at([0.5, 0.0, 0.0], 0.0);
    assert_eq!(Telltale.attraction(&params, &mut (), &contact), 4000.5);
    let contact = contact.with_values(STEPS, [0, 7])?.with_values(DYE, [1.0, 2.0])?;
    assert_eq!(Telltale.attraction(&params, &mut (), &contact), 4721.5);
    let full = contact
        .with_values(SEED, [Vector3::zeros(); 2])?
        .with_values(IMPULSE, [Vector3::zeros(); 2])?;
    assert!(full.with_values(AGE, [0.0; 2]).is_err());
    Ok(())
}
