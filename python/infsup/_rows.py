"""The entries of a result. Their attributes are the fields of the program's JSON, to which a test holds them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray


class Record:
    """An object of the JSON output, with its fields as attributes."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        for name, value in fields.items():
            if name == "worst":
                value = [WeakVertex(vertex) for vertex in value]
            elif name in ("errors", "relative", "floors", "rates"):
                value = Errors(value)
            setattr(self, name, value)

    def __repr__(self) -> str:
        shown = {name: value for name, value in vars(self).items() if not isinstance(value, np.ndarray)}
        fields = ", ".join(f"{name}={value!r}" for name, value in shown.items() if value not in (None, []))
        return f"{type(self).__name__}({fields})"


class Row(Record):
    """One pair on one mesh, or one set of matrices. What needs a mesh is None for matrices."""

    pair: str
    problem: str | None
    stab: str
    mesh: str
    domain: str | None
    n: int | None
    refine: int | None
    h: float | None
    """The largest diameter of a cell."""
    cells: int | None
    width: float | None
    dofs_v: int
    dofs_q: int
    kernel: int
    """The number of zero eigenvalues."""
    spurious: int
    """The kernel's dimension less the constants in it."""
    beta: float | None
    """The inf-sup constant: zero if there are spurious modes, else `beta_reduced`."""
    beta_reduced: float | None
    """The root of the lowest non-zero eigenvalue."""
    mu: list[float]
    """The lowest non-zero eigenvalues, ascending and repeated by multiplicity."""
    mu_max: float | None
    residual: float
    certified: bool
    """A whole spectrum or an inertia count shows that no lower eigenvalue was missed."""
    solver: str
    div_free: int | None
    gamma_h: float | None
    coercivity: float | None
    babuska: float | None
    t_coercivity: float | None
    korn: float | None
    poincare: float | None
    fortin: float | None
    costabel_dauge: float | None
    spectrum: list[float] | None = None
    """All eigenvalues, if they were asked for."""
    warnings: list[str]
    norm: str | None
    dirichlet: str | None
    slip: str | None
    dimension: int | None
    length: float | None
    beta_local: float | None
    degree: int | None
    set: str | None


class VectorRow(Row):
    """A row with its eigenvectors: columns that are orthonormal in M, and numbered like it."""

    vectors: NDArray[np.float64]
    """A column for each of `mu`."""
    kernel_vectors: NDArray[np.float64]
    """The constants that lie in the kernel, and then its other vectors: up to eight of each."""


class Sequence(Record):
    """One pair and stabilization on a sequence of meshes."""

    pair: str
    stab: str
    mesh: str
    domain: str | None
    rate: float | None
    """r in β ~ hʳ between the two finest meshes."""
    verdict: str | None
    """`stable`, `decaying`, `spurious` or `inconclusive`. A sequence of degrees gets none."""
    reason: str
    proof: str | None
    evidence: str
    """What the verdict rests on: `proof`, `local constant`, `symbol` or `β alone`."""
    set: str | None = None


class Mode(Record):
    """A mode on a sheet, and where it is concentrated."""

    case: str
    mode: str
    mu: float
    concentrated: str | None


class Errors(Record):
    """A number for each norm of the error."""

    u_l2: float | None
    u_h1: float | None
    p_l2: float | None
    flux_l2: float | None
    div_l2: float | None


class ComparedRow(Row):
    """A row with the price of its β."""

    unknowns: int
    nonzeros: int
    condition: float | None
    errors: Errors


class Sweep(Record):
    """The best weights of a stabilization."""

    pair: str
    stab: str
    mesh: str
    n: int | None
    refine: int | None
    best_conditioning: float | None
    least_pressure_error: float | None


class SolveSequence(Record):
    """One pair and case on a sequence of meshes, with the rates between the two finest."""

    pair: str
    case: str
    problem: str
    stab: str
    nu: float | None
    reconstruct: str
    navier_stokes: bool
    consistent: bool
    mesh: str
    domain: str | None
    rates: Errors


class SolveRow(SolveSequence):
    """One solve, with the rates from the mesh before."""

    n: int | None
    refine: int | None
    h: float
    cells: int
    dofs: int
    spurious: int
    errors: Errors
    relative: Errors
    epsilon_0: float | None
    newton_steps: int | None
    unstable_modes: int | None
    stable_h1: float | None
    unstable_h1: float | None
    galerkin_h1: float | None
    bound: float | None
    warnings: list[str]
    floors: Errors
    norm: str
    dirichlet: str
    slip: str
    dimension: int


class OnFamily(Record):
    """A method on a periodic family."""

    pair: str
    problem: str
    stab: str
    mesh: str
    domain: str
    split: str | None


class SymbolRow(OnFamily):
    """The bands of one pair on an infinite mesh."""

    n: int | None
    period: list[int]
    dofs_v: int
    dofs_q: int
    flat: int
    """The number of bands that vanish for every θ."""
    beta_limit: float | None
    """The infimum over θ ≠ 0 of the root of the lowest other band."""
    theta: list[list[float]]
    """The wave vectors where it is reached."""
    rate: float | None
    mu_max: float
    condition: float | None
    mu: list[float] | None
    """Every band at the wave vector that was asked for."""
    norm: str
    dimension: int
    set: str | None
    warnings: list[str]


class ProofRow(OnFamily):
    """What is proved about one pair on a periodic family."""

    proof: str
    """`stable`, `unstable` or `open`."""
    reason: str
    from_n: int | None
    argument: list[list[str]]
    """The steps, each a heading and its text."""
    norm: str
    dirichlet: str
    slip: str
    dimension: int
    warnings: list[str]


class AtlasRow(OnFamily):
    """One pair on one periodic family. The measured values are those of the finest mesh."""

    proof: str
    reason: str
    n: int
    beta: float | None
    beta_reduced: float | None
    spurious: int
    growth: int | None
    """The power of n with which the number of spurious modes grows."""
    flat: int | None
    beta_limit: float | None


class WeakVertex(Record):
    """A vertex, and the constant of the patch around it."""

    at: list[float]
    constant: float
    rings: int
    spurious: bool
    cells: list[int]
    cause: str | None
    cause_cell: int | None


class Survey(Record):
    """The patches of one mesh."""

    pair: str
    problem: str
    stab: str
    mesh: str
    domain: str | None
    n: int | None
    refine: int | None
    vertices: int
    least: float | None
    median: float | None
    zeros: int
    spurious: int
    worst: list[WeakVertex]
    norm: str
    dirichlet: str
    slip: str
    dimension: int


class StudyEntry(Record):
    """An entry of a study, with the fields of its section's command."""

    section: str

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


class Section(Record):
    """A section of a study."""

    name: str
    title: str
    command: str
    failures: list[str]
