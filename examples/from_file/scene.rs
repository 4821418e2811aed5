//! The form of a scene's file, and the world that it makes. All is in SI units.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use grainfall::choice::{LawDescription, Laws};
use grainfall::flow::{Inlet, Rate};
use grainfall::law::adhesion::FilmBridge;
use grainfall::prelude::*;
use grainfall::wall::shape::MeshShape;
use grainfall::{Error, io};
use serde::Deserialize;

use super::keys::Keys;

const PROPERTIES: [(&str, Property); 7] = [
    ("density", Property::DENSITY),
    ("young_modulus", Property::YOUNG_MODULUS),
    ("poisson_ratio", Property::POISSON_RATIO),
    ("restitution", Property::RESTITUTION),
    ("friction", Property::FRICTION),
    ("kinetic_friction", Property::KINETIC_FRICTION),
    ("rolling_friction", Property::ROLLING_FRICTION),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    duration: f64,
    gravity: [f64; 3],
    materials: BTreeMap<String, BTreeMap<String, f64>>,
    #[serde(default)]
    laws: LawDescription,
    #[serde(default)]
    pairs: Vec<PairEntry>,
    #[serde(default)]
    meshes: Vec<MeshEntry>,
    inlets: Vec<InletEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PairEntry {
    materials: [String; 2],
    laws: Option<LawDescription>,
    /// False if the two pass through each other.
    contact: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MeshEntry {
    file: PathBuf,
    /// The length of the file's unit.
    unit: f64,
    /// The wall is rigid without one.
    material: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct InletEntry {
    material: String,
    /// Two opposite corners of a box.
    region: [[f64; 3]; 2],
    /// The least and the greatest.
    diameters: [f64; 2],
    /// In grains a second.
    rate: f64,
    count: Option<usize>,
    #[serde(default)]
    velocity: [f64; 3],
    /// On each grain, for `film_bridge`.
    liquid: Option<f64>,
}

pub struct Scene {
    pub world: World,
    pub materials: BTreeMap<String, MaterialId>,
    pub duration: f64,
}

/// Makes the scene in `text`, whose meshes are in `folder`. An error names the key at fault.
pub fn read(text: &str, folder: &Path) -> Result<Scene, String> {
    let keys = Keys::of(text);
    let file: File = toml::from_str(text).map_err(|error| keys.malformed(&error))?;
    let mut reader = Reader { keys, materials: BTreeMap::new() };
    if !(file.duration > 0.0 && file.duration.is_finite()) {
        return Err(reader.keys.at("duration", "it must be finite and above zero"));
    }
    let laws = reader.check("laws", Laws::described(&file.laws))?;
    let mut world =
        reader.check("gravity", World::builder().gravity(file.gravity).build_with(&laws))?;
    for (name, values) in &file.materials {
        reader.add_material(&mut world, name, values)?;
    }
    // The pairs come before any body, or the usual laws would be asked about them too.
    for (index, pair) in file.pairs.iter().enumerate() {
        reader.add_pair(&mut world, &format!("pairs[{index}]"), pair)?;
    }
    for (index, mesh) in file.meshes.iter().enumerate() {
        reader.add_mesh(&mut world, &format!("meshes[{index}]"), mesh, folder)?;
    }
    for (index, inlet) in file.inlets.iter().enumerate() {
        reader.add_inlet(&mut world, &format!("inlets[{index}]"), inlet, index as u64)?;
    }
    reader.check("laws", world.refresh())?;
    Ok(Scene { world, materials: reader.materials, duration: file.duration })
}

struct Reader<'a> {
    keys: Keys<'a>,
    materials: BTreeMap<String, MaterialId>,
}

type Outcome<T = ()> = Result<T, String>;

impl Reader<'_> {
    fn check<T>(&self, path: &str, outcome: grainfall::Result<T>) -> Outcome<T> {
        outcome.map_err(|error| {
            if let Error::MissingProperty { material, property, .. } = &error
                && let Some((key, _)) = PROPERTIES.iter().find(|(_, it)| it.name() == property)
            {
                return self.keys.at(&format!("materials.{material}.{key}"), &error);
            }
            self.keys.refused(path, &error)
        })
    }

    fn material(&self, path: &str, name: &str) -> Outcome<MaterialId> {
        let found = self.materials.get(name).copied();
        found.ok_or_else(|| self.keys.at(path, format!("there is no `materials.{name}`")))
    }

    fn add_material(
        &mut self,
        world: &mut World,
        name: &str,
        values: &BTreeMap<String, f64>,
    ) -> Outcome {
        let mut material = Material::new(name);
        for (key, &value) in values {
            let path = format!("materials.{name}.{key}");
            let Some(&(_, property)) = PROPERTIES.iter().find(|(known, _)| known == key) else {
                let known = PROPERTIES.map(|(key, _)| key).join(", ");
                return Err(self.keys.at(&path, format!("it is none of {known}")));
            };
            material = material.with(property, value);
            self.check(&path, material.require(property))?;
        }
        let id = self.check(&format!("materials.{name}"), world.add_material(material))?;
        self.materials.insert(name.into(), id);
        Ok(())
    }

    fn add_pair(&self, world: &mut World, path: &str, pair: &PairEntry) -> Outcome {
        let material =
            |k: usize| self.material(&format!("{path}.materials[{k}]"), &pair.materials[k]);
        let laws = match (&pair.laws, pair.contact) {
            (Some(laws), None | Some(true)) => self.check(path, Laws::described(laws))?,
            (None, Some(false)) => Laws::none(),
            _ => return Err(self.keys.at(path, "give either `laws` or `contact = false`")),
        };
        self.check(path, world.set_pair_laws(material(0)?, material(1)?, &laws))
    }

    fn add_mesh(&self, world: &mut World, path: &str, entry: &MeshEntry, folder: &Path) -> Outcome {
        let file = format!("{path}.file");
        let mesh = self.check(&file, io::load_mesh(folder.join(&entry.file), 1.0))?;
        let mesh = self.check(&format!("{path}.unit"), mesh.scaled(entry.unit))?;
        let mut wall = Wall::new(self.check(&file, MeshShape::new(mesh))?);
        if let Some(name) = &entry.material {
            wall = wall.material(self.material(&format!("{path}.material"), name)?);
        }
        self.check(path, world.add_wall(wall)).map(drop)
    }

    fn add_inlet(&self, world: &mut World, path: &str, entry: &InletEntry, seed: u64) -> Outcome {
        let InletEntry { region: [low, high], diameters: [least, greatest], .. } = *entry;
        let region = self.check(&format!("{path}.region"), Region::cuboid(low, high))?;
        let sizes = self.check(&format!("{path}.diameters"), Sizes::uniform(least, greatest))?;
        let material = self.material(&format!("{path}.material"), &entry.material)?;
        let mut inlet = Inlet::new(region, sizes, material, Rate::Count(entry.rate));
        if let Some(count) = entry.count {
            inlet = inlet.limit(Amount::Count(count));
        }
        if let Some(liquid) = entry.liquid {
            inlet = inlet.value(FilmBridge::LIQUID, liquid);
        }
        self.check(path, world.add_inlet(inlet.velocity(entry.velocity).seed(seed))).map(drop)
    }
}
