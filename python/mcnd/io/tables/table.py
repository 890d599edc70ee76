"""A table of text cells: what every format is reduced to before it is validated."""

from __future__ import annotations

import numbers
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from mcnd.errors import InputError
from mcnd.io.limits import MAX_ROWS
from mcnd.io.problems import Message, Problems
from mcnd.io.tables.schema import Schema

HEADER_SEARCH = 50
"""Rows of title or blank space that may stand above a header."""

_TOTALS = ("total", "totals", "grand total", "sum")
_INVISIBLE = re.compile("[\u200b\ufeff\u2060\u200e\u200f]")


class Plain(str):
    """A cell that was stored as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


@dataclass
class Table:
    """`rows[i]` is the number by which the user finds entry `i` in `source`.

    `separator` is that of a text file. `decimal` is the decimal mark, once it is known.
    """

    source: str
    columns: dict[str, list[str]]
    rows: Sequence[int]
    problems: Problems = field(repr=False)
    separator: str = ","
    decimal: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, column: str) -> list[str]:
        return self.columns.get(column) or [""] * len(self)

    def error(self, index: int, cause: Message) -> None:
        self.problems.error(self.source, self.rows[index], cause)

    def warn(self, kind: str, index: int, cause: Message) -> None:
        self.problems.warn(kind, self.source, self.rows[index], cause)


def tidy(text: str) -> str:
    """Text without the differences that nobody can see."""
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def cell_text(value: Any) -> str:
    """A value from a data frame or a sheet as a cell. The frames' marks for "missing" are empty."""
    if isinstance(value, str):
        return tidy(str(value)).strip()
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(value, numbers.Real | Decimal):
        text = str(value)
        return "" if text == "nan" else Plain(text.removesuffix(".0"))
    return value.decode(errors="replace").strip() if isinstance(value, bytes) else str(value)


def check_size(schema: Schema, source: str, count: int) -> None:
    if count > (limit := MAX_ROWS.get(schema.name, max(MAX_ROWS.values()))):
        raise InputError(f"{source}: more than the limit of {limit:,} rows")


def no_header(schema: Schema, source: str) -> InputError:
    return InputError(f"{source}: found no header with the columns {', '.join(schema.required)}")


def from_records(
    schema: Schema,
    source: str,
    header: tuple[int, Sequence[str]],
    records: Iterable[tuple[int, Sequence[str]]],
    problems: Problems,
) -> Table:
    """The table under a header. Blank rows, comments and repeats of the header are skipped."""
    header_row, headings = header
    positions = schema.locate(headings, f"{source}, row {header_row}", problems)
    width = max(i for i, heading in enumerate(headings) if heading.strip()) + 1
    rows: list[int] = []
    cells: list[str] = []
    for row, record in records:
        # Most rows are cleared by these quick tests alone.
        if len(record) != width or not record[0][:1].isalnum() or record == headings:
            comment = record and record[0].startswith(("#", "```")) and not any(record[1:])
            if record == headings or (comment and width > 1) or not "".join(record).strip():
                continue
            if "".join(record[width:]).strip():
                cause = f"more cells than the header's {width}; quote any that holds the separator"
                problems.error(source, row, cause)
            record = [*record, *[""] * (width - len(record))][:width]
        rows.append(row)
        cells += record
    check_size(schema, source, len(rows))
    last = [cell.strip() for cell in cells[-width:]]
    if (
        last
        and last[0].casefold().rstrip(":") in _TOTALS
        and not all(last[positions[column]] for column in schema.required)
    ):
        problems.warn("totals", source, rows.pop(), "the row of totals is left out")
        del cells[-width:]
    columns = {column: cells[position::width] for column, position in positions.items()}
    return Table(source, columns, rows, problems)
