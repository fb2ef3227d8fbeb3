"""The types of the commands' keywords, for editors and type checkers. A test holds them to the program's flags."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, TypeAlias, TypedDict

Path: TypeAlias = str | PathLike[str]
Names: TypeAlias = str | Iterable[str]
Integers: TypeAlias = int | Iterable[int]
Numbers: TypeAlias = float | Iterable[float]


class Machine(TypedDict, total=False):
    threads: int | None
    max_memory: str | int | None
    engine: str
    timings: bool
    progress: bool | None


class Command(Machine, total=False):
    out: Path | None


class NamedPairs(TypedDict, total=False):
    pair: Names | None
    stab: Names
    problem: Path | Mapping[str, Any] | None
    norm: str
    length: float
    define: Path | Iterable[Path] | None


class Pairs(NamedPairs, total=False):
    degree: str | Integers | None


class Changes(TypedDict, total=False):
    space: Names | Mapping[str, str] | None
    set: Names | Mapping[str, str | Numbers] | None


class Boundary(TypedDict, total=False):
    dirichlet: Names | None
    slip: Names | None


class Family(TypedDict, total=False):
    mesh: Any
    domain: Names | None
    split: str | None


class Meshes(Family, total=False):
    n: Integers | None
    refine: Integers | None
    seed: int
    perturb: float | None
    grade: float | None
    merge: bool
    curved: bool
    tags: Path | Iterable[Path] | None


class Eigensolver(TypedDict, total=False):
    count: int
    zero_tol: float
    upper: bool
    solver: str
    no_certify: bool


class Run(Pairs, Changes, Boundary, Meshes, Eigensolver, Command, total=False):
    constant: Names | None
    spectrum: bool
    expect: str | None
    export: Path | None


class Modes(Pairs, Changes, Boundary, Meshes, Eigensolver, Command, total=False):
    separate: bool
    no_arrows: bool


class Compare(Pairs, Boundary, Meshes, Eigensolver, Command, total=False):
    with_: Names | None
    case: str | None


class Solve(Pairs, Boundary, Meshes, Command, total=False):
    case: Names | None
    source: Names | None
    boundary: Names | None
    exact: Names | None
    nu: Numbers
    navier_stokes: bool
    reconstruct: Names
    consistent: bool
    split_at: float | None
    equilibrate: bool
    relative: bool
    pictures: str


class Matrices(Eigensolver, Command, total=False):
    a: Any
    b: Any
    m: Any
    c: Any
    system: Any
    q_rows: Any
    gram: Any
    points: Any
    h: Numbers | None
    bare_rows: str
    expected_kernel: int | None
    spectrum: bool
    expect: str | None


class Fourier(Pairs, Changes, Family, Command, total=False):
    n: Integers | None
    theta: Numbers | None


class Prove(Pairs, Boundary, Family, Command, total=False):
    expect: str | None


class Atlas(NamedPairs, Boundary, Command, total=False):
    mesh: Names
    domain: Names | None
    splits: Names


class Patches(Pairs, Boundary, Meshes, Command, total=False):
    count: int


class Study(Command, total=False):
    shard: str | None


class Assemble(Pairs, Changes, Boundary, Meshes, Machine, total=False):
    pass
