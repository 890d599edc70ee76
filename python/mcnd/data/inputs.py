"""The files that a value was made from, which nothing written from it may replace."""

from __future__ import annotations

from typing import NamedTuple


class Input(NamedTuple):
    """`path` is absolute. A `renewable` file holds a result, which its successor may replace."""

    path: str
    renewable: bool = False


Inputs = tuple[Input, ...]
