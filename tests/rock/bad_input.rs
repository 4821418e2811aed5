use grainfall::bond::{Bond, BondLoad, BondModel, ParallelBond, PointBond};
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::{Axis, Ball};
use grainfall::law::Stiffness;
use grainfall::thermal::{Bar, ContactRadius, Heat};
use grainfall::wear::Archard;
use grainfall::{Dimensions, Error, Locks, Material, Sphere, Vector3};

use crate::rock::conduction::{Constant, frozen};
use crate::rock::friction::ground;
use crate::rock::scenes::*;

macro_rules! refused {
    ($result:expr, $kind:ident) => {{
        let result = $result;
        assert!(matches!(result, Err(Error::$kind { .. })), "{result:?}");
    }};
}

#[test]
fn bad_bonds_are_refused_and_none_is_made() {
    let (mut world, stone) =
        with_stone(springs::<f32>(Dimensions::Three).periodic(Axis::X, 0.0, 0.125).build());
    let [a, b, gone, far] = row(&mut world, stone, 2.0 * RADIUS, Locks::empty());
    let (point, beam) = (PointBond::new(1e6, 1e6), ParallelBond::new(1e8));
    for bad in [-1.0, 0.0, f64::NAN, f64::NEG_INFINITY] {
        for model in [
            point.strengths(bad, 1.0),
            point.strengths(1.0, bad),
            point.tension_stiffness(bad),
            PointBond::new(1.0, bad),
        ] {
            refused!(world.add_bond(a, b, &model), InvalidValue);
        }
        for model in [
            beam.strengths(bad, 1.0),
            beam.strengths(1.0, bad),
            beam.radius_ratio(bad),
            beam.stiffness_ratio(bad),
            ParallelBond::new(bad),
        ] {
            refused!(world.add_bonds_within(0.0, &model), InvalidValue);
        }
        refused!(world.set_bulk_density(&[a], bad, 1.0), InvalidValue);
    }
    refused!(world.add_bond(a, b, &PointBond::new(1e60, 1.0)), InvalidValue);
    refused!(world.add_bond(a, b, &point.damping_ratio(-0.1)), InvalidValue);
    refused!(world.add_bonds_within(-1.0, &point), InvalidValue);
    refused!(
        world.add_bonds_where(0.0, |first, _| Some(
            point.strengths(1.0 - first.id().index() as f64, 1.0)
        )),
        InvalidValue
    );
    refused!(world.add_bond(a, a, &point), InvalidInput);
    refused!(world.add_bond(a, far, &point), InvalidInput);
    refused!(world.set_bulk_density(&[], 1.0, 1.0), InvalidInput);
    refused!(world.set_bulk_density(&[a], 1e30, 1e30), InvalidValue);
    world.remove(gone).unwrap();
    refused!(world.add_bond(a, gone, &point), StaleHandle);
    refused!(world.remove_bond(a, b), StaleHandle);
    let twin = world.insert(Sphere::new(RADIUS, stone)).unwrap();
    refused!(world.add_bond(a, twin, &point), CoincidentCenters);
    assert_eq!(world.bond_count(), 0);
    world.add_bond(a, b, &point).unwrap();
    refused!(world.add_bond(b, a, &beam), InvalidInput);
}

#[test]
fn a_gap_that_holds_everything_is_refused() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).build());
    world.insert_all(block([10, 10, 10], stone, 0.0, 7)).unwrap();
    for gap in [1.0, 1e300] {
        refused!(world.add_bonds_within(gap, &PointBond::new(1.0, 1.0)), TooLarge);
    }
}

struct Faulty;

impl BondModel<f64> for Faulty {
    type State = ();

    fn make(&self, _: &Bond<f64>) -> grainfall::Result<()> {
        Ok(())
    }

    fn respond(_: &mut (), _: &Bond<f64>) -> BondLoad<f64> {
        BondLoad::new(f64::NAN, Vector3::zeros(), 0.0)
    }

