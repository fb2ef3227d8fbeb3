"""Turns a call's keywords into what the extension module takes: lists of words, arrays and meshes."""

from __future__ import annotations

import difflib
import json
import numbers
import os
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

from . import _native
from ._arrays import floats, integers
from ._errors import InputError, KeywordError
from ._other_meshes import grid_of, read_foreign

# A kind of value, and its content.
Item = tuple[str, object]


@cache
def table(command: str) -> dict[str, tuple[str, str]]:
    """The kind and the help of each keyword. `with` is a word of Python's own."""
    return {
        "with_" if name == "with" else name: (kind, text) for name, kind, text in _native.keywords(command)
    }


def convert(command: str, keywords: Mapping[str, object]) -> list[tuple[str, list[Item]]]:
    converted = []
    for name, value in keywords.items():
        name = "with_" if name == "with" else name
        if name not in table(command):
            close = difflib.get_close_matches(name, table(command), 1)
            hint = f"Did you mean `{close[0]}=`?" if close else f"See help(infsup.{command})"
            raise KeywordError(f"{command}() has no keyword `{name}=`. {hint}")
        if value is None:
            continue
        try:
            converted.append((name.rstrip("_"), _items(name, table(command)[name][0], value)))
        except InputError as error:
            raise InputError(f"`{name}=`: {error}") from error.__cause__
    _check_masks(keywords)
    return converted


def _check_masks(keywords: Mapping[str, object]) -> None:
    """A mask travels as its row numbers, which no longer tell its length."""
    for rows, system in zip(_sets(keywords.get("q_rows"), 1), _sets(keywords.get("system"), 2)):
        if not isinstance(rows, (np.ndarray, list, tuple)):
            continue
        mask, shape = np.asarray(rows), getattr(system, "shape", None)
        if mask.dtype == bool and shape and len(mask) != shape[0]:
            raise InputError(f"`q_rows=` is a mask of {len(mask)} rows, but the system has {shape[0]}")


def _items(name: str, kind: str, value: Any) -> list[Item]:
    if kind == "meshes":
        return [_mesh(mesh) for mesh in (value if isinstance(value, (list, tuple)) else [value])]
    if kind == "matrices":
        return [_matrix(matrix, is_table=name == "points") for matrix in _sets(value, depth=2)]
    if kind == "rows":
        return [_rows(rows) for rows in _sets(value, depth=1)]
    if isinstance(value, Mapping) and name == "problem":
        return [("problem", _json(value))]
    if isinstance(value, Mapping) and name in ("space", "set"):
        return [("word", f"{key}={_word(one)}") for key, values in value.items() for one in _listed(values)]
    return [("word", _word(one)) for one in _listed(value)]


def _is_name(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def _listed(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        return list(value.ravel())
    return (
        list(value)
        if isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))
        else [value]
    )


def _word(value: Any) -> str:
    if _is_name(value):
        word = os.fsdecode(value)
        if any("\ud800" <= letter <= "\udfff" for letter in word):
            raise InputError(f"{word!r} is not valid Unicode")
        return word
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    raise InputError(f"give text, a number, or a list of them, not {type(value).__name__}")


def _json(problem: Mapping[str, object]) -> str:
    def plain(value: Any) -> object:
        return value.item() if isinstance(value, np.generic) else dict(value)

    try:
        return json.dumps(problem, allow_nan=False, default=plain)
    except (TypeError, ValueError) as cause:
        raise InputError("a problem holds text, finite numbers and dicts of them") from cause


def _mesh(mesh: object) -> Item:
    if not _is_name(mesh):
        return "mesh", grid_of(mesh)
    foreign = read_foreign(_word(mesh))
    return ("word", _word(mesh)) if foreign is None else ("mesh", foreign)


def _sets(value: Any, depth: int) -> list[Any]:
    """A list holds several arrays, unless it is one itself: numbers in lists, at most `depth` deep."""

    def is_one(part: Any, depth: int) -> bool:
        if isinstance(part, (list, tuple)):
            return depth > 0 and len(part) > 0 and is_one(part[0], depth - 1)
        return isinstance(part, (numbers.Number, np.bool_))

    return list(value) if isinstance(value, (list, tuple)) and not is_one(value, depth) else [value]


def _matrix(matrix: Any, is_table: bool) -> Item:
    if _is_name(matrix):
        return "word", _word(matrix)
    if hasattr(matrix, "tocoo") and matrix.ndim == 2:
        entries = matrix.tocoo()
        shape, rows, columns, values = (
            entries.shape,
            entries.row,
            entries.col,
            floats(entries.data, "a matrix"),
        )
    else:
        array = floats(matrix.toarray() if hasattr(matrix, "tocoo") else matrix, "a matrix")
        if array.ndim == 1 and not is_table:
            rows = columns = np.arange(len(array))
            shape, values = (len(array), len(array)), array
        elif array.ndim in (1, 2):
            array = array[:, None] if array.ndim == 1 else array
            rows, columns = np.nonzero(array)
            shape, values = array.shape, array[rows, columns]
        else:
            raise InputError(f"an array of the shape {array.shape} is no matrix. Give several in a list")
    places = [integers(indices, "a matrix").tobytes() for indices in (rows, columns)]
    return "matrix", (shape, [*places, values.tobytes()])


def _rows(rows: Any) -> Item:
    if _is_name(rows):
        return "word", _word(rows)
    if isinstance(rows, (range, slice)):
        if rows.stop is None or rows.step == 0:
            raise InputError("a slice of rows needs its end, and a step other than 0")
        if rows.step in (None, 1):
            return "word", f"{rows.start or 0}..{rows.stop}"
        rows = range(rows.start or 0, rows.stop, rows.step)
    indices = integers(rows, "the rows")
    if indices.ndim != 1 or np.any(indices < 0):
        raise InputError("give one list of numbers from 0 up, a mask, or a range")
    is_mask = np.asarray(rows).dtype == bool
    return "rows", (np.flatnonzero(indices).astype(np.int64) if is_mask else indices).tobytes()
