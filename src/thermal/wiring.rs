//! From a scene to its thermal circuit.

use std::collections::BTreeMap;

use super::circuit::{Border, Circuit, End, Node, Path, Way};
use super::radiation::{STEFAN_BOLTZMANN, exchange_area, surface};
use super::stepping::ThermalData;
use super::{ConductionModel, ThermalContact};
use crate::bond::pairs_within;
use crate::engine::scene::Scene;
use crate::error::non_negative;
use crate::law::{Contact, Response};
use crate::{Counterpart, Float, MaterialId, ParticleId, Property, Result};

/// Spheres of one wall are joined across a gap of this many radii of the smaller.
pub(super) const JOINED_GAP: f64 = 0.05;

/// What conduction needs of a contact.
pub(super) struct Touching {
    bodies: (ParticleId, Counterpart),
    overlap: f64,
    contact_radius: f64,
    weight: f64,
}

impl Touching {
    pub fn new<F: Float>(
        first: ParticleId,
        second: Counterpart,
        contact: &Contact<F>,
        response: &Response<F>,
        weight: F,
    ) -> Self {
        let (overlap, contact_radius) =
            (contact.overlap.as_f64(), response.load.contact_radius.as_f64());
        Self { bodies: (first, second), overlap, contact_radius, weight: weight.as_f64() }
    }
}

/// A circuit, and the caches that build it.
#[derive(Clone, Debug, Default)]
pub(super) struct Wiring {
    pub circuit: Circuit,
    /// For each slot: itself, or the first slot of its clump.
    pub node_of: Vec<usize>,
    /// The touching spheres of each wall.
    joined: Vec<[usize; 2]>,
    /// The grains' layout when `node_of` and `joined` were found.
    layout: Option<u64>,
    /// By material: specific heat, conductivity and emissivity.
    properties: Vec<[Option<f64>; 3]>,
    /// Whether any pair of materials has a conductivity of its own.
    pairs_conduct_otherwise: bool,
}

impl Wiring {
    /// The grains' materials must have been checked.
    pub fn build<F: Float>(
        &mut self,
        scene: &Scene<F>,
        data: &ThermalData,
        conduction: Option<&dyn ConductionModel>,
        contacts: impl Iterator<Item = Touching>,
        border: Option<&dyn Border>,
    ) -> Result<()> {
        self.follow_layout(scene)?;
        let wanted =
            [Property::SPECIFIC_HEAT, Property::THERMAL_CONDUCTIVITY, Property::EMISSIVITY];
        self.properties.clear();
        self.properties
            .extend(scene.materials.iter().map(|(_, material)| wanted.map(|p| material.get(p))));
        self.pairs_conduct_otherwise = scene.materials.has_chosen(Property::THERMAL_CONDUCTIVITY);
        self.place_nodes(scene, data);
        self.circuit.paths.clear();
        if let Some(model) = conduction {
            self.conduct(scene, data, model, contacts)?;
        }
        let Some(settings) = data.settings else { return Ok(()) };
        if let Some((coefficient, fluid)) = settings.convection {
            for slot in 0..scene.bodies.len() {
                self.connect(
                    slot,
                    End::Outside(fluid),
                    Way::Convection,
                    coefficient * area(scene, slot),
                );
            }
        }
        self.radiate(scene, settings.radiation_gap, settings.surroundings, border)
    }

