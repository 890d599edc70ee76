"""Numbers as people write them: either decimal mark, thousands marks, a currency sign.

`1,234` and `1.234` can each be read two ways. The table's other numbers settle it, then those of
the tables saved with it. A point in a comma-separated file is otherwise a decimal point. What is
still open is an error.
"""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import TypeVar

import numpy as np

from mcnd.data.arrays import Floats
from mcnd.io.limits import MAX_MAGNITUDE
from mcnd.io.problems import quoted
from mcnd.io.tables.cells import Plain
from mcnd.io.tables.table import Table

T = TypeVar("T")

_CURRENCY = re.compile(r"^([+-]?)[$€£¥]\s*|\s*[$€£¥]$")
_ASCII = {0x2212: "-"} | {ord(narrow) + 0xFEE0: narrow for narrow in "0123456789.,-"}
"""The minus sign, and the full-width forms that East Asian keyboards type."""
_FIGURE = re.compile(
    r"(?:[A-Z]{3} |(?:US)?[$€£¥₹])?\s*([0-9][0-9.,' ]*)(?:[%$€£¥₹/]|[^\W\d_])\D{0,20}3?"
    r"|(?:[A-Z]{3} )([0-9][0-9.,' ]*)"
)
_NIL = re.compile(r"[$€£¥]\s*[-\u2013\u2014]|[-\u2013\u2014]\s*[$€£¥]")
"""Zero in a spreadsheet's accounting format."""
_NOISE = Decimal("1e-12")
"""What floating-point arithmetic may add to a count."""
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark = rf"[{thousands}\s'\u2019]"
    # Groups of two before the last group are the Indian style.
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{2,3}})*{mark}[0-9]{{3}})"
    fraction = rf"[{decimal}][0-9]"
    return re.compile(rf"[+-]?(?:{whole}(?:{fraction}*)?|{fraction}+)(?:[eE][+-]?[0-9]{{1,3}})?")


_WRITTEN = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_SIMPLE = re.compile(r"[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")


def _bare(cell: str) -> str:
    return "0" if _NIL.fullmatch(cell) else _CURRENCY.sub(r"\1", cell.translate(_ASCII))


def settle_decimal_marks(
    tables: Collection[Table], given: str | None, columns: Collection[str]
) -> None:
    """Set each table's `decimal`, where anything shows it."""
    shown = [{given} if given else _marks_shown(table, columns) for table in tables]
    for table, marks in zip(tables, shown, strict=True):
        if not marks:
            pairs = zip(tables, shown, strict=True)
            marks = {m for other, its in pairs if other.separator == table.separator for m in its}
            if not marks and table.separator == ",":
                cells = (cell for column in columns for cell in table.columns.get(column, ()))
                marks = set() if any("," in cell for cell in cells) else {"."}
        table.decimal = next(iter(marks)) if len(marks) == 1 else None


def _marks_shown(table: Table, columns: Collection[str]) -> set[str]:
    marks = set()
    for column in columns:
        for cell in {cell for cell in table.columns.get(column, ()) if not isinstance(cell, Plain)}:
            if cell.isdigit():
                continue
            if _SIMPLE.fullmatch(cell):
                marks.add(".")
            elif len(fits := [m for m in _WRITTEN if _WRITTEN[m].fullmatch(_bare(cell))]) == 1:
                marks.update(fits)
    return marks


def plain(cell: str, decimal: str | None) -> str:
    """The number as Python writes it; ValueError with the cause."""
    if _SIMPLE.fullmatch(cell):
        return cell
    text = _bare(cell)
    if isinstance(cell, Plain):
        decimal = "."
    if decimal is None and _EITHER.fullmatch(text):
        whole, fraction = re.split("[.,]", text)
        raise ValueError(
            f"could be {whole}{fraction} or the fraction {whole}.{fraction}, and the other "
            "numbers do not show which; give the decimal mark with --decimal"
        )
    for mark in ",." if decimal == "," else ".,":
        if _WRITTEN[mark].fullmatch(text):
            return re.sub(rf"[^0-9eE+\-{mark}]", "", text).replace(",", ".")
    raise ValueError("is not a number")


def amount(cell: str, decimal: str | None) -> float:
    value = float(plain(cell, decimal))
    if value < 0:
        raise ValueError("is negative")
    if value > MAX_MAGNITUDE:
        raise ValueError(f"is above the limit of {MAX_MAGNITUDE:.0e}")
    return abs(value)


def volume(cell: str, decimal: str | None) -> Decimal:
    """An exact amount, whose exponent is minus its number of decimal places."""
    amount(cell, decimal)
    whole, _, fraction = f"{Decimal(plain(cell, decimal)):f}".lstrip("-").partition(".")
    return Decimal(f"{whole}.{fraction.rstrip('0')}")


def values(cell: str, marks: str = ".,") -> list[Decimal]:
    """What the cell could be with each of these decimal marks; nothing if it is no number."""
    try:
        return [Decimal(plain(cell, mark)) for mark in marks]
    except ValueError:
        return []


def figure(cell: str) -> float | None:
    """A cell's number without its unit, for judging a column. An open mark is taken for a point."""
    match = _FIGURE.fullmatch(cell)
    found = values((match[1] or match[2]).strip() if match else cell, ".")
    return float(found[0]) if found else None


def as_plain(cells: list[str], decimal: str | None) -> list[str]:
    """Cells that read the same whatever a table's decimal mark. Faulty ones stay as they are."""

    def converted(cell: str) -> str:
        try:
            return cell if isinstance(cell, Plain) else Plain(plain(cell, decimal))
        except ValueError:
            return cell

    return list(map(converted, cells))


def is_dash(cell: str) -> bool:
    return bool(_NIL.fullmatch(cell))


def count(cell: str, decimal: str | None) -> int:
    value = volume(cell, decimal)
    if abs(value - round(value)) > _NOISE:
        raise ValueError("is not a whole number")
    return round(value)


def degrees(limit: int) -> Callable[[str, str | None], float]:
    def convert(cell: str, _: str | None) -> float:
        # No angle is large enough for a thousands mark.
        value = float(plain(cell.removesuffix("°"), "," if "," in cell else "."))
        if abs(value) > limit:
            swapped = "; are latitude and longitude swapped?" * (abs(value) <= 180)
            raise ValueError(f"is not between -{limit} and {limit} degrees{swapped}")
        return value

    return convert


def parse_column(
    table: Table,
    column: str,
    convert: Callable[[str, str | None], T],
    default: T,
    *,
    required: bool = False,
) -> list[T]:
    """A column's values. A faulty cell is reported and takes the default."""
    values = [default] * len(table)
    convert = functools.lru_cache(maxsize=None, typed=True)(convert)
    for index, cell in enumerate(table.columns.get(column, ())):
        if cell:
            try:
                values[index] = convert(cell, table.decimal)
            except ValueError as cause:
                table.error(index, f"{column} {quoted(cell)} {cause}")
        elif required:
            table.error(index, f"{column} is empty")
    return values


def amounts(table: Table, column: str, default: float | None = None) -> Floats:
    """A column of costs or lengths; without a default, every cell is required."""
    empty = math.nan if default is None else default
    return np.array(parse_column(table, column, amount, empty, required=default is None), float)