    fn stiffness(_: &(), _: &Bond<f64>) -> [Stiffness<f64>; 4] {
        Default::default()
    }
}

#[test]
fn a_users_model_that_gives_nonsense_stops_the_run() {
    let (mut world, stone) = frozen::<f64>(DISCS, 1.0);
    let [a, b] = row(&mut world, stone, 1.9 * RADIUS, Locks::ALL);
    world.set_temperature(a, 400.0).unwrap();
    // The last is finite, but would need a billion thermal steps.
    for conductance in [f64::NAN, -1.0, 1e10] {
        world.set_heat(Heat::new().conduction(Constant(conductance))).unwrap();
        refused!(world.step(), InvalidValue);
        assert_eq!(temperature(&world, a), 400.0);
    }
    world.add_bond(a, b, &Faulty).unwrap();
    refused!(world.step(), Unstable);
}

#[test]
fn bad_temperatures_and_heat_are_refused() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).build());
    let ([grain], wall) =
        (row(&mut world, stone, 0.0, Locks::ALL), world.add_wall(ground()).unwrap());
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        refused!(world.set_temperature(grain, bad), InvalidValue);
        refused!(world.hold_temperature(wall, bad), InvalidValue);
        refused!(world.insert(Sphere::new(RADIUS, stone).temperature(bad)), InvalidValue);
        refused!(world.set_heat(Heat::new().convection(1.0, bad)), InvalidValue);
        refused!(world.set_heat(Heat::new().radiation_to(bad)), InvalidValue);
        refused!(world.set_heat(Heat::new().conduction(Bar::new().area_ratio(bad))), InvalidValue);
        refused!(
            world.set_wear(wall, Archard::with_hardness_curve(1.0, [(bad, 1.0)])),
            InvalidValue
        );
    }
    let spot = ContactRadius::new().bond_radius_ratio(2.0);
    let new = Heat::new;
    for heat in [
        new().friction_share(1.1),
        new().interval(0),
        new().convection(-1.0, 300.0),
        new().radiation_within(-1.0),
        new().conduction(spot),
    ] {
        refused!(world.set_heat(heat), InvalidValue);
    }
    assert_eq!(
        (temperature(&world, grain), world.wall(wall).unwrap().temperature()),
        (293.15, 293.15)
    );

    world.set_heat(Heat::new()).unwrap();
    let plain = world.add_material(Material::new("plain").density(1.0).friction(0.1)).unwrap();
    world.insert(Sphere::new(RADIUS, plain).position([1.0, 1.0, 1.0])).unwrap();
    refused!(world.step(), MissingProperty);
    refused!(world.set_heat(Heat::new()), MissingProperty);
}

#[test]
fn bad_wear_is_refused() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).build());
    let (wall, law) = (world.add_wall(ground()).unwrap(), Archard::new(1e-3, 1e9));
    for law in [
        Archard::new(-1.0, 1.0),
        Archard::new(1.0, 0.0),
        Archard::new(1e300, 1e-300),
        law.clone().worn_through_at(0.0),
    ] {
        refused!(world.set_wear(wall, law), InvalidValue);
    }
    refused!(world.set_wear(wall, Archard::with_hardness_curve(1.0, [])), InvalidInput);
    refused!(
        world.set_wear(wall, Archard::with_hardness_curve(1.0, [(2.0, 1.0), (1.0, 1.0)])),
        InvalidInput
    );
    refused!(
        world.set_wear(wall, Archard::with_hardness_curve(1.0, std::iter::repeat((1.0, 1.0)))),
        TooLarge
    );
    refused!(world.wear_depths(wall), InvalidInput);
    let template = ClumpTemplate::new(&[Ball::new(Vector3::zeros(), RADIUS)]).unwrap();
    let clump = world.insert_clump(Clump::new(&template, stone)).unwrap();
    let member = world.clump(clump).unwrap().members()[0];
    refused!(world.set_wear(member, law.clone()), Unsupported);
    world.remove_wall(wall).unwrap();
    refused!(world.set_wear(wall, law), StaleHandle);
}
