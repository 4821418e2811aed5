//! From a scene to its thermal circuit.

use std::collections::BTreeMap;

use super::circuit::{Circuit, End, Path, Role};
use super::radiation::{STEFAN_BOLTZMANN, exchange_area, surface};
use super::stepping::ThermalData;
use super::{ConductionModel, StoredConduction, ThermalContact};
use crate::bond::pairs_within;
use crate::engine::dynamics::Border;
use crate::engine::scene::Scene;
use crate::error::non_negative;
use crate::material::pair_index;
use crate::{ContactMap, Counterpart, Float, MaterialId, Property, Result};

/// Spheres of one wall are joined across a gap of this many radii of the smaller.
pub(super) const JOINED_GAP: f64 = 0.05;

/// A circuit, and the caches that build it.
#[derive(Clone, Debug, Default)]
pub(super) struct Wiring {
    pub circuit: Circuit,
    /// The touching spheres of each wall.
    joined: Vec<[usize; 2]>,
    /// Whether the circuit's nodes are those of the last edit.
    is_current: bool,
    /// By material: specific heat and emissivity.
    properties: Vec<[Option<f64>; 2]>,
    /// By pair of materials, in the pair's order. `None` if one is missing.
    conductivities: Vec<Option<[f64; 2]>>,
}

impl Wiring {
    pub fn outdate(&mut self) {
        self.is_current = false;
    }

    /// `pairs` each begin with a grain's material.
    pub fn follow_materials<F: Float>(&mut self, scene: &Scene<F>, pairs: &[[MaterialId; 2]]) {
        let wanted = [Property::SPECIFIC_HEAT, Property::EMISSIVITY];
        self.properties.clear();
        self.properties
            .extend(scene.materials.iter().map(|(_, material)| wanted.map(|p| material.get(p))));
        self.conductivities.clear();
        for &[grain, other] in pairs {
            let (index, found) = (pair_index(grain, other), conductivities(scene, [grain, other]));
            self.conductivities.resize(self.conductivities.len().max(index + 1), None);
            self.conductivities[index] =
                found.ok().map(|[a, b]| if grain <= other { [a, b] } else { [b, a] });
        }
        self.outdate();
    }

    #[inline]
    pub fn conductivities_of_pair(&self, pair: usize) -> Option<[f64; 2]> {
        *self.conductivities.get(pair)?
    }

    /// Makes all of the circuit but its contacts. The grains' materials must have been checked.
    pub fn build<F: Float>(
        &mut self,
        scene: &Scene<F>,
        data: &ThermalData,
        conduction: Option<&dyn StoredConduction>,
        border: Option<&dyn Border>,
    ) -> Result<()> {
        if self.circuit.leaders.follow(&scene.bodies) || !self.is_current {
            self.outdate();
            self.join_walls(scene)?;
            self.place_nodes(scene, data);
            self.is_current = true;
        }
        self.circuit.paths.clear();
        if let Some(model) = conduction {
            let bodies = &scene.bodies;
            for &[a, b] in &scene.excluded {
                self.conduct_pair(scene, model, [bodies.slot(a)?, bodies.slot(b)?], None)?;
            }
            for place in 0..self.joined.len() {
                self.conduct_pair(scene, model, self.joined[place], None)?;
            }
        }
        let Some(settings) = data.settings else { return Ok(()) };
        self.radiate(scene, settings.radiation_gap, settings.surroundings, border)
    }

    fn join_walls<F: Float>(&mut self, scene: &Scene<F>) -> Result<()> {
        let (bodies, mut walls) = (&scene.bodies, BTreeMap::<_, Vec<usize>>::new());
        for (slot, wall) in bodies.walls.values.iter().enumerate() {
            wall.iter().for_each(|&wall| walls.entry(wall).or_default().push(slot));
        }
        self.joined.clear();
        for slots in walls.values() {
            let balls: Vec<_> = slots.iter().map(|&slot| bodies.balls[slot]).collect();
            let largest = slots.iter().map(|&slot| radius(scene, slot)).fold(0.0, f64::max);
            let pairs = pairs_within(&balls, &scene.domain, JOINED_GAP * largest)?;
            self.joined.extend(
                pairs.into_iter().map(|pair| pair.map(|place| slots[place])).filter(|&pair| {
                    let [a, b] = pair.map(|slot| radius(scene, slot));
                    distance(scene, pair) <= a + b + JOINED_GAP * a.min(b)
                }),
            );
        }
        Ok(())
    }

