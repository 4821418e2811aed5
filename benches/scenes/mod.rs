//! The benchmarks' scenes. They are made here, and kept under `target/` once they have settled.

// Each benchmark uses a part of this.
#![allow(dead_code)]

pub mod make;

use std::path::PathBuf;

use grainfall::geometry::{Aabb, Axis};
use grainfall::io::{LammpsData, ParticleRecord, load_lammps_data, save_lammps_data};
use grainfall::law::{normal::Hertz, tangential::TotalMindlin};
use grainfall::wall::shape::Plane;
use grainfall::{
    Float, Material, MaterialId, Property, Result, Sphere, Vector3, Wall, World, WorldBuilder,
};

pub const DENSITY: f64 = 2500.0;
pub const YOUNG: f64 = 1e7;
pub const POISSON: f64 = 0.3;
pub const SPECIFIC_HEAT: f64 = 800.0;
pub const CONDUCTIVITY: f64 = 1.0;
pub const FRICTION: f64 = 0.5;
/// What the peers are given, and the damping ratio that they derive from it.
pub const RESTITUTION: f64 = 0.5;
pub const DAMPING_RATIO: f64 = 0.196_679;
/// Gravity on a slope of 22°.
const SLOPE: [f64; 3] = [3.675, 0.0, -9.096];

#[derive(Clone)]
pub struct Scene {
    pub grains: Vec<ParticleRecord>,
    /// The box, from the origin.
    pub size: Vector3<f64>,
    /// With a floor, x and y are periodic; without, all three axes are.
    pub floor: bool,
    pub time_step: f64,
    /// The peers' neighbour margin. Ours adapts.
    pub skin: f64,
}

pub fn folder() -> Result<PathBuf> {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("scenes");
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// `chute`, `gas` or `graded`, each of about 32,000 spheres, or `shallow`, of 2,300.
pub fn load(name: &str) -> Result<Scene> {
    Ok(match name {
        "chute" => chute_tile()?.tiled(4, 2),
        "graded" => make::graded().settled("graded")?.tiled(2, 2),
        "shallow" => make::shallow().settled("shallow")?,
        _ => make::gas().settled("gas")?,
    })
}

/// 4,000 grains of the chute.
pub fn chute_tile() -> Result<Scene> {
    make::chute().settled("chute")
}

pub fn material(name: &str) -> Material {
    let elastic = Material::new(name).density(DENSITY).young_modulus(YOUNG).poisson_ratio(POISSON);
    let thermal = elastic.restitution(RESTITUTION).with(Property::SPECIFIC_HEAT, SPECIFIC_HEAT);
    thermal
        .with(Property::THERMAL_CONDUCTIVITY, CONDUCTIVITY)
        .friction(FRICTION)
        .rolling_friction(0.1)
}

pub fn sphere(grain: &ParticleRecord, material: MaterialId) -> Sphere {
    Sphere::new(grain.radius, material)
        .position(grain.position)
        .velocity(grain.velocity)
        .spin(grain.spin)
}

pub fn copy_motion(world: &World, records: &mut [ParticleRecord]) {
    for (record, grain) in records.iter_mut().zip(world.particles()) {
        (record.position, record.velocity) = (grain.position(), grain.velocity());
        (record.spin, record.density) = (grain.spin(), Some(DENSITY));
    }
}

impl Scene {
    pub fn gravity(&self) -> [f64; 3] {
        if self.floor { SLOPE } else { [0.0; 3] }
    }

    /// One thread, and the law that the peers have too.
    pub fn builder<F: Float>(&self) -> WorldBuilder<F, Hertz, TotalMindlin> {
        self.automatic_builder().time_step(self.time_step)
    }

    /// The same, with the time step left to the world.
    pub fn automatic_builder<F: Float>(&self) -> WorldBuilder<F, Hertz, TotalMindlin> {
        let mut builder = World::builder().gravity(self.gravity());
        for axis in Axis::ALL.into_iter().take(if self.floor { 2 } else { 3 }) {
            builder = builder.periodic(axis, 0.0, self.size[axis.index()]);
        }
        builder
            .normal(Hertz::with_damping_ratio(DAMPING_RATIO))
            .tangential(TotalMindlin::new())
            .threads(1)
    }

    /// Adds the floor, and the grains in this many materials, mixed at random but alike.
    pub fn fill<F: Float>(&self, mut world: World<F>, materials: usize) -> Result<World<F>> {
        let added = (0..materials).map(|index| world.add_material(material(&index.to_string())));
        let materials: Vec<MaterialId> = added.collect::<Result<_>>()?;
        if self.floor {
            world.add_wall(Wall::new(Plane::floor()).material(materials[0]))?;
        }
        for grain in &self.grains {
            let pick = (grain.id.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize;
            world.insert(sphere(grain, materials[pick % materials.len()]))?;
        }
        Ok(world)
    }

    pub fn world<F: Float>(&self) -> Result<World<F>> {
        self.fill(self.builder().build()?, 1)
    }

    pub fn tiled(&self, along_x: u32, along_y: u32) -> Self {
        let mut grains = Vec::new();
        for tile in 0..along_x * along_y {
            let shift = Vector3::new(tile % along_x, tile / along_x, 0).cast::<f64>();
            for mut grain in self.grains.iter().copied() {
                grain.position += shift.component_mul(&self.size);
                grain.id = grains.len() as u64 + 1;
                grains.push(grain);
            }
        }
        let size = self.size.component_mul(&Vector3::new(along_x, along_y, 1).cast());
        Self { grains, size, ..*self }
    }

    pub fn data(&self) -> LammpsData {
        LammpsData::new(Aabb::new(Vector3::zeros(), self.size), self.grains.clone())
    }

    /// The scene after it has fallen and begun to flow, or, for a gas, mixed.
    fn settled(mut self, name: &str) -> Result<Self> {
        let path = folder()?.join(format!("{name}-settled.data"));
        if !path.exists() {
            eprintln!("making the scene {name}, once");
            let mut world = self.world::<f64>()?;
            world.run_steps(if self.floor { 25_000 } else { 1_000 })?;
            copy_motion(&world, &mut self.grains);
            save_lammps_data(&path, &self.data())?;
        }
        Ok(Self { grains: load_lammps_data(&path)?.particles, ..self })
    }
}