    fn follow_layout<F: Float>(&mut self, scene: &Scene<F>) -> Result<()> {
        let bodies = &scene.bodies;
        if self.layout == Some(bodies.layout) {
            return Ok(());
        }
        let (mut leaders, mut walls) = (BTreeMap::new(), BTreeMap::<_, Vec<usize>>::new());
        self.node_of.clear();
        for slot in 0..bodies.len() {
            let clump = bodies.memberships.get(slot).map(|membership| membership.clump);
            self.node_of.push(clump.map_or(slot, |clump| *leaders.entry(clump).or_insert(slot)));
            bodies
                .walls
                .get(slot)
                .into_iter()
                .for_each(|wall| walls.entry(wall).or_default().push(slot));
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
        self.layout = Some(bodies.layout);
        Ok(())
    }

    fn place_nodes<F: Float>(&mut self, scene: &Scene<F>, data: &ThermalData) {
        let (bodies, nodes) = (&scene.bodies, &mut self.circuit.nodes);
        nodes.clear();
        nodes.resize(bodies.len(), Node::default());
        for (slot, &id) in bodies.ids.iter().enumerate() {
            let node = &mut nodes[self.node_of[slot]];
            let specific_heat = self.properties[bodies.materials[slot].index()][0];
            node.capacity += bodies.mass(slot).as_f64() * specific_heat.unwrap_or(f64::NAN);
            node.start = bodies.temperatures.get(slot).as_f64();
            node.gained += data.pending_of(id);
            node.is_ghost = bodies.is_ghost(slot);
            node.held = node.is_ghost || data.held.contains(&id.into());
        }
    }

    fn connect(&mut self, slot: usize, other: End, way: Way, coefficient: f64) {
        if matches!(other, End::Outside(_)) && self.circuit.nodes[self.node_of[slot]].is_ghost {
            return;
        }
        let other =
            if let End::Node(other) = other { End::Node(self.node_of[other]) } else { other };
        self.circuit.paths.push(Path { node: self.node_of[slot], other, way, coefficient });
    }

    fn conduct<F: Float>(
        &mut self,
        scene: &Scene<F>,
        data: &ThermalData,
        model: &dyn ConductionModel,
        contacts: impl Iterator<Item = Touching>,
    ) -> Result<()> {
        let bodies = &scene.bodies;
        for Touching { bodies: (first, second), overlap, contact_radius, weight } in contacts {
            // A bridge or a long-range attraction is not a touch.
            if overlap <= 0.0 && contact_radius <= 0.0 {
                continue;
            }
            let slot = bodies.slot(first)?;
            match second {
                Counterpart::Particle(other) => {
                    self.conduct_pair(
                        scene,
                        model,
                        [slot, bodies.slot(other)?],
                        Some(contact_radius),
                    )?;
                }
                Counterpart::Wall(id) if data.held.contains(&second) => {
                    let (wall, radius) = (scene.walls.get(id)?, radius(scene, slot));
                    let conductivities =
                        self.conductivities(scene, [bodies.materials[slot], wall.material])?;
                    let contact = ThermalContact {
                        radii: [radius, f64::INFINITY],
                        distance: radius - overlap,
                        contact_radius: Some(contact_radius),
                        conductivities,
                        temperatures: [bodies.temperatures.get(slot).as_f64(), wall.temperature],
                        dimensions: scene.dimensions,
                    };
                    self.connect(
                        slot,
                        End::Outside(wall.temperature),
                        Way::Conduction,
                        weight * conductance(model, &contact)?,
                    );
                }
                Counterpart::Wall(_) => {}
            }
        }
        for &[a, b] in &scene.excluded {
            self.conduct_pair(scene, model, [bodies.slot(a)?, bodies.slot(b)?], None)?;
        }
        (0..self.joined.len())
            .try_for_each(|place| self.conduct_pair(scene, model, self.joined[place], None))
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
        self.connect(slots[0], End::Node(slots[1]), Way::Conduction, conductance(model, &contact)?);
        Ok(())
    }

    /// Those of a grain and of what it touches. A value chosen for the pair stands for both.
    fn conductivities<F: Float>(
        &self,
        scene: &Scene<F>,
        [grain, other]: [MaterialId; 2],
    ) -> Result<[f64; 2]> {
        if self.pairs_conduct_otherwise
            && let Some(both) =
                scene.materials.pair(grain, other)?.chosen(Property::THERMAL_CONDUCTIVITY)?
        {
            return Ok([both; 2]);
        }
        let own = self.conductivity(scene, grain, None)?;
        Ok([own, self.conductivity(scene, other, Some(own))?])
    }

    /// A rigid material that has none takes that of the `grain`.
    fn conductivity<F: Float>(
        &self,
        scene: &Scene<F>,
        id: MaterialId,
        grain: Option<f64>,
    ) -> Result<f64> {
        if let Some(conductivity) = self.properties[id.index()][1] {
            return Ok(conductivity);
        }
        let material = scene.materials.get(id)?;
        grain
            .filter(|_| material.is_rigid())
            .map_or_else(|| material.require(Property::THERMAL_CONDUCTIVITY), Ok)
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
        pairs.retain(|&[a, b]| self.node_of[a] != self.node_of[b]);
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
            wiring.properties[bodies.materials[slot].index()][2].unwrap_or(f64::NAN)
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
            self.connect(a, End::Node(b), Way::Radiation, coefficient);
        }
        let Some(surroundings) = surroundings else { return Ok(()) };
        for (slot, covered) in covered.into_iter().enumerate() {
            let open = area(scene, slot) * (1.0 - covered).max(0.0);
            self.connect(
                slot,
                End::Outside(surroundings),
                Way::Radiation,
                STEFAN_BOLTZMANN * emissivity(self, slot) * open,
            );
        }
        Ok(())
    }
}

fn conductance(model: &dyn ConductionModel, contact: &ThermalContact) -> Result<f64> {
    non_negative("a conduction model's conductance", model.conductance(contact))
}

fn radius<F: Float>(scene: &Scene<F>, slot: usize) -> f64 {
    scene.bodies.balls[slot].radius().as_f64()
}

fn distance<F: Float>(scene: &Scene<F>, slots: [usize; 2]) -> f64 {
    let [a, b] = slots.map(|slot| scene.bodies.balls[slot].center());
    scene.domain.separation(a, b).norm().as_f64()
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
