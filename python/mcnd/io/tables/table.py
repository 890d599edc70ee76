"""A table of text cells: what every format is reduced to before it is validated."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from mcnd.errors import InputError
from mcnd.io.limits import MAX_ROWS
from mcnd.io.problems import Message, Problems
from mcnd.io.tables.schema import Heading, Schema

HEADER_SEARCH = 50
"""Rows of title or blank space that may stand above a header."""


class Elsewhere(int):
    """The number of a row that came from another table's `source`."""

    source: str

    def __new__(cls, row: int, source: str) -> Elsewhere:
        made = super().__new__(cls, row)
        made.source = source
        return made


@dataclass
class Table:
    """`rows[i]` is the number by which the user finds entry `i` in `source`.

    `separator` is that of a text file. `decimal` is the decimal mark, once it is known.

    A table that had a header also knows its `place`, the `headings` that became columns and those
    left `unread`, and the `rivals` for each contested column. A heading that is `settled` has
    served in another way. By position, `fetch` gives the cells of any heading, `spare` keeps those
    that were fetched, and `row_units` has a unit for each row, from one of the `unit_holders`.
    If the table was taken for a matrix,
    `otherwise` is the error that holds if it is none. `places` has the
    town at which a node was located.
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
    settled: list[Heading] = field(default_factory=list)
    fetch: Callable[[int], list[str]] | None = field(default=None, repr=False)
    rivals: dict[str, list[Heading]] = field(default_factory=dict)
    spare: dict[int, list[str]] = field(default_factory=dict)
    row_units: dict[int, list[str]] = field(default_factory=dict)
    unit_holders: dict[int, Heading] = field(default_factory=dict)
    file: Path | None = None
    otherwise: str = ""
    places: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, column: str) -> list[str]:
        return self.columns.get(column) or [""] * len(self)

    def under(self, heading: Heading) -> list[str]:
        """The cells under any heading, read or not."""
        read = (c for c, own in self.headings.items() if own.position == heading.position)
        if column := next(read, None):
            return self.columns[column]
        if heading.position not in self.spare:
            assert self.fetch
            self.spare[heading.position] = self.fetch(heading.position)
        return self.spare[heading.position]

    def choose(self, column: str, heading: Heading | None) -> None:
        """Read the column from under this heading instead, or from none."""
        self.unread = [
            own for own in self.unread if not heading or own.position != heading.position
        ]
        cells = self.under(heading) if heading else []
        former = self.headings.pop(column, None)
        if former and not (heading and heading.position == former.position):
            self.spare[former.position] = self.columns.pop(column)
            self.unread.append(former)
        if heading:
            self.columns[column], self.headings[column] = cells, heading

    def settle(self, heading: Heading) -> None:
        """An unread heading has served its purpose."""
        self.settled += [own for own in self.unread if own.position == heading.position]
        self.unread = [own for own in self.unread if own.position != heading.position]

    def drop(self, indices: Collection[int]) -> None:
        if dropped := set(indices):
            self.keep([index for index in range(len(self)) if index not in dropped])

    def keep(self, indices: Sequence[int]) -> None:
        """Have these rows, in this order. One may come twice."""
        self._change(lambda cells: list(map(cells.__getitem__, indices)))
        self.rows = [self.rows[i] for i in indices]

    def extend(self, rows: Sequence[int], columns: Mapping[str, list[str]]) -> None:
        """Add rows whose other cells are empty."""
        added = {column: [*self.cells(column), *cells] for column, cells in columns.items()}
        self._change(lambda cells: [*cells, *[""] * len(rows)])
        self.rows = [*self.rows, *rows]
        self.columns |= added

    def _change(self, changed: Callable[[list[str]], list[str]]) -> None:
        self.columns = {column: changed(cells) for column, cells in self.columns.items()}
        self.spare = {position: changed(cells) for position, cells in self.spare.items()}
        self.row_units = {position: changed(cells) for position, cells in self.row_units.items()}
        if fetch := self.fetch:
            self.fetch = lambda position: changed(fetch(position))

    def _place_of(self, index: int) -> tuple[str, int | None]:
        """A row that was made, and not read, has the number 0."""
        row = self.rows[index]
        return row.source if isinstance(row, Elsewhere) else self.source, row or None

    def error(self, index: int, cause: Message) -> None:
        self.problems.error(*self._place_of(index), cause)

    def warn(self, kind: str, index: int, cause: Message) -> None:
        self.problems.warn(kind, *self._place_of(index), cause)

    def note(self, kind: str, cause: Message) -> None:
        """A warning about the whole table."""
        self.problems.warn(kind, self.source, None, cause)


def check_size(schema: Schema, source: str, count: int) -> None:
    if count > (limit := schema.most_rows or MAX_ROWS.get(schema.name, max(MAX_ROWS.values()))):
        raise InputError(f"{source}: more than the limit of {limit:,} rows")
