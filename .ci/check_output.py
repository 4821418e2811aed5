"""Opens the sample files that `cargo test --test world output::` writes with VTK, or OVITO, and compares
every value with what the world held.

    python .ci/check_output.py [--ovito] target/tmp/output/sample-*
"""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import ArrayLike

Frame = dict[str, Any]
Comparison = tuple[str, ArrayLike, ArrayLike]

# VTK's number for the shape of each kind's cells, and their corners.
CELLS = {"grains": (1, 1), "contacts": (3, 2), "bonds": (3, 2), "walls": (5, 3)}
OVITO_NAMES = {
    "material": "Particle Type",
    "position": "Position",
    "radius": "Radius",
    "mass": "Mass",
    "velocity": "Velocity",
    "spin": "Angular Velocity",
    "force": "Force",
    "torque": "Torque",
    "charge": "Charge",
    "temperature": "temperature",
    "clump": "clump",
}


def through_vtk(folder: Path, frames: list[Frame]) -> Iterator[Comparison]:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    as_array: Any = vtk_to_numpy
    for kind, (shape, corners) in CELLS.items():
        entries = list(ElementTree.parse(folder / f"{kind}.pvd").iter("DataSet"))
        for entry, frame in zip(entries, frames, strict=True):
            name = entry.attrib["file"]
            ElementTree.parse(folder / name)  # Other readers need well-formed XML.
            reader = vtkXMLUnstructuredGridReader()
            reader.SetFileName(str(folder / name))
            reader.Update()
            grid = reader.GetOutput()
            count = grid.GetNumberOfCells()
            yield f"{name} has cells", count > 0, True
            yield f"{name} listed time", [float(entry.attrib["timestep"])], frame["time"]
            yield f"{name} time", as_array(grid.GetFieldData().GetArray("TimeValue")), frame["time"]
            yield f"{name} shapes", [grid.GetCellType(k) for k in range(count)], [shape] * count
            used = as_array(grid.GetCells().GetConnectivityArray())
            yield f"{name} corners", len(used), corners * count
            yield f"{name} points in use", np.unique(used), np.arange(grid.GetNumberOfPoints())
            data = grid.GetPointData() if kind == "grains" else grid.GetCellData()
            for key, expected in frame.items():
                owner, _, quantity = key.partition("/")
                if owner == kind:
                    is_points = quantity == "position"
                    found = as_array(grid.GetPoints().GetData() if is_points else data.GetArray(quantity))
                    # Of the walls, only the first has known triangles.
                    yield f"{name} {quantity}", found[: len(expected)] if kind == "walls" else found, expected


def through_ovito(folder: Path, frames: list[Frame]) -> Iterator[Comparison]:
    from ovito.io import import_file  # type: ignore[import-not-found, unused-ignore]

    pipeline: Any = import_file(str(folder / "grains.dump"))
    yield "dump frames", pipeline.num_frames, len(frames)
    for number, frame in enumerate(frames):
        data = pipeline.compute(number)
        yield "dump step", [data.attributes["Timestep"]], frame["steps"]
        yield "dump time", [data.attributes["Time"]], frame["time"]
        yield "dump periodic axes", data.cell.pbc, [False, True, False]
        yield "dump period", data.cell[1, 1], 0.2
        yield "dump id", data.particles["Particle Identifier"][...] - 1, frame["grains/id"]
        turns = np.roll(data.particles["Orientation"][...], 1, axis=1)  # OVITO puts w last.
        yield "dump orientation", turns, frame["grains/orientation"]
        for quantity, name in OVITO_NAMES.items():
            yield f"dump {quantity}", data.particles[name][...], frame[f"grains/{quantity}"]


def agree(found: ArrayLike, expected: ArrayLike, tolerance: float) -> bool:
    same_shape = np.shape(found) == np.shape(expected)
    return same_shape and bool(np.allclose(found, expected, rtol=tolerance, atol=0.0))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--ovito", action="store_true", help="check the dump instead of the series")
    options = parser.parse_args()
    # VTK gives back the same bits. OVITO keeps some properties in single precision.
    read, tolerance = (through_ovito, 2.0**-23) if options.ovito else (through_vtk, 0.0)
    compared = failed = 0
    for folder in options.folders:
        frames = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
        for name, found, expected in read(folder, frames):
            compared += 1
            if not agree(found, expected, tolerance):
                failed += 1
                print(f"{folder}: {name} is\n{found!r}\nbut should be\n{expected!r}")
    print(f"{compared - failed} of {compared} comparisons agree")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
