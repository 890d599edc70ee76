"""A table of text cells: what every format is reduced to before it is validated."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from mcnd.errors import InputError
from mcnd.io.limits import MAX_ROWS
from mcnd.io.problems import Message, Problems
from mcnd.io.tables.schema import Heading, Schema

HEADER_SEARCH = 50
"""Rows of title or blank space that may stand above a header."""


@dataclass
class Table:
    """`rows[i]` is the number by which the user finds entry `i` in `source`.

    `separator` is that of a text file. `decimal` is the decimal mark, once it is known.

    A table that had a header also knows its `place`, the `headings` that became columns and those
    left `unread`, and the `rivals` for each contested column. By position, `spare` has the cells
    of unread headings that may yet matter, and `row_units` a unit for each row.
    """

    source: str
    columns: dict[str, list[str]]
    rows: Sequence[int]
    problems: Problems = field(repr=False)
    separator: str = ","
    decimal: str | None = None
    place: str = ""
    headings: dict[str, Heading] = field(default_factory=dict)
    unread: list[Heading] = field(default_factory=list)
    rivals: dict[str, list[Heading]] = field(default_factory=dict)
    spare: dict[int, list[str]] = field(default_factory=dict)
    row_units: dict[int, list[str]] = field(default_factory=dict)
    file: Path | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, column: str) -> list[str]:
        return self.columns.get(column) or [""] * len(self)

    def under(self, heading: Heading) -> list[str]:
        """The cells of a column, or of one of its rivals."""
        read = (c for c, own in self.headings.items() if own.position == heading.position)
        column = next(read, None)
        return self.spare[heading.position] if column is None else self.columns[column]

    def choose(self, column: str, heading: Heading | None) -> None:
        """Read the column from one of its rivals instead, or from none."""
        if former := self.headings.pop(column, None):
            self.spare[former.position] = self.columns.pop(column)
            self.unread.append(former)
        if heading:
            self.columns[column], self.headings[column] = self.under(heading), heading
            self.unread = [other for other in self.unread if other.position != heading.position]

    def keep(self, indices: Sequence[int]) -> None:
        """Leave out all other rows."""

        def kept(cells: list[str]) -> list[str]:
            return [cells[i] for i in indices]

        self.rows = [self.rows[i] for i in indices]
        self.columns = {column: kept(cells) for column, cells in self.columns.items()}
        self.spare = {position: kept(cells) for position, cells in self.spare.items()}
        self.row_units = {position: kept(cells) for position, cells in self.row_units.items()}

    def error(self, index: int, cause: Message) -> None:
        self.problems.error(self.source, self.rows[index], cause)

    def warn(self, kind: str, index: int, cause: Message) -> None:
        self.problems.warn(kind, self.source, self.rows[index], cause)

    def note(self, kind: str, cause: Message) -> None:
        """A warning about the whole table."""
        self.problems.warn(kind, self.source, None, cause)


def check_size(schema: Schema, source: str, count: int) -> None:
    if count > (limit := MAX_ROWS.get(schema.name, max(MAX_ROWS.values()))):
        raise InputError(f"{source}: more than the limit of {limit:,} rows")
