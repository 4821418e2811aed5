#!/usr/bin/env python3
"""What the crate costs its users in builds and in debug tests. Give it checkouts to compare."""

import argparse
import re
import shutil
import statistics
import subprocess
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
WORK = ROOT / "target" / "builds"
TURNS = 3


def cargo(folder: Path, target: Path, *words: str) -> tuple[float, str]:
    """Returns the seconds that a command took, and what it printed."""
    start = time.perf_counter()
    command = ["cargo", words[0], "--quiet", "--target-dir", str(target), *words[1:]]
    output = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
    return time.perf_counter() - start, output


def code_block(page: Path, language: str, containing: str) -> str:
    blocks: list[str] = re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    return next(block for block in blocks if containing in block)


def make_user(checkout: Path, folder: Path) -> None:
    """A crate with the README's program, a fuller one and a test, under the manual's profile."""
    (folder / "src" / "bin").mkdir(parents=True, exist_ok=True)
    profile = code_block(checkout / "docs" / "conventions.md", "toml", "profile.dev")
    package = '[package]\nname = "user"\nedition = "2024"\n[workspace]\n'
    (folder / "Cargo.toml").write_text(f"{package}[dependencies]\ngrainfall.path = '{checkout}'\n{profile}")
    shutil.copy(checkout / "Cargo.lock", folder)
    shutil.copy(HERE / "hundred_grains.rs", folder / "src" / "lib.rs")
    shutil.copy(HERE / "study.rs", folder / "src" / "bin")
    (folder / "src" / "bin" / "readme.rs").write_text(code_block(checkout / "README.md", "rust", "fn main"))


def rebuild(user: Path) -> str:
    first, _ = cargo(user, WORK / "target", "build", "--release", "--lib")
    times: dict[str, list[float]] = {"study": [], "readme": []}
    for name in list(times) * TURNS:
        (user / "src" / "bin" / f"{name}.rs").touch()
        times[name].append(cargo(user, WORK / "target", "build", "--release", "--bin", name)[0])
    study, readme = (statistics.median(each) for each in times.values())
    return f"{study:.2f} s over {readme:.2f} s: {study / readme:.2f}x (the first build took {first:.0f} s)"


def debug_test(user: Path) -> str:
    times: dict[str, list[float]] = {"dev": [], "release": []}
    for profile in list(times) * TURNS:
        _, output = cargo(user, WORK / "target", "test", "--lib", "--profile", profile, "--", "--nocapture")
        times[profile] += map(float, re.findall(r"seconds: (\S+)", output))
    debug, release = (statistics.median(each) for each in times.values())
    return f"{debug:.3f} s over {release:.3f} s: {debug / release:.2f}x"


def cold_test(checkout: Path) -> str:
    shutil.rmtree(WORK / "cold", ignore_errors=True)
    seconds, output = cargo(checkout, WORK / "cold", "test")
    return f"{seconds:.0f} s for {sum(map(int, re.findall(r'([0-9]+) passed', output)))} tests"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkouts", nargs="*", type=Path, default=[ROOT])
    parser.add_argument("--rows", nargs="+", default=["rebuild", "debug-test", "cold-test"])
    arguments = parser.parse_args()
    for checkout in (path.resolve() for path in arguments.checkouts):
        user = WORK / f"user-of-{checkout.name}"
        make_user(checkout, user)
        rows = [("rebuild", rebuild, user), ("debug-test", debug_test, user), ("cold-test", cold_test, checkout)]
        for name, measure, folder in rows:
            if name in arguments.rows:
                print(f"{checkout.name}, {name}: {measure(folder)}", flush=True)


if __name__ == "__main__":
    main()
