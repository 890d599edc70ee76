"""Rows and columns of a linear model, as arrays."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcnd.data.arrays import Flags, Floats

Indices = NDArray[np.int32]
Sparse = tuple[Indices, Indices, Floats]
"""`(start, index, value)`: vector `i` has the entries `start[i]:start[i + 1]`."""


class Columns(NamedTuple):
    cost: Floats
    lower: Floats
    upper: Floats
    entries: Sparse


class Rows(NamedTuple):
    """Each row is an equation, or has no lower limit."""

    lower: Floats
    upper: Floats
    entries: Sparse

    @property
    def senses(self) -> list[str]:
        """Per row, "=" or "<", as solvers spell them."""
        return ["=" if equal else "<" for equal in (self.lower == self.upper).tolist()]


def vectors(entries: Sparse) -> Iterator[tuple[list[int], list[float]]]:
    """The indices and values of each row or column."""
    start, index, value = (part.tolist() for part in entries)
    for first, last in itertools.pairwise(start):
        yield index[first:last], value[first:last]


def products(entries: Sparse, values: Floats) -> Floats:
    """Each vector times `values`."""
    start, index, value = entries
    owners = np.repeat(np.arange(len(start) - 1), np.diff(start))
    return np.bincount(owners, value * values[index], len(start) - 1).astype(np.float64)


def sparse(parts: Iterable[tuple[Sequence[int], Sequence[float]]]) -> Sparse:
    """The inverse of `vectors`."""
    start, index, value = [0], list[int](), list[float]()
    for indices, values in parts:
        index += indices
        value += values
        start.append(len(index))
    return np.array(start, np.int32), np.array(index, np.int32), np.array(value, np.float64)


def stack(*blocks: Rows) -> Rows:
    lower, upper, entries = zip(*blocks, strict=True)
    starts, index, value = zip(*entries, strict=True)
    lengths = np.concatenate([[0], *map(np.diff, starts)])
    joined = (np.cumsum(lengths, dtype=np.int32), np.concatenate(index), np.concatenate(value))
    return Rows(np.concatenate(lower), np.concatenate(upper), joined)


def restrict(rows: Rows, kept: Flags) -> Rows:
    """The rows over the `kept` columns, all others being zero. Rows that say nothing then go."""
    start, index, value = rows.entries
    stays = kept[index]
    lengths = np.diff(np.concatenate([[0], np.cumsum(stays)])[start])
    needed = (lengths > 0) | (rows.lower > 0) | (rows.upper < 0)
    first = np.cumsum(np.concatenate([[0], lengths[needed]]), dtype=np.int32)
    position = np.cumsum(kept, dtype=np.int32) - np.int32(1)
    entries = first, position[index[stays]], value[stays]
    return Rows(rows.lower[needed], rows.upper[needed], entries)


def transpose(entries: Sparse, count: int) -> Sparse:
    """The `count` columns of a matrix that is given by rows."""
    start, index, value = entries
    owners = np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))
    order = np.argsort(index, kind="stable")
    first = np.searchsorted(index[order], np.arange(count + 1)).astype(np.int32)
    return first, owners[order], value[order]
