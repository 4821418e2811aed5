"""Fails if the compiler stops vectorising a built-in contact law or bond model, or a user's body force.

    python3 .ci/vectorised.py

It compiles a crate that builds a world with each law, in both precisions, as a user's optimised build
would. LLVM names the body of each loop that it has vectorised, so its output gives the answer and
nothing is timed. The laws are those that src/law exports, so a new one is checked unasked.
"""

import json
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
FAMILIES = ["normal", "tangential", "rolling", "twisting", "adhesion"]
# How many contacts AVX2 takes at once.
WIDTHS = {"f64": "<4 x double>", "f32": "<8 x float>"}
# Every other family's law is compiled together with these, which checks them too.
DEFAULTS = {"Hertz", "Mindlin"}

BOND_WRAPPER = """
#[derive(Clone)]
pub struct OwnMODEL(MODEL);
impl<F: Float> BondModel<F> for OwnMODEL {
    type State = <MODEL as BondModel<F>>::State;
    fn make(&self, bond: &Bond<F>) -> Result<Self::State> { self.0.make(bond) }
    #[inline(always)]
    fn respond(state: &mut Self::State, bond: &Bond<F>) -> BondLoad<F> { MODEL::respond(state, bond) }
    fn stiffness(state: &Self::State, bond: &Bond<F>) -> [Stiffness<F>; 4] { MODEL::stiffness(state, bond) }
}
"""


class Probe(NamedTuple):
    family: str
    law: str
    precision: str

    def source(self) -> str:
        family, law, precision = self
        return (
            f"pub fn {law.lower()}_{precision}(law: grainfall::law::{family}::{law}) -> Result<World<{precision}>> "
            f"{{ World::builder().{family}(law).build() }}\n"
        )

    def is_vectorised(self, loops: dict[str, str]) -> bool:
        law = re.compile(rf"::{self.law}\b")
        bodies = [body for name, body in loops.items() if law.search(name) and self.precision in name]
        if not bodies:
            sys.exit(f"The loop of {self.law} in {self.precision} was not found. Has `simd::x86::vectorize` moved?")
        return all("\nvector.body" in body and f"fmul {WIDTHS[self.precision]}" in body for body in bodies)


def probes() -> list[Probe]:
    return [
        Probe(family, law, precision)
        for family in FAMILIES
        for export in re.findall(r"^pub use ([^;]+);", (ROOT / "src/law" / family / "mod.rs").read_text(), re.M)
        for law in re.findall(r"\b[A-Z]\w+", export)
        for precision in WIDTHS
        if law not in DEFAULTS
    ]


def bond_faults() -> list[str]:
    """The built-in bond models come compiled, so each is checked through a wrapper that a user might write."""
    models = re.findall(r"BondModel<F> for (\w+)", "".join(file.read_text() for file in (ROOT / "src/bond").iterdir()))
    cases = [Probe("bond", f"Own{model}", precision) for model in models for precision in WIDTHS]
    source = "use grainfall::{Float, Result, World, bond::*, law::Stiffness};\n"
    source += "".join(BOND_WRAPPER.replace("MODEL", model) for model in models)
    for _, model, precision in cases:
        source += (
            f"pub fn {model.lower()}_{precision}(world: &mut World<{precision}>, model: &{model}) -> Result<usize> "
            "{ world.add_bonds_within(0.0, model) }\n"
        )
    loops = avx2_loops(source)
    cases += [Probe("bond", "deform", precision) for precision in WIDTHS]
    return [f"{case.law} in {case.precision}" for case in cases if not case.is_vectorised(loops)]


def is_body_force_vectorised() -> bool:
    source = """
        use grainfall::{World, Vector3, force::*, law::math::powf};
        pub struct OwnForce;
        impl BodyForce for OwnForce {
            #[inline(always)]
            fn force(&self, grain: &Grain) -> Vector3<f64> {
                (grain.position() - grain.velocity()) * powf(grain.mass() / grain.volume(), 0.3)
            }
        }
        pub fn add(world: &mut World) -> bool { world.add_force(OwnForce).is_ok() }
    """
    bodies = [body for name, body in avx2_loops(source).items() if "::OwnForce" in name]
    return bool(bodies) and all(f"fmul {WIDTHS['f64']}" in body for body in bodies)


def library() -> Path:
    """The crate as the tests have built it. The laws are generic, so its own optimisation plays no part."""
    # An example has the tests' dependencies, so after `cargo test` this compiles nothing.
    command = ["cargo", "build", "--quiet", "--example=custom_law", "--message-format=json-render-diagnostics"]
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    files = (Path(file) for line in output.splitlines() for file in json.loads(line).get("filenames", []))
    return next(file for file in files if file.name.startswith("libgrainfall") and file.suffix == ".rlib")


def avx2_loops(source: str) -> dict[str, str]:
    """The optimised code of each tile loop that is compiled for AVX2, by its name with the laws' types."""
    crate = library()
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "probe.ll")
        command = ["rustc", "-", "--crate-type=lib", "--edition=2024", f"--emit=llvm-ir={output}"]
        command += ["-Copt-level=3", "-Csymbol-mangling-version=v0", f"--extern=grainfall={crate}"]
        command += [f"-Ldependency={crate.parent}", f"-Ldependency={crate.parent / 'deps'}"]
        subprocess.run(command, cwd=ROOT, input=source, check=True, text=True)
        pattern = r"^; (grainfall::engine::simd::x86::vectorize.*?)\n(.*?)^}"
        functions = re.findall(pattern, output.read_text(), re.M | re.S)
    return dict(functions)


def main() -> int:
    if platform.machine() not in ("x86_64", "AMD64"):
        print("Only x86-64 has a vectorised path.")
        return 0
    cases = probes()
    loops = avx2_loops("use grainfall::{Result, World};\n" + "".join(case.source() for case in cases))
    faults = 0
    for case in cases:
        if not case.is_vectorised(loops):
            faults += 1
            print(f"{case.law} in {case.precision} is not vectorised.")
    print(f"{len(cases) - faults} of {len(cases)} loops are vectorised.")
    scalar_bonds = bond_faults()
    print(f"Bond loops that are not vectorised: {', '.join(scalar_bonds) or 'none'}.")
    has_scalar_force = not is_body_force_vectorised()
    print(f"The loop of a body force is {'not ' * has_scalar_force}vectorised.")
    return int(faults > 0 or bool(scalar_bonds) or has_scalar_force)


if __name__ == "__main__":
    sys.exit(main())