    fn place_nodes<F: Float>(&mut self, scene: &Scene<F>, data: &ThermalData) {
        let (bodies, Circuit { leaders, roles, capacities, films, fluid, .. }) =
            (&scene.bodies, &mut self.circuit);
        let specific_heat = |slot: usize| self.properties[bodies.materials[slot].index()][0];
        let capacity = |slot| bodies.mass(slot).as_f64() * specific_heat(slot).unwrap_or(f64::NAN);
        capacities.clear();
        capacities.extend((0..bodies.len()).map(capacity));
        leaders.pool(capacities);
        let role = |slot| match bodies.is_ghost(slot) {
            true => Role::Passive,
            false if data.held.contains(&bodies.ids[slot].into()) => Role::Held,
            false => Role::Free,
        };
        roles.clear();
        roles.extend((0..bodies.len()).map(role));
        leaders.followers().iter().for_each(|&[slot, _]| roles[slot] = Role::Passive);
        films.clear();
        if let Some((coefficient, temperature)) = data.settings.and_then(|it| it.convection) {
            films.extend((0..bodies.len()).map(|slot| coefficient * area(scene, slot)));
            *fluid = temperature;
        }
    }

    /// Adds a path for each contact, to serve where the tiles cannot.
    pub fn connect_contacts<F: Float>(
        &mut self,
        scene: &Scene<F>,
        data: &ThermalData,
        model: Option<&dyn StoredConduction>,
        contacts: &ContactMap<'_, F>,
    ) -> Result<()> {
        let (bodies, Some(model)) = (&scene.bodies, model) else { return Ok(()) };
        for view in contacts.of_slots(0..bodies.len()) {
            let (slot, overlap) = (bodies.slot(view.first())?, view.overlap().as_f64());
            let contact_radius = Some(view.response().load.contact_radius.as_f64());
            match view.second() {
                // A bridge or a long-range attraction is not a touch.
                _ if overlap <= 0.0 && contact_radius <= Some(0.0) => {}
                Counterpart::Particle(other) => {
                    self.conduct_pair(scene, model, [slot, bodies.slot(other)?], contact_radius)?;
                }
                Counterpart::Wall(id) if data.held.contains(&id.into()) => {
                    let (wall, radius) = (scene.walls.get(id)?, radius(scene, slot));
                    let contact = ThermalContact {
                        radii: [radius, f64::INFINITY],
                        distance: radius - overlap,
                        contact_radius,
                        conductivities: self
                            .conductivities(scene, [bodies.materials[slot], wall.material])?,
                        temperatures: [bodies.temperatures.get(slot).as_f64(), wall.temperature],
                        dimensions: scene.dimensions,
                    };
                    let coefficient = view.weight().as_f64() * conductance(model, &contact)?;
                    let other = End::Outside(wall.temperature);
                    self.circuit.paths.push(Path { slot, other, radiates: false, coefficient });
                }
                Counterpart::Wall(_) => {}
            }
        }
        Ok(())
    }

    fn conduct_pair<F: Float>(
        &mut self,
        scene: &Scene<F>,
        model: &dyn ConductionModel,
        slots: [usize; 2],
        contact_radius: Option<f64>,
    ) -> Result<()> {
        let materials = slots.map(|slot| scene.bodies.materials[slot]);
        let contact = ThermalContact {
            radii: slots.map(|slot| radius(scene, slot)),
            distance: distance(scene, slots),
            contact_radius,
            conductivities: self.conductivities(scene, materials)?,
            temperatures: slots.map(|slot| scene.bodies.temperatures.get(slot).as_f64()),
            dimensions: scene.dimensions,
        };
        let (other, coefficient) = (End::Node(slots[1]), conductance(model, &contact)?);
        self.circuit.paths.push(Path { slot: slots[0], other, radiates: false, coefficient });
        Ok(())
    }

    /// Those of a grain and of what it touches.
    fn conductivities<F: Float>(
        &self,
        scene: &Scene<F>,
        [grain, other]: [MaterialId; 2],
    ) -> Result<[f64; 2]> {
        let known = self.conductivities_of_pair(pair_index(grain, other));
        let known = known.map(|[a, b]| if grain <= other { [a, b] } else { [b, a] });
        known.map_or_else(|| conductivities(scene, [grain, other]), Ok)
    }

