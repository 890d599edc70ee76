"""One worksheet as it looks: merged cells filled, number formats and escapes applied."""

from __future__ import annotations

import bisect
import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise
from typing import Any

import numpy as np

from mcnd.io.sources.number_formats import NumberFormat
from mcnd.io.sources.package import Package, Worksheet
from mcnd.io.tables.cells import Formatted, Plain, Uncalculated, cell_text, tidy

MAX_DURATION = 10_000
"""In days. A larger number is a moment in time, though its format shows only the clock."""

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")

_Formulas = dict[int, list[tuple[list[str], str]]]
"""Per column, the rows that have a formula there, with the formula."""


@dataclass
class Sheet:
    """`rows` are those with any content, by their numbers. Columns count from 0."""

    rows: list[tuple[int, list[str]]]
    hidden_rows: set[int]
    struck_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    stale_columns: set[int] = field(default_factory=set)


def read_sheet(package: Package, worksheet: Worksheet) -> Sheet:
    parts = package.cells(worksheet)
    distinct, starts, numbers = parts["distinct"], parts["starts"], parts["row_numbers"]
    texts = np.empty(len(distinct), object)
    texts[:] = [_text(package, *cell) for cell in distinct]
    cells = texts[parts["cells"]].tolist()
    rows = [cells[start:end] for start, end in pairwise(starts.tolist())]
    filled = compress(zip(numbers, rows, strict=True), map(any, rows))
    sheet = Sheet(list(filled), set(parts["hidden_rows"]))
    if any(package.style(style).struck for style in {cell[1] for cell in distinct}) and rows:
        struck = [package.style(s).struck if value else not f for _, s, value, f in distinct]
        whole = np.logical_and.reduceat(np.array(struck)[parts["cells"]], starts[:-1])
        sheet.struck_rows = set(compress(numbers, whole))
    formulas: _Formulas = {}
    for row, column, formula in _formulas(distinct, starts, parts["cells"]):
        formulas.setdefault(column, []).append((rows[row], formula))
    _mark_placeholders(formulas, package)
    if package.is_manual:
        sheet.stale_columns = set(formulas)
    if parts["merged"]:
        _fill_merged(sheet.rows, parts["merged"])
    for first, last in parts["hidden_columns"]:
        sheet.hidden_columns.update(range(first - 1, last))
    return sheet


def _formulas(distinct: Sequence[Any], starts: Any, cells: Any) -> Iterator[tuple[int, int, str]]:
    """Those that gave an empty text do not count."""
    has_formula = [bool(formula and (value or not kind)) for kind, _, value, formula in distinct]
    places = np.flatnonzero(np.array(has_formula)[cells])
    rows = np.searchsorted(starts, places, "right") - 1
    formulas = (distinct[cell][3] for cell in cells[places].tolist())
    return zip(rows.tolist(), (places - starts[rows]).tolist(), formulas, strict=True)


def _mark_placeholders(formulas: _Formulas, package: Package) -> None:
    """A program that cannot calculate stores 0 for each formula.

    It asks Excel to calculate them, unless calculation is manual. One other value in the sheet
    then shows that something has calculated.
    """
    blank = [
        column
        for column, own in formulas.items()
        if all(cells[column] == "0" or cells[column][:1] == "=" for cells, _ in own)
    ]
    never = package.was_saved_uncalculated and len(blank) == len(formulas)
    for column in blank if never or package.asks_for_calculation else ():
        for cells, formula in formulas[column]:
            cells[column] = Uncalculated(formula)


def _fill_merged(rows: list[tuple[int, list[str]]], ranges: Iterable[str]) -> None:
    """A merged cell holds for all its rows. A number also holds for all its columns."""
    from openpyxl.utils.cell import range_boundaries

    numbers = [row for row, _ in rows]
    width = max((len(cells) for _, cells in rows), default=0)
    for first_column, top, last_column, bottom in map(range_boundaries, ranges):
        first, end = bisect.bisect_left(numbers, top), bisect.bisect(numbers, bottom)
        left = first_column - 1
        if first == end or numbers[first] != top or left >= len(rows[first][1]):
            continue
        value = rows[first][1][left]
        right = min(last_column, width) if isinstance(value, Plain) else left + 1
        for _, cells in rows[first:end]:
            cells += [""] * (right - len(cells))
            cells[left:right] = [value] * (right - left)


def _text(package: Package, kind: str, style: int, value: str, formula: str) -> str:
    if kind == "s" and value:
        return _string(package.strings[int(value)])
    if not value:
        # A formula that gave an empty text has the kind "str".
        return Uncalculated(formula) if formula and not kind else ""
    if not kind:
        return _number(value, package.style(style).number_format, package.epoch)
    if kind == "b":
        return cell_text(bool(int(value)))
    if kind == "d":
        from openpyxl.utils.datetime import from_ISO8601

        return _moment(from_ISO8601(value))
    return _string(value)


def _string(text: str) -> str:
    return tidy(_unescaped(text) if "_x" in text else text).strip()


def _number(value: str, number_format: NumberFormat, epoch: datetime.datetime) -> str:
    # Excel works to 15 digits, and shows the sum of 0.1 and 0.2 as 0.3.
    text = str(int(value)) if value.lstrip("-").isdigit() else f"{float(value):.15g}"
    if number_format.is_plain:
        return Plain(text)
    section = number_format.section(number := float(value))
    if section.kind != "number":
        from openpyxl.utils.datetime import from_excel

        is_duration = section.kind == "duration" and number < MAX_DURATION
        try:
            return _moment(from_excel(number, epoch, timedelta=is_duration))
        except (OverflowError, ValueError):
            return "#VALUE!"
    cell = Formatted(text)
    if section.scale == 1:
        cell.unit = section.literal
    else:
        cell.scaling = section.scale, section.literal, number_format.text
    if section.padding and text.isdigit():
        cell.look = section.padded(text)
    return cell


def _moment(value: Any) -> str:
    """A time with no date is a duration here."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    return cell_text(value)


def _unescaped(text: str) -> str:
    halves = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
