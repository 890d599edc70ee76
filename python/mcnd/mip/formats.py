"""The MPS and LP file formats, for a minimisation whose integer columns come first.

Solvers' own writers round coefficients, which can make a cut invalid. These keep every digit.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from mcnd.mip.matrix import Columns, Rows, transpose, vectors

TERMS_PER_LINE = 4
"""Keeps the LP format's lines under its limit of 510 characters."""


class NamedModel(NamedTuple):
    columns: Columns
    rows: Rows
    column_names: list[str]
    row_names: list[str]
    integer_count: int


Writer = Callable[[NamedModel], Iterator[str]]


def mps_lines(model: NamedModel) -> Iterator[str]:
    columns, rows, column_names, row_names, integer_count = model
    yield from ("NAME mcnd FREE", "ROWS", " N cost")
    for name, sense in zip(row_names, rows.senses, strict=True):
        yield f" {'E' if sense == '=' else 'L'} {name}"
    yield from ("COLUMNS", " begin 'MARKER' 'INTORG'")
    entries = vectors(transpose(rows.entries, len(column_names)))
    remaining = zip(column_names, columns.cost.tolist(), entries, strict=True)
    for count, ending in ((integer_count, " finish 'MARKER' 'INTEND'"), (None, "RHS")):
        for name, cost, vector in itertools.islice(remaining, count):
            yield f" {name} cost {cost!r}"
            for row, value in zip(*vector, strict=True):
                yield f" {name} {row_names[row]} {value!r}"
        yield ending
    for name, limit in zip(row_names, rows.upper.tolist(), strict=True):
        if limit:
            yield f" rhs {name} {limit!r}"
    yield "BOUNDS"
    for name, lower, upper in _bounds(model):
        if lower:
            yield f" LO bound {name} {lower!r}"
        yield f" UP bound {name} {upper!r}"
    yield "ENDATA"


def lp_lines(model: NamedModel) -> Iterator[str]:
    columns, rows, column_names, row_names, integer_count = model
    # The format has no empty sum.
    nothing = [f"0 {column_names[0] if column_names else 'nothing'}"]

    def sum_lines(indices: list[int], values: list[float]) -> Iterator[str]:
        pairs = zip(indices, values, strict=True)
        terms = [f"{'-' if v < 0 else '+'} {abs(v)!r} {column_names[j]}" for j, v in pairs]
        for first in range(0, max(len(terms), 1), TERMS_PER_LINE):
            yield "  " + " ".join(terms[first : first + TERMS_PER_LINE] or nothing)

    yield from ("Minimize", " cost:")
    yield from sum_lines(list(range(len(column_names))), columns.cost.tolist())
    yield "Subject To"
    limits = zip(rows.senses, rows.upper.tolist(), strict=True)
    for name, vector, (sense, limit) in zip(row_names, vectors(rows.entries), limits, strict=True):
        yield f" {name}:"
        yield from sum_lines(*vector)
        yield f"  {'=' if sense == '=' else '<='} {limit + 0.0!r}"
    yield "Bounds"
    yield from (f" {lower!r} <= {name} <= {upper!r}" for name, lower, upper in _bounds(model))
    yield "Generals"
    yield from (f" {name}" for name in column_names[:integer_count])
    yield "End"


def _bounds(model: NamedModel) -> Iterator[tuple[str, float, float]]:
    lower, upper = model.columns.lower.tolist(), model.columns.upper.tolist()
    return zip(model.column_names, lower, upper, strict=True)


WRITERS: dict[str, Writer] = {".mps": mps_lines, ".lp": lp_lines}