    fn radiate<F: Float>(
        &mut self,
        scene: &Scene<F>,
        gap: Option<f64>,
        surroundings: Option<f64>,
        border: Option<&dyn Border>,
    ) -> Result<()> {
        if gap.or(surroundings).is_none() {
            return Ok(());
        }
        let bodies = &scene.bodies;
        let mut pairs =
            gap.map_or(Ok(Vec::new()), |gap| pairs_within(&bodies.balls, &scene.domain, gap))?;
        pairs.retain(|&pair| {
            !(bodies.are_one_body(pair) && bodies.memberships.get(pair[0]).is_some())
        });
        // A clump's member counts as the sphere that has its share of the surface.
        let exchange = |pair: [usize; 2]| {
            let radii = pair.map(|slot| apparent_radius(scene, slot));
            exchange_area(scene.dimensions, radii, distance(scene, pair))
        };
        let exchanges: Vec<_> = pairs.iter().map(|&pair| exchange(pair)).collect();
        let mut covered = vec![0.0; bodies.len()];
        for (pair, exchange) in pairs.iter().zip(&exchanges) {
            pair.iter().for_each(|&slot| covered[slot] += exchange / area(scene, slot));
        }
        border.map_or(Ok(()), |border| border.spread(&mut covered))?;
        let emissivity = |wiring: &Self, slot: usize| {
            wiring.properties[bodies.materials[slot].index()][1].unwrap_or(f64::NAN)
        };
        let pairs_radiate_otherwise = scene.materials.has_chosen(Property::EMISSIVITY);
        for (&[a, b], exchange) in pairs.iter().zip(exchanges) {
            // Nothing casts a shadow, so the views of a crowded grain are scaled to add up to one.
            let seen = exchange / covered[a].max(covered[b]).max(1.0);
            let pair = scene.materials.pair(bodies.materials[a], bodies.materials[b])?;
            let chosen =
                if pairs_radiate_otherwise { pair.chosen(Property::EMISSIVITY)? } else { None };
            let [first, second] = [a, b].map(|slot| chosen.unwrap_or(emissivity(self, slot)));
            let coefficient = STEFAN_BOLTZMANN * first * second * seen;
            self.circuit.paths.push(Path {
                slot: a,
                other: End::Node(b),
                radiates: true,
                coefficient,
            });
        }
        let Some(surroundings) = surroundings else { return Ok(()) };
        for slot in bodies.own_slots() {
            let open = area(scene, slot) * (1.0 - covered[slot]).max(0.0);
            let (other, coefficient) =
                (End::Outside(surroundings), STEFAN_BOLTZMANN * emissivity(self, slot) * open);
            self.circuit.paths.push(Path { slot, other, radiates: true, coefficient });
        }
        Ok(())
    }
}

/// Those of a grain and of what it touches. A value chosen for the pair stands for both, and a rigid
/// material that has none takes the grain's.
pub(super) fn conductivities<F: Float>(
    scene: &Scene<F>,
    [grain, other]: [MaterialId; 2],
) -> Result<[f64; 2]> {
    let (materials, property) = (&scene.materials, Property::THERMAL_CONDUCTIVITY);
    if let Some(both) = materials.pair(grain, other)?.chosen(property)? {
        return Ok([both; 2]);
    }
    let (own, other) = (materials.get(grain)?.require(property)?, materials.get(other)?);
    Ok([
        own,
        if other.is_rigid() {
            other.get(property).unwrap_or(own)
        } else {
            other.require(property)?
        },
    ])
}

fn conductance(model: &dyn ConductionModel, contact: &ThermalContact) -> Result<f64> {
    non_negative("a conduction model's conductance", model.conductance(contact))
}

fn radius<F: Float>(scene: &Scene<F>, slot: usize) -> f64 {
    scene.bodies.law_radius(slot).as_f64()
}

fn distance<F: Float>(scene: &Scene<F>, slots: [usize; 2]) -> f64 {
    let [a, b] = slots.map(|slot| scene.bodies.center(slot));
    scene.domain.separation(a, b).norm()
}

/// A clump has the surface of the sphere of its volume, which its members share as they do its mass.
fn apparent_radius<F: Float>(scene: &Scene<F>, slot: usize) -> f64 {
    let Some(membership) = scene.bodies.memberships.get(slot) else { return radius(scene, slot) };
    let share = scene.bodies.mass_shares.get(slot).as_f64();
    let is_disc = matches!(scene.dimensions, crate::Dimensions::Discs { .. });
    membership.radius.as_f64() * if is_disc { share } else { share.sqrt() }
}

fn area<F: Float>(scene: &Scene<F>, slot: usize) -> f64 {
    surface(scene.dimensions, apparent_radius(scene, slot))
}
