"""A mesh from arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import floats, integers
from ._errors import InputError

# VTK's type numbers, by a cell's dimension and its number of points.
TYPES = {
    (1, 2): 3, (1, 3): 21,
    (2, 3): 5, (2, 6): 22, (2, 4): 9, (2, 8): 23, (2, 9): 28,
    (3, 4): 10, (3, 10): 24, (3, 8): 12, (3, 20): 25, (3, 27): 29,
}  # fmt: skip
# So many points make a cell in either of two dimensions: the lower one, and what two neighbours share there and above.
AMBIGUOUS = {3: (1, None, 2), 4: (2, 2, 3), 8: (2, 3, 4)}
# Points this close to a line or plane, as a share of their width, lie in it.
FLATNESS = 1e-5


@dataclass
class Grid:
    """A mesh as the extension module takes it."""

    points: bytes
    blocks: list[tuple[int, int, bytes]]
    cell_data: list[tuple[str, bytes]] = field(default_factory=list)
    names: list[tuple[str, int, int]] = field(default_factory=list)
    facet_sets: list[tuple[str, int, bytes]] = field(default_factory=list)
    point_sets: list[tuple[str, bytes]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    path: str | None = None


class Mesh:
    """A mesh from arrays. Its geometry is checked when a command takes it.

    Args:
        points: A row of one to three coordinates for each point.
        cells: A row of point numbers, from 0, for each cell, in VTK's order: a quadrilateral's corners go round
            it. Cells of the second order may list their further points. Triangles and quadrilaterals together
            are a list of two such arrays, or of rows.
        boundaries: Names for `dirichlet=` and `slip=`, each with a row of corners for each of its facets.
    """

    def __init__(
        self,
        points: ArrayLike,
        cells: ArrayLike | Sequence[ArrayLike],
        boundaries: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        self.points = _points(points)
        self.cells = _blocks(cells)
        self.boundaries = {
            str(name): _rows(facets, f"the boundary {name!r}") for name, facets in (boundaries or {}).items()
        }
        self._types()

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.points)} points and {sum(map(len, self.cells))} cells>"

    def _types(self) -> list[int]:
        sizes, columns = [block.shape[1] for block in self.cells], self.points.shape[1]
        fitting = [k for k in range(1, columns + 1) if all((k, size) in TYPES for size in sizes)]
        if not fitting:
            raise InputError(
                f"no mesh has cells of {' and '.join(map(str, sorted(set(sizes))))} points in {columns} dimensions. "
                "Give a row for each point and for each cell"
            )
        dimension = fitting[0] if len(fitting) == 1 else _dimension(self.points, self.cells)
        return [TYPES[dimension, size] for size in sizes]

    def _grid(self) -> Grid:
        blocks = [(kind, block.shape[1], block.tobytes()) for kind, block in zip(self._types(), self.cells)]
        facet_sets = [(name, facets.shape[1], facets.tobytes()) for name, facets in self.boundaries.items()]
        return Grid(_in_space(self.points), blocks, facet_sets=facet_sets)


def _dimension(points: NDArray[np.float64], blocks: list[NDArray[np.int64]]) -> int:
    """Tells tetrahedra from quadrilaterals, say. Neighbours tell it best: a solid may be thin, and a plane rounded."""
    cells = blocks[0]
    lower, shared_in_lower, shared_in_higher = AMBIGUOUS[cells.shape[1]]
    if all(block.shape[1] == cells.shape[1] for block in blocks):
        cells = np.concatenate(blocks)
    shared = np.isin(cells, cells[:1]).sum(axis=1)
    if shared_in_higher in shared:
        return lower + 1
    if shared_in_lower is not None and shared_in_lower in shared:
        return lower
    used = points[np.isin(np.arange(len(points)), cells)]
    if len(used) <= lower + 1 or not np.all(np.abs(used) < 1e100):
        return lower + 1
    widths = np.linalg.svd(used - used.mean(axis=0), compute_uv=False)
    return lower if widths[lower] <= FLATNESS * widths[lower - 1] else lower + 1


def _points(points: object) -> NDArray[np.float64]:
    array = floats(points, "the points")
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or not 1 <= array.shape[1] <= 3:
        raise InputError(
            f"the points have the shape {array.shape}. Give a row of 1 to 3 coordinates for each"
        )
    return array


def _in_space(points: NDArray[np.float64]) -> bytes:
    return np.pad(points, [(0, 0), (0, 3 - points.shape[1])]).tobytes()


def _rows(value: object, what: str) -> NDArray[np.int64]:
    array = integers(value, what)
    if array.ndim != 2:
        raise InputError(
            f"{what} must have a row of point numbers for each entry, not the shape {array.shape}"
        )
    return array


def _blocks(cells: Any) -> list[NDArray[np.int64]]:
    if not isinstance(cells, (list, tuple)) or not cells:
        return [_rows(cells, "the cells")]
    parts = [integers(part, "the cells") for part in cells]
    if any(part.ndim != 1 for part in parts):
        return [_rows(part, "the cells") for part in parts]
    # Rows stay in their order, since messages and modes count the cells.
    return [np.array(list(rows)) for _, rows in groupby(parts, len)]
