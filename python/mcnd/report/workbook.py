"""The plan as an Excel workbook, which `evaluate` and `start` read back, edited or not."""

from __future__ import annotations

import io
import warnings
from itertools import chain
from typing import Any

from mcnd.data.labels import arc_label
from mcnd.data.plan import Plan
from mcnd.data.result import Result
from mcnd.errors import InputError
from mcnd.io import atomic, inputs
from mcnd.io.network.listed_paths import DIRECT
from mcnd.io.plan_tables import Columns, columns
from mcnd.io.suffixes import mismatch
from mcnd.report import summary

MAX_ROWS = 2**20 - 1
"""What a sheet holds under its header."""

MAX_CELL = 2**15 - 1
"""What a cell holds, in UTF-16 code units. XlsxWriter would cut the rest in silence."""

MONEY, SHARE, TIME = "#,##0.00", "0.00%", "0.00"

_FORMATS = {
    **dict.fromkeys(("cost", "handling_cost", "opening_cost"), MONEY),
    **dict.fromkeys(("time", "lead_time", "slack", "extra_units"), TIME),
    # What is typed into these cells stays text: 007 does not become 7.
    **dict.fromkeys(("commodity", "route", "arc_ids", "id", "from", "to"), "@"),
    **dict.fromkeys(("node", "destination", "next"), "@"),
    **dict.fromkeys(("fill", "fill_2", "fill_3", "overflow_chance"), "0%"),
}
_HEADING = {"bold": True, "bg_color": "#DDE2E8"}


def write_workbook(result: Result, path: atomic.PathLike) -> None:
    """Write the sheets Summary, Routes, Lanes and Hubs, and any next_stops and Violations."""
    import xlsxwriter

    if not isinstance(result, Result):
        raise InputError("write_workbook takes a Result and a path")
    inputs.spare(result._inputs, path)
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
    for title, table in tables.items():
        for heading, cells in table.items() if title != "Violations" else ():
            for row, cell in enumerate(cells, 2):
                if isinstance(cell, str) and _fitted(cell) != cell:
                    raise InputError(
                        f"{path}: the {heading} in row {row} of {title} is longer than the "
                        f"{MAX_CELL:,} characters that a cell holds; write CSV files"
                    )
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _write_summary(book, result)
        for title, table in tables.items():
            _write_table(book, title, table)
    with atomic.replacing(path) as file:
        file.write_bytes(content.getvalue())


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
    tables = {"Routes": routes, "Lanes": lanes, "Hubs": columns(plan, "hubs")}
    return tables | ({"next_stops": columns(plan, "next_stops")} if plan._has_next_stops else {})


def _write_summary(book: Any, result: Result) -> None:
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
    figures["Cost of variation"] = result.statistics.get("variation_cost"), MONEY
    figures["Share run empty"] = result.statistics.get("empty_share"), SHARE
    texts = [
        ("Instance", result.instance_name or ""),
        ("In short", summary.plain_words(result)),
        *(row for row in summary.result_rows(result) if row[0] not in (*figures, "By kind")),
        *(("Warning", warning) for warning in result.warnings),
    ]
    rows = [(label, *figure) for label, figure in figures.items() if figure[0] is not None]
    sheet = _add_sheet(book, "Summary", ["item", "value"])
    plain = {"align": "left", "valign": "top", "text_wrap": True}
    sheet.set_column(0, 0, 20, book.add_format(plain))
    sheet.set_column(1, 1, 100)
    for row, (label, value, style) in enumerate(
        [*rows, *((*text, "General") for text in texts)], 1
    ):
        sheet.write_string(row, 0, label)
        cell = book.add_format(plain | {"num_format": style})
        if isinstance(value, str):
            _write_text(sheet, row, 1, value.encode(errors="backslashreplace").decode(), cell)
        else:
            sheet.write_number(row, 1, value, cell)


def _write_table(book: Any, title: str, table: Columns) -> None:
    sheet = _add_sheet(book, title, list(table))
    for column, (heading, cells) in enumerate(table.items()):
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=10)
        style = book.add_format({"num_format": _FORMATS.get(heading, "General")})
        sheet.set_column(column, column, min(max(longest + 2, len(heading) + 5), 70), style)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, str):
                _write_text(sheet, row, column, cell)
            elif cell is not None:
                sheet.write_number(row, column, cell)
    sheet.autofilter(0, 0, len(cells), len(table) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """The general `write` would make a formula of "=..." and a link of an address."""
    text = _fitted(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        # As one string, XlsxWriter would take this for its own markup.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _fitted(text: str) -> str:
    """A message that is too long for a cell says that it is cut."""
    if 2 * len(text) <= MAX_CELL or len(text.encode("utf-16-le", "replace")) <= 2 * MAX_CELL:
        return text
    return f"{text[: MAX_CELL // 2 - 100]}... (cut to fit the cell; the result file has it all)"


def _add_sheet(book: Any, title: str, headings: list[str]) -> Any:
    sheet = book.add_worksheet(title)
    sheet.write_row(0, 0, headings, book.add_format(_HEADING))
    sheet.freeze_panes(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    return sheet
