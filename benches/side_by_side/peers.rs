//! Running LAMMPS and LIGGGHTS. Their times are those of their own stepping loops.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::scenes::{self, FRICTION, POISSON, RESTITUTION, Scene, YOUNG};

const INSTALL: &str = "install LAMMPS with `pip install 'lammps[mpi]'` and LIGGGHTS with `apt-get \
    install liggghts openmpi-bin`, and put `lmp` and `liggghts` on PATH. The launcher of each, \
    `mpiexec`, is looked for beside it";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Peer {
    /// `pair gran/hertz/history`, the faster of its two styles.
    Lammps,
    Liggghts,
}

impl Peer {
    fn program(self) -> Outcome<PathBuf> {
        let name = if self == Self::Lammps { "lmp" } else { "liggghts" };
        let folders = std::env::var_os("PATH").unwrap_or_default();
        let found = std::env::split_paths(&folders)
            .map(|folder| folder.join(name))
            .find(|path| path.is_file());
        Ok(found.ok_or(format!("{name} was not found; {INSTALL}"))?)
    }

    /// The commands that come before the data file is read.
    pub fn preamble(self, boundary: &str, newton: bool) -> String {
        let common = format!(
            "units si\nboundary {boundary}\nnewton {}\nprocessors * 1 1\n",
            if newton { "on" } else { "off" }
        );
        common
            + match self {
                Self::Lammps => "atom_modify map array\ncomm_modify vel yes\n",
                Self::Liggghts => {
                    "atom_style sphere\natom_modify map array\ncommunicate single vel yes\nsoft_particles yes\n"
                }
            }
    }

    /// The commands that set the contact law, and the law's arguments for a wall.
    pub fn law(self) -> (String, String) {
        if self == Self::Lammps {
            let normal = 2.0 * YOUNG / (3.0 * (1.0 - POISSON * POISSON));
            let shear = 2.0 * YOUNG / ((2.0 - POISSON) * (1.0 + POISSON));
            let law = format!("hertz/history {normal} {shear} 5e5 NULL {FRICTION} 1");
            return (format!("pair_style gran/{law}\npair_coeff * *\n"), law);
        }
        let properties = [
            format!("youngsModulus peratomtype {YOUNG}"),
            format!("poissonsRatio peratomtype {POISSON}"),
            format!("coefficientRestitution peratomtypepair 1 {RESTITUTION}"),
            format!("coefficientFriction peratomtypepair 1 {FRICTION}"),
        ];
        let fixes = properties
            .iter()
            .enumerate()
            .map(|(k, text)| format!("fix p{k} all property/global {text}\n"));
        let law = "model hertz tangential history";
        (
            fixes.collect::<String>()
                + &format!(
                    "pair_style gran {law} tangential_damping off limitForce on\npair_coeff * *\n"
                ),
            law.into(),
        )
    }

    /// The input for a scene of spheres, with the commands that move them and without its `run`.
    pub fn deck(self, scene: &Scene, data: &Path, integrator: &str) -> String {
        let radii = || scene.grains.iter().map(|grain| grain.radius);
        let (smallest, largest) = (radii().fold(f64::MAX, f64::min), radii().fold(0.0, f64::max));
        let multi = self == Self::Lammps && largest > 3.0 * smallest;
        let (law, wall_law) = self.law();
        let mut deck = self.preamble(if scene.floor { "p p f" } else { "p p p" }, multi);
        if self == Self::Lammps {
            deck += "atom_style sphere\n";
        }
        deck += &format!(
            "read_data \"{}\"\nneighbor {} {}\n",
            data.display(),
            scene.skin,
            if multi { "multi" } else { "bin" }
        );
        if multi {
            deck += &format!(
                "neigh_modify collection/interval 2 {} {}\n",
                2.9 * smallest,
                2.2 * largest
            );
            deck += "comm_modify mode multi reduce/multi\n";
        }
        deck += &format!("{law}{integrator}");
        if scene.floor {
            let plane =
                if self == Self::Lammps { "zplane 0 NULL" } else { "primitive type 1 zplane 0" };
            deck += &format!(
                "fix floor all wall/gran {wall_law} {plane}\n{}",
                gravity(scene.gravity())
            );
        }
        deck + &format!("timestep {}\n", scene.time_step)
    }

    pub fn seconds_per_step(self, deck: &str, steps: u64, cores: usize) -> Outcome<f64> {
        let (program, script) = (self.program()?, scenes::folder()?.join("peer.in"));
        std::fs::write(
            &script,
            format!("{deck}neigh_modify every 1 delay 0 check yes\nrun {steps}\n"),
        )?;
        let mut command = Command::new(if cores > 1 {
            program.with_file_name("mpiexec")
        } else {
            program.clone()
        });
        if cores > 1 {
            command.args(["-n", &cores.to_string()]).arg(program);
        }
        let output = command
            .arg("-in")
            .arg(script)
            .args(["-log", "none"])
            .current_dir(scenes::folder()?)
            .output()?;
        let log = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        let seconds = log
            .rsplit_once("Loop time of ")
            .and_then(|(_, rest)| rest.split(' ').next()?.parse::<f64>().ok());
        Ok(seconds.filter(|_| output.status.success()).ok_or(format!("{self:?} failed:\n{log}"))?
            / steps as f64)
    }
}

pub fn gravity([x, y, z]: [f64; 3]) -> String {
    format!("fix weight all gravity {} vector {x} {y} {z}\n", x.hypot(y).hypot(z))
}
