use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::{MaterialId, Result, Vector3, World};

use crate::agreement::*;
use crate::launch::Ranks;
use crate::scenes::*;

on_ranks!(clumps_cross_borders_and_seams, a_changing_step_and_shared_damping_agree);

pub const CELLS: [usize; 3] = [9, 6, 5];

/// Rods three cells long, staggered, in every other row of a lattice of spheres.
pub fn add_rods(world: &mut World, material: MaterialId) -> Result<()> {
    let ball = |x: f64| Ball::new([x * RADIUS, 0.0, 0.0], 1.005 * RADIUS);
    let rod = ClumpTemplate::new(&[-2.0, -0.7, 0.7, 2.0].map(ball))?;
    for site in sites(CELLS, WIND) {
        let [x, y, z] = site.cell;
        if (y + z) % 2 == 1 {
            world.insert(site.sphere(material))?;
        } else if (x + y) % 3 == 0 {
            let clump = Clump::new(&rod, material).position(site.position);
            world.insert_clump(clump.velocity(site.velocity).spin(site.spin * 0.3))?;
        }
    }
    Ok(())
}

fn a_changing_step_and_shared_damping_agree(ranks: &Ranks) -> Result<()> {
    let (mut whole, material) = with_rubber(space(CELLS).share_clump_damping().build())?;
    add_rods(&mut whole, material)?;
    let calm = whole.time_step()?;
    let bullet = whole.particles().find(|grain| grain.clump().is_none()).map(|grain| grain.id());
    whole.particle_mut(bullet.expect("there are spheres"))?.set_velocity([0.0, 12.0, 1.0])?;
    let (world, whole) = run_both(whole, ranks, 300)?;
    assert!(whole.time_step()? < calm);
    assert_eq!(world.local().time_step()?, whole.time_step()?);
    Ok(())
}

fn clumps_cross_borders_and_seams(ranks: &Ranks) -> Result<()> {
    let (mut whole, material) = with_rubber(space(CELLS).build())?;
    add_rods(&mut whole, material)?;
    let (world, whole) = run_both(whole, ranks, 500)?;
    let is_member = |id| whole.particle(id).is_ok_and(|grain| grain.clump().is_some());
    assert_crosses(
        &world,
        &whole,
        touching(&whole).filter(|pair| pair.iter().copied().any(is_member)),
    )?;
    let mut on_seam = 0.0;
    for clump in world.local().clumps() {
        let twin = whole.clump(clump.id())?;
        assert!((clump.orientation().coords - twin.orientation().coords).norm() < TOLERANCE);
        assert_close(clump.force(), twin.force(), "a clump's force");
        let place = |&id| world.local().particle(id).map(|member| member.position());
        let places: Vec<Vector3<f64>> = clump.members().iter().map(place).collect::<Result<_>>()?;
        on_seam += f64::from((places[0] - places[3]).norm() > 5.0 * RADIUS);
    }
    assert!(world.sum([on_seam])?[0] > 0.0);
    Ok(())
}
