"""meshio reads what infsup writes, and infsup reads what meshio writes."""

import json
import os
import subprocess
import tempfile
from typing import Any

import meshio
import numpy as np

PROGRAM = os.path.abspath(os.environ.get("INFSUP", "target/release/infsup"))
FORMATS = [("a.msh", "gmsh22"), ("a.vtu", "vtu"), ("a.vtk", "vtk"), ("a.mesh", "medit"), ("a.inp", "abaqus")]


def infsup(arguments: str) -> Any:
    command = [PROGRAM, *arguments.split(), "--format", "json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def check_meshes() -> None:
    for family, cell in [("unstructured", "triangle"), ("trapezoid", "quad"), ("tet", "tetra")]:
        for written in ["ours.msh", "ours.vtu"]:
            described = infsup(f"mesh {family} --n 2 --out {written}")
            mesh = meshio.read(written)
            assert len(mesh.cells_dict[cell]) == described["cells"], written
        for name, file_format in FORMATS:
            meshio.Mesh(mesh.points, {cell: mesh.cells_dict[cell]}).write(name, file_format)
            read = infsup(f"mesh {name}")
            assert read["cells"] == described["cells"] and abs(read["measure"] - 1) < 1e-12, name


def check_modes() -> None:
    infsup("modes --pair q1-p0 --mesh quad --n 4 --out modes")
    mesh = meshio.read("modes/modes-q1-p0-quad-4.vtu")
    checkerboard = mesh.point_data["spurious_1"].ravel()[mesh.cells_dict["quad"]]
    assert np.allclose(abs(checkerboard), 1) and np.allclose(checkerboard, checkerboard[:, :1])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        check_meshes()
        check_modes()
