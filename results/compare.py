"""Compares the CSV files of a study's sections with stored ones: compare.py STORED FRESH.

Text must be equal, and numbers must agree to the tolerance of their column. Exits with 1 if not.
"""

import csv
import math
import sys
from collections.abc import Iterator
from pathlib import Path

RELATIVE = 1e-7
# The largest eigenvalue is computed to 1e-3 only; `condition` is μ_max / μ₁.
ROUGH = {"mu_max": 1e-3, "condition": 1e-3}
ROUNDING = 1e-9
NORMS = ("u_l2", "u_h1", "p_l2", "flux_l2", "div_l2")
# Differences below these are rounding: some errors are zero in exact arithmetic, and 1/ν magnifies them.
FLOORS = {
    "residual": 1e-7,
    "rate": 1e-6,
    "epsilon_0": 1e-14,
    **{norm + suffix: ROUNDING for norm in NORMS for suffix in ("", "_relative")},
    **{f"{norm}_rate": 1e-3 for norm in NORMS},
}


def agree(column: str, stored: str, fresh: str) -> bool:
    try:
        numbers = float(stored), float(fresh)
    except ValueError:
        return stored == fresh
    return math.isclose(*numbers, rel_tol=ROUGH.get(column, RELATIVE), abs_tol=FLOORS.get(column, 0.0))


def is_noise(column: str, row: dict[str, str]) -> bool:
    """Whether this is the rate of an error at the level of rounding."""
    return column.endswith("_rate") and float(row[column.removesuffix("_rate")] or "inf") < ROUNDING


def read(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def differences(stored: Path, fresh: Path) -> Iterator[str]:
    if not stored.is_file() or not fresh.is_file():
        yield f"{stored}: {'the study no longer makes it' if stored.is_file() else 'missing'}"
        return
    old, new = read(stored), read(fresh)
    if old[:1] != new[:1] or list(map(len, old)) != list(map(len, new)):
        yield f"{stored}: the columns or the number of rows differ"
        return
    for line, (old_row, new_row) in enumerate(zip(old, new), start=1):
        row = dict(zip(old[0], old_row))
        for (column, was), now in zip(row.items(), new_row):
            if not agree(column, was, now) and not is_noise(column, row):
                yield f"{stored}, line {line}: {column} was {was!r} and is {now!r}"


def main(stored: Path, fresh: Path) -> int:
    names = {path.relative_to(folder) for folder in (stored, fresh) for path in folder.glob("*/results.csv")}
    found = [text for name in sorted(names) for text in differences(stored / name, fresh / name)]
    if not names:
        found.append(f"{stored}: no results to compare")
    print("\n".join(found) or f"{stored.name}: {len(names)} files agree")
    return 1 if found else 0


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
