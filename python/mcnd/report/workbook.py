"""The plan as an Excel workbook, which `evaluate` and `start` read back, edited or not."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from mcnd.data.labels import arc_label
from mcnd.data.plan import Plan
from mcnd.data.result import Result
from mcnd.errors import InputError
from mcnd.io import atomic
from mcnd.io.network.listed_paths import DIRECT
from mcnd.io.plan_tables import Columns, columns
from mcnd.io.suffixes import mismatch
from mcnd.report import summary

MAX_ROWS = 2**20 - 1
"""What a sheet holds under its header."""

MONEY, SHARE, TIME = "#,##0.00", "0.00%", "0.00"

_FORMATS = {
    **dict.fromkeys(("cost", "handling_cost", "opening_cost"), MONEY),
    **dict.fromkeys(("time", "lead_time", "slack"), TIME),
    # What is typed into these cells stays text: 007 does not become 7.
    **dict.fromkeys(("commodity", "route", "arc_ids", "id", "from", "to"), "@"),
    "fill": "0%",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_workbook(result: Result, path: atomic.PathLike) -> None:
    """Write the sheets Summary, Routes, Lanes and Hubs, and Violations if there are any."""
    import openpyxl

    if not isinstance(result, Result):
        raise InputError("write_workbook takes a Result and a path")
    if problem := mismatch(path, ".xlsx"):
        warnings.warn(problem, stacklevel=2)
    tables = _tables(result.plan) if result.plan else {}
    if result.violations:
        parts = [violation.partition(": ") for violation in result.violations]
        tables["Violations"] = {"kind": [p[0] for p in parts], "detail": [p[2] for p in parts]}
    if result.left_behind:
        tables["Left behind"] = {"commodity": list(result.left_behind)}
    if any(len(cells) > MAX_ROWS for table in tables.values() for cells in table.values()):
        raise InputError(f"{path}: a sheet holds at most {MAX_ROWS:,} rows; write CSV files")
    with atomic.replacing(path) as file:
        book = openpyxl.Workbook(write_only=True)
        _write_summary(book.create_sheet("Summary"), result)
        for title, table in tables.items():
            _write_table(book.create_sheet(title), table)
        book.save(file)


def _tables(plan: Plan) -> dict[str, Columns]:
    """A route is stated once, so that an edit to it cannot contradict another cell."""
    routes, lanes = columns(plan, "routes"), columns(plan, "lanes")
    stated = zip(routes["route"], routes.pop("direct"), strict=True)
    routes["route"] = [DIRECT if direct else route for route, direct in stated]
    legs = chain.from_iterable(
        zip(r.arc_ids, r.nodes, r.nodes[1:], strict=False) for r in plan.routes
    )
    if all(name == arc_label(tail, head) for name, tail, head in legs):
        del routes["arc_ids"]
    if not plan._timed:
        del routes["time"], routes["lead_time"], routes["slack"], lanes["frequency_units"]
    return {"Routes": routes, "Lanes": lanes, "Hubs": columns(plan, "hubs")}


def _write_summary(sheet: Any, result: Result) -> None:
    from openpyxl.styles import Alignment

    figures = {
        "Cost": (result.cost, MONEY),
        "Lower bound": (result.lower_bound, MONEY),
        "Gap": (result.gap, SHARE),
    }
    if result.start and result.start.cost is not None and result.cost is not None:
        figures["Cost of the start"] = result.start.cost, MONEY
        figures["Saving"] = summary.saving(result), MONEY
    for kind, cost in ((result.plan and result.plan.cost_by_kind) or {}).items():
        figures[summary.COST_LABELS[kind]] = cost or None, MONEY
    texts = [
        ("Instance", result.instance_name or ""),
        ("In short", summary.plain_words(result)),
        *(row for row in summary.result_rows(result) if row[0] not in (*figures, "By kind")),
        *(("Warning", warning) for warning in result.warnings),
    ]
    rows = [(label, *figure) for label, figure in figures.items() if figure[0] is not None]
    _start_sheet(sheet, ["item", "value"], [20, 100])
    alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
    for label, value, style in [*rows, *((*text, None) for text in texts)]:
        cells = [_cell(sheet, label, None), _cell(sheet, value, style)]
        cells[0].alignment = cells[1].alignment = alignment
        sheet.append(cells)


def _write_table(sheet: Any, table: Columns) -> None:
    from openpyxl.utils import get_column_letter

    def width(heading: str, cells: Iterable[Any]) -> int:
        longest = max((len(c) for c in islice(cells, 1000) if isinstance(c, str)), default=10)
        return min(max(longest + 2, len(heading) + 5), 70)

    count, styles = len(next(iter(table.values()))), [*map(_FORMATS.get, table)]
    _start_sheet(sheet, list(table), [width(*column) for column in table.items()])
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table))}{count + 1}"
    for row in zip(*table.values(), strict=True):
        sheet.append([_cell(sheet, *pair) for pair in zip(row, styles, strict=True)])


def _start_sheet(sheet: Any, headings: Sequence[str], widths: Sequence[int]) -> None:
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    cells = [_cell(sheet, heading, None) for heading in headings]
    for cell in cells:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE2E8")
    sheet.append(cells)


def _cell(sheet: Any, value: Any, style: str | None) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
        cell.data_type = "s"  # Or "=..." would be a formula, and "#N/A" an error.
    else:
        cell = WriteOnlyCell(sheet, value)
    if style and value is not None:
        cell.number_format = style
    return cell
