"""An Excel workbook with one sheet per table."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from mcnd.errors import InputError
from mcnd.io.limits import MAX_FILE_BYTES
from mcnd.io.problems import Problems, quoted
from mcnd.io.sources.text import read_bytes
from mcnd.io.tables.schema import REQUIRED_TABLES, SCHEMAS, Schema
from mcnd.io.tables.table import HEADER_SEARCH, Plain, Table, cell_text, from_records, no_header

SUFFIXES = (".xlsx", ".xlsm")

MAX_SHEET_ROWS = 2**20
"""Excel's own limit. A damaged file may claim a row far beyond it."""

Rows = list[tuple[int, list[str]]]


def read_workbook(
    path: Path,
    problems: Problems,
    schemas: Sequence[Schema] = SCHEMAS,
    required: Sequence[str] = REQUIRED_TABLES,
) -> dict[str, Table]:
    tables = {}
    for schema, (source, rows) in _sheets(path, problems, schemas, required):
        with problems.collecting():
            scores = [schema.score(cells) for _, cells in rows[:HEADER_SEARCH]]
            if not any(scores):
                raise no_header(schema, source)
            at = scores.index(max(scores))
            table = from_records(schema, source, rows[at], rows[at + 1 :], problems)
            # No separator hints at the decimal mark of a number that was stored as text.
            table.separator = ""
            tables[schema.name] = table
    return tables


def _sheets(
    path: Path, problems: Problems, schemas: Sequence[Schema], required: Sequence[str]
) -> list[tuple[Schema, tuple[str, Rows]]]:
    import openpyxl

    raw, sheets = read_bytes(path), []
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"{path}: unpacks to more than {MAX_FILE_BYTES >> 20:,} MB")
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops; only the values matter here.
            warnings.simplefilter("ignore")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            for schema in schemas:
                if title := schema.pick([(name, name) for name in values.sheetnames], str(path)):
                    source = f"{path}, sheet {quoted(title)}"
                    rows = list(_rows(values[title], formulas[title], source, problems))
                    sheets.append((schema, (source, rows)))
                elif schema.name in required:
                    titles = ", ".join(map(quoted, values.sheetnames[:10]))
                    problems.error(str(path), None, f"no sheet '{schema.name}' among {titles}")
    except InputError:
        raise
    except Exception as error:  # A damaged file fails in the zip, XML or openpyxl layer, any way.
        raise InputError(f"{path}: not a readable Excel workbook ({error})") from None
    return sheets


def _rows(
    values: Any, formulas: Any, source: str, problems: Problems
) -> Iterator[tuple[int, list[str]]]:
    # Some writers state a wrong extent, which would cut the table short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    gaps: dict[int, list[int]] = {}
    for row, cells in enumerate(islice(values.iter_rows(), MAX_SHEET_ROWS), 1):
        # A formula that gave an empty text has the type "str".
        unset = (c for c in cells if c.value is None and c.data_type == "n" and hasattr(c, "row"))
        if columns := [cell.column - 1 for cell in unset]:
            gaps[row] = columns
        if any(cell.value is not None for cell in cells):
            yield row, [_text(cell.value) for cell in cells]
    for row, cells in enumerate(islice(formulas.iter_rows(), max(gaps, default=0)), 1):
        if any(cells[column].data_type == "f" for column in gaps.get(row, ())):
            cause = "a formula has no stored value; open the workbook in Excel and save it"
            problems.error(source, row, cause)


def _text(value: Any) -> str:
    # Excel works to 15 digits, and shows the sum of 0.1 and 0.2 as 0.3.
    return Plain(f"{value:.15g}") if isinstance(value, float) else cell_text(value)
