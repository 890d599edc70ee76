"""An Excel workbook with one sheet per table."""

from __future__ import annotations

import dataclasses
import io
import warnings
import zipfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from mcnd.errors import InputError
from mcnd.io.limits import MAX_FILE_BYTES
from mcnd.io.problems import Problems, listed, quoted
from mcnd.io.sources.finding import Source, find_tables
from mcnd.io.sources.package import Package, Worksheet
from mcnd.io.sources.sheet import Sheet, read_sheet
from mcnd.io.sources.text import read_bytes
from mcnd.io.tables.cells import Uncalculated
from mcnd.io.tables.header import named, no_header
from mcnd.io.tables.records import from_records
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.screening import UNCALCULATED
from mcnd.io.tables.table import HEADER_SEARCH, Table

_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm")
_OTHER_SUFFIXES = (".xls", ".xlsb", ".ods", ".fods", ".numbers")
"""Workbooks that must be saved again."""

_SAVE_AGAIN = "save the workbook as .xlsx (File, Save As, Excel Workbook)"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
"""How `.xls` files and workbooks with a password begin."""


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES + _OTHER_SUFFIXES


def read_workbook(
    path: Path, schemas: Sequence[Schema], required: Collection[str], problems: Problems
) -> dict[str, Table]:
    with _reporting_damage(path):
        book = _open(path)
    sources = [
        Source(own.title, own.title, partial(_table, path, book, own), own.hidden)
        for own in book.worksheets
    ]
    return find_tables(sources, schemas, required, str(path), "sheet", problems)


def read_only_table(path: Path, schema: Schema, problems: Problems) -> Table:
    """The table of a workbook that stands for one file of a folder, whatever its sheet's name."""
    with _reporting_damage(path):
        book = _open(path)
    shown = [own for own in book.worksheets if not own.hidden]
    if len(shown) == 1:
        return _table(path, book, shown[0], schema, problems)
    anywhere = dataclasses.replace(schema, source=None, titles="", takes_options=False)
    tables = read_workbook(path, [anywhere], [schema.name], problems)
    if not tables:
        raise InputError(f"{path}: keep the {schema.name} table on a sheet named '{schema.name}'")
    return tables[schema.name]


@contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:  # A damaged file fails in the zip, XML or openpyxl layer, any way.
        cause = " ".join(str(error).split())
        raise InputError(
            f"{path}: not a readable Excel workbook ({cause}); {_SAVE_AGAIN}"
        ) from None


def _open(path: Path) -> Package:
    raw = read_bytes(path)
    if path.suffix.lower() in _OTHER_SUFFIXES:
        raise InputError(f"{path}: {_SAVE_AGAIN}")
    if raw.startswith(_OLD_OFFICE):
        raise InputError(f"{path}: this is an .xls file or has a password; {_SAVE_AGAIN} without")
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"{path}: unpacks to more than {MAX_FILE_BYTES >> 20:,} MB")
    return Package(raw)


def _table(
    path: Path, book: Package, worksheet: Worksheet, schema: Schema, problems: Problems
) -> Table:
    source = f"{path}, sheet {quoted(worksheet.title)}"
    with _reporting_damage(path):
        sheet = read_sheet(book, worksheet)
    top = [cells for _, cells in sheet.rows[:HEADER_SEARCH]]
    scores = list(map(schema.score, top))
    if not any(required for required, _ in scores):
        if any(isinstance(cell, Uncalculated) for cells in top for cell in cells):
            raise InputError(f"{source}: {UNCALCULATED}")
        raise no_header(schema, source, top)
    at = scores.index(max(scores))
    # A column without a heading can be asked for by its letter.
    width = max(len(cells) for _, cells in sheet.rows) if schema.given else 0
    head = sheet.rows[at][0], top[at] + [""] * (width - len(top[at]))
    table = from_records(
        schema, source, head, sheet.rows[at + 1 :], problems, hidden=sheet.hidden_columns
    )
    if worksheet.hidden:
        table.note("hidden sheets", "the sheet is hidden, and is read all the same")
    _point_out_looks(table, sheet)
    return table


def _point_out_looks(table: Table, sheet: Sheet) -> None:
    """What the eye may take for absent is read, and said to be."""
    for look, rows in (("hidden", sheet.hidden_rows), ("struck-through", sheet.struck_rows)):
        if found := [str(row) for row in table.rows if row in rows]:
            table.note(f"sheets with {look} rows", f"{look} rows are read too: {listed(found)}")
    if hidden := [h for h in table.headings.values() if h.position in sheet.hidden_columns]:
        cause = f"hidden columns are read too: {listed(map(named, hidden))}"
        table.note("sheets with hidden columns", cause)
    read = {heading.position for heading in table.headings.values()}
    if read & sheet.stale_columns:
        cause = "calculation is set to manual, so formulas may be out of date until F9 is pressed"
        table.note("sheets calculated by hand", cause)
