"""The meshes of meshio, scikit-fem and NGSolve, and the files that only meshio reads."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import integers
from ._errors import InputError
from ._mesh import FLATNESS, Grid, Mesh, _in_space, _points, _rows

# VTK's type numbers.
MESHIO_TYPES = {
    "vertex": 1, "line": 3, "line3": 21, "triangle": 5, "triangle6": 22, "triangle7": 34, "polygon": 7,
    "quad": 9, "quad8": 23, "quad9": 28, "tetra": 10, "tetra10": 24, "wedge": 13, "pyramid": 14,
    "hexahedron": 12, "hexahedron20": 25, "hexahedron24": 33, "hexahedron27": 29,
    "VTK_LAGRANGE_CURVE": 68, "VTK_LAGRANGE_TRIANGLE": 69, "VTK_LAGRANGE_QUADRILATERAL": 70,
    "VTK_LAGRANGE_TETRAHEDRON": 71, "VTK_LAGRANGE_HEXAHEDRON": 72,
}  # fmt: skip
# Cells of higher orders, which meshio leaves in their file's order. As Bézier cells only their corners are read.
CORNERS_ONLY = {
    "line": 75,
    "triangle": 76,
    "quad": 77,
    "tetra": 78,
    "hexahedron": 79,
    "wedge": 80,
    "pyramid": 81,
}
# The place among the points of scikit-fem's hexahedron of each of VTK's.
SKFEM_HEXAHEDRON = [
    0, 3, 6, 2, 1, 5, 7, 4, 10, 16, 14, 9, 12, 18, 17, 11, 8, 15, 19, 13, 20, 25, 22, 23, 21, 24, 26,
]  # fmt: skip
NGSOLVE_TYPES = {"SEGM": 3, "TRIG": 5, "QUAD": 9, "TET": 10, "HEX": 12, "PRISM": 13, "PYRAMID": 14}
PERIODIC = "the mesh's periodicity is ignored: periodic sides count as ordinary boundary"
# Such files begin like those of another format, which has a reader of its own.
ALWAYS_BY_MESHIO = (".f3grid",)


def grid_of(mesh: Any) -> Grid:
    if isinstance(mesh, Mesh):
        return mesh._grid()
    if hasattr(mesh, "doflocs") and hasattr(mesh, "t"):
        return _from_skfem(mesh)
    if hasattr(mesh, "cell_sets") and hasattr(mesh, "points"):
        return _from_meshio(mesh)
    if hasattr(mesh, "ngmesh"):
        return _from_ngsolve(mesh)
    # Most packages call their class `Mesh`.
    package, name = type(mesh).__module__.partition(".")[0], type(mesh).__name__
    found = name if package == "builtins" else f"{package}'s {name}"
    cure = ". Wrap it in ngsolve.Mesh" if package == "netgen" else ""
    raise InputError(
        f"give a family, a path, an infsup.Mesh, or a mesh of meshio, scikit-fem or NGSolve, not {found}{cure}"
    )


def _from_skfem(mesh: Any) -> Grid:
    points, cells = mesh.doflocs.T, mesh.dofs.element_dofs.T
    vertices = mesh.t.T
    if not np.array_equal(cells[:, : vertices.shape[1]], vertices):
        cells = _joined(points, cells, vertices)
    boundaries = {}
    for name, members in (mesh.boundaries or {}).items():
        owners = mesh.f2t[0, np.asarray(members, dtype=int)]
        facets = mesh.facets[:, np.asarray(members, dtype=int)].T
        places = (facets[:, :, None] == vertices[owners, None, :]).argmax(axis=2)
        boundaries[name] = cells[owners[:, None], places]
    is_periodic = len(np.unique(cells[:, : vertices.shape[1]])) > len(np.unique(vertices))
    if points.shape[1] == 3 and cells.shape[1] in (8, 27):
        cells = cells[:, SKFEM_HEXAHEDRON[: cells.shape[1]]]
    return replace(Mesh(points, cells, boundaries)._grid(), notes=[PERIODIC] * is_periodic)


def _joined(points: NDArray[Any], cells: NDArray[Any], vertices: NDArray[Any]) -> NDArray[Any]:
    """A periodic mesh gives each cell its own points. Those of one vertex are one, unless a period lies between them."""
    own, vertex = cells.ravel(), vertices.ravel()
    some = np.empty(vertex.max() + 1, dtype=int)
    some[vertex] = own
    shifts = np.round((points[own] - points[some[vertex]]) / (FLATNESS * np.ptp(points, axis=0)))
    _, first, group = np.unique(np.column_stack([vertex, shifts]), True, True, axis=0)
    joined: NDArray[Any] = own[first[group.ravel()]].reshape(cells.shape)
    return joined


def _from_ngsolve(mesh: Any) -> Grid:
    import ngsolve

    def corners(elements: Iterable[Any]) -> NDArray[np.int64]:
        return np.array([[vertex.nr for vertex in element.vertices] for element in elements], dtype=np.int64)

    grid = Grid(_in_space(_points([vertex.point for vertex in mesh.vertices])), [])
    for shape, elements in groupby(mesh.Elements(ngsolve.VOL), lambda element: element.type.name):
        if shape not in NGSOLVE_TYPES:
            raise InputError(f"cells of the type {shape} are not supported")
        cells = corners(elements)
        grid.blocks.append((NGSOLVE_TYPES[shape], cells.shape[1], cells.tobytes()))
    for (name, size), elements in groupby(mesh.Elements(ngsolve.BND), lambda e: (e.mat, len(e.vertices))):
        grid.facet_sets.append((name, size, corners(elements).tobytes()))
    if mesh.GetCurveOrder() > 1 or len(mesh.ngmesh.Points()) > mesh.nv or mesh.deformation is not None:
        grid.notes.append(
            "NGSolve's curved or deformed cells are read by their undeformed corners. For --curved, call "
            "`SecondOrder()` on the Netgen mesh, save it as .vol, and name that file"
        )
    if len(mesh.ngmesh.GetIdentifications()):
        grid.notes.append(PERIODIC)
    return grid


def _from_meshio(mesh: Any) -> Grid:
    grid = Grid(_in_space(_points(mesh.points)), [])
    for block in mesh.cells:
        kind = MESHIO_TYPES.get(block.type) or CORNERS_ONLY.get(block.type.rstrip("0123456789"))
        if kind is None:
            raise InputError(f"cells of the type {block.type!r} are not supported")
        if len(block.data):
            cells = _rows(block.data, "the cells")
            grid.blocks.append((kind, cells.shape[1], cells.tobytes()))
    for name, parts in mesh.cell_data.items():
        values = np.concatenate([np.ravel(part) for part in parts] or [np.empty(0)])
        is_marker = values.dtype.kind in "iu" and len(values) == sum(len(block.data) for block in mesh.cells)
        if is_marker or name == "HigherOrderDegrees":
            grid.cell_data.append((name, integers(values, name).tobytes()))
    for name, entry in mesh.field_data.items():
        if np.shape(entry) == (2,) and np.asarray(entry).dtype.kind in "iu":
            grid.names.append((name, int(entry[0]), int(entry[1])))
    grid.facet_sets = _facet_sets(mesh)
    grid.point_sets = [(name, integers(points, name).tobytes()) for name, points in mesh.point_sets.items()]
    if getattr(mesh, "gmsh_periodic", None):
        grid.notes.append(PERIODIC)
    return grid


def _facet_sets(mesh: Any) -> list[tuple[str, int, bytes]]:
    dimension = max((block.dim for block in mesh.cells), default=0)
    sets = []
    for name, members in mesh.cell_sets.items():
        # The reader of Gmsh's files adds notes of its own. Its markers hold one group of a facet, and the sets all.
        if name.startswith("gmsh:"):
            continue
        for block, chosen in zip(mesh.cells, members):
            if block.dim == dimension - 1 and chosen is not None and len(chosen):
                corners = 4 if block.type.startswith("quad") else dimension
                facets = _rows(block.data, name)[integers(chosen, name), :corners]
                sets.append((name, corners, facets.tobytes()))
    return sets


def read_foreign(path: str) -> Grid | None:
    """The mesh in a file that only meshio reads. None leaves the name to the program, which says what is wrong."""
    if not os.path.isfile(path) or (_native.has_known_format(path) and not path.endswith(ALWAYS_BY_MESHIO)):
        return None
    try:
        import meshio
    except ImportError:
        return None
    if not any(path.lower().endswith(extension) for extension in meshio.extension_to_filetypes):
        return None
    try:
        mesh = meshio.read(path)
    # Where its readers refuse a file, meshio prints the cause and exits.
    except (Exception, SystemExit) as cause:
        detail = "" if isinstance(cause, SystemExit) else f" ({type(cause).__name__}: {cause})"
        raise InputError(
            f"{path}: infsup has no reader for this file, and meshio's failed{detail}"
        ) from cause
    return replace(_from_meshio(mesh), path=path)
