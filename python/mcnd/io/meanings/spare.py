"""An unread column as a meaning sees it, and the three things that a meaning may say of it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mcnd.io.request import Request
from mcnd.io.tables import numerals, units
from mcnd.io.tables.header import option
from mcnd.io.tables.schema import Heading, Schema
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

MOST_LABELS = 200


class Clear(NamedTuple):
    """The meaning is certain: `apply` acts on it, and `text` says so."""

    text: str
    apply: Callable[[], None]


class Doubt(NamedTuple):
    """The cost would probably be wrong, so reading stops. `way` settles it if the `text` holds."""

    text: str
    way: str


class Remark(NamedTuple):
    """It is probably harmless, and nothing changes."""

    text: str


Verdict = Clear | Doubt | Remark | None


@dataclass(frozen=True)
class Spare:
    tables: Mapping[str, Table]
    request: Request
    schema: Schema
    heading: Heading

    @property
    def table(self) -> Table:
        return self.tables[self.schema.name]

    @property
    def cells(self) -> list[str]:
        return self.table.under(self.heading)

    @cached_property
    def values(self) -> dict[str, None]:
        """Each different cell that is not empty."""
        return {c: None for c in dict.fromkeys(self.cells) if c and not says_none(c)}

    @cached_property
    def labels(self) -> dict[str, str]:
        """Each of the values with its plain words, unless they are too many to be categories."""
        many = (
            len(set(self.cells[: 10 * MOST_LABELS])) > MOST_LABELS or len(self.values) > MOST_LABELS
        )
        return {} if many else {cell: plain(cell) or cell for cell in self.values}

    @cached_property
    def figures(self) -> list[float | None]:
        return figures(self.cells)

    def says(self, pattern: str) -> bool:
        """Whether the pattern matches whole words of the heading."""
        return says(self.heading, pattern)

    def others(self) -> Iterator[Spare]:
        return (own for own in self.of(self.schema.name) if own.heading != self.heading)

    def of(self, name: str) -> Iterator[Spare]:
        return spares(self.tables, self.request, name)

    def option(self, column: str, unit: str = "") -> str:
        name = re.sub(r"\s*[(\[].*", "", self.heading.text, flags=re.DOTALL)
        return option(self.schema, column, f"{name} ({unit})" if unit else self.heading.text)

    def read_as(self, column: str, text: str) -> Clear:
        heading = self.schema.as_column(column, self.heading)
        return Clear(text, lambda: self.table.choose(column, heading))


def spares(tables: Mapping[str, Table], request: Request, name: str) -> Iterator[Spare]:
    """The table's unread columns that the user has not set aside."""
    schema = next((schema for schema in request.schemas if schema.name == name), None)
    if schema and name in tables:
        for heading in sorted(tables[name].unread, key=lambda heading: heading.position):
            if heading in tables[name].unread and not schema.ignores(heading):
                yield Spare(tables, request, schema, heading)


def plain(text: str) -> str:
    return " ".join(units.words(text))


def says(heading: Heading | None, pattern: str) -> bool:
    return bool(heading and re.search(rf"\b(?:{pattern})\b", plain(heading.text)))


def figures(cells: list[str]) -> list[float | None]:
    """Each cell's number, without its unit. An open decimal mark is taken for a point."""
    found = {cell: numerals.figure(cell) for cell in set(cells)}
    return [found[cell] for cell in cells]
