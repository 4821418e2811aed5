//! Laws for pairs of materials, changes of laws, and film bridges.

use grainfall::choice::{LawDescription, Laws};
use grainfall::distributed::Distributed;
use grainfall::law::adhesion::FilmBridge;
use grainfall::law::normal::Jkr;
use grainfall::{MaterialId, Result, Wall, World};

use crate::agreement::*;
use crate::launch::Ranks;
use crate::output::folder;
use crate::scenes::*;
use crate::walls::ground;

on_ranks!(chosen_laws_agree_through_changes_and_a_checkpoint);

fn chosen_laws_agree_through_changes_and_a_checkpoint(ranks: &Ranks) -> Result<()> {
    let volume = 1e-4 * RADIUS.powi(3);
    let wet = Laws::described(&LawDescription::default().adhesion(FilmBridge::new(0.07, volume)))?;
    let sticky = Laws::described(&LawDescription::default().normal(Jkr::new(0.1)))?;
    let (mut whole, first) =
        with_rubber(space([9, 6, 0]).gravity([0.0, 0.0, -30.0]).build_with(&wet))?;
    let second = whole.add_material(rubber())?;
    whole.set_pair_laws(second, second, &sticky)?;
    whole.add_wall(Wall::new(ground([9, 6])?))?;
    let mut code = whole.clone();
    for (k, site) in sites([9, 6, 3], WIND).iter().enumerate() {
        let liquid = FilmBridge::LIQUID.of(volume * (k % 7) as f64);
        whole.insert_with(site.sphere([first, second][k / 2 % 2]), &[liquid])?;
    }
    let liquid = whole.total(FilmBridge::LIQUID)?;
    let (mut world, mut whole) = run_both(whole, ranks, 150)?;
    assert_crosses(&world, &whole, touching(&whole))?;

    let path = folder(&world, "choices")?.join("checkpoint");
    world.save_checkpoint(&path)?;
    let change = |world: &mut World| {
        world.set_pair_laws(first, first, &sticky)?;
        world.set_pair_laws(second, MaterialId::RIGID, &Laws::none())
    };
    world.edit(change)?;
    change(&mut whole)?;
    change(&mut code)?;
    let mut resumed = Distributed::new(code, ranks)?;
    resumed.restore(resumed.load_checkpoint(&path)?.allow_changed_laws())?;
    continue_both(&mut resumed, &mut whole.clone(), 30)?;

    let recast = |world: &mut World| {
        let ids: Vec<_> =
            world.particles().map(|it| it.id()).filter(|id| id.index() % 5 == 0).collect();
        ids.into_iter().try_for_each(|id| world.particle_mut(id)?.set_material(first))
    };
    continue_both(&mut world, &mut whole, 30)?;
    world.edit(recast)?;
    recast(&mut whole)?;
    continue_both(&mut world, &mut whole, 60)?;
    for grain in world.local().particles() {
        let expected = whole.value(grain.id(), FilmBridge::LIQUID)?;
        assert!((grain.value(FilmBridge::LIQUID)? - expected).abs() < TOLERANCE * volume);
    }
    assert!((world.total(FilmBridge::LIQUID)? / liquid - 1.0).abs() < 1e-13);
    assert!(world.total(FilmBridge::BRIDGED)? > 0.0);
    Ok(())
}
